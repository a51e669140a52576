"""Products of arrays with named axes, in an order of steps that is planned once."""

from __future__ import annotations

import itertools
import math
import string
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import opt_einsum

from bn.errors import InputError
from bn.probability import Array

MAX_INTERMEDIATE_ENTRIES = 100_000_000

Axes: TypeAlias = tuple[str, ...]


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
    """A product of arrays with the axes `terms`, summed over every axis not in `output`."""

    def __init__(self, terms: Sequence[Axes], output: Axes, sizes: Mapping[str, int]) -> None:
        self._output, self._sizes = output, sizes
        self._present = tuple(axis for axis in output if any(axis in term for term in terms))
        symbol = {axis: opt_einsum.get_symbol(i) for i, axis in enumerate(sizes)}
        spelt = ["".join(symbol[axis] for axis in term) for term in (*terms, self._present)]
        shapes: list[Any] = [tuple(sizes[axis] for axis in term) for term in terms]
        expression = ",".join(spelt[:-1]) + "->" + spelt[-1]
        path, _ = opt_einsum.contract_path(expression, *shapes, shapes=True)
        self._steps: list[tuple[list[int], str]] = []
        left = list(terms)
        for step in path:
            positions = sorted(step, reverse=True)
            self._last_terms = taken = [left.pop(position) for position in positions]
            needed = set(output).union(*left)
            kept = dict.fromkeys(axis for term in taken for axis in term if axis in needed)
            # In the output's order from early on, while transposing is still cheap.
            axes = (*(a for a in kept if a not in output), *(a for a in output if a in kept))
            check_size(math.prod(sizes[axis] for axis in axes))
            self._steps.append((positions, subscripts(taken, axes)))
            left.append(axes)

    def run(self, arrays: list[Array]) -> Array:
        """For small arrays, which it takes out of the list. Every output axis must be in a term."""
        for positions, expression in self._steps:
            operands = [arrays.pop(position) for position in positions]
            arrays.append(np.einsum(expression, *operands))
        return arrays[0]

    def spread(self, arrays: list[Array]) -> Array:
        """For a large output, contiguous, and repeated along the axes that no term has."""
        out = np.empty([self._sizes[axis] for axis in self._output])
        for positions, expression in self._steps:
            operands = [arrays.pop(position) for position in positions]
            if not arrays and self._multiply_into(out, operands):
                return out
            arrays.append(np.einsum(expression, *operands, optimize=True))
        out[...] = self._arranged(arrays[0], self._present, self._output)
        return out

    def _arranged(self, values: Array, axes: Axes, wanted: Axes) -> Array:
        """A view with the `wanted` axes, each of length 1 where `values` lacks it."""
        ordered = values.transpose([axes.index(axis) for axis in wanted if axis in axes])
        return ordered[tuple(slice(None) if axis in axes else None for axis in wanted)]

    def _multiply_into(self, out: Array, operands: list[Array]) -> bool:
        """The last step as matrix products that write `out` in place, with no copy after them.

        One operand gives the rows (the output's first axis), the other the columns (as many of
        its last axes as possible). False if the operands do not have that form.
        """
        rows, *others = self._output
        pairs = sorted(zip(self._last_terms, operands, strict=True), key=lambda p: rows not in p[0])
        if len(pairs) != 2:
            return False
        (left_axes, left), (right_axes, right) = pairs
        summed = tuple(axis for axis in left_axes if axis not in self._output)
        if rows in right_axes or set(summed) != set(right_axes) - set(self._output):
            return False
        own = itertools.takewhile(lambda a: a in right_axes and a not in left_axes, others[::-1])
        columns = tuple(own)[::-1]
        stack = tuple(others[: len(others) - len(columns)])
        depth, inner = len(stack), math.prod(self._sizes[axis] for axis in summed)
        left = self._arranged(left, left_axes, (*stack, rows, *summed))
        right = self._arranged(right, right_axes, (*stack, *summed, *columns))
        np.matmul(
            np.ascontiguousarray(left.reshape(*left.shape[:depth], -1, inner)),
            np.ascontiguousarray(right.reshape(*right.shape[:depth], inner, -1)),
            out=np.moveaxis(out.reshape(*out.shape[: depth + 1], -1), 0, -2),
        )
        return True


@lru_cache(maxsize=1024)
def program_for(
    terms: tuple[Axes, ...], output: Axes, sizes: tuple[tuple[str, int], ...]
) -> Program:
    return Program(terms, output, dict(sizes))
