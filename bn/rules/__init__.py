"""The named rules that fill a node's table from the workbooks' parameters. They hold no numbers."""

from bn.rules import collision, derailment, release, scenarios, substances
from bn.tables import layout

RULES = {**derailment.RULES, **collision.RULES, **release.RULES, **scenarios.RULES}
SCALARS = (
    *dict.fromkeys(scalar for rule in RULES.values() for scalar in rule.scalars),
    derailment.UPSTREAM_ZONE,
    substances.LOCAL_ZONE,
    substances.TOP_SPEED,
)
# Sheets that are read whichever rules are in use.
STANDING_LAYOUTS = (
    substances.TANK,
    substances.QUANTITY_TABLE,
    substances.WAGONS_PER_TRAIN,
    substances.IGNITION,
)
# The key columns by which a full table may differ between substances.
SELECTORS = (
    layout.substances,
    layout.listed(substances.TANK.name),
    layout.listed(substances.QUANTITY_TABLE.name),
)
