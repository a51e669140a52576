"""Escalated derailment (BAV 2021, §5.2.1). Every number is per train and 100 m."""

from __future__ import annotations

import numpy as np

from bn.errors import InputError
from bn.probability import Array
from bn.rules.context import Context, Rule
from bn.tables.layout import Kind, Layout, Scalar, fixed, states

DERAILMENT_FACTOR = Scalar("derailment_factor", Kind.FACTOR, "derailment", ("k",))
UPSTREAM_ZONE = Scalar("upstream_zone_m", Kind.POSITIVE, "derailment")

SITUATION = Layout(
    "upstream_situation",
    Kind.PROBABILITY,
    (states("upstream_switches"), states("switch_distance")),
    fixed("event", "open_before", "open_after", "at_switch"),
)
DETECTOR_EFFECT = Layout("detector_effect", Kind.PROBABILITY, (states("derailment_detector"),))
BRAKING = Layout(
    "braking", Kind.DISTRIBUTION, (states("switch_distance"), states("upstream_speed")), states()
)
OPEN_TRACK_WEIGHT = Layout("open_track_weight", Kind.FACTOR, (states("switch_distance"),))
DRAGGED_WAGON = Layout("dragged_wagon", Kind.PROBABILITY, (states("local_switches"),))
WAGON_DEFECT = Layout(
    "wagon_defect",
    Kind.PROBABILITY,
    (states("local_switches"), states("switch_distance")),
    fixed("wagon", "defect", "no_defect"),
)
DEFECT_ESCALATION = Layout(
    "defect_escalation",
    Kind.PROBABILITY,
    (states("local_switches"),),
    fixed("wagon", "defect", "no_defect"),
)


def derailment_sites(context: Context) -> tuple[Array, Array]:
    """P(derails on open track) and P(derails at a switch), by upstream switches and distance."""
    before, after, at_switch = np.moveaxis(context.array(SITUATION), -1, 0)
    zone_m = context.scalar(UPSTREAM_ZONE)
    behind = []
    for state in context.variable("switch_distance").states:
        if state.bounds is None or not 0 <= state.bounds.lower <= zone_m:
            raise InputError(
                f"the state {state.name} of switch_distance needs a lower bound from 0 to "
                f"{UPSTREAM_ZONE.name}, which is {zone_m:g}"
            )
        behind.append(state.bounds.lower / zone_m)
    return before * (1 - np.array(behind)) + after * np.array(behind), at_switch


def upstream_derailment(context: Context) -> Array:
    """A wagon derails upstream, by the speed that the train has left at the point."""
    on_open_track, at_switch = derailment_sites(context)
    weights = context.array(OPEN_TRACK_WEIGHT)
    if not weights.any():
        raise InputError(f"the sheet '{OPEN_TRACK_WEIGHT.name}' needs a weight above 0")
    braked_from_switch = context.array(BRAKING)
    braked_from_open = np.einsum("d,dvs->vs", weights / weights.sum(), braked_from_switch)
    braked = np.einsum("wd,vs->vdws", on_open_track, braked_from_open)
    braked += np.einsum("wd,dvs->vdws", at_switch, braked_from_switch)
    unbraked = np.einsum(
        "wd,vs->vdws", on_open_track + at_switch, context.same_class("upstream_speed")
    )
    effect = context.array(DETECTOR_EFFECT)[:, None]
    return np.asarray(effect * braked[..., None, :] + (1 - effect) * unbraked[..., None, :])


def upstream_escalation(context: Context) -> Array:
    """The dragged wagon escalates at the point, at the speed with which it arrives."""
    same_speed = context.same_class("upstream_derailment")
    return same_speed[:, None, :] * context.array(DRAGGED_WAGON)[None, :, None]


def direct_causes(context: Context) -> Array:
    """P(direct escalation) by local switches, distance, and wagon with or without a defect."""
    return context.array(WAGON_DEFECT) * context.array(DEFECT_ESCALATION)[:, None, :]


def direct_escalation(context: Context) -> Array:
    total: Array = direct_causes(context).sum(axis=-1)
    return total[..., None, None] * context.same_class("local_speed")


def derailment(context: Context) -> Array:
    upstream = context.same_class("upstream_escalation")[:, None, :]
    direct = context.same_class("direct_escalation")[None, :, :]
    return context.scalar(DERAILMENT_FACTOR) * (upstream + direct)


RULES = {
    "upstream_derailment": Rule(
        upstream_derailment,
        ("upstream_speed", "switch_distance", "upstream_switches", "derailment_detector"),
        (SITUATION, DETECTOR_EFFECT, BRAKING, OPEN_TRACK_WEIGHT),
    ),
    "upstream_escalation": Rule(
        upstream_escalation, ("upstream_derailment", "local_switches"), (DRAGGED_WAGON,)
    ),
    "direct_escalation": Rule(
        direct_escalation,
        ("local_switches", "switch_distance", "local_speed"),
        (WAGON_DEFECT, DEFECT_ESCALATION),
    ),
    "derailment": Rule(
        derailment, ("upstream_escalation", "direct_escalation"), scalars=(DERAILMENT_FACTOR,)
    ),
}
