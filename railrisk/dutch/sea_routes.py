"""Module III, chapter 6: releases on sea routes, as base frequencies × passages."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from bn.reading.cells import shown
from bn.reading.files import TableSource
from bn.reading.labels import Vocabulary
from railrisk.dutch.categories import MODULE3, NO_CATEGORY, Cargo, read_mapping
from railrisk.dutch.figures import COMPUTED, NOT_COVERED, Row, figures, first_row, source_of
from railrisk.dutch.records import need, number, parsed, read_records, wrong
from railrisk.dutch.result import Result, frame_of, notes_of, summary_of, totals_of
from railrisk.dutch.sea_base import (
    INLAND_INLAND,
    INLAND_SHIPS,
    MASS_CLASS,
    SEA_INLAND,
    SEA_SEA,
    SEGMENT,
    BaseFrequencies,
    matching,
    read_base,
    sea_ships,
    whole_class,
)
from railrisk.dutch.through import scenarios_for

FREQUENCY = "releases_per_year"
MAX_MASS_T = 1e6
MAX_RESULT_ROWS = 1_000_000
EVERY_SEGMENT = "*"


def _ship_type(cell: object) -> str:
    ships = sea_ships()[0]
    every = Vocabulary.of("a ship type that Module III covers", ships.names + INLAND_SHIPS.names)
    return ships.find(cell) or INLAND_SHIPS.find(cell) or every.get(cell)


def _mass_class(row: Row) -> int | None:
    """None for a ship that is too light for the table."""
    data = figures("module3")["sea"]["mass_classes"]
    if row["mass_t"] is None:
        need(row, "mass_class", why="for a sea ship with no mass_t")
        return whole_class(row) if row["mass_class"] >= data["rows"][0]["class"] else None
    found = first_row(data["rows"], "mass_t", row["mass_t"])
    number = found["class"] if found and row["mass_t"] >= data["from_t"] else None
    if number and row["mass_class"] not in (None, number):
        raise wrong("mass_class", f"found {row['mass_class']:g}, but mass_t is in class {number}")
    return number


def _uncovered(cargo: Cargo, ship: str) -> str:
    if not cargo.categories:
        return NO_CATEGORY
    if len(cargo.categories) > 1:
        return "Chapter 6 has no rule for a combination; give each category a row of its own."
    if ship in INLAND_SHIPS.names:
        needed = figures("module3")["waterway"]["ships"]["types"].get(_category(cargo, ship))
        fits = needed == ship or (needed, ship) == ("double_hull", "single_hull")
        return "" if fits else f"Table 5.1 does not put this category on a {ship}."
    if _category(cargo, ship) not in sea_ships()[1][ship]["categories"]:
        return f"Table 6.1 does not put this category on the ship type {ship}."
    return ""


def _category(cargo: Cargo, ship: str) -> str:
    """Sea ships have LNG under its own category, and inland ships under the one it counts as."""
    if cargo.category == "LNG" and ship not in INLAND_SHIPS.names:
        return "GF0"
    return str(figures("module3")["categories"]["computed_as"].get(cargo.category, cargo.category))


def _scenarios(collision: str, ship: str, category: str) -> list[Row]:
    data = figures("module3")
    if collision == SEA_SEA:
        return list(data["sea"]["scenarios"]["rows"])
    if ship == "single_hull":
        note = "Module III describes no outflow for a single hull."
        return [{"scenario": name, "note": note} for name in ("large", "small")]
    if collision == SEA_INLAND:
        return scenarios_for(data["sea"]["inland_scenarios"], category)
    return scenarios_for(data["waterway"]["scenarios"], category)


def _size(ship: str, mass_class: int | None) -> Row:
    if mass_class is None:
        return dict.fromkeys(("mass_class", "representative_t", "size", "tank_t"))
    classes = figures("module3")["sea"]["mass_classes"]["rows"]
    size = first_row(sea_ships()[1][ship]["sizes"], "mass_class", mass_class) or {}
    mass = next(row["representative_t"] for row in classes if row["class"] == mass_class)
    return {
        "mass_class": mass_class,
        "representative_t": mass,
        "size": size["size"],
        "tank_t": size["tank_t"],
    }


def _rows(row: Row, segment: str, base: BaseFrequencies) -> Iterator[Row]:
    ship, cargo = row["ship_type"], row["category"]
    inland = ship in INLAND_SHIPS.names
    mass_class = None if inland else _mass_class(row)
    for collision in (INLAND_INLAND, SEA_INLAND) if inland else (SEA_SEA,):
        result = {
            "segment": segment,
            "category": _category(cargo, ship),
            "ship_type": ship,
            **_size(ship, mass_class),
            "ships_per_year": row["ships_per_year"],
            "collision": collision,
        }
        rates = base.rates.get((segment, collision, ship, mass_class))
        why = _uncovered(cargo, ship)
        if not why and not inland and mass_class is None:
            why = "The ship is lighter than the first mass class of Table 6.2."
        if why or rates is None:
            missing = f"The base table has no {collision} frequency for this {ship} here."
            yield result | {"scenario": "", "status": NOT_COVERED, "note": why or missing}
            continue
        for scenario in _scenarios(collision, ship, result["category"]):
            rate = rates[scenario["scenario"]]
            computed = {"base_frequency": rate, FREQUENCY: rate * row["ships_per_year"]}
            yield result | {"scenario": ""} | computed | scenario | {"status": COMPUTED}


def sea(
    traffic: TableSource,
    base: TableSource,
    *,
    mapping: TableSource | None = None,
    decimal: str | None = None,
) -> Result:
    """Module III's releases a year on a sea route, from the user's base frequencies."""
    joined, frequencies = read_mapping(mapping), read_base(base, decimal)
    entries = (
        SEGMENT,
        parsed("ship_type", _ship_type, "scheepstype", required=True),
        joined.entry(MODULE3),
        number("ships_per_year", "schepen per jaar", "transports_per_year", required=True),
        MASS_CLASS,
        number("mass_t", "massa_t", maximum=MAX_MASS_T, positive=True, confusable=("mass",)),
    )
    records = read_records(traffic, "traffic", entries, decimal)
    keys = ("segment", "ship_type", "category", "mass_class", "mass_t")
    records.refuse_doubles(keys, "give one row with their sum")
    known = {inland: frequencies.segments(inland) for inland in (False, True)}

    @cache
    def segments_of(name: str, inland: bool) -> list[str]:
        if name == EVERY_SEGMENT:
            return known[inland] or known[not inland]
        found = matching(name, known[inland])
        if len(found) > 1:
            raise wrong("segment", f"{shown(name)} may be {' or '.join(map(shown, found[:5]))}")
        if not found and not matching(name, known[not inland]):
            raise wrong("segment", f"{shown(name)} is not covered: the base table lacks it")
        return found or [name]

    def kind(row: Row) -> tuple[object, ...]:
        inland = row["ship_type"] in INLAND_SHIPS.names
        return row["ship_type"], row["category"], None if inland else _mass_class(row)

    places = records.each(lambda r: segments_of(r["segment"], r["ship_type"] in INLAND_SHIPS.names))
    if 4 * sum(map(len, places)) > MAX_RESULT_ROWS:
        raise wrong("", f"the result would pass the limit of {MAX_RESULT_ROWS:,} rows")
    flows = list(zip(records.rows, places, records.each(kind), strict=True))
    own = {(found[0], key) for row, found, key in flows if row["segment"] != EVERY_SEGMENT}
    rows = [
        result
        for row, found, key in flows
        for segment in found
        if row["segment"] != EVERY_SEGMENT or (segment, key) not in own
        for result in _rows(row, segment, frequencies)
    ]
    frame = frame_of(rows, ["mass_class", "base_frequency", FREQUENCY])
    return Result(
        "module3_sea",
        "Module III, sea routes",
        source_of("module3"),
        "releases a year",
        frame,
        {
            "totals": totals_of(frame, ["category"], [FREQUENCY]),
            "segments": totals_of(frame, ["segment"], [FREQUENCY]),
        },
        [*notes_of(rows), *joined.notes(row["category"] for row in records.rows)],
        [*records.origins, *frequencies.origins],
        summary_of(frame, FREQUENCY),
    )
