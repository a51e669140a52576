"""F-N curves: how often N or more people die, and how that compares with a criterion's line.

Every function takes events that are sorted by falling N.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from bn.points import Indexes
from bn.probability import Array
from railrisk.risk_curves.criteria import Criterion

STEPS_NEVER_THINNED = 200

_SMALLEST_GROUP, _MOST_GROUPS = 128, 3000
_VALUES_AT_ONCE = 500_000


def fn_steps(n: Array, frequency: Array) -> tuple[Array, Array]:
    """Each distinct N, rising, and the frequency of that many deaths or more."""
    last = np.flatnonzero(np.diff(n, append=-1))
    return n[last][::-1], np.cumsum(frequency)[last][::-1]


def thinned(n: Array, frequency: Array, tolerance: float, kept_n: float = 0) -> tuple[Array, Array]:
    """Of very many steps, enough that F read at any N is at most `tolerance` too low."""
    if len(n) <= STEPS_NEVER_THINNED:
        return n, frequency
    band = (np.log(frequency[0] / frequency) / np.log1p(tolerance)).astype(int)
    keep = (np.diff(band, append=-1) != 0) | (n == kept_n)
    keep[0] = True
    return n[keep], frequency[keep]


def largest_ratios(
    piece: NDArray[np.integer],
    n: Array,
    frequency: Array,
    first: Indexes,
    past: Indexes,
    criterion: Criterion,
) -> tuple[Array, Array, Array]:
    """For each stretch of the pieces `first` to `past`: its largest F / line, and N and F there.

    The line falls, so that ratio lies on a step. Sorting each stretch's events would repeat the
    work forty times for a sliding kilometre. Instead, sums over groups of events bound the ratio,
    and only the groups that can hold the largest one are gone through event by event.
    """
    found = np.zeros((3, len(first)))
    count = int(np.searchsorted(-n, -criterion.from_n, "right"))
    if count:
        size = max(_SMALLEST_GROUP, count // _MOST_GROUPS)
        spare, at_once = (0, -count % size), _VALUES_AT_ONCE // size + 1
        piece = np.pad(piece[:count], spare, "edge").reshape(-1, size)
        n = np.pad(n[:count], spare, "edge").reshape(-1, size)
        frequency = np.pad(frequency[:count], spare).reshape(-1, size)
        line, groups, pieces = criterion.line(n), len(n), max(past.max(), piece.max() + 1)
        keys = piece * groups + np.arange(groups)[:, None]
        by_piece = np.bincount(keys.ravel(), frequency.ravel(), pieces * groups)
        members = (np.arange(pieces) >= first[:, None]) & (np.arange(pieces) < past[:, None])
        sums = members.astype(float) @ by_piece.reshape(pieces, groups)
        through = np.cumsum(sums, axis=1)
        surely = (through / line[:, -1]).max(axis=1, keepdims=True)
        candidates = np.argwhere((sums > 0) & (through / line[:, 0] >= surely))
        for start in range(0, len(candidates), at_once):
            stretch, group = candidates[start : start + at_once].T
            own = frequency[group] * members[stretch[:, None], piece[group]]
            before = np.where(group > 0, through[stretch, group - 1], 0)
            at_least = np.cumsum(own, axis=1) + before[:, None]
            ratios = np.where(own > 0, at_least / line[group], 0)
            row, step = np.arange(len(group)), ratios.argmax(axis=1)
            best = np.array([ratios[row, step], n[group, step], at_least[row, step]])
            np.maximum.at(found[0], stretch, best[0])
            wins = best[0] == found[0, stretch]
            found[1:, stretch[wins]] = best[1:, wins]
    return found[0], found[1], found[2]
