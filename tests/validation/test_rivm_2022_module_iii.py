"""RIVM, Rekenvoorschrift Omgevingsveiligheid, Module III (2022): its tables, as printed."""

import io

import pandas as pd
import pytest

from railrisk import dutch
from railrisk.dutch.figures import figures
from tests.support import close, run_json


def row_of(result):
    (row,) = result.to_dict()["rows"]
    return row


@pytest.mark.parametrize(
    ("track_type", "strong", "flammable_liquid"),
    [("A", 6.2e-11, 1.4e-10), ("B", 2.8e-10, 6.1e-10), ("C", 7.4e-10, 1.6e-9)],
)
def test_tables_3_2_and_3_3(track_type, strong, flammable_liquid):
    result = dutch.rail(wagons="GF3=1,GT3=1,LT2=1,LF1=1,LF2=1", track_type=track_type)
    assert list(result.rows.large_accidents_per_year) == close(
        [strong] * 3 + [flammable_liquid] * 2
    )


def test_etcs_counts_for_all_and_crash_buffers_not_for_flammable_liquids():
    rows = dutch.rail(
        wagons="GF3=1,GT3=1,LT1=1,LF2=1", track_type="A", etcs=True, crash_buffers=True
    ).rows
    assert list(rows.large_accidents_per_year) == close(
        [6.2e-11 * 0.86 * 0.92] * 3 + [1.4e-10 * 0.86]
    )


def test_tank_wagon_equivalents_and_combinations_on_rail():
    rows = dutch.rail(wagons="LF1/LT2=100", containers="GF3=60,GT3=60", track_type="A").rows
    assert dict(zip(rows.category, rows.wagon_equivalents_per_year, strict=True)) == close(
        {"LF1": 100, "LT2": 30, "GF3": 30, "GT3": 20}
    )


@pytest.mark.parametrize(
    ("road_type", "pressure", "atmospheric"),
    [("autosnelweg", 4.3e-9, 8.4e-9), ("rural", 1.2e-8, 2.8e-8), ("urban", 3.8e-9, 1.2e-8)],
)
def test_table_4_3(road_type, pressure, atmospheric):
    rows = dutch.road(vehicles="GF3=1,GT4=1,LF1=1,LT1=1", road_type=road_type).rows
    assert list(rows.large_accidents_per_year) == close([pressure] * 2 + [atmospheric] * 2)


def test_table_4_1_leaves_the_toxic_part():
    rows = dutch.road(vehicles="LF1/LT2=1000,LF2/LT1=1000,GF1/GT3=1000", road_type="urban").rows
    assert list(rows.vehicles_per_year) == close([1000, 990, 1000, 935, 1000, 200])


def test_table_5_3_differs_by_scenario():
    result = dutch.waterway(ships="GF3/GT3=1000,LF2/LT1=1000", cemt_class=6, large_share=0.25)
    gas, liquid = (result.rows.set_index("category").loc[name] for name in ("GT3", "LT1"))
    assert [gas.large, gas.small] == close([4.14e-4 * 0.25 * 0.3, 4.14e-4 * 0.75 * 0.5])
    assert gas.severe_damages_per_year == close(gas.large + gas.small)
    assert liquid.ships_per_year == close(870)


def test_day_and_night_of_each_mode():
    for result, column, day, weather_day in [
        (dutch.rail(wagons="LF2=1", track_type="A"), "large_accidents_per_year", 1 / 3, 0.29),
        (dutch.road(vehicles="LF2=1", road_type="urban"), "large_accidents_per_year", 0.7, 0.61),
        (dutch.waterway(ships="LF2=1", cemt_class=4), "severe_damages_per_year", 0.5, 0.44),
    ]:
        row = row_of(result)
        shares = [
            row[name] / row[column] for name in ("day", "night", "weather_day", "weather_night")
        ]
        assert shares == close([day, 1 - day, weather_day, 1 - weather_day])
        own = row_of(dutch.rail(wagons="LF2=1", track_type="A", day_share=day))
        assert round(own["weather_day"] / 1.4e-10, 2) == weather_day


def test_the_model_scenarios():
    def values(result, *columns):
        scenarios = result.tables["scenarios"]
        return [scenarios[column].dropna().tolist() for column in columns]

    both = "LF2=1,GF3=1"
    assert values(dutch.rail(wagons=both, track_type="A"), "pool_m2", "hole_mm") == [
        [600, 300],
        [75],
    ]
    assert values(dutch.road(vehicles=both, road_type="urban"), "pool_radius_m", "hole_mm") == [
        [23, 10],
        [50],
    ]
    assert values(dutch.waterway(ships=both, cemt_class=4), "volume_m3", "hole_mm") == [
        [75, 20],
        [150, 75],
    ]


@pytest.mark.parametrize(
    ("place", "rate"),
    [
        ({"fairway": "ARK_1"}, 2.1e-7),
        ({"fairway": "maas 10"}, 2.2e-7),
        ({"fairway": "Maas_1"}, 4.5e-7),
        ({"fairway": 56}, 1.2e-6),
        ({"fairway": "Zwarte Water", "km": 18}, 9.8e-8),
        ({"fairway": "Zwarte Water", "km": 19}, 3.7e-6),
        ({"fairway": "Geldersche IJssel_4", "km": 108}, 4.4e-6),
        ({"fairway": "Hollandsche IJssel_1", "km": 19, "cemt_class": 4}, 2.0e-5),
        ({"fairway": "Waal_3", "km": 44, "to_km": 48}, 3 * 1.8e-7 + 5.0e-7 + 1.4e-6),
        ({"cemt_class": "IV"}, 8.67e-8),
        ({"cemt_class": "Vb", "fairway": "Elsewhere"}, 1.32e-7),
        ({"cemt_class": "CEMT VIc"}, 4.14e-7),
    ],
)
def test_tables_5_5_to_5_7(place, rate):
    assert dutch.waterway(ships="LF2=1", **place).summary["total"] == close(rate)


def test_no_fairway_or_kilometre_is_missing():
    rows = figures("fairways")["fairways"]["rows"]
    assert (len(rows), sum(len(row.get("kilometres", ())) for row in rows)) == (69, 36)


FIGURE_6_1 = """ZEEVAART;;;;;;;;BINNENVAART;;;

Segment;Scheepstype;Massaklasse;W-groot;W-klein;B-groot;B-klein;;Segment;Scheepstype;Klein;Groot
1;IBC1;4;1,76E-10;1,17E-10;3,92E-10;2,61E-10;;1 - Kruising;BV - dubbelwandig;7,66E-09;1,91E-09
1;IBC1;8;1,01E-09;2,59E-10;2,25E-09;5,77E-10;;1 - Kruising ZVBV - dubbelwandig;;6,25E-09;1,56E-09
1;IBC1;9;1,17E-09;1,19E-10;2,61E-09;2,66E-10;;;;;
"""


def test_the_base_frequencies_of_figure_6_1(tmp_path):
    (tmp_path / "base.csv").write_text(FIGURE_6_1)
    traffic = "segment,ship_type,category,mass_t,ships_per_year\n1,IBC1,LT2,15000,10\n1,dubbelwandig,LF2,,100\n"
    rows = dutch.sea(pd.read_csv(io.StringIO(traffic)), tmp_path / "base.csv").rows
    at_sea = [1.01e-8, 2.59e-9, 2.25e-8, 5.77e-9]
    assert list(rows.releases_per_year) == close([*at_sea, 1.91e-7, 7.66e-7, 1.56e-7, 6.25e-7])
    assert rows.hole_mm.dropna().tolist() == [1100, 250]
    assert rows.volume_m3.dropna().tolist() == [75, 20, 150, 75]


@pytest.mark.parametrize(
    ("ship", "category", "sizes"),
    [
        ("IBC3", "LT4", [500] * 4 + [1500] + [3000] * 5),
        ("Olietanker", "LF1", [3000] * 6 + [10_000] * 3 + [21_000]),
        ("Gas Type 1, druk, cilindrisch", "GT5", [5000] * 6 + [7500] * 4),
        ("LNG, sferisch", "LNG", [5000] * 5 + [7000] * 2 + [10_000] * 2 + [21_000]),
    ],
)
def test_tables_6_2_6_3_and_6_5(ship, category, sizes):
    masses = [1250, 2250, 4500, 8000, 15_000, 30_000, 50_000, 70_000, 90_000, 125_000]
    rates = dict.fromkeys(["W-groot", "W-klein", "B-groot", "B-klein"], 1e-9)
    base = pd.DataFrame({"segment": 1, "ship_type": ship, "mass_class": range(4, 14), **rates})
    traffic = pd.DataFrame(
        {
            "segment": 1,
            "ship_type": ship,
            "category": category,
            "mass_t": masses,
            "ships_per_year": 1,
        }
    )
    rows = dutch.sea(traffic, base).rows[::4]
    assert (list(rows.mass_class), list(rows.representative_t), list(rows.tank_t)) == (
        list(range(4, 14)),
        masses,
        sizes,
    )
    assert set(rows.status) == {"computed"}


def categories(column="category", **columns):
    return dutch.classify(pd.DataFrame(columns)).rows[column].tolist()


@pytest.mark.parametrize(
    ("critical_k", "boiling_k", "flammable", "toxic"),
    [
        (200, 120, "GF0P/L", ["GT0P/L"] * 4),
        (470, 284, "GF1", ["GT5", "GT4", "GT3", "GT2"]),
        (420, 263, "GF2", ["GT5", "GT5", "GT4", "GT3"]),
        (370, 231, "GF3", ["GT5", "GT5", "GT5", "GT4"]),
    ],
)
def test_tables_2_1_and_2_2(critical_k, boiling_k, flammable, toxic):
    for given in ({"critical_k": critical_k, "state": "gas"}, {"boiling_k": boiling_k}):
        assert categories(**given, flammable=["yes"]) == [flammable]
        assert categories(**given, lc50_ppm=[50, 500, 5000, 20_000, 50_000]) == [*toxic, "NR"]


@pytest.mark.parametrize(
    ("pressure", "boiling_k", "toxic"),
    [
        (5, 400, "LT2 LT1 NR NR"),
        (30, 360, "LT3 LT2 LT1 NR"),
        (100, 340, "LT4 LT3 LT2 LT1"),
        (400, 310, "LT5 LT4 LT3 LT2"),
        (800, 298, "LT6 LT5 LT4 LT3"),
    ],
)
def test_table_2_3(pressure, boiling_k, toxic):
    for given in ({"vapour_pressure_mbar": pressure, "boiling_k": 345}, {"boiling_k": boiling_k}):
        assert categories(**given, lc50_ppm=[5, 50, 500, 2000, 5000]) == [*toxic.split(), "NR"]


def test_table_2_4_and_the_states():
    assert categories(flash_point_k=[296, 296.1, 333, 333.1]) == ["LF2", "LF1", "LF1", "NR"]
    assert categories(
        "state", boiling_k=[292, 294, 500], melting_k=[100, 200, 294], toxic="yes"
    ) == ["gas", "liquid", "solid"]
    assert categories(state=["gas", "liquid"], flammable="yes", toxic="yes") == [
        "GF*/GT*",
        "LF*/LT*",
    ]
    assert categories(boiling_k=111, flammable="yes", carried=["refrigerated", "compressed"]) == [
        "GF0L",
        "GF0P",
    ]


def test_the_rules_for_water():
    liquid = {"flash_point_k": 270, "lc50_ppm": 50}
    assert categories(
        "on_water",
        **liquid,
        relative_density=[1.04, 0.9, 0.9, 0.9, 1.5],
        solubility_mol_m3=[0, 4000, 4001, 4001, 0],
        vapour_pressure_mbar=[100, 100, 100, 701, 100],
        reacts_with_water=[None, None, None, None, "toxic"],
    ) == ["NR", "LF2/LT3", "LF1/LT2", "LF2/LT5", "LTW"]
    assert categories("on_water", state=["solid"], reacts_with_water="both") == ["STW/SFW"]


def test_table_2_5():
    found = dutch.classify(critical_k=370, flammable=True).summary
    assert (found["category"], found["example"]) == ("GF3", "propane (74-98-6)")


def test_the_route_of_section_2_3():
    found = run_json(
        "dutch",
        "route",
        "--length-m",
        400,
        "--lethality-distance-m",
        "1 km",
        "--median-m",
        25,
        "--tunnel-m",
        251,
    )
    assert (found["model_length_m"], found["directions_apart"]) == (2400, False)
    assert found["flammable"].startswith("negligible")
