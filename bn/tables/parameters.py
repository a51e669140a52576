"""The model's numbers: each a named parameter, and the tables that they form."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bn.errors import Faults, InputError, Place
from bn.probability import SUM_TOLERANCE, Array, corrected, sums_to_one
from bn.reading.cells import is_blank, is_date, shown, text_of
from bn.reading.files import FileContent
from bn.reading.labels import fold
from bn.reading.numbers import Mark, number_of
from bn.tables.layout import Kind, as_name
from bn.tables.structure import Node, Structure

REST = "rest"
FINGERPRINT_DIGITS = 16


@dataclass(frozen=True)
class Parameter:
    """One cell. `table` is blank for a row of a Parameters sheet."""

    name: str
    value: float | str
    kind: Kind
    table: str
    place: Place
    unit: str = ""
    source: str = ""
    status: str = ""
    aliases: tuple[str, ...] = ()


def value_of(cell: object, kind: Kind, mark: Mark | None = None) -> float | str:
    """A cell's value, cut to Excel's 15 digits so that saving a workbook again changes nothing."""
    if is_blank(cell) or (kind is Kind.TEXT and is_date(cell)):
        raise InputError(f"found {shown(cell)}; expected {kind.value}")
    if kind is Kind.TEXT:
        return ", ".join(
            sorted(as_name(part) for part in text_of(cell).replace(";", ",").split(","))
        )
    if kind is Kind.DISTRIBUTION and isinstance(cell, str) and fold(cell) == REST:
        return REST
    value = float(f"{number_of(cell, mark=mark):.15g}")
    upper = {Kind.DISTRIBUTION: 1 + SUM_TOLERANCE, Kind.PROBABILITY: 1}.get(kind, np.inf)
    if not 0 <= value <= upper or (kind is Kind.POSITIVE and value == 0):
        raise InputError(f"found {shown(cell)}; expected {kind.value}")
    return value


@dataclass(frozen=True, eq=False)
class Table:
    """A sheet of parameters. `names` has an axis for each key, and the columns last."""

    name: str
    kind: Kind
    keys: tuple[str, ...]
    labels: tuple[tuple[str, ...], ...]
    names: NDArray[Any]
    place: Place

    def describe_row(self, index: tuple[int, ...]) -> str:
        pairs = zip(self.keys, self.labels, index, strict=False)
        return ", ".join(f"{key} = {labels[i]}" for key, labels, i in pairs)

    def values(self, parameters: Mapping[str, Parameter], faults: Faults) -> Array:
        """The numbers, with each `rest` filled in. A row with a faulty cell stays NaN."""
        cells = [parameters[n].value if n in parameters else np.nan for n in self.names.flat]
        rest = np.array([cell == REST for cell in cells]).reshape(self.names.shape)
        values = np.array([0 if c == REST else c for c in cells], float).reshape(self.names.shape)
        if self.kind is not Kind.DISTRIBUTION:
            return values
        values += rest * np.maximum(0, 1 - values.sum(axis=-1, keepdims=True))
        wrong = (~sums_to_one(values) | (rest.sum(axis=-1) > 1)) & ~np.isnan(values).any(axis=-1)
        for index in map(tuple, np.argwhere(wrong)):
            row = [parameters[name] for name in self.names[index]]
            self._report(row, self.describe_row(index), float(values[index].sum()), faults)
        return corrected(values)

    def _report(self, row: list[Parameter], keys: str, total: float, faults: Faults) -> None:
        laid_over = [p for p in row if p.place.file != self.place.file]
        what = f"the row {keys} of {self.name}" if keys else f"the row of {self.name}"
        if [p.value for p in row].count(REST) > 1:
            problem = f"{what} has the word {REST} more than once"
        else:
            problem = f"{what} sums to {total:.9g}; expected 1"
            others = [p.name for p in row if p not in laid_over and p.value not in (0, REST)]
            if laid_over and others:
                problem += f". Change {' or '.join(others[:4])} too, to a number or to '{REST}'"
        first, last = row[0].place, row[-1].place
        whole_row = first.at(cell=f"{first.cell}:{last.cell}")
        faults.add(problem, laid_over[-1].place if laid_over else whole_row)


@dataclass(frozen=True, eq=False)
class Tables:
    """A whole set of workbooks, with any overlays laid over it.

    `idle` maps the parameters and sheets of rules that a full table replaces to that table.
    `files` and `overlays` are the bytes that the numbers were read from. `underlying` is the
    workbooks alone, if anything is laid over them. `own_overlays` lie in their folder, by name.
    """

    structure: Structure
    tables: Mapping[str, Table]
    parameters: Mapping[str, Parameter]
    arrays: Mapping[str, Array]
    idle: Mapping[str, str]
    files: Mapping[str, bytes]
    overlays: tuple[FileContent, ...] = ()
    notices: tuple[str, ...] = ()
    laid_over: frozenset[str] = field(default_factory=frozenset)
    underlying: Tables | None = None
    own_overlays: Mapping[str, Path] = field(default_factory=dict)

    @property
    def workbooks(self) -> Tables:
        return self.underlying or self

    def has_full_table(self, node: Node) -> bool:
        return node.sheet in self.tables

    def number(self, name: str) -> float:
        """A parameter's number as the model uses it, also where the cell says `rest`."""
        parameter = self.parameters[name]
        if parameter.kind is not Kind.DISTRIBUTION:
            return float(parameter.value)
        return float(self.arrays[parameter.table][self.tables[parameter.table].names == name][0])

    def text(self, table: str, substance: str) -> Parameter:
        return self.parameters[f"{table}.{substance}"]

    def with_parameters(self, changed: Mapping[str, Parameter]) -> Tables:
        parameters = {**self.parameters, **changed}
        faults = Faults()
        arrays = dict(self.arrays)
        for name in sorted({parameter.table for parameter in changed.values()} & set(arrays)):
            arrays[name] = self.tables[name].values(parameters, faults)
        faults.raise_any()
        return replace(
            self,
            parameters=parameters,
            arrays=arrays,
            laid_over=self.laid_over.union(changed),
            underlying=self.workbooks,
        )

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the structure and the numbers. Notes, colours and row order are not in it."""
        nodes = [
            [
                node.sheet, node.role, node.networks, sorted(node.parents), node.variable.unit,
                "" if self.has_full_table(node) else node.rule,
                [[s.name, s.bounds and astuple(s.bounds)] for s in node.variable.states],
            ]
            for node in self.structure.nodes
        ]  # fmt: skip
        loose = {
            name: parameter.value
            for name, parameter in self.parameters.items()
            if parameter.table not in self.arrays and name not in self.idle
        }
        numbers = {
            name: [self.tables[name].labels, [f"{value:.14e}" for value in values.ravel().tolist()]]
            for name, values in self.arrays.items()
        }
        content = [
            nodes,
            [node.name for node in self.structure.inputs],
            [[substance.name, substance.number] for substance in self.structure.substances],
            loose,
            numbers,
        ]
        digest = hashlib.sha256(json.dumps(content, sort_keys=True).encode())
        return digest.hexdigest()[:FINGERPRINT_DIGITS]
