"""The routes and segments of the Basisnet, in the layout of its statute, through the methods."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from bn.errors import InputError
from bn.reading.cells import shown, text_of
from bn.reading.files import TableSource
from bn.reading.labels import Vocabulary, tidy
from bn.reading.numbers import number_of
from railrisk.dutch import railways
from railrisk.dutch.accidents import FREQUENCY, assess_accidents
from railrisk.dutch.bleve import MIXED, UNIT, bleve_ratios, read_settings
from railrisk.dutch.categories import MODULE3, RAIL, rail_names, read_mapping
from railrisk.dutch.figures import Row, figures, source_of
from railrisk.dutch.periods import PERIOD_ENTRIES
from railrisk.dutch.records import (
    Argument,
    Records,
    caseless,
    label,
    need,
    number,
    parsed,
    read_keywords,
    read_records,
    wrong,
)
from railrisk.dutch.result import Result, frame_of, notes_of, totals_of
from railrisk.dutch.through import LARGE_SHARE, LENGTH, assess

METHODS = Vocabulary("a method", {"module3": ("module III",), "rbm2": ("RBM II",)})
ROUTE = label("route", "section", "traject", required=True)
_MODULE3_ONLY = (railways.CRASH_BUFFERS, LARGE_SHARE, railways.WARM_BLEVE_SHARE)
_ENDS = ("x0", "y0", "x1", "y1")
_MAX_DEGREES = 360


def method_of(name: object) -> str:
    if method := METHODS.find(name):
        return method
    raise InputError(METHODS.complaint(name), Argument("method"))


def _read_routes(source: TableSource, decimal: str | None) -> Records:
    names = rail_names().names
    entries = (ROUTE, *(number(name, required=True) for name in names))
    records = read_records(source, "routes", entries, decimal, mention_others=False)
    records.refuse_doubles(["route"], "give each route once")
    return records


def _width_m(cell: object) -> float:
    if isinstance(cell, str) and (found := re.fullmatch(r"(\d+) ?- ?(\d+)( ?m)?", tidy(cell)[:20])):
        width = (int(found[1]) + int(found[2])) / 2
    else:
        width = number_of(cell, "m")
    if not 0 <= width <= railways.MAX_WIDTH_M:
        raise InputError(f"found {shown(cell)}; expected a width in m, or a class such as 25-49")
    return width


def _flags(cell: object) -> frozenset[str]:
    data = figures("module3")["basisnet"]
    known = (data["switch_flag"], data["low_speed_flag"])
    letters = frozenset(re.sub(r"[\s,;/+]", "", text_of(cell).upper()))
    if not letters <= set(known):
        raise InputError(f"found {shown(cell)}; expected {', '.join(known)}, both, or a blank")
    return letters


def _length_km(row: Row) -> float:
    if row["length_km"] is not None:
        return float(row["length_km"])
    need(row, *_ENDS, why="when there is no length_km")
    x0, y0, x1, y1 = (row[name] for name in _ENDS)
    if max(map(abs, (x0, y0, x1, y1))) <= _MAX_DEGREES:
        raise wrong("x0", "the coordinates look like degrees; expected metres")
    return math.hypot(x1 - x0, y1 - y0) / 1000


def _read_segments(source: TableSource, decimal: str | None) -> Records:
    entries = (
        *(ROUTE, label("segment"), LENGTH, railways.TRACK_TYPE, railways.ETCS),
        *(number(name, minimum=-1e8, maximum=1e8) for name in _ENDS),
        parsed("width_m", _width_m, "breedte"),
        parsed("flags", _flags, "bijzonderheden"),
    )
    records = read_records(source, "segments", entries, decimal, mention_others=False)
    assert records.table is not None
    if "flags" not in records.table:
        raise InputError("has no column flags, which marks the switches", records.table.place)
    records.refuse_doubles(records.rows[0], "give each segment once")
    return records


def basisnet(
    routes: TableSource,
    segments: TableSource,
    *,
    method: str = "module3",
    mapping: TableSource | None = None,
    decimal: str | None = None,
    **columns: object,
) -> Result:
    """Module III or RBM II for each segment, from routes with a column for each rail category."""
    scheme = MODULE3 if method_of(method) == "module3" else RAIL
    joined, data = read_mapping(mapping), figures("module3")["basisnet"]
    listed, parts = _read_routes(routes, decimal), _read_segments(segments, decimal)
    traffic = {caseless(row["route"]): row for row in listed.rows}
    cargoes = {name: joined.cargo(name, scheme) for name in rail_names().names}
    blank = dict.fromkeys(entry.field.name for entry in (*railways.ENTRIES, *PERIOD_ENTRIES))
    given = read_keywords((*_MODULE3_ONLY, *PERIOD_ENTRIES), columns)
    if scheme == RAIL and (
        unused := [e.field.name for e in _MODULE3_ONLY if e.field.name in given]
    ):
        raise InputError("goes only with the method module3", Argument(unused[0]))

    def flows(segment: Row) -> list[Row]:
        if (wagons := traffic.get(caseless(segment["route"]))) is None:
            raise wrong("route", f"{shown(segment['route'])} is not in the routes table")
        flags = segment["flags"] or ()
        track = {
            "route": wagons["route"],
            "section": segment["segment"],
            "length_km": _length_km(segment),
            "near_switch": data["switch_flag"] in flags,
            "high_speed": data["low_speed_flag"] not in flags,
            "crossings_per_km": None,
        }
        if segment["track_type"] == "A" and track["near_switch"]:
            raise wrong("track_type", "A is track with no switch near it, but the flags have one")
        return [
            blank | given | segment | track | {"category": cargo, "wagons_per_year": wagons[name]}
            for name, cargo in cargoes.items()
        ]

    records = Records([row for found in parts.each(flows) for row in found], {}, None)
    notes = [f"Assumed: {data['assumed']}"]
    if scheme == MODULE3:
        result, column = assess(railways.RAIL, records, joined), railways.RAIL.frequency
        names = [r["route"] for r in records.rows for _ in r["category"].categories or [None]]
    else:
        result, column = assess_accidents(records, joined), FREQUENCY
        names = [row["route"] for row in records.rows]
        notes.append("The segments do not list level crossings, so none is counted.")
    result.rows.insert(0, "route", names)
    if idle := sorted({row["route"] for row in listed.rows} - set(names)):
        notes.append(f"Not covered, since they have no segment: {'; '.join(idle[:20])}.")
    by_route = totals_of(result.rows, ["route"], [column]).sort_values(column, ascending=False)
    return replace(
        result,
        tables={**result.tables, "routes": by_route.reset_index(drop=True)},
        notes=[*result.notes, *notes],
        origins=[*listed.origins, *parts.origins],
    )


def route_bleves(
    routes: TableSource, dangerous_share: object, gas: str | None = None, decimal: str | None = None
) -> Result:
    settings, records = read_settings(dangerous_share, gas), _read_routes(routes, decimal)

    def ratios(row: Row) -> Row:
        wagons = {name: row[name] for name in rail_names().names}
        return {"route": row["route"], **settings, **bleve_ratios(wagons, **settings)}

    rows = records.each(ratios)
    return Result(
        "rbm2_warm_bleve",
        "RBM II, warm BLEVE",
        source_of("rbm2"),
        UNIT,
        frame_of(rows),
        notes=[MIXED, *notes_of(rows, "route")],
        origins=records.origins,
    )
