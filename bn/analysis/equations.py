"""Targets as equations in the factors that are fitted to them, and their solution.

A rate is a sum of terms, each in proportion to one or two parameters. That holds the whole
dependence on them, so a calibration can be repeated for other targets without the model.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import prod

import numpy as np
from numpy.typing import NDArray

from bn.probability import Array

SOLVED = 1e-12
_MAX_STEPS = 80
_MAX_LOG_STEP = 3.0
_SINGULAR = 1e-9


@dataclass(frozen=True)
class Term:
    """A part of a rate at the parameters' present values, and those it is in proportion to."""

    rate: float
    parameters: tuple[str, ...]


@dataclass(frozen=True)
class Equation:
    """The terms must sum to `goal`. To that end, the parameters `scaled` get a common multiplier.

    `events` is the count that the goal was estimated from, if it was. If these events are among
    those of another equation of the stage, `within` is the position of that one.
    """

    goal: float
    events: float | None
    terms: tuple[Term, ...]
    scaled: tuple[str, ...] = ()
    within: int | None = None

    def rate(self, multipliers: Mapping[str, float]) -> float:
        return sum(term.rate for term in self.moved(multipliers).terms)

    def moved(self, multipliers: Mapping[str, float]) -> Equation:
        """The same equation about new values of the parameters."""
        terms = (
            Term(t.rate * prod(multipliers.get(name, 1) for name in t.parameters), t.parameters)
            for t in self.terms
        )
        return replace(self, terms=tuple(terms))


def _powers(equation: Equation, equations: Sequence[Equation]) -> Array:
    """For each term, the power to which it has each equation's multiplier."""
    powers = [[len({*t.parameters} & {*e.scaled}) for e in equations] for t in equation.terms]
    return np.array(powers, float).reshape(len(equation.terms), len(equations))


def independent(equations: Sequence[Equation]) -> bool:
    """Whether the multipliers can move each rate while the others stay."""
    slopes = []
    for equation in equations:
        rates = np.array([term.rate for term in equation.terms])
        slopes.append(rates @ _powers(equation, equations) / rates.sum())
    return bool(np.linalg.svd(np.array(slopes), compute_uv=False).min() > _SINGULAR)


def solve(
    equations: Sequence[Equation], goals: Array, known: Mapping[str, Array]
) -> tuple[dict[str, Array], NDArray[np.bool_]]:
    """Each parameter's multiplier for each row of goals, and whether that row was met.

    `known` has the multipliers of parameters that were fitted before. This is Newton's method
    on the logarithms, which keeps every multiplier above 0.
    """
    ones = np.ones(len(goals))
    powers = [_powers(equation, equations) for equation in equations]
    rates = [
        np.column_stack(
            [t.rate * ones * prod(known.get(name, 1) for name in t.parameters) for t in e.terms]
        )
        for e in equations
    ]
    logs = np.zeros(goals.shape)
    open_rows = np.arange(len(goals))
    for _ in range(_MAX_STEPS):
        at = logs[open_rows]
        terms = [r[open_rows] * np.exp(at @ p.T) for r, p in zip(rates, powers, strict=True)]
        sums = np.column_stack([term.sum(axis=1) for term in terms])
        slopes = np.stack([term @ p for term, p in zip(terms, powers, strict=True)], axis=1)
        misses = np.log(goals[open_rows]) - np.log(sums)
        unmet = np.abs(misses).max(axis=1) > SOLVED
        open_rows = open_rows[unmet]
        if not len(open_rows):
            break
        inverses = np.linalg.pinv(slopes[unmet] / sums[unmet, :, None])
        steps = (inverses @ misses[unmet, :, None])[..., 0]
        longest = np.abs(steps).max(axis=1, keepdims=True)
        logs[open_rows] += steps * _MAX_LOG_STEP / np.maximum(longest, _MAX_LOG_STEP)
    multipliers: dict[str, Array] = {}
    for equation, column in zip(equations, np.exp(logs).T, strict=True):
        for name in equation.scaled:
            multipliers[name] = multipliers.get(name, ones) * column
    return multipliers, ~np.isin(np.arange(len(goals)), open_rows)
