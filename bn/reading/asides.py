"""The rows of a user's table that are no data: comments, notes under it, and its totals."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from typing import Any, TypeAlias

from bn.errors import Place, RailriskWarning
from bn.reading.cells import is_blank, shown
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


def drop_notes(body: list[Row], place: Place) -> None:
    """Drop lines of prose that an empty row parts from the end of the table."""
    start = len(body)
    while start and _is_prose(body[start - 1][1]):
        start -= 1
    for index in range(max(start, 1), len(body)):
        if body[index][0] > body[index - 1][0] + 1:
            _mention(place.at(row=body[index][0]), "taken as a note, not as data")
            del body[index:]
            return


def drop_totals(body: list[Row], place: Place) -> None:
    """Drop a last row that is called a total, if it is one: a track may have that name too."""
    if len(body) < 2:
        return
    number, row = body[-1]
    words = [c for c in row if isinstance(c, str) and not is_blank(c) and not looks_numeric(c)]
    if len(words) != 1 or fold(words[0]) not in _TOTALS:
        return
    sums = [_is_sum(body, column) for column, cell in enumerate(row) if looks_numeric(cell)]
    if sums and all(sums):
        _mention(place.at(row=number), "taken as the sum of the rows above, not as data")
        body.pop()
    else:
        _mention(
            place.at(row=number),
            f"is called {shown(words[0])} but is not the sum of the rows above, so it is read as "
            "data. If it is no data, delete it",
        )


def _is_sum(body: Sequence[Row], column: int) -> bool:
    cells = [row[column] if column < len(row) else None for _, row in body]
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


def _mention(place: Place, text: str) -> None:
    warnings.warn(f"{place}: {text}", RailriskWarning, stacklevel=3)
