"""A user's table as plain rows. Flags and keywords go through the same checks as its cells."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from bn.errors import Fault, Faults, InputError, Place
from bn.reading.cells import is_blank, is_date, shown, text_of
from bn.reading.files import TableSource, read_table
from bn.reading.header import Field, Schema
from bn.reading.labels import Vocabulary, tidy
from bn.reading.table import MAX_FAULTS_PER_COLUMN, Column, Table
from railrisk.dutch.figures import Row

MAX_ROWS = 100_000
MAX_COUNT = 1e9
YES_NO = Vocabulary(
    "yes or no",
    {"yes": ("ja", "y", "j", "true", "waar", "wahr", "1", "x"),
     "no": ("nee", "nein", "n", "false", "onwaar", "falsch", "0")},
)  # fmt: skip

T = TypeVar("T")


class Argument(Place):
    """A keyword in Python, which the command line shows as its flag."""


class _Arguments(Table):
    """One row of values that were given as keywords."""

    def fault(self, index: int, field: str, problem: str) -> None:
        self.faults.add(problem.partition(", or state the decimal mark")[0], Argument(field))


@dataclass(frozen=True)
class Entry:
    """A column, and how to read it. A blank cell is None.

    `blank` says what such a cell stands for, where that is the mildest case.
    """

    field: Field
    read: Callable[[Table], list[Any]]
    blank: str = ""

    def mention_blanks(self, table: Table, values: Sequence[object]) -> None:
        """Blanks among filled cells may be merged cells, saved as CSV."""
        rows = [index for index, value in enumerate(values) if value is None]
        if self.blank and 0 < len(rows) < len(values):
            text = f"is blank in {len(rows):,} of {len(values):,} rows, and taken as {self.blank}"
            table.mention(text, table.place_of(rows[0], self.field.name))


def number(
    name: str,
    *aliases: str,
    minimum: float = 0,
    maximum: float = MAX_COUNT,
    positive: bool = False,
    **field: Any,
) -> Entry:
    def read(table: Table) -> list[float | None]:
        values = table.numbers(name, math.nan, minimum, maximum)
        if positive:
            table.refuse(values == 0, name, "a number above 0")
        return [None if math.isnan(value) else value for value in values.tolist()]

    return Entry(Field(name, aliases=aliases, numeric=True, **field), read)


def share(name: str, *aliases: str, **field: Any) -> Entry:
    return number(name, *aliases, maximum=1, **field)


def parsed(name: str, convert: Callable[[object], Any], *aliases: str, **field: Any) -> Entry:
    def read(table: Table) -> list[Any]:
        return table.each(name, lambda cell: None if is_blank(cell) else convert(cell), None)

    return Entry(Field(name, aliases=aliases, **field), read)


def label(name: str, *aliases: str, **field: Any) -> Entry:
    """Names that differ only in letter case are one, spelt as the first of them."""

    def convert(cell: object) -> str:
        if is_date(cell):
            raise InputError(Vocabulary.of("a name", ()).complaint(cell))
        return " ".join(unicodedata.normalize("NFC", text_of(cell)).split())

    as_typed = parsed(name, convert, *aliases, **field)

    def read(table: Table) -> list[str | None]:
        first: dict[str, str] = {}
        return [text and first.setdefault(caseless(text), text) for text in as_typed.read(table)]

    return Entry(as_typed.field, read)


def caseless(text: str) -> str:
    return tidy(text).casefold()


def yes_no(name: str, *aliases: str, **field: Any) -> Entry:
    return parsed(name, lambda cell: YES_NO.get(cell) == "yes", *aliases, **field)


def wrong(column: str, problem: str) -> InputError:
    """For `Records.each`, which knows the row."""
    return InputError(problem, Place(column=column))


@dataclass(frozen=True)
class Records:
    """`given` are the keywords' values, which stand in for blank cells."""

    rows: list[Row]
    given: Row
    table: Table | None

    @property
    def origins(self) -> list[str]:
        return [f"{self.table.schema.name}: {self.table.origin}"] if self.table else []

    def place(self, index: int, column: str) -> Place:
        if self.table is None or (column in self.given and column not in self.table):
            return Argument(column)
        return self.table.place_of(index, column)

    def each(self, compute: Callable[[Row], T]) -> list[T]:
        """A value for each row, or one error with the faults of all rows."""
        faults, values = Faults(), []
        for index, row in enumerate(self.rows):
            try:
                values.append(compute(row))
            except InputError as error:
                for fault in error.faults:
                    column = fault.place.column if fault.place else ""
                    faults.add(fault.problem, self.place(index, column))
                if len(faults) >= MAX_FAULTS_PER_COLUMN:
                    break
        faults.raise_any()
        return values

    def refuse_doubles(self, columns: Iterable[str], advice: str) -> None:
        """No two rows may agree in all these columns."""
        names = list(columns)
        first: dict[Hashable, int] = {}
        faults = []
        for index, row in enumerate(self.rows):
            earlier = first.setdefault(tuple(row[name] for name in names), index)
            if earlier != index:
                what = f"row {self.table.row_numbers[earlier]}" if self.table else "an entry"
                faults.append(Fault(f"repeats {what}; {advice}", self.place(index, "")))
        if faults:
            raise InputError(faults[:MAX_FAULTS_PER_COLUMN])


def read_keywords(entries: Sequence[Entry], keywords: Mapping[str, object]) -> Row:
    """The values that are not blank."""
    known = Vocabulary.of("a keyword", (entry.field.name for entry in entries))
    if unknown := [name for name in keywords if name not in known.names]:
        raise InputError(Fault(known.complaint(name)) for name in unknown)
    cells = [c.item() if isinstance(c, np.generic) else c for c in keywords.values()]
    cells = [c if isinstance(c, str | int | float | None) else str(c) for c in cells]
    table = _Arguments(
        Schema("keywords", tuple(entry.field for entry in entries)),
        Place(),
        tuple(keywords),
        {name: index for index, name in enumerate(keywords)},
        np.ones(1, np.intp),
        lambda column: Column.of([cells[column]]),
        Faults(),
    )
    values = {entry.field.name: entry.read(table)[0] for entry in entries}
    table.faults.raise_any()
    return {name: value for name, value in values.items() if value is not None}


def read_records(
    source: TableSource | None,
    name: str,
    entries: Sequence[Entry],
    decimal: str | None = None,
    keywords: Mapping[str, object] | None = None,
    *,
    schema: type[Schema] = Schema,
    max_rows: int = MAX_ROWS,
    mention_others: bool = True,
) -> Records:
    """With no `source`, the keywords are the one row."""
    given = read_keywords(entries, keywords or {})
    names = [entry.field.name for entry in entries]
    if source is None:
        records = Records([{key: given.get(key) for key in names}], given, None)
    else:
        fields = (
            replace(e.field, required=False) if e.field.name in given else e.field for e in entries
        )
        table = read_table(source, schema(name, tuple(fields), max_rows), decimal)
        if not table.fields:
            raise InputError(f"has none of the columns {', '.join(names)}", table.place)
        if not len(table):
            raise InputError("has no rows below its header", table.place)
        columns = [entry.read(table) for entry in entries]
        table.faults.raise_any()
        if mention_others:
            table.mention_unread(table.other_headers)
        for entry, key, values in zip(entries, names, columns, strict=True):
            if key not in given:
                entry.mention_blanks(table, values)
            elif None not in values:
                table.mention(f"every row has its own {key}, so the one given is not used")
        rows = [
            {key: given.get(key) if v is None else v for key, v in zip(names, row, strict=True)}
            for row in zip(*columns, strict=True)
        ]
        records = Records(rows, given, table)
    required = [entry.field.name for entry in entries if entry.field.required]
    records.each(lambda row: need(row, *required))
    return records


def need(row: Row, *columns: str, why: str = "") -> None:
    if missing := [column for column in columns if row[column] is None]:
        problem = f"is needed{f' {why}' if why else ''}, and is not given"
        raise InputError(Fault(problem, Place(column=column)) for column in missing)


def not_both(row: Row, first: str, second: str) -> None:
    if row[first] is not None and row[second] is not None:
        raise wrong(second, f"does not go with {first}; give one of the two")


def or_else(value: T | None, default: T) -> T:
    return default if value is None else value


def pairs_of(given: str | Mapping[str, object], keyword: str) -> list[tuple[str, object]]:
    """`A=10,C3=50`, or with decimal commas `A=0,5; C3=2`."""
    if not isinstance(given, str) and hasattr(given, "items"):
        pairs = list(given.items())
    else:
        pieces: list[str] = []
        for piece in str(given).strip(" ,;").replace(";", ",").split(","):
            if "=" in piece or not pieces:
                pieces.append(piece)
            else:
                pieces[-1] += f",{piece}"
        pairs = [(p.partition("=")[0].strip(), p.partition("=")[2]) for p in pieces]
    if not pairs or any(is_blank(key) or is_blank(value) for key, value in pairs):
        raise InputError(
            f"found {shown(str(given))}; expected NAME=NUMBER pairs parted by commas",
            Argument(keyword),
        )
    return pairs


def read_pairs(
    given: str | Mapping[str, object], keyword: str, key_of: Callable[[object], T]
) -> dict[T, float]:
    found: dict[T, float] = {}
    faults = Faults()
    for name, value in pairs_of(given, keyword):
        with faults.catch(Argument(keyword)):
            if (key := key_of(name)) in found:
                raise InputError(f"{shown(name)} is given twice")
            found[key] = read_keywords([number(keyword, maximum=1e15)], {keyword: value})[keyword]
    faults.raise_any()
    return found
