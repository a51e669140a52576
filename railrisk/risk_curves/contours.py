"""The area in which the individual risk reaches a level, traced on a grid that follows it."""

from __future__ import annotations

import itertools
from typing import Any

import contourpy
import numpy as np
import shapely

from bn.probability import Array
from railrisk.risk_curves.field import RiskField

_TILE_CELLS = 128
_COARSEST_STRIDE = 16
_TILES_AT_ONCE = 32
_SPACINGS_M = (2, 4, 8, 16)
_CELLS_ACROSS = 20


def grid_spacing_m(widest_m: float) -> float:
    return max(s for s in _SPACINGS_M if s <= max(widest_m / _CELLS_ACROSS, _SPACINGS_M[0]))


def contour_area(field: RiskField, level: float, seeds: Array, spacing_m: float) -> Any:
    """A MultiPolygon. Tiles spread from the `seeds`, points inside it, as far as it goes."""
    tile_m = _TILE_CELLS * spacing_m
    waiting = sorted(map(tuple, np.unique(seeds // tile_m, axis=0).tolist()))
    seen, polygons = set(waiting), []
    axis = np.arange(_TILE_CELLS + 1) * spacing_m
    while waiting:
        tiles, waiting = waiting[:_TILES_AT_ONCE], waiting[_TILES_AT_ONCE:]
        grids = _refined(field, level, np.array(tiles) * tile_m, spacing_m)
        for (column, row), grid in zip(tiles, grids, strict=True):
            borders = {(-1, 0): grid[0], (1, 0): grid[-1], (0, -1): grid[:, 0], (0, 1): grid[:, -1]}
            reached = {(column + i, row + j) for (i, j), b in borders.items() if b.max() >= 1}
            waiting += sorted(reached - seen)
            seen |= reached
            tracer = contourpy.contour_generator(
                column * tile_m + axis, row * tile_m + axis, grid.T, fill_type="OuterOffset"
            )
            filled: Any = tracer.filled(1, np.inf)
            for points, offsets in zip(*filled, strict=True):
                shell, *holes = (points[a:b] for a, b in itertools.pairwise(offsets))
                polygons.append(shapely.Polygon(shell, holes))
    area = shapely.union_all(shapely.make_valid(polygons)).simplify(spacing_m / 20)
    parts = shapely.get_parts(shapely.get_parts(shapely.set_precision(area, 0.01)))
    # GeoJSON wants outer rings counterclockwise.
    return shapely.MultiPolygon(
        [shapely.geometry.polygon.orient(part) for part in parts if part.area > 0]
    )


def _refined(field: RiskField, level: float, origins: Array, spacing_m: float) -> Array:
    """Risk over `level` by tile, x and y: computed near the contour, interpolated elsewhere."""
    stride = _COARSEST_STRIDE
    nodes = np.arange(0, _TILE_CELLS + 1, stride) * spacing_m
    lattice = np.stack(np.meshgrid(nodes, nodes, indexing="ij"), axis=-1)
    grid = field.at(origins[:, None, None] + lattice) / level
    by_track = np.ones((len(origins), len(nodes) - 1, len(nodes) - 1), bool)
    while stride > 1:
        size_m = stride * spacing_m
        inside = grid >= 1
        corners = [inside[:, :-1, :-1], inside[:, 1:, :-1], inside[:, :-1, 1:], inside[:, 1:, 1:]]
        full = np.logical_and.reduce(corners)
        # A narrow strip along a track can pass between the corners of a cell.
        by_track &= ~full
        cells = np.argwhere(by_track)
        centres = origins[cells[:, 0]] + (cells[:, 1:] + 0.5) * size_m
        by_track[by_track] = field.near_track(centres, size_m) <= size_m / np.sqrt(2)
        active = by_track | (np.logical_or.reduce(corners) & ~full)

        grid, stride = _doubled(_doubled(grid, 1), 2), stride // 2
        wanted, count = np.zeros(grid.shape, bool), 2 * active.shape[1]
        for i, j in ((0, 1), (1, 0), (1, 1), (1, 2), (2, 1)):
            wanted[:, i : i + count : 2, j : j + count : 2] |= active
        new = np.argwhere(wanted)
        grid[wanted] = field.at(origins[new[:, 0]] + new[:, 1:] * (size_m / 2)) / level
        by_track = by_track.repeat(2, axis=1).repeat(2, axis=2)
    return grid


def _doubled(grid: Array, axis: int) -> Array:
    """With the mean of each two neighbours between them."""
    old = grid.swapaxes(0, axis)
    new = np.empty((2 * len(old) - 1, *old.shape[1:]))
    new[::2], new[1::2] = old, (old[:-1] + old[1:]) / 2
    return new.swapaxes(0, axis)
