"""From a network's probability tables to a few small factors over its inputs.

Inner nodes are summed out one at a time while the product stays small. The compiler looks at
the graph and the sizes alone, so it holds for any numbers, states and parents.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bn.contraction import RESULT_AXIS, Factor
from bn.probability import Array
from bn.products import Axes, check_size, subscripts

MAX_FACTOR_ENTRIES = 20_000
FIRE_SOURCE_PREFIX = "fire_source:"


@dataclass(frozen=True, eq=False)
class Cpd:
    """P(node | parents), with an axis for each parent and the node's own states last."""

    parents: Axes
    values: Array


@dataclass(frozen=True)
class Output:
    """A rate to compute: that of `node` being in one of the states with these indexes."""

    node: str
    states: tuple[int, ...]


def linked(
    secondary: Mapping[str, Cpd],
    link: str,
    fire_source: Mapping[str, Cpd],
    inputs: Collection[str],
) -> dict[str, Cpd]:
    """One network in which the `link` node follows the fire source's primary network.

    The two share their inputs, so averaging over an input keeps it the same in both.
    """

    def rename(name: str) -> str:
        return name if name in inputs else FIRE_SOURCE_PREFIX + name

    joined = {
        rename(name): Cpd(tuple(map(rename, cpd.parents)), cpd.values)
        for name, cpd in fire_source.items()
    }
    joined.update(secondary)
    joined[link] = Cpd(tuple(map(rename, secondary[link].parents)), secondary[link].values)
    return joined


def compile_factors(
    cpds: Mapping[str, Cpd], outputs: Sequence[Output], inputs: Collection[str]
) -> list[Factor]:
    """Factors whose product, summed over the inner axes, is each output given the inputs."""
    inner = ancestors(cpds, {output.node for output in outputs}, inputs)
    factors = [Factor((*cpd.parents, n), cpd.values) for n, cpd in cpds.items() if n in inner]
    factors.append(_output_factor(cpds, outputs, inner.union(inputs)))
    return sum_out(factors, inputs)


def sum_out(factors: list[Factor], inputs: Collection[str]) -> list[Factor]:
    """The same product in fewer factors, with as few axes besides the inputs as stays small."""
    shapes = tuple((factor.axes, factor.values.shape) for factor in factors)
    for node, axes, expression in _eliminations(shapes, frozenset(inputs)):
        values = np.einsum(expression, *(f.values for f in factors if node in f.axes))
        factors = [f for f in factors if node not in f.axes]
        factors.append(Factor(axes, np.asarray(values, order="C")))
    return factors


@lru_cache(maxsize=1024)
def _eliminations(
    shapes: tuple[tuple[Axes, tuple[int, ...]], ...], inputs: frozenset[str]
) -> tuple[tuple[str, Axes, str], ...]:
    """Each node in its turn, with the axes and the einsum expression of the product it leaves."""
    terms = [axes for axes, _ in shapes]
    sizes = {a: n for axes, shape in shapes for a, n in zip(axes, shape, strict=True)}

    def remaining_axes(node: str) -> Axes:
        axes = dict.fromkeys(a for term in terms if node in term for a in term if a != node)
        # Inputs first, so that the slice for one combination is contiguous.
        return tuple(sorted(axes, key=lambda axis: (axis not in inputs, axis == RESULT_AXIS)))

    def cost(node: str) -> tuple[int, str]:
        return math.prod(sizes[axis] for axis in remaining_axes(node)), node

    costs = {node: cost(node) for node in sizes.keys() - {*inputs, RESULT_AXIS}}
    steps = []
    while costs:
        size, node = min(costs.values())
        if size > MAX_FACTOR_ENTRIES:
            break
        axes = remaining_axes(node)
        steps.append((node, axes, subscripts([term for term in terms if node in term], axes)))
        terms = [*(term for term in terms if node not in term), axes]
        del costs[node]
        costs.update({axis: cost(axis) for axis in axes if axis in costs})
    return tuple(steps)


def ancestors(cpds: Mapping[str, Cpd], nodes: set[str], inputs: Collection[str]) -> set[str]:
    """The nodes that these depend on, other than the inputs."""
    found: set[str] = set()
    pending = [parent for node in nodes for parent in cpds[node].parents]
    while pending:
        node = pending.pop()
        if node not in found and node not in inputs:
            found.add(node)
            pending.extend(cpds[node].parents)
    return found


def _output_factor(cpds: Mapping[str, Cpd], outputs: Sequence[Output], present: set[str]) -> Factor:
    """One factor for all outputs. A node with no child among them is summed out here."""
    parts = []
    for output in outputs:
        cpd = cpds[output.node]
        selected = np.zeros(cpd.values.shape[-1])
        selected[list(output.states)] = 1
        if output.node in present:
            parts.append(Factor((output.node,), selected))
        else:
            parts.append(Factor(cpd.parents, np.asarray(cpd.values @ selected)))
    sizes = {a: n for part in parts for a, n in zip(part.axes, part.values.shape, strict=True)}
    axes = tuple(sizes)
    check_size(math.prod(sizes.values()) * len(outputs))
    values = np.empty((*sizes.values(), len(outputs)))
    for index, part in enumerate(parts):
        ordered = part.values.transpose([part.axes.index(a) for a in axes if a in part.axes])
        values[..., index] = ordered.reshape([sizes[a] if a in part.axes else 1 for a in axes])
    return Factor((*axes, RESULT_AXIS), values)
