"""How many trains meet which inputs where. No rate enters here, so calibration can share it.

A *case* is one substance with one set of inputs. A network has millions of rows but few cases,
so the rates are computed once a case and looked up.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bn.errors import InputError
from bn.evidence import states_of
from bn.points import Indexes, InputColumn, Points
from bn.probability import Array
from bn.rules.derailment import UPSTREAM_ZONE
from bn.rules.substances import LOCAL_ZONE, WAGONS_PER_TRAIN
from bn.source import Source
from railrisk.screening.cells import CELL_M, DIRECTIONS, LAYOUTS, TRACK_INPUTS, Cells, cut
from railrisk.screening.network import Network
from railrisk.screening.tracks import Track
from railrisk.screening.traffic import Flow


@dataclass(frozen=True, eq=False)
class TrackExposure:
    """The arrays have an axis for cells, directions and flows, or for the last of those."""

    track: Track
    position_m: Array
    length_m: Array
    zone_complete: NDArray[np.bool_]
    capped: NDArray[np.bool_]
    flows: list[Flow]
    trains_per_year: Array
    cases: Indexes

    @property
    def passages_per_year(self) -> Array:
        """Trains a year × cell length / 100 m: what a rate is multiplied by, before `factor`."""
        return self.length_m[:, None, None] / CELL_M * self.trains_per_year

    @property
    def weights(self) -> Array:
        """Rate × weight = events a year."""
        factors: Array = np.array([flow.factor for flow in self.flows])
        return self.passages_per_year * factors


@dataclass(frozen=True, eq=False)
class Exposure:
    tracks: list[TrackExposure]
    cases: Points

    def _by_case(self, values: Sequence[Array]) -> Array:
        cases = np.concatenate([track.cases.ravel() for track in self.tracks])
        flat = np.concatenate([part.ravel() for part in values])
        return np.asarray(np.bincount(cases, flat, len(self.cases)), float)

    @cached_property
    def case_weights(self) -> Array:
        """Each case's rate × its weight = its events a year on the whole network."""
        return self._by_case([track.weights for track in self.tracks])

    @cached_property
    def case_train_km(self) -> Array:
        """Train-km a year, without the traffic's `factor`."""
        return self._by_case([track.passages_per_year for track in self.tracks]) * CELL_M / 1000


def trains_per_year(flow: Flow, source: Source) -> float:
    """Both directions: wagons a year / Σ (share of trains × wagons per train)."""
    tables = source.model().tables
    by_substance = tables.tables[WAGONS_PER_TRAIN.name].labels[0]
    wagons = tables.arrays[WAGONS_PER_TRAIN.name][by_substance.index(flow.substance), :, 0]
    weights = source.weights(source.with_priors(flow.substance, flow.inputs))
    return flow.wagons_per_year / float(weights[source.catalog.position["wagon_count"]] @ wagons)


def _kind(flow: Flow) -> Hashable:
    """Flows of one kind have the same rates wherever the track is the same."""
    return flow.substance, *(c.tobytes() if isinstance(c, np.ndarray) else c for c in flow.inputs)


def _classes(source: Source, name: str, numbers: NDArray[np.generic]) -> Indexes:
    states = states_of(source.catalog.input(name), numbers.astype(float))
    if states.min() < 0:
        raise InputError(f"the track gives {name} = {numbers[states < 0][0]}, which has no state")
    return states


def _situations(source: Source, cells: Cells, top_speeds_kmh: Array, shape: list[int]) -> Indexes:
    """The six track inputs as one number, by cell, direction and flow."""
    layout = source.catalog.input("track_layout")
    layouts = np.array([layout.index[layout.vocabulary.get(name)] for name in LAYOUTS])
    numbers = {
        "upstream_speed": np.minimum(cells.upstream_speed_kmh[..., None], top_speeds_kmh),
        "switch_distance": cells.switch_distance_m[..., None],
        "upstream_switches": cells.upstream_switches[..., None],
        "local_speed": np.minimum(cells.local_speed_kmh[..., None], top_speeds_kmh),
        "local_switches": cells.local_switches[..., None],
    }
    states = {name: _classes(source, name, values) for name, values in numbers.items()}
    states["track_layout"] = layouts[np.minimum(cells.local_switches, len(LAYOUTS) - 1)][..., None]
    return np.asarray(np.ravel_multi_index([states[name] for name in TRACK_INPUTS], shape))


def expose(network: Network, source: Source) -> Exposure:
    tables = source.model().tables
    zones_m = tables.number(LOCAL_ZONE.name), tables.number(UPSTREAM_ZONE.name)
    if zones_m[0] >= zones_m[1]:
        raise InputError(f"{LOCAL_ZONE.name} must be less than {UPSTREAM_ZONE.name}")
    shape = [len(source.catalog.input(name).states) for name in TRACK_INPUTS]
    trains = np.array([trains_per_year(flow, source) for flow in network.flows])
    kinds: dict[Hashable, int] = {}
    kind_of = np.array([kinds.setdefault(_kind(flow), i) for i, flow in enumerate(network.flows)])

    case_of: dict[int, int] = {}
    tracks = []
    for name, indexes in network.flows_on.items():
        cells = cut(network.tracks[name], *zones_m)
        flows = [network.flows[index] for index in indexes]
        top_speeds = np.array([flow.max_speed_kmh for flow in flows])
        keys = _situations(source, cells, top_speeds, shape) + kind_of[indexes] * np.prod(shape)
        distinct, inverse = np.unique(keys, return_inverse=True)
        cases = np.array([case_of.setdefault(key, len(case_of)) for key in distinct.tolist()])
        up = np.array([flow.share_up for flow in flows])
        shares = {"up": up, "down": 1 - up}
        tracks.append(
            TrackExposure(
                network.tracks[name],
                cells.position_m,
                cells.length_m,
                cells.zone_complete,
                np.maximum(cells.local_speed_kmh, cells.upstream_speed_kmh) > top_speeds.min(),
                flows,
                np.array([shares[direction] for direction in DIRECTIONS]) * trains[indexes],
                cases[inverse].reshape(keys.shape),
            )
        )
    return Exposure(tracks, _cases(np.array(list(case_of)), shape, network.flows, source))


def _cases(keys: Indexes, shape: list[int], flows: Sequence[Flow], source: Source) -> Points:
    flow_of, *states = np.unravel_index(keys, [len(flows), *shape])
    on_track = dict(zip(TRACK_INPUTS, states, strict=True))
    inputs = tuple(
        InputColumn(on_track[variable.name], range(len(variable.states)))
        if variable.name in on_track
        else InputColumn(flow_of, [flow.inputs[position] for flow in flows])
        for position, variable in enumerate(source.catalog.inputs)
    )
    names = [substance.name for substance in source.catalog.substances]
    return Points(np.array([names.index(flow.substance) for flow in flows])[flow_of], inputs)
