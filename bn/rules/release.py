"""From an accident to a damaged tank (BAV 2021, §5.1.2 to §5.1.6 and §5.2.5)."""

from __future__ import annotations

import math

import numpy as np

from bn.catalog import NONE
from bn.errors import InputError
from bn.probability import Array
from bn.rules.context import MODES, Context, Rule
from bn.rules.substances import TANK
from bn.tables.layout import Axis, Kind, Layout, Scalar, fixed, listed, states, substances
from bn.tables.structure import Node, Structure

IMPACTS = ("overturning", "overriding")
DAMAGE_CORRECTION = Scalar("damage_correction", Kind.FACTOR, "release")


def _parts(structure: Structure, node: Node | None) -> Axis:
    """The parts of a tank, from the damage states: `wall_continuous_small` gives `wall`."""
    rates = [name for name in structure.variable("release_rate").state_names if name != NONE]
    damages = [name for name in (node.variable.state_names if node else ()) if name != NONE]
    parts = dict.fromkeys(
        d.removesuffix(f"_{r}") for d in damages for r in rates if d.endswith(f"_{r}")
    )
    if {f"{part}_{rate}" for part in parts for rate in rates} != set(damages):
        raise InputError(
            "the rule damage needs a state for each part of the tank with each state of "
            "release_rate, named like wall_continuous_small, and no others but none"
        )
    return Axis("part", dict.fromkeys(parts, ()))


_BY_TANK_AND_SPEED = (listed("tank"), listed("speed_kmh", numeric=True))

AFTER_EVENT = Layout("{node}_after", Kind.PROBABILITY, (fixed("event", "derailment", "collision"),))
PART_HIT = Layout("part_hit", Kind.DISTRIBUTION, (fixed("impact", *IMPACTS),), _parts)
DAMAGE_BASE = Layout(
    "damage_base", Kind.PROBABILITY, (_parts,), states("release_rate", with_none=False)
)
IMPACT_SPEED = Layout("impact_speed", Kind.FACTOR, (states("overturning", with_none=False),))
SPEED_FACTOR = Layout("speed_factor", Kind.FACTOR, _BY_TANK_AND_SPEED)
INSTANTANEOUS_SHARE = Layout("instantaneous_share", Kind.PROBABILITY, _BY_TANK_AND_SPEED)
TANK_FACTOR = Layout("tank_factor", Kind.POSITIVE, (listed("tank"),))
OBSTACLE_FACTOR = Layout("obstacle_factor", Kind.FACTOR, (states("obstacle"),))
RELEASE_FACTOR = Layout(
    "release_factor", Kind.FACTOR, (substances, states("container")), fixed("mode", *MODES)
)
TANK_UPGRADES = Layout("tank_upgrades", Kind.TEXT, (substances,), book="substances")


def after_event(context: Context) -> Array:
    """Overturning or overriding, at the event's speed. Both events at once give `none`."""
    after_derailment, after_collision = context.array(AFTER_EVENT)
    derailed = context.same_class("derailment")[:, None, :] * context.none_of("collision")[:, None]
    collided = context.none_of("derailment")[:, None, None] * context.same_class("collision")
    return np.asarray(after_derailment * derailed + after_collision * collided)


def _at_impact_speed(context: Context, curve: Layout) -> Array:
    """A curve over km/h for the substance's tank, read at each speed class, linear between rows."""
    tank = context.text(TANK)
    speeds_kmh = context.array(IMPACT_SPEED)
    rows_kmh = np.array(context.labels(curve, 1), float)
    for label, speed in zip(context.labels(IMPACT_SPEED, 0), speeds_kmh, strict=True):
        if not rows_kmh[0] <= speed <= rows_kmh[-1]:
            raise InputError(
                f"found {speed:g} km/h; the sheet '{curve.name}' covers "
                f"{rows_kmh[0]:g} to {rows_kmh[-1]:g}",
                context.tables.parameters[f"{IMPACT_SPEED.name}.{label}"].place,
            )
    return np.asarray(
        np.interp(speeds_kmh, rows_kmh, context.row_for(curve, str(tank.value), tank))
    )


def _tank_factor(context: Context) -> float:
    """How many times rarer a release is from the substance's tank than from a standard one."""
    return math.prod(
        float(context.row_for(TANK_FACTOR, feature, chosen_by))
        for chosen_by in (context.text(TANK), context.text(TANK_UPGRADES))
        for feature in str(chosen_by.value).split(", ")
        if feature != NONE
    )


def damage(context: Context) -> Array:
    """Which part fails and how, after overturning or overriding. Both at once give `none`."""
    rates = context.labels(DAMAGE_BASE, -1)
    modes = [context.mode_of("release_rate", rate) for rate in rates]
    instantaneous = _at_impact_speed(context, INSTANTANEOUS_SHARE)
    by_speed = np.stack([instantaneous, 1 - instantaneous], axis=-1)[:, modes]
    by_speed *= _at_impact_speed(context, SPEED_FACTOR)[:, None]
    by_speed *= context.scalar(DAMAGE_CORRECTION) / _tank_factor(context)
    cells = np.einsum(
        "ip,pr,vr,o,cr->ivocpr",
        context.array(PART_HIT),
        context.array(DAMAGE_BASE),
        by_speed,
        context.array(OBSTACLE_FACTOR),
        context.own_rows(RELEASE_FACTOR)[:, modes],
    )
    own = context.node.variable
    columns = [own.index[f"{p}_{r}"] for p in context.labels(DAMAGE_BASE, 0) for r in rates]
    by_impact = np.zeros((*cells.shape[:4], len(own.states)))
    by_impact[..., columns] = cells.reshape(*cells.shape[:4], -1)

    overturning, overriding = map(context.variable, IMPACTS)
    speeds = context.labels(IMPACT_SPEED, 0)
    if NONE not in overturning.index or set(overturning.index) != set(overriding.index):
        raise InputError("the rule damage needs the same states for overturning and overriding")
    table = np.zeros((len(overturning.states), len(overriding.states), *by_impact.shape[2:]))
    table[[overturning.index[s] for s in speeds], overriding.index[NONE]] = by_impact[0]
    table[overturning.index[NONE], [overriding.index[s] for s in speeds]] = by_impact[1]
    return table


RULES = {
    "after_event": Rule(after_event, ("derailment", "collision"), (AFTER_EVENT,)),
    "damage": Rule(
        damage,
        (*IMPACTS, "obstacle", "container"),
        (
            PART_HIT,
            DAMAGE_BASE,
            IMPACT_SPEED,
            SPEED_FACTOR,
            INSTANTANEOUS_SHARE,
            TANK_FACTOR,
            TANK_UPGRADES,
            OBSTACLE_FACTOR,
            RELEASE_FACTOR,
        ),
        (DAMAGE_CORRECTION,),
    ),
}
