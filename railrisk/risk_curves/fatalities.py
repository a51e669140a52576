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
from railrisk.risk_curves.geometry import STRETCH_REFUSED
from railrisk.risk_curves.lines import Line
from railrisk.risk_curves.population import People
from railrisk.risk_curves.wind import PERIODS, WindRose, bearing_deg

PIECE_M = 25  # the step of the sliding kilometre (Oranjewoud 2010, §4.2)
SAMPLES_PER_PIECE = (3, 6, 12, 25, 50, 100)
SAMPLES_PER_REACH = 100
SAMPLES_PER_CORE = 25
MIN_DIRECTIONS, MIN_DIRECTIONS_PER_SECTOR = 144, 4
# Enough to remove the noise of sums, so that 10 people are never 9.999999999999998.
N_DIGITS = 10

_VALUES_AT_ONCE = 150_000
_COUNTED_EVERY = 4
_FEW_RINGS = 60  # up to which comparing with each radius is faster than a search


@dataclass(frozen=True, eq=False)
class Events:
    """What kills `n` people: a curve in a period, on `metres` of a piece of track.

    The metres of a drifting cloud are weighted by the probability of its direction.
    """

    piece: NDArray[np.int32]
    curve: NDArray[np.int16]
    period: NDArray[np.int8]
    n: Array
    metres: Array

    def __getitem__(self, chosen: Indexes | NDArray[np.bool_]) -> Events:
        return Events(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence[Events]) -> Events:
        kinds = (np.int32, np.int16, np.int8, float, float)
        parts = [cls(*(np.zeros(0, kind) for kind in kinds)), *parts]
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

    @property
    def events_per_m(self) -> float:
        """At most."""
        return len(self.indexes) * len(PERIODS) * self.directions[0] * self.samples / PIECE_M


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
    events = Events.joined(
        [e for g in groups for e in _group_events(line, cuts_m, people, g, wind)]
    )
    events = events[np.argsort(-events.n)]
    scale = 10.0 ** (N_DIGITS - 1 - np.floor(np.log10(events.n)).clip(-20))
    events.n[:] = np.rint(events.n * scale) / scale
    return events if events.n.all() else events[events.n > 0]


def _group_events(
    line: Line, cuts_m: Array, people: People, group: CurveGroup, wind: WindRose
) -> Iterator[Events]:
    lengths, middles = np.diff(cuts_m), (cuts_m[:-1] + cuts_m[1:]) / 2
    centres, shares = line.at(middles), (np.arange(group.samples) + 0.5) / group.samples - 0.5
    radius_m = group.rings.reach_m + PIECE_M / 2 * (1 + STRETCH_REFUSED)
    directions, covered = group.directions
    # Direction `k` reaches the bins of bearing from `k` on, and lies in their middle.
    bearings = (np.arange(directions + 1) + (covered - 1) / 2) * FULL_CIRCLE_DEG / directions
    chances = np.array(
        [wind.share_between(period, bearings[:-1], bearings[1:]) for period in range(len(PERIODS))]
    )
    count = _in_sectors if directions > 1 else _all_round
    for batch in _batches(centres, radius_m, people, group):
        found = KDTree(centres[batch]).sparse_distance_matrix(
            people.tree, radius_m, output_type="ndarray"
        )
        piece, person = np.ascontiguousarray(found["i"]), np.ascontiguousarray(found["j"])
        peopled = np.bincount(piece, minlength=len(batch)) > 0
        if peopled.any():
            batch, piece = batch[peopled], (np.cumsum(peopled) - 1)[piece]
            sources = line.at(middles[batch, None] + lengths[batch, None] * shares)
            east, north = (
                people.points[:, axis][person].repeat(group.samples)
                - sources[..., axis].take(piece, axis=0).ravel()
                for axis in (0, 1)
            )
            source = np.arange(sources.size // 2, dtype=np.int32).reshape(len(batch), -1)
            counts = people.counts.take(person, axis=0)
            pairs = _Pairs(east, north, source.take(piece, axis=0).ravel(), source.shape, counts)
            yield _runs(count(group, pairs), batch, group, lengths / group.samples, chances)


def _batches(centres: Array, radius_m: float, people: People, group: CurveGroup) -> list[Indexes]:
    """Pieces with so few people around them that their arrays stay in the processor's cache."""
    around = people.tree.query_ball_point(centres[::_COUNTED_EVERY], radius_m, return_length=True)
    counts = np.repeat(around, _COUNTED_EVERY)[: len(centres)]
    work = np.cumsum(group.samples * (counts + len(group.rings.radii_m) + group.directions[0]))
    return np.split(np.arange(len(centres)), np.flatnonzero(np.diff(work // _VALUES_AT_ONCE)) + 1)


@dataclass(frozen=True, eq=False)
class _Pairs:
    """From a release point, `source`, to a population point near its piece of track.

    `shape` is that of the release points: by piece, then along it. Each row of `counts` belongs
    to as many pairs in a row as a piece has release points.
    """

    east_m: Array
    north_m: Array
    source: NDArray[np.int32]
    shape: tuple[int, ...]
    counts: Array

    def rings(self, rings: Rings) -> tuple[NDArray[np.integer], Array]:
        """The ring and the distance. Out of reach is one ring more."""
        distance = np.sqrt(self.east_m**2 + self.north_m**2)
        if len(rings.radii_m) > _FEW_RINGS:
            return np.searchsorted(rings.radii_m[1:], distance).astype(np.int32), distance
        ring = np.zeros(len(distance), np.int8)
        for radius_m in rings.radii_m[1:]:
            ring += (distance > radius_m).view(np.int8)
        return ring, distance

    def summed(self, values: Array, bins: NDArray[np.integer], width: int, counts: Array) -> Array:
        """`values` × `counts`, by piece, release point, bin and column of `counts`."""
        columns = np.arange(len(counts) + 1, dtype=np.int32) * self.shape[1]
        rows = self.source * np.int32(width) + bins
        matrix = csc_array((values, rows, columns), (math.prod(self.shape) * width, len(counts)))
        return np.asarray(matrix @ counts).reshape(*self.shape, width, -1)


def _all_round(group: CurveGroup, pairs: _Pairs) -> Array:
    """Deaths by piece, curve, period, direction and release point.

    Lethality is linear within a ring, so the people in it and the sum of their distances give
    the deaths for every curve.
    """
    rings, counts = group.rings, pairs.counts.reshape(len(pairs.counts), -1)
    ring, distance = pairs.rings(rings)
    slope = (rings.outer - rings.inner) / np.diff(rings.radii_m)[:, None]
    terms = (
        (np.ones(len(ring)), rings.inner - slope * rings.radii_m[:-1, None]),
        (distance, slope),
    )
    dead = np.zeros((math.prod(pairs.shape), len(group.indexes) * len(PERIODS)))
    for values, factors in terms:
        sums = pairs.summed(values, ring, len(rings.radii_m), counts).reshape(len(dead), -1)
        weights = np.einsum("src,pq->rpscq", factors, np.eye(len(PERIODS)))
        weights = weights.reshape(-1, dead.shape[1])
        dead += sums[:, : len(weights)] @ weights
    return dead.reshape(*pairs.shape, -1, len(PERIODS), 1).transpose(0, 2, 3, 4, 1)


def _in_sectors(group: CurveGroup, pairs: _Pairs) -> Array:
    """As `_all_round`, for a cloud that reaches only the people downwind."""
    rings, (directions, covered) = group.rings, group.directions
    ring, distance = pairs.rings(rings)
    outward = (distance - rings.radii_m[ring]) / np.diff(rings.radii_m, append=np.inf)[ring]
    turns = bearing_deg(pairs.east_m, pairs.north_m) / FULL_CIRCLE_DEG + 1
    bins = (turns * directions).astype(np.int32) % directions
    inner, outer = (np.pad(edge, ((0, 0), (0, 1), (0, 0))) for edge in (rings.inner, rings.outer))
    by_bin = np.zeros((len(group.indexes), *pairs.shape, directions, len(PERIODS)))
    for curve, shelter in np.ndindex(len(group.indexes), 2):
        near, far = inner[shelter, :, curve], outer[shelter, :, curve]
        lethality = near[ring] + (far - near)[ring] * outward
        by_bin[curve] += pairs.summed(lethality, bins, directions, pairs.counts[..., shelter])
    within = (np.arange(directions)[:, None] - np.arange(directions)) % directions < covered
    return np.tensordot(by_bin, within * 1.0, (3, 0)).transpose(1, 0, 3, 4, 2)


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
    pieces, curves = batch.astype(np.int32)[piece], group.indexes.astype(np.int16)[curve]
    return Events(pieces, curves, period.astype(np.int8), n, metres)
