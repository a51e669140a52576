"""Against the BAV report, and against an independent calculation of the same model."""

import math

import pytest

import railrisk
from tests.support import POINT_P, close, run, run_json

CHECK_VALUES = [
    ("petrol", POINT_P, 1.189903640e-09, 4.584744693e-11, 3.175973773e-10,
     "pool_fire_immediate", 6.405738213e-10),
    ("chlorine", {**POINT_P, "derailment_detector": "yes", "local_speed": "0-40"},
     7.523010373e-12, 0, 2.284518354e-12, "bleve", 1.914367074e-13),
    ("propane", {}, 7.098917144e-12, 0, 2.839564645e-12, "vce_delayed", 8.390017183e-13),
    ("epichlorohydrin", {"local_speed": "60-80", "wagon_count": {"1": 0.5, "3": 0.5}},
     3.335929680e-11, 0, 1.934464403e-11, "instantaneous_40_60", 9.426133352e-14),
]  # fmt: skip


@pytest.fixture(scope="module")
def sections():
    return {(s.title, *s.overlays): s for s in railrisk.validate().sections}


@pytest.mark.parametrize("case", CHECK_VALUES, ids=lambda case: case[0])
def test_check_values(case):
    substance, inputs, primary, secondary, small_leak, other, other_rate = case
    rates = railrisk.query(substance, inputs)
    assert rates.primary["release"] == close(primary, 1e-8)
    assert rates.secondary["release"] == close(secondary, 1e-8)
    assert rates.total["continuous_0_10"] == close(small_leak, 1e-8)
    assert rates.total[other] == close(other_rate, 1e-8)


@pytest.mark.parametrize(
    ("factors", "overlays", "percent"),
    [
        ("current", (), 6.6),
        ("current", ("workbook-excerpts",), 4.8),
        ("2018", ("screening-2018",), 6.6),
        ("2018", ("screening-2018", "workbook-excerpts"), 4.8),
    ],
)
def test_section_6_1_deviates_as_much_as_the_independent_calculation(
    sections, factors, overlays, percent
):
    section = sections[f"§6.1, release rates with the {factors} factors", *overlays]
    assert len(section.figures) == 9
    assert round(100 * section.largest_deviation, 1) == percent


def test_section_5_2_1_to_within_one_in_the_last_of_three_digits(sections):
    figures = [f for key, s in sections.items() if key[0].startswith("§5.2.1") for f in s.figures]
    assert len(figures) == 6 * 15 + 3
    for figure in figures:
        last_digit = figure.published and 10 ** (math.floor(math.log10(figure.published)) - 2)
        assert abs(float(f"{figure.computed:.2e}") - figure.published) <= last_digit * 1.001, figure


def test_tables_5_1_and_5_19_to_their_printed_digits(sections):
    accidents, layouts = (
        sections["Table 5-1, accident rates",],
        sections["Table 5-19, collision rates",],
    )
    assert [f"{f.computed:.2e}" for f in accidents.figures] == ["1.61e-09", "1.14e-09"]
    assert [f"{f.computed:.1e}" for f in layouts.figures] == ["1.0e-10", "4.2e-09", "8.4e-09"]


def test_mixed_trains_raise_chlorine_by_over_a_third_and_leave_liquids_alone(model):
    mixed = model.with_overlays("mixed-trains")
    assert (
        mixed.query("chlorine").total["release"] > 4 / 3 * model.query("chlorine").total["release"]
    )
    assert mixed.query("mineral_oil").total == model.query("mineral_oil").total


def test_the_command_names_what_was_fitted():
    found = run_json("validate")
    assert found["passed"]
    assert found["fitted"] == {
        "derailment_factor": 4.62e-6,
        "collision_rate": 1.165e-9,
        "damage_correction": 0.5,
    }
    text = run("validate").stdout
    assert "petrol, local_switches 0" in text
    assert "-6.6%" in text
    assert "damage_correction = 0.5" in text


@pytest.mark.parametrize(
    ("words", "status"),
    [
        (["--overlay", "workbook-excerpts"], 0),
        (["--overlay", "screening-2018"], 0),
        (["--overlay", "workbook-excerpts", "--set", "damage_correction=0.495"], 1),  # 5.7 % off
        (["--set", "damage_correction=0.55"], 1),
        (["--set", "upstream_situation.0.<200.at_switch=1e-9"], 1),
    ],
)
def test_the_exit_status_follows_the_limits(words, status):
    assert run_json("validate", *words, status=status)["passed"] == (status == 0)


def test_a_table_that_cannot_be_compared_is_named_as_such(tmp_path):
    run("tables", "copy", tmp_path, "--full-table", "direct_escalation")
    assert "not compared: direct_escalation" in run("validate", "--tables", tmp_path).stdout
