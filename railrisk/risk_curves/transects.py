"""Individual risk across a track, and the distances at which it falls to each contour."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bn.probability import Array
from railrisk.risk_curves.field import RiskField
from railrisk.risk_curves.lines import marks
from railrisk.risk_curves.study import Route

CONTOURS = (1e-6, 1e-7, 1e-8)
SIDES = ("left", "right")
DISTANCE_DIGITS = 1

_NEAR_M = (0, 5, 10, 15, 20, 25, 30, 40, 50, 60, 75)
_FAR_M = np.outer((100, 1000, 10_000), (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)).ravel()
_SIGNS = np.array([1, -1])
_PRECISION_M = 0.05
_PEAK_STEP_M, _PEAK_ABOVE = 10, 1.001


@dataclass(frozen=True, eq=False)
class Transects:
    """One at the centre of each 100 m, which `regular` marks, and one at each peak between those.

    `offsets_m` rise from 0, and stand for both sides. `risk` is by position, side and offset;
    `distances_m` by position, side and level.
    """

    route: Route
    positions_m: Array
    offsets_m: Array
    risk: Array
    distances_m: Array
    regular: NDArray[np.bool_]

    @property
    def every_100_m(self) -> Transects:
        own = self.regular
        arrays = self.positions_m[own], self.offsets_m, self.risk[own], self.distances_m[own]
        return Transects(self.route, *arrays, own[own])

    @property
    def points(self) -> Array:
        return self.route.line.at(self.positions_m[:, None, None], np.outer(_SIGNS, self.offsets_m))


def offsets_out_to(reach_m: float, further: Sequence[float]) -> Array:
    """Closer together near the track, and on to the first one that no effect reaches."""
    usual = np.concatenate([_NEAR_M, _FAR_M])
    return np.union1d(usual[: np.searchsorted(usual, reach_m, "right") + 1], np.abs(further))


def _peaks_m(route: Route, field: RiskField, centres_m: Array) -> Array:
    """Where the risk on the track is higher than at the centres on either side."""
    edges = route.track.edges_m
    samples = np.concatenate([centres_m, edges, (edges[:-1] + edges[1:]) / 2])
    samples = np.union1d(samples, marks(*route.ends_m, _PEAK_STEP_M))
    risk = field.at(route.line.at(samples))
    at_centres = np.pad(risk[np.searchsorted(samples, centres_m)], 1)
    gaps = np.searchsorted(centres_m, samples)
    higher = np.flatnonzero(risk > _PEAK_ABOVE * np.maximum(at_centres[gaps], at_centres[gaps + 1]))
    ranked = higher[np.argsort(-risk[higher], kind="stable")]
    return np.asarray(samples[ranked[np.unique(gaps[ranked], return_index=True)[1]]])


def transects(
    route: Route, field: RiskField, offsets_m: Array, levels: Sequence[float], *, mirrored: bool
) -> Transects:
    """`mirrored` says that both sides are alike: a straight track by itself, in an even wind."""
    edges = marks(*route.ends_m)
    centres = (edges[:-1] + edges[1:]) / 2
    positions = np.union1d(centres, _peaks_m(route, field, centres))
    signs = _SIGNS[:1] if mirrored else _SIGNS
    points = route.line.at(positions[:, None, None], np.outer(signs, offsets_m))
    risk = field.at(points)
    above = risk[:, :, None] >= np.array(levels)[:, None]
    own = np.ones(risk.shape, bool)
    if not mirrored:
        # Only a zone that is cut off from the track can belong to another one.
        apart = (above & ~np.logical_and.accumulate(above, axis=-1)).any(axis=2)
        nearest_m = field.near_track(points[apart], offsets_m[-1])
        own[apart] = nearest_m >= 0.9 * np.broadcast_to(offsets_m, risk.shape)[apart] - 5
    for index in range(1, len(offsets_m)):
        above[..., index] &= above[..., index - 1] | own[:, :, None, index]

    position, side, level = np.nonzero(above.any(axis=-1))
    last = len(offsets_m) - 1 - above[position, side, level, ::-1].argmax(axis=-1)
    inside, outside = offsets_m[last], offsets_m[np.minimum(last + 1, len(offsets_m) - 1)]
    while len(wide := np.flatnonzero(outside - inside > _PRECISION_M)):
        middle = (inside[wide] + outside[wide]) / 2
        found = field.at(route.line.at(positions[position[wide]], middle * signs[side[wide]]))
        reached = found >= np.array(levels)[level[wide]]
        inside[wide[reached]], outside[wide[~reached]] = middle[reached], middle[~reached]
    distances = np.zeros(above.shape[:-1])
    # Never 0 where the level is reached, since 0 says that it is not.
    distances[position, side, level] = np.maximum(
        ((inside + outside) / 2).round(DISTANCE_DIGITS), 10.0**-DISTANCE_DIGITS
    )
    copies = len(SIDES) // len(signs)
    both_sides = risk.repeat(copies, axis=1), distances.repeat(copies, axis=1)
    return Transects(route, positions, offsets_m, *both_sides, np.isin(positions, centres))
