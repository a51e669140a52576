"""Module III, chapter 4: large accidents on roads."""

from __future__ import annotations

from bn.reading.files import TableSource
from bn.reading.labels import Vocabulary
from railrisk.dutch.categories import group_of, read_mapping
from railrisk.dutch.figures import Row, figures
from railrisk.dutch.records import need, number, parsed
from railrisk.dutch.result import Result
from railrisk.dutch.through import (
    LARGE_SHARE,
    LENGTH,
    TUNNEL,
    Counts,
    Mode,
    Rated,
    assess,
    read_sections,
)

ROAD_TYPES = Vocabulary(
    "a road type that Module III covers",
    {
        "motorway": ("autosnelweg", "snelweg", "highway", "Autobahn"),
        "rural": ("weg buiten de bebouwde kom", "buiten de bebouwde kom", "buiten bebouwde kom"),
        "urban": ("weg binnen de bebouwde kom", "binnen de bebouwde kom", "binnen bebouwde kom"),
    },
)
TANK_TYPES = Vocabulary("a tank type", {"pressure": ("druk",), "atmospheric": ("atmosferisch",)})
ENTRIES = (
    number("vehicles_per_year", "transports_per_year", "transporten per jaar"),
    parsed("road_type", ROAD_TYPES.get, "wegtype", required=True),
    parsed("tank_type", TANK_TYPES.get, "tanktype", confusable=("tank",)),
    *(LENGTH, TUNNEL, LARGE_SHARE),
)


def _rated(row: Row, category: str) -> Rated:
    need(row, "vehicles_per_year")
    table = figures("module3")["road"]["large_accidents"]
    tank = row["tank_type"] or table["tank_types"].get(group_of(category))
    basis = {"road_type": row["road_type"], "tank_type": tank}
    return Rated(row["vehicles_per_year"], table[row["road_type"]].get(tank), basis)


ROAD = Mode(
    "road",
    "Module III, road",
    "vehicles_per_year",
    "large_accidents_per_vehicle_km",
    "large_accidents_per_year",
    _rated,
)


def road(
    sections: TableSource | None = None,
    *,
    vehicles: Counts | None = None,
    mapping: TableSource | None = None,
    decimal: str | None = None,
    **columns: object,
) -> Result:
    """Module III's large accidents a year on roads.

    >>> road(vehicles={"LF2": 5000}, road_type="motorway", length_km=2)
    """
    joined, counts = read_mapping(mapping), {"vehicles": ("vehicles_per_year", vehicles)}
    return assess(ROAD, read_sections(sections, ENTRIES, counts, joined, decimal, columns), joined)
