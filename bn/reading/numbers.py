"""Numbers as people type them: `0,25`, `25%`, `1,6E-03`, `5'650`, `80 km/h`, `1/3`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Literal

from bn.errors import InputError
from bn.reading.cells import is_date, shown, text_of
from bn.reading.labels import tidy

Mark = Literal[".", ","]

MAX_NUMBER_CHARACTERS = 60
# What may follow a number of each unit, and the factor into that unit.
UNIT_SUFFIXES: dict[str, dict[str, float]] = {
    "km/h": {"km/h": 1, "kmh": 1, "km/u": 1, "kph": 1},
    "m": {"km": 1000, "m": 1},
    "m3": {"m3": 1},
    "m2": {"m2": 1},
    "km": {"km": 1},
    "h": {"h": 1, "uur": 1},
}

_NUMBER_TYPES = (float, int, Real, Decimal)
MARKS: tuple[Mark, Mark] = (".", ",")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}(?P<gap>[{other}'\u2019 ])\d{{3}}(?:(?P=gap)\d{{3}})*(?:[{mark}]\d+)?)",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


class AmbiguousNumberError(InputError):
    """A text such as `5.650`, which reads differently under the two decimal marks."""

    def __init__(self, problem: str, readings: tuple[float, ...] = ()) -> None:
        super().__init__(problem)
        self.readings = readings


def split_unit(text: str, unit: str) -> tuple[str, float]:
    """The text without a written unit, and the factor that converts it into `unit`."""
    text = tidy(text).lower()
    for suffix, factor in UNIT_SUFFIXES.get(unit, {}).items():
        if text.endswith(suffix):
            return text.removesuffix(suffix).strip(), factor
    return text, 1


@lru_cache(maxsize=4096)
def readings(text: str, unit: str = "") -> Mapping[Mark, float]:
    """What the text means under each decimal mark for which it is a number."""
    if len(text) > MAX_NUMBER_CHARACTERS:
        return {}
    text, factor = split_unit(text, unit)
    divisor = 1
    if not unit and text.endswith("%"):
        text, divisor = text[:-1].strip(), 100
    elif not unit and (fraction := re.fullmatch(r"(\d+) ?/ ?([1-9]\d*)", text, re.ASCII)):
        text, divisor = fraction[1], int(fraction[2])
    found: dict[Mark, float] = {}
    for mark in MARKS:
        if match := _FORMS[mark].fullmatch(text):
            digits = text.replace(match["gap"], "") if match["gap"] else text
            value = float(digits.replace(mark, "."))
            # Through Decimal, so that 0.9 km is exactly the class boundary of 900 m.
            found[mark] = float(Decimal(repr(value)) * Decimal(factor) / divisor)
    return found


def number_of(cell: object, unit: str = "", mark: Mark | None = None) -> float:
    """The finite number in a cell. With no `mark`, a text must show its decimal mark itself."""
    if isinstance(cell, _NUMBER_TYPES) and not isinstance(cell, bool):
        try:
            value = float(cell)
        except OverflowError:
            value = math.inf
    else:
        value = _read_text(cell, unit, mark)
    if not math.isfinite(value):
        raise InputError(f"found {shown(cell)}; expected a finite number")
    return value + 0.0  # turns -0.0 into 0.0


def _read_text(cell: object, unit: str, mark: Mark | None) -> float:
    if is_date(cell):
        raise InputError(
            f"found the date {shown(cell)}; expected a number. Excel turns entries such as "
            "1.5 or 1/3 into dates: format the cell as a number and type it again"
        )
    found = readings(text_of(cell), unit)
    if not found:
        raise InputError(f"found {shown(cell)}; expected a number{f' in {unit}' if unit else ''}")
    if mark is not None:
        if mark not in found:
            raise InputError(
                f"found {shown(cell)}; expected a number with '{mark}' as decimal mark"
            )
        return found[mark]
    values = sorted(set(found.values()))
    if len(values) > 1:
        raise AmbiguousNumberError(
            f"{shown(cell)} can be read as {values[0]:.12g} or as {values[1]:.12g}"
            f"{converted_unit(cell, unit)}: "
            "leave out the thousands mark, or add a fourth decimal",
            tuple(values),
        )
    return values[0]


def converted_unit(cell: object, unit: str) -> str:
    """For a message that shows a cell's number in another unit than the cell has."""
    return f" {unit}" if split_unit(text_of(cell), unit)[1] != 1 else ""


def from_kilometres(cell: object) -> object:
    """A cell under a header in kilometres, in a form that `number_of` reads as metres."""
    if isinstance(cell, str):
        return f"{cell.strip()} km" if readings(cell) else cell
    if isinstance(cell, int | float | Decimal) and not isinstance(cell, bool):
        return float(Decimal(str(cell)) * 1000)
    return cell


def looks_numeric(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(readings(cell))
    return isinstance(cell, Real) and not isinstance(cell, bool)


def marks_shown(texts: Iterable[str], unit: str = "") -> set[Mark]:
    """The decimal marks that these texts prove: `0,5` proves the comma, `5,650` nothing."""
    proven: set[Mark] = set()
    for text in texts:
        if "." in text or "," in text:
            found = readings(text, unit)
            if len(found) == 1:
                proven.update(found)
    return proven
