"""RBM II's accident frequency on through track, as the Twello study (2010) gives it in §3.1."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from bn.reading.files import TableSource
from railrisk.dutch.categories import NO_CATEGORY, RAIL, SubstanceMapping, read_mapping
from railrisk.dutch.figures import COMPUTED, NOT_COVERED, Row, figures, source_of
from railrisk.dutch.periods import period_shares
from railrisk.dutch.railways import CONTAINERS, NEAR_SWITCH, WAGONS, need_traffic, traffic_counts
from railrisk.dutch.records import Records, number, or_else, read_records
from railrisk.dutch.result import Result, frame_of, notes_of, summary_of, totals_of
from railrisk.dutch.through import LENGTH, Counts, length_notes, read_sections

TITLE = "RBM II, rail"
RATE, FREQUENCY = "accidents_per_wagon_km", "accidents_per_year"
EVENT = "This is an accident frequency, not a release frequency: most accidents release nothing."
MAX_CROSSINGS_PER_KM = 100
CROSSINGS = replace(
    number(
        "crossings_per_km",
        "overwegen per km",
        maximum=MAX_CROSSINGS_PER_KM,
        confusable=("crossings", "level_crossings", "overwegen"),
    ),
    blank="0",
)
_SPEED = number(
    "speed_kmh", "speed", "snelheid", unit="km/h", positive=True, maximum=600, required=True
)
_TRACK_ENTRIES = (_SPEED, replace(NEAR_SWITCH, blank="no"), CROSSINGS)


def is_high_speed(speed_kmh: Any) -> Any:
    return speed_kmh > figures("rbm2")["accidents"]["high_speed_above_kmh"]


def accident_rate(high_speed: bool, near_switch: bool, crossings_per_km: float) -> float:
    """Accidents per wagon-km. The supplements do not depend on the speed."""
    data = figures("rbm2")["accidents"]
    open_track = data["base"] * data["speed_factors"]["high" if high_speed else "low"]
    return float(open_track + near_switch * data["switches"] + crossings_per_km * data["crossing"])


def track_columns(high_speed: bool, near_switch: bool | None, crossings: float | None) -> Row:
    return {
        "speed_class": "high" if high_speed else "low",
        "near_switch": bool(near_switch),
        "crossings_per_km": crossings or 0.0,
        RATE: accident_rate(high_speed, bool(near_switch), crossings or 0),
    }


def rail_equivalents(category: str, wagons: float | None, containers: float | None) -> float:
    found = figures("yards")["categories"].get(category)
    return (wagons or 0.0) + ((containers or 0) / found["containers_per_wagon"] if found else 0)


def _track(row: Row) -> Row:
    high = row["high_speed"] if "high_speed" in row else is_high_speed(row["speed_kmh"])
    return track_columns(high, row["near_switch"], row["crossings_per_km"])


def _section(row: Row) -> Row:
    need_traffic(row)
    cargo, length_km = row["category"], or_else(row["length_km"], 1.0)
    wagons = rail_equivalents(cargo.category, row["wagons_per_year"], row["containers_per_year"])
    result = {
        "section": row["section"] or "",
        "given_as": cargo.name,
        "category": cargo.category,
        "length_km": length_km,
        "wagon_equivalents_per_year": wagons,
        **_track(row),
    }
    if not cargo.categories:
        return result | {RATE: None, "status": NOT_COVERED, "note": NO_CATEGORY}
    events = result[RATE] * wagons * length_km
    periods = period_shares(figures("rbm2")["periods"], row["day_share"], row["weekday_share"])
    result |= {FREQUENCY: events, **{name: events * part for name, part in periods.items()}}
    return result | {"status": COMPUTED, "note": ""}


def assess_accidents(records: Records, mapping: SubstanceMapping) -> Result:
    rows = records.each(_section)
    frame = frame_of(rows, [RATE, FREQUENCY, *period_shares(figures("rbm2")["periods"])])
    notes = [EVENT, *notes_of(rows), *mapping.notes(row["category"] for row in records.rows)]
    notes += length_notes(records)
    return Result(
        "rbm2",
        TITLE,
        source_of("rbm2"),
        "accidents a year",
        frame,
        {"totals": totals_of(frame, ["category"], [FREQUENCY, "day", "night"])},
        notes,
        records.origins,
        summary_of(frame, FREQUENCY),
    )


def rbm2(
    sections: TableSource | None = None,
    *,
    wagons: Counts | None = None,
    containers: Counts | None = None,
    mapping: TableSource | None = None,
    decimal: str | None = None,
    **columns: object,
) -> Result:
    """RBM II's accidents a year; with no traffic, its accidents per wagon-km.

    >>> rbm2(speed_kmh=130, crossings_per_km=1).summary["accidents_per_wagon_km"]
    """
    on_track = {entry.field.name for entry in _TRACK_ENTRIES}
    if sections is None and wagons is None and containers is None and on_track >= set(columns):
        track = _track(read_records(None, "track", _TRACK_ENTRIES, keywords=columns).rows[0])
        source, unit = source_of("rbm2"), "accidents per wagon-km"
        return Result("rbm2", TITLE, source, unit, frame_of([track]), notes=[EVENT], summary=track)
    joined, entries = read_mapping(mapping), (WAGONS, CONTAINERS, LENGTH, *_TRACK_ENTRIES)
    counts = traffic_counts(wagons, containers)
    records = read_sections(sections, entries, counts, joined, decimal, columns, RAIL)
    return assess_accidents(records, joined)
