"""Tables of points, tracks and traffic as people save them, through the one reader."""

import datetime

import openpyxl
import pandas as pd
import pytest

import railrisk
from bn.reading import files
from bn.reading.header import Field, Schema
from railrisk import InputError, RailriskWarning
from tests.support import assert_close, close, network_flags, refused, run, run_json

CLEAN = {
    "speeds": "track,from_m,to_m,speed_kmh\nZürich,0,1250.5,80\nZürich,1250.5,5650,100\n",
    "switches": "track,position_m\nZürich,300\nZürich,4100\n",
    "traffic": 'track,substance,wagons_per_year,wagon_count\n*,petrol,5650,"1=0.25,block=0.75"\n',
}


def write(folder, **changed):
    folder.mkdir(exist_ok=True)
    for name, content in {**CLEAN, **changed}.items():
        (folder / f"{name}.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
    return [folder / f"{name}.csv" for name in CLEAN]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.fixture(scope="module")
def same(tmp_path_factory):
    clean = railrisk.screen(*write(tmp_path_factory.mktemp("clean"))).rows
    return lambda *tables: pd.testing.assert_frame_equal(
        railrisk.screen(*tables).rows, clean, check_exact=True
    )


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize(("separator", "newline"), [(",", "\n"), (";", "\r\n"), ("\t", "\r")])
@pytest.mark.parametrize("declared", [False, True])
def test_encodings_separators_and_line_ends(tmp_path, same, encoding, separator, newline, declared):
    text = "sep=,\n" * declared + CLEAN["speeds"]
    same(
        *write(
            tmp_path, speeds=text.replace(",", separator).replace("\n", newline).encode(encoding)
        )
    )


@pytest.mark.parametrize(
    "changed",
    [
        {
            "speeds": "Speeds, 2026;;;\n\n Note ;SPEED_KMH; To [m];from_m;Track;;\nx;80 km/h;1250,5;0; Zürich ;;\n;;;;\n\n;100.0;5'650;1'250,5;Zu\u0308rich;;\n"
        },
        {
            "speeds": 'Gleis, von_m, bis_m, Geschwindigkeit (km/h)\n"Zürich" , 0, "1,250.5", 80\n# checked in May\nZürich, 1.2505 km, "5,650", 100'
        },
        {
            "speeds": "track;from_m;to_m;speed_kmh\nZürich;0;1.250,5;80\ntrack;from_m;to_m;speed_kmh\nZürich;1.250,5;5.650;100\n"
        },
        {
            "traffic": 'Gleis;Leitstoff;Wagen pro Jahr;Anzahl GG-Wagen\n*;Benzin;5’650;"1=0,25; Ganzzug=0,75"\n'
        },
        {
            "traffic": "track\tLS\twagons_per_year\twagon_count\tshare_up\tfactor\n*\tLS 1\t5.65E+03\t1=25%; block=75%\t50%\n"
        },
    ],
)
def test_titles_gaps_names_and_numbers(tmp_path, same, changed):
    same(*write(tmp_path, **changed))


def test_one_workbook_with_all_three_tables(tmp_path, same):
    book = workbook(
        tmp_path / "net.xlsx",
        Notes=[["track"], ["A line near the lake"]],
        Gleise=[
            ["Speeds"],
            [],
            [None, "track", "from_m", "to_m", "speed_kmh"],
            [None, "Zürich", 0, "1250,5", 80],
            [None, "Zürich", 1250.5, 5650, 100],
        ],
        switches=[["track", "position_m"], ["Zürich", 300], ["Zürich", 4100]],
        planned=[["track", "position_m"], ["Zürich", 700]],
        Verkehr=[
            ["track", "substance", "wagons_per_year", "wagon_count"],
            ["*", 1, 5650, "1=0.25,block=0.75"],
        ],
    )
    same(book, book, book)
    assert railrisk.screen(book, f"{book}#planned", book).tracks.switches[0] == 1


def test_two_sheets_that_fit_are_not_guessed_between(tmp_path):
    book = workbook(tmp_path / "p.xlsx", old=[["substance"], ["petrol"]], new=[["substance"], [7]])
    with pytest.raises(InputError, match=r"'old', 'new' each hold a points table.*p\.xlsx#old"):
        railrisk.batch(book)


def test_parquet_and_a_file_with_the_wrong_ending(tmp_path, same):
    paths = write(tmp_path)
    for path in paths:
        pd.read_csv(path).iloc[::-1].to_parquet(path)
    same(*paths)


def test_a_footer_is_passed_over_with_a_notice(tmp_path, same):
    with pytest.warns(RailriskWarning, match="row 5: taken as a note"):
        same(*write(tmp_path, switches=CLEAN["switches"] + "\nSource: the track plan\n"))


@pytest.mark.parametrize("row", ["Total,1250.5,6900.5,180", "Summe,,6'901,", "TOTAAL,,,180"])
def test_a_row_of_totals_is_no_track(tmp_path, same, row):
    with pytest.warns(RailriskWarning, match="row 4: taken as the sum"):
        same(*write(tmp_path, speeds=CLEAN["speeds"] + row))


def test_a_track_that_is_called_total_stays(tmp_path):
    with pytest.warns(RailriskWarning, match="row 4: is called 'Total' but is not the sum"):
        screening = railrisk.screen(*write(tmp_path, speeds=CLEAN["speeds"] + "Total,0,800,40"))
    assert screening.counts["length_km"] == 6.45


def test_arrow_files_are_read_like_parquet(tmp_path, same):
    paths = write(tmp_path)
    for path in paths:
        pd.read_csv(path).to_feather(path)
    same(*paths)


def test_german_names_and_typed_states_of_points(tmp_path):
    (tmp_path / "p.csv").write_text(
        "Stoff;Streckenfuehrung;EDT;Anzahl GG-Wagen;Geschwindigkeit_ESZ;Weichenabstand_VZ\n"
        "Chlor;Spurwechsel;ja;Ganzzug;60–80;> 3.5 km\n"
        "LS 7;crossover;JA;block;80 km/h;3'501\n"
        "7;spurwechsel;yes;ganzzug;80.0;3,6 km\n",
        encoding="cp1252",
    )
    inputs = {"track_layout": "crossover", "derailment_detector": "yes", "wagon_count": "block"}
    rates = railrisk.query("chlorine", inputs, local_speed="60-80", switch_distance=">3500")
    assert_close(railrisk.batch(tmp_path / "p.csv").release, [rates.total["release"]] * 3)


@pytest.mark.parametrize(("typed", "flag"), [("5.650", "comma"), ("5,650", "point")])
def test_a_number_with_two_readings_names_both_and_the_flag(tmp_path, typed, flag):
    words = network_flags(
        *write(
            tmp_path,
            speeds="track;from_m;to_m;speed_kmh\nZürich;0;5000;80\n",
            traffic=f"track;substance;wagons_per_year;wagon_count\n*;petrol;{typed};1\n",
        )
    )
    message = refused("screen", *words)
    assert (
        f"traffic.csv, row 2, column 'wagons_per_year': '{typed}' can be read as 5.65 or as 5650"
        in message
    )
    assert "--decimal" in message
    assert run_json("screen", *words, "--decimal", flag)["totals"]["petrol"][
        "train_km_per_year"
    ] == close(5650 * 5)


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        ("local_sped", "local_speed"),
        ("Streckenfürung", "track_layout"),
        ("speed", "local_speed"),
        ("local_speed (mph)", "local_speed"),
    ],
)
def test_a_header_that_nearly_matches_is_never_passed_through(header, meant):
    with pytest.raises(InputError, match=f"Did you mean '{meant}'"):
        railrisk.batch(pd.DataFrame({"substance": ["petrol"], header: [40]}))


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".parquet"])
def test_track_names_stay_text(tmp_path, ending):
    names = ["0081", "1e5", "81", "NA"]
    speeds = "track,from_m,to_m,speed_kmh\n" + "".join(f"{name},0,100,80\n" for name in names)
    paths = write(tmp_path, speeds=speeds, switches="track,position_m\n")
    run("screen", *network_flags(*paths), "--out", tmp_path / f"out{ending}")
    schema = Schema("Results", (Field("track", required=True), Field("direction", required=True)))
    assert files.read_table(tmp_path / f"out{ending}", schema).column("track").cells == names


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("speeds", ",80", ",-80", "row 2, column 'speed_kmh': found '-80'; expected at least 0"),
        ("speeds", ",80", ",0", "row 2, column 'speed_kmh': found '0'"),
        ("speeds", ",80", ",", "row 2, column 'speed_kmh': found a blank cell"),
        ("speeds", "5650", "inf", "row 3, column 'to_m': found 'inf'"),
        ("speeds", "5650", "1000", "row 3, column 'to_m': found '1000'; expected a position past"),
        ("speeds", "5650", "15000000", "the limit is 10,000 km"),
        (
            "speeds",
            "0,1250.5",
            "0,1300",
            "row 3, column 'from_m': the sections of 'Zürich' overlap",
        ),
        (
            "speeds",
            "0,1250.5",
            "0,1200",
            "leave a gap: this one starts at 1250.5 m, and the one in row 2",
        ),
        ("speeds", "0,1250.5", "0,1250,5", "row 2: has 5 cells, but the header has 4"),
        ("speeds", "from_m", "form_m", "Did you mean 'from_m'"),
        ("speeds", "speed_kmh", "v", "no column speed_kmh"),
        ("speeds", "\nZürich,0", '\n"Zürich,0', "row 2: cannot be split into cells"),
        (
            "switches",
            "4100",
            "5651",
            "row 3, column 'position_m': found 5651; the track 'Zürich' runs",
        ),
        ("switches", "Zürich,300", "Zurich,300", "not in the speeds table. Did you mean 'Zürich'?"),
        ("switches", "position_m", "position_m,Position [m]", "both give position_m"),
        (
            "traffic",
            "*",
            "Bern",
            "row 2, column 'track': the track 'Bern' is not in the speeds table",
        ),
        ("traffic", "5650", "NaN", "row 2, column 'wagons_per_year': found 'NaN'"),
        ("traffic", "0.75", "0.7", "row 2, column 'wagon_count': the weights sum to 0.95"),
        ("traffic", "petrol", "diesel", "row 2, column 'substance': found 'diesel'"),
        (
            "traffic",
            "\n*",
            "\n*,Benzin,1,1\n*",
            "row 3, column 'substance': petrol on '*' is also in row 2",
        ),
        ("traffic", "wagon_count\n", "wagon_count,share_up\n*,7,1,1,1.5\n", "expected at most 1"),
        ("traffic", "wagon_count\n", "wagon_count,max_speed_kmh\n*,7,1,1,140\n", "at most 120"),
        (
            "traffic",
            "wagon_count\n",
            "wagon_count,local_speed\n*,7,1,1,40\n",
            "the track fixes local_speed",
        ),
        ("traffic", "wagon_count\n", "wagon_count,share_down\n", "Did you mean 'share_up'"),
        ("traffic", CLEAN["traffic"], "", "is empty"),
        ("traffic", CLEAN["traffic"], "track,substance,wagons_per_year\n", "has no rows"),
    ],
)
def test_a_fault_is_named_and_leaves_the_earlier_output(tmp_path, name, old, new, fault):
    out = tmp_path / "out.csv"
    out.write_text("earlier")
    paths = write(tmp_path, **{name: CLEAN[name].replace(old, new, 1)})
    message = refused("screen", *network_flags(*paths), "--out", out)
    assert f"{name}.csv" in message
    assert fault in message
    assert out.read_text() == "earlier"


def test_the_faults_of_all_three_files_come_at_once(tmp_path):
    wrong = {"speeds": (",80", ",x"), "switches": ("300", "-1"), "traffic": ("petrol", "x")}
    paths = write(
        tmp_path, **{name: CLEAN[name].replace(*change) for name, change in wrong.items()}
    )
    with pytest.raises(InputError) as caught:
        railrisk.screen(*paths)
    assert [fault.place.file for fault in caught.value.faults] == list(map(str, paths))


def test_a_traffic_column_that_is_not_read_is_mentioned(tmp_path):
    paths = write(tmp_path, traffic="track,substance,wagons_per_year,HFO\n*,petrol,1,0.5\n")
    assert "not read: the column 'HFO'" in run("screen", *network_flags(*paths)).stderr


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (130, "from 0 to 120"),
        ("=40*2", "no stored value"),
        ("#N/A", "error value #N/A"),
        (datetime.date(2026, 1, 1), "the date"),
    ],
)
def test_a_wrong_cell_of_a_workbook_is_never_the_prior(tmp_path, cell, cause):
    book = workbook(
        tmp_path / "p.xlsx", P=[["substance", "local_speed"], ["petrol", 80], ["petrol", cell]]
    )
    with pytest.raises(
        InputError, match=f"sheet 'P', row 3, column 'local_speed', cell B3: .*{cause}"
    ):
        railrisk.batch(book)


@pytest.mark.parametrize("speed", [120.5, -1.0, float("inf")])
def test_a_wrong_number_in_a_frame(speed):
    with pytest.raises(InputError, match="row 2, column 'local_speed'"):
        railrisk.batch(pd.DataFrame({"substance": 1, "local_speed": [80.5, speed, None]}))


def test_files_past_a_limit_are_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 500 MB"):
        railrisk.batch(tmp_path / "huge.csv")
    (tmp_path / "long.csv").write_text("substance\n" + "1\n" * 5_001_000)
    with pytest.raises(InputError, match="limit of 5,000,000 rows"):
        railrisk.batch(tmp_path / "long.csv")
    speeds = "track,from_m,to_m,speed_kmh\n" + "".join(f"T{i},0,9999999,80\n" for i in range(200))
    with pytest.raises(InputError, match="40,000,000 rows, and the limit is 30,000,000"):
        railrisk.screen(*write(tmp_path, speeds=speeds, switches="track,position_m\n"))
