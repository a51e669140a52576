"""Evaluating compiled factors: at one combination, over distributions, or on a whole grid.

Only sums and products of non-negative numbers occur, so a rate of 1e-16 keeps all its digits.
"""

from __future__ import annotations

import math
import string
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import numpy as np
import opt_einsum

from bn.errors import InputError
from bn.evidence import Choice
from bn.probability import Array

RESULT_AXIS = "#result"
MAX_INTERMEDIATE_ENTRIES = 100_000_000

Axes: TypeAlias = tuple[str, ...]
_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Factor:
    """An array whose axes are named after inputs, inner nodes or `RESULT_AXIS`."""

    axes: Axes
    values: Array


def check_size(entries: int) -> None:
    if entries > MAX_INTERMEDIATE_ENTRIES:
        raise InputError(
            f"the network's nodes are too densely linked: computing it takes a table of "
            f"{entries:,} entries, and the limit is {MAX_INTERMEDIATE_ENTRIES:,}"
        )


def subscripts(terms: Sequence[Axes], output: Axes) -> str:
    """The einsum expression for a product of terms."""
    names = dict.fromkeys(axis for term in terms for axis in term)
    letters = dict(zip(names, string.ascii_letters, strict=False))
    spelt = ["".join(letters[axis] for axis in term) for term in (*terms, output)]
    return ",".join(spelt[:-1]) + "->" + spelt[-1]


class Program:
    """A product of arrays, summed down to `output`, in an order that is found once."""

    def __init__(self, terms: Sequence[Axes], output: Axes, sizes: Mapping[str, int]) -> None:
        symbol = {axis: opt_einsum.get_symbol(i) for i, axis in enumerate(sizes)}
        spelt = ["".join(symbol[axis] for axis in term) for term in (*terms, output)]
        shapes: list[Any] = [tuple(sizes[axis] for axis in term) for term in terms]
        path, _ = opt_einsum.contract_path(
            ",".join(spelt[:-1]) + "->" + spelt[-1],
            *shapes,
            shapes=True,
            optimize="optimal" if len(terms) < 6 else "greedy",
        )
        self._steps: list[tuple[list[int], str]] = []
        left = list(terms)
        for step in path:
            positions = sorted(step, reverse=True)
            taken = [left.pop(position) for position in positions]
            needed = set(output).union(*left)
            present = dict.fromkeys(a for term in taken for a in term if a in needed)
            # In the output's order from early on, while transposing is still cheap.
            kept = (*(a for a in present if a not in output), *(a for a in output if a in present))
            check_size(math.prod(sizes[axis] for axis in kept))
            self._steps.append((positions, subscripts(taken, kept if left else output)))
            left.append(kept)

    def run(self, arrays: list[Array], *, large: bool = False) -> Array:
        """Consumes `arrays`. With `large`, each step may pay for setting up a matrix product."""
        for positions, expression in self._steps:
            operands = [arrays.pop(position) for position in positions]
            if large:
                arrays.append(np.einsum(expression, *operands, optimize=True, order="C"))
            else:
                arrays.append(np.einsum(expression, *operands))
        return arrays[0]


@lru_cache(maxsize=1024)
def program_for(
    terms: tuple[Axes, ...], output: Axes, sizes: tuple[tuple[str, int], ...]
) -> Program:
    return Program(terms, output, dict(sizes))


class Contraction:
    """The rates that a list of factors gives, as a function of the inputs."""

    def __init__(self, factors: Sequence[Factor], inputs: Mapping[str, int]) -> None:
        self.factors = tuple(factors)
        self._inputs = dict(inputs)
        sizes = dict(inputs)
        for factor in factors:
            sizes.update(zip(factor.axes, factor.values.shape, strict=True))
        self._sizes = tuple(sizes.items())
        self.result_count = sizes[RESULT_AXIS]
        self._used = {axis for factor in factors for axis in factor.axes}
        position = {name: index for index, name in enumerate(inputs)}
        self._positions = [[position.get(axis, -1) for axis in f.axes] for f in factors]

    @cached_property
    def possible(self) -> list[int]:
        """The results that are above 0 in some combination, found by counting the ways to each."""
        arrays = [(factor.values > 0).astype(float) for factor in self.factors]
        arrays += [np.ones(size) for name, size in self._inputs.items() if name in self._used]
        return list(np.flatnonzero(self._mean_program.run(arrays)).tolist())

    def select(self, results: Sequence[int]) -> Contraction:
        """The same rates, for some of the results only."""
        factors = [
            Factor(f.axes, f.values.take(results, f.axes.index(RESULT_AXIS)))
            if RESULT_AXIS in f.axes
            else f
            for f in self.factors
        ]
        return Contraction(factors, self._inputs)

    @cached_property
    def _point_program(self) -> Program:
        terms = tuple(tuple(a for a in f.axes if a not in self._inputs) for f in self.factors)
        return program_for(terms, (RESULT_AXIS,), self._sizes)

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
    def _mean_program(self) -> Program:
        terms = [f.axes for f in self.factors] + [(a,) for a in self._inputs if a in self._used]
        return program_for(tuple(terms), (RESULT_AXIS,), self._sizes)

    def mean(self, weights: Sequence[Array]) -> Array:
        """The mean over all combinations, each weighted by the product of its inputs' weights."""
        if not self.possible:
            return np.zeros(self.result_count)
        arrays = [factor.values for factor in self.factors]
        arrays += [w for name, w in zip(self._inputs, weights, strict=True) if name in self._used]
        return self._mean_program.run(arrays)

    def grid(self, choices: Sequence[Choice | None]) -> Array:
        """The rates with an axis for the results, then one for each input whose choice is None.

        Those inputs come last to first, so that flattening gives the order of the combinations.
        """
        chosen = dict(zip(self._inputs, choices, strict=True))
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
        output = (RESULT_AXIS, *(name for name in free if name in self._used))
        rates = program_for(tuple(terms), output, self._sizes).run(arrays, large=True)
        rates = rates[(_ALL, *(_ALL if name in self._used else None for name in free))]
        return np.broadcast_to(rates, (self.result_count, *(self._inputs[name] for name in free)))


@dataclass(frozen=True)
class Compiled:
    """One substance's two networks, compiled."""

    primary: Contraction
    secondary: Contraction

    def point(self, states: Sequence[int]) -> Array:
        return np.array([self.primary.point(states), self.secondary.point(states)])
