"""Module III, chapter 5: severe damage to tankers on inland waterways."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cache

from bn.errors import InputError
from bn.reading.cells import shown, text_of
from bn.reading.files import TableSource
from bn.reading.labels import Vocabulary, fold
from railrisk.dutch.categories import read_mapping
from railrisk.dutch.figures import Row, figures
from railrisk.dutch.records import label, need, number, parsed, share, wrong
from railrisk.dutch.result import Result
from railrisk.dutch.through import LARGE_SHARE, LENGTH, Counts, Mode, Rated, assess, read_sections

MAX_KM = 1000
_ROMAN = ("0", "I", "II", "III", "IV", "V", "VI", "VII")
EVENT = "Severe damage is at least a hole in the hull. Module III does not say how many leak."


def _cemt_class(cell: object) -> int:
    text = re.sub(r"^(CEMT|CLASS|KLASSE|[ -])+|(?<=.)[ABC]$|[.,]0$", "", text_of(cell)[:20].upper())
    for value, roman in enumerate(_ROMAN):
        if text in (roman, str(value)):
            return value
    raise InputError(f"found {shown(cell)}; expected a CEMT class from 0 to VII, such as 4 or Va")


ENTRIES = (
    number("ships_per_year", "vessels_per_year", "transports_per_year", "schepen per jaar"),
    label("fairway", "verkeersvak", "vaarweg"),
    number("km", "subkm", "from_km", unit="km", maximum=MAX_KM),
    number("to_km", unit="km", maximum=MAX_KM),
    parsed("cemt_class", _cemt_class, "cemt", "bevaarbaarheidsklasse"),
    number("damages_per_vessel_km", maximum=1e-2, positive=True),
    *(LENGTH, LARGE_SHARE, share("small_share", confusable=("small", "klein"))),
)


@cache
def _fairways() -> tuple[Vocabulary, dict[str, Row]]:
    rows = {row["name"]: row for row in figures("fairways")["fairways"]["rows"]}
    spellings = {
        name: [str(row["number"]), *row.get("spellings", ()), *_other_names(name)]
        for name, row in rows.items()
    }
    return Vocabulary("", spellings), rows


def _other_names(name: str) -> list[str]:
    waterway, mark, section = name.partition("_")
    others = figures("fairways")["fairways"]["also_called"].get(waterway, ())
    return [f"{other}{mark}{section}" for other in others]


def _kilometres(row: Row) -> range | None:
    """The numbered kilometres of the section, both ends included."""
    if row["km"] is None:
        if row["to_km"] is not None:
            need(row, "km", why="beside to_km")
        return None
    last = row["km"] if row["to_km"] is None else row["to_km"]
    for column, value in (("km", row["km"]), ("to_km", last)):
        if value % 1:
            raise wrong(column, f"found {value:g}; expected the whole number of a kilometre")
    if last < row["km"]:
        raise wrong("to_km", f"found {last:g}; expected at least {row['km']:g}")
    return range(int(row["km"]), int(last) + 1)


def _with_length(row: Row) -> Row:
    if (kilometres := _kilometres(row)) is None:
        return row
    count, length = len(kilometres), row["length_km"]
    if length is not None and (length > 1 if count == 1 else length != count):
        raise wrong("length_km", f"found {length:g}, but km and to_km name {count} km")
    return {**row, "length_km": length or float(count)}


def _listed(section: Row, kilometres: range | None) -> tuple[float, str, str]:
    exceptions: dict[int, float] = {
        int(km): rate for km, rate in section.get("kilometres", {}).items()
    }
    usual, note = float(section["rate"]), section.get("remark", "")
    met = [str(km) for km in exceptions if km in (kilometres or ())]
    if not kilometres or not met:
        if exceptions:
            note = (
                f"{section['name']} has other rates at km {', '.join(map(str, exceptions))}; give "
                "km and to_km for those. They are Table 5.6's Subkm, not the marks on the bank."
            )
        return usual, "Table 5.5", note
    rate = sum(exceptions.get(km, usual) for km in kilometres) / len(kilometres)
    tables = "Table 5.6" if len(met) == len(kilometres) else "Table 5.5, and 5.6"
    return rate, f"{tables} at km {', '.join(met)}", note


def _damage_rate(row: Row) -> tuple[str, float | None, str, str]:
    """The fairway's name, its rate, where that comes from, and a note."""
    names, sections = _fairways()
    given = row["fairway"] or ""
    name = names.find(given)
    if row["damages_per_vessel_km"] is not None:
        return name or given, row["damages_per_vessel_km"], "given", ""
    if name:
        return name, *_listed(sections[name], _kilometres(row))
    parts = [
        section
        for section in sections
        if fold(given) in (fold(n.partition("_")[0]) for n in (section, *_other_names(section)))
    ]
    if parts:
        raise wrong("fairway", f"{shown(given)} has several sections; name one: {', '.join(parts)}")
    close = names.suggest(given, 0.8) if given and not given.isdigit() else None
    hint = f" Did you mean '{close}'?" if close else ""
    if close and row["cemt_class"] is not None:
        # A listed fairway's rate may be a hundred times its class's default.
        problem = f"{shown(given)} is not in Table 5.5.{hint} If not, give its name as the section"
        raise wrong("fairway", problem)
    if row["cemt_class"] is None:
        found = f"{shown(given)} is not covered by Table 5.5" if given else "is not given"
        raise wrong(
            "fairway",
            f"{found}; name a section that `railrisk dutch tables fairways` lists, or give "
            f"damages_per_vessel_km or cemt_class.{hint}",
        )
    cemt = _ROMAN[row["cemt_class"]]
    rate = figures("fairways")["cemt"]["classes"].get(str(row["cemt_class"]))
    if rate is None:
        return given, None, f"CEMT {cemt}", f"Table 5.7 has no default for CEMT class {cemt}."
    note = f"{shown(given)} is not in Table 5.5, so its class's default is taken."
    return given, rate, f"Table 5.7, CEMT {cemt}", note if given else ""


def _rated(row: Row, category: str) -> Rated:
    need(row, "ships_per_year")
    ships = figures("module3")["waterway"]["ships"]
    name, rate, table, note = _damage_rate(row)
    ship = ships["types"].get(category)
    if ship is None:
        rate, note = None, "Table 5.1 has no inland ship for this category."
    basis = {
        "fairway": name,
        "basis": table,
        "ship_type": ship,
        "tank_m3": ships["tank_m3"].get(ship),
    }
    note = f"{note} {ships['remarks'].get(category, '')}".strip()
    return Rated(row["ships_per_year"], rate, basis, note)


WATERWAY = Mode(
    "waterway",
    "Module III, inland waterways",
    "ships_per_year",
    "damages_per_vessel_km",
    "severe_damages_per_year",
    _rated,
    ("module3", "classification", "fairways"),
)


def waterway(
    sections: TableSource | None = None,
    *,
    ships: Counts | None = None,
    mapping: TableSource | None = None,
    decimal: str | None = None,
    **columns: object,
) -> Result:
    """Module III's severe ship damages a year on inland waterways.

    >>> waterway(ships={"LF2": 900}, fairway="Waal_3", km=44, to_km=48)
    """
    joined, counts = read_mapping(mapping), {"ships": ("ships_per_year", ships)}
    records = read_sections(sections, ENTRIES, counts, joined, decimal, columns)
    return assess(WATERWAY, replace(records, rows=records.each(_with_length)), joined, [EVENT])
