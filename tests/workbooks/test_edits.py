"""What an analyst changes in Excel alone reaches the queries and the database."""

import itertools
import shutil

import pytest

import railrisk
from tests.books import Books
from tests.support import PETROL_PRIMARY_AT_P, PETROL_SECONDARY_AT_P, POINT_P, close, refused, run

SPEEDS = ["0-40", "40-60", "60-80", "80-100", "100-120", "none"]


@pytest.fixture
def books(small_tables, tmp_path):
    return Books(shutil.copytree(small_tables, tmp_path / "tables"))


def answers(books, substance="petrol", **changed):
    """The rates at point P from the workbooks, the database's factors and its stored row."""
    model = railrisk.load_model(books.save())
    database = railrisk.build(books.folder.parent / "db", model=model, substances=[substance])
    shutil.rmtree(books.folder)
    rates = model.query(substance, {**POINT_P, **changed})
    assert database.model().fingerprint == model.fingerprint
    return (
        rates,
        database.query(substance, rates.inputs),
        database.row(substance, rates.combination),
    )


def test_change_a_number(books):
    books.set("fire/burst", "yes", 0.75, escalated_fire="yes")
    for rates in answers(books):
        assert rates.primary["release"] == close(PETROL_PRIMARY_AT_P, 1e-8)
        assert rates.secondary["release"] == close(1.5 * PETROL_SECONDARY_AT_P, 1e-8)


def test_add_a_state_to_an_input(books):
    books.add_obstacle_state("wall", order=3, factor=2)
    for rates in answers(books, obstacle="wall"):
        assert rates.total["release"] == close(
            2 * (PETROL_PRIMARY_AT_P + PETROL_SECONDARY_AT_P), 1e-8
        )
    counts = railrisk.open_database(books.folder.parent / "db").sql(
        "SELECT count(*) AS n FROM lookup WHERE obstacle = 'wall'"
    )
    assert counts.n[0] == 82_944 / 2


def test_replace_a_rule_by_a_full_table(books):
    # Derailments only, 1e-9 of them, at 60-80 km/h, whatever happens upstream.
    rows = [[a, b, 0, 0, 1e-9, 0, 0, 1 - 1e-9] for a, b in itertools.product(SPEEDS, SPEEDS)]
    books.add_sheet(
        "derailment/derailment", [["direct_escalation", "upstream_escalation", *SPEEDS], *rows]
    )
    books.set("collision/Parameters", "value", 0, parameter="collision_rate")
    fittings, wall_or_end = 0.04 * 0.2 + 0.5 * 0.8, 0.4 * 0.2 + 0.5 * 0.8
    by_hand = 1e-9 * 0.5 * (0.19 * (fittings + wall_or_end) / 2 + 0.04 * wall_or_end)
    for rates in answers(books):
        assert rates.primary["release"] == close(by_hand)


def test_add_an_input_as_a_parent_of_a_table(books):
    books.add_row(
        "fire/Nodes", node="tunnel", role="input", order=15, network="secondary", rule="table"
    )
    books.add_row("fire/States", node="tunnel", state="no", order=1)
    books.add_row("fire/States", node="tunnel", state="yes", order=2)
    books.add_sheet("fire/tunnel", [["no", "yes"], [0.9, 0.1]])
    books.set("fire/Nodes", "parents", "escalated_fire, tunnel", node="burst")
    del books.book("fire")["burst"]
    rows = [["yes", "no", 0.5, 0.5], ["yes", "yes", 1, 0], ["no", "no", 0, 1], ["no", "yes", 0, 1]]
    books.add_sheet("fire/burst", [["escalated_fire", "tunnel", "yes", "no"], *rows])
    for rates in answers(books, tunnel="yes"):
        assert rates.secondary["release"] == close(2 * PETROL_SECONDARY_AT_P, 1e-8)


def test_add_a_substance(books):
    for sheet in books.sheets():
        for row in [[cell.value for cell in row] for row in sheet if row[0].value == "petrol"]:
            sheet.append(["ethanol", 11] if sheet.title == "Substances" else ["ethanol", *row[1:]])
    books.set(
        "release/release_factor", "continuous", 0, substance="ethanol", container="tank_wagon"
    )
    expected = railrisk.query("petrol", POINT_P).primary["instantaneous_40_60"]
    for rates in answers(books, "ethanol"):
        assert rates.primary["instantaneous_40_60"] == close(expected)
        assert rates.primary["continuous_0_10"] == 0


def test_a_rule_written_out_as_a_full_table_gives_the_same_rates(tmp_path):
    run("tables", "copy", tmp_path, "--full-table", "damage", "--full-table", "derailment")
    rates = railrisk.load_model(tmp_path).query("petrol", POINT_P)
    assert rates.primary["release"] == close(PETROL_PRIMARY_AT_P, 1e-8)
    assert "'damage' replaces its rule" in run("tables", "check", tmp_path).stdout
    for setting in ("tank_factor.pressure=10", "derailment_factor=1e-6"):
        assert "would have no effect" in refused(
            "query", "petrol", "--tables", tmp_path, "--set", setting
        )
