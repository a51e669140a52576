"""What every Dutch method gives: rows, further tables, and what a reader must know about them."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from railrisk.dutch.figures import COMPUTED, NOT_APPLICABLE, NOT_COVERED, Row
from railrisk.output.json_rows import records_of


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The `rows` of a Dutch method, its further `tables`, and its `notes`.

    A row that is not covered or not applicable says so in `status`, and its frequency is blank.
    """

    method: str
    title: str
    source: str
    unit: str
    rows: pd.DataFrame
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    notes: Sequence[str] = ()
    origins: Sequence[str] = ()
    summary: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<railrisk {self.title}: {len(self.rows):,} rows>"

    def to_dict(self, *, rows: bool = True) -> dict[str, Any]:
        """What `--json` prints."""
        frames = {**self.tables, **({"rows": self.rows} if rows else {})}
        return {
            "method": self.method,
            "source": self.source,
            "unit": self.unit,
            **self.summary,
            **{name: records_of(frame) for name, frame in frames.items()},
            "notes": list(self.notes),
        }

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the rows as .csv, .parquet or .xlsx. A workbook has the tables and notes too."""
        from railrisk.output.files import write_table
        from railrisk.output.xlsx_file import Heading, Page

        heading = Heading(f"{self.title}: {self.unit}" if self.unit else self.title)
        about: list[Heading | str] = [heading, self.source, *self.origins]
        if self.notes:
            about += [Heading("Notes"), *_wrapped(self.notes)]
        pages = [Page("Summary", about)]
        pages += [
            Page(name.replace("_", " ").capitalize(), [heading, frame])
            for name, frame in self.tables.items()
        ]
        rows = self.rows.assign(method=pd.Series(self.method, self.rows.index, dtype="category"))
        write_table(path, rows[["method", *self.rows.columns]], before=pages)


def _wrapped(notes: Iterable[str]) -> list[str]:
    return [line for note in notes for line in textwrap.wrap(note, 130, subsequent_indent="    ")]


def frame_of(rows: Sequence[Row], numbers: Iterable[str] = ()) -> pd.DataFrame:
    """The columns in `numbers` are numeric even when all blank. `status` and `note` come last."""
    frame = pd.DataFrame(rows)
    for name in numbers:
        frame[name] = frame[name].astype(float) if name in frame else float("nan")
    last = [name for name in ("status", "note") if name in frame]
    frame[last] = frame[last].fillna("")
    return frame[[*frame.columns.drop(last), *last]]


def totals_of(rows: pd.DataFrame, keys: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    """Sums that stay blank where nothing was computed, and say where they are incomplete."""
    by = [rows[key] for key in keys]
    options: dict[str, Any] = {"sort": False, "observed": True, "dropna": False}
    totals = rows[list(columns)].groupby(by, **options).sum(min_count=1)
    computed = (rows["status"] == COMPUTED).groupby(by, **options).any()
    uncovered = (rows["status"] == NOT_COVERED).groupby(by, **options).any()
    totals["status"] = [
        (f"partly {NOT_COVERED}" if gaps else COMPUTED)
        if some
        else (NOT_COVERED if gaps else NOT_APPLICABLE)
        for some, gaps in zip(computed, uncovered, strict=True)
    ]
    return totals.reset_index()


def summary_of(rows: pd.DataFrame, column: str, name: str = "category") -> Row:
    """The sum of what was computed, and the names of what that sum lacks."""
    values = rows[column]
    uncovered = rows.loc[rows["status"] == NOT_COVERED, name]
    return {
        "total": float(values.sum()) if values.notna().any() else None,
        "not_covered": [str(value) for value in uncovered.unique()],
    }


def notes_of(rows: Iterable[Row], name: str = "category") -> list[str]:
    """Each row's note once, with the names that it is about."""
    about: dict[str, dict[str, None]] = {}
    for row in rows:
        if row.get("note"):
            status = row.get("status", COMPUTED)
            text = row["note"] if status == COMPUTED else f"{status}. {row['note']}"
            about.setdefault(text, {})[row[name]] = None
    return [
        f"{listed}: {text}" if (listed := ", ".join([n for n in names if n][:12])) else text
        for text, names in about.items()
    ]
