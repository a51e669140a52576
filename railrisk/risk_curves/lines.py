"""A track's place in the plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bn.probability import Array
from railrisk.screening.cells import CELL_M
from railrisk.screening.tracks import POSITION_DIGITS


@dataclass(frozen=True, eq=False)
class Line:
    """Vertices as x and y in metres, and the track's position at each, rising."""

    vertices: Array
    positions_m: Array

    @classmethod
    def straight(cls, start_m: float, end_m: float) -> Line:
        """Along the x axis, so that x is the position and y the offset."""
        return cls(np.array([[start_m, 0], [end_m, 0]]), np.array([start_m, end_m]))

    def at(self, positions_m: Array, offsets_m: Array | float = 0) -> Array:
        """x and y on a last axis. An offset is to the left, looking toward higher positions.

        Past its ends, the line goes on straight.
        """
        index = np.searchsorted(self.positions_m[1:-1], positions_m, "right")
        step = self.vertices[index + 1] - self.vertices[index]
        span = self.positions_m[index + 1] - self.positions_m[index]
        run = positions_m - self.positions_m[index]
        on_line = self.vertices[index] + step / span[..., None] * run[..., None]
        left = step[..., ::-1] * (-1, 1) / np.linalg.norm(step, axis=-1, keepdims=True)
        return np.asarray(on_line + left * np.asarray(offsets_m)[..., None])


def marks(start_m: float, end_m: float, step_m: float = CELL_M) -> Array:
    """Positions `step_m` apart from the start, and the end."""
    regular = np.arange(start_m, end_m, step_m).round(POSITION_DIGITS)
    return np.append(regular[regular < end_m], end_m)
