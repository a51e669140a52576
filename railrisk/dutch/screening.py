"""Module III or RBM II along the tracks of `railrisk screen`.

No column of a result is named like a result of the network, so neither can pass for the other.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bn.errors import InputError
from bn.points import Indexes
from bn.probability import Array
from bn.reading.files import TableSource
from bn.source import Source
from railrisk.dutch.basisnet_routes import method_of
from railrisk.dutch.categories import read_mapping
from railrisk.dutch.figures import COMPUTED, Row, source_of
from railrisk.dutch.network_files import DutchNetwork, read_dutch_network
from railrisk.dutch.pieces import Pieces, stretches
from railrisk.dutch.records import Argument
from railrisk.dutch.result import Result, notes_of, summary_of, totals_of
from railrisk.dutch.track_methods import COUNT, TIES, TrackMethod, track_method
from railrisk.point import source_or_shipped
from railrisk.screening.cells import cell_count
from railrisk.screening.hot_spots import worst_kilometres
from railrisk.screening.result import WORST_KILOMETRES

MAX_RESULT_ROWS = 10_000_000
WAGON_KM = "wagon_km_per_year"


@dataclass(eq=False)
class _States:
    """The distinct ways in which the method sees track, numbered as they are met."""

    method: TrackMethod
    network: DutchNetwork
    rows: list[Row] = field(default_factory=list)
    _numbers: dict[tuple[Any, ...], int] = field(default_factory=dict)

    def pieces(self, name: str) -> Pieces:
        crossings_m = self.network.crossings_m.get(name, np.empty(0))
        found = stretches(self.network.tracks[name], crossings_m, self.method.reach_m)
        places = np.column_stack([found.sections, found.near_switch, found.crossings])
        first = np.append(True, np.diff(places, axis=0).any(axis=1))
        numbers = np.array([self._number(*place) for place in places[first].tolist()])
        return found.joined(numbers[first.cumsum() - 1])

    def _number(self, section: int, near_switch: int, crossings: int) -> int:
        place = {name: values[section] for name, values in self.network.sections.items()}
        state = self.method.state(place | {"near_switch": near_switch, "crossings": crossings})
        number = self._numbers.setdefault(tuple(state.values()), len(self.rows))
        if number == len(self.rows):
            self.rows.append(state)
        return number


def _taken(rows: list[Row], name: str, indexes: Indexes) -> Any:
    values = [row[name] for row in rows]
    if isinstance(values[0], str):
        return pd.Categorical(values, categories=list(dict.fromkeys(values))).take(indexes)
    return np.array(values)[indexes]


def _rows(
    method: TrackMethod,
    tracks: dict[str, Pieces],
    states: list[Row],
    parts: list[Row],
    parts_on: dict[str, list[int]],
) -> pd.DataFrame:
    """A row for each piece and part, by track and position."""
    counts = [len(parts_on[name]) for name in tracks]

    def by_piece(values: Iterator[Any]) -> Any:
        return np.concatenate([np.repeat(v, n) for v, n in zip(values, counts, strict=True)])

    every = tracks.values()
    state = by_piece(p.states for p in every)
    part = np.concatenate([np.tile(parts_on[n], len(p.states)) for n, p in tracks.items()])
    pairs, inverse = np.unique(state * len(parts) + part, return_inverse=True)
    rates: Array = np.array(
        [
            method.rate_of(states[s], parts[p]) if parts[p]["status"] == COMPUTED else np.nan
            for s, p in (divmod(pair, len(parts)) for pair in pairs.tolist())
        ]
    )[inverse]
    track = by_piece(np.full(len(p.states), index) for index, p in enumerate(every))
    columns = {
        "track": pd.Categorical.from_codes(track, pd.Index(list(tracks))),
        "position_m": by_piece(p.cell_centres_m[p.cells] for p in every),
        "from_m": by_piece(p.edges_m[:-1] for p in every),
        "to_m": by_piece(p.edges_m[1:] for p in every),
        "length_m": by_piece(p.length_m for p in every),
        **{name: _taken(parts, name, part) for name in ("substance", "category")},
        **{name: _taken(states, name, state) for name in states[0] if name != method.rate},
        COUNT: _taken(parts, COUNT, part),
        method.rate: rates,
    }
    events = columns[method.frequency] = rates * columns[COUNT] * columns["length_m"] / 1000
    for name in dict.fromkeys(name for found in parts for name in found["shares"]):
        columns[name] = events * np.array([p["shares"].get(name, np.nan) for p in parts])[part]
    columns["status"] = _taken(parts, "status", part)
    return pd.DataFrame(columns, copy=False)


def _tables(
    method: TrackMethod, rows: pd.DataFrame, tracks: dict[str, Pieces], states: list[Row]
) -> dict[str, pd.DataFrame]:
    frequency = method.frequency
    counted = rows.assign(**{WAGON_KM: rows[COUNT] * rows["length_m"] / 1000})
    totals = totals_of(counted, ["substance", "category"], [WAGON_KM, frequency, "day", "night"])
    totals.insert(3, method.rate, totals[frequency] / totals[WAGON_KM].where(totals[WAGON_KM] > 0))

    lengths = np.zeros(len(states))
    by_cell, events, start = [], rows[frequency].fillna(0).to_numpy(), 0
    sizes = np.bincount(rows["track"].cat.codes).tolist()
    for pieces, size in zip(tracks.values(), sizes, strict=True):
        np.add.at(lengths, pieces.states, pieces.length_m / 1000)
        own = events[start : (start := start + size)].reshape(len(pieces.states), -1)
        by_cell.append(np.bincount(pieces.cells, own.sum(axis=1)).astype(float))
    kinds = pd.DataFrame(states).assign(length_km=lengths)

    names, worst = list(tracks), []
    for total, index, cells in itertools.islice(worst_kilometres(by_cell), WORST_KILOMETRES):
        edges = tracks[names[index]].cell_edges_m[cells.start : cells.stop + 1]
        worst.append((names[index], edges[0], edges[-1], total))
    by_track = totals_of(rows, ["track"], [frequency])
    by_track.insert(1, "length_m", [np.ptp(pieces.edges_m) for pieces in tracks.values()])
    return {
        "totals": totals,
        "kinds_of_track": kinds.sort_values(list(states[0]), ignore_index=True),
        "worst_kilometres": pd.DataFrame(worst, columns=["track", "from_m", "to_m", frequency]),
        "tracks": by_track.sort_values(frequency, ascending=False, ignore_index=True),
    }


def _notes(method: TrackMethod, network: DutchNetwork) -> Iterator[str]:
    def given(column: str) -> bool:
        return any(value is not None for value in network.sections[column])

    flows, table = network.traffic.rows, network.traffic.table
    if method.name == "module3":
        if not given("width_m") and not given("track_type"):
            yield "The speeds table gives no width_m, so no track is of type C."
        if any(flow["large_share"] is None for flow in flows):
            yield "With no large_share in the traffic, large accidents stay unsplit."
    else:
        if not given("crossings_per_km") and not network.crossings_m:
            yield "No level crossings are given, so none is counted."
        if any(flow["max_speed_kmh"] for flow in flows):
            yield "RBM II goes by the line speed; max_speed_kmh is not used."
        if any(flow["crash_buffers"] for flow in flows) or any(network.sections["etcs"]):
            yield "RBM II has no factor for ETCS or crash buffers."
    if any(flow["factor"] not in (None, 1) for flow in flows):
        yield "The traffic's factor belongs to the network, and is not applied."
    if table and "container" in table:
        yield "A wagon that carries tank containers counts as one; see containers_per_year."
    yield TIES
    yield f"Switches past a track's end are unknown, also within {method.reach_m:g} m of it."
    if idle := len(network.tracks) - len(network.flows_on):
        yield f"Tracks with no traffic, and so no result: {idle:,}."


def screen(
    speeds: TableSource,
    switches: TableSource,
    traffic: TableSource,
    *,
    method: str = "module3",
    crossings: TableSource | None = None,
    mapping: TableSource | None = None,
    model: Source | None = None,
    decimal: str | None = None,
) -> Result:
    """Module III's large accidents, or RBM II's accidents, a year along each track.

    Of `model`, only the names of its substances are used.
    """
    chosen, source = track_method(method_of(method)), source_or_shipped(model)
    files = {"speeds": speeds, "switches": switches, "traffic": traffic}
    if crossings is not None:
        if chosen.name != "rbm2":
            raise InputError("goes only with the method rbm2", Argument("crossings"))
        files["crossings"] = crossings
    joined = read_mapping(mapping, source.catalog.substance_vocabulary.find)
    network = read_dutch_network(files, joined, chosen.scheme, source, decimal)

    def parts_of(flow: Row) -> list[Row]:
        return [part | {"substance": flow["substance"].name} for part in chosen.parts(flow)]

    by_flow = network.traffic.each(parts_of)
    starts = [0, *itertools.accumulate(map(len, by_flow))]
    parts = [part for found in by_flow for part in found]
    parts_on = {
        name: [index for flow in flows for index in range(starts[flow], starts[flow + 1])]
        for name, flows in network.flows_on.items()
    }
    size = sum(cell_count(network.tracks[name]) * len(on) for name, on in parts_on.items())
    if size > MAX_RESULT_ROWS:
        raise InputError(
            f"the result would have over {size:,} rows, and the limit is {MAX_RESULT_ROWS:,}; "
            "screen the network in parts"
        )
    states = _States(chosen, network)
    tracks = {name: states.pieces(name) for name in parts_on}
    rows = _rows(chosen, tracks, states.rows, parts, parts_on)
    cargoes = (flow["substance"] for flow in network.traffic.rows)
    length_km = sum(network.tracks[name].length_m for name in tracks) / 1000
    return Result(
        chosen.name,
        chosen.title,
        source_of(chosen.name),
        chosen.frequency.replace("_per_year", " a year").replace("_", " "),
        rows,
        _tables(chosen, rows, tracks, states.rows),
        [
            chosen.event,
            *notes_of(parts, "substance"),
            *joined.notes(cargoes),
            *_notes(chosen, network),
        ],
        network.origins,
        {"length_km": length_km, **summary_of(rows, chosen.frequency, "substance")},
    )
