"""The properties of a substance, and the numbers that turn rates into yearly frequencies."""

from __future__ import annotations

from bn.rules.context import MODES
from bn.tables.layout import Kind, Layout, Scalar, fixed, states, substances

TANK = Layout("tank", Kind.TEXT, (substances,), book="substances")
QUANTITY_TABLE = Layout("quantity_table", Kind.TEXT, (substances,), book="substances")
WAGONS_PER_TRAIN = Layout(
    "wagons_per_train", Kind.POSITIVE, (substances, states("wagon_count")), book="train"
)
IGNITION = Layout(
    "ignition",
    Kind.DISTRIBUTION,
    (substances, fixed("mode", *MODES)),
    fixed("ignition", "immediate", "delayed", "none"),
    book="scenarios",
)
LOCAL_ZONE = Scalar("local_zone_m", Kind.POSITIVE, "derailment")
TOP_SPEED = Scalar("top_speed_kmh", Kind.POSITIVE, "train")
