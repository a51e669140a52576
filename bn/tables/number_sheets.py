"""Reading a sheet of numbers by its labels: a row for each combination of its keys."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bn.errors import Faults, InputError
from bn.reading.cells import Grid, Unreadable, cell_at, is_blank, is_date, shown, text_of
from bn.reading.labels import Vocabulary, fold
from bn.reading.numbers import looks_numeric, number_of
from bn.tables.blocks import Block, Record, best_header, find_block
from bn.tables.layout import VALUE, Axis, Kind, Scalar, as_name
from bn.tables.parameters import REST, Parameter, Table, value_of

MAX_ROWS = 200_000
MAX_MISSING_LISTED = 10
META_COLUMNS = {"unit": ("Einheit",), "source": ("Quelle",), "status": (), "note": ("Bemerkung",)}
_PARAMETER_NAME = re.compile(r"[a-z]+_[a-z]\S*")
_HELPER_COLUMNS = Vocabulary.of("", ("sum", "Summe", "som", "total", "check", "Σ", "Nr", "#"))


@dataclass(frozen=True)
class NumberSheet:
    """A table to read. Of the `selectors`, the sheet may use one as a further key."""

    name: str
    kind: Kind
    keys: tuple[Axis, ...]
    columns: Axis
    selectors: tuple[Axis, ...] = ()

    @property
    def _required(self) -> list[str]:
        return [*(axis.name for axis in self.keys), *self.columns.vocabulary.names]

    @property
    def _labels(self) -> Vocabulary:
        keys = {axis.name: axis.headers for axis in (*self.selectors, *self.keys)}
        return Vocabulary("a column", {**META_COLUMNS, **keys, **(self.columns.spellings or {})})

    def fits(self, grid: Grid) -> bool:
        return best_header(grid, self._labels, self._required)[1] == len(self._required)

    def read(
        self, grid: Grid, nodes: Vocabulary, parameters: dict[str, Parameter], faults: Faults
    ) -> Table | None:
        """Adds the sheet's cells to `parameters`."""
        block = find_block(grid, self._labels, self._required, faults)
        if block is None:
            return None
        used = [axis for axis in self.selectors if axis.name in block.columns]
        if len(used) > 1:
            both = " and ".join(axis.name for axis in used)
            faults.add(
                f"has both {both}; expected one of them", grid.place.at(row=block.header_row)
            )
            return None
        keys = (*used, *self.keys)
        columns = self.columns.vocabulary.names
        rows = _rows(block, keys, columns, faults)
        self._check_other_columns(block, list(rows.values()), nodes, faults)
        labels = [_labels_of(axis, {key[i] for key in rows}) for i, axis in enumerate(keys)]
        if not _check_complete(block, keys, labels, rows, faults):
            return None
        names = np.empty((*map(len, labels), len(columns)), object)
        for index, key in zip(
            np.ndindex(names.shape[:-1]), itertools.product(*labels), strict=True
        ):
            for position, column in enumerate(columns):
                name = ".".join(
                    (self.name, *key) if columns == (VALUE,) else (self.name, *key, column)
                )
                names[(*index, position)] = name
                if key in rows:
                    with faults.catch(rows[key].place(column)):
                        parameters[name] = _parameter(name, self.kind, self.name, rows[key], column)
        key_names = tuple(axis.name for axis in keys)
        return Table(self.name, self.kind, key_names, (*labels, columns), names, grid.place)

    def _check_other_columns(
        self, block: Block, records: Sequence[Record], nodes: Vocabulary, faults: Faults
    ) -> None:
        """A further column is a note, unless it would be a parent or a state."""
        for column, header in block.other_columns():
            if isinstance(header, Unreadable) or _HELPER_COLUMNS.find(header):
                continue
            place = block.grid.cell_place(block.header_row, column)
            cells = [cell_at(block.grid.rows[record.number], column) for record in records]
            if nodes.find(header):
                keys = ", ".join(axis.name for axis in self.keys) or "none"
                faults.add(
                    f"{shown(header)} is not a parent or key of {self.name}, which has: {keys}. "
                    "A node's parents are listed in the Nodes sheet",
                    place,
                )
            elif self.kind is Kind.DISTRIBUTION and cells and all(map(_is_value, cells)):
                faults.add(self.columns.vocabulary.complaint(header), place)


def read_scalars(
    grid: Grid, scalars: Sequence[Scalar], parameters: dict[str, Parameter], faults: Faults
) -> None:
    """Add the rows of a Parameters sheet to `parameters`."""
    labels = Vocabulary("a column", {**META_COLUMNS, "parameter": (), VALUE: ("Wert",)})
    block = find_block(grid, labels, ("parameter", VALUE), faults)
    if block is None:
        return
    key = Axis("parameter", {scalar.name: scalar.aliases for scalar in scalars})
    rows = _rows(block, [key], [VALUE], faults)
    _check_complete(block, [key], [key.vocabulary.names], rows, faults)
    for scalar in scalars:
        if record := rows.get((scalar.name,)):
            with faults.catch(record.place(VALUE)):
                parameters[scalar.name] = _parameter(
                    scalar.name, scalar.kind, "", record, VALUE, scalar.aliases
                )


def _parameter(
    name: str, kind: Kind, table: str, record: Record, column: str, aliases: tuple[str, ...] = ()
) -> Parameter:
    unit, source, status = (
        "" if isinstance(record[meta], Unreadable) else " ".join(text_of(record[meta]).split())
        for meta in ("unit", "source", "status")
    )
    value = value_of(record[column], kind)
    place = record.place(column)
    return Parameter(name, value, kind, table, place, unit, source, status.lower(), aliases)


def _is_value(cell: object) -> bool:
    if isinstance(cell, str) and fold(cell) == REST:
        return True
    return looks_numeric(cell) or isinstance(cell, Unreadable)


def _is_data(record: Record, keys: Sequence[Axis], columns: Sequence[str]) -> bool:
    """Whether a row belongs to the table. Any other row is a note."""
    if record.filled > 1 and any(axis.vocabulary.find(record[axis.name]) for axis in keys):
        return True
    labels = [record[axis.name] for axis in keys]
    if not any(_is_value(record[column]) for column in columns):
        # A row whose number was deleted or mistyped still has its keys, its unit and its source.
        return not record.apart and record.filled > len(keys) + 1 and not any(map(is_blank, labels))
    named = any(isinstance(label, str) and _PARAMETER_NAME.fullmatch(label) for label in labels)
    return named or not record.apart or all(axis.spellings is None for axis in keys)


def _label(axis: Axis, cell: object) -> str:
    if axis.numeric:
        return text_of(number_of(cell))
    if axis.spellings is None and not is_blank(cell) and not is_date(cell):
        return as_name(text_of(cell))
    return axis.vocabulary.get(cell)


def _rows(
    block: Block, keys: Sequence[Axis], columns: Sequence[str], faults: Faults
) -> dict[tuple[str, ...], Record]:
    rows: dict[tuple[str, ...], Record] = {}
    for record in block.records():
        if not _is_data(record, keys, columns):
            continue
        key = tuple(_key(record, keys, faults))
        if len(key) < len(keys):
            continue
        if key in rows:
            faults.add(
                f"{_describe(keys, key)} is there twice; the first is row {rows[key].number}",
                block.grid.place.at(row=record.number),
            )
        rows.setdefault(key, record)
    return rows


def _key(record: Record, keys: Sequence[Axis], faults: Faults) -> Iterator[str]:
    for axis in keys:
        try:
            yield _label(axis, record[axis.name])
        except InputError as error:
            faults.take(error, record.place(axis.name))


def _labels_of(axis: Axis, found: set[str]) -> tuple[str, ...]:
    if axis.spellings is not None:
        return axis.vocabulary.names
    return tuple(sorted(found, key=float if axis.numeric else str))


def _describe(keys: Sequence[Axis], key: Sequence[str]) -> str:
    pairs = ", ".join(f"{axis.name} = {label}" for axis, label in zip(keys, key, strict=True))
    return f"the row for {pairs}" if pairs else "the row of numbers"


def _check_complete(
    block: Block,
    keys: Sequence[Axis],
    labels: Sequence[Sequence[str]],
    rows: dict[tuple[str, ...], Record],
    faults: Faults,
) -> bool:
    """Report the missing rows. False if the table is too empty or too large to go on with."""
    expected = math.prod(map(len, labels))
    if not 0 < expected <= MAX_ROWS:
        faults.add(f"would have {expected:,} rows; expected 1 to {MAX_ROWS:,}", block.grid.place)
        return False
    missing = (key for key in itertools.product(*labels) if key not in rows)
    for key in itertools.islice(missing, MAX_MISSING_LISTED):
        faults.add(f"{_describe(keys, key)} is missing", block.grid.place)
    if (more := expected - len(rows) - MAX_MISSING_LISTED) > 0:
        faults.add(f"{more:,} more rows are missing", block.grid.place)
    return True
