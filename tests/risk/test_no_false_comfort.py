"""Cases in which `met` would be wrong, or would need a word of warning."""

import numpy as np
import pandas as pd
import pytest

import railrisk
from railrisk import InputError, RailriskWarning
from tests.risk.cases import chord, curve, disc, geojson, group, track, verdict
from tests.support import close

LV95 = np.array([2_600_000, 1_200_000])


def test_a_peak_between_two_transects():
    cells = track(2000, 1e-11)
    cells.loc[cells.position_m.isin([950, 1050]), ["release", "instantaneous_0_10"]] = 6e-7
    found = railrisk.risk(cells, disc(100), group(1000, 20, 5))
    row = verdict(found, "vulnerable")
    assert (row.verdict, row.people_inside) == ("exceeded", 5)
    assert row.frequency_per_year == close(6e-9 * chord(100, 0))
    assert row.distance_m == pytest.approx(np.sqrt(100**2 - (1e-6 / 6e-9 / 2) ** 2), abs=0.1)
    assert set(found.individual_risk.position_m % 100) == {50}


def test_a_crossing_between_the_transects_of_both_tracks():
    cells = pd.concat([track(2000, 4e-9, name) for name in "AB"])
    lines = geojson(A=[[0, 0], [2000, 0]], B=[[1000, -1000], [1000, 1000]])
    found = railrisk.risk(cells, disc(70), geometry=lines)
    assert verdict(found, "vulnerable").frequency_per_year == close(2 * 4e-9 * chord(70, 0))
    assert 1e-6 in [feature["properties"]["risk"] for feature in found.contours["features"]]


def test_web_mercator():
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    with pytest.raises(InputError, match="Web Mercator"):
        railrisk.risk(track(), disc(100), geometry=geojson(A=[[0, 0], [3000, 0]]) | {"crs": crs})


def test_a_line_in_parts_that_starts_at_a_kilometre():
    lines = geojson(A=[])
    parts = [[[0, 0], [1000, 0]], [[1000.001, 0], [5000, 0]]]
    lines["features"][0]["geometry"] = {"type": "MultiLineString", "coordinates": parts}
    lines["features"][0]["properties"]["from_km"] = 9.1
    found = railrisk.risk(track(start_m=10_000), disc(100), geometry=lines).individual_risk
    assert found.x.min() == close(950)


def test_some_people_in_the_wrong_place():
    lines = geojson(A=LV95 + np.array([[0, 0], [3000, 0]]))
    people = pd.DataFrame([(2_601_000, 1_200_060, 5), (601_000, 200_060, 500), (7.4, 46.9, 100)])
    people.columns = ["x", "y", "people"]
    with pytest.raises(InputError, match="row 3: the coordinates look like degrees"):
        railrisk.risk(track(), disc(100), people, lines)
    with pytest.warns(RailriskWarning, match="row 2: lies far .* 500 people"):
        railrisk.risk(track(), disc(100), people[:2], lines)
    with pytest.warns(RailriskWarning, match="row 2: lies far"):
        railrisk.risk(track(), disc(100), pd.concat([group(1200, 9, 1), group(12_000, 9, 1)]))


def test_people_at_the_joint_of_two_tracks():
    cells = pd.concat([track(1000, name=name) for name in "AB"])
    lines = geojson(A=[[0, 0], [1000, 0]], B=[[1000, 0], [2000, 0]])
    with pytest.warns(RailriskWarning, match="'A' and 'B' join near people"):
        found = railrisk.risk(cells, disc(100), group(1000, 60, 100, track="A"), lines)
    assert any("'A' at 1000 m, 'B' at 0 m" in note for note in found.notes)


def test_a_curve_whose_label_stands_only_in_its_first_row():
    with pytest.warns(RailriskWarning, match="row 2: starts a curve of its own"):
        railrisk.risk(track(), curve([50, 100], [1, 1], release=["instantaneous", None]))


def test_a_report_of_the_users_own_is_not_replaced(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match="no earlier run"):
        railrisk.risk(track(), disc(100)).write(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_units_in_the_headers():
    effects = disc(0.1).rename(columns={"distance_m": "Distanz [km]", "lethality": "lethality [-]"})
    assert railrisk.risk(track(), effects).outcomes.reach_m[0] == 100
    with pytest.raises(InputError, match="90%, not as 90"):
        railrisk.risk(track(), disc(100).rename(columns={"lethality": "lethality [%]"}))


def test_small_positions_with_no_unit():
    people = group(1.2, 60, 100).rename(columns={"position_m": "Position"})
    with pytest.warns(RailriskWarning, match="names no unit, and is read as metres"):
        railrisk.risk(track(), disc(100), people)
