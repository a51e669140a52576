"""Printing: results to standard output, notices and progress to standard error."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer

# Wider than any table, so that a number is never cut or wrapped.
_UNLIMITED_WIDTH = 100_000
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _plain(text: str) -> str:
    """Users' text must not steer the terminal."""
    return _CONTROL_CHARACTERS.sub("\ufffd", text)


def say(text: str = "") -> None:
    typer.echo(_plain(text))


def notice(text: str) -> None:
    typer.echo(_plain(text), err=True)


def print_json(content: Any) -> None:
    typer.echo(json.dumps(content, indent=2, allow_nan=False))


def rate_text(rate: float) -> str:
    return f"{rate:.3e}" if rate else "0"


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str] | None], *, right: Collection[int] = ()
) -> None:
    """Columns in `right` are aligned for numbers. A row that is None leaves a gap."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, title in enumerate(header):
        table.add_column(Text(_plain(title)), justify="right" if column in right else "left")
    for row in rows:
        table.add_row(*(Text(_plain(cell)) for cell in row or ()))
    Console(width=_UNLIMITED_WIDTH).print(table)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """A function to call with the work done and the work in all. A log gets a line each 20 %."""
    if not sys.stderr.isatty():
        reported = 0

        def log(done: int, total: int) -> None:
            nonlocal reported
            if (percent := 5 * done // total * 20) > reported:
                reported = percent
                notice(f"{title}: {percent} %")

        yield log
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), refresh_per_second=4) as progress:
        task = progress.add_task(title, total=None)
        yield lambda done, total: progress.update(task, completed=done, total=total)
