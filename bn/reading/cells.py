"""A cell as a file holds it, and a sheet of such cells."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bn.errors import InputError, LimitError, Place

MAX_SHOWN_CHARACTERS = 60


@dataclass(frozen=True)
class Unreadable:
    """A cell with no usable value, such as `#REF!`. It is an error only where it is needed."""

    reason: str
    text: str | None = None


@dataclass(frozen=True)
class Grid:
    """The rows of a sheet or CSV file that hold something, by their number in the file."""

    place: Place
    rows: dict[int, list[object]]

    def cell_place(self, row: int, column: int) -> Place:
        return self.place.at(cell=f"{column_letter(column)}{row}")


def column_letter(column: int) -> str:
    """Excel's name for a column counted from 0."""
    rest, last = divmod(column, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def cell_at(row: Sequence[object], column: int) -> object:
    return row[column] if column < len(row) else None


def is_date(cell: object) -> bool:
    return isinstance(cell, datetime.date | datetime.time | datetime.timedelta)


def text_of(cell: object) -> str:
    """The cell as the user sees it: a whole number has no decimals, whatever its type."""
    if isinstance(cell, Unreadable):
        raise InputError(cell.reason)
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    if isinstance(cell, dict):  # a distribution
        return "; ".join(f"{key}={value}" for key, value in cell.items() if value is not None)
    return str(cell).strip()


def shown(cell: object) -> str:
    """The cell quoted for a message: short, and with no control characters."""
    if is_blank(cell):
        return "a blank cell"
    text = text_of(cell)
    if len(text) > MAX_SHOWN_CHARACTERS:
        text = text[:MAX_SHOWN_CHARACTERS] + "..."
    return "'" + "".join(c if c.isprintable() else repr(c)[1:-1] for c in text) + "'"


def read_bytes(path: Path, max_bytes: int) -> bytes:
    place = Place(str(path))
    try:
        if path.is_dir():
            raise InputError("is a folder; expected a file", place)
        with path.open("rb") as file:
            too_large = path.stat().st_size > max_bytes
            content = b"" if too_large else file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError("no such file", place) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", place) from None
    if too_large or len(content) > max_bytes:
        raise LimitError(f"is larger than the limit of {max_bytes // 10**6} MB", place)
    return content
