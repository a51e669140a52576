"""An ordinary workbook gives the same numbers as a clean one."""

import random
import re
import shutil
import subprocess
import zipfile

import pytest

import railrisk
from bn.tables.text import model_lines
from tests.books import HEADER_ROW, header, rows_with
from tests.support import POINT_P, run


@pytest.fixture
def same(model):
    def check(folder):
        found = railrisk.load_model(folder)
        assert list(model_lines(found.tables)) == list(model_lines(model.tables))
        assert found.query("petrol", POINT_P) == model.query("petrol", POINT_P)

    return check


def rewrite_xml(path, pattern, replacement):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = {name: re.sub(pattern, replacement, content) for name, content in parts.items()}
    assert changed != parts
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in changed.items():
            archive.writestr(name, content)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice (soffice) is not installed")
def test_saved_again_by_libreoffice_which_also_calculates_formulas(books, tmp_path, same):
    books.set("fire/burst", "yes", "=1/2", escalated_fire="yes")
    books.set("fire/burst", "yes", "=1-1", escalated_fire="no")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        tmp_path / "saved",
    ]
    subprocess.run([*command, *books.save().glob("*.xlsx")], check=True, capture_output=True)
    same(tmp_path / "saved")


def test_rows_and_columns_in_any_order(books, same):
    draw = random.Random(1)
    for sheet in books.sheets():
        head, *rows = [list(row) for row in sheet.iter_rows(min_row=HEADER_ROW, values_only=True)]
        draw.shuffle(rows)
        order = draw.sample(range(len(head)), len(head))
        for number, row in enumerate([head, *rows], start=HEADER_ROW):
            for column, old in enumerate(order, start=1):
                sheet.cell(number, column).value = row[old]
    same(books.save())


def test_titles_notes_and_empty_rows_around_and_inside_every_table(books, same):
    for sheet in books.sheets():
        below, beside = sheet.max_row + 1, sheet.max_column + 1
        sheet.cell(below, 1, "Checked against the report")
        sheet.cell(below + 2, 1, "Reviewed")
        sheet.cell(below + 2, 2, "in May")
        sheet.cell(HEADER_ROW, beside, "my remarks")
        sheet.cell(HEADER_ROW + 1, beside, "ask the operator")
        sheet.cell(HEADER_ROW + 1, beside + 2, 42)
        sheet.cell(HEADER_ROW + 1, beside + 3, "#REF!")
        for merged in list(sheet.merged_cells.ranges):
            sheet.unmerge_cells(str(merged))
        if below > HEADER_ROW + 2:
            sheet.insert_rows(HEADER_ROW + 2)
        sheet.insert_rows(1, 3)
        sheet.insert_cols(1, 2)
    same(books.save())


def test_a_column_of_sums_and_a_sheet_of_notes(books, same):
    books.add_column("collision/speed_shift", "Summe", 1)
    books.add_sheet("release/Tabelle1", [["try", 0.3]])
    same(books.save())
    assert "sheet 'Tabelle1' is not read" in run("tables", "check", books.folder).stderr


def test_merged_parent_labels(books, same):
    sheet = books.sheet("collision/collision")
    for state in ("yes", "no"):
        rows = rows_with(sheet, protection=state)
        sheet.merge_cells(start_row=rows[0], end_row=rows[-1], start_column=1, end_column=1)
    same(books.save())


def test_lock_files_beside_them(books, same):
    (books.folder / "~$release.xlsx").write_bytes(b"\x08analyst")
    (books.folder / ".~lock.release.xlsx#").write_text("analyst")
    same(books.folder)


def test_a_formula_with_a_stored_value(books, same):
    books.set("fire/wagons_nearby", "yes", "=1/4", track_layout="single")
    rewrite_xml(books.save() / "fire.xlsx", rb"<f>1/4</f><v ?/?>(</v>)?", b"<f>1/4</f><v>0.25</v>")
    same(books.folder)


def test_a_wrong_stored_sheet_size(books, same):
    rewrite_xml(books.folder / "release.xlsx", rb'<dimension ref="[^"]*"', b'<dimension ref="A1"')
    same(books.folder)


def test_numbers_typed_as_text(books, same):
    books.set("fire/wagons_nearby", "yes", "0,25", track_layout="single")
    books.set("fire/wagons_nearby", "yes", "25%", track_layout="multiple")
    books.set("derailment/defect_escalation", "defect", "1,6E-03", local_switches="0")
    books.set("collision/collision_type", "flank", " 1/3 ")
    same(books.save())


def test_states_held_as_numbers_are_labels_not_positions(books, same):
    # State 1 of wagon_count is its first, and state 3 would be past the end as a position.
    for sheet in books.sheets():
        for row in sheet.iter_rows(min_row=HEADER_ROW):
            for cell in row:
                if isinstance(cell.value, str) and cell.value.isdigit():
                    cell.value = int(cell.value)
    same(books.save())


def test_german_labels_and_stray_spaces(books, same):
    sheet = books.sheet("collision/layout_factor")
    books.set("collision/layout_factor", "track_layout", " Spurwechsel ", track_layout="crossover")
    sheet.cell(HEADER_ROW, header(sheet)["value"], "Value ")
    sheet.cell(HEADER_ROW, 1, "Streckenführung")
    same(books.save())


def test_a_sum_within_a_millionth_of_one_is_corrected_in_its_largest_entry_only(books):
    books.set("fire/intervention", "yes", 0.9999995)
    books.set("fire/intervention", "no", 1e-9)
    prior = railrisk.load_model(books.save()).query("petrol").inputs["intervention"]
    assert prior == {"yes": pytest.approx(1 - 1e-9, rel=1e-15, abs=0), "no": 1e-9}
