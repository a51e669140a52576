"""Escalated collision (BAV 2021, §5.2.2)."""

from __future__ import annotations

from bn.probability import Array
from bn.rules.context import Context, Rule
from bn.tables.layout import Kind, Layout, Scalar, states

COLLISION_RATE = Scalar("collision_rate", Kind.PROBABILITY, "collision", ("lambda", "λ"))
ESCALATION = Scalar("collision_escalation", Kind.PROBABILITY, "collision", ("omega", "ω"))

LAYOUT_FACTOR = Layout("layout_factor", Kind.FACTOR, (states("track_layout"),))
POSSIBLE = Layout(
    "collision_possible", Kind.PROBABILITY, (states("track_layout"),), states("collision_type")
)
SPEED_SHIFT = Layout(
    "speed_shift",
    Kind.DISTRIBUTION,
    (states("collision_type"), states("local_speed")),
    states(with_none=False),
)


def layout_rates(context: Context) -> Array:
    """Collisions per train and 100 m by track layout, before protection (Formel 1)."""
    return (
        context.array(LAYOUT_FACTOR) * context.scalar(ESCALATION) * context.scalar(COLLISION_RATE)
    )


def relative_speed(context: Context) -> Array:
    rates = layout_rates(context)[:, None] * context.array(POSSIBLE)
    return context.with_none(rates[:, :, None, None] * context.array(SPEED_SHIFT))


RULES = {
    "relative_speed": Rule(
        relative_speed,
        ("track_layout", "collision_type", "local_speed"),
        (LAYOUT_FACTOR, POSSIBLE, SPEED_SHIFT),
        (COLLISION_RATE, ESCALATION),
    ),
}
