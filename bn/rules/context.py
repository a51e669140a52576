"""What a rule is, and what it may read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bn.catalog import NONE, Variable
from bn.errors import InputError
from bn.probability import Array
from bn.tables.layout import VALUE, Layout, Scalar
from bn.tables.parameters import Parameter, Tables
from bn.tables.structure import Node

MODES = ("instantaneous", "continuous")


@dataclass(frozen=True)
class Context:
    """The tables as one node's rule sees them, for one substance."""

    tables: Tables
    node: Node
    substance: str

    def variable(self, name: str) -> Variable:
        return self.tables.structure.variable(name)

    def scalar(self, scalar: Scalar) -> float:
        return self.tables.number(scalar.name)

    def array(self, layout: Layout) -> Array:
        """An axis for each key, then one for the columns unless there is only `value`."""
        name = layout.sheet(self.node)
        values = self.tables.arrays[name]
        return values[..., 0] if self.tables.tables[name].labels[-1] == (VALUE,) else values

    def own_rows(self, layout: Layout) -> Array:
        """The substance's part of a table whose first key is the substance."""
        return np.asarray(self.array(layout)[self.labels(layout, 0).index(self.substance)])

    def labels(self, layout: Layout, axis: int) -> tuple[str, ...]:
        return self.tables.tables[layout.sheet(self.node)].labels[axis]

    def text(self, layout: Layout) -> Parameter:
        return self.tables.text(layout.name, self.substance)

    def row_for(self, layout: Layout, label: str, chosen_by: Parameter) -> Array:
        """The part of a table whose first key has a label that a substance's property names."""
        labels = self.labels(layout, 0)
        if label not in labels:
            raise InputError(
                f"found '{label}' for {chosen_by.name}; expected one that the sheet "
                f"'{layout.name}' has: {', '.join(labels)}",
                chosen_by.place,
            )
        return np.asarray(self.array(layout)[labels.index(label)])

    def none_of(self, name: str) -> Array:
        """1 for the state `none` of a node, 0 for its others."""
        return np.array([state == NONE for state in self.variable(name).state_names], float)

    def same_class(self, parent: str) -> Array:
        """A matrix with 1 where a state of `parent` meets this node's state of the same name."""
        own, other = self.node.variable, self.variable(parent)
        matrix = np.zeros((len(other.states), len(own.states)))
        for row, state in enumerate(other.states):
            if state.name != NONE:
                names = map(own.vocabulary.find, (state.name, *state.aliases))
                name = next(filter(None, names), None)
                if name is None:
                    raise InputError(f"{own.name} needs a state {state.name}, as {parent} has one")
                matrix[row, own.index[name]] = 1
        return matrix

    def with_none(self, events: Array) -> Array:
        """Widen an array over this node's states other than `none` to all of them."""
        return np.insert(events, self.node.variable.index[NONE], 0, axis=-1)

    def mode_of(self, node: str, state: str) -> int:
        for index, mode in enumerate(MODES):
            if state.startswith(mode):
                return index
        raise InputError(f"the state {state} of {node} must begin with {' or '.join(MODES)}")


@dataclass(frozen=True)
class Rule:
    """Fills a node's table from parameters.

    `fill` returns an axis for each of `parents`, then the node's states. It computes the rare
    states only: `none` is set to the remainder afterwards.
    """

    fill: Callable[[Context], Array]
    parents: tuple[str, ...]
    layouts: tuple[Layout, ...] = ()
    scalars: tuple[Scalar, ...] = ()
