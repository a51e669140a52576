"""What a calibration's overlay keeps of its equations, so that its intervals can be drawn from."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bn.analysis.counts import Stage
from bn.analysis.equations import Equation, Term
from bn.errors import InputError, RailriskWarning
from bn.reading.files import FileContent, TableSource, read_table
from bn.reading.header import Field, Schema
from bn.tables.overlay import SCHEMA as OVERLAY_SCHEMA
from bn.tables.parameters import Tables
from bn.tables.workbooks import check_version

RECORD_VERSION = 1
RECORD_COLUMN = "calibration_record"
# Excel's cells hold 32,767 characters, so each stage has a row's cell of its own.
_SCHEMA = Schema(
    OVERLAY_SCHEMA.name, (*OVERLAY_SCHEMA.fields, Field(RECORD_COLUMN)), OVERLAY_SCHEMA.max_rows
)


def record_text(stage: Stage, order: int, stages: int) -> str:
    """Parameters are given by their position in `values`."""
    names = list(stage.values)
    equations = [
        {
            "goal": equation.goal,
            "events": equation.events,
            "within": equation.within,
            "scaled": list(map(names.index, equation.scaled)),
            "terms": [[t.rate, *map(names.index, t.parameters)] for t in equation.terms],
        }
        for equation in stage.equations
    ]
    content = {"version": RECORD_VERSION, "order": order, "stages": stages, "step": stage.step}
    return json.dumps({**content, "values": stage.values, "equations": equations})


def _positive(number: Any) -> float:
    if not 0 < number < math.inf:
        raise ValueError(number)
    return float(number)


def _stage(content: dict[str, Any], tables: Tables) -> Stage:
    values = {name: float(value) for name, value in content["values"].items()}
    names = [tables.parameters[name].name for name in values]
    equations = tuple(
        Equation(
            _positive(entry["goal"]),
            None if entry["events"] is None else _positive(entry["events"] + 1) - 1,
            tuple(Term(_positive(t[0]), tuple(names[i] for i in t[1:])) for t in entry["terms"]),
            tuple(names[index] for index in entry["scaled"]),
            entry.get("within"),
        )
        for entry in content["equations"]
    )
    if not equations or not all(equation.terms for equation in equations):
        raise ValueError("no terms")
    for entry in content["equations"]:
        if (whole := entry.get("within")) is not None:
            _positive(content["equations"][whole]["events"] - entry["events"])
    return Stage(int(content["step"]), values, equations)


def read_stages(overlay: TableSource, tables: Tables) -> list[Stage]:
    """None for an overlay that no calibration wrote."""
    table = read_table(overlay, _SCHEMA)
    stages = []
    for row, text in enumerate(table.texts(RECORD_COLUMN, "")):
        if not text:
            continue
        place = table.place_of(row, RECORD_COLUMN)
        try:
            content = json.loads(text)
            check_version(content["version"], RECORD_VERSION, place)
            stages.append(
                ((int(content["order"]), int(content["stages"])), _stage(content, tables))
            )
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError(
                "is not as `railrisk calibrate` wrote it for these tables; calibrate again", place
            ) from None
    stages.sort(key=lambda entry: entry[0])
    if [order for order, _ in stages] != [(i, len(stages)) for i in range(len(stages))]:
        raise InputError(f"lacks a part of its {RECORD_COLUMN}; calibrate again", table.place)
    return [stage for _, stage in stages]


def calibrations(tables: Tables) -> tuple[str, Sequence[Stage]]:
    """The names of the calibrations among the overlays, and their stages. A later one wins."""
    names: list[str] = []
    kept: list[Stage] = []
    for overlay in reversed(tables.overlays):
        later, name = list(kept), Path(overlay.name).name
        refitted = {parameter for stage in later for parameter in stage.fitted}
        for stage in read_stages(overlay, tables):
            if not stage.fitted & refitted and all(_agree(stage, other) for other in later):
                kept.append(stage)
            elif lost := sorted(stage.fitted - refitted):
                warnings.warn(
                    f"{name}: its intervals for {', '.join(lost)} are left out, since it was made "
                    f"apart from {names[0]}. Calibrate to all targets in one run",
                    RailriskWarning,
                    stacklevel=2,
                )
        names += [name] * (len(kept) > len(later))
    return " and ".join(reversed(names)), sorted(kept, key=lambda stage: stage.step)


def _agree(one: Stage, other: Stage) -> bool:
    """Whether they rest on the same values of the parameters that they share."""
    return all(other.values.get(name, value) == value for name, value in one.values.items())


def is_calibration(file: FileContent) -> bool:
    try:
        return RECORD_COLUMN in read_table(file, _SCHEMA)
    except InputError:
        return False
