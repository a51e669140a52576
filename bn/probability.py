"""The rule for numbers that must sum to 1."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]

SUM_TOLERANCE = 1e-6
_ROUNDING = 1e-15


def sums_to_one(rows: Array) -> NDArray[np.bool_]:
    """For each row along the last axis. NaN does not pass."""
    return np.asarray(np.abs(rows.sum(axis=-1) - 1) <= SUM_TOLERANCE + _ROUNDING)


def corrected(rows: Array) -> Array:
    """Rows whose largest entry takes up what the sum lacks.

    Dividing by the sum would change the rare entries, and those are the results.
    """
    lacking = 1 - rows.sum(axis=-1, keepdims=True)
    largest = np.arange(rows.shape[-1]) == rows.argmax(axis=-1)[..., None]
    return np.where(largest & (np.abs(lacking) > _ROUNDING), rows + lacking, rows)
