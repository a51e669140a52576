"""The sheets of an Excel workbook as grids, with no cell guessed."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from typing import Any

from bn.errors import InputError, LimitError, Place
from bn.reading.cells import Grid, Unreadable, cell_at, is_blank
from bn.reading.labels import fold

MAX_CELLS = 30_000_000
MAX_SHEET_ROWS = 1_048_576

_ZIP_SIGNATURE = b"PK\x03\x04"
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)["']""")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_NO_STORED_VALUE = Unreadable(
    "found a formula with no stored value; open the workbook in Excel or LibreOffice, "
    "recalculate it and save it"
)


@dataclass(frozen=True)
class Sheet(Grid):
    hidden: bool = False


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP_SIGNATURE, _OLE_SIGNATURE))


def read_sheets(content: bytes, file: str, max_unpacked_bytes: int, only: str = "") -> list[Sheet]:
    """Every worksheet; with `only`, the others stay empty. A merged label stands in each row."""
    place = Place(file)
    if content.startswith(_OLE_SIGNATURE):
        raise InputError("is an old .xls file or has a password; save it as a plain .xlsx", place)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            # openpyxl warns of each Excel feature that it would lose on saving. Nothing is saved.
            warnings.filterwarnings("ignore", module="openpyxl")
            unpacked = sum(entry.file_size for entry in archive.infolist())
            if unpacked > max_unpacked_bytes:
                raise LimitError(
                    f"unpacks to {unpacked / 1e6:.0f} MB; "
                    f"the limit is {max_unpacked_bytes // 10**6} MB",
                    place,
                )
            return _Reader(content, archive, file).sheets(only)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip parsers raise
        raise InputError(
            f"is not a readable .xlsx workbook ({type(error).__name__}: {error})", place
        ) from error


class _Reader:
    def __init__(self, content: bytes, archive: zipfile.ZipFile, file: str) -> None:
        self._content, self._archive, self._file = content, archive, file
        self._cells_left = MAX_CELLS
        self._formulas: Any = None
        # Some libraries store 0 for every formula, and ask Excel to calculate on opening.
        self._zero_is_placeholder = "xl/workbook.xml" in archive.namelist() and bool(
            _NEVER_CALCULATED.search(archive.read("xl/workbook.xml"))
        )

    def _load(self, *, data_only: bool) -> Any:
        import openpyxl

        source = io.BytesIO(self._content)
        return openpyxl.load_workbook(source, read_only=True, data_only=data_only, keep_links=False)

    def sheets(self, only: str) -> list[Sheet]:
        return [
            self._sheet(sheet)
            if fold(only) in ("", fold(sheet.title))
            else Sheet(Place(self._file, sheet.title), {})
            for sheet in self._load(data_only=True).worksheets
        ]

    def _sheet(self, sheet: Any) -> Sheet:
        place = Place(self._file, sheet.title)
        xml = self._archive.read(sheet._worksheet_path)
        formulas = self._formula_cells(sheet.title, place) if _FORMULA.search(xml) else set()
        rows: dict[int, list[object]] = {}
        for number, cells in self._rows(sheet, place):
            row = [self._value(c, (number, i) in formulas) for i, c in enumerate(cells)]
            while row and is_blank(row[-1]):
                row.pop()
            if row:
                rows[number] = row
        _fill_merged(rows, xml)
        return Sheet(place, rows, hidden=sheet.sheet_state != "visible")

    def _rows(self, sheet: Any, place: Place) -> Any:
        sheet.reset_dimensions()  # the stored size is often wrong, and would cut rows off
        for number, cells in enumerate(sheet.iter_rows(), start=1):
            self._cells_left -= len(cells)
            if self._cells_left < 0 or number > MAX_SHEET_ROWS:
                raise LimitError(f"the workbook is past the limit of {MAX_CELLS:,} cells", place)
            yield number, cells

    def _formula_cells(self, title: str, place: Place) -> set[tuple[int, int]]:
        self._formulas = self._formulas or self._load(data_only=False)
        cells_left = self._cells_left
        found = {
            (number, column)
            for number, cells in self._rows(self._formulas[title], place)
            for column, cell in enumerate(cells)
            if cell.data_type == "f"
        }
        self._cells_left = cells_left
        return found

    def _value(self, cell: Any, is_formula: bool) -> object:
        if cell.data_type == "e":
            return Unreadable(
                f"found Excel's error value {cell.value}; mend the formula", cell.value
            )
        if is_formula:
            if cell.value is None and cell.data_type != "str":
                return _NO_STORED_VALUE
            if cell.value == 0 and self._zero_is_placeholder:
                return _NO_STORED_VALUE
        value: object = cell.value
        return value


def _fill_merged(rows: dict[int, list[object]], xml: bytes) -> None:
    from openpyxl.utils import column_index_from_string

    end = max(rows, default=0)
    for letters, first, last in _MERGED.findall(xml):
        column = column_index_from_string(letters.decode()) - 1
        value = cell_at(rows.get(int(first), []), column)
        for number in range(int(first) + 1, min(int(last), end) + 1):
            if row := rows.get(number):
                row.extend([None] * (column + 1 - len(row)))
                row[column] = value
