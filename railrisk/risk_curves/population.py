"""Reading the people: where they are, by day and by night, outdoors and indoors."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from bn.errors import InputError
from bn.points import Indexes, rows_by_value
from bn.probability import Array
from bn.reading.cells import is_blank, shown
from bn.reading.header import Field, Schema
from bn.reading.labels import fold, nearest
from bn.reading.table import Table
from railrisk.input_columns import TRACK
from railrisk.risk_curves.geometry import (
    DEGREES,
    LONGITUDE,
    MAX_DEGREES,
    Geometry,
    X,
    Y,
    coordinates,
)
from railrisk.risk_curves.lines import Line
from railrisk.risk_curves.remarks import Remarks
from railrisk.risk_curves.wind import period_columns
from railrisk.screening.tracks import EVERY_TRACK, MAX_POSITION_M, track_name

MAX_PEOPLE_AT_A_POINT = 1e7
OTHER_SYSTEM_M = 50_000
_SPREAD_OF_DEGREES = 5

_PEOPLE = ("people", "persons", "population", "Personen")
_INDOORS = (
    *("indoor_share", "share_indoor", "share_indoors", "indoor_fraction", "fraction_indoor"),
    *("indoor", "indoors", "Anteil innen", "fractie binnen", "binnen"),
)
_PERIODS = {"day": ("day", "Tag", "dag", "daytime"), "night": ("night", "Nacht", "nighttime")}


def _by_period(names: tuple[str, ...], *, bare: bool = False) -> list[Field]:
    fields = [Field(names[0], aliases=names[1:], numeric=True)]
    for period, words in _PERIODS.items():
        pairs = [(name, word) for name in names for word in words]
        aliases = [text for n, w in pairs for text in (f"{n} {w}", f"{w} {n}", f"{n} by {w}")]
        aliases += words if bare else ()
        fields.append(Field(f"{names[0]}_{period}", aliases=tuple(aliases), numeric=True))
    return fields


POPULATION = Schema(
    "population",
    (
        Field(TRACK.name, aliases=TRACK.aliases),
        Field("position_m", aliases=("position", "positie"), numeric=True, unit="m"),
        Field("offset_m", aliases=("offset", "Abstand", "afstand"), numeric=True, unit="m"),
        *(X, Y, LONGITUDE),
        *_by_period(_PEOPLE, bare=True),
        *_by_period(_INDOORS),
    ),
)


@dataclass(frozen=True, eq=False)
class People:
    """`counts` are by point, period (day, night) and shelter (outdoors, indoors)."""

    points: Array
    counts: Array

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.points, balanced_tree=False)


@dataclass(frozen=True, eq=False)
class Population:
    """`rows_on` has the rows that are placed by position and offset along each track, or `*`."""

    table: Table
    counts: Array
    along: Array
    xy: Array
    rows_on: dict[str, Indexes]

    def beside(self, track: str) -> People:
        """For a straight track with no geometry."""
        own = [self.rows_on[name] for name in (track, EVERY_TRACK) if name in self.rows_on]
        rows = np.concatenate([np.zeros(0, np.intp), *own])
        return People(self.along[rows], self.counts[rows])

    def on_map(self, lines: Mapping[str, Line]) -> People:
        points = self.xy.copy()
        for name, rows in self.rows_on.items():
            points[rows] = lines[name].at(*self.along[rows].T)
        return People(points, self.counts)


def read_population(
    table: Table, tracks: Collection[str], geometry: Geometry | None, remarks: Remarks
) -> Population:
    lines = geometry.lines if geometry else None
    if not len(table):
        raise InputError("has no rows; expected a row for each group of people", table.place)
    xy = coordinates(table, math.nan)
    limits = -MAX_POSITION_M, MAX_POSITION_M
    along = np.column_stack(
        [table.numbers(name, math.nan, *limits) for name in ("position_m", "offset_m")]
    )
    people = np.column_stack(
        [
            table.numbers(column, maximum=MAX_PEOPLE_AT_A_POINT)
            for column in period_columns(table, "people", required=True)
        ]
    )
    indoor_columns = period_columns(table, "indoor_share", required=False)
    indoors = np.column_stack([table.numbers(c, math.nan, maximum=1) for c in indoor_columns])
    table.faults.raise_any()
    mapped = _mapped_rows(table, xy, along, lines)
    rows_on = _rows_on(table, ~mapped, tracks, on_map=lines is not None)
    table.faults.raise_any()
    if "position_m" in table and not mapped.all():
        header = table.headers[table.fields["position_m"]]
        if not fold(header).rstrip(")]").endswith("m") and abs(along[~mapped, 0]).max() < 1000:
            remarks.cautions.append(
                f"{table.place}: the column {shown(header)} names no unit, and is read as metres. "
                "For kilometres, call it position_km."
            )
    remarks.add_table(table)
    if unsaid := int(np.isnan(indoors).any(axis=1).sum()):
        remarks.assumptions.append(
            f"Population points with no indoor share, whose people count as outdoors: {unsaid:,}."
        )
    indoors = np.nan_to_num(indoors)
    counts = np.stack([people * (1 - indoors), people * indoors], axis=-1)
    return Population(table, counts, along, xy, rows_on)


def _mapped_rows(
    table: Table, xy: Array, along: Array, lines: Mapping[str, Line] | None
) -> NDArray[np.bool_]:
    """Which rows are placed by x and y. With a geometry those come first."""
    has_xy, has_along = (~np.isnan(pair).any(axis=1) for pair in (xy, along))
    if lines is None and np.any(has_xy & ~has_along):
        reason = f". Also, {DEGREES}" if _like_degrees(xy[has_xy]) else ""
        raise InputError(
            "places people by x and y, which needs the tracks' lines: give --geometry, or use "
            f"position_m and offset_m{reason}",
            table.place,
        )
    expected = "expected position_m and offset_m, or x and y"
    if not any(a in table and b in table for a, b in (("x", "y"), ("position_m", "offset_m"))):
        raise InputError(f"has no columns for the places; {expected}", table.place)
    for row in np.flatnonzero(~has_xy & ~has_along)[:20]:
        table.fault(row, "", f"has no whole place; {expected}")
    if lines is None or not has_xy.any():
        return np.zeros(len(table), bool)
    vertices = np.concatenate([line.vertices for line in lines.values()])
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    each_outside_m = np.linalg.norm(xy - xy.clip(low, high), axis=1)
    outside_m = each_outside_m[has_xy].min()
    far = outside_m > OTHER_SYSTEM_M
    if _like_degrees(xy[has_xy]) or (far and abs(xy[has_xy]).max() <= MAX_DEGREES):
        raise InputError(DEGREES, table.place)
    if far:
        raise InputError(
            f"every point is {outside_m / 1000:,.0f} km or more from the tracks. Expected the "
            "coordinate system of the geometry, with x east and y north",
            table.place,
        )
    astray = (each_outside_m > OTHER_SYSTEM_M) & (abs(xy).max(axis=1) <= MAX_DEGREES)
    for row in np.flatnonzero(astray)[:20]:
        table.fault(row, "", DEGREES)
    return np.asarray(has_xy)


def _like_degrees(xy: Array) -> bool:
    """Small, close together and not round. Metres near a local origin are seldom all three."""
    small = abs(xy).max() <= MAX_DEGREES and np.ptp(xy, axis=0).max() <= _SPREAD_OF_DEGREES
    return bool(small and np.any(xy % 0.5, axis=0).all())


def _rows_on(
    table: Table, placed: NDArray[np.bool_], tracks: Collection[str], *, on_map: bool
) -> dict[str, Indexes]:
    if not placed.any():
        return {}
    codes, cells = table.parse(TRACK.name, lambda c: "" if is_blank(c) else track_name(c), "")
    if len(tracks) == 1:
        cells = [next(iter(tracks)) if name in ("", EVERY_TRACK) else name for name in cells]
    names, ranks = np.unique(np.array(cells, object), return_inverse=True)
    rows, rows_on = np.flatnonzero(placed), {}
    for group in rows_by_value(ranks[codes[rows]]):
        first = rows[group[0]]
        name = names[ranks[codes[first]]]
        rows_on[name] = rows[group]
        if name == "" or (name == EVERY_TRACK and on_map):
            every = "" if on_map else f", or {EVERY_TRACK} for people beside every track"
            problem = f"expected the track that position_m is measured along{every}"
            table.fault(first, TRACK.name, f"the screening has several tracks; {problem}")
        elif name not in tracks and name != EVERY_TRACK:
            close = nearest(name, tracks) if len(table.faults) < 20 else None
            hint = f". Did you mean {shown(close)}?" if close else ""
            table.fault(first, TRACK.name, f"the track {shown(name)} is not in the screening{hint}")
    return rows_on
