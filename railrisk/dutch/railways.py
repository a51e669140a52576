"""Module III, chapter 3: large accidents on through track."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from bn.reading.files import TableSource
from bn.reading.labels import Vocabulary
from bn.reading.numbers import looks_numeric
from bn.reading.table import Table
from railrisk.dutch.categories import group_of, read_mapping
from railrisk.dutch.figures import Row, figures
from railrisk.dutch.records import YES_NO, Entry, need, number, parsed, share, wrong, yes_no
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

MAX_WIDTH_M = 2000
TRACK_TYPES = Vocabulary("a track type", {name: (f"type {name}",) for name in "ABC"})
EVENT = (
    "A large accident is a whole tank lost at once, a large continuous outflow, or a warm BLEVE. "
    "It is not the network's release, which counts small leaks too."
)


def _crash_buffers() -> Entry:
    as_share = share("crash_buffers", "crashbuffers", confusable=("buffers",))

    def read(table: Table) -> list[float | None]:
        column = table.column("crash_buffers")
        cells = [
            float(word == "yes") if not looks_numeric(c) and (word := YES_NO.find(c)) else c
            for c in column.cells
        ]
        numeric = replace(table, column_at=lambda _: replace(column, values=cells))
        return as_share.read(numeric) if "crash_buffers" in table else [None] * len(table)

    return Entry(as_share.field, read)


WAGONS = number("wagons_per_year", "wagens per jaar", "kwe", confusable=("wagons", "wagens"))
CONTAINERS = number("containers_per_year", "tankcontainers per jaar", confusable=("containers",))
CRASH_BUFFERS = _crash_buffers()
WARM_BLEVE_SHARE = share("warm_bleve_share", confusable=("warm_bleve", "bleve_share"))
TRACK_TYPE = parsed("track_type", TRACK_TYPES.get, "spoortype")
NEAR_SWITCH = yes_no("near_switch", "wissel", confusable=("switch", "switches", "wissels"))
WIDTH = replace(
    number("width_m", "breedte_m", "width", "breedte", "Breite", unit="m", maximum=MAX_WIDTH_M),
    blank="a narrow bundle",
)
ETCS = yes_no("etcs", "ERTMS")


def rail_figures() -> Any:
    return figures("module3")["rail"]


def track_type_of(near_switch: bool, width_m: float | None) -> str:
    if not near_switch:
        return "A"
    return "C" if (width_m or 0) > rail_figures()["track_types"]["complex_above_width_m"] else "B"


def wagon_equivalents(category: str, wagons: float | None, containers: float | None) -> float:
    per_wagon = rail_figures()["containers"]["per_wagon"].get(group_of(category))
    return (wagons or 0.0) + ((containers or 0) / per_wagon if per_wagon else 0)


def large_accident_rate(category: str, track_type: str, etcs: bool, buffered: float) -> float:
    """Per wagon-km. `buffered` is the share of the wagons that have crash buffers."""
    measures, group = rail_figures()["measures"], group_of(category)
    rate: float = rail_figures()["large_accidents"][group][track_type]
    if etcs:
        rate *= measures["etcs"]
    if group in measures["crash_buffer_groups"]:
        rate *= 1 - buffered * (1 - measures["crash_buffers"])
    return rate


def buffer_note(category: str, buffered: float | None) -> str:
    covered = group_of(category) in rail_figures()["measures"]["crash_buffer_groups"]
    return (
        "Crash buffers give this category no factor (§3.3.1)." if buffered and not covered else ""
    )


def traffic_counts(
    wagons: Counts | None, containers: Counts | None
) -> dict[str, tuple[str, Counts | None]]:
    """The two keywords, each with the column that it stands for."""
    return {
        "wagons": (WAGONS.field.name, wagons),
        "containers": (CONTAINERS.field.name, containers),
    }


def need_traffic(row: Row) -> None:
    if row["containers_per_year"] is None:
        need(row, "wagons_per_year")


def _rated(row: Row, category: str) -> Rated:
    need_traffic(row)
    track_type = row["track_type"]
    if track_type is None:
        need(row, "near_switch", why="when there is no track_type")
        track_type = track_type_of(row["near_switch"], row["width_m"])
    elif track_type == "A" and row["near_switch"]:
        raise wrong("track_type", "A is track with no switch near it, but near_switch is yes")
    count = wagon_equivalents(category, row["wagons_per_year"], row["containers_per_year"])
    etcs, buffered = bool(row["etcs"]), row["crash_buffers"] or 0.0
    basis = {"track_type": track_type, "etcs": etcs, "crash_buffers": buffered}
    if group_of(category) not in rail_figures()["large_accidents"]:
        return Rated(count, None, basis)
    rate = large_accident_rate(category, track_type, etcs, buffered)
    return Rated(count, rate, basis, buffer_note(category, buffered))


RAIL = Mode(
    "rail",
    "Module III, rail",
    "wagon_equivalents_per_year",
    "large_accidents_per_wagon_km",
    "large_accidents_per_year",
    _rated,
)
ENTRIES = (
    *(WAGONS, CONTAINERS, LENGTH, TRACK_TYPE, NEAR_SWITCH, WIDTH, ETCS, CRASH_BUFFERS),
    *(TUNNEL, LARGE_SHARE, WARM_BLEVE_SHARE),
)


def rail(
    sections: TableSource | None = None,
    *,
    wagons: Counts | None = None,
    containers: Counts | None = None,
    mapping: TableSource | None = None,
    decimal: str | None = None,
    **columns: object,
) -> Result:
    """Module III's large accidents a year on through track.

    >>> rail(wagons={"GF3": 1000}, track_type="B", length_km=2, etcs=True)
    """
    joined = read_mapping(mapping)
    counts = traffic_counts(wagons, containers)
    return assess(RAIL, read_sections(sections, ENTRIES, counts, joined, decimal, columns), joined)
