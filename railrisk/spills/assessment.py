"""The verdict on one spill, before and after its clean-up."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from railrisk.dutch.figures import Row, figures, source_of
from railrisk.dutch.records import Entry, need, not_both, number, parsed, read_records, wrong
from railrisk.spills.framework import (
    DISSOLVED,
    FLOATING,
    KINDS,
    VERDICTS,
    msi_of,
    verdict_of,
    water_entries,
    water_notes,
    weight_factor,
)

MAX_VOLUME_M3 = 1e15
MIN_DENSITY_KG_M3 = 100  # a lower number is in kg/l
HOURS_PER_DAY = 24
UNIT = "frequency per year, volumes in m³"
CLEANUP_ENTRIES = (
    number(
        "cleanup_m3_per_h",
        "opruimcapaciteit",
        confusable=("cleanup", "capacity", "OC"),
    ),
    number("cleanup_hours", maximum=1e6, confusable=("cleanup_time", "opruimtijd", "OT")),
    number("cleanup_days", maximum=1e5),
)


def spill_entries() -> list[Entry]:
    return [
        parsed("kind", KINDS.get, "soort", required=True),
        number("volume_m3", "volume", "uitstroomvolume", unit="m3", maximum=MAX_VOLUME_M3),
        number("frequency", "frequency_per_year", "frequentie", "kans", maximum=1e6, required=True),
        *water_entries(),
        number("mass_kg", maximum=MAX_VOLUME_M3, confusable=("mass", "mass_t")),
        number("density_kg_m3", minimum=MIN_DENSITY_KG_M3, confusable=("density",)),
        number("effect_length_m", unit="m"),
        *CLEANUP_ENTRIES,
        *(number(name, maximum=1e4) for name in figures("spills")["response"]["hours"]),
    ]


def _only_for(kind: str, row: Row, *columns: str) -> None:
    for column in columns:
        if row["kind"] != kind and row.get(column) is not None:
            raise wrong(column, f"goes only with a {kind} spill")


def _volume_m3(row: Row) -> float:
    _only_for(FLOATING, row, "mass_kg")
    _only_for(DISSOLVED, row, "effect_length_m")
    not_both(row, "volume_m3", "mass_kg")
    not_both(row, "volume_m3", "effect_length_m")
    limit = figures("spills")["floating"]["density_below_kg_m3"]
    if row["kind"] == FLOATING and (row["density_kg_m3"] or 0) >= limit:
        raise wrong("density_kg_m3", f"is not below {limit}, so the substance does not float")
    if row["mass_kg"] is not None:
        need(row, "density_kg_m3", why="beside mass_kg")
        return float(row["mass_kg"] / row["density_kg_m3"])
    if row["effect_length_m"] is not None:
        need(row, "width_m", "depth_m", why="beside effect_length_m")
        return float(row["effect_length_m"] * row["width_m"] * row["depth_m"])
    need(row, "volume_m3")
    return float(row["volume_m3"])


def _cleanup_m3(row: Row) -> float:
    _only_for(FLOATING, row, *(entry.field.name for entry in CLEANUP_ENTRIES))
    not_both(row, "cleanup_hours", "cleanup_days")
    hours = row["cleanup_hours"]
    if row["cleanup_days"] is not None:
        hours = row["cleanup_days"] * HOURS_PER_DAY
    if hours is None:
        if row["cleanup_m3_per_h"]:
            need(row, "cleanup_days", why="beside cleanup_m3_per_h, unless cleanup_hours is")
        return 0.0
    need(row, "cleanup_m3_per_h", why="beside a clean-up time")
    return float(row["cleanup_m3_per_h"] * hours)


def _response(row: Row) -> tuple[str | None, list[str]]:
    """Whether the times that are given meet the state of the art."""
    limits = figures("spills")["response"]["hours"]
    _only_for(FLOATING, row, *limits)
    given = {name: row[name] for name in limits if row.get(name) is not None}
    late = [f"{n} is over {limits[n][1]:g} h" for n, hours in given.items() if hours > limits[n][1]]
    if late:
        return "not met", [f"The response is not state of the art: {', '.join(late)}."]
    if not given:
        return None, []
    notes = [f"The response is judged without {name}." for name in limits if name not in given]
    quick = all(hours <= limits[name][0] for name, hours in given.items())
    return "met" if quick else "met within the margin for distance", notes


def judge(row: Row, volume_m3: float, frequency: float) -> Row:
    """`row` has the kind, the water and the clean-up."""
    kind, weight = row["kind"], weight_factor(row["kind"], row)
    cleaned = min(volume_m3, _cleanup_m3(row))
    msi, before = (msi_of(kind, v, weight) for v in (volume_m3 - cleaned, volume_m3))
    capacity = row["cleanup_m3_per_h"]
    return {
        "kind": kind,
        "water": row["water"],
        "width_m": row["width_m"],
        "depth_m": row["depth_m"],
        "frequency": frequency,
        "volume_m3": volume_m3,
        "cleaned_m3": cleaned,
        "remaining_m3": volume_m3 - cleaned,
        "weight_factor": weight,
        "msi": msi,
        "verdict": verdict_of(msi, frequency),
        "msi_before_cleanup": before,
        "verdict_before_cleanup": verdict_of(before, frequency),
        "days_to_clean_all": volume_m3 / capacity / HOURS_PER_DAY
        if (capacity or 0) > 1e-9
        else None,
    }


def assess(row: Row) -> tuple[Row, list[str]]:
    result = judge(row, _volume_m3(row), row["frequency"])
    response, notes = _response(row)
    if result["cleaned_m3"]:
        whole = not result["remaining_m3"]
        notes.append(
            f"The analysis must describe the clean-up{'' if whole else ', and that of the rest'}."
        )
    return result | {"response": response}, [*water_notes(row["water"]), *notes]


def conclusion(verdict: str, results: Iterable[Row]) -> str:
    """The state of the art is the framework's first step, whatever the verdict (§3.1)."""
    if any(result["response"] == "not met" for result in results):
        return f"First bring the response up to the state of the art. Then: {VERDICTS[verdict]}"
    return VERDICTS[verdict]


def spill(
    kind: str | None,
    volume_m3: float | str | None = None,
    frequency: float | str | None = None,
    water: str | None = None,
    **columns: object,
) -> dict[str, Any]:
    """The `weight_factor`, `msi` and `verdict` of a spill to water.

    For a dissolved substance, `volume_m3` is the volume of water that is affected.

    >>> spill("floating", 15_000, 1e-6, "river", width_m=300)["verdict"]
    """
    given = {"kind": kind, "volume_m3": volume_m3, "frequency": frequency, "water": water}
    records = read_records(None, "spill", spill_entries(), keywords=given | columns)
    ((result, notes),) = records.each(assess)
    about = {"method": "spill", "source": source_of("spills"), "unit": UNIT}
    if result["kind"] == DISSOLVED:
        notes.append("The volume is that of the affected water, not of the substance.")
    return {**about, **result, "notes": [conclusion(result["verdict"], [result]), *notes]}
