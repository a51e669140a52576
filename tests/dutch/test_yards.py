import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import railrisk
from railrisk import dutch
from tests.support import EXAMPLE, close, run_json

YARD, LOCATIONS = EXAMPLE / "dutch" / "yard.csv", EXAMPLE / "dutch" / "yard_locations.csv"
TRANSFER = pd.DataFrame({"operation": "transfer", "category": ["C3", "A"], "wagons_per_year": 1})


def by_location(result):
    return result.tables["locations"].set_index("location").releases_per_year.to_dict()


def test_arrivals_go_to_the_sides_by_flow_and_then_to_their_switches():
    found = by_location(dutch.yard(YARD, LOCATIONS))
    arrivals = 5.5e-7 * 0.3 / 20 * 2 * (6400 * 0.01 + 2000 * 0.001)
    assert list(found.values())[:3] == close([0.35 * arrivals, 0.35 * arrivals, 0.3 * arrivals])


@given(st.lists(st.floats(0.01, 1), min_size=1, max_size=6))
def test_spreading_keeps_the_total(weights):
    places = pd.DataFrame(
        {"location": range(len(weights)), "share": [w / sum(weights) for w in weights]}
    )
    assert sum(by_location(dutch.yard(TRANSFER, places)).values()) == close(1.06e-8 + 1.06e-9)


def test_the_most_specific_locations_win():
    places = pd.DataFrame(
        {
            "location": list("xyz"),
            "operation": [None, "omhalen", "omhalen"],
            "category": [None, None, "A"],
        }
    )
    assert by_location(dutch.yard(TRANSFER, places)) == close({"y": 1.06e-8, "z": 1.06e-9})
    assert by_location(dutch.yard(TRANSFER.assign(location=["own", None]), places)) == close(
        {"own": 1.06e-8, "z": 1.06e-9}
    )


def test_a_workbook_brings_its_locations(tmp_path):
    with pd.ExcelWriter(tmp_path / "yard.xlsx") as book:
        pd.read_csv(LOCATIONS).to_excel(book, sheet_name="Locations", index=False)
        pd.read_csv(YARD).to_excel(book, sheet_name="Blad1", index=False)
    assert (
        run_json("dutch", "yard", tmp_path / "yard.xlsx")["rows"]
        == dutch.yard(YARD, LOCATIONS).to_dict()["rows"]
    )


def test_gas_that_stands_alone_has_no_fire_bleve():
    standing = TRANSFER.assign(operation="standing", hours=5)
    for table in (
        standing[1:],
        standing.assign(beside_liquids=["no", None]),
        standing.assign(beside_liquids=[None, "no"]),
    ):
        rows = dutch.yard(table).rows
        assert set(rows.status[rows.release == "bleve"]) == {"not applicable"}


def test_humping_and_unmapped_goods_are_not_covered():
    result = dutch.yard(
        TRANSFER.assign(operation=["heuvelen", "transfer"], category=["C3", "mineral_oil"])
    )
    assert result.summary == {"total": None, "not_covered": ["C3", "mineral_oil"]}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"operation": "arrival_departure"}, "column 'protection': is needed"),
        ({"operation": "arrival_departure", "protection": "ATB-NG"}, "that the method covers"),
        ({"operation": "standing"}, "column 'hours': is needed"),
        ({"operation": "standing", "hours": 2}, "row 2, column 'area_m2': is needed"),
        ({"operation": "standing", "hours": 2, "area_m2": 3}, "smaller than the pool"),
        ({"operation": "fire_bleve"}, "follows from"),
        ({"category": "E5"}, "not covered"),
        ({"category": "A"}, "repeats row 1"),
    ],
)
def test_faults_in_the_operations(columns, message):
    with pytest.raises(railrisk.InputError, match=message):
        dutch.yard(TRANSFER.assign(**columns))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"share": [0.5, 0.4]}, "adds up to 0.9"),
        ({"share": [1, None]}, "for all or for none"),
        ({"side": ["west", None]}, "have a side"),
        ({"side": ["west", "West"], "side_share": [1, 0.5]}, "differs within"),
        ({"operation": "standing"}, "no place for transfer"),
        ({"location": "x"}, "repeats row 1"),
    ],
)
def test_faults_in_the_locations(columns, message):
    with pytest.raises(railrisk.InputError, match=message):
        dutch.yard(TRANSFER, pd.DataFrame({"location": ["x", "y"]}).assign(**columns))
