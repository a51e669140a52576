"""RIVM, Rekenmethode voor rangeerhandelingen spoorwegemplacementen (2021).

Tables 5-1 and 5-2 must give each cell of Tables 3-3 to 3-8 to its printed digits, ties rounded up.
"""

from decimal import ROUND_HALF_UP, Context, Decimal

import pandas as pd
import pytest

from railrisk import dutch
from tests.support import close

OTHERS = ["A", "B2", "B3", "D3", "D4"]
# Instantaneous for C3 and for the others, then continuous likewise.
PRINTED = {
    ("arrival_departure", "NCBG"): "1.0e-9 1.0e-10 1.5e-9 1.5e-10",
    ("arrival_departure", "ATB-EG"): "1.1e-10 1.1e-11 1.7e-10 1.7e-11",
    ("arrival_departure", "ATB-vv"): "3.3e-11 3.3e-12 5.0e-11 5.0e-12",
    ("arrival_departure", "ERTMS"): "3.3e-11 3.3e-12 5.0e-11 5.0e-12",
    ("shunting_interaction", "NCBG"): "4.2e-9 4.2e-10 6.4e-9 6.4e-10",
    ("shunting_interaction", "ATB-EG"): "4.2e-9 4.2e-10 6.4e-9 6.4e-10",
    ("shunting_interaction", "ERTMS"): "4.2e-9 4.2e-10 6.4e-9 6.4e-10",
    ("shunting_interaction", "ATB-vv"): "1.9e-9 1.9e-10 2.8e-9 2.8e-10",
    ("one_sided", None): "5.5e-9 - 8.3e-9 -",
    ("loco_change", None): "1.0e-10 1.0e-11 1.5e-10 1.5e-11",
    ("composing", None): "1.0e-10 1.0e-11 1.5e-10 1.5e-11",
    ("transfer", None): "4.24e-9 4.24e-10 6.36e-9 6.36e-10",
}


def yard(**columns):
    return dutch.yard(pd.DataFrame(columns)).rows


@pytest.mark.parametrize(("operation", "protection"), PRINTED)
def test_tables_3_3_to_3_8(operation, protection):
    rows = yard(
        operation=operation, protection=protection, category=["C3", *OTHERS], wagons_per_year=1
    )
    assert len(rows) == 12
    for row in rows.itertuples():
        cell = PRINTED[operation, protection].split()[
            2 * (row.release == "continuous") + (row.category != "C3")
        ]
        if cell == "-":
            assert row.status == "not applicable"
            assert pd.isna(row.releases_per_year)
        else:
            # Twelve digits first, so that a tie is not lost to the binary fraction.
            rounding = Context(len(Decimal(cell).as_tuple().digits), ROUND_HALF_UP)
            assert rounding.create_decimal(f"{row.releases_per_year:.11e}") == Decimal(cell)


def test_loco_changes_and_table_3_1():
    rows = yard(
        operation="kopmaken",
        category=["C3", "A", "B2", "D4"],
        containers_per_year=600,
        loco_changes=3,
    )
    assert list(rows.releases_per_year[1::2]) == close(
        [1.5e-10 * 900, 1.5e-11 * 900, 1.5e-11 * 600, 1.5e-11 * 600]
    )


def test_table_3_9():
    rows = yard(
        operation="overstand",
        category=["A", "B2", "B3", "C3", "D3", "D4"],
        wagons_per_year=[2000, 500, 10, 4000, 300, 100],
        hours=[6, 3, 1, 10, 10, 10],
        flammable_share=[None, None, None, None, None, 0.5],
        area_m2=30_000,
    ).set_index(["release", "category"])
    assert rows.releases_per_year["instantaneous", "C3"] == close(5e-7 * 4000 * 10 / 8760)
    assert rows.releases_per_year["instantaneous", "A"] == close(5e-7 * 2000 * 6 / 8760)
    for gas, wagons, hours in (("A", 2000, 6), ("B2", 500, 3)):
        assert rows.releases_per_year["bleve", gas] == close(
            3.1e-7 * 4350 * wagons * hours / 8760 * 600 / 30_000 * 0.1
        )
    assert list(rows.status["bleve"]) == ["computed"] * 2 + ["not applicable"] * 4
    assert list(rows.failure_barg["bleve"][:2]) == [19.5, 21.7]
    assert set(rows.status["continuous"]) == {"not applicable"}


def test_tables_3_10_and_3_11_and_the_periods():
    rows = yard(operation="omhalen", category=["A", "C3", "B3"], wagons_per_year=1)
    assert list((rows.direct_ignitions_per_year / rows.releases_per_year)[:4]) == close(
        [0.8, 0.5, 0.25, 0.25]
    )
    assert list((rows.delayed_ignitions_per_year / rows.releases_per_year)[:4]) == close(
        [0.2, 0.5, 0, 0]
    )
    assert (rows.tank_t.dropna().tolist(), rows.pool_m2.dropna().tolist()) == (
        [50, 50, 55, 55],
        [600, 300],
    )
    assert list(rows.hole_mm[1::2]) == [76.2] * 3
    assert list(rows.loc[0, ["day", "night", "weekend"]]) == close(
        [2.12e-10, 2.12e-10, 4.24e-10 * 2 / 7]
    )


def test_table_3_2():
    table = {
        "A": ["23", "239", "263"],
        "B2": ["26", "265", "268"],
        "C3": ["X323", "33", "338", "X333", "336"],
        "D4": ["66", "663", "668", "886", "X88", "X886"],
        "not covered": ["30", "323", "80"],
    }
    rows = dutch.classify(
        pd.DataFrame({"gevi": [n for numbers in table.values() for n in numbers]})
    ).rows
    assert list(rows.rail_category) == [name for name, numbers in table.items() for _ in numbers]
    rows = dutch.classify(
        pd.DataFrame({"gevi": [265, 336, 23, 886], "un": [1017, 1093, 1011, 1052]})
    ).rows
    assert list(rows.rail_category) == ["B3", "D3", "A", "D4"]
    assert list(rows.rail_example) == [
        "chlorine",
        "acrylonitrile",
        "butadiene",
        "hydrogen fluoride",
    ]
