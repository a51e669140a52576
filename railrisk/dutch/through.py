"""What Module III's rail, road and inland waterways share: from traffic to frequencies."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from bn.errors import InputError
from bn.reading.files import TableSource
from railrisk.dutch.categories import MODULE3, NO_CATEGORY, Cargo, SubstanceMapping, group_of
from railrisk.dutch.figures import COMPUTED, NOT_APPLICABLE, NOT_COVERED, Row, figures, source_of
from railrisk.dutch.periods import PERIOD_ENTRIES, period_shares
from railrisk.dutch.records import (
    Argument,
    Entry,
    Records,
    label,
    need,
    number,
    or_else,
    read_pairs,
    read_records,
    share,
    wrong,
)
from railrisk.dutch.result import Result, frame_of, notes_of, summary_of, totals_of

MAX_LENGTH_KM = 10_000
ROUNDING = 1e-9
SECTION = label("section", "traject", "route", "name", "wegvak", "baanvak")
LENGTH = number(
    "length_km",
    "lengte_km",
    unit="km",
    maximum=MAX_LENGTH_KM,
    positive=True,
    confusable=("length", "length_m", "lengte", "km"),
)
LARGE_SHARE = share("large_share", confusable=("large", "groot"))
TUNNEL = number("tunnel_m", unit="m", confusable=("tunnel", "tunnel_km"))
UNSPLIT = (
    "Module III does not say how this splits over the scenarios; give large_share to split it."
)

Counts = str | Mapping[str, object]


@dataclass(frozen=True)
class Rated:
    """What a mode says about one category in one row. With no `rate`, `note` says why."""

    count: float
    rate: float | None
    basis: Row = field(default_factory=dict)
    note: str = ""


@dataclass(frozen=True)
class Mode:
    """`name` is its part of module3.toml. `count`, `rate` and `frequency` name its columns."""

    name: str
    title: str
    count: str
    rate: str
    frequency: str
    rated: Callable[[Row, str], Rated]
    data_files: tuple[str, ...] = ("module3", "classification")

    @property
    def data(self) -> Any:
        return figures("module3")[self.name]

    def scenarios(self, category: str) -> list[Row]:
        return scenarios_for(self.data["scenarios"], category)

    @property
    def scenario_names(self) -> list[str]:
        return list(dict.fromkeys(row["scenario"] for row in self.data["scenarios"]["rows"]))


def scenarios_for(table: Mapping[str, Any], category: str) -> list[Row]:
    return [
        {key: value for key, value in row.items() if key != "groups"}
        for row in table["rows"]
        if group_of(category) in row["groups"]
    ]


def read_sections(
    table: TableSource | None,
    entries: Sequence[Entry],
    counts: Mapping[str, tuple[str, Counts | None]],
    mapping: SubstanceMapping,
    decimal: str | None,
    keywords: Mapping[str, object],
    scheme: str = MODULE3,
) -> Records:
    """`counts` has, by keyword, a column and the `CATEGORY=COUNT` pairs that replace a table."""
    pairs = {key: found for key, found in counts.items() if found[1] is not None}
    if pairs and table is not None:
        raise InputError(
            "does not go with a file; give one of the two", Argument(next(iter(pairs)))
        )
    if not pairs and table is None and "category" not in keywords:
        raise InputError("is needed when there is no file", Argument(next(iter(counts))))
    every = (SECTION, mapping.entry(scheme, required=not pairs), *entries, *PERIOD_ENTRIES)
    records = read_records(table, "sections", every, decimal, keywords)
    if pairs:
        rows: dict[Cargo, Row] = {}
        for keyword, (column, given) in pairs.items():
            found = read_pairs(
                "" if given is None else given, keyword, lambda c: mapping.cargo(c, scheme)
            )
            for cargo, count in found.items():
                rows.setdefault(cargo, {**records.rows[0], "category": cargo})[column] = count
        return replace(records, rows=list(rows.values()))
    counted = {column for column, _ in counts.values()}
    records.refuse_doubles(
        records.rows[0].keys() - counted, "give one row with their sum, or name the sections"
    )
    return records


def length_notes(records: Records) -> list[str]:
    """One blank among the lengths is an oversight, which 1 km would hide."""
    if all(row["length_km"] is None for row in records.rows):
        return ["With no length given, each section counts as 1 km."]
    records.each(lambda row: need(row, "length_km", why="since other rows have a length"))
    return []


def scenario_shares(mode: Mode, row: Row, category: str) -> dict[str, float] | None:
    """The user's split. The small scenario takes what is left, unless it is given."""
    names = [scenario["scenario"] for scenario in mode.scenarios(category)]
    given = {name: row.get(f"{name}_share") for name in mode.scenario_names}
    if given["large"] is None:
        if any(value is not None for value in given.values()):
            raise wrong("large_share", "is needed beside the other scenarios' shares")
        return None
    if (total := sum(value or 0 for value in given.values())) > 1 + ROUNDING:
        raise wrong("large_share", f"the scenarios' shares add up to {total:g}; expected at most 1")
    shares = {name: given[name] or 0.0 for name in names}
    if given.get("small") is None:
        shares["small"] = max(0.0, 1 - sum(shares.values()))
    return shares


def counted_parts(cargo: Cargo) -> Iterator[tuple[str, str | None, str]]:
    """Each category, the flammable one that it comes with, and why it is not covered, if so."""
    data = figures("module3")["categories"]
    if not cargo.categories:
        yield cargo.name, None, NO_CATEGORY
    for index, given in enumerate(cargo.categories):
        category = data["computed_as"].get(given, given)
        why = ""
        if category not in data["covered"]:
            why = "Module III gives no rule for this category (§2.1)."
        yield category, cargo.categories[0] if index else None, why


def toxic_shares(data: Mapping[str, Any], flammable: str | None) -> dict[str, float] | None:
    """By scenario, how much of a substance that also burns counts as toxic. None if unknown."""
    if flammable is None:
        return {}
    if "combination" in data:
        return dict.fromkeys(("large", "small", "warm_bleve"), data["combination"]["toxic_share"])
    ignition = data["direct_ignition"].get(flammable)
    return {name: 1 - chance for name, chance in ignition.items()} if ignition else None


def _in_tunnel(row: Row, category: str) -> tuple[str, str]:
    if (row.get("tunnel_m") or 0) <= figures("module3")["route"]["closed_tunnel_above_m"]:
        return COMPUTED, ""
    if (length_km := row["length_km"] or 1) * 1000 > row["tunnel_m"] * (1 + ROUNDING):
        raise wrong(
            "tunnel_m",
            f"is shorter than the section of {length_km:g} km; give the tunnel and the "
            "open route as two sections, each with its length_km",
        )
    if group_of(category).endswith("F"):
        return NOT_APPLICABLE, "Flammable goods add no risk beside a long closed tunnel (§2.3.3)."
    return COMPUTED, "Computed as an open route; in a tunnel, large amounts need a study (§2.3.3)."


def section_rows(mode: Mode, row: Row) -> list[Row]:
    """A row for each category that the row's cargo counts in."""
    results = []
    length_km = or_else(row["length_km"], 1.0)
    periods = period_shares(mode.data["periods"], row["day_share"], row["weekday_share"])
    for category, flammable, why in counted_parts(row["category"]):
        rated, split = mode.rated(row, category), scenario_shares(mode, row, category)
        toxic = toxic_shares(mode.data, flammable)
        if toxic is None:
            why = why or f"Module III gives no chance of ignition for {flammable}."
        result = {
            "section": row["section"] or "",
            "given_as": row["category"].name,
            "category": category,
            **rated.basis,
            "length_km": length_km,
            mode.count: rated.count,
        }
        status, note = _in_tunnel(row, category)
        if why or rated.rate is None:
            status, note = NOT_COVERED, why or rated.note
        if status == COMPUTED and rated.rate is not None:
            counts, remark = _counted(toxic or {}, split)
            events = rated.count * rated.rate * length_km
            result[mode.count] = rated.count * counts
            result |= {mode.rate: rated.rate, mode.frequency: events * counts}
            result |= {name: events * counts * part for name, part in periods.items()}
            for name, part in (split or {}).items():
                result[name] = events * part * (toxic or {}).get(name, 1)
            note = " ".join(filter(None, (rated.note, note, remark)))
        results.append(result | {"status": status, "note": note})
    return results


def _counted(toxic: Mapping[str, float], split: Mapping[str, float] | None) -> tuple[float, str]:
    """The share of the traffic that counts in the category."""
    if len(set(toxic.values())) <= 1:
        return max(toxic.values(), default=1.0), ""
    if split and (total := sum(split.values())):
        return sum(toxic[name] * part for name, part in split.items()) / total, ""
    return max(toxic.values()), "Unsplit, it counts with the lower of the two chances of ignition."


def _scenario_table(mode: Mode, frame: pd.DataFrame) -> pd.DataFrame:
    examples = figures("classification")["examples"]["substances"]
    ignition = mode.data.get("direct_ignition", {})
    rows = []
    for key, own in frame[frame["status"] == COMPUTED].groupby("category", sort=False):
        category = str(key)
        found = {scenario["scenario"]: scenario for scenario in mode.scenarios(category)}
        for name in mode.scenario_names:
            row: Row = {"category": category, "scenario": name, mode.frequency: None}
            if name not in found:
                rows.append(row | {"status": NOT_APPLICABLE})
                continue
            row["example"] = examples.get(category, {}).get("name")
            if split := own[name].notna().all():
                row[mode.frequency] = own[name].sum()
            if category in ignition:
                row["direct_ignition"] = ignition[category][name]
            rows.append(row | found[name] | {"status": COMPUTED if split else "unsplit"})
    return frame_of(rows, [mode.frequency])


def assess(
    mode: Mode, records: Records, mapping: SubstanceMapping, notes: Sequence[str] = ()
) -> Result:
    rows = [row for found in records.each(lambda row: section_rows(mode, row)) for row in found]
    periods = list(period_shares(mode.data["periods"]))
    frame = frame_of(rows, [mode.rate, mode.frequency, *periods, *mode.scenario_names])
    remarks = [*notes, *notes_of(rows), *mapping.notes(row["category"] for row in records.rows)]
    if any(row["large_share"] is None for row in records.rows):
        remarks.append(UNSPLIT)
    remarks += length_notes(records)
    if any(len(row["category"].categories) > 1 for row in records.rows):
        remarks.append("A substance that is flammable and toxic counts in both, and so in a sum.")
    return Result(
        f"module3_{mode.name}",
        mode.title,
        source_of(*mode.data_files),
        mode.frequency.replace("_per_year", " a year").replace("_", " "),
        frame,
        {
            "totals": totals_of(frame, ["category"], [mode.frequency, "day", "night"]),
            "scenarios": _scenario_table(mode, frame),
        },
        remarks,
        records.origins,
        summary_of(frame, mode.frequency),
    )
