"""Rates from counted events, and what their uncertainty means for the fitted parameters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bn.analysis.equations import Equation, solve
from bn.errors import InputError
from bn.probability import Array

# Jeffreys' prior for a Poisson rate: it favours no scale, and keeps a count of 0 usable.
PRIOR_EVENTS = 0.5
INTERVAL = (0.05, 0.95)
PASSAGES_PER_TRAIN_KM = 10
_MAX_ROUNDS = 50


@dataclass(frozen=True)
class Stage:
    """Equations that were solved together, about `values`, which the parameters then had."""

    step: int
    values: dict[str, float]
    equations: tuple[Equation, ...]

    @property
    def fitted(self) -> set[str]:
        return {name for equation in self.equations for name in equation.scaled}


def mean_rate(events: float, train_km: float) -> float:
    """The mean of the Gamma posterior, per train and 100 m."""
    return (events + PRIOR_EVENTS) / (train_km * PASSAGES_PER_TRAIN_KM)


def relative_quantiles(events: float, shares: Array) -> Array:
    """Quantiles of that posterior, over its mean."""
    from scipy.special import gammaincinv

    shape = events + PRIOR_EVENTS
    return np.asarray(gammaincinv(shape, shares) / shape, float)


def spread_shares(rng: np.random.Generator, count: int) -> Array:
    """One random number from each of `count` equal slices of 0 to 1, in random order.

    Several of these form a Latin hypercube, whose quantiles settle sooner than plain draws'.
    """
    return np.maximum((rng.permutation(count) + rng.random(count)) / count, np.finfo(float).eps)


def uncertain_parameters(stages: Sequence[Stage]) -> list[str]:
    """Those fitted to a count, or to a rate that depends on such a one."""
    found: list[str] = []
    for stage in stages:
        if any(e.events is not None for e in stage.equations) or stage.values.keys() & found:
            found += sorted(stage.fitted)
    return found


def draw_multipliers(
    stages: Sequence[Stage], rng: np.random.Generator, count: int
) -> tuple[dict[str, Array], float]:
    """Calibrate again for `count` draws of the counted rates.

    Gives the multipliers of the parameters that vary, and the share of draws that were replaced
    because they conflict, as a mode's rate above the release rate does.
    """
    rounds: list[dict[str, Array]] = []
    found = tried = 0
    while found < count:
        if len(rounds) == _MAX_ROUNDS:
            raise InputError("nearly all draws of the calibration's counted targets conflict")
        size = max(count, 100)
        known, met = _one_round(stages, rng, size)
        rounds.append({name: values[met] for name, values in known.items()})
        found, tried = found + int(met.sum()), tried + size
    names = uncertain_parameters(stages)
    return {n: np.concatenate([r[n] for r in rounds])[:count] for n in names}, 1 - found / tried


def _others(whole: Equation, part: Equation, rng: np.random.Generator, count: int) -> Array:
    """The rate of the events outside `part`. Gammas add up, so both keep their posterior."""
    assert whole.events is not None
    assert part.events is not None
    shape = whole.events - part.events - PRIOR_EVENTS
    return (whole.goal - part.goal) * relative_quantiles(shape, spread_shares(rng, count))


def _one_round(
    stages: Sequence[Stage], rng: np.random.Generator, count: int
) -> tuple[dict[str, Array], NDArray[np.bool_]]:
    known: dict[str, Array] = {}
    met = np.ones(count, bool)
    for stage in stages:
        goals = np.tile([equation.goal for equation in stage.equations], (count, 1))
        for column, equation in enumerate(stage.equations):
            if equation.events is not None:
                goals[:, column] *= relative_quantiles(equation.events, spread_shares(rng, count))
        for column, part in enumerate(stage.equations):
            if part.within is not None:
                whole = stage.equations[part.within]
                goals[:, part.within] = goals[:, column] + _others(whole, part, rng, count)
        multipliers, solved = solve(stage.equations, goals, known)
        known |= {name: np.where(solved, values, 1) for name, values in multipliers.items()}
        met &= solved
    return known, met
