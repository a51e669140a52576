import math

import numpy as np
import pandas as pd
import pytest
import shapely

from railrisk import RailriskWarning, risk
from tests.risk.cases import PER_M, across, chord, curve, disc, geojson, group, track, verdict
from tests.support import assert_close, close

X, Y = 2_600_000, 1_200_000
FROM_NORTH = pd.DataFrame({"from_deg": ["N", "O", "S", "W"], "share": [1, 0, 0, 0]})


@pytest.mark.parametrize("radius_m", [12, 100, 400, 1000])
def test_a_uniform_straight_track_gives_the_frequency_on_the_chord(radius_m):
    offsets = radius_m * np.array([0, 0.25, 0.5, 0.75, 0.99])
    found = across(risk(track(), disc(radius_m), offsets_m=offsets), 1550)
    assert_close(found[offsets], PER_M * chord(radius_m, offsets))
    assert_close(found[-offsets], PER_M * chord(radius_m, offsets))
    assert found.iloc[0] == found.iloc[-1] == 0


def test_lethality_is_that_of_the_first_row_before_it_then_linear_then_zero():
    # On the track: 40 m at 0.8, then 60 m at a mean of 0.5, to either side.
    found = across(risk(track(), curve([100, 40], [0.2, 0.8])), 1550)
    assert found[0] == close(PER_M * 2 * (32 + 30))
    assert found[125] == 0


def test_a_cone_gives_its_integral():
    # 1 - r/R at y = 60, R = 100: the half chord is 80, and ∫ r du = (80·100 + 60² ln 3) / 2.
    found = across(risk(track(), curve([0, 100], [1, 0])), 1550)
    assert found[60] == close(PER_M * 2 * (80 - (8000 + 3600 * math.log(3)) / 200))


def test_nothing_is_released_past_the_end_and_a_short_cell_keeps_its_density():
    assessed = risk(track(1030), disc(100))
    assert across(assessed, 50)[0] == close(PER_M * 150)
    assert across(assessed, 1015)[0] == close(PER_M * 115)


def test_contour_distances():
    distances = risk(track(), disc(100)).contour_distances.query("position_m == 1550")
    # 1e-9 × chord is 1e-7 on a chord of 100 m and 1e-8 on one of 10 m, and never 1e-6.
    assert distances.risk.tolist() == [1e-6, 1e-7, 1e-8]
    assert distances.left_m.tolist() == distances.right_m.tolist() == [0, 86.6, 99.9]


def test_a_contour_is_found_where_the_risk_peaks_away_from_the_track():
    with pytest.warns(RailriskWarning, match="rises with distance"):
        assessed = risk(track(), curve([179.999, 180, 200], [0, 1, 1]))
    row = assessed.contour_distances.query("position_m == 1550 and risk == 1e-7").iloc[0]
    assert across(assessed, 1550)[0] < 1e-7
    assert abs(row.left_m - math.sqrt(200**2 - 50**2)) < 0.1


def test_an_even_wind_gives_the_sectors_share():
    found = across(risk(track(), disc(400, sector_deg=30)), 1550)
    assert found[200] == close(PER_M * chord(400, 200) / 12)


def test_a_wind_from_the_north_carries_the_cloud_south():
    effects = disc(1000, sector_deg=1)
    found = across(risk(track(), effects, wind=FROM_NORTH, bearing_deg=90), 1550)
    # Heading east, south is to the right. The wind is within 45° of it on 200 m of track.
    assert found[-100] == close(PER_M * 200 / 90, 0.04)
    assert found[100] == 0
    turned = across(risk(track(), effects, wind=FROM_NORTH, bearing_deg=270), 1550)
    assert_close(turned, found[::-1])
    with pytest.warns(RailriskWarning, match="taken to run east"):
        assert_close(across(risk(track(), effects, wind=FROM_NORTH), 1550), found)


def test_tracks_add_up_on_a_map_and_stand_alone_without_one():
    both = pd.concat([track(), track(per_m=3 * PER_M, name="B")])
    lines = geojson(A=[(X, Y), (X + 3000, Y)], B=[(X + 3000, Y + 60), (X, Y + 60)])
    assert across(risk(both, disc(100), geometry=lines), 1550)[0] == close(PER_M * (200 + 3 * 160))
    alone = risk(both, disc(100))
    assert across(alone, 1550)[0] == close(PER_M * 200)
    assert any("stands alone" in note for note in alone.notes)


def test_the_zone_of_another_track_is_not_this_tracks_contour():
    both = pd.concat([track(per_m=5e-11), track(name="B", substance="toxic_gas_1", per_m=1e-8)])
    effects = pd.concat([disc(500), disc(50, substance="toxic_gas_1")])
    lines = geojson(A=[(X, Y), (X + 3000, Y)], B=[(X, Y + 400), (X + 3000, Y + 400)])
    assessed = risk(both, effects, geometry=lines)
    assert across(assessed, 1550)[400] > 1e-7
    assert assessed.contour_distances.query("track == 'A' and risk == 1e-7").left_m.max() == 0


def test_the_contours_on_the_map_lie_where_the_chord_says():
    lines = geojson(A=[(X, Y), (X + 1800, Y + 2400)]) | {"crs": {"properties": {"name": "LV95"}}}
    contours = risk(track(), curve([0, 200], [1, 1]), geometry=lines).contours
    assert contours["crs"] == lines["crs"]
    areas = {f["properties"]["risk"]: shapely.geometry.shape(f["geometry"]) for f in contours["features"]}  # fmt: skip
    assert list(areas) == [1e-7, 1e-8]
    assert areas[1e-8].contains(areas[1e-7].buffer(-1))
    assert areas[1e-7].is_valid
    assert len(areas[1e-7].geoms) == 1
    middle = np.array([X + 900, Y + 1200])
    cut = shapely.LineString([middle + 500 * side * np.array([0.8, -0.6]) for side in (1, -1)])
    assert areas[1e-7].intersection(cut).length == close(2 * math.sqrt(200**2 - 50**2), 0.02)
    # Past an end, 100 m of track are within reach up to 100 m from it.
    axis = shapely.LineString([(X - 600, Y - 800), (X + 2400, Y + 3200)])
    assert areas[1e-7].intersection(axis).length == close(3200, 0.002)


def test_a_loop_of_track_leaves_a_hole_in_a_narrow_contour():
    square = [(X, Y), (X + 500, Y), (X + 500, Y + 500), (X, Y + 500), (X, Y)]
    assessed = risk(track(2000), curve([0, 15], [1, 0]), geometry=geojson(A=square))
    (feature,) = assessed.contours["features"]
    (area,) = shapely.geometry.shape(feature["geometry"]).geoms
    assert len(area.interiors) == 1
    assert area.contains(shapely.LineString(square))


@pytest.mark.parametrize(
    ("people", "expected", "inside"),
    [(group(1500, 80, 12), "exceeded", 12), (group(1500, 90, 12), "met", 0), (None, "undecided", None)],
)  # fmt: skip
def test_the_limit_is_exceeded_where_people_are_inside_its_contour(people, expected, inside):
    row = verdict(risk(track(per_m=1e-8), disc(100), people), "vulnerable")
    assert (row.verdict, row.distance_m) == (expected, 86.6)
    assert row.people_inside == inside or (inside is None and math.isnan(row.people_inside))
