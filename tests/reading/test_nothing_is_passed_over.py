"""Ways in which a table could be taken for less, or other, than it says."""

import html

import pandas as pd
import pytest

import railrisk
from railrisk import InputError, RailriskWarning
from tests.reading.test_tables import CLEAN, workbook, write
from tests.support import assert_close, network_flags, refused, run


def rows_of(folder, **changed):
    return railrisk.screen(*write(folder, **changed)).rows


@pytest.mark.parametrize(
    "switches",
    [
        "Zürich,300\nZürich,4100\ntrack,position_m\n",
        "Zürich,300\ntrack,position_m\nZürich,4100\n",
        "Zürich,300\ntrack,position_m\n",
    ],
)
def test_data_above_the_header(tmp_path, switches):
    with pytest.raises(InputError, match="row 1: looks like data, but stands above the header"):
        rows_of(tmp_path, switches=switches)


def test_a_title_in_two_cells_is_still_a_title(tmp_path):
    clean = rows_of(tmp_path)
    labelled = "Year:,2024\nMade by,the planners\n" + CLEAN["switches"]
    pd.testing.assert_frame_equal(rows_of(tmp_path, switches=labelled), clean, check_exact=True)
    with pytest.warns(RailriskWarning, match="row 1: taken as a title"):
        found = rows_of(tmp_path, switches="Year,2024\n" + CLEAN["switches"])
    pd.testing.assert_frame_equal(found, clean, check_exact=True)


def test_kilometres_under_a_header_that_says_so(tmp_path):
    speeds = "track;von [km];to_km;speed\nZürich;0;1,2505;80\nZürich;1250,5 m;5,65 km;100\n"
    paths = write(tmp_path / "km", speeds=speeds)
    rows = [["track", "Position (km)"], ["Zürich", 0.3], ["Zürich", 4.1]]
    paths[1] = workbook(tmp_path / "switches.xlsx", switches=rows)
    pd.testing.assert_frame_equal(railrisk.screen(*paths).rows, rows_of(tmp_path), check_exact=True)


def test_a_decimal_mark_from_another_column_is_mentioned(tmp_path):
    traffic = "track;substance;wagons_per_year;factor\n*;petrol;5.000;1.0\n"
    with pytest.warns(RailriskWarning, match="'wagons_per_year': '5.000' is read as 5,"):
        rows_of(tmp_path, traffic=traffic)


def test_an_input_in_the_index_of_a_frame():
    points = pd.DataFrame({"substance": "petrol", "local_speed": [40, 120]})
    found = railrisk.batch(points.set_index("local_speed"))["release"]
    assert_close(found, [railrisk.query(1, local_speed=v).total["release"] for v in (40, 120)])
    assert list(found.index) == [40, 120]


@pytest.mark.parametrize(
    ("column", "message"),
    [("speed_local", "Did you mean 'local_speed'"), ("combination", "would get the priors")],
)
def test_a_column_that_would_leave_the_priors_in_place(column, message):
    with pytest.raises(InputError, match=message):
        railrisk.batch(pd.DataFrame({"substance": ["petrol"], column: [40]}))


def test_a_second_file_for_one_flag(tmp_path):
    paths = write(tmp_path)
    message = refused("screen", *network_flags(*paths), f"--traffic={paths[2]}")
    assert "--traffic: is given twice" in message
    assert "--db: is given twice" in refused("export", "csv", "--db", "a", "--db", "b")


def test_earlier_results_are_not_said_to_pass_through(tmp_path):
    railrisk.batch(pd.DataFrame({"id": ["a"], "substance": [1]})).to_parquet(tmp_path / "a.parquet")
    assert (
        "Passed through: id."
        in run("batch", tmp_path / "a.parquet", "--out", tmp_path / "b.csv").stderr
    )


def test_a_roman_numeral_and_a_un_number(model):
    assert [model.substance_name(f"toxic gas {n}") for n in ("I", "II")] == [
        "toxic_gas_1",
        "toxic_gas_2",
    ]
    assert "Did you mean" not in refused("query", "1017")


def test_what_was_not_read_stands_in_the_report(tmp_path):
    paths = write(
        tmp_path,
        speeds="track,from_m,to_m,speed_kmh,protection\nZürich,0,5650,80,no\n",
        switches=CLEAN["switches"] + "\nZürich 1500\n",
    )
    printed = run("screen", *network_flags(*paths), "--report", tmp_path / "r.html").stderr
    for text in (printed, html.unescape((tmp_path / "r.html").read_text("utf-8"))):
        assert "not read: the column 'protection'; it belongs in the traffic" in text
        assert "row 5: taken as a note" in text


def sections(tmp_path, *rows):
    (tmp_path / "s.csv").write_text("\n".join(["section,category,wagons_per_year", *rows]))
    return railrisk.dutch.rail(tmp_path / "s.csv", track_type="A").rows.section.tolist()


@pytest.mark.parametrize("label", ["Total", "Total 2026", "Zwischensumme"])
def test_a_total_that_repeats_a_label_of_its_rows(tmp_path, label):
    with pytest.warns(RailriskWarning, match="row 4: taken as the sum"):
        assert sections(tmp_path, "a,GF3,100", "b,GF3,200", f"{label},GF3,300") == ["a", "b"]


@pytest.mark.parametrize(
    ("rows", "number"),
    [
        (["Total,GF3,300", "a,GF3,100", "b,GF3,200"], 2),
        (["a,GF3,100", "b,GF3,200", "Subtotal,GF3,300", "c,GF3,5"], 4),
        (["a,GF3,100", "b,GF3,200", ",GF3,300"], 4),
    ],
)
def test_other_sums_are_mentioned(tmp_path, rows, number):
    with pytest.warns(RailriskWarning, match=f"row {number}: looks like a sum"):
        assert len(sections(tmp_path, *rows)) == len(rows)


def test_a_name_that_holds_the_word_total_is_data(tmp_path):
    assert sections(tmp_path, "a,GF3,1", "b,GF3,2", "Total siding,GF3,7")[-1] == "Total siding"


@pytest.mark.parametrize(
    "switches",
    [
        "Projekt,4711\nStand,2026\n\n" + CLEAN["switches"],
        CLEAN["switches"] + "Total,4400\nfrom the track plan\n",
        CLEAN["switches"] + "\nSource:,SBB\n",
        CLEAN["switches"] + "Source: SBB 2026\n",
    ],
)
def test_titles_and_notes_as_people_write_them(tmp_path, switches):
    clean = rows_of(tmp_path)
    with pytest.warns(RailriskWarning, match="not as data"):
        pd.testing.assert_frame_equal(rows_of(tmp_path, switches=switches), clean, check_exact=True)
