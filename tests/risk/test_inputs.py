import json

import pandas as pd
import pytest
import shapely

from railrisk import InputError, RailriskWarning, risk
from railrisk.screening.stored import read_screening
from tests.risk.cases import PER_M, across, curve, disc, geojson, group, track, verdict
from tests.screening.lines import screened
from tests.support import ROOT, assert_close, close

X, Y = 2_600_000, 1_200_000
LINE = [(X, Y), (X + 3000, Y)]
STEP = PER_M * 160  # a disc of 100 m, and people 60 m from the track


def refusal(**given):
    with pytest.raises(InputError) as caught:
        risk(**{"screen": track(), "effects": disc(100), **given})
    return str(caught.value)


@pytest.fixture(scope="module")
def screening():
    return screened([(200, 1450, 80)], [700], share_up=0.8)


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet"])
def test_every_format_of_a_screening_reads_back(screening, tmp_path, ending):
    screening.write(tmp_path / f"s.{ending}")
    stored = read_screening(tmp_path / f"s.{ending}").tracks["A"]
    assert stored.edges_m.tolist() == [*range(200, 1500, 100), 1450]
    assert_close(stored.events.sum(axis=(1, 2)), screening.rows.groupby("position_m").release.sum())


def test_a_screening_trimmed_and_saved_by_excel(screening, tmp_path):
    rows = screening.rows.sample(frac=1, random_state=1)
    rows = rows.filter(regex="^(track$|position|substance|instant|continuous)")
    rows.to_csv(tmp_path / "s.csv", sep=";", decimal=",", float_format="%.5E", index=False)
    stored = read_screening(tmp_path / "s.csv").tracks["A"]
    assert stored.edges_m[-2:].tolist() == [1400, 1450]
    assert stored.events.sum() == close(screening.totals.release.sum(), 1e-5)


def test_what_a_trimmed_screening_lacks_is_pointed_out(screening):
    with pytest.warns(RailriskWarning, match="200 m of 'A' have no rows"):
        assessed = risk(track().query("position_m not in (1450, 1550)"), disc(100))
    assert across(assessed, 1550)[0] == close(PER_M * 50)
    with pytest.warns(RailriskWarning, match="only the direction up"):
        risk(screening.rows.query("direction == 'up'"), disc(9, substance="petrol"))
    with pytest.warns(RailriskWarning, match="count as 0: instantaneous_10_20"):
        risk(track().drop(columns="release"), disc(100))


@pytest.mark.parametrize(
    ("screen", "message"),
    [
        (track().head(0), "has no rows"),
        (track().drop(columns=["release", "instantaneous_0_10"]), "has no frequencies"),
        (track().assign(release=1e-3), "the release classes add up to 1e-07"),
        (track().assign(instantaneous_0_10=-1.0), "expected at least 0"),
        (track().assign(release=float("inf")), "finite"),
        (track().assign(length_m=0), "a length above 0"),
        (track().assign(position_m=lambda t: t.position_m / 1000), "a cell's centre in metres"),
        (pd.concat([track().assign(direction="up")] * 2), "also in row 1;"),
        (pd.concat([track()] * 3), "one row for each direction"),
        (track().assign(position_m=lambda t: t.position_m * 5000), "limit of 10,000 km"),
    ],
)
def test_a_wrong_screening(screen, message):
    assert message in refusal(screen=screen)


@pytest.mark.parametrize(
    ("effects", "message"),
    [
        (disc(100).head(0), "has no rows"),
        (curve([0, 100], [100, 50]), "column 'lethality': found '100'; expected at most 1"),
        (curve([0, -5], [1, 1]), "expected at least 0"),
        (curve([0, 1e6], [1, 1]), "expected at most 20000"),
        (curve([0, 100], [1, None]), "row 2, column 'lethality': found a blank cell"),
        (curve([50, 50], [1, 0.5]), "also has 50 m in row 1"),
        (disc(100, release="instantanous"), "Did you mean 'instantaneous'"),
        (disc(100, ignition="bleve"), "expected an ignition"),
        (disc(100, substance="clorine"), "Did you mean 'chlorine'"),
        (disc(100, indoor_lethality=[0.1, None]), "all of a curve's rows or none"),
        (disc(100, sector_deg=[30, 60]), "expected one width"),
        (disc(100, sector_deg=0), "expected at least 1"),
        (disc(100, ignitoin="none"), "Did you mean 'ignition'"),
    ],
)
def test_wrong_effects(effects, message):
    assert message in refusal(effects=effects)


@pytest.mark.parametrize(
    "text",
    [
        "track,position_m,offset_m,people_day,people_night,indoor_share\nA,1500,60,50,50,0.9",
        "Gleis;Position [m];Abstand;Tag;Nacht;Anteil innen\nA;1,5 km;-60;50;50;90%",
        "position,offset,day_people,people by night,indoors\n1500,60,50,50,0",
        f"x,y,population,indoor_day,indoor_night\n{X + 1500},{Y + 60},50,0.9,1",
        f"x_m,y_m,position_m,offset_m,people\n,,1500,60,20\n{X + 1500},{Y + 60},,,30",
    ],
)
def test_ways_to_write_a_population(text, tmp_path):
    (tmp_path / "people.csv").write_text(text)
    row = verdict(risk(track(), disc(100), tmp_path / "people.csv", geojson(A=LINE)))
    assert (row.n, row.frequency_per_year) == (50, close(STEP))


def test_of_two_populations_in_a_workbook_one_must_be_named(tmp_path):
    with pd.ExcelWriter(tmp_path / "study.xlsx") as book:
        disc(100).to_excel(book, sheet_name="curves", index=False)
        group(1500, 60, 20).to_excel(book, sheet_name="today", index=False)
        group(1500, 60, 50).to_excel(book, sheet_name="planned", index=False)
    assert "each hold a population table" in refusal(population=tmp_path / "study.xlsx")
    assert verdict(risk(track(), tmp_path / "study.xlsx", f"{tmp_path}/study.xlsx#planned")).n == 50


def at(x, y):
    return pd.DataFrame([{"x": x, "y": y, "people": 50}])


@pytest.mark.parametrize(
    ("people", "lines", "message"),
    [
        (group(1, 1, 5).head(0), None, "has no rows"),
        (group(1, 1, -5), None, "expected at least 0"),
        (group(1, None, 5), None, "row 1: has no whole place"),
        (group(1, 1, 5, indoor_share=90), None, "expected at most 1"),
        (group(1, 1, 5, track="a"), None, "Did you mean 'A'"),
        (group(1, 1, 5).rename(columns={"people": "day"}), None, "people_day and people_night"),
        (group(1, 1, 5).drop(columns="offset_m"), None, "no columns for the places"),
        (at(X, Y), None, "give --geometry"),
        (at(Y, X), LINE, "with x east and y north"),
        (at(8, 47), LINE, "look like degrees"),
        (at(8.54, 47.37), [(0, 0), (3000, 0)], "look like degrees"),
        (at(8.5, 47).rename(columns={"x": "lon", "y": "lat"}), LINE, "look like degrees"),
    ],
)
def test_a_wrong_population(people, lines, message):
    assert message in refusal(population=people, geometry=lines and geojson(A=lines))


def test_with_several_tracks_a_position_needs_its_track():
    both = pd.concat([track(), track(name="B")])
    assert "several tracks" in refusal(screen=both, population=group(1, 1, 5))


def test_small_coordinates_near_a_local_origin_are_metres():
    assessed = risk(track(170), disc(100), at(85, 60), geojson(A=[(0, 0), (170, 0)]))
    assert verdict(assessed).frequency_per_year == close(STEP, 0.01)


def _longer_line():
    lines = geojson(A=[(X - 500, Y), (X + 9000, Y)])
    lines["features"][0]["properties"]["from_m"] = -500
    return lines


@pytest.mark.parametrize(
    "geometry",
    [
        shapely.LineString([(X, Y, 400), (X, Y, 400), (X + 3000, Y, 420)]),
        shapely.MultiLineString([[(X + 900, Y), LINE[1]], [LINE[0], (X + 900, Y)]]),
        geojson(other=[(0, 0), (1, 1)], A=LINE),
        _longer_line(),
        pd.DataFrame(LINE, columns=["x", "y"]).assign(track="A"),
    ],
)
def test_ways_to_give_a_line(geometry):
    row = verdict(risk(track(), disc(100), at(X + 1550, Y + 60), geometry), "upper")
    assert (row.from_m, row.frequency_per_year) == (1500, close(PER_M * 100))


def test_a_line_a_little_too_long_keeps_every_release():
    with pytest.warns(RailriskWarning, match="3090 m long"):
        assessed = risk(track(), disc(4000), at(X, Y), geojson(A=[(X, Y), (X + 3090, Y)]))
    assert across(assessed, 1550)[0] == close(PER_M * 3000)
    assert assessed.fn_curves.frequency_per_year.sum() == close(PER_M * 3000)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (geojson(A=[(8.5, 47.3), (8.54, 47.3)]), "look like degrees"),
        (geojson(A=[(X, Y), (X + 4400, Y)]), "4400 m long, and stands for 3000 m"),
        (geojson(B=LINE), "no line whose property track is 'A'; found 'B'"),
        (geojson(A=[(X, Y), (X, float("nan"))]), "feature 1 is not a GeoJSON line"),
        (geojson(A=[(X, Y)]), "feature 1 is not a GeoJSON line"),
        ({"features": [5]}, "feature 1 is not a GeoJSON line"),
        ({"type": "Point", "coordinates": [X, Y]}, "has no line"),
        ({"type": "MultiLineString", "coordinates": [LINE, [(0, 0), (5, 5)]]}, "do not join"),
        ("{", "not readable as GeoJSON"),
    ],
)
def test_a_wrong_geometry(content, message, tmp_path):
    path = tmp_path / "lines.geojson"
    path.write_text(content if isinstance(content, str) else json.dumps(content), "utf-16")
    assert refusal(geometry=path).startswith(str(path))
    assert message in refusal(geometry=path)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"wind": pd.DataFrame({"from_deg": [270], "share": 1})}, "evenly spaced"),
        ({"wind": pd.DataFrame({"from_deg": [0, 90, 180, 360], "share": 0.25})}, "evenly spaced"),
        ({"wind": pd.DataFrame({"from_deg": [0, 90, 180, 270], "share": 0.2})}, "add up to 0.8"),
        ({"bearing_deg": 90}, "goes only with --wind"),
        ({"day_share": 33}, "a share from 0 to 1"),
        ({"day_share": float("nan")}, "finite"),
        ({"day_share": {"water": 0.5}}, "expected a substance"),
        ({"offsets_m": [float("inf")]}, "finite"),
    ],
)
def test_wrong_wind_and_options(given, message):
    assert message in refusal(**given)


def test_a_column_that_is_not_read_is_pointed_out_unless_it_is_a_label():
    with pytest.warns(RailriskWarning, match="not read: the column 'shelter'[.]"):
        assessed = risk(track(), disc(100, shelter=0.1, Remarks="Made up for a test"))
    assert assessed.notes[0].startswith("Made-up input (effects)")


def test_the_faults_of_several_files_come_together():
    message = refusal(effects=curve([0], [2]), population=group(1, 1, -5))
    assert "the effects table" in message
    assert "the population table" in message


CRITERIA_1 = ROOT / "tests" / "formats" / "criteria-1.csv"


def test_criteria_format_1():
    assessed = risk(track(), disc(100), group(1550, 60, 100), criteria=CRITERIA_1)
    assert_close(assessed.verdicts.ratio[:3], [0.16, 1, 100])


def test_edited_criteria_change_the_verdict_and_add_a_contour():
    criteria = pd.read_csv(CRITERIA_1).iloc[[0, 3]]
    criteria = criteria.assign(frequency_per_year=[1e-5, 5e-8], exponent=1, from_n=1)
    assessed = risk(track(), disc(100), group(1550, 60, 100), criteria=criteria)
    assert verdict(assessed).ratio == close(STEP * 100 / 1e-5)
    assert assessed.verdicts.verdict.tolist() == ["exceeded", "exceeded"]
    assert 5e-8 in set(assessed.contour_distances.risk)
    assert not any("unconfirmed" in note for note in assessed.notes)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"per_length_m": 500}, "100 or 1000"),
        ({"exponent": None}, "a number for a societal criterion"),
        ({"frequency_per_year": 0}, "at least 1e-20"),
        ({"criterion": "same"}, "no other row has"),
        ({"format_version": 2}, "update railrisk"),
    ],
)
def test_wrong_criteria(change, message):
    assert message in refusal(criteria=pd.read_csv(CRITERIA_1).assign(**change))


def test_vertices_in_an_arrow_file(tmp_path):
    pd.DataFrame({"track": "A", "x": [1000, 4000], "y": 500}).to_feather(tmp_path / "line.arrow")
    rows = risk(track(), disc(100), geometry=tmp_path / "line.arrow").individual_risk
    assert (rows.x.min(), rows.x.max()) == (1050, 3950)
