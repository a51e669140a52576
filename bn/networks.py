"""The pgmpy networks, and pgmpy's own inference as the reference for the compiled factors."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from bn.compiler import FIRE_SOURCE_PREFIX, Cpd
from bn.cpds import fire_source
from bn.probability import Array
from bn.rules.scenarios import POOL_FIRE
from bn.tables.structure import PRIMARY, SECONDARY

with warnings.catch_warnings():
    # pgmpy 1.1 warns of its own deprecated modules while it imports them.
    warnings.simplefilter("ignore", FutureWarning)
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.inference import VariableElimination
    from pgmpy.models import DiscreteBayesianNetwork

if TYPE_CHECKING:
    from bn.model import Model

__all__ = ["TabularCPD", "VariableElimination"]

MAX_JOINT_ENTRIES = 10_000


def pgmpy_network(
    model: Model, cpds: Mapping[str, Cpd], weights: Sequence[Array]
) -> DiscreteBayesianNetwork:
    priors = dict(zip(model.catalog.input_names, weights, strict=True))
    variable = model.tables.structure.variable

    def states(name: str) -> list[str]:
        return list(variable(name.removeprefix(FIRE_SOURCE_PREFIX)).state_names)

    network = DiscreteBayesianNetwork()
    network.add_nodes_from(cpds)
    network.add_edges_from([(p, name) for name, cpd in cpds.items() for p in cpd.parents])
    for name, cpd in cpds.items():
        values = priors.get(name, cpd.values)
        network.add_cpds(
            TabularCPD(
                name,
                values.shape[-1],
                values.reshape(-1, values.shape[-1]).T.copy(),
                evidence=list(cpd.parents) or None,
                evidence_card=list(values.shape[:-1]) or None,
                state_names={n: states(n) for n in (name, *cpd.parents)},
            )
        )
    return network


def marginals(network: DiscreteBayesianNetwork, nodes: Sequence[str]) -> dict[str, Array]:
    """Each node's distribution, by variable elimination."""
    engine = VariableElimination(network)
    # One query for several nodes is faster, but goes through their joint distribution.
    together = math.prod(network.get_cardinality(node) for node in nodes) <= MAX_JOINT_ENTRIES
    found = {}
    for group in [list(nodes)] if together else [[node] for node in nodes]:
        found.update(engine.query(group, joint=False, show_progress=False))
    return {node: found[node].values for node in nodes}


def primary_network(
    model: Model, substance: str, weights: Sequence[Array]
) -> DiscreteBayesianNetwork:
    return pgmpy_network(model, model.cpds(substance, PRIMARY), weights)


def secondary_network(
    model: Model, substance: str, weights: Sequence[Array]
) -> DiscreteBayesianNetwork:
    cpds = model.cpds(substance, SECONDARY)
    if model.link:
        burning = primary_network(model, fire_source(model.tables, substance), weights)
        fire = marginals(burning, [POOL_FIRE])[POOL_FIRE]
        cpds[model.link] = Cpd((), fire @ cpds[model.link].values)
    return pgmpy_network(model, cpds, weights)


def reference_rates(model: Model, substance: str, states: Sequence[int]) -> Array:
    """The primary and the secondary rates of one combination, computed by pgmpy alone."""
    weights = model.weights(states)
    results = model.catalog.results
    variable = model.tables.structure.variable
    rates = []
    for build in (primary_network, secondary_network):
        found = marginals(build(model, substance, weights), list({r.node: 0 for r in results}))
        rates.append(
            [sum(found[r.node][variable(r.node).index[s]] for s in r.states) for r in results]
        )
    return np.array(rates)
