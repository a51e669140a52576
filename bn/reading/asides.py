"""The rows of a user's table that are no data: titles, comments, notes under it, and its totals."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from bn.errors import Fault, InputError, Place
from bn.reading.cells import cell_at, is_blank, shown
from bn.reading.labels import fold
from bn.reading.numbers import Mark, looks_numeric, readings

Row: TypeAlias = tuple[int, Sequence[Any]]

_TOTALS = {
    fold(word)
    for word in (
        *("total", "totals", "grand total", "sum"),
        *("Summe", "Gesamt", "Gesamtsumme", "Gesamtergebnis", "Ergebnis", "insgesamt"),
        *("totaal", "eindtotaal", "som"),
    )
}
_MARKS: tuple[Mark, Mark] = (".", ",")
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
    above: Sequence[Row], body: list[Row], required: Sequence[int], place: Place
) -> Iterator[Fault]:
    """Take what is no data out of `body`, and yield what the user should know of that."""
    if len(required) != 1:  # with one column, a line of prose may be a row
        yield from _drop_notes(body, place)
    yield from _drop_totals(body, place)
    yield from _check_titles(above, body, required, place)


def _check_titles(
    above: Sequence[Row], body: Sequence[Row], required: Sequence[int], place: Place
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
    if known or len(alike) > 1 or (alike and not body):
        raise InputError(
            "looks like data, but stands above the header. Move the header to the top; was the "
            "table sorted with it? If this is a title, put it into one cell",
            place.at(row=known[0] if known else alike[0][0]),
        )
    if alike:
        yield Fault("taken as a title, not as data", place.at(row=alike[0][0]))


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
    """Drop lines of prose that an empty row parts from the end of the table."""
    start = len(body)
    while start and _is_prose(body[start - 1][1]):
        start -= 1
    for index in range(max(start, 1), len(body)):
        if body[index][0] > body[index - 1][0] + 1:
            yield Fault("taken as a note, not as data", place.at(row=body[index][0]))
            del body[index:]
            return


def total_label(row: Sequence[object]) -> str | None:
    """The row's only word, if that calls it a total."""
    words = [c for c in row if isinstance(c, str) and not is_blank(c) and not looks_numeric(c)]
    return words[0] if len(words) == 1 and fold(words[0]) in _TOTALS else None


def _drop_totals(body: list[Row], place: Place) -> Iterator[Fault]:
    """Drop a last row that is called a total, if it is one: a track may have that name too."""
    if len(body) < 2:
        return
    number, row = body[-1]
    if not (word := total_label(row)):
        return
    sums = [_is_sum(body, column) for column, cell in enumerate(row) if looks_numeric(cell)]
    if sums and all(sums):
        yield Fault("taken as the sum of the rows above, not as data", place.at(row=number))
        body.pop()
    else:
        yield Fault(
            f"is called {shown(word)} but is not the sum of the rows above, so it is read as "
            "data. If it is no data, delete it",
            place.at(row=number),
        )


def _is_sum(body: Sequence[Row], column: int) -> bool:
    cells = [cell_at(row, column) for _, row in body]
    for mark in _MARKS:
        *above, last = (_number(cell, mark) for cell in cells)
        total = sum(number for number in above if number is not None)
        if last is not None and math.isclose(total, last, rel_tol=_SUM_TOLERANCE):
            return True
    return False


def _number(cell: object, mark: Mark) -> float | None:
    if isinstance(cell, str):
        return readings(cell).get(mark)
    return float(cell) if isinstance(cell, int | float) and abs(cell) < 1e300 else None
