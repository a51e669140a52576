"""Monte Carlo: values drawn from ranges, and the results for each draw."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from bn.analysis.counts import INTERVAL
from bn.analysis.evaluation import CHUNK, Evaluation
from bn.analysis.variation import Variation
from bn.errors import InputError
from bn.probability import Array

UNIFORM, LOG_UNIFORM, TRIANGULAR = "uniform", "loguniform", "triangular"
NORMAL, LOG_NORMAL = "normal", "lognormal"
DISTRIBUTIONS = (UNIFORM, LOG_UNIFORM, TRIANGULAR, NORMAL, LOG_NORMAL)


@dataclass(frozen=True)
class Range:
    """One random number: the value of some parameters or, if `relative`, their multiplier.

    For the normal and lognormal distributions, `low` and `high` are the 5 and 95 % values, and
    the tails are cut off at 0 and at `limit`. For the others they are the ends.
    """

    name: str
    parameters: tuple[str, ...]
    distribution: str
    low: float
    high: float
    mode: float | None
    relative: bool
    limit: float

    def quantiles(self, shares: Array) -> Array:
        low, high = self.low, self.high
        if low == high:
            return np.full(len(shares), low)
        if self.distribution == UNIFORM:
            return low + (high - low) * shares
        if self.distribution == LOG_UNIFORM:
            return np.asarray(low * (high / low) ** shares)
        if self.distribution == NORMAL:
            return _cut_normal(shares, low, high, 0, self.limit)
        if self.distribution == LOG_NORMAL:
            low, high, limit = np.log([low, high, self.limit])
            return np.exp(_cut_normal(shares, low, high, -np.inf, limit))
        assert self.mode is not None
        rising = low + np.sqrt(shares * (high - low) * (self.mode - low))
        falling = high - np.sqrt((1 - shares) * (high - low) * (high - self.mode))
        return np.where(shares * (high - low) < self.mode - low, rising, falling)


def _cut_normal(shares: Array, low: float, high: float, least: float, most: float) -> Array:
    from scipy.special import ndtr, ndtri

    mean, deviation = (low + high) / 2, (high - low) / 2 / ndtri(INTERVAL[1])
    first, last = ndtr((np.array([least, most]) - mean) / deviation)
    return np.asarray(mean + deviation * ndtri(first + shares * (last - first)))


@dataclass(frozen=True, eq=False)
class Simulation:
    """The draws that the model could take. `refused` is the share of others, for `reason`."""

    values: dict[str, Array]
    sums: Array
    refused: float
    reason: str


def simulate(
    evaluation: Evaluation,
    rounds: Iterable[Mapping[str, Array]],
    count: int,
    most_refused: float,
    progress: Callable[[int, int], None] | None = None,
) -> Simulation:
    """The results of `count` draws, summed over both networks and all parts.

    A draw that pushes a probability past 1 is replaced from a later one of the `rounds`.
    """
    rounds = iter(rounds)
    first = next(rounds)
    names = list(first)
    vary, variants = Variation(evaluation.tables), evaluation.varied(names)
    rows = (
        row
        for values in itertools.chain([first], rounds)
        for row in np.column_stack([values[name] for name in names]).tolist()
    )
    taken: list[list[float]] = []
    sums, filled = [], []
    refused, reason = 0, ""
    while len(taken) < count:
        row = next(rows)
        try:
            filled.append(variants.fill(vary(dict(zip(names, row, strict=True)))))
        except InputError as error:
            refused, reason = refused + 1, reason or error.faults[0].problem
            if refused / (count + refused) > most_refused:
                raise InputError(
                    f"the model cannot take over {most_refused:.0%} of the draws; narrow the "
                    f"ranges. In one, {reason}"
                ) from None
            continue
        taken.append(row)
        if len(filled) == CHUNK or len(taken) == count:
            sums.append(variants.sums(filled).sum(axis=(1, 2)))
            filled = []
            if progress:
                progress(len(taken), count)
    values = dict(zip(names, np.array(taken).T, strict=True))
    return Simulation(values, np.concatenate(sums), refused / (count + refused), reason)
