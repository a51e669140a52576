import numpy as np
import pandas as pd
import pytest

from railrisk import RailriskWarning, risk
from tests.risk.cases import (
    PER_M,
    at_least,
    chord,
    curve,
    disc,
    geojson,
    group,
    track,
    verdict,
    worst_curve,
)
from tests.support import assert_close, close

X, Y = 155_000, 463_000


@pytest.mark.parametrize("radius_m", [20, 100, 130, 400])
@pytest.mark.parametrize("share", [0, 0.6, 0.75])
def test_a_single_group_gives_one_step(radius_m, share):
    assessed = risk(track(), disc(radius_m), group(1537, share * radius_m, 50))
    expected = PER_M * chord(radius_m, share * radius_m)
    (step,) = worst_curve(assessed).itertuples()
    assert step.n == 50
    assert step.frequency_per_year == close(expected, 0.01)
    assert assessed.fn_curves.frequency_per_year.sum() == close(expected, 0.01)
    assert verdict(assessed).ratio == close(expected * 50**2 / 1e-2, 0.01)


def test_each_100_m_has_its_part_of_the_chord_and_is_held_against_the_swiss_lines():
    assessed = risk(track(), disc(100), group(1530, 60, 200))
    assert assessed.fn_curves.from_m.tolist() == [1400, 1500, 1600]
    assert_close(assessed.fn_curves.frequency_per_year, PER_M * np.array([50, 100, 10]))
    upper = verdict(assessed, "upper")
    assert (upper.from_m, upper.to_m, upper.n, upper.verdict) == (1500, 1600, 200, "exceeded")
    assert upper.ratio == close(1e-7 * 200**2 / 1e-3)
    assert verdict(assessed, "lower").ratio == close(400)
    assert verdict(assessed).verdict == "met"


def test_day_night_and_shelter():
    people = pd.DataFrame(
        [{"position": 1500, "offset": 60, "day": 100, "night": 40, "indoor share": 0.75}]
    )
    effects = disc(100, indoor_lethality=0.2)
    for day_share, day in ((None, 1 / 3), (0.8, 0.8), ({"*": 0.1, "Chlor": "60%"}, 0.6)):
        steps = worst_curve(risk(track(), effects, people, day_share=day_share))
        assert steps.n.tolist() == [10 + 30 * 0.2, 25 + 75 * 0.2]
        assert_close(steps.frequency_per_year, PER_M * 160 * np.array([1, day]))
    assert worst_curve(risk(track(), effects, people, day_share=0)).n.tolist() == [16]
    unsheltered = risk(track(), disc(100), people)
    assert worst_curve(unsheltered).n.tolist() == [40, 100]
    assert any("no shelter" in note for note in unsheltered.notes)


def test_exactly_ten_deaths_count_and_a_few_less_do_not():
    # A hundred times 0.1 is not 10 in floating point.
    people = pd.concat([group(1500, 60, 1, indoor_share=0.3)] * 100)
    row = verdict(risk(track(), curve([0, 100], [0.1, 0.1]), people))
    assert row.n == 10
    assert row.ratio == close(PER_M * 160 / 1e-4)
    fewer = verdict(risk(track(), disc(100), group(1500, 60, 9.999)))
    assert (fewer.ratio, fewer.verdict) == (0, "met")
    assert "the most is 9.999" in fewer.finding


def test_a_curve_that_touches_the_line_does_not_exceed_it():
    row = verdict(risk(track(), disc(100), group(1550, 0, 100)), "upper")
    assert (row.ratio, row.verdict) == (close(1), "met")


@pytest.mark.parametrize("first_m", [1125, 7425, 7975, 8000, 15_030])
def test_the_kilometre_slides_to_where_it_holds_both_groups(first_m):
    people = pd.concat([group(first_m + 50, 0, 30), group(first_m + 950, 0, 30)])
    row = verdict(risk(track(16_030), disc(50), people))
    assert (row.from_m, row.to_m) == (first_m, first_m + 1000)
    assert row.frequency_per_year == close(PER_M * 200)


def test_a_short_last_cell_is_judged_by_its_length():
    assessed = risk(track(1030), disc(2000), group(500, 0, 100))
    assert assessed.fn_curves.frequency_per_year.iloc[-1] == close(PER_M * 30)
    assert_close(assessed.ratios[assessed.ratios.criterion.str.contains("upper")].ratio, [1] * 11)
    assert verdict(assessed).frequency_per_year == close(PER_M * 1000)


@pytest.mark.parametrize(
    ("people", "expected"), [(90, "met"), (120, "undecided"), (200, "exceeded")]
)
def test_a_track_shorter_than_a_kilometre_is_not_scaled_up(people, expected):
    row = verdict(risk(track(400, start_m=5000), disc(500), group(5200, 0, people)))
    assert (row.from_m, row.to_m, row.verdict) == (5000, 5400, expected)
    assert row.ratio == close(PER_M * 400 * people**2 / 1e-2)
    assert "only 400 m long" in row.finding


@pytest.mark.parametrize("sector_deg", [7, 22.5, 30, 200])
def test_a_cloud_reaches_a_group_with_its_sectors_share(sector_deg):
    steps = worst_curve(risk(track(), disc(100, sector_deg=sector_deg), group(1500, 60, 50)))
    assert steps.n.tolist() == [50]
    assert_close(steps.frequency_per_year, PER_M * 160 * sector_deg / 360)


def test_a_cloud_does_not_reach_both_sides_at_once():
    people = pd.concat([group(1500, 60, 50), group(1500, -60, 20)])
    steps = worst_curve(risk(track(), disc(100, sector_deg=30), people))
    assert steps.n.tolist() == [20, 50]
    assert_close(steps.frequency_per_year, PER_M * 160 / 12 * np.array([2, 1]))


def test_the_drivers_are_the_outcomes_that_kill_that_many():
    screen = pd.concat([track(substance="propane"), track(substance="petrol")])
    effects = pd.concat(
        [
            disc(100, substance="propane", ignition="immediate"),
            disc(75, substance="propane", ignition="delayed"),
            curve([0], [0], substance="propane", ignition="none"),
            curve([0, 100], [0.01, 0.01], substance="petrol"),
        ]
    )
    assessed = risk(screen, effects, group(1500, 60, 100))
    drivers = assessed.drivers[assessed.drivers.criterion.str.contains("orientation")]
    assert drivers.ignition.tolist() == ["immediate", "delayed"]
    assert_close(drivers.frequency_per_year, PER_M * np.array([0.9 * 160, 0.08 * 90]), 0.01)
    assert drivers.share.sum() == close(1)
    assert verdict(assessed).main_substance == "propane"


def test_on_a_map_every_track_reaches_the_same_people():
    both = pd.concat([track(), track(name="B")])
    lines = geojson(A=[(X, Y), (X + 3000, Y)], B=[(X + 1560, Y - 1000), (X + 1560, Y + 2000)])
    by_offset = group(1500, 80, 50, track="A")
    by_xy = pd.DataFrame([{"x": X + 1500, "y": Y + 80, "people": 50}])
    for people in (by_offset, by_xy):
        assessed = risk(both, disc(100), people, lines)
        assert verdict(assessed).frequency_per_year == close(PER_M * 120)
        assert verdict(assessed, name="B").frequency_per_year == close(PER_M * 160)


def test_without_a_map_people_belong_to_their_track_or_to_all():
    both = pd.concat([track(), track(name="B")])
    assert verdict(risk(both, disc(100), group(1500, 60, 50, track="B"))).ratio == 0
    with pytest.warns(RailriskWarning, match="judged track by track"):
        assessed = risk(both, disc(100), group(1500, 60, 50, track="*"))
    assert verdict(assessed).ratio == verdict(assessed, name="B").ratio == close(0.04)


def test_tracks_side_by_side_are_pointed_out():
    lines = geojson(A=[(X, Y), (X + 3000, Y)], B=[(X, Y + 5), (X + 3000, Y + 5)])
    with pytest.warns(RailriskWarning, match="'A' and 'B' run side by side"):
        risk(pd.concat([track(), track(name="B")]), disc(100), group(9, 9, 9, track="A"), lines)


def test_people_out_of_reach_are_pointed_out():
    with pytest.warns(RailriskWarning, match="nobody is within 100 m"):
        assessed = risk(track(), disc(100), group(1500, 500, 50))
    assert assessed.fn_curves.empty
    assert set(assessed.verdicts.verdict) == {"met"}


def test_a_thinned_curve_keeps_true_steps_and_the_one_that_decides():
    assessed = risk(track(), curve([0, 400], [1, 0], sector_deg=90), _scattered())
    row, steps = verdict(assessed), worst_curve(assessed)
    assert at_least(steps, row.n) == close(row.frequency_per_year)
    assert (steps.frequency_per_year * steps.n**2 / 1e-2).max() == close(row.ratio)


def _scattered():
    rng = np.random.default_rng(1)
    places = rng.uniform((1000, -300), (2000, 300), (100, 2))
    return pd.DataFrame(places, columns=["position_m", "offset_m"]).assign(people=20)
