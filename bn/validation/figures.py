"""Each published figure, and the model's value for it."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from bn.catalog import NONE
from bn.errors import InputError
from bn.evidence import resolve
from bn.model import Model
from bn.rules import collision, derailment, release
from bn.rules.context import Context
from bn.tables.structure import PRIMARY

# §5.1.1 takes the same priors for every substance but chlorine.
ORDINARY_WAGON = "petrol"


@dataclass(frozen=True)
class Figure:
    """`fitted` names the parameter that was chosen to give this figure, if there is one."""

    name: str
    published: float
    computed: float
    fitted: str = ""


@cache
def published() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("published.toml").read_text(encoding="utf-8"))


def event_rate(model: Model, node: str, substance: str = ORDINARY_WAGON, **inputs: str) -> float:
    """The rate of a primary node being in any state but `none`."""
    substance = model.substance_name(substance)
    states = [s for s in model.tables.structure.variable(node).state_names if s != NONE]
    choices = model.with_priors(substance, resolve(model.catalog, inputs.items()))
    return float(
        model.contraction(substance, PRIMARY, [(node, states)]).mean(model.weights(choices))[0]
    )


def _rule_context(model: Model, name: str) -> Context:
    node = model.tables.structure.network(PRIMARY).get(name)
    if node is None or node.rule != name or model.tables.has_full_table(node):
        raise InputError(f"{name} is not computed by its rule")
    return Context(model.tables, node, model.substances[0])


def _grid(model: Model, name: str, switches: str, values: Any) -> Iterator[Figure]:
    """`values` has an axis for the switches and one for the distance."""
    printed = published()["derived"]
    rows, columns = map(model.tables.structure.variable, (switches, "switch_distance"))
    for count, row in zip(printed["switches"], printed[name], strict=True):
        for distance, figure in zip(printed["distances"], row, strict=True):
            at = (
                rows.index[rows.vocabulary.get(count)],
                columns.index[columns.vocabulary.get(distance)],
            )
            yield Figure(f"{name}: {switches} {count}, {distance} m", figure, float(values[at]))


def upstream_figures(model: Model) -> Iterator[Figure]:
    on_open_track, at_switch = derailment.derailment_sites(
        _rule_context(model, "upstream_derailment")
    )
    yield from _grid(model, "VE auf OS", "upstream_switches", on_open_track)
    yield from _grid(model, "VE an W", "upstream_switches", at_switch)
    yield from _grid(model, "VE", "upstream_switches", on_open_track + at_switch)


def escalation_figures(model: Model) -> Iterator[Figure]:
    printed = published()["derived"]
    for count, figure in zip(printed["switches"], printed["ES nach VE"], strict=True):
        escalated = event_rate(model, "upstream_escalation", local_switches=count)
        derailed = event_rate(model, "upstream_derailment")
        yield Figure(
            f"ES nach VE: local_switches {count}", figure, derailed and escalated / derailed
        )


def direct_figures(model: Model) -> Iterator[Figure]:
    causes = derailment.direct_causes(_rule_context(model, "direct_escalation"))
    yield from _grid(model, "WD direkte ES", "local_switches", causes[..., 0])
    yield from _grid(model, "direkte ES", "local_switches", causes[..., 1])
    yield from _grid(model, "Total direkte ES", "local_switches", causes.sum(axis=-1))


def accident_figures(model: Model) -> Iterator[Figure]:
    fitted = {"derailment": derailment.DERAILMENT_FACTOR, "collision": collision.COLLISION_RATE}
    for node, figure in published()["table_5_1"].items():
        yield Figure(node, figure, event_rate(model, node), fitted[node].name)


def layout_figures(model: Model) -> Iterator[Figure]:
    """Formel 1 is the rate of a type of collision that every layout allows."""
    for layout, figure in published()["table_5_19"].items():
        rate = event_rate(model, "relative_speed", track_layout=layout, collision_type="head_on")
        yield Figure(layout, figure, rate, collision.COLLISION_RATE.name)


def release_figures(model: Model, factors: str) -> Iterator[Figure]:
    """§6.1, with the `current` or the `2018` factors."""
    printed = published()
    situations = list(zip(printed["derived"]["switches"], printed["table_5_19"], strict=True))
    for substance, figures in printed["section_6_1"][factors].items():
        fitted = release.DAMAGE_CORRECTION.name if substance == ORDINARY_WAGON else ""
        for (count, layout), figure in zip(situations, figures, strict=True):
            rates = model.query(substance, local_switches=count, track_layout=layout)
            yield Figure(
                f"{substance}, local_switches {count}", figure, rates.total["release"], fitted
            )
