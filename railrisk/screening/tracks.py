"""Reading the tracks: their speed sections and their switches."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from bn.errors import InputError
from bn.points import Indexes, rows_by_value
from bn.probability import Array
from bn.reading.cells import is_blank, is_date, shown, text_of
from bn.reading.header import Field, Schema
from bn.reading.labels import Vocabulary, nearest
from bn.reading.table import Table
from railrisk.input_columns import TRACK

EVERY_TRACK = "*"
MAX_POSITION_M = 20_000_000
MAX_TRACK_LENGTH_M = 10_000_000
MAX_SPEED_KMH = 600
# Positions are rounded to micrometres, which removes the noise of a conversion from km.
POSITION_DIGITS = 6


def _metres(name: str, *aliases: str) -> Field:
    return Field(name, required=True, aliases=aliases, numeric=True, unit="m")


SPEEDS = Schema(
    "speeds",
    (
        TRACK,
        _metres("from_m", "von_m", "van_m"),
        _metres("to_m", "bis_m", "tot_m"),
        Field(
            "speed_kmh",
            required=True,
            aliases=("speed", "Geschwindigkeit", "snelheid"),
            numeric=True,
            unit="km/h",
        ),
    ),
    max_rows=2_000_000,
)
SWITCHES = Schema("switches", (TRACK, _metres("position_m", "positie_m")), max_rows=2_000_000)


@dataclass(frozen=True, eq=False)
class Track:
    """Section `i` runs from `bounds_m[i]` to `bounds_m[i + 1]`; `rows[i]` is its table row."""

    name: str
    bounds_m: Array
    speeds_kmh: Array
    switches_m: Array
    rows: Indexes

    @property
    def length_m(self) -> float:
        return float(self.bounds_m[-1] - self.bounds_m[0])


def track_name(cell: object) -> str:
    """As typed, but for the ways in which equal-looking text can differ."""
    if is_date(cell):
        raise InputError(Vocabulary.of("a track's name", ()).complaint(cell))
    if is_blank(cell):
        raise InputError("found a blank cell; expected a track's name")
    return " ".join(unicodedata.normalize("NFC", text_of(cell)).split())


def known_track(cell: object, names: Collection[str]) -> str:
    name = track_name(cell)
    if name not in names:
        close = nearest(name, names) if len(names) < 10_000 else None
        hint = f". Did you mean {shown(close)}?" if close else ""
        raise InputError(f"the track {shown(name)} is not in the speeds table{hint}")
    return name


def known_or_every_track(cell: object, names: Collection[str]) -> str:
    return EVERY_TRACK if track_name(cell) == EVERY_TRACK else known_track(cell, names)


def _rows_by_track(codes: Indexes, names: list[str]) -> dict[str, Indexes]:
    """In the order of the names. Rows whose name could not be read are left out."""
    distinct = sorted(set(names))
    rank = {name: index for index, name in enumerate(distinct)}
    ranks = np.array([rank[name] for name in names], np.intp)[codes]
    return {name: rows for rows in rows_by_value(ranks) if (name := distinct[ranks[rows[0]]])}


def read_tracks(speeds: Table, switches: Table) -> dict[str, Track]:
    """The tracks by name. They are sound only if the tables' faults stay empty."""
    if not len(speeds):
        raise InputError("has no rows; expected a row for each speed section", speeds.place)
    starts, ends = (_positions(speeds, field) for field in ("from_m", "to_m"))
    speeds_kmh = speeds.numbers("speed_kmh", maximum=MAX_SPEED_KMH)
    speeds.refuse(speeds_kmh == 0, "speed_kmh", "a permitted speed above 0")
    speeds.refuse(ends <= starts, "to_m", "a position past from_m")
    sections = _rows_by_track(*speeds.parse(TRACK.name, track_name, ""))
    if EVERY_TRACK in sections:
        speeds.fault(
            sections[EVERY_TRACK][0], TRACK.name, "* stands for every track only in traffic"
        )
    positions = _positions(switches, "position_m")
    on_track = _rows_by_track(*switches.parse(TRACK.name, lambda c: known_track(c, sections), ""))

    tracks = {}
    for name, unordered in sections.items():
        rows = unordered[np.argsort(starts[unordered], kind="stable")]
        own = on_track.get(name, rows[:0])
        bounds = np.append(starts[rows], ends[rows].max())
        tracks[name] = Track(name, bounds, speeds_kmh[rows], np.sort(positions[own]), rows)
        if np.all(ends[rows] > starts[rows]):
            _check_sections(speeds, tracks[name], ends[rows])
            _check_on_track(switches, tracks[name], own, positions)
    return tracks


def read_positions(table: Table, tracks: Mapping[str, Track]) -> dict[str, Array]:
    """By track, the sorted positions in a further table that is laid out like the switches."""
    positions = _positions(table, "position_m")
    on_track = _rows_by_track(*table.parse(TRACK.name, lambda c: known_track(c, tracks), ""))
    for name, rows in on_track.items():
        _check_on_track(table, tracks[name], rows, positions)
    return {name: np.sort(positions[rows]) for name, rows in on_track.items()}


def _check_on_track(table: Table, track: Track, rows: Indexes, positions_m: Array) -> None:
    start, end = track.bounds_m[[0, -1]]
    for row in rows[(positions_m[rows] < start) | (positions_m[rows] > end)][:20]:
        table.fault(
            row,
            "position_m",
            f"found {positions_m[row]:.12g}; the track {shown(track.name)} runs from "
            f"{start:.12g} to {end:.12g} m",
        )


def _positions(table: Table, field: str) -> Array:
    return table.numbers(field, maximum=MAX_POSITION_M).round(POSITION_DIGITS)


def _check_sections(speeds: Table, track: Track, ends_m: Array) -> None:
    for section in np.flatnonzero(ends_m[:-1] != track.bounds_m[1:-1])[:20]:
        end, start = ends_m[section], track.bounds_m[section + 1]
        speeds.fault(
            track.rows[section + 1],
            "from_m",
            f"the sections of {shown(track.name)} {'overlap' if start < end else 'leave a gap'}: "
            f"this one starts at {start:.12g} m, and the one in row "
            f"{speeds.row_numbers[track.rows[section]]} ends at {end:.12g} m",
        )
    if track.length_m > MAX_TRACK_LENGTH_M:
        speeds.fault(
            track.rows[-1],
            "to_m",
            f"{shown(track.name)} is {track.length_m / 1000:,.0f} km long; "
            f"the limit is {MAX_TRACK_LENGTH_M // 1000:,} km",
        )
