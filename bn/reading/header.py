"""Finding the header row of a user's table, and what each of its columns means."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from bn.errors import Faults, LimitError, Place
from bn.reading.cells import shown
from bn.reading.labels import Vocabulary, fold

MAX_ROWS = 5_000_000
MAX_CELLS = 100_000_000
MAX_TITLE_ROWS = 100
NEAR_MISS = 0.8


@dataclass(frozen=True)
class Field:
    """A column that a kind of table may have.

    `numeric` columns show which decimal mark the file uses. A header in `confusable` is refused
    when this field is absent, since the user probably meant it.
    """

    name: str
    required: bool = False
    aliases: tuple[str, ...] = ()
    numeric: bool = False
    unit: str = ""
    confusable: tuple[str, ...] = ()

    @cached_property
    def in_kilometres(self) -> tuple[str, ...]:
        """The headers under which a field such as `from_m` holds kilometres."""
        names = (self.name, *self.aliases) if self.unit == "m" else ()
        return tuple(f"{name.removesuffix('_m')}_km" for name in names)

    def holds_kilometres(self, header: str) -> bool:
        return fold(_bare(header)) in map(fold, self.in_kilometres)


def _bare(header: str) -> str:
    header = re.sub(r"[(\[]\s*[-–1]\s*[)\]]", "", header).replace("°", " deg")
    return re.sub(r"[()\[\]]", " ", header).strip().lstrip("#")


def _words(header: str) -> list[str]:
    return sorted(map(fold, re.findall(r"[^\W_]+", header)))


@dataclass(frozen=True)
class Schema:
    """A kind of table. In a workbook with several such tables, the sheet `name` is taken."""

    name: str
    fields: tuple[Field, ...]
    max_rows: int = MAX_ROWS

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        spellings = {}
        for field in self.fields:
            names = [field.name, *field.aliases]
            units = {field.unit, field.unit.replace("/", "")} - {""}
            with_unit = [f"{name} {unit}" for name in names for unit in units]
            spellings[field.name] = [*names, *with_unit, *field.in_kilometres]
        return Vocabulary("a column", spellings)

    @property
    def required(self) -> list[str]:
        return [field.name for field in self.fields if field.required]

    def check_size(self, rows: int, columns: int, place: Place) -> None:
        if rows > self.max_rows:
            raise LimitError(f"has more than the limit of {self.max_rows:,} rows", place)
        if rows * columns > MAX_CELLS:
            raise LimitError(f"has more than the limit of {MAX_CELLS:,} cells", place)

    def field_of(self, cell: object) -> str | None:
        """The field that a header names, with or without its unit: `from_m`, `From [m]`."""
        if not isinstance(cell, str):
            return None
        return self._vocabulary.find(_bare(cell))

    def fields_in(self, row: Iterable[object]) -> set[str]:
        return {name for name in map(self.field_of, row) if name}

    def score(self, row: Sequence[object]) -> tuple[int, int]:
        """How much a row looks like the header."""
        found = self.fields_in(row)
        return len(found.intersection(self.required)), len(found)

    def match(self, header: Sequence[object], place: Place, faults: Faults) -> dict[str, int]:
        """The column of each field. A misspelt header is a fault, never an extra column."""
        columns: dict[str, int] = {}
        for column, cell in enumerate(header):
            if name := self.field_of(cell):
                if name in columns:
                    first = shown(header[columns[name]])
                    faults.add(f"the columns {first} and {shown(cell)} both give {name}", place)
                columns.setdefault(name, column)
        absent = [field for field in self.fields if field.name not in columns]
        suggested = set()
        for cell in header:
            unknown = isinstance(cell, str) and not self.field_of(cell)
            if unknown and (meant := self._meant(str(cell), absent)):
                suggested.add(meant)
                unit = re.search(r"[(\[].*[)\]]", str(cell))
                convert = (
                    f"Then convert its numbers too: {unit[0][:40]} is not read. " if unit else ""
                )
                if unit and "%" in unit[0]:
                    convert = "Then write each cell as 0.9 or 90%, not as 90. "
                faults.add(
                    f"the column {shown(cell)} is not known. Did you mean '{meant}'? {convert}"
                    "If not, give it a name that is further from that one",
                    place,
                )
        missing = [name for name in self.required if name not in {*columns, *suggested}]
        if missing:
            found = ", ".join(shown(cell) for cell in header[:20] if isinstance(cell, str) and cell)
            faults.add(
                f"no column {', '.join(missing)}; a {self.name} table needs "
                f"{', '.join(self.required)}. Found: {found or 'no header'}",
                place,
            )
        return columns

    def _meant(self, header: str, absent: list[Field]) -> str | None:
        bare = re.sub(r"\s*[(\[].*", "", header)
        for field in absent:
            names = (field.name, *field.aliases, *field.confusable)
            if fold(bare) in map(fold, names) or _words(bare) in map(_words, names):
                return field.name
        close = Vocabulary("", {field.name: field.aliases for field in absent})
        return close.suggest(bare, NEAR_MISS)
