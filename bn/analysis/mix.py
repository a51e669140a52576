"""What a result is summed over: the trains at one point, or those of a whole network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bn.catalog import Catalog
from bn.contraction import Factor
from bn.cpds import node_cpd
from bn.evidence import Choice, weights_of
from bn.probability import Array
from bn.rules.substances import WAGONS_PER_TRAIN
from bn.tables.parameters import Tables
from bn.tables.structure import INPUT

KIND_AXIS = "#kind"
WAGON_COUNT = "wagon_count"


@dataclass(frozen=True, eq=False)
class Part:
    """Trains of one substance, of one or more kinds, that leave the same inputs at their prior.

    `weights` multiplies the rates. It has an axis for the kinds, and one for each input that the
    track fixes: their joint distribution. `given` has each kind's distribution of further inputs,
    and `amounts` its sum of weights without the traffic's factor.

    With a `load`, weights and amounts count wagons of that substance, not trains, so that the
    number of trains follows the model's train lengths as it does in a screening.
    """

    substance: str
    weights: Factor
    amounts: Array
    given: Mapping[str, Array]
    load: str = ""


def point_part(catalog: Catalog, substance: str, choices: Sequence[Choice | None]) -> Part:
    given = {
        variable.name: weights_of(variable, choice)[None]
        for variable, choice in zip(catalog.inputs, choices, strict=True)
        if choice is not None
    }
    return Part(substance, Factor((KIND_AXIS,), np.ones(1)), np.ones(1), given)


def distribution(part: Part, name: str, tables: Tables, substance: str = "") -> Array:
    """Each kind's distribution of an input that the track does not fix."""
    if name in part.given:
        return part.given[name]
    node = next(n for n in tables.structure.nodes if n.name == name and n.role == INPUT)
    prior = node_cpd(tables, node, substance or part.substance).values
    return np.broadcast_to(prior, (len(part.amounts), len(prior)))


def wagons_per_train(tables: Tables, substance: str) -> Array:
    """For each state of `wagon_count`."""
    row = tables.tables[WAGONS_PER_TRAIN.name].labels[0].index(substance)
    return tables.arrays[WAGONS_PER_TRAIN.name][row, :, 0]


def trains_per_unit(part: Part, tables: Tables) -> Array:
    """For each kind, what turns its weights and amounts into trains."""
    if not part.load:
        return np.ones(len(part.amounts))
    shares = distribution(part, WAGON_COUNT, tables, part.load)
    return 1 / (shares @ wagons_per_train(tables, part.load))


def passages(parts: Sequence[Part], tables: Tables) -> float:
    """Trains × length / 100 m."""
    return float(sum(part.amounts @ trains_per_unit(part, tables) for part in parts))


def with_input(part: Part, name: str, shares: Array) -> Part:
    """The same traffic with one distribution of an input everywhere."""
    weights = part.weights
    if name in weights.axes:
        axes = tuple(axis for axis in weights.axes if axis != name)
        weights = Factor(axes, weights.values.sum(axis=weights.axes.index(name)))
    given = {**part.given, name: np.broadcast_to(shares, (len(part.amounts), len(shares)))}
    return replace(part, weights=weights, given=given)


def with_moved_states(part: Part, name: str, moves: Array, tables: Tables) -> Part:
    """The same traffic with the share `moves[i, j]` of an input's state i in its state j."""
    axes, values = part.weights.axes, part.weights.values
    if name not in axes:
        return replace(part, given={**part.given, name: distribution(part, name, tables) @ moves})
    axis = axes.index(name)
    moved = np.moveaxis(np.moveaxis(values, axis, -1) @ moves, -1, axis)
    return replace(part, weights=Factor(axes, moved))


def only_state(part: Part, name: str, state: int, tables: Tables) -> Part:
    """Those of the trains that are in one state of an input that the track does not fix."""
    shares = distribution(part, name, tables)
    axes, values = part.weights.axes, part.weights.values
    fewer = replace(
        part,
        weights=Factor(axes, (values.T * shares[:, state]).T),
        amounts=part.amounts * shares[:, state],
    )
    return with_input(fewer, name, np.eye(shares.shape[1])[state])
