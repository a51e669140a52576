"""The files of `railrisk screen`, with the further columns that the Dutch methods read."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from bn.errors import Faults
from bn.probability import Array
from bn.reading.cells import shown
from bn.reading.files import TableSource, read_table
from bn.reading.table import Table, origin_lines
from bn.source import Source
from railrisk.dutch.accidents import CROSSINGS
from railrisk.dutch.categories import RAIL, Cargo, SubstanceMapping
from railrisk.dutch.figures import Row
from railrisk.dutch.periods import PERIOD_ENTRIES
from railrisk.dutch.railways import (
    CONTAINERS,
    CRASH_BUFFERS,
    ETCS,
    TRACK_TYPE,
    WARM_BLEVE_SHARE,
    WIDTH,
    need_traffic,
)
from railrisk.dutch.records import Entry, Records, number, parsed, read_records
from railrisk.dutch.through import LARGE_SHARE
from railrisk.input_columns import SUBSTANCE, TRACK
from railrisk.screening.tracks import (
    EVERY_TRACK,
    SPEEDS,
    SWITCHES,
    Track,
    known_or_every_track,
    read_positions,
    read_tracks,
)
from railrisk.screening.traffic import traffic_schema

SECTION_ENTRIES = (WIDTH, ETCS, TRACK_TYPE, CROSSINGS)
_SPEEDS = replace(SPEEDS, fields=(*SPEEDS.fields, *(entry.field for entry in SECTION_ENTRIES)))
_CROSSINGS = replace(SWITCHES, name="crossings")
_TRAFFIC_ENTRIES = (CONTAINERS, CRASH_BUFFERS, LARGE_SHARE, WARM_BLEVE_SHARE, *PERIOD_ENTRIES)


@dataclass(frozen=True, eq=False)
class DutchNetwork:
    """`sections` has a list for each further column, by the row of the speeds table."""

    tracks: dict[str, Track]
    sections: dict[str, list[Any]]
    crossings_m: dict[str, Array]
    traffic: Records
    flows_on: dict[str, list[int]]
    origins: list[str]


def _read_traffic(
    traffic: TableSource,
    tracks: dict[str, Track],
    mapping: SubstanceMapping,
    scheme: str,
    source: Source,
    decimal: str | None,
) -> Records:
    def cargo_of(cell: object) -> Cargo:
        name = source.catalog.substance_vocabulary.find(cell)
        if name and name not in mapping.rows:
            return Cargo(name, (), mapped=True)
        return mapping.cargo(name or cell, scheme)

    schema = traffic_schema(source)
    fields = {field.name: field for field in schema.fields}
    read = [
        parsed(
            TRACK.name,
            lambda cell: known_or_every_track(cell, tracks),
            *TRACK.aliases,
            required=True,
        ),
        parsed(SUBSTANCE.name, cargo_of, *SUBSTANCE.aliases, "category", required=True),
        *(
            replace(number(name), field=replace(fields[name], required=False))
            for name in ("wagons_per_year", "factor", "max_speed_kmh")
        ),
        *_TRAFFIC_ENTRIES,
    ]
    # The network's own columns are known, so that one file serves every method.
    names = {entry.field.name for entry in read}
    read += [
        Entry(f, lambda table: [None] * len(table)) for n, f in fields.items() if n not in names
    ]
    records = read_records(traffic, schema.name, read, decimal, max_rows=schema.max_rows)
    records.each(need_traffic)
    records.refuse_doubles([TRACK.name, SUBSTANCE.name], "give one row with their sum")
    return records


def _flows_on(rows: list[Row], tracks: dict[str, Track]) -> dict[str, list[int]]:
    own: dict[str, dict[str, int]] = {}
    for index, row in enumerate(rows):
        own.setdefault(row[TRACK.name], {})[row[SUBSTANCE.name].name] = index
    merged = {name: own.get(EVERY_TRACK, {}) | own.get(name, {}) for name in tracks}
    return {name: list(found.values()) for name, found in merged.items() if found}


def _refuse_counting_twice(network: DutchNetwork, speeds: Table) -> None:
    densities = network.sections[CROSSINGS.field.name]
    for name in network.crossings_m:
        for row in [row for row in network.tracks[name].rows.tolist() if densities[row]][:1]:
            problem = f"the crossings table also has {shown(name)}; give its crossings in one place"
            speeds.fault(row, CROSSINGS.field.name, problem)


def read_dutch_network(
    files: dict[str, TableSource],
    mapping: SubstanceMapping,
    scheme: str,
    source: Source,
    decimal: str | None,
) -> DutchNetwork:
    """`files` has speeds, switches, traffic and, if there are any, crossings."""
    faults, tables = Faults(), {}
    for schema in (_SPEEDS, SWITCHES, _CROSSINGS):
        if schema.name in files:
            with faults.catch():
                tables[schema.name] = read_table(files[schema.name], schema, decimal, faults)
    faults.raise_any()
    speeds = tables["speeds"]
    with faults.catch():
        tracks = read_tracks(speeds, tables["switches"])
        sections = {entry.field.name: entry.read(speeds) for entry in SECTION_ENTRIES}
        crossings = read_positions(tables["crossings"], tracks) if "crossings" in tables else {}
        traffic = _read_traffic(files["traffic"], tracks, mapping, scheme, source, decimal)
    faults.raise_any()
    sections["speed_kmh"] = speeds.numbers("speed_kmh").tolist()
    for entry in (CROSSINGS,) if scheme == RAIL else (WIDTH,):
        entry.mention_blanks(speeds, sections[entry.field.name])
    speeds.mention_unread(speeds.other_headers)
    origins = [*origin_lines(tables), *traffic.origins]
    flows_on = _flows_on(traffic.rows, tracks)
    network = DutchNetwork(tracks, sections, crossings, traffic, flows_on, origins)
    _refuse_counting_twice(network, speeds)
    faults.raise_any()
    return network
