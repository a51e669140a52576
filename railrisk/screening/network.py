"""A railway network as the user gave it: tracks and traffic, read and checked together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from bn.errors import Faults, LimitError
from bn.reading.cells import shown
from bn.reading.files import TableSource, read_table
from bn.reading.header import Schema
from bn.reading.table import Table
from bn.source import Source
from railrisk.screening.cells import DIRECTIONS, TRACK_INPUTS, cell_count
from railrisk.screening.tracks import SPEEDS, SWITCHES, Track, read_tracks
from railrisk.screening.traffic import Flow, flows_by_track, read_traffic, traffic_schema

NETWORK_TABLES = ("speeds", "switches", "traffic")
MAX_RESULT_ROWS = 30_000_000


@dataclass(frozen=True, eq=False)
class Network:
    """`flows_on` has the indexes of the flows on each track with traffic. `tables` are as read."""

    tracks: Mapping[str, Track]
    flows: list[Flow]
    flows_on: Mapping[str, list[int]]
    tables: Mapping[str, Table]

    @cached_property
    def row_count(self) -> int:
        """A row for each cell, direction and substance."""
        cells = sum(cell_count(self.tracks[name]) * len(on) for name, on in self.flows_on.items())
        return cells * len(DIRECTIONS)


def read_network(
    speeds: TableSource,
    switches: TableSource,
    traffic: TableSource,
    source: Source,
    decimal: str | None = None,
    max_rows: int = MAX_RESULT_ROWS,
) -> Network:
    """Raises one error with the faults of all three tables."""
    faults = Faults()
    tables = {}
    for given, schema in (
        (speeds, SPEEDS),
        (switches, SWITCHES),
        (traffic, traffic_schema(source)),
    ):
        with faults.catch():
            tables[schema.name] = read_table(given, schema, decimal, faults)
    faults.raise_any()
    with faults.catch():
        tracks = read_tracks(tables["speeds"], tables["switches"])
        flows = read_traffic(tables["traffic"], tracks, source)
    faults.raise_any()
    for name in ("speeds", "switches"):
        _mention_traffic_columns(tables[name], tables["traffic"].schema)
    network = Network(tracks, flows, flows_by_track(flows, tracks, source.substances), tables)
    if network.row_count > max_rows:
        raise LimitError(
            f"the result would have {network.row_count:,} rows, and the limit is "
            f"{max_rows:,}; screen the network in parts",
            tables["speeds"].place,
        )
    return network


def _mention_traffic_columns(table: Table, traffic: Schema) -> None:
    """Train protection, say, belongs to the line, so an engineer may put it beside the speeds."""
    optional = {field.name for field in traffic.fields if not field.required}
    for header in table.other_headers:
        if (name := traffic.field_of(header)) in optional:
            how = "the track gives it" if name in TRACK_INPUTS else "it belongs in the traffic"
            table.mention(f"not read: the column {shown(header)}; {how}")
