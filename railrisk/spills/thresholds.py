"""The stock above which an environmental risk analysis is due (Table 1, over the weight factor)."""

from __future__ import annotations

import re
from typing import Any

from bn.errors import InputError
from bn.reading.cells import shown, text_of
from railrisk.dutch.figures import NOT_APPLICABLE, Row, figures, first_row, source_of
from railrisk.dutch.records import need, number, parsed, read_records
from railrisk.spills.assessment import MAX_VOLUME_M3, MIN_DENSITY_KG_M3
from railrisk.spills.framework import DISSOLVED, FLOATING, water_entries, water_notes, weight_factor

_PROPERTIES = ("risk_phrase", "lc50_mg_l", "bod", "density_kg_m3", "solubility_mg_l")
# The effect, the kind of spill that it is, and its row of Table 1.
Line = tuple[str, str, Row]


def _phrases(cell: object) -> list[Row]:
    """`R50`, or a joined one such as `R50/53`."""
    rows = {row["class"]: row for row in figures("spills")["toxicity"]["rows"]}
    names = [f"R{n.strip(' R')}" for n in re.split(r"[/,;-]", text_of(cell)[:50].upper())]
    if not all(name in rows for name in names):
        raise InputError(f"{shown(cell)} is not covered by Table 1; expected R50, R51, R52 or R53")
    return [rows[name] for name in names]


def _lines(row: Row) -> list[Line]:
    """Those that the substance falls under; all of them if no property is given."""
    data = figures("spills")
    floating, toxic, oxygen = data["floating"], data["toxicity"], data["oxygen_demand"]
    layer = [{"class": "floats and hardly dissolves", "threshold_kg": floating["threshold_kg"]}]
    found = [toxic["rows"], oxygen["rows"], layer]
    if any(row[name] is not None for name in _PROPERTIES):
        found = [list(row["risk_phrase"] or ()), [], []]
        for lines, table, key in zip(found, (toxic, oxygen), ("lc50_mg_l", "bod"), strict=False):
            if row[key] is not None and (line := first_row(table["rows"], key, row[key])):
                lines.append(line)
        if row["density_kg_m3"] is not None or row["solubility_mg_l"] is not None:
            need(row, "density_kg_m3", "solubility_mg_l", why="to tell whether it floats")
            light = row["density_kg_m3"] < floating["density_below_kg_m3"]
            if light and row["solubility_mg_l"] < floating["solubility_below_mg_l"]:
                found[2] = layer
    effects = (("toxicity", DISSOLVED), ("oxygen demand", DISSOLVED), ("floating layer", FLOATING))
    return [(*effect, line) for effect, lines in zip(effects, found, strict=True) for line in lines]


def _thresholds(row: Row) -> Row:
    rows: list[Row] = []
    for effect, kind, line in _lines(row):
        weight = weight_factor(kind, row)
        rows.append(
            {
                "effect": effect,
                "class": line["class"],
                "table_kg": line["threshold_kg"],
                "weight_factor": weight,
                "threshold_kg": line["threshold_kg"] / weight,
            }
        )
    described = any(row[name] is not None for name in _PROPERTIES)
    if row["stock_kg"] is not None and not described:
        need(row, "risk_phrase", why="beside stock_kg, unless another property is")
    lowest = min(found["threshold_kg"] for found in rows) if rows and described else None
    due = None if row["stock_kg"] is None else lowest is not None and row["stock_kg"] > lowest
    notes = [] if rows else [f"Table 1 is {NOT_APPLICABLE}: these properties fit none of its rows."]
    return {
        "threshold_kg": lowest,
        "analysis_due": due,
        "rows": rows,
        "notes": [*notes, *water_notes(row["water"])],
    }


def spill_threshold(water: str | None, **columns: object) -> dict[str, Any]:
    """The lowest `threshold_kg` that a substance falls under beside this water.

    >>> spill_threshold("canal", width_m=100, depth_m=4, risk_phrase="R51")["threshold_kg"]
    """
    entries = (
        *water_entries(),
        parsed("risk_phrase", _phrases),
        number("lc50_mg_l", positive=True),
        number("bod", maximum=10),
        number("density_kg_m3", minimum=MIN_DENSITY_KG_M3),
        number("solubility_mg_l"),
        number("stock_kg", maximum=MAX_VOLUME_M3),
    )
    records = read_records(None, "threshold", entries, keywords={"water": water, **columns})
    about = {"method": "spill_threshold", "source": source_of("spills"), "unit": "kg in stock"}
    return about | records.each(_thresholds)[0]
