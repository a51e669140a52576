"""Reading the ranges that a user gives for parameters."""

from __future__ import annotations

import math

from bn.analysis.sampling import DISTRIBUTIONS, LOG_NORMAL, LOG_UNIFORM, TRIANGULAR, UNIFORM, Range
from bn.analysis.variation import upper_limit
from bn.errors import InputError
from bn.reading.cells import is_blank, shown
from bn.reading.files import TableSource, read_table
from bn.reading.header import Field, Schema
from bn.reading.labels import Vocabulary
from bn.reading.table import Table
from bn.tables.layout import Kind
from bn.tables.overlay import ParameterNames
from bn.tables.parameters import REST, Parameter, Tables

SCHEMA = Schema(
    "ranges",
    (
        Field("parameter", required=True, aliases=("name",)),
        Field("low", required=True, aliases=("min", "lower", "unten", "laag"), numeric=True),
        Field("high", required=True, aliases=("max", "upper", "oben", "hoog"), numeric=True),
        Field("distribution", aliases=("Verteilung", "verdeling"), confusable=("dist", "shape")),
        Field("mode", aliases=("most_likely",), numeric=True),
        Field("relative", aliases=("relativ",), confusable=("factor", "scale", "multiplier")),
        *map(Field, ("source", "note", "comment")),
    ),
    max_rows=5000,
)
_GERMAN = {UNIFORM: ("gleichverteilt",), TRIANGULAR: ("triangle", "Dreieck")}
_DISTRIBUTIONS = Vocabulary("a distribution", {d: _GERMAN.get(d, ()) for d in DISTRIBUTIONS})
_YES_NO = Vocabulary(
    "an answer",
    {"yes": ("ja", "true", "wahr", "1", "x"), "no": ("nein", "nee", "false", "falsch", "0")},
)


def read_ranges(
    source: TableSource, tables: Tables, decimal: str | None
) -> tuple[Table, list[Range]]:
    table = read_table(source, SCHEMA, decimal)
    if not len(table):
        raise InputError("has no rows; expected a row for each parameter", table.place)
    table.mention_unread(table.other_headers)
    names = ParameterNames(tables)
    rows = zip(
        table.texts("parameter"),
        table.each("distribution", lambda c: UNIFORM if is_blank(c) else _DISTRIBUTIONS.get(c), ""),
        table.numbers("low").tolist(),
        table.numbers("high").tolist(),
        table.numbers("mode", math.nan).tolist(),
        table.each("relative", lambda c: not is_blank(c) and _YES_NO.get(c) == "yes", False),
        strict=True,
    )
    table.faults.raise_any()
    ranges = []
    first: dict[str, int] = {}
    for row, (name, distribution, low, high, mode, relative) in enumerate(rows):
        with table.faults.catch(table.place_of(row)):
            parameters = _numbers(names.match(name))
            for parameter in parameters:
                if first.setdefault(parameter.name, row) != row:
                    other = table.row_numbers[first[parameter.name]]
                    raise InputError(f"{parameter.name} has a range in row {other} already")
            limit = min(_limit(tables, parameter, relative) for parameter in parameters)
            label = name if "*" in name else parameters[0].name
            peak = None if math.isnan(mode) else mode
            members = tuple(parameter.name for parameter in parameters)
            ranges.append(Range(label, members, distribution, low, high, peak, relative, limit))
            _check(ranges[-1], parameters)
    table.faults.raise_any()
    return table, ranges


def _numbers(matched: list[Parameter]) -> list[Parameter]:
    """A pattern passes over the cells that hold no number."""
    if numbers := [p for p in matched if p.kind is not Kind.TEXT and p.value != REST]:
        return numbers
    if matched[0].kind is Kind.TEXT:
        raise InputError(f"{matched[0].name} is a name, not a number; try others with compare")
    raise InputError(f"{matched[0].name} is the {REST} of its row; give the other cells a range")


def _limit(tables: Tables, parameter: Parameter, relative: bool) -> float:
    if not relative:
        return upper_limit(parameter.kind)
    number = tables.number(parameter.name)
    return upper_limit(parameter.kind) / number if number else math.inf


def _check(found: Range, parameters: list[Parameter]) -> None:
    if found.low > found.high:
        raise InputError(f"low is {found.low:g}, above high, which is {found.high:g}")
    if found.high > found.limit:
        raise InputError(
            f"high is {found.high:g}; expected at most {found.limit:g}, for a probability of 1"
        )
    positive = any(parameter.kind is Kind.POSITIVE for parameter in parameters)
    if found.low == 0 and (positive or found.distribution in (LOG_UNIFORM, LOG_NORMAL)):
        raise InputError(f"low is 0; expected a number above 0 for this {found.distribution} range")
    if (found.mode is None) == (found.distribution == TRIANGULAR):
        raise InputError(f"a {TRIANGULAR} distribution needs a mode, and no other takes one")
    if found.mode is not None and not found.low <= found.mode <= found.high:
        raise InputError(f"the mode is {found.mode:g}; expected one from low to high")
    if not found.relative and len({parameter.value for parameter in parameters}) > 1:
        raise InputError(
            f"{shown(found.name)} matches parameters with different values, which one range "
            "would make equal. Give it as multipliers, with relative = yes, or give each a row"
        )
