"""The user's table of base frequencies for sea routes (Module III, §6.3)."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from bn.errors import Faults, InputError, Place, RailriskWarning
from bn.reading.cells import shown
from bn.reading.files import TableSource
from bn.reading.header import Schema
from bn.reading.labels import Vocabulary, fold
from railrisk.dutch.figures import Row, figures
from railrisk.dutch.records import label, need, number, read_records, wrong

INLAND_SHIPS = Vocabulary(
    "an inland ship",
    {
        "single_hull": ("enkelwandig",),
        "double_hull": ("dubbelwandig",),
        "gas_tanker": ("gastanker",),
    },
)
SEA_SEA, INLAND_INLAND, SEA_INLAND = "sea-sea", "inland-inland", "sea-inland"
_COLLISIONS = {"BV": INLAND_INLAND, "ZVBV": SEA_INLAND}
_INLAND_TYPE = re.compile(r"(?:(.*?)\s+)?(ZV-?BV|BV)\s*[-–]\s*(.+)", re.IGNORECASE)
_SEA_COLUMNS = {
    "waterline_large": "W-groot",
    "waterline_small": "W-klein",
    "bottom_large": "B-groot",
    "bottom_small": "B-klein",
}
_INLAND_COLUMNS = {"large": "groot", "small": "klein"}

SEGMENT = label("segment", required=True)
MASS_CLASS = number("mass_class", "massaklasse", minimum=1, maximum=13)
_ENTRIES = (
    label("segment"),
    label("ship_type", "scheepstype"),
    MASS_CLASS,
    label("inland_segment"),
    label("inland_ship_type"),
    *(number(n, alias, maximum=1) for n, alias in (_SEA_COLUMNS | _INLAND_COLUMNS).items()),
)

# The segment, the kind of collision, the ship type, and the mass class of a sea ship.
Key = tuple[str, str, str, int | None]


class _SideBySide(Schema):
    """The RIVM's sheet has the inland table to the right of the other, under the same headers."""

    def match(self, header: Sequence[object], place: Place, faults: Faults) -> dict[str, int]:
        renamed, seen = list(header), set()
        for column, name in enumerate(map(self.field_of, header)):
            if name in seen and name in ("segment", "ship_type"):
                renamed[column] = f"inland_{name}"
            seen.add(name)
        return super().match(renamed, place, faults)


@cache
def sea_ships() -> tuple[Vocabulary, dict[str, Row]]:
    """The ship types, and each one's kind of tanker."""
    tankers = figures("module3")["sea"]["tankers"]
    spellings = {
        name: [*others, *(other.replace(",", "") for other in others)]
        for tanker in tankers
        for name, others in tanker["types"].items()
    }
    kinds = {name: tanker for tanker in tankers for name in tanker["types"]}
    return Vocabulary("a sea ship", spellings), kinds


def whole_class(row: Row) -> int:
    if row["mass_class"] % 1:
        raise wrong("mass_class", f"found {row['mass_class']:g}; expected a whole number")
    return int(row["mass_class"])


@dataclass(frozen=True)
class BaseFrequencies:
    """By scenario, the releases for one passage of one segment."""

    rates: dict[Key, dict[str, float]]
    origins: list[str]

    def segments(self, inland: bool) -> list[str]:
        return list(dict.fromkeys(key[0] for key in self.rates if (key[1] != SEA_SEA) == inland))


def matching(name: str, segments: Sequence[str]) -> list[str]:
    """The RIVM calls one segment `1` for sea ships and `1 - Kruising` for inland ones."""

    def stem(text: str) -> str:
        return fold(re.split(r"\s[-–]\s", text)[0])

    exact = [segment for segment in segments if fold(segment) == fold(name)]
    return exact or [s for s in segments if fold(name) == stem(s) or stem(name) == fold(s)]


def read_base(source: TableSource, decimal: str | None) -> BaseFrequencies:
    records = read_records(source, "base", _ENTRIES, decimal, schema=_SideBySide)
    assert records.table is not None
    prefix = "inland_" if "inland_segment" in records.table else ""
    rates: dict[Key, dict[str, float]] = {}
    unknown: dict[str, None] = {}

    def add(key: Key, row: Row, columns: Sequence[str]) -> None:
        need(row, *columns)
        if key in rates:
            raise wrong("", f"gives {key[2]} on the segment {shown(key[0])} a second time")
        rates[key] = {name: row[name] for name in columns}

    def read(row: Row) -> None:
        at_sea = any(row[name] is not None for name in _SEA_COLUMNS)
        inland = any(row[name] is not None for name in _INLAND_COLUMNS)
        if at_sea or not inland:
            need(row, "segment", "ship_type", "mass_class")
            if ship := sea_ships()[0].find(row["ship_type"]):
                add((row["segment"], SEA_SEA, ship, whole_class(row)), row, list(_SEA_COLUMNS))
            else:
                unknown[row["ship_type"]] = None
        if inland:
            need(row, f"{prefix}segment")
            text = f"{row[f'{prefix}segment']} {row[f'{prefix}ship_type'] or ''}".strip()
            found = _INLAND_TYPE.fullmatch(text[:300])
            if not found or not found[1] or not (ship := INLAND_SHIPS.find(found[3])):
                raise wrong(
                    f"{prefix}ship_type",
                    "expected BV or ZVBV, a dash, and single_hull, double_hull or gas_tanker",
                )
            collision = _COLLISIONS[found[2].upper().replace("-", "")]
            add((found[1], collision, ship, None), row, list(_INLAND_COLUMNS))

    records.each(read)
    if unknown:
        names = ", ".join(map(shown, list(unknown)[:20]))
        text = f"{records.table.place}: not read, since Table 6.1 has no such ship: {names}"
        warnings.warn(text, RailriskWarning, stacklevel=3)
    if not rates:
        raise InputError("has no base frequency of a known ship type", records.table.place)
    return BaseFrequencies(rates, records.origins)
