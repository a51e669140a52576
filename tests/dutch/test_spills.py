import shlex

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import railrisk
from railrisk import dutch
from tests.screening.lines import screened
from tests.support import EXAMPLE, close, refused, run_json

LAKE = {"water": "lake", "share_to_water": 0.5}
RANK = {"negligible": 0, "acceptable": 1, "below_cutoff": 2, "elevated": 3, "foreseeable": 4}


@pytest.fixture(scope="module")
def cells():
    return screened(
        [(0, 1250, 100)], [600], substance="mineral_oil", wagons_per_year=90_000, share_up=0.8
    ).rows


@given(st.floats(0, 1e6), st.floats(-12, 0), st.floats(1, 100), st.floats(1, 500))
def test_a_larger_or_more_frequent_spill_is_never_judged_milder(volume, exponent, times, width):
    def rank(volume, frequency, width):
        return RANK[
            railrisk.spill("floating", volume, frequency, "canal", width_m=width)["verdict"]
        ]

    frequency = 10**exponent
    worse = (
        rank(volume * times, frequency, width),
        rank(volume, frequency * times, width),
        rank(volume, frequency, width / times),
    )
    assert min(worse) >= rank(volume, frequency, width)


def test_other_ways_to_give_the_volume_and_a_whole_cleanup():
    assert railrisk.spill("floating", None, 1e-6, "lake", mass_kg=34_000, density_kg_m3=850)[
        "msi"
    ] == close(1)
    assert railrisk.spill(
        "dissolved", None, 1e-6, "canal", effect_length_m="5 km", width_m=30, depth_m=3
    )["msi"] == close(0.5)
    found = railrisk.spill("floating", 100, 1e-3, "lake", cleanup_m3_per_h=30, cleanup_hours=4)
    assert (found["remaining_m3"], found["verdict"], found["verdict_before_cleanup"]) == (
        0,
        "negligible",
        "elevated",
    )


def test_a_file_of_scenarios_with_its_diagram(tmp_path):
    table = pd.read_csv(EXAMPLE / "dutch" / "spills.csv").drop(
        columns=["cleanup_m3_per_h", "cleanup_days"]
    )
    table.loc[0, "scenario"] = r"_$\oops$ <b>"
    table.to_csv(tmp_path / "in.csv", index=False)
    found = run_json(
        "spill",
        "scenarios",
        tmp_path / "in.csv",
        "--cleanup-m3-per-h",
        30,
        "--cleanup-days",
        4,
        "--plot",
        tmp_path / "d.svg",
    )
    assert [row["verdict"] for row in found["rows"]] == [
        "acceptable",
        "negligible",
        "elevated",
        "below_cutoff",
    ]
    assert found["verdict"] == "elevated"
    assert r"_$\oops$ &lt;b&gt;" in (tmp_path / "d.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--kind floating --volume-m3 1 --frequency 1e-6 --water river", "--width-m: is needed"),
        ("--kind dissolved --volume-m3 1 --frequency 1e-6 --water lake", "--depth-m: is needed"),
        ("--kind floating --volume-m3 inf --frequency -1 --water ditch", "3 faults"),
        ("--kind floating --volume-m3 15,000 --frequency 1e-6 --water lake", "15 or as 15000"),
        ("--kind floating --volume-m3 1 --frequency 1e-6 --water canal --width-m 0", "--width-m"),
        (
            "--kind floating --volume-m3 1 --frequency 1e-6 --water lake --cleanup-days 2",
            "--cleanup-m3-per-h",
        ),
        (
            "--kind dissolved --volume-m3 1 --frequency 1e-6 --water estuary --cleanup-days 2",
            "only with a floating",
        ),
        (
            "--kind floating --mass-kg 1 --density-kg-m3 1600 --frequency 1e-6 --water lake",
            "does not float",
        ),
        ("--kind floating --volume-m3 1 --frequency 1e-6 --water lake --plot d.txt", ".png"),
        ("--water lake threshold", "after the word threshold"),
        ("threshold --water lake --depth-m 2 --risk-phrase R12", "not covered"),
    ],
)
def test_bad_flags_are_named(line, message):
    assert message in refused("spill", *shlex.split(line))


def test_a_stretch_sums_both_directions_and_parts_of_cells(cells):
    result = dutch.track_spills(cells, from_m=475, to_m=1225, **LAKE)
    rows = result.rows.set_index("scenario")
    parts = cells.position_m.map(lambda m: {450: 0.25, 1225: 0.5}.get(m, m > 500)).astype(float)
    assert rows.frequency["continuous_20_40"] == close(cells.continuous_20_40 @ parts)
    assert rows.frequency_at_least["continuous_0_10"] == close(cells.release @ parts)
    assert rows.msi["instantaneous_60_80"] == close(80 * 0.5 * 300 / 12_000)
    assert result.summary["model"] == cells.model[0]


def test_a_dissolved_substance_takes_the_affected_water(cells):
    other = cells.assign(substance="epichlorohydrin")
    place = {"substance": "epichlorohydrin", "water": "lake", "depth_m": 3}
    assert list(dutch.track_spills(other, affected_m3=6e4, **place).rows.msi) == close([2] * 16)
    with pytest.raises(railrisk.InputError, match="no volume for instantaneous_20_40"):
        dutch.track_spills(other, affected_m3="0-10=1e4,10-20=2e4", **place)
    with pytest.raises(railrisk.InputError, match="not taken to float"):
        dutch.track_spills(other, share_to_water=1, **place)


@pytest.mark.parametrize(
    ("change", "keywords", "message"),
    [
        (lambda c: c, {"to_m": 1300}, "screened from 0 to 1250 m"),
        (lambda c: c, {"from_m": 500, "to_m": 500}, "expected a stretch"),
        (lambda c: c, {"track": "B"}, "a track of the screening"),
        (lambda c: c, {"share_to_water": None}, "share_to_water: is needed"),
        (lambda c: c.assign(substance="propane"), {}, "found 'mineral_oil'"),
        (lambda c: c[c.direction == "up"], {}, "lacks cells of that stretch going down"),
        (lambda c: pd.concat([c, c]), {}, "doubles cells"),
        (lambda c: c.assign(continuous_0_10=0), {}, "do not add up"),
        (lambda c: c.drop(columns="release"), {}, "no column release"),
    ],
)
def test_a_screening_that_does_not_hold_the_stretch(cells, change, keywords, message):
    with pytest.raises(railrisk.InputError, match=message):
        dutch.track_spills(change(cells), **LAKE | keywords)
