"""Rijkswaterstaat, Beoordelingskader restrisico's van onvoorziene lozingen (2013)."""

import pytest

import railrisk
from railrisk import dutch
from tests.support import close, run_json


# Its Tables 3 and 4 for dissolved spills, and the two tables of §3.1 for floating ones.
@pytest.mark.parametrize(
    ("water", "width_m", "depth_m", "dissolved", "floating", "floating_m3"),
    [
        ("river", 300, 5, 1, 1, 12_000),
        ("river", 50, 4, 7.5, 6, 2000),
        ("river", 10, 3, 50, 30, 400),
        ("canal", 150, 15, 1, 2, 6000),
        ("canal", 100, 4, 3.8, 3, 4000),
        ("canal", 30, 3, 16.7, 10, 1200),
        ("lake", None, 3, 500, 300, 40),
        ("stagnant", None, 1, 1500, 300, 40),
        ("river", 5000, 20, 1, 1, 12_000),
        ("estuary", None, None, 1, 1, 12_000),
    ],
)
def test_the_weight_factors(water, width_m, depth_m, dissolved, floating, floating_m3):
    size = {"width_m": width_m, "depth_m": depth_m}
    assert (
        round(railrisk.spill("dissolved", 1, 1e-6, water, **size)["weight_factor"], 1) == dissolved
    )
    found = railrisk.spill("floating", floating_m3, 1e-6, water, **size)
    assert (found["weight_factor"], found["msi"], found["verdict"]) == (
        close(floating),
        close(1),
        "acceptable",
    )


def test_table_2():
    waters = "large_river medium_river small_river large_canal medium_canal small_canal estuary sea_harbour lake"
    found = [
        railrisk.spill("dissolved", 1, 1e-6, f"ciw_{name}")["weight_factor"]
        for name in waters.split()
    ]
    assert found == [1, 10, 100, 1, 10, 10, 10, 1, 1000]


def test_the_harbour_example():
    words = [
        "spill",
        "--kind",
        "floating",
        "--volume-m3",
        "15000",
        "--frequency",
        "1e-6",
        "--water",
        "river",
        "--width-m",
        "300",
        "--depth-m",
        "5",
    ]
    before = run_json(*words)
    assert (before["weight_factor"], before["msi"], before["verdict"]) == (1, 1.25, "elevated")
    after = run_json(*words, "--cleanup-m3-per-h", 30, "--cleanup-days", 5)
    assert (after["cleaned_m3"], after["remaining_m3"], after["verdict"]) == (
        3600,
        11_400,
        "acceptable",
    )
    assert (round(after["days_to_clean_all"]), after["verdict_before_cleanup"]) == (21, "elevated")


@pytest.mark.parametrize(
    ("msi", "frequency", "verdict"),
    [
        (1.001, 1e-6, "elevated"),
        (0.1, 1e-4, "acceptable"),
        (0.1, 1.01e-4, "elevated"),
        (0.01, 1e-6, "negligible"),
        (0.0101, 1e-6, "acceptable"),
        (0.01, 1e-2, "acceptable"),
        (1e-9, 1.01e-2, "foreseeable"),
        (10.1, 1e-8, "elevated"),
        (11, 0.99e-8, "below_cutoff"),
        (11, 1e-9, "acceptable"),
        (0.5, 1e-10, "negligible"),
    ],
)
def test_the_lines_of_the_reference_diagram(msi, frequency, verdict):
    assert (
        railrisk.spill("dissolved", msi * 15e6, frequency, "river", width_m=300, depth_m=5)[
            "verdict"
        ]
        == verdict
    )


@pytest.mark.parametrize(
    ("substance", "threshold_kg"),
    [
        ({"risk_phrase": "R50/53"}, 1e3 / 7.5),
        ({"risk_phrase": "R51"}, 1e4 / 7.5),
        ({"risk_phrase": "R52"}, 1e5 / 7.5),
        ({"lc50_mg_l": 500}, 1e6 / 7.5),
        ({"risk_phrase": "R53"}, 1e7 / 7.5),
        ({"bod": 1.6, "risk_phrase": "R53"}, 1e3 / 7.5),
        ({"bod": 1}, 1e4 / 7.5),
        ({"bod": 0.1}, 1e5 / 7.5),
        ({"density_kg_m3": 850, "solubility_mg_l": 5}, 1e5 / 6),
    ],
)
def test_table_1_on_a_medium_river(substance, threshold_kg):
    found = dutch.spill_threshold("river", width_m=50, depth_m=4, stock_kg=15_000, **substance)
    assert (found["threshold_kg"], found["analysis_due"]) == (
        close(threshold_kg),
        threshold_kg < 15_000,
    )


def test_the_response_times():
    def response(**hours):
        return railrisk.spill("floating", 1, 1e-6, "lake", **hours)["response"]

    assert response(mobilise_h=0.5, contain_h=1, order_h=1, equipment_h=1.5) == "met"
    assert response(contain_h=2, order_h=2, equipment_h=6) == "met within the margin for distance"
    assert response(mobilise_h=0.6) == response(equipment_h=6.5) == "not met"
