"""The shape of the two networks: their nodes, states, parents and substances."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from bn.catalog import NONE, RELEASE, Result, Substance, Variable
from bn.errors import InputError, Place
from bn.reading.labels import Vocabulary

PRIMARY, SECONDARY = "primary", "secondary"
NETWORKS = (PRIMARY, SECONDARY)
INPUT, STEP, RELEASE_CLASS, SCENARIO = "input", "step", "release class", "scenario"
ROLES = (INPUT, STEP, RELEASE_CLASS, SCENARIO)


@dataclass(frozen=True)
class Node:
    """One row of a Nodes sheet. A full table for it stands in the sheet named `sheet`."""

    variable: Variable
    role: str
    networks: tuple[str, ...]
    parents: tuple[str, ...]
    rule: str
    order: float
    book: str
    sheet: str
    place: Place

    @property
    def name(self) -> str:
        return self.variable.name


@dataclass(frozen=True)
class Structure:
    nodes: tuple[Node, ...]
    substances: tuple[Substance, ...]

    @cached_property
    def _variables(self) -> dict[str, Variable]:
        return {node.name: node.variable for node in self.nodes}

    def variable(self, name: str) -> Variable:
        if name not in self._variables:
            raise InputError(f"needs the node {name}, which no Nodes sheet has")
        return self._variables[name]

    @cached_property
    def node_vocabulary(self) -> Vocabulary:
        return Vocabulary("a node", {n: (v.german, *v.aliases) for n, v in self._variables.items()})

    def network(self, network: str) -> dict[str, Node]:
        return {node.name: node for node in self.nodes if network in node.networks}

    @cached_property
    def inputs(self) -> tuple[Node, ...]:
        return tuple(sorted((n for n in self.nodes if n.role == INPUT), key=lambda n: n.order))

    @cached_property
    def results(self) -> tuple[Result, ...]:
        """`release`, then the release classes, then the scenarios."""
        nodes = [n for n in self.network(PRIMARY).values() if n.role in (RELEASE_CLASS, SCENARIO)]
        nodes.sort(key=lambda node: (node.role == SCENARIO, node.order, node.name))
        return tuple(result for node in nodes for result in _results_of(node))


def _results_of(node: Node) -> Iterator[Result]:
    states = [state for state in node.variable.states if state.name != NONE]
    if node.role == RELEASE_CLASS:
        yield Result(RELEASE, RELEASE, node.name, tuple(s.name for s in states), "Freisetzung")
    for state in states:
        if node.role == RELEASE_CLASS:
            name, german = state.name, state.german
        elif state.name == "yes":
            name, german = node.name, node.variable.german
        else:
            name, german = f"{node.name}_{state.name}", f"{node.variable.german}-{state.german}"
        yield Result(name, node.role, node.name, (state.name,), german)
