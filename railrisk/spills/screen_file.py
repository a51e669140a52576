"""One substance's release classes on a stretch of track, from the output of `railrisk screen`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from bn.errors import InputError
from bn.reading.cells import shown
from bn.reading.files import TableSource, read_table
from bn.reading.header import Field, Schema
from bn.reading.labels import Vocabulary
from bn.reading.table import Table
from railrisk.dutch.records import Argument
from railrisk.screening.cells import DIRECTIONS
from railrisk.screening.network import MAX_RESULT_ROWS
from railrisk.screening.tracks import track_name

VOLUMES = ("0_10", "10_20", "20_40", "40_60", "60_80", "80_120", "120_160", "160_240")
CLASSES = tuple(f"{mode}_{v}" for mode in ("instantaneous", "continuous") for v in VOLUMES)
# Excel saves a CSV with the digits that it shows.
_SUM_TOLERANCE = 0.01
_LENGTH_TOLERANCE_M = 0.01
_NETWORK_ONLY = ("direction", "model", "release", *CLASSES)
_SCHEMA = Schema(
    "Results",
    (
        *(Field(name, required=True) for name in ("track", "substance")),
        *(Field(n, required=True, numeric=True, unit="m") for n in ("position_m", "length_m")),
        *(Field(name, numeric=name not in ("direction", "model")) for name in _NETWORK_ONLY),
        Field("method"),
    ),
    MAX_RESULT_ROWS,
)


@dataclass(frozen=True)
class Stretch:
    """`frequencies` are releases a year by class, in both directions together."""

    track: str
    substance: str
    from_m: float
    to_m: float
    frequencies: dict[str, float]
    model: str
    origin: str


def _rows_named(table: Table, field: str, name: str | None, among: Any) -> tuple[str, Any]:
    codes, names = table.parse(field, track_name, "")
    table.faults.raise_any()
    present = Vocabulary.of(
        f"a {field} of the screening{' on that track' * (field != 'track')}",
        (names[code] for code in np.unique(codes[among])),
    )
    found = present.names[0] if name is None and len(present.names) == 1 else present.find(name)
    if found is None:
        problem = present.complaint(name) if name else "is needed, since there are several"
        raise InputError(problem, Argument(field))
    return found, among & np.array([text == found for text in names])[codes]


def read_stretch(
    source: TableSource,
    track: str | None,
    substance: str,
    from_m: float | None,
    to_m: float | None,
    decimal: str | None = None,
) -> Stretch:
    """A cell that lies partly on the stretch counts by that part. A missing end is the track's."""
    table = read_table(source, _SCHEMA, decimal)
    if missing := [name for name in _NETWORK_ONLY if name not in table]:
        found = "is the result of a Dutch method, which has no release classes"
        found = found if "method" in table else f"has no column {', '.join(missing)}"
        raise InputError(
            f"{found}; expected the network's output of `railrisk screen`", table.place
        )
    if not len(table):
        raise InputError("has no rows below its header", table.place)
    track, rows = _rows_named(table, "track", track, np.ones(len(table), bool))
    substance, rows = _rows_named(table, "substance", substance, rows)
    centres, lengths = (table.numbers(name)[rows] for name in ("position_m", "length_m"))
    table.refuse(table.numbers("length_m") == 0, "length_m", "a length above 0")
    codes, directions = table.parse("direction", Vocabulary.of("a direction", DIRECTIONS).get, "")
    values = {name: table.numbers(name)[rows] for name in ("release", *CLASSES)}
    models = set(np.array(table.texts("model"))[rows].tolist())
    table.faults.raise_any()
    if len(models) > 1:
        raise InputError(f"mixes the models {', '.join(map(shown, sorted(models)))}", table.place)

    starts, ends = centres - lengths / 2, centres + lengths / 2
    first, last = float(starts.min()), float(ends.max())
    start, end = first if from_m is None else from_m, last if to_m is None else to_m
    if start >= end or start < first - _LENGTH_TOLERANCE_M or end > last + _LENGTH_TOLERANCE_M:
        raise InputError(
            f"found {start:.12g} to {end:.12g} m; expected a stretch of {shown(track)}, which is "
            f"screened from {first:.12g} to {last:.12g} m",
            Argument("from_m" if start < first or to_m is None else "to_m"),
        )
    overlap = (np.minimum(ends, end) - np.maximum(starts, start)).clip(0)
    for direction in DIRECTIONS:
        own = (np.array(directions)[codes[rows]] == direction) & (overlap > 0)
        doubled = len(np.unique(centres[own])) < own.sum()
        if doubled or abs(overlap[own].sum() - (end - start)) > _LENGTH_TOLERANCE_M:
            problem = f"{'doubles' if doubled else 'lacks'} cells of that stretch going {direction}"
            raise InputError(problem, table.place)
    sums = {name: float(cells @ (overlap / lengths)) for name, cells in values.items()}
    release = sums.pop("release")
    if abs(sum(sums.values()) - release) > _SUM_TOLERANCE * release:
        raise InputError("its release classes do not add up to release", table.place)
    return Stretch(track, substance, start, end, sums, models.pop(), f"screening: {table.origin}")
