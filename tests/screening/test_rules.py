"""From a track to inputs and frequencies, against hand calculations."""

import pandas as pd
import pytest

import railrisk
from tests.screening.lines import along, frames, screened
from tests.support import PETROL_PRIMARY_AT_P, PETROL_SECONDARY_AT_P, POINT_P, close

SIX = [
    "upstream_speed",
    "switch_distance",
    "upstream_switches",
    "local_speed",
    "local_switches",
    "track_layout",
]


def test_cells_start_at_the_tracks_start_and_the_last_is_shorter():
    rows = along(screened([(1030, 1260, 80)]))
    assert rows.length_m.to_dict() == {1080: 100, 1180: 100, 1245: 30}
    assert rows.release[1245] == close(0.3 * rows.release[1180])


@pytest.mark.parametrize(
    ("behind_m", "local", "upstream", "distance"),
    [
        (-200.001, "0", "0", ">3500"),
        (-200, "1", "0", ">3500"),
        (0, "1", "0", "<200"),
        (200, "1", "0", "200-500"),
        (200.001, "0", "1", "200-500"),
        (500, "0", "1", "500-900"),
        (900, "0", "1", "900-3500"),
        (3500, "0", "1", "900-3500"),
        (3500.001, "0", "1", ">3500"),
        (5200, "0", "1", ">3500"),
        (5200.001, "0", "0", ">3500"),
    ],
)
@pytest.mark.parametrize(("direction", "sign"), [("up", 1), ("down", -1)])
def test_a_switch_on_each_boundary(direction, sign, behind_m, local, upstream, distance):
    row = along(screened([(0.1, 12_000, 80)], [6050.1 - sign * behind_m]), direction).loc[6050.1]
    assert (row.local_switches, row.upstream_switches, row.switch_distance) == (
        local,
        upstream,
        distance,
    )
    assert row.track_layout == {"0": "single", "1": "multiple"}[local]


def test_each_zone_takes_its_highest_speed_but_not_from_a_section_that_only_touches_it():
    rows = along(screened([(0, 250, 100), (250, 7000, 40)]))
    assert list(rows.local_speed[[350, 450]]) == ["80-100", "0-40"]
    assert list(rows.upstream_speed[[5350, 5450]]) == ["80-100", "0-40"]


def test_an_upstream_zone_wholly_off_the_track_takes_the_local_speed():
    rows = along(screened([(0, 300, 40), (300, 900, 100)]))
    assert list(rows.upstream_speed[[50, 150, 250]]) == ["0-40", "80-100", "0-40"]


def test_capped_speeds_and_incomplete_zones_are_counted():
    screening = screened([(0, 1000, 160), (1000, 10_000, 80)], max_speed_kmh=100)
    assert along(screening).local_speed[50] == "80-100"
    assert list(along(screening).zone_complete[[5150, 5250]]) == [False, True]
    assert list(along(screening, "down").zone_complete[[4750, 4850]]) == [True, False]
    # Up: every centre below 1000 + 5200 m. Down: every centre below 1000 + 200 m.
    assert screening.counts["points_with_capped_speed"] == 62 + 12
    assert screening.counts["points_with_incomplete_zone"] == 2 * 52


@pytest.mark.parametrize(
    ("traffic", "wagons_per_train"),
    [
        ({}, 0.1 * 1 + 0.2 * 3 + 0.7 * 26.6),
        ({"wagon_count": "1=0.5,3=0.5"}, 2),
        ({"substance": "chlorine", "wagon_count": "block"}, 6.5),
    ],
)
def test_trains_a_year(traffic, wagons_per_train):
    rows = screened([(0, 100, 80)], share_up=0.8, **traffic).rows
    assert list(rows.trains_per_year) == close([800 / wagons_per_train, 200 / wagons_per_train])


def test_a_cell_at_the_check_point():
    train = {name: state for name, state in POINT_P.items() if name not in SIX}
    screening = screened(
        [(0, 3000, 100)], [800, 1100, 1200], wagons_per_year=2660, factor=0.5, **train
    )
    row = along(screening).loc[1050]
    assert row[SIX].to_dict() == {name: POINT_P[name] for name in SIX}
    assert row.release == close(50 * 0.5 * (PETROL_PRIMARY_AT_P + PETROL_SECONDARY_AT_P), 1e-8)


def test_a_star_is_every_track_with_no_row_of_its_own_for_that_substance():
    speeds, switches, _ = frames([(0, 100, 80)])
    speeds = pd.concat([speeds, speeds.assign(track="B")])
    rows = [("*", "petrol", 2), ("B", "petrol", 0), ("B", "propane", 6)]
    traffic = pd.DataFrame(rows, columns=["track", "substance", "wagons_per_year"]).assign(
        wagon_count=1
    )
    found = railrisk.screen(speeds, switches, traffic).rows.groupby(
        ["track", "substance"], observed=True
    )
    assert found.trains_per_year.sum().to_dict() == {
        ("A", "petrol"): 2,
        ("B", "petrol"): 0,
        ("B", "propane"): 6,
    }
    assert railrisk.screen(speeds, switches, traffic[1:]).counts["tracks_without_traffic"] == 1


def test_the_worst_kilometres_slide_and_do_not_overlap():
    screening = screened([(0, 9000, 80)], [2750, 2750, 3250, 3250, 7000])
    first, second = screening.worst_kilometres.head(2).itertuples()
    assert (first.from_m, first.to_m, first.switches) == (2500, 3500, 4)
    assert first.release == close(screening.rows.query("2500 < position_m < 3500").release.sum())
    assert second.from_m < 7000 < second.to_m
    assert screening.tracks.worst_km_release[0] == first.release
