"""How many people die, for each place of release, effect curve, period and wind direction."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array
from scipy.spatial import KDTree

from bn.points import Indexes
from bn.probability import Array
from railrisk.risk_curves.effects import FULL_CIRCLE_DEG, Curve, Rings
from railrisk.risk_curves.lines import Line
from railrisk.risk_curves.population import People
from railrisk.risk_curves.wind import PERIODS, WindRose, bearing_deg

PIECE_M = 25  # the step of the sliding kilometre (Oranjewoud 2010, §4.2)
SAMPLES_PER_PIECE = (3, 6, 12, 25, 50, 100)
SAMPLES_PER_REACH = 100
SAMPLES_PER_CORE = 25
MIN_DIRECTIONS, MIN_DIRECTIONS_PER_SECTOR = 72, 4
# Enough to remove the noise of sums, so that 10 people are never 9.999999999999998.
N_DIGITS = 10

_VALUES_AT_ONCE = 150_000


@dataclass(frozen=True, eq=False)
class Events:
    """What kills `n` people: a curve in a period, on `metres` of a piece of track.

    The metres of a drifting cloud are weighted by the probability of its direction.
    """

    piece: Indexes
    curve: Indexes
    period: Indexes
    n: Array
    metres: Array

    def __getitem__(self, chosen: Indexes | NDArray[np.bool_]) -> Events:
        return Events(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence[Events]) -> Events:
        index, number = np.zeros(0, np.intp), np.zeros(0)
        parts = [cls(index, index, index, number, number), *parts]
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


@dataclass(frozen=True, eq=False)
class CurveGroup:
    """Curves that share their release points and sector. `indexes` are into the study's curves."""

    indexes: Indexes
    rings: Rings
    samples: int
    sector_deg: float

    @cached_property
    def directions(self) -> tuple[int, int]:
        """How many wind directions there are, and how many of them fit in the sector."""
        if self.sector_deg == FULL_CIRCLE_DEG:
            return 1, 1
        share = Fraction(self.sector_deg / FULL_CIRCLE_DEG).limit_denominator(FULL_CIRCLE_DEG)
        times = math.ceil(
            max(MIN_DIRECTIONS / share.denominator, MIN_DIRECTIONS_PER_SECTOR / share.numerator)
        )
        return times * share.denominator, times * share.numerator


def curve_groups(curves: Sequence[Curve]) -> list[CurveGroup]:
    """A small effect needs release points close together, and has few people within reach."""
    members: dict[tuple[int, float], list[int]] = {}
    for index, curve in enumerate(curves):
        step_m = min(curve.reach_m / SAMPLES_PER_REACH, curve.falls_to(0.5) / SAMPLES_PER_CORE)
        enough = (count for count in SAMPLES_PER_PIECE if count * step_m >= PIECE_M)
        members.setdefault((next(enough, SAMPLES_PER_PIECE[-1]), curve.sector_deg), []).append(
            index
        )
    return [
        CurveGroup(np.array(own), Rings.of([curves[index] for index in own]), *key)
        for key, own in members.items()
    ]


def events_on(
    line: Line, cuts_m: Array, people: People, groups: Sequence[CurveGroup], wind: WindRose
) -> Events:
    """The events that kill anyone, on the pieces between `cuts_m`, with the most deaths first."""
    parts = [part for group in groups for part in _group_events(line, cuts_m, people, group, wind)]
    events = Events.joined(parts)
    events = events[np.argsort(-events.n)]
    scale = 10.0 ** (N_DIGITS - 1 - np.floor(np.log10(events.n)).clip(-20))
    events.n[:] = np.rint(events.n * scale) / scale
    return events[events.n > 0]


def _group_events(
    line: Line, cuts_m: Array, people: People, group: CurveGroup, wind: WindRose
) -> Iterator[Events]:
    lengths = np.diff(cuts_m)
    shares = (np.arange(group.samples) + 0.5) / group.samples
    sources = line.at(cuts_m[:-1, None] + lengths[:, None] * shares)
    centres = sources.mean(axis=1)
    radius_m = group.rings.reach_m + np.linalg.norm(sources - centres[:, None], axis=-1).max()
    counts = np.asarray(people.tree.query_ball_point(centres, radius_m, return_length=True))
    pieces = np.flatnonzero(counts)
    directions = group.directions[0]
    work = np.cumsum(group.samples * (counts[pieces] + len(group.rings.radii_m) + directions))
    bearings = np.arange(directions + 1) * FULL_CIRCLE_DEG / directions + _shift_deg(group)
    chances = np.array(
        [wind.share_between(period, bearings[:-1], bearings[1:]) for period in range(len(PERIODS))]
    )
    for batch in np.split(pieces, np.flatnonzero(np.diff(work // _VALUES_AT_ONCE)) + 1):
        if not len(batch):
            continue
        pairs = KDTree(centres[batch]).sparse_distance_matrix(
            people.tree, radius_m, output_type="ndarray"
        )
        piece, person = np.ascontiguousarray(pairs["i"]), np.ascontiguousarray(pairs["j"])
        east, north = (
            people.points[:, axis][person, None] - sources[batch, :, axis].take(piece, axis=0)
            for axis in (0, 1)
        )
        count = _in_sectors if directions > 1 else _all_round
        dead = count(group, east, north, piece, len(batch), people.counts.take(person, axis=0))
        yield _runs(dead, batch, group, lengths / group.samples, chances)


def _shift_deg(group: CurveGroup) -> float:
    """Direction `k` covers the bearing bins from `k` on, so its own bin starts this far on."""
    directions, covered = group.directions
    return (covered - 1) / 2 * FULL_CIRCLE_DEG / directions


def _ring_positions(rings: Rings, east: Array, north: Array) -> tuple[Indexes, Array]:
    """Each pair's ring and its share of the way across. Out of reach is one ring more."""
    count = len(rings.radii_m)
    distance = np.sqrt(east * east + north * north)
    across = np.interp(distance, rings.radii_m, np.arange(count, dtype=float), right=count)
    ring = np.maximum(np.ceil(across) - 1, 0)
    return ring.astype(np.intp), across - ring


def _all_round(
    group: CurveGroup, east: Array, north: Array, piece: Indexes, pieces: int, counts: Array
) -> Array:
    """Deaths by piece, curve, period, direction and release point.

    People are summed by ring first, so that further curves cost next to nothing.
    """
    rings, samples = group.rings, group.samples
    width = len(rings.radii_m)
    ring, outward = _ring_positions(rings, east, north)
    rows = (ring + (piece[:, None] * samples + np.arange(samples)) * width).ravel()
    columns = np.arange(len(piece) + 1) * samples
    dead = np.zeros((pieces, samples, len(PERIODS), len(group.indexes)))
    for share, lethality in ((1 - outward, rings.inner), (outward, rings.outer)):
        spread = csc_array((share.ravel(), rows, columns), (pieces * samples * width, len(piece)))
        summed = np.asarray(spread @ counts.reshape(-1, 4)).reshape(
            pieces, samples, width, len(PERIODS), 2
        )
        dead += np.tensordot(summed[:, :, :-1], lethality, ((2, 4), (1, 0)))
    return dead.transpose(0, 3, 2, 1)[:, :, :, None]


def _in_sectors(
    group: CurveGroup, east: Array, north: Array, piece: Indexes, pieces: int, counts: Array
) -> Array:
    """As `_all_round`, for a cloud that reaches only the people downwind."""
    rings, samples, (directions, covered) = group.rings, group.samples, group.directions
    ring, outward = _ring_positions(rings, east, north)
    turns = bearing_deg(east, north) / FULL_CIRCLE_DEG + 1
    bins = (turns * directions).astype(np.intp) % directions
    rows = (bins + (piece[:, None] * samples + np.arange(samples)) * directions).ravel()
    columns = np.arange(len(piece) + 1) * samples
    inner, outer = (np.pad(edge, ((0, 0), (0, 1), (0, 0))) for edge in (rings.inner, rings.outer))
    by_bin = np.zeros((len(group.indexes), pieces * samples * directions, len(PERIODS)))
    for curve, shelter in np.ndindex(len(group.indexes), 2):
        near, far = inner[shelter, :, curve], outer[shelter, :, curve]
        lethality = (near[ring] + (far - near)[ring] * outward).ravel()
        spread = csc_array((lethality, rows, columns), (by_bin.shape[1], len(piece)))
        by_bin[curve] += np.asarray(spread @ counts[:, :, shelter])
    within = (np.arange(directions)[:, None] - np.arange(directions)) % directions < covered
    shape = len(group.indexes), pieces, samples, directions, len(PERIODS)
    return np.tensordot(by_bin.reshape(shape), within * 1.0, (3, 0)).transpose(1, 0, 3, 4, 2)


def _runs(dead: Array, batch: Indexes, group: CurveGroup, step_m: Array, chances: Array) -> Events:
    """One event for each run of release points with the same deaths."""
    rows = np.ascontiguousarray(dead).reshape(-1, group.samples)
    changes = np.ones(rows.shape, bool)
    changes[:, 1:] = rows[:, 1:] != rows[:, :-1]
    starts = np.flatnonzero(changes)
    n, run = rows.ravel()[starts], np.diff(starts, append=rows.size)
    starts, run, n = starts[n > 0], run[n > 0], n[n > 0]
    piece, curve, period, direction = np.unravel_index(starts // group.samples, dead.shape[:-1])
    metres = run * step_m[batch[piece]] * chances[period, direction]
    return Events(batch[piece], group.indexes[curve], period, n, metres)
