"""A wrong workbook gets an error with the file, the sheet, the cell and the cause."""

import datetime
import zipfile

import pytest

import railrisk
from tests.books import HEADER_ROW, header
from tests.support import refused
from tests.workbooks.test_as_people_save_them import rewrite_xml


def message(books):
    return refused("tables", "check", "--tables", books.save())


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("=1/2", "found a formula with no stored value"),
        ("#REF!", "found Excel's error value #REF!"),
        (None, "found a blank cell"),
        ("NaN", "found 'NaN'"),
        (-0.5, "found '-0.5'; expected a probability"),
        (True, "found 'True'"),
        ("1,000", "'1,000' can be read as 1 or as 1000"),
        (datetime.date(2026, 5, 1), "found the date"),
    ],
)
def test_a_cell_with_no_usable_number_is_never_zero(books, value, cause):
    cell = books.set("fire/burst", "yes", value, escalated_fire="yes")
    assert f"fire.xlsx, sheet 'burst', cell {cell}: {cause}" in message(books)


def test_a_formula_whose_stored_zero_is_a_placeholder(books):
    books.set("fire/burst", "yes", "=1/2", escalated_fire="yes")
    rewrite_xml(books.save() / "fire.xlsx", rb"<f>1/2</f><v ?/?>(</v>)?", b"<f>1/2</f><v>0</v>")
    assert "no stored value" in refused("tables", "check", books.folder)


def test_a_row_label_that_excel_made_a_date(books):
    keys = {"release_rate": "instantaneous", "released_quantity": "10-20"}
    cell = books.set(
        "release/release_class", "released_quantity", datetime.date(2020, 10, 1), **keys
    )
    assert f"cell {cell}: found the date '2020-10-01" in message(books)
    assert "format the cell as text" in message(books)


def test_a_column_label_that_excel_made_a_date(books):
    sheet = books.sheet("release/released_quantity")
    cell = sheet.cell(HEADER_ROW, header(sheet)["10-20"], datetime.date(2020, 10, 1))
    cell.number_format = "mmm-yy"
    assert f"cell {cell.coordinate}: found the date" in message(books)


def test_a_state_that_excel_made_a_date(books):
    date = datetime.date(2020, 10, 1)
    cell = books.set("release/States", "state", date, node="released_quantity", state="10-20")
    assert f"sheet 'States', cell {cell}: found the date" in message(books)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ((0.995, 1e-9), "cell A6:B6: the row of intervention sums to 0.995000001"),
        ((-0.5, 1.5), "cell B6: found '1.5'"),
        ((0.75, 0.250002), "sums to 1.000002"),
        (("rest", "rest"), "rest more than once"),
    ],
)
def test_a_row_that_is_no_distribution(books, row, cause):
    books.set("fire/intervention", "yes", row[0])
    books.set("fire/intervention", "no", row[1])
    assert cause in message(books)


def test_a_missing_parent_combination(books):
    books.delete_row("collision/collision", protection="no", relative_speed="40-60")
    assert "the row for protection = no, relative_speed = 40-60 is missing" in message(books)


def test_a_doubled_parent_combination(books):
    books.add_row("fire/burst", escalated_fire="ja", yes=0.4, no=0.6)
    assert "row 8: the row for escalated_fire = yes is there twice; the first is row 6" in message(
        books
    )


def test_a_row_for_an_unknown_state(books):
    books.add_row("release/obstacle_factor", obstacle="wall", value=2)
    assert "cell A8: found 'wall'; expected a state of obstacle: no, yes" in message(books)


def test_a_column_for_an_unknown_state(books):
    books.add_column("release/obstacle", "wall", 0)
    assert "cell C5: found 'wall'; expected a state of obstacle" in message(books)


def test_a_new_state_that_the_other_sheets_lack(books):
    books.add_row("release/States", node="obstacle", state="wall", order=3)
    text = message(books)
    assert "sheet 'obstacle', row 5: no column 'wall'" in text
    assert "sheet 'obstacle_factor': the row for obstacle = wall is missing" in text


def test_a_column_for_a_node_that_is_no_parent(books):
    books.add_column("fire/burst", "container", "tank_wagon")
    assert "'container' is not a parent or key of burst" in message(books)


@pytest.mark.parametrize(
    ("path", "column", "value", "keys", "cause"),
    [
        (
            "fire/Nodes",
            "parents",
            "escalated_fir",
            {"node": "burst"},
            "Did you mean 'escalated_fire'",
        ),
        ("fire/Nodes", "parents", "burst", {"node": "wagons_nearby"}, "the parents form a cycle"),
        ("fire/Nodes", "parents", "obstacle", {"node": "burst"}, "its parent obstacle is not"),
        ("fire/Nodes", "rule", "magic", {"node": "burst"}, "found the rule 'magic'"),
        ("fire/Nodes", "node", "x'; DROP", {"node": "burst"}, "expected a name made of"),
        ("fire/Nodes", "order", 1, {"node": "intervention"}, "shares order 1"),
        ("release/Nodes", "parents", "overturning", {"node": "damage"}, "the rule damage takes"),
        ("fire/States", "German", "ja", {"node": "burst", "state": "no"}, "already a name of yes"),
        ("derailment/States", "at most", 70, {"node": "local_speed", "state": "40-60"}, "overlap"),
        ("substances/tank", "value", "presure", {"substance": "propane"}, "pressure, standard"),
        ("substances/quantity_table", "value", "x", {"substance": "propane"}, "chlorine, default"),
        ("substances/fire_source", "value", "petrl", {"substance": "propane"}, "mean 'petrol'"),
        ("release/tank_factor", "value", 0, {"tank": "best"}, "a number above 0"),
        ("release/impact_speed", "value", 130, {"overturning": ">100"}, "covers 10 to 120"),
        ("release/Parameters", "value", 5, {}, "push the table of damage past 1"),
        ("release/Parameters", "value", 1e308, {}, "push the table of damage past 1"),
    ],
)
def test_a_wrong_structure_or_factor(books, path, column, value, keys, cause):
    books.set(path, column, value, **keys)
    text = message(books)
    assert cause in text
    assert ".xlsx, sheet" in text


@pytest.mark.parametrize("path", ["release/damge", "release/Beschädigung", "train/damage"])
def test_a_full_table_that_would_go_unread(books, path):
    books.add_sheet(path, [["overturning", "none"]])
    assert "name it 'damage' in release.xlsx" in message(books)


def test_the_faults_of_all_workbooks_come_at_once(books):
    books.set("fire/burst", "yes", None, escalated_fire="yes")
    books.set("collision/protection", "yes", 0.6)
    books.delete_row("release/tank_factor", tank="best")
    books.delete_row("train/wagon_count", substance="chlorine")
    del books.book("derailment")["braking"]
    with pytest.raises(railrisk.InputError) as caught:
        railrisk.load_model(books.save())
    assert {fault.place.sheet for fault in caught.value.faults} == {
        "burst",
        "protection",
        "wagon_count",
        "",
    }


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "is not a readable .xlsx"),
        (b"node,state\n", "is not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "is an old .xls file or has a password"),
    ],
)
def test_a_file_that_is_no_workbook(books, content, cause):
    (books.folder / "fire.xlsx").unlink()
    if content is not None:
        (books.folder / "fire.xlsx").write_bytes(content)
    assert f"fire.xlsx: {cause}" in message(books)


def test_a_newer_format(books):
    (row,) = (row for row in books.sheet("fire/About") if row[0].value == "format version")
    row[1].value = 2
    assert "has format version '2'" in message(books)


def test_a_workbook_that_unpacks_past_the_limit(books):
    with zipfile.ZipFile(books.folder / "fire.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/filler.xml", bytes(60_000_000))
    assert "unpacks to 60 MB; the limit is 50 MB" in message(books)


def test_a_table_past_the_limit(books):
    parents = (
        "upstream_speed, local_speed, switch_distance, damage, derailment, collision, overriding"
    )
    books.set("release/Nodes", "parents", parents, node="release_rate")
    assert "the limit is 200,000" in message(books)


@pytest.mark.parametrize("value", [None, "10 (was 4)"])
def test_a_bad_number_in_a_table_that_names_its_own_rows(books, value):
    cell = books.set("release/tank_factor", "value", value, tank="pressure")
    with pytest.raises(railrisk.InputError, match=f"sheet 'tank_factor', cell {cell}: found"):
        railrisk.load_model(books.save())


def test_a_parameter_below_an_empty_row_is_no_note(books):
    sheet = books.sheet("release/Parameters")
    sheet.append([])
    sheet.append(["damage_corection", 2])
    with pytest.raises(railrisk.InputError, match="Did you mean 'damage_correction'"):
        railrisk.load_model(books.save())


def test_the_copy_of_a_sheet_is_mentioned(books):
    books.book("fire").copy_worksheet(books.sheet("fire/burst")).title = "burst (2)"
    with pytest.warns(railrisk.RailriskWarning, match=r"'burst \(2\)' is a copy and is not read"):
        railrisk.load_model(books.save())
