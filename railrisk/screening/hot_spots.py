"""The kilometres with the most events."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bn.probability import Array
from railrisk.screening.cells import CELL_M

CELLS_PER_KM = 1000 // CELL_M
_TIE = 1e-12


def kilometre_sums(by_cell: Array) -> Array:
    """The sum over each run of ten cells; over the whole track if that is shorter."""
    return np.asarray(sliding_window_view(by_cell, min(CELLS_PER_KM, len(by_cell))).sum(axis=-1))


def _falling(track: int, by_cell: Array) -> Iterator[tuple[float, int, slice]]:
    sums = kilometre_sums(by_cell)
    while (worst := float(sums.max())) > 0:
        # Of equal kilometres the first, whatever the rounding of their sums.
        start = int(np.argmax(sums >= worst * (1 - _TIE)))
        yield worst, track, slice(start, start + CELLS_PER_KM)
        sums[max(0, start - CELLS_PER_KM + 1) : start + CELLS_PER_KM] = 0


def worst_kilometres(tracks: Sequence[Array]) -> Iterator[tuple[float, int, slice]]:
    """Sliding kilometres that do not overlap, worst first: the sum, the track and its cells."""
    by_track = (_falling(index, by_cell) for index, by_cell in enumerate(tracks))
    return heapq.merge(*by_track, key=lambda found: -found[0])
