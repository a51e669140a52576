"""Individual risk at any place: lethality outdoors, integrated along every track in closed form."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from bn.points import Indexes
from bn.probability import Array
from railrisk.risk_curves.effects import FULL_CIRCLE_DEG, Curve, Rings
from railrisk.risk_curves.lines import marks
from railrisk.risk_curves.study import Route
from railrisk.risk_curves.wind import PERIODS, UNIFORM, WindRose, bearing_deg

_ANGLE_STEP = np.radians(4)
_BEARINGS = 7200
_VALUES_AT_ONCE = 60_000
_TRACK_SAMPLE_M = 5


def _by_wind(curves: Sequence[Curve], density: Array, wind: WindRose) -> tuple[Array, Array]:
    """Group what the wind weights alike: all that is even, then each sector width and period.

    Gives the density by cell, group and curve, and each group's weight by bearing.
    """
    widths = np.array([curve.sector_deg for curve in curves])
    even = (widths == FULL_CIRCLE_DEG) | (wind is UNIFORM)
    bearings = (np.arange(_BEARINGS) + 0.5) * (FULL_CIRCLE_DEG / _BEARINGS)
    groups = [(density.sum(axis=-1) * even * (widths / FULL_CIRCLE_DEG), np.ones(_BEARINGS))]
    groups += [
        (
            density[..., period] * (widths == width),
            wind.share_between(period, bearings - width / 2, bearings + width / 2),
        )
        for width in np.unique(widths[~even])
        for period in range(len(PERIODS))
    ]
    densities, weights = zip(*groups, strict=True)
    return np.stack(densities, axis=1), np.column_stack(weights)


def _repeated(counts: Indexes) -> tuple[Indexes, Indexes]:
    """Each index `counts` times, and the number of each repeat from 0."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


class RiskField:
    """The routes of a scene as straight segments, each within one cell."""

    def __init__(self, routes: Sequence[Route], curves: Sequence[Curve], wind: WindRose) -> None:
        self._routes = routes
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
        self._length, self._cell = lengths[real], cells[real]
        self._x, self._y = np.ascontiguousarray(starts[real].T)
        self._east, self._north = np.ascontiguousarray(steps[real].T / self._length)
        # A line may be a little longer or shorter than its track; no release is gained or lost.
        self._stretch = track_m[real] / self._length
        self._middles = KDTree(starts[real] + steps[real] / 2)
        self._rings = Rings.of(curves) if curves else None
        density = np.concatenate([route.density for route in routes])
        self._density, self._weights = _by_wind(curves, density, wind)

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
        if rings := self._rings:
            groups = self._weights.shape[1]
            pieces = 2 * len(rings.radii_m) + 2 * rings.reach_m / self._length.mean()
            pieces += (groups > 1) * np.pi / _ANGLE_STEP
            size = max(16, int(_VALUES_AT_ONCE / pieces / np.sqrt(groups)))
            for first in range(0, len(flat), size):
                risk[first : first + size] = self._integral(flat[first : first + size], rings)
        return risk.reshape(points.shape[:-1])

    def _integral(self, points: Array, rings: Rings) -> Array:
        pairs = KDTree(points).sparse_distance_matrix(
            self._middles, rings.reach_m + self._length.max() / 2, output_type="ndarray"
        )
        point, segment = np.ascontiguousarray(pairs["i"]), np.ascontiguousarray(pairs["j"])
        dx, dy = points[:, 0][point] - self._x[segment], points[:, 1][point] - self._y[segment]
        east, north = self._east[segment], self._north[segment]
        before, left = dx * east + dy * north, dy * east - dx * north
        after = self._length[segment] - before
        # A segment is parted at the foot of the point, so that distance only rises on each part.
        chord = np.sqrt(np.maximum(rings.reach_m**2 - left**2, 0))
        low = np.maximum(np.concatenate([-before, -after]), 0)
        high = np.minimum(np.stack([after, before]), chord).ravel()
        half = np.flatnonzero(high > low)
        if not len(half):
            return np.zeros(len(points))
        low, high = low[half], high[half]
        if windy := self._weights.shape[1] > 1:
            part, low, high = _by_angle(low, high, abs(left[half % len(left)]))
            half = half[part]
        part, ring, low, high, outer_m = _by_ring(low, high, left[half % len(left)] ** 2, rings)
        behind = (half >= len(left))[part]
        pair = half[part] - behind * len(left)

        cells, cell = np.unique(self._cell[segment], return_inverse=True)
        index = cell[pair] * (len(rings.radii_m) - 1) + ring
        inner, outer = (
            (edge[0] @ self._density[cells].swapaxes(1, 2)).reshape(-1, self._weights.shape[1])
            for edge in (rings.inner, rings.outer)
        )
        weights = np.ones((1, 1))
        if windy:
            turn = bearing_deg(-left[pair], (low + high) * (behind - 0.5))
            turns = (bearing_deg(east, north)[pair] + turn) / FULL_CIRCLE_DEG + 1
            weights = self._weights.take((turns * _BEARINGS).astype(np.intp), axis=0, mode="wrap")
        risk = np.einsum("ij,ij->i", inner.take(index, axis=0), weights) * (high - low - outer_m)
        risk += np.einsum("ij,ij->i", outer.take(index, axis=0), weights) * outer_m
        by_pair = np.bincount(pair, risk, len(point)) * self._stretch[segment]
        return np.asarray(np.bincount(point, by_pair, len(points)), float)


def _by_angle(low: Array, high: Array, across: Array) -> tuple[Indexes, Array, Array]:
    """Parts so short that the direction toward the point hardly changes on each."""
    first, last = np.arctan2(low, across), np.arctan2(high, across)
    counts = np.where(across > 0, abs(last - first) / _ANGLE_STEP + 1, 1).astype(np.intp)
    part, number = _repeated(counts)
    ends = across[part] * np.tan(first[part] + ((last - first) / counts)[part] * (number + 1))
    ends[np.cumsum(counts) - 1] = high
    starts = np.roll(ends, 1)
    starts[number == 0] = low
    return part, starts, ends


def _by_ring(
    low: Array, high: Array, across_squared: Array, rings: Rings
) -> tuple[Indexes, Indexes, Array, Array, Array]:
    """Pieces that lie within one ring: their part, ring, ends, and metres at the outer lethality.

    Lethality is linear in the distance there, so its integral follows from that of the distance.
    """
    radii, squares = rings.radii_m, rings.radii_m**2
    first = np.searchsorted(squares[1:-1], low**2 + across_squared, "right")
    last = np.searchsorted(squares[1:-1], high**2 + across_squared, "left")
    part, number = _repeated(np.maximum(last - first, 0) + 1)
    ring, across_squared = first[part] + number, across_squared[part]
    end = np.minimum(high[part], np.sqrt(np.maximum(squares[ring + 1] - across_squared, 0)))
    start = np.roll(end, 1)
    start[number == 0] = low
    end = np.maximum(start, end)
    near, far = np.sqrt(start**2 + across_squared), np.sqrt(end**2 + across_squared)
    # With r² = u² + y², ∫ r du = (u r + y² ln(u + r)) / 2.
    logarithm = np.log((end + far + 1e-100) / (start + near + 1e-100))
    summed = (end * far - start * near + across_squared * logarithm) / 2
    outer_m = (summed - radii[ring] * (end - start)) / np.diff(radii)[ring]
    return part, ring, start, end, np.minimum(np.maximum(outer_m, 0), end - start)
