"""The rows of a user's table that are no data: titles, comments, notes under it, and its totals."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from bn.errors import Fault, InputError, Place
from bn.reading.cells import cell_at, is_blank, shown
from bn.reading.labels import fold
from bn.reading.numbers import MARKS, Mark, looks_numeric, readings

Row: TypeAlias = tuple[int, Sequence[Any]]

_TOTALS = {
    fold(word)
    for word in (
        *("total", "totals", "grand total", "sum"),
        *("Summe", "Gesamt", "Gesamtsumme", "Gesamtergebnis", "Ergebnis", "insgesamt"),
        *("totaal", "eindtotaal", "som"),
    )
}
_TOTAL_WORD = re.compile(r"(total|totaal|summe|gesamt|\bsum|\bsom)\b", re.IGNORECASE)
_SUSPECTS_CHECKED = 20
# A sum that was saved as it is displayed has lost some digits.
_SUM_TOLERANCE = 1e-3


def is_comment(row: Sequence[object], header: Sequence[object]) -> bool:
    first = row[0]
    return isinstance(first, str) and first[:2] == "# " and len(header) > 1 and _is_prose(row)


def _is_prose(row: Sequence[object]) -> bool:
    filled = [cell for cell in row if not is_blank(cell)]
    text = filled[0]
    return len(filled) == 1 and isinstance(text, str) and " " in text and not looks_numeric(text)


def set_aside(
    above: Sequence[Row], header_row: int, body: list[Row], required: Sequence[int], place: Place
) -> Iterator[Fault]:
    """Take what is no data out of `body`, and yield what the user should know of that."""
    if len(required) != 1:  # with one column, a line of prose may be a row
        yield from _drop_notes(body, place)
    yield from _drop_totals(body, place)
    yield from _other_sums(body, place)
    yield from _check_titles(above, header_row, body, required, place)


def _check_titles(
    above: Sequence[Row],
    header_row: int,
    body: Sequence[Row],
    required: Sequence[int],
    place: Place,
) -> Iterator[Fault]:
    """Refuse data above the header, where sorting a table with its header leaves it."""
    filled = [
        (number, row)
        for number, row in above
        if required and not any(is_blank(cell_at(row, column)) for column in required)
    ]
    if not filled:
        return
    names = {(c, cell_at(row, c)) for _, row in body for c in required}
    alike = [(number, row) for number, row in filled if _is_like(row, body)]
    known = [
        number
        for number, row in filled
        if _kinds(row, required) == _kinds(body[0][1] if body else (), required)
        and any((c, row[c]) in names and not looks_numeric(row[c]) for c in required)
    ]
    if known or (alike and not body and alike[-1][0] == header_row - 1):
        raise InputError(
            "looks like data, but stands above the header. Move the header to the top; was the "
            "table sorted with it? If this is a title, put it into one cell",
            place.at(row=known[0] if known else alike[0][0]),
        )
    if alike:
        more = f" (also the {len(alike) - 1} below it)" if len(alike) > 1 else ""
        yield Fault(f"taken as a title, not as data{more}", place.at(row=alike[0][0]))


def _kinds(row: Sequence[object], columns: Sequence[int]) -> list[bool]:
    return [looks_numeric(cell_at(row, column)) for column in columns]


def _is_like(row: Sequence[object], body: Sequence[Row]) -> bool:
    """Whether it has numbers where the data has them. `Year:` and the like start a title."""
    columns = [column for column, cell in enumerate(row) if not is_blank(cell)]
    kinds = _kinds(row, columns)
    if len(columns) < 2 or not any(kinds) or str(row[columns[0]]).rstrip().endswith(":"):
        return False
    return not body or any(_kinds(data, columns) == kinds for _, data in body[:100])


def _drop_notes(body: list[Row], place: Place) -> Iterator[Fault]:
    """Drop the last lines if they are prose after an empty row, or start like `Source:`."""
    start = len(body)
    while start and (_is_prose(body[start - 1][1]) or _is_labelled(body[start - 1][1])):
        start -= 1
    for index in range(max(start, 1), len(body)):
        (before, above), (number, row) = body[index - 1 : index + 1]
        if number > before + 1 or _is_labelled(row) or total_label(above):
            yield Fault("taken as a note, not as data", place.at(row=number))
            del body[index:]
            return


def _is_labelled(row: Sequence[object]) -> bool:
    filled = [cell for cell in row if not is_blank(cell)]
    pattern = r"[^\W\d]+:( .*)?" if len(filled) == 1 else r"[^\W\d]+:"
    return isinstance(filled[0], str) and bool(re.fullmatch(pattern, filled[0].strip()))


def total_label(row: Sequence[object]) -> str | None:
    """The row's first text, if that calls it a total and nothing else."""
    return label if (label := _first_text(row)) and fold(label) in _TOTALS else None


def _first_text(row: Sequence[object]) -> str:
    texts = (c for c in row if isinstance(c, str) and not is_blank(c) and not looks_numeric(c))
    return next(texts, "")


def _drop_totals(body: list[Row], place: Place) -> Iterator[Fault]:
    """Drop a last row that is called a total, if it is one: a track may have that name too."""
    if len(body) < 2:
        return
    number, row = body[-1]
    label = total_label(row)
    hinted = len(body) > 2 and _TOTAL_WORD.search(_first_text(row))
    if (label or hinted) and _is_sum(row, body[:-1]):
        yield Fault("taken as the sum of the rows above, not as data", place.at(row=number))
        body.pop()
    elif label:
        yield Fault(
            f"is called {shown(label)} but is not the sum of the rows above, so it is read as "
            "data. If it is no data, delete it",
            place.at(row=number),
        )


def _other_sums(body: Sequence[Row], place: Place) -> Iterator[Fault]:
    """Subtotals, a total at the top and one with no name are too like data to be dropped."""
    firsts = [row[0] for _, row in body]
    hinted = {c for c in set(firsts) if isinstance(c, str) and _TOTAL_WORD.search(c)}
    suspects = [index for index, cell in enumerate(firsts) if cell in hinted] if hinted else []
    if len(body) > 2 and is_blank(firsts[-1]) and not any(map(is_blank, firsts[:-1])):
        suspects.append(len(body) - 1)
    for before, index in itertools.pairwise([-1, *suspects[:_SUSPECTS_CHECKED]]):
        number, row = body[index]
        group = body[before + 1 : index] if index else body[1:]
        if group and _is_sum(row, group):
            text = "looks like a sum of other rows, but is read as data. If it is a sum, delete it"
            yield Fault(text, place.at(row=number))


def _is_sum(row: Sequence[object], others: Sequence[Row]) -> bool:
    """Whether each of its numbers, under one of the decimal marks, is the sum of its column."""

    def adds_up(column: int, mark: Mark) -> bool:
        total = sum(_number(cell_at(other, column), mark) or 0 for _, other in others)
        own = _number(row[column], mark)
        return own is not None and math.isclose(total, own, rel_tol=_SUM_TOLERANCE)

    columns = [column for column, cell in enumerate(row) if looks_numeric(cell)]
    return bool(columns) and all(any(adds_up(c, mark) for mark in MARKS) for c in columns)


def _number(cell: object, mark: Mark) -> float | None:
    if isinstance(cell, str):
        return readings(cell).get(mark)
    return float(cell) if isinstance(cell, int | float) and abs(cell) < 1e300 else None
