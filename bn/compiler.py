"""From a network's probability tables to a few small factors over its inputs.

Inner nodes are summed out one at a time while the product stays small. The compiler looks at
the graph and the sizes alone, so it holds for any numbers, states and parents.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bn.contraction import RESULT_AXIS, Factor
from bn.probability import Array
from bn.products import Axes, check_size, subscripts

MAX_FACTOR_ENTRIES = 20_000
_FIRE_SOURCE_PREFIX = "fire_source:"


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
        return name if name in inputs else _FIRE_SOURCE_PREFIX + name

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
    inner = _ancestors(cpds, {output.node for output in outputs}, inputs)
    factors = [Factor((*cpd.parents, n), cpd.values) for n, cpd in cpds.items() if n in inner]
    factors.append(_output_factor(cpds, outputs, inner.union(inputs)))
    return sum_out(factors, inputs)


def sum_out(factors: list[Factor], inputs: Collection[str]) -> list[Factor]:
    """The same product in fewer factors, with as few axes besides the inputs as stays small."""
    inner = {axis for factor in factors for axis in factor.axes} - {*inputs, RESULT_AXIS}
    sizes = {a: n for f in factors for a, n in zip(f.axes, f.values.shape, strict=True)}

    def remaining_axes(node: str) -> Axes:
        axes = dict.fromkeys(a for f in factors if node in f.axes for a in f.axes if a != node)
        # Inputs first, so that the slice for one combination is contiguous.
        return tuple(sorted(axes, key=lambda axis: (axis not in inputs, axis == RESULT_AXIS)))

    while inner:
        size, node = min((math.prod(sizes[a] for a in remaining_axes(n)), n) for n in inner)
        if size > MAX_FACTOR_ENTRIES:
            break
        axes = remaining_axes(node)
        taken = [factor for factor in factors if node in factor.axes]
        values = np.einsum(subscripts([f.axes for f in taken], axes), *(f.values for f in taken))
        factors = [f for f in factors if node not in f.axes]
        factors.append(Factor(axes, np.asarray(values, order="C")))
        inner.remove(node)
    return factors


def _ancestors(cpds: Mapping[str, Cpd], nodes: set[str], inputs: Collection[str]) -> set[str]:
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
