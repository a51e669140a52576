"""Individual risk at any place: lethality outdoors, integrated along every track in closed form."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from bn.points import Indexes
from bn.probability import Array
from railrisk.risk_curves.effects import FULL_CIRCLE_DEG, Curve, Rings
from railrisk.risk_curves.lines import marks
from railrisk.risk_curves.study import Route
from railrisk.risk_curves.wind import PERIODS, UNIFORM, WindRose, bearing_deg

_ANGLE_STEP = np.radians(2)
_PIECES_AT_ONCE = 100_000
_TRACK_SAMPLE_M = 5


@dataclass(frozen=True, eq=False)
class _Layer:
    """Curves that the wind weights alike. `density` is by cell and curve."""

    rings: Rings
    density: Array
    sector_deg: float = FULL_CIRCLE_DEG
    period: int = 0


def _layers(curves: Sequence[Curve], density: Array, wind: WindRose) -> Iterator[_Layer]:
    widths = np.array([curve.sector_deg for curve in curves])
    even = (widths == FULL_CIRCLE_DEG) | (wind is UNIFORM)
    whole_day = density.sum(axis=-1)

    def rings(chosen: Array) -> Rings:
        return Rings.of([curves[index] for index in np.flatnonzero(chosen).tolist()])

    if even.any():
        yield _Layer(rings(even), (whole_day * (widths / FULL_CIRCLE_DEG))[:, even])
    for width in np.unique(widths[~even]):
        own = widths == width
        if np.array_equal(*wind.shares):
            yield _Layer(rings(own), whole_day[:, own], width)
        else:
            for period in range(len(PERIODS)):
                yield _Layer(rings(own), density[:, own, period], width, period)


def _repeated(counts: Indexes) -> tuple[Indexes, Indexes]:
    """Each index `counts` times, and the number of each repeat from 0."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def _distance_integral(run: Array, across_squared: Array) -> Array:
    """∫ r du up to `run`, where r² = u² + y², but for a constant."""
    distance = np.sqrt(run * run + across_squared)
    return np.asarray((run * distance + across_squared * np.log(run + distance + 1e-300)) / 2)


class RiskField:
    """The routes of a scene as straight segments, each within one cell."""

    def __init__(self, routes: Sequence[Route], curves: Sequence[Curve], wind: WindRose) -> None:
        self._routes, self._wind = routes, wind
        parts, cells_before = [], 0
        for route in routes:
            cuts = np.concatenate([route.track.edges_m, marks(*route.ends_m)])
            cuts = np.union1d(cuts, route.line.positions_m.clip(*route.ends_m))
            points = route.line.at(cuts)
            cells = np.searchsorted(route.track.edges_m, cuts[:-1], "right") - 1 + cells_before
            parts.append((points[:-1], np.diff(points, axis=0), np.diff(cuts), cells))
            cells_before += len(route.density)
        starts, steps, track_m, cells = map(np.concatenate, zip(*parts, strict=True))
        lengths = np.linalg.norm(steps, axis=1)
        real = lengths > 0
        self._start, self._length, self._cell = starts[real], lengths[real], cells[real]
        self._unit = steps[real] / self._length[:, None]
        # A line may be a little longer or shorter than its track; no release is gained or lost.
        self._stretch = track_m[real] / self._length
        self._middles = KDTree(self._start + steps[real] / 2)
        density = np.concatenate([route.density for route in routes])
        self._layers = list(_layers(curves, density, wind))

    @cached_property
    def _samples(self) -> KDTree:
        points = [r.line.at(marks(*r.ends_m, _TRACK_SAMPLE_M)) for r in self._routes]
        return KDTree(np.concatenate(points), compact_nodes=False)

    def near_track(self, points: Array, distance_m: float) -> Array:
        """The distance to the nearest track within a few metres; inf well past `distance_m`."""
        found = self._samples.query(points, distance_upper_bound=distance_m + _TRACK_SAMPLE_M)[0]
        return np.maximum(np.asarray(found) - _TRACK_SAMPLE_M / 2, 0)

    def at(self, points: Array) -> Array:
        """The risk a year. `points` have x and y on their last axis."""
        flat = points.reshape(-1, 2)
        risk = np.zeros(len(flat))
        for layer in self._layers:
            pieces = 2 * len(layer.rings.radii_m) + 2 * layer.rings.reach_m / self._length.mean()
            size = max(16, int(_PIECES_AT_ONCE / (pieces + 10)))
            for first in range(0, len(flat), size):
                risk[first : first + size] += self._integral(flat[first : first + size], layer)
        return risk.reshape(points.shape[:-1])

    def _integral(self, points: Array, layer: _Layer) -> Array:
        radii = layer.rings.radii_m
        pairs = KDTree(points).sparse_distance_matrix(
            self._middles, radii[-1] + self._length.max() / 2, output_type="ndarray"
        )
        point, segment = pairs["i"], pairs["j"]
        (dx, dy), (ux, uy) = (points[point] - self._start[segment]).T, self._unit[segment].T
        before, left = dx * ux + dy * uy, dy * ux - dx * uy
        after = self._length[segment] - before
        # A segment is parted at the foot of the point, so that distance only rises on each part.
        chord = np.sqrt(np.maximum(radii[-1] ** 2 - left**2, 0))
        low = np.maximum(np.stack([-before, -after]), 0)
        high = np.minimum(np.stack([after, before]), chord)
        behind, pair = np.nonzero(high > low)
        low, high, left = low[behind, pair], high[behind, pair], left[pair]
        point, segment = point[pair], segment[pair]
        weight = self._stretch[segment]
        if layer.sector_deg < FULL_CIRCLE_DEG:
            part, low, high = _by_angle(low, high, abs(left))
            point, segment, left = point[part], segment[part], left[part]
            forward = (low + high) * (behind[part] - 0.5)
            ux, uy = self._unit[segment].T
            bearing = bearing_deg(forward * ux - left * uy, forward * uy + left * ux)
            half = layer.sector_deg / 2
            reached = self._wind.share_between(layer.period, bearing - half, bearing + half)
            weight = weight[part] * reached
        part, risk = _by_ring(low, high, left**2, self._cell[segment], layer)
        return np.asarray(np.bincount(point[part], risk * weight[part], len(points)), float)


def _by_angle(low: Array, high: Array, across: Array) -> tuple[Indexes, Array, Array]:
    """Parts so short that the wind's direction toward the point hardly changes on each."""
    first, last = np.arctan2(low, across), np.arctan2(high, across)
    counts = np.where(across > 0, (last - first) // _ANGLE_STEP + 1, 1).astype(np.intp)
    part, number = _repeated(counts)
    ends = across[part] * np.tan(first[part] + ((last - first) / counts)[part] * (number + 1))
    ends = np.where(number + 1 == counts[part], high[part], ends)
    return part, np.where(number == 0, low[part], np.roll(ends, 1)), ends


def _by_ring(
    low: Array, high: Array, across_squared: Array, cells: Indexes, layer: _Layer
) -> tuple[Indexes, Array]:
    """The risk from each piece of a part that lies within one ring, and the part it belongs to.

    Lethality is linear in the distance there, so its mean is its value at the mean distance.
    """
    radii = layer.rings.radii_m
    squares = radii**2
    first = np.searchsorted(squares[1:-1], low**2 + across_squared, "right")
    last = np.searchsorted(squares[1:-1], high**2 + across_squared, "left")
    part, number = _repeated(np.maximum(last - first, 0) + 1)
    ring, across_squared = first[part] + number, across_squared[part]
    end = np.minimum(high[part], np.sqrt(np.maximum(squares[ring + 1] - across_squared, 0)))
    start = np.where(number == 0, low[part], np.roll(end, 1))
    length = np.maximum(end - start, 0)
    summed = _distance_integral(end, across_squared) - _distance_integral(start, across_squared)
    outer_share = ((summed - radii[ring] * length) / np.diff(radii)[ring]).clip(0, length)
    near, cell = np.unique(cells, return_inverse=True)
    index = cell[part] * (len(radii) - 1) + ring
    inner, outer = (
        (layer.density[near] @ edge[0].T).ravel()[index]
        for edge in (layer.rings.inner, layer.rings.outer)
    )
    return part, inner * (length - outer_share) + outer * outer_share
