"""A screening read back: the output of `screen`, or a table like it that a user wrote."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from bn.catalog import RELEASE
from bn.errors import InputError
from bn.points import Indexes, rows_by_value
from bn.probability import Array
from bn.reading.cells import is_blank, shown
from bn.reading.files import TableSource, read_table
from bn.reading.header import Field, Schema
from bn.reading.labels import Vocabulary
from bn.reading.table import Table
from bn.source import Source
from bn.tables.structure import RELEASE_CLASS
from railrisk.batches import MODEL_COLUMN
from railrisk.input_columns import SUBSTANCE, TRACK, read_substances
from railrisk.point import source_or_shipped
from railrisk.screening.cells import CELL_M, DIRECTIONS
from railrisk.screening.network import MAX_RESULT_ROWS
from railrisk.screening.result import Screening
from railrisk.screening.tracks import (
    MAX_POSITION_M,
    MAX_TRACK_LENGTH_M,
    POSITION_DIGITS,
    track_name,
)

ScreenSource: TypeAlias = "TableSource | Screening"

MAX_EVENTS_PER_YEAR = 1e6
# Excel saves a CSV file with the digits that it shows, which may be as few as three.
_SUM_TOLERANCE = 0.01
_TOUCHING_M = 0.01
_FAULTS_LISTED = 20
_DIRECTIONS = Vocabulary("a direction", {**dict.fromkeys(DIRECTIONS, ()), "both": ()})


@dataclass(frozen=True, eq=False)
class StoredTrack:
    """Cell `i` runs from `edges_m[i]` to `edges_m[i + 1]`. A gap in the table is a cell of zeros.

    `events` are events a year in both directions together, by cell, substance and class.
    """

    name: str
    edges_m: Array
    events: Array

    @property
    def length_m(self) -> float:
        return float(self.edges_m[-1] - self.edges_m[0])


@dataclass(frozen=True, eq=False)
class StoredScreening:
    """`classes` are the release classes that the table has, or `release` alone if it has none.

    `source` is the model, which the table's fingerprint confirms if `names_model`.
    `cautions` say what the table seems to lack.
    """

    source: Source
    names_model: bool
    substances: tuple[str, ...]
    classes: tuple[str, ...]
    tracks: dict[str, StoredTrack]
    origin: str
    cautions: tuple[str, ...]


def release_classes(source: Source) -> list[str]:
    return [result.name for result in source.catalog.results if result.kind == RELEASE_CLASS]


def _schema(source: Source) -> Schema:
    fields = (
        TRACK,
        Field("position_m", required=True, aliases=("position",), numeric=True, unit="m"),
        Field("length_m", aliases=("length", "Länge", "lengte"), numeric=True, unit="m"),
        Field("direction", aliases=("Richtung", "richting")),
        SUBSTANCE,
        *(Field(result, numeric=True) for result in source.results),
        Field("trains_per_year", numeric=True),
        Field(MODEL_COLUMN),
    )
    return Schema("results", fields, MAX_RESULT_ROWS)


def read_screening(
    given: ScreenSource, model: Source | None = None, decimal: str | None = None
) -> StoredScreening:
    """Refuses a table that names another model. A `Screening` brings its own model."""
    if isinstance(given, Screening):
        model, given = model or given.source, given.rows
    source = source_or_shipped(model)
    table = read_table(given, _schema(source), decimal)
    if not len(table):
        raise InputError("has no rows; expected the output of railrisk screen", table.place)
    names_model = _check_model(table, source)
    cautions: list[str] = []
    classes, events = _read_events(table, source, cautions)
    codes, names = table.parse(TRACK.name, track_name, "")
    positions = table.numbers("position_m", maximum=MAX_POSITION_M).round(POSITION_DIGITS)
    lengths = table.numbers("length_m", None if "length_m" in table else math.nan)
    table.refuse(lengths == 0, "length_m", "a length above 0")
    present, substances = np.unique(read_substances(table, source), return_inverse=True)
    directions = _read_directions(table, cautions)
    table.faults.raise_any()

    distinct, ranks = np.unique(np.array(names, object), return_inverse=True)
    tracks = {}
    for name, rows in zip(distinct, rows_by_value(ranks[codes]), strict=True):
        edges_m, cells = _cells(table, rows, positions[rows], lengths[rows])
        _refuse_doubles(table, rows, cells * len(present) + substances[rows], directions[rows])
        summed = np.zeros((len(edges_m) - 1, len(present), len(classes)))
        np.add.at(summed, (cells, substances[rows]), events[rows])
        tracks[name] = StoredTrack(name, edges_m, summed)
        if gaps_m := np.delete(np.diff(edges_m), cells).sum():
            cautions.append(
                f"{table.place}: {gaps_m:.12g} m of {shown(name)} have no rows, and count as "
                "free of releases."
            )
    table.faults.raise_any()
    return StoredScreening(
        source,
        names_model,
        tuple(source.catalog.substances[index].name for index in present),
        classes,
        tracks,
        table.origin,
        tuple(cautions[:_FAULTS_LISTED]),
    )


def _check_model(table: Table, source: Source) -> bool:
    column = table.column(MODEL_COLUMN)
    named = [code for code, cell in enumerate(column.cells) if not is_blank(cell)]
    for code in named:
        if str(column.cells[code]).strip().lower() != source.fingerprint:
            raise InputError(
                f"was made with the model {shown(column.cells[code])}, but the model in use is "
                f"{source.fingerprint}, whose numbers may differ. Give the --db, --tables, "
                "--overlay and --set of the screening (in Python, its model), or delete this "
                "column to use the two together on purpose",
                table.place_of(int(np.argmax(column.codes == code)), MODEL_COLUMN),
            )
    return bool(named)


def _read_events(
    table: Table, source: Source, cautions: list[str]
) -> tuple[tuple[str, ...], Array]:
    every = release_classes(source)
    classes = [name for name in every if name in table]
    if not classes and RELEASE not in table:
        raise InputError(
            f"has no frequencies; expected the release classes ({every[0]} and so on) or "
            f"{RELEASE}, as railrisk screen writes them",
            table.place,
        )
    read = partial(table.numbers, maximum=MAX_EVENTS_PER_YEAR)
    events = np.column_stack([read(name) for name in classes or [RELEASE]])
    absent = ", ".join(name for name in every if name not in classes)
    if classes and RELEASE in table:
        total, summed = read(RELEASE), events.sum(axis=1)
        for row in np.flatnonzero(abs(summed - total) > _SUM_TOLERANCE * total)[:3]:
            table.fault(
                row,
                RELEASE,
                f"found {total[row]:.4g}, but the release classes add up to {summed[row]:.4g}"
                + (f"; there is no column {absent}" if absent else ""),
            )
    elif classes and absent:
        cautions.append(f"{table.place}: these classes have no column and count as 0: {absent}.")
    return tuple(classes or [RELEASE]), events


def _read_directions(table: Table, cautions: list[str]) -> Indexes:
    """0 for up, 1 for down, 2 for both, and -1 where the table does not say."""

    def index_of(cell: object) -> int:
        return -1 if is_blank(cell) else _DIRECTIONS.names.index(_DIRECTIONS.get(cell))

    codes, indexes = table.parse("direction", index_of, -1)
    if set(indexes) in ({0}, {1}):
        cautions.append(
            f"{table.place}: has only the direction {DIRECTIONS[indexes[0]]}, so trains in the "
            "other direction are left out."
        )
    return np.array(indexes, np.intp)[codes]


def _cells(table: Table, rows: Indexes, positions: Array, given: Array) -> tuple[Array, Indexes]:
    """The edges of one track's cells and gaps, and the cell of each row."""
    centres, first, cells = np.unique(positions, return_index=True, return_inverse=True)
    if "length_m" in table:
        lengths = given[first]
        for row in rows[abs(given - lengths[cells]) > _TOUCHING_M][:_FAULTS_LISTED]:
            table.fault(row, "length_m", "differs from that of another row at this position")
    else:
        lengths = np.full(len(centres), float(CELL_M))
        # A short last cell shows its length by where its centre is.
        if len(centres) > 1 and CELL_M / 2 < centres[-1] - centres[-2] < CELL_M:
            lengths[-1] = 2 * (centres[-1] - centres[-2]) - CELL_M
    starts, ends = centres - lengths / 2, centres + lengths / 2
    steps = starts[1:] - ends[:-1]
    for cell in np.flatnonzero(steps < -_TOUCHING_M)[:_FAULTS_LISTED]:
        table.fault(
            rows[first[cell + 1]],
            "position_m",
            f"this cell starts at {starts[cell + 1]:.12g} m, and the one before it ends at "
            f"{ends[cell]:.12g} m. position_m is a cell's centre in metres, and length_m its "
            f"length ({CELL_M} if there is no such column)",
        )
    if ends[-1] - starts[0] > MAX_TRACK_LENGTH_M:
        limit = f"the track is longer than the limit of {MAX_TRACK_LENGTH_M // 1000:,} km"
        table.fault(rows[first[-1]], "position_m", limit)
    after_gap = np.append(True, steps > _TOUCHING_M)
    edges = np.insert(ends, np.flatnonzero(after_gap), starts[after_gap])
    return edges.round(POSITION_DIGITS), (np.arange(len(ends)) + np.cumsum(after_gap) - 1)[cells]


def _refuse_doubles(table: Table, rows: Indexes, keys: Indexes, directions: Indexes) -> None:
    """A cell and substance have a row for each direction at most, named or not."""
    up, down, both, unsaid = (np.bincount(keys, directions == code)[keys] for code in (0, 1, 2, -1))
    doubled = (up > 1) | (down > 1) | (up + down + 2 * both + unsaid > 2)
    for key in np.unique(keys[doubled])[:_FAULTS_LISTED]:
        same = rows[keys == key]
        others = ", ".join(map(str, table.row_numbers[same[:-1][:5]]))
        table.fault(
            same[-1],
            SUBSTANCE.name,
            f"this cell and substance are also in row {others}; expected one row for each "
            "direction",
        )
