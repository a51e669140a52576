"""A substance's categories: Module III's from its properties, and the rail one from its numbers."""

from __future__ import annotations

import re
from typing import Any

from bn.errors import InputError
from bn.reading.cells import shown, text_of
from bn.reading.files import TableSource
from bn.reading.labels import Vocabulary
from railrisk.dutch.figures import Row, figures, first_row, source_of, within
from railrisk.dutch.records import Entry, label, need, number, parsed, read_records, wrong, yes_no
from railrisk.dutch.result import Result, frame_of, notes_of

NOT_RELEVANT = "NR"
MAX_K = 6000
# Nothing that is carried has a lower flash point, so a lower number is in °C.
MIN_FLASH_POINT_K = {"gas": 80, "other": 150}
CRYOGENIC_BELOW_K = 150
STATES = Vocabulary(
    "a state", {"gas": ("G",), "liquid": ("L", "vloeistof"), "solid": ("S", "vast")}
)
REACTIONS = Vocabulary(
    "the gas that forms with water",
    {"toxic": ("giftig",), "flammable": ("brandbaar",), "both": (), "no": ("nee", "none")},
)
PACKINGS = Vocabulary(
    "a way to carry a gas",
    {"liquefied": (), "compressed": ("P", "samengeperst"), "refrigerated": ("L", "gekoeld")},
)
_SUFFIXES = {"compressed": "P", "refrigerated": "L"}


def _kelvin(name: str, *aliases: str) -> Entry:
    bare = name.removesuffix("_k")
    return number(name, *aliases, positive=True, maximum=MAX_K, confusable=(bare, f"{bare}_c"))


def _gevi(cell: object) -> str:
    if not re.fullmatch(
        r"X?\d{2,3}", text := text_of(cell).upper().replace(" ", "").removesuffix(".0")
    ):
        raise InputError(f"found {shown(cell)}; expected a hazard number such as 33 or X886")
    return text


def _un(cell: object) -> int:
    if not (found := re.fullmatch(r"(?:UN[ -]?)?(\d{1,4})(?:[.,]0)?", text_of(cell).upper())):
        raise InputError(f"found {shown(cell)}; expected a UN number such as 1093")
    return int(found[1])


ENTRIES = (
    label("name", "substance", "stof"),
    parsed("state", STATES.get),
    _kelvin("boiling_k", "boiling_point_k"),
    _kelvin("melting_k", "melting_point_k"),
    _kelvin("critical_k", "critical_temperature_k"),
    _kelvin("flash_point_k"),
    number("vapour_pressure_mbar", "vapor_pressure_mbar", "p20_mbar", confusable=("p20",)),
    number("lc50_ppm", positive=True, confusable=("lc50",)),
    yes_no("flammable"),
    yes_no("toxic"),
    parsed("carried", PACKINGS.get),
    number("relative_density", positive=True, maximum=25, confusable=("density",)),
    number("solubility_mol_m3", confusable=("solubility",)),
    parsed("reacts_with_water", REACTIONS.get),
    parsed("gevi", _gevi, "hazard_number", "Kemler"),
    parsed("un", _un, "un_number"),
)
_PROPERTIES = [e.field.name for e in ENTRIES if e.field.name not in ("name", "gevi", "un")]


def _check(row: Row) -> None:
    boiling, flash = row["boiling_k"], row["flash_point_k"]
    if flash is not None and flash < MIN_FLASH_POINT_K["gas" if _state(row) == "gas" else "other"]:
        raise wrong("flash_point_k", f"found {flash:g}; expected kelvin, which is °C + 273.15")
    if boiling is not None and flash is not None and flash > boiling:
        raise wrong("flash_point_k", "is above the boiling point; both must be in kelvin")
    if boiling is not None and (row["critical_k"] or MAX_K) <= boiling:
        raise wrong("critical_k", "is not above the boiling point; both must be in kelvin")
    atmosphere = figures("classification")["state"]["atmosphere_mbar"]
    if _state(row) == "gas" and (row["vapour_pressure_mbar"] or atmosphere) < 0.9 * atmosphere:
        raise wrong("vapour_pressure_mbar", "is too low for a gas; is the boiling point in kelvin?")


def _state(row: Row) -> str:
    data = figures("classification")["state"]
    boiling, pressure = row["boiling_k"], row["vapour_pressure_mbar"]
    gas = boiling < data["ambient_k"] if boiling else (pressure or 0) > data["atmosphere_mbar"]
    solid = (row["melting_k"] or 0) > data["ambient_k"]
    found = "gas" if gas else "solid" if solid else "liquid"
    if row["state"]:
        if boiling and gas != (row["state"] == "gas"):
            raise wrong("state", f"is {row['state']}, but the boiling point makes it a {found}")
        return str(row["state"])
    if not boiling and (row["critical_k"] or MAX_K) <= data["gas_up_to_critical_k"]:
        return "gas"
    if not solid and pressure is None and row["flash_point_k"] is None:
        need(row, "boiling_k", why="when there is no state")
    return found


def _table_row(table: Any, row: Row, preferred: str) -> Row | None:
    """By the preferred property, and by the boiling point only where that is missing."""
    key = preferred if row[preferred] is not None else "boiling_k"
    return None if row[key] is None else first_row(table["rows"], key, row[key])


def _toxic(table: Any, found: Row | None, row: Row, group: str) -> str:
    if row["lc50_ppm"] is None:
        return f"{group}*" if row["toxic"] else ""
    classes = [i for i, bounds in enumerate(table["lc50_ppm"]) if within(bounds, row["lc50_ppm"])]
    if not classes:
        return ""
    return str(found["toxic"][classes[0]]) if found else f"{group}*"


def _gas(row: Row) -> list[str]:
    table = figures("classification")["gas"]
    suffix = _SUFFIXES.get(row["carried"], "")
    found = table["rows"][0] if suffix else _table_row(table, row, "critical_k")
    if row["flash_point_k"] is None and row["lc50_ppm"] is None and row["toxic"] is None:
        need(row, "flammable", why="for a gas with no lc50_ppm")
    burns = row["flammable"] or row["flash_point_k"] is not None
    flammable = (found["flammable"] if found else "GF*") if burns else ""
    toxic = "GT0" if suffix and row["toxic"] else _toxic(table, found, row, "GT")
    return [c + (suffix or "P/L") if c.endswith("0") else c for c in (flammable, toxic) if c]


def _liquid(row: Row) -> list[str]:
    data = figures("classification")
    if all(row[name] is None for name in ("flammable", "toxic", "lc50_ppm", "reacts_with_water")):
        need(row, "flash_point_k", why="for a liquid with no lc50_ppm")
    flammable = "LF*" if row["flammable"] else ""
    if row["flash_point_k"] is not None:
        found = first_row(data["flammable_liquid"]["rows"], "flash_point_k", row["flash_point_k"])
        flammable = found["flammable"] if found else ""
    table = data["toxic_liquid"]
    toxic = _toxic(table, _table_row(table, row, "vapour_pressure_mbar"), row, "LT")
    return [category for category in (flammable, toxic) if category]


def _on_water(row: Row, state: str, categories: list[str], notes: list[str]) -> str:
    rules = figures("classification")["water"]
    density, pressure = row["relative_density"], row["vapour_pressure_mbar"]
    dissolves = (row["solubility_mol_m3"] or 0) > rules["dissolves_above_mol_m3"]
    if (density or 0) > rules["sinks_above_relative_density"]:
        categories = []
    elif dissolves and state == "liquid" and categories:
        if density is None or pressure is None:
            notes.append("Its solubility counts only with relative_density and a vapour pressure.")
        elif pressure < rules["dissolves_below_mbar"]:
            lower = (c if c[2] == "*" else f"{c[:2]}{int(c[2]) - 1}" for c in categories)
            categories = [category for category in lower if category[2] != "0"]
    elif density is None and categories and state == "liquid":
        notes.append("With no relative_density, it is taken not to sink.")
    if row["reacts_with_water"] not in (None, "no"):
        if state not in rules["reactions"]:
            raise wrong("reacts_with_water", "has a category only for a liquid or a solid")
        reactions = rules["reactions"][state].items()
        categories = categories + [
            c for k, c in reactions if row["reacts_with_water"] in (k, "both")
        ]
    return "/".join(categories) or NOT_RELEVANT


def _module3(row: Row, notes: list[str]) -> Row:
    _check(row)
    state, examples = _state(row), figures("classification")["examples"]
    categories = _gas(row) if state == "gas" else _liquid(row) if state == "liquid" else []
    for flag, column in (("flammable", "flash_point_k"), ("toxic", "lc50_ppm")):
        if row[flag] is False and any(c[1] == flag[0].upper() for c in categories):
            raise wrong(flag, f"is no, but by its {column} the substance is {flag}")
        if row[flag] is None and row[column] is None and state != "solid":
            notes.append(f"It is taken not to be {flag}, since nothing says so.")
    notes += filter(None, (examples["remarks"].get(c[:3]) for c in categories))
    found = [examples["substances"].get(c) for c in categories]
    names = [f"{e['name']} ({e['cas']})" if e else "none in Table 2.5" for e in found]
    return {
        "state": state,
        "category": "/".join(categories) or NOT_RELEVANT,
        "on_water": _on_water(row, state, categories, notes),
        "example": " / ".join(names) or None,
    }


def _rail(row: Row, notes: list[str]) -> Row:
    categories = figures("yards")["categories"]
    gevi, un = row["gevi"], row["un"]
    found = [name for name, c in categories.items() if un is not None and c.get("un") == un]
    if found and gevi not in (None, shared := categories[found[0]]["shares_gevi"]):
        raise wrong("gevi", f"found {gevi}, but Table 3-2 has UN {un} under {shared}")
    if not found:
        need(row, "gevi", why="for this UN number")
        patterns = {n: "|".join(c.get("gevi", ["-"])) for n, c in categories.items()}
        found = [n for n, p in patterns.items() if re.fullmatch(p.replace("?", r"\d?"), gevi)]
    if not found:
        notes.append(f"Table 3-2 has no rail category for the hazard number {gevi}.")
        return {"rail_category": "not covered", "rail_example": None}
    own = categories[found[0]]
    for name, other in categories.items():
        if un is None and other.get("shares_gevi") == gevi:
            notes.append(f"It is {name} if it is UN {other['un']}, {other['example']}.")
    notes += [own["remark"]] if "remark" in own else []
    other = own.get("other_example", {})
    boils = "boiling_k" in other and within(other["boiling_k"], row["boiling_k"] or 0)
    example = other["name"] if boils or un in other.get("un", ()) else own["example"]
    return {"rail_category": found[0], "rail_example": example}


def _classified(row: Row) -> Row:
    notes: list[str] = []
    columns = ("state", "category", "on_water", "example", "rail_category", "rail_example")
    result = {"name": row["name"] or "", **dict.fromkeys(columns)}
    by_number = row["gevi"] is not None or row["un"] is not None
    # Beside a hazard number, a boiling point alone only picks the rail category's example.
    if not by_number or any(row[name] is not None for name in _PROPERTIES if name != "boiling_k"):
        result |= _module3(row, notes)
        if (row["boiling_k"] or MAX_K) < CRYOGENIC_BELOW_K and not row["carried"]:
            notes.append(f"It boils at {row['boiling_k'] - 273.15:.0f} °C. Is boiling_k in kelvin?")
    if by_number:
        result |= _rail(row, notes)
    return result | {"note": " ".join(notes)}


def classify(
    substances: TableSource | None = None, *, decimal: str | None = None, **properties: object
) -> Result:
    """The categories of one substance, or of a table of them.

    >>> classify(boiling_k=350, flash_point_k=272, vapour_pressure_mbar=120, lc50_ppm=900)
    """
    records = read_records(substances, "substances", ENTRIES, decimal, properties)
    rows = records.each(_classified)
    by_number = any(row["rail_category"] for row in rows)
    return Result(
        "classification",
        "Substance categories",
        source_of("classification", *["yards"] * by_number),
        "",
        frame_of(rows),
        notes=notes_of(rows, "name"),
        origins=records.origins,
        summary={k: v for k, v in rows[0].items() if k != "note"} if substances is None else {},
    )
