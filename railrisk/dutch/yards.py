"""Releases a year from the operations in a shunting yard (RIVM 2021)."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from bn.errors import InputError
from bn.reading import xlsx
from bn.reading.files import MAX_FILE_BYTES, FileContent, TableSource, load_file
from bn.reading.labels import Vocabulary
from railrisk.dutch.accidents import rail_equivalents
from railrisk.dutch.categories import NO_CATEGORY, RAIL, read_mapping
from railrisk.dutch.figures import COMPUTED, NOT_APPLICABLE, NOT_COVERED, Row, figures, source_of
from railrisk.dutch.periods import PERIOD_ENTRIES, period_shares
from railrisk.dutch.railways import CONTAINERS, WAGONS, need_traffic
from railrisk.dutch.records import (
    label,
    need,
    not_both,
    number,
    or_else,
    parsed,
    read_records,
    share,
    wrong,
    yes_no,
)
from railrisk.dutch.result import Result, frame_of, notes_of, summary_of, totals_of
from railrisk.dutch.yard_locations import Locations, read_locations
from railrisk.dutch.yard_rates import (
    ARRIVAL,
    FIRE_BLEVE,
    INTERACTION,
    PROTECTIONS,
    STANDING,
    WITH_LOCO_CHANGES,
    bleve_per_wagon,
    operations,
    rate_per_wagon,
)

FREQUENCY = "releases_per_year"
MAX_RESULT_ROWS = 1_000_000
_RULED_OUT = {
    "one_sided": "Strong wagons do not leak in a one-sided accident (§3.3.3).",
    STANDING: "A standing wagon only fails at once (Table 3-9).",
}
_ONE_WAY_NAMES = Vocabulary("", {"arrival": ("aankomst",), "departure": ("vertrek",)})
_LOCATIONS_SHEET = Vocabulary("", {"locations": ("location", "locaties", "locatie")})
ENTRIES = (
    label("stream", "stofstroom", "name"),
    parsed("operation", lambda c: operations().get(c), "handeling", "scenario", required=True),
    WAGONS,
    CONTAINERS,
    parsed("protection", PROTECTIONS.get, "beveiliging", "protection_system"),
    share("atb_vv_share"),
    number("times", maximum=1000),
    number("loco_changes", "locwissels", maximum=1000),
    number("hours", "verblijftijd", "standing_hours", unit="h", positive=True, maximum=8784),
    share("flammable_share", confusable=("flammable",)),
    yes_no("beside_liquids"),
    number("area_m2", "oppervlak_m2", unit="m2", positive=True, confusable=("area", "area_ha")),
    label("location", "locatie"),
    *PERIOD_ENTRIES,
)


def _wagons(row: Row) -> float:
    category = row["category"].category
    return rail_equivalents(category, row["wagons_per_year"], row["containers_per_year"])


def _check(row: Row) -> None:
    need_traffic(row)
    if row["operation"] == FIRE_BLEVE:
        raise wrong("operation", "the fire BLEVE follows from the rows of standing; give those")
    if row["operation"] in (ARRIVAL, INTERACTION):
        need(row, "protection", why=f"for {row['operation']}")
    if row["operation"] == ARRIVAL and row["protection"] == "no_atb_vv":
        raise wrong("protection", "does not say whether there is ATB-EG; give atb_eg or ncbg")
    if row["operation"] == STANDING:
        need(row, "hours", why="for standing")


def _with_times(row: Row) -> Row:
    """The number of loco changes belongs to operations 4 and 5 alone (Table 5-1)."""
    if row["operation"] not in WITH_LOCO_CHANGES or row["loco_changes"] is None:
        return row
    not_both(row, "times", "loco_changes")
    return row | {"times": row["loco_changes"]}


def _notes(rows: list[Row]) -> Iterator[str]:
    if any(row["loco_changes"] and row["operation"] not in WITH_LOCO_CHANGES for row in rows):
        yield f"loco_changes counts only for {' and '.join(WITH_LOCO_CHANGES)} (Table 5-1)."
    arrivals = [row for row in rows if row["operation"] == ARRIVAL]
    if any(row["times"] is None and not row["named_as"] for row in arrivals):
        yield (
            "Arriving and leaving are two operations (§3.3.1). A row of arrival_departure without "
            "times counts one of them; give times 2 for wagons that do both."
        )


def _liquid_wagons(rows: list[Row]) -> float:
    """The wagons a year that can start a pool fire."""
    data, total = figures("yards")["operations"][FIRE_BLEVE], 0.0
    for row in rows:
        if row["operation"] == STANDING and row["beside_liquids"] is not False:
            category, wagons = row["category"].category, _wagons(row) * or_else(row["times"], 1)
            if category in data["liquids"]:
                total += wagons
            elif category in data["liquids_if_flammable"]:
                total += wagons * or_else(row["flammable_share"], 1)
    return total


def _bleve(row: Row, liquid_wagons: float) -> tuple[float | None, str]:
    data, category = figures("yards")["operations"][FIRE_BLEVE], row["category"].category
    if category == "B3":
        return None, "Chlorine may not stand in a yard, so the method has no fire BLEVE of it."
    if category not in data["gases"]:
        return None, "The method has no fire BLEVE of a liquid."
    if row["beside_liquids"] is False or not liquid_wagons:
        return None, "No flammable liquid stands beside it, so there is no fire BLEVE."
    need(row, "area_m2", why="for the fire BLEVE of a gas that stands beside flammable liquids")
    if row["area_m2"] < data["pool_m2"]:
        raise wrong("area_m2", f"is smaller than the pool fire of {data['pool_m2']} m²")
    return bleve_per_wagon(liquid_wagons, row["hours"], row["area_m2"]), ""


def _events(row: Row, liquid_wagons: float) -> Iterator[Row]:
    """A row for each way in which the operation can release the category."""
    operation, category = row["operation"], row["category"].category
    common = {
        "stream": row["stream"] or "",
        "operation": operation,
        "category": category,
        "protection": row["protection"] if operation in (ARRIVAL, INTERACTION) else None,
        "wagon_equivalents_per_year": _wagons(row),
        "times": or_else(row["times"], 1.0),
        "hours": row["hours"] if operation == STANDING else None,
    }
    if not row["category"].categories or "base" not in figures("yards")["operations"][operation]:
        study = "Hump and fly shunting need a study of their own (§5.3)."
        note = study if row["category"].categories else NO_CATEGORY
        yield common | {"release": "", "per_wagon": None, "status": NOT_COVERED, "note": note}
        return

    def event(release: str, rate: float | None, why: str) -> Row:
        status, note = (NOT_APPLICABLE, why) if rate is None else (COMPUTED, "")
        return common | {"release": release, "per_wagon": rate, "status": status, "note": note}

    for release in figures("yards")["formulas"]["releases"]:
        rate = rate_per_wagon(
            operation,
            category,
            release,
            protection=row["protection"],
            signals=row["atb_vv_share"],
            hours=row["hours"] or 0,
        )
        yield event(release, rate, _RULED_OUT.get(operation, ""))
    if operation == STANDING:
        fire = {"operation": FIRE_BLEVE, "area_m2": row["area_m2"]}
        yield event("bleve", *_bleve(row, liquid_wagons)) | fire


def _places(event: Row, row: Row, locations: Locations | None) -> list[Row]:
    if row["location"] or locations is None or event["status"] != COMPUTED:
        return [{"location": row["location"] or "", "share": 1.0}]
    operation, category = event["operation"], event["category"]
    found = locations.of(operation, category)
    if operation == FIRE_BLEVE and not any(key[0] == FIRE_BLEVE for key in locations.places):
        found = locations.of(STANDING, category)
    if found is None:
        raise wrong("operation", f"the locations table has no place for {operation} of {category}")
    return found


def _located(event: Row, row: Row, place: Row) -> Row:
    data = figures("yards")
    result = event | place
    if event["status"] != COMPUTED:
        return result
    events = event["per_wagon"] * event["wagon_equivalents_per_year"] * event["times"]
    result[FREQUENCY] = events * place["share"]
    periods = period_shares(data["periods"], row["day_share"], row["weekday_share"])
    result |= {name: result[FREQUENCY] * part for name, part in periods.items()}
    outflow = data["categories"][event["category"]][event["release"]]
    for name in ("direct_ignition", "delayed_ignition"):
        if name in outflow:
            result[f"{name}s_per_year"] = result[FREQUENCY] * outflow[name]
    result["modelled_as"] = data["operations"][event["operation"]]["modelled_as"]
    return result | {name: value for name, value in outflow.items() if name != "note"}


def _outflows(frame: pd.DataFrame) -> pd.DataFrame:
    categories = figures("yards")["categories"]
    computed = frame[frame["status"] == COMPUTED]
    totals = computed.groupby(["category", "release"], as_index=False)[[FREQUENCY]].sum()
    rows: list[Row] = [
        {"category": name, "release": release, FREQUENCY: total}
        | {"example": categories[name]["example"], **categories[name][release]}
        for name, release, total in totals.to_numpy()
    ]
    return frame_of(rows, [FREQUENCY])


def _sheets(operations: TableSource) -> tuple[TableSource, TableSource | None]:
    """A workbook may have its locations in a sheet of that name."""
    if isinstance(operations, str | os.PathLike):
        operations = load_file(operations)
    if isinstance(operations, FileContent) and xlsx.is_workbook(operations.content):
        for sheet in xlsx.read_sheets(operations.content, operations.name, MAX_FILE_BYTES):
            if _LOCATIONS_SHEET.find(sheet.place.sheet):
                return operations, replace(operations, sheet=sheet.place.sheet)
    return operations, None


def yard(
    operations: TableSource,
    locations: TableSource | None = None,
    *,
    mapping: TableSource | None = None,
    decimal: str | None = None,
    **columns: object,
) -> Result:
    """Releases a year in a shunting yard, by operation, category, release type and location."""
    if locations is None:
        operations, locations = _sheets(operations)
    joined = read_mapping(mapping)
    records = read_records(
        operations, "operations", (*ENTRIES, joined.entry(RAIL)), decimal, columns
    )
    records.each(_check)
    assert records.table is not None
    named = zip(records.each(_with_times), records.table.texts("operation", ""), strict=True)
    rows = [row | {"named_as": _ONE_WAY_NAMES.find(text)} for row, text in named]
    records = replace(records, rows=rows)
    counts = {WAGONS.field.name, CONTAINERS.field.name}
    advice = "give one row with their sum, or tell them apart in a column stream"
    records.refuse_doubles(records.rows[0].keys() - counts, advice)
    places = None if locations is None else read_locations(locations, joined, decimal)
    liquid_wagons = _liquid_wagons(records.rows)
    spread = records.each(
        lambda row: [(e, row, _places(e, row, places)) for e in _events(row, liquid_wagons)]
    )
    if sum(len(found) for events in spread for _, _, found in events) > MAX_RESULT_ROWS:
        raise InputError(f"the result would pass the limit of {MAX_RESULT_ROWS:,} rows")
    rows = [_located(e, row, p) for events in spread for e, row, found in events for p in found]

    periods = list(period_shares(figures("yards")["periods"]))
    frame = frame_of(rows, ["per_wagon", FREQUENCY, *periods])
    sums = [FREQUENCY, "day", "night"]
    tables = {
        "operations": totals_of(frame, ["operation", "category", "release"], sums),
        "totals": totals_of(frame, ["category"], sums),
        "outflows": _outflows(frame),
    }
    if frame["location"].ne("").any():
        tables["locations"] = totals_of(frame[frame["status"] == COMPUTED], ["location"], sums)
    notes = [*notes_of(rows), *joined.notes(row["category"] for row in records.rows)]
    notes += _notes(records.rows)
    if any(row["operation"] == FIRE_BLEVE and row["status"] == COMPUTED for row in rows):
        notes.append(f"The fire BLEVE counts {liquid_wagons:.12g} flammable-liquid wagons a year.")
    return Result(
        "yard",
        "Shunting yard",
        source_of("yards"),
        "releases a year",
        frame,
        tables,
        notes,
        [*records.origins, *(places.origins if places else ())],
        summary_of(frame, FREQUENCY),
    )
