"""What `batch` and `screen` write."""

import csv
import datetime
import re

import openpyxl
import pandas as pd
import pytest

import railrisk
from railrisk.output.files import write_table
from railrisk.screening import result
from tests.screening.lines import frames, screened
from tests.screening.test_rules import SIX
from tests.support import (
    EXAMPLE,
    PROPANE_AT_PRIORS,
    assert_close,
    close,
    network_files,
    network_flags,
    refused,
    run,
)

HOSTILE = [
    "=1+1",
    "+A1",
    "@SUM(1)",
    "'=x",
    "<script>alert(1)</script>",
    "'; DROP TABLE x; --",
    "<r>&</r>",
    "$x_{$",
    "{=1}",
]
EXAMPLE_FLAGS = network_flags(*network_files(EXAMPLE))
READERS = {
    ".csv": pd.read_csv,
    ".parquet": pd.read_parquet,
    ".xlsx": lambda path: pd.read_excel(path, "Results"),
}


@pytest.mark.parametrize("ending", READERS)
def test_a_screening_in_each_format(tmp_path, model, ending):
    printed = run("screen", *EXAMPLE_FLAGS, "--out", tmp_path / f"out{ending}").stdout
    rows, expected = (
        READERS[ending](tmp_path / f"out{ending}"),
        railrisk.screen(*network_files(EXAMPLE)),
    )
    first = [
        "track",
        "position_m",
        "length_m",
        "direction",
        "substance",
        *SIX,
        "zone_complete",
        "trains_per_year",
    ]
    assert list(rows.columns) == [*first, *model.results, "model"]
    assert len(rows) == 2 * (180 * 4 + 43)
    assert rows.zone_complete.dtype == bool
    results = list(model.results)
    assert_close(rows[results], expected.rows[results], 1e-15 if ending == ".xlsx" else 0)
    assert f"{rows.release.sum():.3e}" in printed
    assert "190 points have an incomplete upstream zone" in printed  # 2 × 52 and 2 × 43


def test_the_workbook_starts_with_its_summary(tmp_path, model):
    run("screen", *EXAMPLE_FLAGS, "--out", tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["Summary", "Tracks", "Traffic", "Results"]
    lines = {row[0]: row for row in book["Summary"].values}
    assert lines["release"][5] == close(
        pd.read_excel(tmp_path / "out.xlsx", "Results").release.sum()
    )
    assert any(model.fingerprint in str(line) for line in lines)
    assert book["Results"].freeze_panes == "A2"


def test_a_result_too_long_for_a_sheet_is_refused_before_it_is_computed(tmp_path, monkeypatch):
    tables = frames([(0, 9_000_000, 80)])
    traffic = pd.concat(tables[2].assign(substance=number) for number in range(1, 7))
    paths = network_files(tmp_path)
    for path, table in zip(paths, (*tables[:2], traffic), strict=True):
        table.to_csv(path, index=False)
    monkeypatch.delattr(result, "expose")
    assert "1,080,000 rows" in refused(
        "screen", *network_flags(*paths), "--out", tmp_path / "out.xlsx"
    )


@pytest.mark.parametrize("ending", READERS)
def test_a_failure_while_writing_leaves_the_earlier_file_and_nothing_else(tmp_path, ending):
    def parts():
        yield pd.DataFrame({"a": [1.0]})
        raise OSError(28, "No space left on device")

    (tmp_path / f"out{ending}").write_text("earlier")
    with pytest.raises(railrisk.InputError, match="No space left"):
        write_table(tmp_path / f"out{ending}", parts())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_an_output_with_an_unknown_ending_or_an_inputs_name(tmp_path):
    (tmp_path / "p.csv").write_text("substance\npetrol\n")
    assert "ends in .csv or .xlsx" in refused(
        "batch", tmp_path / "p.csv", "--out", tmp_path / "p.xls"
    )
    assert "is also an input" in refused("batch", tmp_path / "p.csv", "--out", tmp_path / "p.csv")
    assert "ends in .html" in refused("screen", *EXAMPLE_FLAGS, "--report", tmp_path / "r.pdf")


def test_users_text_stays_text(tmp_path):
    speeds = pd.DataFrame({"track": HOSTILE, "from_m": 0, "to_m": 100, "speed_kmh": 80})
    _, switches, traffic = frames([], track="*")
    screening = railrisk.screen(speeds, switches, traffic)
    for ending in (".xlsx", ".csv"):
        screening.write(tmp_path / f"out{ending}")
    cells = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx")
        for row in sheet
        for cell in row
    ]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert set(HOSTILE) <= {cell.value for cell in cells}
    with (tmp_path / "out.csv").open() as file:
        assert not [row for row in csv.reader(file) if row[0].startswith(("=", "+", "@"))]
    assert set(railrisk.batch(tmp_path / "out.csv").track) == set(HOSTILE)
    screening.write_report(tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page


def test_the_report_is_self_contained_and_says_what_it_rests_on(tmp_path):
    words = ["--overlay", "mixed-trains", "--report", tmp_path / "r.html"]
    printed = run("screen", *EXAMPLE_FLAGS, *words).stdout
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert not re.search(r"https?:|<link|<script|src=|@import", page)
    assert page.count("<svg") == 2 + 2
    fingerprint = printed.split()[3]
    for text in (
        fingerprint,
        "fire_source.chlorine",
        "provisional",
        "never add",
        "SHA-256",
        "impact_speed",
    ):
        assert text in page


def test_a_report_on_no_traffic_at_all(tmp_path):
    screened([(0, 50, 80)], wagons_per_year=0).write_report(tmp_path / "r.html")
    assert "<b>0</b>releases a year" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_batch_passes_other_columns_through_in_order(tmp_path):
    (tmp_path / "p.csv").write_text(
        "id;km;Stoff;note;local_speed\n007;1.5;Propan;Bär;\n008;2;7;NA;40\n", "utf-8"
    )
    notices = run("batch", tmp_path / "p.csv", "--out", tmp_path / "out.csv").stderr
    assert "local_speed (1 of 2 rows)" in notices
    assert "Passed through: id, km, note." in notices
    header, *rows = csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert header[:6] == ["id", "km", "Stoff", "note", "local_speed", "release"]
    assert [row[:5] for row in rows] == [
        ["007", "1.5", "Propan", "Bär", ""],
        ["008", "2", "7", "NA", "40"],
    ]
    assert float(rows[0][5]) == close(PROPANE_AT_PRIORS, 1e-8)

    run("batch", tmp_path / "p.csv", "--out", tmp_path / "out.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values)[1][:3] == (
        "007",
        1.5,
        "Propan",
    )
    run(
        "batch",
        tmp_path / "out.xlsx",
        "--out",
        tmp_path / "again.parquet",
        "--set",
        "tank_factor.pressure=8",
    )
    again = pd.read_parquet(tmp_path / "again.parquet")
    assert list(again.columns) == header
    assert again.release[0] == close(PROPANE_AT_PRIORS / 2, 1e-8)


def test_batch_keeps_a_frames_index_and_types_and_leaves_it_alone(tmp_path):
    day = datetime.datetime(2026, 5, 1)
    columns = {
        "substance": [2, "Propan"],
        "model": "Zags",
        "day": day,
        "wagon_count": [{1: 0.95, 3: 0.05}, pd.NA],
    }
    points = pd.DataFrame(columns, index=["x", "x"])
    found = railrisk.batch(points)
    pd.testing.assert_frame_equal(found[list(columns)], points, check_exact=True)
    assert list(found.release) == close([PROPANE_AT_PRIORS] * 2, 1e-8)
    assert found.columns[-1] == "model_fingerprint"
    for ending, read in READERS.items():
        write_table(tmp_path / f"out{ending}", found)
        assert pd.Timestamp(read(tmp_path / f"out{ending}").day[0]) == day
    with pytest.raises(railrisk.InputError, match="'release' has the name of a result"):
        railrisk.batch(points.assign(release=1))


@pytest.mark.parametrize("ending", READERS)
def test_a_table_of_no_points_gives_a_header(tmp_path, ending):
    (tmp_path / "p.csv").write_text("substance,local_speed\n")
    run("batch", tmp_path / "p.csv", "--out", tmp_path / f"out{ending}")
    assert READERS[ending](tmp_path / f"out{ending}").shape == (0, 2 + 25 + 1)
