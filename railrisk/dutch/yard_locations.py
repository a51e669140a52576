"""Spreading a yard's frequencies over the user's accident locations (RIVM 2021, Table 3-12)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from bn.errors import Faults, InputError
from bn.reading.cells import shown, text_of
from bn.reading.files import TableSource
from railrisk.dutch.categories import RAIL, SubstanceMapping
from railrisk.dutch.figures import Row
from railrisk.dutch.records import label, number, parsed, read_records, share
from railrisk.dutch.yard_rates import operations

EVERY = "*"
COORDINATES = ("x_m", "y_m", "to_x_m", "to_y_m")
# Wide enough for thirds that are typed as 0.333.
SUM_TOLERANCE = 2e-3
MAX_LOCATIONS = 10_000


@dataclass(frozen=True)
class Locations:
    """By operation and category, the places with their shares, which add up to 1."""

    places: dict[tuple[str, str], list[Row]]
    origins: list[str]

    def of(self, operation: str, category: str) -> list[Row] | None:
        """The rows that name the operation win, and of those the ones that name the category."""
        keys = ((o, c) for o in (operation, EVERY) for c in (category, EVERY))
        return next((self.places[key] for key in keys if key in self.places), None)


def _normalised(shares: Sequence[float | None], what: str) -> list[float]:
    given = [value for value in shares if value is not None]
    if not given:
        return [1 / len(shares)] * len(shares)
    if len(given) < len(shares):
        raise InputError(f"is blank for some of {what}; give it for all or for none")
    if abs(sum(given) - 1) > SUM_TOLERANCE:
        raise InputError(f"adds up to {sum(given):g} over {what}; expected 1")
    return [value / sum(given) for value in given]


def _side_share(rows: Sequence[Row]) -> float | None:
    given = {row["side_share"] for row in rows} - {None}
    if len(given) > 1:
        raise InputError(f"differs within the side {shown(rows[0]['side'])}")
    return given.pop() if given else None


def read_locations(
    source: TableSource, mapping: SubstanceMapping, decimal: str | None
) -> Locations:
    def operation(cell: object) -> str:
        return EVERY if text_of(cell) == EVERY else operations().get(cell)

    def category(cell: object) -> str:
        return EVERY if text_of(cell) == EVERY else mapping.cargo(cell, RAIL).category

    entries = (
        label("location", "locatie", required=True),
        parsed("operation", operation, "handeling", "scenario"),
        parsed("category", category, "stofcategorie"),
        share("share", "aandeel", confusable=("weight", "fraction")),
        label("side", "kant", "zijde"),
        share("side_share"),
        *(number(n, n.removesuffix("_m"), minimum=-1e8, unit="m") for n in COORDINATES),
    )
    records = read_records(source, "locations", entries, decimal, max_rows=MAX_LOCATIONS)
    groups: dict[tuple[str, str], dict[str | None, list[Row]]] = {}
    for index, row in enumerate(records.rows):
        row.update(index=index, key=(row["operation"] or EVERY, row["category"] or EVERY))
        groups.setdefault(row["key"], {}).setdefault(row["side"], []).append(row)
    records.refuse_doubles(["key", "location"], "give each location once for an operation")

    faults = Faults()
    places: dict[tuple[str, str], list[Row]] = {}
    for key, sides in groups.items():
        first = next(iter(sides.values()))[0]["index"]
        if None in sides and len(sides) > 1:
            place = records.place(sides[None][0]["index"], "side")
            faults.add(f"is blank, but other locations of {key[0]} have a side", place)
            continue
        with faults.catch(records.place(first, "side_share")):
            flows = _normalised([_side_share(r) for r in sides.values()], f"the sides of {key[0]}")
            for flow, (side, rows) in zip(flows, sides.items(), strict=True):
                with faults.catch(records.place(rows[0]["index"], "share")):
                    what = f"the locations of {key[0]}" + (f" on {shown(side)}" if side else "")
                    parts = _normalised([row["share"] for row in rows], what)
                    places.setdefault(key, []).extend(
                        {"location": row["location"], "share": flow * part}
                        | {name: row[name] for name in COORDINATES if row[name] is not None}
                        for row, part in zip(rows, parts, strict=True)
                    )
    faults.raise_any()
    return Locations(places, records.origins)
