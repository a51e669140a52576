"""What follows a release: the scenarios (BAV 2021, §5.2.6) and the fire under other wagons."""

from __future__ import annotations

import numpy as np

from bn.catalog import NONE
from bn.errors import InputError
from bn.probability import Array
from bn.rules.context import MODES, Context, Rule
from bn.tables.layout import Kind, Layout, fixed, states, substances

FIRE_LINK = "fire_link"
POOL_FIRE = "pool_fire"

BY_MODE = Layout("{node}_by_mode", Kind.DISTRIBUTION, (substances, fixed("mode", *MODES)), states())
FIRE_SOURCE = Layout("fire_source", Kind.TEXT, (substances,), book="substances")


def by_mode(context: Context) -> Array:
    """A scenario that depends on the release's mode, whatever its volume."""
    given_mode = context.own_rows(BY_MODE)
    classes = context.variable("release_class").state_names
    table = np.zeros((len(classes), given_mode.shape[-1]))
    for row, state in enumerate(classes):
        if state != NONE:
            table[row] = given_mode[context.mode_of("release_class", state)]
    return table


def fire_link(context: Context) -> Array:
    """`yes` for any pool fire. Its parent stands in the fire source's primary network."""
    if context.node.variable.index.keys() != {"yes", "no"}:
        raise InputError(f"the rule {FIRE_LINK} needs the states yes and no")
    no_fire = context.none_of(POOL_FIRE)
    burning = {"yes": 1 - no_fire, "no": no_fire}
    return np.stack([burning[state] for state in context.node.variable.state_names], axis=-1)


RULES = {
    "by_mode": Rule(by_mode, ("release_class",), (BY_MODE,)),
    FIRE_LINK: Rule(fire_link, (), (FIRE_SOURCE,)),
}
