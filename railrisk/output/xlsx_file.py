"""Result workbooks, written row by row. Text is always written as text, never as a formula."""

from __future__ import annotations

import datetime
import math
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bn.errors import InputError
from bn.reading.cells import text_of

MAX_ROWS = 1_048_575  # below the header
MAX_COLUMNS = 16_384
_MAX_TEXT = 32_767
_WIDTH_SAMPLE_ROWS = 500


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Page:
    """A sheet for people: headings, lines of text and small tables, one below the other."""

    name: str
    blocks: Sequence[Heading | str | pd.DataFrame]


def write_xlsx(
    path: Path, frames: Iterable[pd.DataFrame], before: Sequence[Page], after: Sequence[Page]
) -> None:
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    with tempfile.TemporaryDirectory() as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "remove_timezone": True}
        try:
            with xlsxwriter.Workbook(path, {**options, "use_zip64": True}) as book:
                writer = _Writer(book)
                for page in before:
                    writer.page(page)
                writer.results(frames)
                for page in after:
                    writer.page(page)
        except FileCreateError as error:
            raise error.args[0] from None


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        head = {"bold": True, "font_color": "white", "bg_color": "#1F3864"}
        self._head = book.add_format({**head, "indent": 1})
        self._number_head = book.add_format({**head, "align": "right"})
        self._heading = book.add_format({"bold": True, "font_size": 13, "font_color": "#1F3864"})
        self._small = book.add_format({"num_format": "0.000E+00"})
        self._text = book.add_format({"num_format": "@", "indent": 1})
        self._date = book.add_format({"num_format": "yyyy-mm-dd"})
        self._moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})

    def _sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(9)
        return sheet

    def page(self, page: Page) -> None:
        sheet = self._sheet(page.name)
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        _set_widths(sheet, [block for block in page.blocks if isinstance(block, pd.DataFrame)])
        row = 0
        for block in page.blocks:
            if isinstance(block, pd.DataFrame):
                self._header(sheet, row, block)
                row = self._rows(sheet, row + 1, block)
            elif isinstance(block, Heading):
                row += row > 0
                sheet.write_string(row, 0, block.text, self._heading)
                row += 1
            else:
                sheet.write_string(row, 0, block)
                row += 1

    def results(self, frames: Iterable[pd.DataFrame]) -> None:
        sheet = self._sheet("Results")
        sheet.freeze_panes(1, 0)
        row = columns = 0
        for frame in frames:
            if row == 0:
                _set_widths(sheet, [frame])
                self._header(sheet, 0, frame)
                row, columns = 1, frame.shape[1]
            row = self._rows(sheet, row, frame)
        sheet.autofilter(0, 0, max(row - 1, 0), max(columns - 1, 0))

    def _header(self, sheet: Any, row: int, frame: pd.DataFrame) -> None:
        for column, (name, cells) in enumerate(frame.items()):
            style = self._number_head if cells.dtype.kind in "fiub" else self._head
            sheet.write_string(row, column, str(name), style)

    def _rows(self, sheet: Any, first: int, frame: pd.DataFrame) -> int:
        if first + len(frame) > MAX_ROWS + 1 or frame.shape[1] > MAX_COLUMNS:
            raise InputError("the result is too large for an Excel sheet; write .parquet or .csv")
        # The commonest cell by far is a finite float, so it skips the tests for other types.
        write_number, small = sheet.write_number, self._small
        for row, cells in enumerate(frame.itertuples(index=False, name=None), start=first):
            for column, cell in enumerate(cells):
                if type(cell) is float and math.isfinite(cell):
                    write_number(row, column, cell, small if 0 < abs(cell) < 1e-2 else None)
                else:
                    self._cell(sheet, row, column, cell)
        return first + len(frame)

    def _cell(self, sheet: Any, row: int, column: int, cell: object) -> None:
        if isinstance(cell, np.generic):
            cell = cell.item()
        if isinstance(cell, dict | np.ndarray):
            cell = text_of(cell)
        if isinstance(cell, str):
            self._string(sheet, row, column, cell)
        elif cell is None or cell is pd.NA or cell != cell:
            return
        elif isinstance(cell, bool):
            sheet.write_boolean(row, column, cell)
        elif isinstance(cell, int | float) and abs(cell) < 1e15:  # Excel would cut a longer one
            sheet.write_number(row, column, cell)
        elif isinstance(cell, datetime.date):
            timed = isinstance(cell, datetime.datetime) and cell.time() != datetime.time()
            sheet.write_datetime(row, column, cell, self._moment if timed else self._date)
        else:
            self._string(sheet, row, column, str(cell))

    def _string(self, sheet: Any, row: int, column: int, text: str) -> None:
        if len(text) > _MAX_TEXT:
            raise InputError(f"row {row + 1} has a text that is too long for an Excel cell")
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup of rich text, and not escape it.
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], self._text)
        else:
            sheet.write_string(row, column, text, self._text)


def _set_widths(sheet: Any, frames: Sequence[pd.DataFrame]) -> None:
    widths: dict[int, int] = {}
    for frame in frames:
        for column, (name, cells) in enumerate(frame.head(_WIDTH_SAMPLE_ROWS).items()):
            texts = [] if cells.dtype.kind == "f" else map(str, cells)
            widths[column] = max(widths.get(column, 9), len(str(name)) + 1, *map(len, texts))
    for column, width in widths.items():
        sheet.set_column(column, column, min(width, 60) + 3)
