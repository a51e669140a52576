"""Inference with pgmpy: each node's distribution, and what lay behind an event."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from bn.analysis.measures import COLLISION, DERAILMENT
from bn.catalog import NONE
from bn.compiler import FIRE_SOURCE_PREFIX, Cpd
from bn.model import Model
from bn.networks import TabularCPD, VariableElimination, pgmpy_network
from bn.probability import Array

_EVENT = "#event"
_ORIGINS = {"upstream_escalation": "upstream derailment", "direct_escalation": "direct derailment"}
BOTH, NEITHER = "derailment and collision", "no accident"


class Inference:
    """One network at a point, and an event in it: that some nodes are in some of their states.

    The secondary network includes the accident that lit its fire, so the two share their inputs.
    """

    def __init__(
        self,
        model: Model,
        substance: str,
        network: str,
        weights: Sequence[Array],
        event: Mapping[str, Sequence[str]],
    ) -> None:
        self._variable = model.tables.structure.variable
        priors = {name: Cpd((), w) for name, w in zip(model.inputs, weights, strict=True)}
        # An input that is not in this network keeps its distribution.
        self._cpds = model.whole_network(substance, network) | priors
        graph = pgmpy_network(model, self._cpds, weights)
        self._conditional = bool(event)
        parents = [self.find(name) for name in event]
        if event:
            masks = [np.isin(self._variable(n).state_names, s) for n, s in event.items()]
            happens = reduce(np.multiply.outer, masks).ravel().astype(float)
            names = {p: graph.states[p] for p in parents} | {_EVENT: ["yes", "no"]}
            sizes = [len(mask) for mask in masks]
            graph.add_edges_from([(parent, _EVENT) for parent in parents])
            graph.add_cpds(TabularCPD(_EVENT, 2, [happens, 1 - happens], parents, sizes, names))
        self._engine = VariableElimination(graph)

    def find(self, name: str) -> str | None:
        """A node's name in this network: its own, or that of the accident behind the fire."""
        return next((n for n in (name, FIRE_SOURCE_PREFIX + name) if n in self._cpds), None)

    def joint(self, names: Sequence[str]) -> Array:
        """The rate of the event together with each combination of these nodes' states."""
        nodes = [self.find(name) for name in names] + [_EVENT] * self._conditional
        factor = self._engine.query(nodes, show_progress=False)
        values = factor.values.transpose([factor.variables.index(node) for node in nodes])
        return np.asarray(values[..., 0] if self._conditional else values)

    def causes(self) -> dict[tuple[str, str], float]:
        """The event's rate by the accident behind it and that accident's speed."""
        names = [DERAILMENT, COLLISION, *_ORIGINS]
        if not all(map(self.find, names)):
            return {}
        variables = [self._variable(name) for name in names]
        combinations = itertools.product(*(variable.state_names for variable in variables))
        speeds = variables[0].vocabulary
        hit_at = {
            state.name: next(filter(None, map(speeds.find, (state.name, *state.aliases))), None)
            for state in variables[1].states
        }
        rates: dict[tuple[str, str], float] = {}
        for states, rate in zip(combinations, self.joint(names).ravel().tolist(), strict=True):
            derailed, collided, *origins = states
            if derailed == NONE:
                causes = [NEITHER if collided == NONE else COLLISION]
            elif collided != NONE:
                causes = [BOTH]
            else:
                # The rule adds the two escalations, so where both have this speed each has half.
                pairs = zip(_ORIGINS.values(), origins, strict=True)
                causes = [cause for cause, at in pairs if at == derailed] or [DERAILMENT]
            speed = hit_at[collided] or collided if derailed == NONE else derailed
            for cause in causes:
                rates[cause, speed] = rates.get((cause, speed), 0) + rate / len(causes)
        order = [*_ORIGINS.values(), DERAILMENT, COLLISION, BOTH, NEITHER]
        return dict(sorted(rates.items(), key=lambda entry: order.index(entry[0][0])))
