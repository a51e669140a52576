"""Cutting a track into cells, and what a train meets at each cell's centre (BAV 2021, §4.2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bn.points import Indexes
from bn.probability import Array
from railrisk.screening.tracks import POSITION_DIGITS, Track

CELL_M = 100  # the length that a rate is given for
DIRECTIONS = ("up", "down")
SPEED_INPUTS = ("upstream_speed", "local_speed")
TRACK_INPUTS = (
    "upstream_speed",
    "switch_distance",
    "upstream_switches",
    "local_speed",
    "local_switches",
    "track_layout",
)
# The layout that the report equates with 0, 1 and more local switches.
LAYOUTS = ("single", "multiple", "crossover")
NO_SWITCH_BEHIND_M = 1e12

# Whole ticks, so that a switch exactly on a zone's edge is on the same side in both directions.
_TICKS_PER_M = 2 * 10**POSITION_DIGITS


@dataclass(frozen=True, eq=False)
class Cells:
    """`position_m` is each cell's centre. The other arrays have a column for each direction."""

    position_m: Array
    length_m: Array
    local_switches: Indexes
    upstream_switches: Indexes
    switch_distance_m: Array
    local_speed_kmh: Array
    upstream_speed_kmh: Array
    zone_complete: NDArray[np.bool_]


def _ticks(metres: Array | float) -> NDArray[np.int64]:
    return np.asarray(np.rint(np.multiply(metres, _TICKS_PER_M)), np.int64)


def cell_count(track: Track) -> int:
    start, end = _ticks(track.bounds_m[[0, -1]]).tolist()
    return len(range(start, end, CELL_M * _TICKS_PER_M))


def cut(track: Track, local_zone_m: float, upstream_zone_m: float) -> Cells:
    bounds, switches = _ticks(track.bounds_m), _ticks(track.switches_m)
    edges = np.append(np.arange(bounds[0], bounds[-1], CELL_M * _TICKS_PER_M), bounds[-1])
    centres = (edges[:-1] + edges[1:]) // 2
    zones = int(_ticks(local_zone_m)), int(_ticks(upstream_zone_m))
    up = _running_up(centres, bounds, track.speeds_kmh, switches, *zones)
    down = _running_up(-centres, -bounds[::-1], track.speeds_kmh[::-1], -switches[::-1], *zones)
    both = [np.column_stack(pair) for pair in zip(up, down, strict=True)]
    return Cells(centres / _TICKS_PER_M, np.diff(edges) / _TICKS_PER_M, *both)


def _running_up(
    points: NDArray[np.int64],
    bounds: NDArray[np.int64],
    speeds_kmh: Array,
    switches: NDArray[np.int64],
    local: int,
    upstream: int,
) -> tuple[NDArray[np.generic], ...]:
    """The fields of `Cells` for a train that runs toward higher positions."""
    before_local = np.searchsorted(switches, points - local, "left")
    local_switches = np.searchsorted(switches, points + local, "right") - before_local
    upstream_switches = before_local - np.searchsorted(switches, points - upstream, "left")
    passed = np.searchsorted(switches, points, "right")
    distance_m = (points - np.append(0, switches)[passed]) / _TICKS_PER_M
    local_speed = _highest(bounds, speeds_kmh, points - local, points + local)
    upstream_speed = _highest(bounds, speeds_kmh, points - upstream, points - local)
    return (
        local_switches,
        upstream_switches,
        np.where(passed > 0, distance_m, NO_SWITCH_BEHIND_M),
        local_speed,
        np.where(points - local > bounds[0], upstream_speed, local_speed),
        points - upstream >= bounds[0],
    )


def _highest(
    bounds: NDArray[np.int64], speeds_kmh: Array, starts: NDArray[np.int64], ends: NDArray[np.int64]
) -> Array:
    """The highest speed on any length of each zone. A section that only touches it is not on it."""
    first = np.maximum(np.searchsorted(bounds, starts, "right") - 1, 0)
    past = np.minimum(np.searchsorted(bounds, ends, "left"), len(speeds_kmh))
    spans = np.column_stack([first, past]).ravel()
    return np.asarray(np.maximum.reduceat(np.append(speeds_kmh, 0), spans)[::2])
