"""The one reader for users' tables: CSV, xlsx, Parquet, Arrow or a DataFrame."""

from __future__ import annotations

import hashlib
import itertools
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from bn.errors import Faults, InputError, Place
from bn.reading import asides, columnar, delimited, xlsx
from bn.reading.asides import Row
from bn.reading.cells import (
    Unreadable,
    cell_at,
    column_letter,
    is_blank,
    read_bytes,
    shown,
    text_of,
)
from bn.reading.header import MAX_TITLE_ROWS, Schema
from bn.reading.labels import fold
from bn.reading.numbers import Mark
from bn.reading.table import MAX_FAULTS_PER_COLUMN, Column, Table

if TYPE_CHECKING:
    import pandas as pd

MAX_FILE_BYTES = 500_000_000
DECIMAL_MARKS: dict[str, Mark] = {"point": ".", ".": ".", "comma": ",", ",": ","}

_JSON = re.compile(r'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:')
# The apostrophe that keeps a spreadsheet from running a CSV cell as a formula.
_FORMULA_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")


@dataclass(frozen=True)
class FileContent:
    """A file that is already in memory."""

    name: str
    content: bytes
    sheet: str = ""


TableSource: TypeAlias = "str | os.PathLike[str] | FileContent | pd.DataFrame"


def load_file(path: str | os.PathLike[str], max_bytes: int = MAX_FILE_BYTES) -> FileContent:
    """Read a file. `book.xlsx#Name` picks a sheet."""
    name, sheet = os.fspath(path), ""
    picked = re.fullmatch(r"(.+\.xls[xm])#(.+)", name, re.IGNORECASE)
    if picked and not os.path.exists(name):
        name, sheet = picked.groups()
    return FileContent(name, read_bytes(Path(name), max_bytes), sheet)


def frame_name(kind: str) -> str:
    """What an error calls a table that came from no file."""
    return f"the {kind} table"


def read_table(
    source: TableSource, schema: Schema, decimal: str | None = None, faults: Faults | None = None
) -> Table:
    """Find the table in a file or frame. Its kind is told from the content, not the name.

    Tables that share `faults` report the faults of their cells together.
    """
    if decimal is not None and decimal not in DECIMAL_MARKS:
        raise InputError(f"found {shown(decimal)}; expected point or comma", Place("decimal"))
    loader = _Loader(
        schema, DECIMAL_MARKS.get(decimal or ""), Faults() if faults is None else faults
    )
    if isinstance(source, str | os.PathLike):
        source = load_file(source)
    if not isinstance(source, FileContent):
        return loader.frame(source, Place(frame_name(schema.name)))
    if columnar.is_columnar(source.content):
        place = Place(source.name)
        table = loader.frame(columnar.read_frame(source.content, schema, place), place)
    else:
        table = loader.workbook(source) if xlsx.is_workbook(source.content) else loader.csv(source)
    return replace(table, sha256=hashlib.sha256(source.content).hexdigest())


@dataclass(frozen=True)
class _Loader:
    schema: Schema
    mark: Mark | None
    faults: Faults

    def frame(self, frame: pd.DataFrame, place: Place) -> Table:
        import pandas as pd

        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"found a {type(frame).__name__}; expected a file or DataFrame", place)
        self.schema.check_size(len(frame), 0, place)
        headers = tuple(str(name) for name in frame.columns)
        absent = {field.name for field in self.schema.fields} - self.schema.fields_in(headers)
        levels = [str(n) for n in frame.index.names if self.schema.field_of(n) in absent]
        fields = self._match(headers := (*headers, *levels), place)

        @cache
        def column_at(column: int) -> Column:
            if column < frame.shape[1]:
                return _frame_column(frame.iloc[:, column])
            return _frame_column(frame.index.get_level_values(headers[column]).to_series())

        rows = np.arange(1, len(frame) + 1)
        table = Table(
            self.schema,
            place,
            headers,
            fields,
            rows,
            column_at,
            self.faults,
            self.mark,
            frame=frame,
        )
        if len(frame) > 1 and (word := asides.total_label(frame.iloc[-1].tolist())):
            text = f"is called {shown(word)}, and is read as data. If it is no data, delete it"
            table.mention(text, place.at(row=len(frame)))
        return table

    def workbook(self, file: FileContent) -> Table:
        sheets = xlsx.read_sheets(file.content, file.name, MAX_FILE_BYTES, file.sheet)
        names = ", ".join(shown(sheet.place.sheet) for sheet in sheets)
        if file.sheet:
            sheets = [sheet for sheet in sheets if fold(sheet.place.sheet) == fold(file.sheet)]
        if not sheets:
            raise InputError(f"has no sheet {shown(file.sheet)}; found {names}", Place(file.name))
        scores = [self._best_row(sheet.rows.items())[0] for sheet in sheets]
        needed = max(1, len(self.schema.required))
        fitting = [s for s, score in zip(sheets, scores, strict=True) if score[0] >= needed]
        if not self.schema.required:
            fitting = [s for s, score in zip(sheets, scores, strict=True) if score[1] > 2]
        fitting = [s for s in fitting if not s.hidden] or fitting
        fitting = [s for s in fitting if fold(s.place.sheet) == fold(self.schema.name)] or fitting
        if len(fitting) > 1:
            raise InputError(
                f"the sheets {', '.join(shown(s.place.sheet) for s in fitting)} each hold a "
                f"{self.schema.name} table; name one, as in {file.name}#{fitting[0].place.sheet}",
                Place(file.name),
            )
        sheet = fitting[0] if fitting else sheets[scores.index(max(scores))]
        return self._rows(
            iter(sheet.rows.items()), self._best_row(sheet.rows.items())[1], sheet.place
        )

    def csv(self, file: FileContent) -> Table:
        place = Place(file.name)
        text = delimited.decode(file.content, place)
        if _JSON.match(text):
            raise InputError("is JSON or GeoJSON; expected a table: CSV, xlsx or Parquet", place)
        lines = max(text.count("\n"), text.count("\r"))
        self.schema.check_size(lines - MAX_TITLE_ROWS, 0, place)
        declared = delimited.declared_separator(text)
        best = {
            separator: self._best_row(_until_error(text[:1_000_000], separator, place))
            for separator in ([declared] if declared else delimited.SEPARATORS)
        }
        separator = max(best, key=lambda candidate: best[candidate][0])
        rows = delimited.split_rows(text, separator, place)
        return self._rows(rows, best[separator][1], place, separator)

    def _best_row(self, rows: Iterable[Row]) -> tuple[tuple[int, int, int], int]:
        """The score and number of the first row that looks most like the header."""
        scored = [
            ((*self.schema.score(row), sum(not is_blank(cell) for cell in row)), number)
            for number, row in itertools.islice(rows, MAX_TITLE_ROWS)
        ]
        return max(scored, key=lambda entry: entry[0][:2], default=((0, 0, 0), 0))

    def _match(self, header: Sequence[object], place: Place) -> dict[str, int]:
        faults = Faults()
        for cell in header:
            if isinstance(cell, Unreadable):
                faults.add(cell.reason, place)
        fields = self.schema.match(header, place, faults)
        faults.raise_any()
        return fields

    def _rows(
        self, rows: Iterator[Row], header_row: int, place: Place, separator: str = ""
    ) -> Table:
        above: list[Row] = []
        for number, header in rows:
            if number >= header_row:
                break
            above.append((number, header))
        else:
            raise InputError(
                f"is empty; expected the columns {', '.join(self.schema.required)}", place
            )
        fields = self._match(header, place.at(row=header_row))
        body: list[Row] = []
        for number, row in rows:
            if row != header and not asides.is_comment(row, header):
                body.append((number, row))
                if len(body) % 10_000 == 1:
                    self.schema.check_size(len(body), len(header), place)
        required = [fields[name] for name in self.schema.required]
        notices = list(asides.set_aside(above, header_row, body, required, place))
        if separator:
            self._check_widths(body, len(header), separator, place)
        width = max([len(header), *(len(row) for _, row in body)])
        self.schema.check_size(len(body), width, place)

        @cache
        def column_at(column: int) -> Column:
            found = Column.of([cell_at(row, column) for _, row in body])
            if separator:
                return Column(found.codes, [_unguard(cell) for cell in found.values])
            return found

        names = [text_of(cell) for cell in header] + [""] * (width - len(header))
        for column, name in enumerate(names):
            if not name and not all(map(is_blank, column_at(column).cells)):
                names[column] = f"column {column_letter(column)}"
        numbers = np.array([number for number, _ in body], np.intp)
        table = Table(
            self.schema,
            place,
            tuple(names),
            fields,
            numbers,
            column_at,
            self.faults,
            self.mark,
            separator,
        )
        for notice in notices:
            table.mention(notice.problem, notice.place)
        return table

    def _check_widths(self, body: list[Row], width: int, separator: str, place: Place) -> None:
        faults = Faults()
        for number, row in body:
            if len(row) > width and "".join(row[width:]).strip():
                faults.add(
                    f"has {len(row)} cells, but the header has {width}; put a cell that holds "
                    f"{shown(separator) if separator.strip() else 'a tab'} in quotation marks",
                    place.at(row=number),
                )
                if len(faults) == MAX_FAULTS_PER_COLUMN:
                    break
        faults.raise_any()


def _until_error(text: str, separator: str, place: Place) -> Iterator[Row]:
    try:
        yield from delimited.split_rows(text, separator, place)
    except InputError:
        return


def _unguard(cell: object) -> object:
    return _FORMULA_GUARD.sub("", cell) if isinstance(cell, str) and cell[:1] == "'" else cell


def _frame_column(series: pd.Series[Any]) -> Column:
    import pandas as pd

    if series.dtype == object and pd.api.types.infer_dtype(series) not in ("string", "empty"):
        missing = series.isna().to_numpy()
        cells = [None if gone else _hashable(c) for c, gone in zip(series, missing, strict=True)]
        return Column.of(cells)
    codes, distinct = pd.factorize(series)
    blank = codes < 0
    has_blank = bool(blank.any())
    if has_blank:
        codes = np.where(blank, len(distinct), codes)
    if distinct.dtype.kind == "f" and not isinstance(distinct, pd.CategoricalIndex):
        return Column(codes, np.append(distinct.to_numpy(float), [np.nan] * has_blank))
    return Column(codes, distinct.tolist() + [None] * has_blank)


def _hashable(cell: object) -> object:
    if isinstance(cell, np.generic):
        return cell.item()
    return text_of(cell) if isinstance(cell, dict | list | set | np.ndarray) else cell
