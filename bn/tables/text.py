"""Tables as stable text, to read and to compare."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bn.reading.cells import Unreadable, read_bytes, text_of
from bn.reading.xlsx import read_sheets
from bn.tables.parameters import Parameter, Tables
from bn.tables.workbooks import FULL_TABLE, MAX_WORKBOOK_BYTES


def value_text(value: object) -> str:
    if isinstance(value, Unreadable):
        return f"<{value.reason}>"
    return f"{value:.15g}" if isinstance(value, float) else " ".join(text_of(value).split())


def structure_entries(tables: Tables) -> dict[str, str]:
    """A line of text for each substance, node and list of states."""
    structure = tables.structure
    entries = {f"substance {s.name}": f"LS {s.number}, {s.german}" for s in structure.substances}
    entries["inputs"] = ", ".join(node.name for node in structure.inputs)
    for node in structure.nodes:
        how = FULL_TABLE if tables.has_full_table(node) else f"rule {node.rule}"
        given = f", given {', '.join(node.parents)}" if node.parents else ""
        entries[f"node {node.sheet}"] = f"{node.role}, {' and '.join(node.networks)}, {how}{given}"
        entries[f"states {node.name}"] = " | ".join(
            f"{state.name} ({state.bounds})" if state.bounds else state.name
            for state in node.variable.states
        )
    return entries


def _parameters(tables: Tables) -> list[Parameter]:
    return sorted(tables.parameters.values(), key=lambda parameter: parameter.table)


def model_lines(tables: Tables) -> Iterator[str]:
    """The same for any order of the sheets' rows and columns."""
    yield f"model {tables.fingerprint}"
    for name, text in structure_entries(tables).items():
        yield f"{name}: {text}"
    for p in _parameters(tables):
        marks = "; ".join(filter(None, (p.unit, p.source, p.status)))
        idle = " (not in use)" if p.name in tables.idle else ""
        yield f"{p.name} = {value_text(p.value)}" + (f"  [{marks}]" if marks else "") + idle


def workbook_lines(path: Path) -> Iterator[str]:
    """Every cell of one workbook, unchecked: git hands its diff driver one file at a time."""
    for sheet in read_sheets(read_bytes(path, MAX_WORKBOOK_BYTES), str(path), MAX_WORKBOOK_BYTES):
        for row in sheet.rows.values():
            yield f"{sheet.place.sheet}: " + " | ".join(map(value_text, row))


@dataclass(frozen=True)
class Difference:
    """`old` or `new` is None where that side lacks the entry."""

    name: str
    old: float | str | None
    new: float | str | None


def differences(old: Tables, new: Tables) -> list[Difference]:
    before, after = (
        {**structure_entries(side), **{p.name: p.value for p in _parameters(side)}}
        for side in (old, new)
    )
    return [
        Difference(name, before.get(name), after.get(name))
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]
