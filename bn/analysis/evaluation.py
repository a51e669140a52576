"""Results summed over a mix of trains, for many variants of the tables at once.

Only the nodes that read a changed number are filled again. The rest of each network is summed
out once, and the variants then pass through what is left as one more axis.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Generic, TypeVar

import numpy as np

from bn.analysis.mix import KIND_AXIS, Part, trains_per_unit
from bn.catalog import Result
from bn.compiler import FIRE_SOURCE_PREFIX, Cpd, ancestors, linked, sum_out
from bn.contraction import RESULT_AXIS, Factor
from bn.cpds import fire_source, is_link, node_cpd
from bn.probability import Array
from bn.products import Axes, program_for
from bn.rules.scenarios import FIRE_SOURCE
from bn.tables.layout import SUBSTANCE
from bn.tables.parameters import Tables
from bn.tables.structure import NETWORKS, PRIMARY, Node

CHUNK = 250
_VARIANT_AXIS = "#variant"

T = TypeVar("T")


class _Watched(Mapping[str, T], Generic[T]):
    """Notes which keys are read, so that no rule has to declare what it depends on."""

    def __init__(self, content: Mapping[str, T], read: set[str]) -> None:
        self._content, self._read = content, read

    def __getitem__(self, key: str) -> T:
        self._read.add(key)
        return self._content[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._content)

    def __len__(self) -> int:
        return len(self._content)


@dataclass(frozen=True, eq=False)
class _Leaf:
    """An array that is computed from the tables, and the sheets and single numbers it reads."""

    compute: Callable[[Tables], Array]
    values: Array
    reads: frozenset[str]

    @classmethod
    def of(cls, compute: Callable[[Tables], Array], tables: Tables) -> _Leaf:
        reads: set[str] = set()
        watched = replace(
            tables,
            arrays=_Watched(tables.arrays, reads),
            parameters=_Watched(tables.parameters, reads),
        )
        return cls(compute, compute(watched), frozenset(reads))


@dataclass(frozen=True, eq=False)
class _Traffic:
    """A part as factors. `trains` turns the weights of each of its kinds into trains."""

    part: Part
    trains: _Leaf

    @cached_property
    def by_kind(self) -> list[Factor]:
        given = self.part.given
        return [
            self.part.weights,
            *(Factor((KIND_AXIS, name), given[name]) for name in sorted(given)),
        ]

    @cached_property
    def joint(self) -> list[Factor]:
        """With the trains, and summed over the kinds where that makes it smaller."""
        weights, *given = self.by_kind
        kinds, trains = len(self.trains.values), Factor((KIND_AXIS,), self.trains.values)
        if kinds <= math.prod(factor.values.shape[1] for factor in given):
            return [*self.by_kind, trains]
        shares = trains.values
        for factor in given:
            shares = np.einsum("k...,ks->k...s", shares, factor.values)
        axes = (*weights.axes[1:], *(factor.axes[1] for factor in given))
        return [Factor(axes, np.tensordot(weights.values, shares, (0, 0)))]


@dataclass(frozen=True, eq=False)
class _Product:
    """One network's results for one part."""

    traffic: _Traffic
    constants: list[Factor]
    leaves: list[tuple[Axes, _Leaf]]

    def run(self, varied: Mapping[_Leaf, Array]) -> Array:
        """`varied` holds some of the leaves, with a first axis for the variants."""
        leaves, traffic = self.leaves, self.traffic
        moving = [Factor((_VARIANT_AXIS, *a), varied[leaf]) for a, leaf in leaves if leaf in varied]
        still = [Factor(axes, leaf.values) for axes, leaf in leaves if leaf not in varied]
        if traffic.trains in varied:
            moving.append(Factor((_VARIANT_AXIS, KIND_AXIS), varied[traffic.trains]))
        still += traffic.by_kind if traffic.trains in varied else traffic.joint
        kept = {axis for factor in moving for axis in factor.axes}
        factors = _merged(sum_out([_lean(f) for f in self.constants + still], kept))
        factors += [_lean(factor) for factor in moving]
        sizes = {a: n for f in factors for a, n in zip(f.axes, f.values.shape, strict=True)}
        output: Axes = (RESULT_AXIS,)
        if moving:
            output, sizes[_VARIANT_AXIS] = (_VARIANT_AXIS, RESULT_AXIS), CHUNK
        program = program_for(tuple(f.axes for f in factors), output, tuple(sizes.items()))
        return program.run([factor.values for factor in factors])


def _lean(factor: Factor) -> Factor:
    """Without an axis for a single kind, which would tie all inputs together."""
    if KIND_AXIS not in factor.axes:
        return factor
    axis = factor.axes.index(KIND_AXIS)
    if factor.values.shape[axis] > 1:
        return factor
    return Factor(tuple(a for a in factor.axes if a != KIND_AXIS), factor.values.squeeze(axis))


def _merged(factors: list[Factor]) -> list[Factor]:
    """One factor for all with the same axes: planning a product takes longer the more it has."""
    products: dict[Axes, Array] = {}
    for factor in factors:
        products[factor.axes] = np.asarray(products.get(factor.axes, 1.0) * factor.values)
    return [Factor(axes, values) for axes, values in products.items()]


def _node_values(node: Node, substance: str, tables: Tables) -> Array:
    return node_cpd(tables, node, substance).values


class Evaluation:
    """The sums of some results over each of some parts."""

    def __init__(self, tables: Tables, parts: Sequence[Part], results: Sequence[Result]) -> None:
        self.tables, self.parts, self.results = tables, parts, results
        self._nodes: dict[tuple[str, str], tuple[Cpd, _Leaf]] = {}
        self._products = [self._products_of(part) for part in parts]
        self.sums = self._sums(self._products)

    def _node(self, node: Node, substance: str) -> tuple[Cpd, _Leaf]:
        key = substance, node.sheet
        if key not in self._nodes:
            leaf = _Leaf.of(partial(_node_values, node, substance), self.tables)
            self._nodes[key] = node_cpd(self.tables, node, substance), leaf
        return self._nodes[key]

    def _network(self, substance: str, network: str) -> tuple[dict[str, Cpd], dict[str, _Leaf]]:
        structure = self.tables.structure
        nodes = structure.network(network)
        cpds = {name: self._node(node, substance)[0] for name, node in nodes.items()}
        leaves = {name: self._node(node, substance)[1] for name, node in nodes.items()}
        if link := next((name for name, n in nodes.items() if is_link(self.tables, n)), None):
            burning, their = self._network(fire_source(self.tables, substance), PRIMARY)
            cpds = linked(cpds, link, burning, [node.name for node in structure.inputs])
            leaves |= {FIRE_SOURCE_PREFIX + name: leaf for name, leaf in their.items()}
        # The train has its own priors, also in the network of another substance's fire.
        leaves |= {node.name: self._node(node, substance)[1] for node in structure.inputs}
        return cpds, leaves

    def _products_of(self, part: Part) -> list[_Product]:
        traffic = _Traffic(part, _Leaf.of(partial(trains_per_unit, part), self.tables))
        return [self._product(traffic, network) for network in NETWORKS]

    def _product(self, traffic: _Traffic, network: str) -> _Product:
        part = traffic.part
        cpds, leaves = self._network(part.substance, network)
        present = np.array([result.node in cpds for result in self.results], float)
        outputs = list(dict.fromkeys(r.node for r in self.results if r.node in cpds))
        needed = ancestors(cpds, set(outputs), ()).union(outputs)
        constants = [Factor((RESULT_AXIS,), present), *map(self._selector, outputs)]
        inner = sorted(needed - {*part.given, *part.weights.axes})
        own = [((*cpds[name].parents, name), leaves[name]) for name in inner]
        return _Product(traffic, constants, own)

    def _selector(self, node: str) -> Factor:
        """1 for the states of a result, and for every state if it is another node's result."""
        states = self.tables.structure.variable(node).state_names
        chosen = [[r.node != node or state in r.states for r in self.results] for state in states]
        return Factor((node, RESULT_AXIS), np.array(chosen, float))

    def _sums(self, products: Sequence[Sequence[_Product]]) -> Array:
        """With axes for the parts, the two networks and the results."""
        sums = [[product.run({}) for product in both] for both in products]
        return np.array(sums).reshape(len(products), len(NETWORKS), len(self.results))

    def sums_for(self, parts: Sequence[Part]) -> Array:
        """As `sums`, for other parts."""
        return self._sums([self._products_of(part) for part in parts])

    def _leaves(self, names: Collection[str], products: Sequence[_Product]) -> list[_Leaf]:
        changed = {*names, *(self.tables.parameters[name].table for name in names)}
        found = [leaf for product in products for _, leaf in product.leaves]
        found += [product.traffic.trains for product in products]
        return list(dict.fromkeys(leaf for leaf in found if leaf.reads & changed))

    def parts_reading(self, names: Collection[str]) -> list[int]:
        """The parts whose sums these parameters can change."""
        reached = []
        for index, (part, products) in enumerate(zip(self.parts, self._products, strict=True)):
            own = {part.substance, part.load}
            if f"{FIRE_SOURCE.name}.{part.substance}" in self.tables.parameters:
                own.add(fire_source(self.tables, part.substance))
            mine = [name for name in names if self._concerns(name, own)]
            if self._leaves(mine, products):
                reached.append(index)
        return reached

    def _concerns(self, name: str, substances: Collection[str]) -> bool:
        sheet = self.tables.parameters[name].table
        if not sheet or self.tables.tables[sheet].keys[:1] != (SUBSTANCE,):
            return True
        return f"{name}.".startswith(tuple(f"{sheet}.{substance}." for substance in substances))

    def varied(self, names: Collection[str]) -> Variants:
        """For tables that differ from the evaluation's own in these numbers alone."""
        reached = self.parts_reading(names)
        products = {index: self._products[index] for index in reached}
        leaves = self._leaves(names, [p for both in products.values() for p in both])
        return Variants(self.sums, products, leaves)


@dataclass(frozen=True, eq=False)
class Variants:
    base: Array
    products: Mapping[int, Sequence[_Product]]
    leaves: Sequence[_Leaf]

    def fill(self, tables: Tables) -> list[Array]:
        """One variant's arrays. Raises `InputError` if a rule cannot take its numbers."""
        return [leaf.compute(tables) for leaf in self.leaves]

    def sums(self, filled: Sequence[Sequence[Array]]) -> Array:
        """With axes for the variants, the parts, the two networks and the results."""
        sums = np.repeat(self.base[None], len(filled), axis=0)
        for start in range(0, len(filled), CHUNK):
            chunk = slice(start, start + CHUNK)
            stacks = map(np.array, zip(*filled[chunk], strict=True))
            varied = dict(zip(self.leaves, stacks, strict=True))
            for index, products in self.products.items():
                for network, product in enumerate(products):
                    sums[chunk, index, network] = product.run(varied)
        return sums
