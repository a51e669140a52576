"""Cutting a track where the Dutch methods change their rate, and at the network's 100 m cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bn.points import Indexes
from bn.probability import Array
from railrisk.screening.cells import CELL_M
from railrisk.screening.tracks import POSITION_DIGITS, Track


@dataclass(frozen=True, eq=False)
class Pieces:
    """Piece `i` runs from `edges_m[i]` to `edges_m[i + 1]`, within the cell `cells[i]`."""

    edges_m: Array
    cells: Indexes
    cell_edges_m: Array
    states: Indexes

    @property
    def length_m(self) -> Array:
        return np.diff(self.edges_m).round(POSITION_DIGITS)

    @property
    def cell_centres_m(self) -> Array:
        return ((self.cell_edges_m[:-1] + self.cell_edges_m[1:]) / 2).round(POSITION_DIGITS + 1)


@dataclass(frozen=True, eq=False)
class Stretches:
    """Between all the places where anything may change: the section, and what lies near."""

    edges_m: Array
    cell_edges_m: Array
    sections: Indexes
    near_switch: NDArray[np.bool_]
    crossings: Indexes

    def joined(self, states: Indexes) -> Pieces:
        """Neighbours with one state become one piece, unless a cell ends between them."""
        cells = np.searchsorted(self.cell_edges_m, self.edges_m[:-1], "right") - 1
        first = np.append(True, (np.diff(states) != 0) | (np.diff(cells) != 0))
        edges = self.edges_m[np.append(first, True)]
        return Pieces(edges, cells[first], self.cell_edges_m, states[first])


def stretches(track: Track, crossings_m: Array, reach_m: float) -> Stretches:
    start, end = track.bounds_m[[0, -1]]
    grid = np.arange(start, end, CELL_M).round(POSITION_DIGITS)
    grid = np.append(grid[grid < end], end)
    objects = np.append(track.switches_m, crossings_m)
    reaches = np.append(objects - reach_m, objects + reach_m).round(POSITION_DIGITS)
    edges = np.unique(np.concatenate([grid, track.bounds_m, reaches.clip(start, end)]))
    middles = (edges[:-1] + edges[1:]) / 2

    def near(positions_m: Array) -> Indexes:
        before = np.searchsorted(positions_m, middles - reach_m)
        return np.asarray(np.searchsorted(positions_m, middles + reach_m) - before)

    sections = track.rows[np.searchsorted(track.bounds_m, middles) - 1]
    return Stretches(edges, grid, sections, near(track.switches_m) > 0, near(crossings_m))
