"""A table of computation points in, the same rows out with their rates."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bn.catalog import SCENARIO_NOTE, UNIT
from bn.errors import InputError
from bn.points import Points, total_rates
from bn.reading.cells import Unreadable, is_blank, shown
from bn.reading.files import TableSource, read_table
from bn.reading.header import MAX_ROWS, Schema
from bn.reading.labels import fold
from bn.reading.table import Table
from bn.source import Source
from railrisk.input_columns import SUBSTANCE, TRACK, input_fields, read_input, read_substances
from railrisk.output.files import PathLike, check_output, write_table
from railrisk.output.xlsx_file import Heading, Page
from railrisk.point import source_or_shipped
from railrisk.provenance import PROVISIONAL, model_lines

MODEL_COLUMN = "model"
_NUMBERED = {"combination", "kombination"}
# No leading or trailing 0, no exponent, and not three decimals, which could be thousands.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,8})(\.(?!\d{3}$)\d{0,5}[1-9])?")


@dataclass(frozen=True)
class Batch:
    """A table of points that has been read and checked."""

    source: Source
    table: Table
    points: Points

    def remarks(self) -> list[str]:
        """Which inputs fell back on their prior, and which columns are no inputs."""
        rows = len(self.points)
        priors = [
            n if k == rows else f"{n} ({k:,} of {rows:,} rows)" for n, k in self.priors_used.items()
        ]
        passed = [name for name in self.table.other_headers if name not in self._earlier_results]
        lines = {"At their prior": priors, "Passed through": passed}
        return [f"{title}: {', '.join(names)}." for title, names in lines.items() if names]

    def write(self, path: PathLike) -> None:
        check_output(path, rows=len(self.points))
        frame = self.frame()
        if not os.fspath(path).lower().endswith(".xlsx"):
            write_table(path, frame)
            return
        if self.table.separator and len(frame):
            frame = frame.apply(_as_numbers)
        about: list[Heading | str] = [
            Heading(f"Total rates {UNIT}, in one direction"),
            SCENARIO_NOTE,
            f"points: {self.table.origin}",
            *self.remarks(),
            *model_lines(self.source),
            PROVISIONAL,
        ]
        write_table(path, frame, after=[Page("About", about)])

    @property
    def _earlier_results(self) -> list[str]:
        """The columns that are computed again, if the table is itself the result of a batch."""
        results = self.source.results
        return [*results, MODEL_COLUMN] if set(results) <= set(self.table.headers) else []

    @property
    def priors_used(self) -> dict[str, int]:
        """For each input that is blank or absent somewhere, the number of those rows."""
        counts = {
            name: int(
                np.array([choice is None for choice in column.choices], bool)[column.codes].sum()
            )
            for name, column in zip(self.source.inputs, self.points.inputs, strict=True)
        }
        return {name: count for name, count in counts.items() if count}

    def frame(self) -> pd.DataFrame:
        given = _given_columns(self.table)
        results = list(self.source.results)
        if self._earlier_results:
            given = given.drop(columns=self._earlier_results, errors="ignore")
        if taken := [name for name in results if name in given.columns]:
            raise InputError(
                f"the column {shown(taken[0])} has the name of a result; rename it",
                self.table.place,
            )
        rates = total_rates(self.source, self.points)
        found = pd.DataFrame(rates, index=given.index, columns=results, copy=False)
        name = f"{MODEL_COLUMN}_fingerprint" if MODEL_COLUMN in given.columns else MODEL_COLUMN
        found[name] = constant_column(self.source.fingerprint, len(found))
        return pd.concat([given, found], axis=1)


def constant_column(text: str, rows: int) -> pd.Categorical[str]:
    return pd.Categorical.from_codes(np.zeros(rows, np.int8), pd.Index([text]))


def _as_numbers(column: pd.Series[Any]) -> pd.Series[Any]:
    """A CSV column as numbers, for Excel, if it is no name and every cell would look the same."""
    if column.dtype.kind != "O" or fold(str(column.name)) in map(
        fold, (TRACK.name, *TRACK.aliases)
    ):
        return column
    texts = column.dropna().unique()
    plain = all(isinstance(text, str) and _PLAIN_NUMBER.fullmatch(text) for text in texts)
    return column.astype(float) if plain and column.dtype != "category" else column


def _given_columns(table: Table) -> pd.DataFrame:
    """The user's columns, each cell as the file had it."""
    if table.frame is not None:
        return table.frame
    columns = {}
    for position, header in enumerate(table.headers):
        if header:
            column = table.column_at(position)
            cells = np.empty(len(column.cells), object)
            cells[:] = [
                cell.text if isinstance(cell, Unreadable) else None if is_blank(cell) else cell
                for cell in column.cells
            ]
            name, copy = header, 1
            while name in columns:
                copy += 1
                name = f"{header} ({copy})"
            columns[name] = cells[column.codes]
    return pd.DataFrame(columns).infer_objects()


def read_batch(
    points: TableSource, source: Source, decimal: str | None = None, max_rows: int = MAX_ROWS
) -> Batch:
    schema = Schema("points", (SUBSTANCE, *input_fields(source.catalog.inputs)), max_rows)
    table = read_table(points, schema, decimal)
    if len(table.fields) == 1 and (numbered := _NUMBERED.intersection(map(fold, table.headers))):
        raise InputError(
            f"has a column {shown(min(numbered))} but no input, so every row would get the priors. "
            "Give the inputs; the database's view `combinations` has them for each number",
            table.place,
        )
    substances = read_substances(table, source)
    inputs = tuple(read_input(table, variable) for variable in source.catalog.inputs)
    table.faults.raise_any()
    return Batch(source, table, Points(substances, inputs))


def batch(
    points: TableSource, *, model: Source | None = None, decimal: str | None = None
) -> pd.DataFrame:
    """The rows of a DataFrame or file, each with its total rates per train and 100 m.

    It needs a column `substance`. A cell of an input is a state, a number, a distribution, or
    blank for the prior. Other columns pass through.
    """
    return read_batch(points, source_or_shipped(model), decimal).frame()
