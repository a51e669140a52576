"""Why: each node's distribution at a point, and what lay behind a release or a scenario."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
import pandas as pd

from bn.analysis.measures import DERAILMENT, measure_names, measures
from bn.analysis.mix import distribution
from bn.analysis.posterior import Inference
from bn.catalog import NONE
from bn.errors import Faults, InputError, Place
from bn.evidence import InputValue, state_of
from bn.model import Model
from bn.source import Source
from bn.tables.structure import NETWORKS, PRIMARY, SECONDARY, Structure
from railrisk.analysis.outputs import PathLike, write_analysis
from railrisk.analysis.scope import Inputs, Scope, Scoped, pairs_of, scope_of
from railrisk.output.json_rows import records_of
from railrisk.point import source_or_shipped

TOTAL = "total"
_SHARES = [*NETWORKS, TOTAL]
# What is shown of an event unless nodes are named, beside its causes and speeds.
_MAIN_NODES = ("damage",)


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Scoped):
    """Probabilities by network, and with `given` also for both together. See `explain`.

    `rates` is the rate of what is given. Without that, it is empty, as are `causes` and `speeds`.
    """

    given: tuple[str, ...]
    rates: dict[str, float]
    nodes: pd.DataFrame
    causes: pd.DataFrame
    speeds: pd.DataFrame
    _named: bool
    _scope: Scope

    def __repr__(self) -> str:
        return f"<railrisk Explanation of {self.title}>"

    @property
    def title(self) -> str:
        given = f", given {' and '.join(self.given)}" if self.given else ""
        return f"{self._scope.substance}{given}, model {self.model}"

    def sections(self) -> dict[str, pd.DataFrame]:
        """The tables for people, by their heading, each indexed by its states."""
        found = {}
        if len(self.causes):
            found["cause"] = self.causes.set_index("cause")
            by_speed = self.speeds.groupby("speed", sort=False)[_SHARES]
            order = self._scope.model.tables.structure.variable(DERAILMENT).index
            found["speed, km/h"] = by_speed.sum(min_count=1).sort_index(key=lambda s: s.map(order))
        for name, rows in self.nodes.groupby("node", sort=False):
            if self._named or not len(self.causes) or name in _MAIN_NODES:
                found[str(name)] = rows.drop(columns="node").set_index("state")
        return found

    def to_dict(self) -> dict[str, Any]:
        """What `railrisk explain --json` prints."""
        nodes: dict[str, dict[str, dict[str, float]]] = {}
        for row in records_of(self.nodes):
            for column in _SHARES:
                if row.get(column) is not None:
                    nodes.setdefault(row["node"], {}).setdefault(column, {})[row["state"]] = row[
                        column
                    ]
        return {
            **self._scope.to_dict(),
            "given": list(self.given),
            "rates": self.rates,
            "causes": records_of(self.causes),
            "speeds": records_of(self.speeds),
            "nodes": nodes,
        }

    def write(self, path: PathLike) -> None:
        """Write `nodes` as .csv, .parquet or .xlsx. A workbook has the causes and speeds too."""
        further = {"Causes": self.causes, "Speeds": self.speeds} if self.given else {}
        frame = self.nodes.assign(given=" and ".join(self.given)) if self.given else self.nodes
        unit = "share of what is given" if self.given else ""
        write_analysis(path, frame, self._scope, [self.title, *self.lines()], further, unit=unit)

    def plot(self, path: PathLike) -> None:
        """Draw the distributions, as .png, .svg or .pdf."""
        from railrisk.analysis.charts import distribution_chart

        distribution_chart(
            path, self.sections(), bool(self.given), self.unit, self._scope.captioned(self.title)
        )


def _listed(names: str | Sequence[str] | Mapping[str, object] | None) -> Sequence[str]:
    if isinstance(names, Mapping):
        return [f"{node}={state}" for node, state in names.items()]
    return [names] if isinstance(names, str) else names or ()


def _node(structure: Structure, name: str) -> str:
    """A node by its own name, or by that of a result or target which it gives."""
    if not structure.node_vocabulary.find(name) and (found := measure_names(structure).find(name)):
        return measures(structure)[found].node
    return structure.node_vocabulary.get(name)


def _event(model: Model, given: Sequence[str]) -> dict[str, tuple[str, tuple[str, ...]]]:
    """For each condition, by its name: the node and the states that meet it."""
    structure, faults = model.tables.structure, Faults()
    found: dict[str, tuple[str, tuple[str, ...]]] = {}
    for text in given:
        name, equals, state = text.partition("=")
        with faults.catch(Place("given")):
            node = structure.node_vocabulary.find(name)
            measure = None if equals else measure_names(structure).find(name)
            if node in model.inputs:
                raise InputError(f"{node} is an input; set it with --{node.replace('_', '-')}")
            if equals:
                variable = structure.variable(structure.node_vocabulary.get(name))
                state = variable.state_names[state_of(variable, state)]
                found[f"{variable.name}={state}"] = variable.name, (state,)
            elif node and not measure:
                states = structure.variable(node).state_names
                if NONE not in states:
                    raise InputError(f"name a state of {node}, as in {node}={states[0]}")
                found[node] = node, tuple(state for state in states if state != NONE)
            else:
                result = measures(structure)[measure_names(structure).get(name)]
                found[result.name] = result.node, result.states
    faults.raise_any()
    return found


def _in_causal_order(model: Model) -> list[str]:
    order: dict[str, None] = {}
    for network in NETWORKS:
        parents = {
            name: cpd.parents
            for name, cpd in model.whole_network(model.substances[0], network).items()
        }
        own = model.tables.structure.network(network)
        order |= dict.fromkeys(n for n in TopologicalSorter(parents).static_order() if n in own)
    return list(order)


def _networks_with(model: Model, event: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """A secondary event counts only where a condition needs a fire, or it would count always."""
    structure = model.tables.structure
    primary, secondary = (structure.network(network) for network in NETWORKS)
    if all(node in primary for node in event):
        yield PRIMARY
    for node, states in event.items():
        happening = NONE in structure.variable(node).index and NONE not in states
        if node in secondary and (happening or node not in primary):
            yield SECONDARY
            return


def _shares(rates: pd.DataFrame, totals: Mapping[str, float]) -> pd.DataFrame:
    """Rates by network as shares of the event. Both together only where each one is known."""
    happening = [network for network in NETWORKS if totals[network]]
    shares = rates.reindex(columns=NETWORKS) / [totals[network] or np.nan for network in NETWORKS]
    total = rates.reindex(columns=happening).sum(axis=1, skipna=False) / totals[TOTAL]
    return shares.assign(total=total)


def _node_rates(
    model: Model, names: Sequence[str], engines: Mapping[str, Inference], conditional: bool
) -> pd.DataFrame:
    rows = []
    for name in names:
        states = model.tables.structure.variable(name).state_names
        columns = {
            network: engine.joint([name])
            for network, engine in engines.items()
            if name in model.tables.structure.network(network)
            or (conditional and engine.find(name))
        }
        rows.append(
            pd.DataFrame(columns, pd.MultiIndex.from_product([[name], states]), dtype=float)
        )
    return pd.concat(rows).reindex(columns=NETWORKS).rename_axis(["node", "state"])


def explain(
    substance: str | int,
    inputs: Inputs = None,
    *,
    nodes: str | Sequence[str] | None = None,
    given: str | Sequence[str] | Mapping[str, object] | None = None,
    model: Source | None = None,
    **named: InputValue,
) -> Explanation:
    """The distributions of `nodes` (by default all) at a point, computed by pgmpy.

    `given` names what has happened: a result, or a node's state as `node=state`.

    >>> explain("petrol", given="release", local_speed=80).causes
    """
    source = source_or_shipped(model).model()
    structure = source.tables.structure
    scope = scope_of(source, substance, None).with_inputs(pairs_of(inputs, named))
    names = list(dict.fromkeys(_node(structure, name) for name in _listed(nodes)))
    conditions = _event(source, _listed(given))
    event: dict[str, Sequence[str]] = {}
    for node, states in conditions.values():
        event[node] = [state for state in event.get(node, states) if state in states]
    weights = [distribution(scope.parts[0], name, source.tables)[0] for name in source.inputs]
    engines = {
        network: Inference(source, scope.substance, network, weights, event)
        for network in (_networks_with(source, event) if event else NETWORKS)
    }
    shown = names or [n for n in _in_causal_order(source) if event or n not in source.inputs]
    rates = _node_rates(source, shown, engines, bool(event))
    causes = pd.DataFrame(columns=["cause", *_SHARES])
    speeds = pd.DataFrame(columns=["cause", "speed", *_SHARES])
    if not event:
        return Explanation((), {}, rates.reset_index(), causes, speeds, bool(names), scope)

    totals = {n: float(engines[n].joint([])) if n in engines else 0.0 for n in NETWORKS}
    totals[TOTAL] = sum(totals.values())
    if not totals[TOTAL]:
        raise InputError(
            f"{' and '.join(conditions)} cannot happen to {scope.substance} at this point: "
            "its rate is 0",
            Place("given"),
        )
    by_speed = pd.DataFrame({network: engine.causes() for network, engine in engines.items()})
    if len(by_speed):
        by_speed = _shares(by_speed.fillna(0), totals).rename_axis(["cause", "speed"])
        speeds = by_speed[by_speed[TOTAL] > 0].reset_index()
        causes = speeds.groupby("cause", sort=False)[_SHARES].sum(min_count=1).reset_index()
    shares = _shares(rates, totals).reset_index()
    return Explanation(tuple(conditions), totals, shares, causes, speeds, bool(names), scope)
