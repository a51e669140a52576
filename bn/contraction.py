"""Evaluating compiled factors: at one combination, over distributions, or on a whole grid.

Only sums and products of non-negative numbers occur, so a rate of 1e-16 keeps all its digits.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bn.evidence import Choice
from bn.probability import Array
from bn.products import Axes, Program, program_for

RESULT_AXIS = "#result"

_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Factor:
    """An array whose axes are named after inputs, inner nodes or `RESULT_AXIS`."""

    axes: Axes
    values: Array


@dataclass(frozen=True, eq=False)
class _Folding:
    """A factor laid out so that summing over each input in turn is one vector-matrix product."""

    flat: Array
    positions: list[int]
    shape_left: tuple[int, ...]

    def apply(self, weights: Sequence[Array]) -> Array:
        values = self.flat
        for position in self.positions:
            weight = weights[position]
            values = weight.dot(values.reshape(len(weight), -1))
        return values.reshape(self.shape_left)


class Contraction:
    """The rates that a list of factors gives, as a function of the inputs."""

    def __init__(self, factors: Sequence[Factor], inputs: Mapping[str, int]) -> None:
        self.factors = tuple(factors)
        self.inputs = dict(inputs)
        sizes = dict(inputs)
        for factor in factors:
            sizes.update(zip(factor.axes, factor.values.shape, strict=True))
        self.sizes = tuple(sizes.items())
        self.result_count = sizes[RESULT_AXIS]
        self._used = {axis for factor in factors for axis in factor.axes}
        position = {name: index for index, name in enumerate(inputs)}
        self._positions = [[position.get(axis, -1) for axis in f.axes] for f in factors]

    @cached_property
    def possible(self) -> list[int]:
        """The results that are above 0 in some combination."""
        summed = self._weighted_sum([np.ones(size) for size in self.inputs.values()])
        return list(np.flatnonzero(summed).tolist())

    def select(self, results: Sequence[int]) -> Contraction:
        """The same rates, for some of the results only."""
        factors = [
            Factor(f.axes, f.values.take(results, f.axes.index(RESULT_AXIS)))
            if RESULT_AXIS in f.axes
            else f
            for f in self.factors
        ]
        return Contraction(factors, self.inputs)

    @cached_property
    def _point_program(self) -> Program:
        terms = tuple(tuple(a for a in f.axes if a not in self.inputs) for f in self.factors)
        return program_for(terms, (RESULT_AXIS,), self.sizes)

    def point(self, states: Sequence[int]) -> Array:
        """The rates at one combination."""
        if not self.possible:
            return np.zeros(self.result_count)
        index: list[Any] = [*states, _ALL]
        arrays = [
            factor.values[tuple([index[position] for position in positions])]
            for factor, positions in zip(self.factors, self._positions, strict=True)
        ]
        return self._point_program.run(arrays)

    @cached_property
    def _averaging(self) -> tuple[list[_Folding], list[int], Program]:
        """Each factor takes in the inputs that it alone has; a program then joins the rest."""
        names = list(self.inputs)
        uses = Counter(axis for factor in self.factors for axis in factor.axes)
        foldings, terms = [], []
        for factor in self.factors:
            own = [axis for axis in factor.axes if axis in self.inputs and uses[axis] == 1]
            others = tuple(axis for axis in factor.axes if axis not in own)
            values = factor.values.transpose([factor.axes.index(a) for a in (*own, *others)])
            positions = [names.index(axis) for axis in own]
            foldings.append(_Folding(values.ravel(), positions, values.shape[len(own) :]))
            terms.append(others)
        shared = [position for position, name in enumerate(names) if uses[name] > 1]
        terms += [(names[position],) for position in shared]
        return foldings, shared, program_for(tuple(terms), (RESULT_AXIS,), self.sizes)

    def _weighted_sum(self, weights: Sequence[Array]) -> Array:
        foldings, shared, program = self._averaging
        arrays = [folding.apply(weights) for folding in foldings]
        return program.run(arrays + [weights[position] for position in shared])

    def mean(self, weights: Sequence[Array]) -> Array:
        """The mean over all combinations, each weighted by the product of its inputs' weights."""
        return self._weighted_sum(weights) if self.possible else np.zeros(self.result_count)

    def grid(self, choices: Sequence[Choice | None]) -> Array:
        """The rates with an axis for the results, then one for each input whose choice is None.

        Those inputs come last to first, so that flattening gives the order of the combinations.
        """
        chosen = dict(zip(self.inputs, choices, strict=True))
        index: list[Any] = [c if isinstance(c, int) else _ALL for c in choices] + [_ALL]
        terms, arrays = [], []
        for factor, positions in zip(self.factors, self._positions, strict=True):
            terms.append(tuple(a for a in factor.axes if not isinstance(chosen.get(a), int)))
            arrays.append(factor.values[tuple(index[position] for position in positions)])
        for name, choice in chosen.items():
            if isinstance(choice, np.ndarray) and name in self._used:
                terms.append((name,))
                arrays.append(choice)
        free = [name for name, choice in reversed(chosen.items()) if choice is None]
        return program_for(tuple(terms), (RESULT_AXIS, *free), self.sizes).spread(arrays)


@dataclass(frozen=True)
class Compiled:
    """One substance's two networks, compiled."""

    primary: Contraction
    secondary: Contraction

    def point(self, states: Sequence[int]) -> Array:
        return np.array([self.primary.point(states), self.secondary.point(states)])
