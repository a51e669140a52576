"""A user's table once it is loaded: columns by field, turned into values on request."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as attribute
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from bn.errors import Faults, InputError, Place, RailriskWarning
from bn.reading.cells import column_letter, is_blank, shown, text_of
from bn.reading.header import Field, Schema
from bn.reading.numbers import (
    AmbiguousNumberError,
    Mark,
    converted_unit,
    from_kilometres,
    marks_shown,
    number_of,
    readings,
)

if TYPE_CHECKING:
    import pandas as pd

MAX_FAULTS_PER_COLUMN = 100

T = TypeVar("T")


@dataclass(frozen=True)
class Column:
    """Row `i` holds `values[codes[i]]`, so that each distinct cell is parsed only once."""

    codes: NDArray[np.intp]
    values: Sequence[object] | NDArray[Any]

    @classmethod
    def of(cls, cells: Sequence[object]) -> Column:
        # The type is part of the key because True == 1.
        keys: Sequence[Any] = cells
        mixed = bool(set(map(type, cells)) - {str, type(None)})
        if mixed:
            keys = [(type(cell), cell) for cell in cells]
        code_of = {key: code for code, key in enumerate(dict.fromkeys(keys))}
        codes = np.fromiter(map(code_of.__getitem__, keys), np.intp, len(keys))
        return cls(codes, [key[1] for key in code_of] if mixed else list(code_of))

    @cached_property
    def cells(self) -> Sequence[object]:
        """The distinct values as Python objects, with None for a blank."""
        if isinstance(self.values, np.ndarray):
            return [None if math.isnan(value) else value for value in self.values.tolist()]
        return self.values


@dataclass(frozen=True)
class Table:
    """The rows under a header.

    The methods that parse add what is wrong to `faults`, so a reader calls them for every
    column and then `faults.raise_any()` before it uses a value.
    """

    schema: Schema
    place: Place
    headers: tuple[str, ...]
    fields: dict[str, int]
    row_numbers: NDArray[np.intp]
    column_at: Callable[[int], Column]
    faults: Faults
    stated_mark: Mark | None = None
    separator: str = ""
    frame: pd.DataFrame | None = None
    sha256: str = ""
    notices: list[str] = attribute(default_factory=list)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, field: str) -> bool:
        return field in self.fields

    @property
    def other_headers(self) -> list[str]:
        """The columns that are no field of the schema."""
        return [h for i, h in enumerate(self.headers) if h and i not in self.fields.values()]

    @property
    def origin(self) -> str:
        """For a report: the file without its folder, its rows, its checksum and its notices."""
        name = replace(self.place, file=Path(self.place.file).name)
        checksum = f", SHA-256 {self.sha256[:16]}" if self.sha256 else ""
        notices = f" ({'; '.join(self.notices)})" if self.notices else ""
        return f"{name}, {len(self):,} row{'' if len(self) == 1 else 's'}{checksum}{notices}"

    def mention(self, text: str, place: Place | None = None) -> None:
        """Warn of something that was passed over or assumed, and keep it for the reports."""
        place = place or self.place
        within = str(replace(place, file="", sheet=""))
        if (notice := f"{within}: {text}" if within else text) not in self.notices:
            self.notices.append(notice)
            warnings.warn(f"{place}: {text}", RailriskWarning, stacklevel=3)

    def mention_unread(self, headers: Sequence[str]) -> None:
        """Where optional columns have defaults, one that is not read must not go unnoticed."""
        if headers:
            self.mention(f"not read: the column {', '.join(map(shown, headers[:20]))}")

    def column(self, field: str) -> Column:
        """An absent column is a column of blanks."""
        if field not in self.fields:
            return Column(np.zeros(len(self), np.intp), [None])
        column = self.column_at(self.fields[field])
        if self._field(field).holds_kilometres(self.headers[self.fields[field]]):
            return Column(column.codes, [from_kilometres(cell) for cell in column.cells])
        return column

    def _field(self, name: str) -> Field:
        return next(field for field in self.schema.fields if field.name == name)

    def place_of(self, index: int, field: str = "") -> Place:
        row = int(self.row_numbers[index])
        if field not in self.fields:
            return self.place.at(row=row, column=field)
        column = self.fields[field]
        cell = f"{column_letter(column)}{row}" if self.place.sheet else ""
        return self.place.at(row=row, column=self.headers[column], cell=cell)

    def fault(self, index: int, field: str, problem: str) -> None:
        self.faults.add(problem, self.place_of(index, field))

    def refuse(self, wrong: NDArray[np.bool_], field: str, expected: str) -> None:
        """Add a fault for each row where `wrong` holds."""
        column = self.column(field)
        for index in np.flatnonzero(wrong)[:MAX_FAULTS_PER_COLUMN]:
            cell = column.cells[column.codes[index]]
            self.fault(int(index), field, f"found {shown(cell)}; expected {expected}")

    @cached_property
    def mark(self) -> Mark | None:
        """The decimal mark: the stated one, or the only one that the file's numbers prove."""
        if self.stated_mark:
            return self.stated_mark
        proven: set[Mark] = set()
        for field in self.schema.fields:
            if field.numeric and field.name in self:
                values = self.column(field.name).values
                if not isinstance(values, np.ndarray):
                    proven |= marks_shown((v for v in values if isinstance(v, str)), field.unit)
        return proven.pop() if len(proven) == 1 else None

    def parse(
        self, field: str, convert: Callable[[object], T], fallback: T
    ) -> tuple[NDArray[np.intp], list[T]]:
        """Each row's code and each code's value. A cell that fails gets `fallback`."""
        column = self.column(field)
        values: list[T] = []
        failed = 0
        for code, cell in enumerate(column.cells):
            try:
                values.append(convert(cell) if failed < MAX_FAULTS_PER_COLUMN else fallback)
            except InputError as error:
                values.append(fallback)
                failed += self._report(field, np.flatnonzero(column.codes == code), error)
        return column.codes, values

    def _report(self, field: str, indexes: NDArray[np.intp], error: InputError) -> bool:
        if not len(indexes):
            return False
        problem = "; ".join(fault.problem for fault in error.faults)
        if isinstance(error, AmbiguousNumberError):
            problem += ", or state the decimal mark with --decimal point or --decimal comma"
        if len(indexes) > 1:
            others = ", ".join(str(row) for row in self.row_numbers[indexes[1:6]])
            more = f" and {len(indexes) - 6:,} more" if len(indexes) > 6 else ""
            problem += f" (also row {others}{more})"
        self.fault(int(indexes[0]), field, problem)
        return True

    def each(self, field: str, convert: Callable[[object], T], fallback: T) -> list[T]:
        codes, values = self.parse(field, convert, fallback)
        return [values[code] for code in codes.tolist()]

    def texts(self, field: str, default: str | None = None) -> list[str]:
        """A blank cell gives `default`, and is a fault if there is none."""

        def convert(cell: object) -> str:
            if not is_blank(cell):
                return text_of(cell)
            if default is None:
                raise InputError(f"found a blank cell; expected the {field}")
            return default

        return self.each(field, convert, "")

    def numbers(
        self,
        field: str,
        default: float | None = None,
        minimum: float = 0,
        maximum: float = math.inf,
    ) -> NDArray[np.float64]:
        """Finite numbers within the bounds. A blank gives `default`, or a fault if None."""
        unit, column = self._field(field).unit, self.column(field)
        if isinstance(column.values, np.ndarray):
            values = column.values.astype(float)
            if np.all(np.isfinite(values) & (values >= minimum) & (values <= maximum)):
                return values[column.codes]

        def convert(cell: object) -> float:
            if default is not None and is_blank(cell):
                return default
            value = number_of(cell, unit, self.mark if isinstance(cell, str) else None)
            if value < minimum:
                raise InputError(f"found {shown(cell)}; expected at least {minimum:.12g}")
            if value > maximum:
                raise InputError(f"found {shown(cell)}; expected at most {maximum:.12g}")
            return value

        codes, parsed = self.parse(field, convert, math.nan)
        self._mention_borrowed_mark(field, column, unit)
        return np.array(parsed, float)[codes]

    def _mention_borrowed_mark(self, field: str, column: Column, unit: str) -> None:
        """`5.000` may be five thousand, typed by hand, whatever other columns show."""
        if self.stated_mark or not self.mark:
            return
        texts = [cell for cell in column.cells if isinstance(cell, str)]
        if marks_shown(texts, unit):
            return
        if text := next((t for t in texts if len(set(readings(t, unit).values())) > 1), None):
            row = int(np.argmax(column.codes == list(column.cells).index(text)))
            self.mention(
                f"{shown(text)} is read as {readings(text, unit)[self.mark]:.12g}"
                f"{converted_unit(text, unit)}, since other columns have "
                f"'{self.mark}' as their decimal mark",
                self.place_of(row, field),
            )


def origin_lines(tables: Mapping[str, Table]) -> list[str]:
    """For a report: each table's role and origin."""
    return [f"{name}: {table.origin}" for name, table in tables.items()]
