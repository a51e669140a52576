"""The one family of errors. Bad input carries the place where it was found."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

MAX_FAULTS_SHOWN = 50


@dataclass(frozen=True)
class Place:
    """Where a value stands: a file, a flag or an argument, and as much more as is known."""

    file: str = ""
    sheet: str = ""
    cell: str = ""
    row: int | None = None
    column: str = ""

    def at(self, *, cell: str = "", row: int | None = None, column: str = "") -> Place:
        return replace(self, cell=cell, row=row, column=column)

    def __str__(self) -> str:
        parts = [
            self.file,
            self.sheet and f"sheet '{self.sheet}'",
            f"row {self.row}" if self.row is not None else "",
            self.column and f"column '{self.column}'",
            self.cell and f"cell {self.cell}",
        ]
        return ", ".join(part for part in parts if part)


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with the input: what was found and what is expected."""

    problem: str
    place: Place | None = None

    def __str__(self) -> str:
        return f"{self.place}: {self.problem}" if self.place else self.problem


class RailriskError(Exception):
    """Base of every error that railrisk raises on purpose."""


class InputError(RailriskError, ValueError):
    """A workbook, file or argument is wrong or ambiguous. `faults` lists every cause found."""

    def __init__(self, problem: str | Iterable[Fault], place: Place | None = None) -> None:
        self.faults = (Fault(problem, place),) if isinstance(problem, str) else tuple(problem)
        super().__init__(self.faults)

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return str(self.faults[0])
        lines = [f"{len(self.faults)} faults:"]
        lines += [f"- {fault}" for fault in self.faults[:MAX_FAULTS_SHOWN]]
        if len(self.faults) > MAX_FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - MAX_FAULTS_SHOWN} more")
        return "\n".join(lines)


class LimitError(InputError):
    """Input is past a stated limit. It is refused at once, not collected with other faults."""


class DatabaseError(RailriskError):
    """A database is missing, damaged, too new or in use, or cannot be written."""


class DamagedError(DatabaseError):
    """A file of a database is missing, truncated or altered."""


class CheckError(RailriskError):
    """A check ran, and what it checked is wrong."""


class Faults:
    """Collects faults, so that the user sees all of them at once."""

    def __init__(self) -> None:
        self._found: dict[Fault, None] = {}

    def __len__(self) -> int:
        return len(self._found)

    def add(self, problem: str, place: Place | None = None) -> None:
        self._found[Fault(problem, place)] = None

    def take(self, error: InputError, place: Place | None = None) -> None:
        """Keep an error's faults; `place` goes to those that have none."""
        for fault in error.faults:
            self.add(fault.problem, fault.place or place)

    @contextmanager
    def catch(self, place: Place | None = None) -> Iterator[None]:
        try:
            yield
        except LimitError:
            raise
        except InputError as error:
            self.take(error, place)

    def raise_any(self) -> None:
        if self._found:
            raise InputError(self._found)


class RailriskWarning(UserWarning):
    """Something was passed over or assumed that the user should know about."""
