"""A screened network: events a year in each cell, and their sums."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bn.catalog import RELEASE, SCENARIO_NOTE
from bn.points import total_rates
from bn.probability import Array
from bn.reading.files import TableSource
from bn.source import Source
from railrisk.batches import MODEL_COLUMN, constant_column
from railrisk.point import source_or_shipped
from railrisk.screening.cells import DIRECTIONS, TRACK_INPUTS
from railrisk.screening.exposure import TrackExposure, expose
from railrisk.screening.hot_spots import kilometre_sums, worst_kilometres
from railrisk.screening.network import Network, read_network

UNIT = "events a year"
WORST_KILOMETRES = 10
_ROWS_PER_FRAME = 200_000


class Screening:
    """The frequencies on a network, as events a year. Make one with `screen`."""

    def __init__(self, network: Network, source: Source) -> None:
        self.network, self.source = network, source
        self.exposure = expose(network, source)
        self.case_rates = total_rates(source, self.exposure.cases)

    def __repr__(self) -> str:
        return f"<railrisk Screening of {len(self.exposure.tracks)} tracks, model {self.model}>"

    @property
    def model(self) -> str:
        """The model's fingerprint."""
        return self.source.fingerprint

    def releases(self, track: TrackExposure) -> Array:
        """Releases a year by cell, direction and flow."""
        rates: Array = self.case_rates[track.cases, self.source.results.index(RELEASE)]
        return track.weights * rates

    @cached_property
    def _releases_by_cell(self) -> list[Array]:
        return [self.releases(track).sum(axis=(1, 2)) for track in self.exposure.tracks]

    @cached_property
    def totals(self) -> pd.DataFrame:
        """A row for each substance: its train-km a year, and each result on the whole network."""
        exposure, rows = self.exposure, []
        for index, substance in enumerate(self.source.catalog.substances):
            if (own := exposure.cases.substances == index).any():
                events = exposure.case_weights[own] @ self.case_rates[own]
                rows.append([substance.name, exposure.case_train_km[own].sum(), *events])
        return pd.DataFrame(rows, columns=["substance", "train_km_per_year", *self.source.results])

    @cached_property
    def tracks(self) -> pd.DataFrame:
        """A row for each track with traffic, ranked by its worst kilometre."""
        frame = pd.DataFrame(
            [
                (
                    t.track.name,
                    t.track.length_m,
                    len(t.track.switches_m),
                    cells.sum(),
                    kilometre_sums(cells).max(),
                )
                for t, cells in zip(self.exposure.tracks, self._releases_by_cell, strict=True)
            ],
            columns=["track", "length_m", "switches", RELEASE, "worst_km_release"],
        )
        return frame.sort_values(
            "worst_km_release", ascending=False, kind="stable", ignore_index=True
        )

    @cached_property
    def worst_kilometres(self) -> pd.DataFrame:
        """The ten worst sliding kilometres that do not overlap, with all their traffic."""
        rows = []
        found = worst_kilometres(self._releases_by_cell)
        for total, index, cells in itertools.islice(found, WORST_KILOMETRES):
            track = self.exposure.tracks[index]
            centres, lengths = track.position_m[cells], track.length_m[cells]
            start, end = centres[0] - lengths[0] / 2, centres[-1] + lengths[-1] / 2
            switches = np.count_nonzero(
                (track.track.switches_m >= start) & (track.track.switches_m <= end)
            )
            by_flow = self.releases(track)[cells].sum(axis=(0, 1))
            rows.append(
                (
                    track.track.name,
                    start,
                    end,
                    switches,
                    total,
                    track.flows[by_flow.argmax()].substance,
                )
            )
        return pd.DataFrame(
            rows, columns=["track", "from_m", "to_m", "switches", RELEASE, "main_substance"]
        )

    @cached_property
    def counts(self) -> dict[str, float]:
        """A point is a cell in one direction."""
        tracks = self.exposure.tracks
        return {
            "tracks": len(tracks),
            "tracks_without_traffic": len(self.network.tracks) - len(tracks),
            "length_km": sum(track.track.length_m for track in tracks) / 1000,
            "points": sum(track.capped.size for track in tracks),
            "points_with_capped_speed": sum(int(track.capped.sum()) for track in tracks),
            "points_with_incomplete_zone": sum(int((~t.zone_complete).sum()) for t in tracks),
            "rows": self.network.row_count,
        }

    def to_dict(self) -> dict[str, Any]:
        """What `railrisk screen --json` prints."""
        return {
            "unit": UNIT,
            "model": self.model,
            **self.counts,
            "totals": self.totals.set_index("substance").to_dict("index"),
            "worst_kilometres": self.worst_kilometres.to_dict("records"),
            "note": SCENARIO_NOTE,
        }

    def frames(self) -> Iterator[pd.DataFrame]:
        """The rows a part at a time, by track, position, direction and substance."""
        pieces: list[dict[str, Any]] = []
        size = 0
        for index, track in enumerate(self.exposure.tracks):
            step = max(1, _ROWS_PER_FRAME // track.cases[0].size)
            weights = track.weights
            for start in range(0, len(track.position_m), step):
                if size >= _ROWS_PER_FRAME:
                    yield self._frame(pieces)
                    pieces, size = [], 0
                pieces.append(_piece(index, track, weights, slice(start, start + step)))
                size += len(pieces[-1]["case"])
        yield self._frame(pieces)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """A row for each cell, direction and substance."""
        return pd.concat(self.frames(), ignore_index=True)

    def _frame(self, pieces: Sequence[dict[str, Any]]) -> pd.DataFrame:
        def labels(codes: Any, names: Sequence[str]) -> pd.Categorical[str]:
            return pd.Categorical.from_codes(codes, pd.Index(names))

        found = {key: np.concatenate([piece[key] for piece in pieces]) for key in pieces[0]}
        catalog, cases, case = self.source.catalog, self.exposure.cases, found["case"]
        columns: dict[str, Any] = {
            "track": labels(found["track"], list(self.network.flows_on)),
            "position_m": found["position_m"],
            "length_m": found["length_m"],
            "direction": labels(found["direction"], DIRECTIONS),
            "substance": labels(cases.substances[case], [s.name for s in catalog.substances]),
        }
        for name in TRACK_INPUTS:
            states = cases.inputs[catalog.position[name]].codes[case]
            columns[name] = labels(states, catalog.input(name).state_names)
        columns |= {key: found[key] for key in ("zone_complete", "trains_per_year")}
        for result, rates in zip(self.source.results, self.case_rates.T, strict=True):
            columns[result] = rates[case] * found["weight"]
        columns[MODEL_COLUMN] = constant_column(self.model, len(case))
        return pd.DataFrame(columns, copy=False)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the rows as .csv, .parquet or .xlsx. A workbook starts with a summary."""
        from railrisk.output.files import check_output, write_table
        from railrisk.screening.summary import summary_pages

        check_output(path, rows=self.network.row_count)
        workbook = os.fspath(path).lower().endswith(".xlsx")
        write_table(path, self.frames(), before=summary_pages(self) if workbook else ())

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained, printable HTML page."""
        from railrisk.report.page import write_page
        from railrisk.screening.report import report_html

        write_page(path, report_html(self))


def _piece(index: int, track: TrackExposure, weights: Array, cells: slice) -> dict[str, Any]:
    """A value for each row of some cells of one track."""
    arrays = {
        "track": np.array(index),
        "position_m": track.position_m[cells, None, None],
        "length_m": track.length_m[cells, None, None],
        "direction": np.arange(len(DIRECTIONS))[:, None],
        "zone_complete": track.zone_complete[cells, :, None],
        "trains_per_year": track.trains_per_year,
        "case": track.cases[cells],
        "weight": weights[cells],
    }
    shape = arrays["case"].shape
    return {key: np.broadcast_to(values, shape).ravel() for key, values in arrays.items()}


def screen(
    speeds: TableSource,
    switches: TableSource,
    traffic: TableSource,
    *,
    model: Source | None = None,
    decimal: str | None = None,
) -> Screening:
    """Events a year for every 100 m, both directions and every substance.

    Each table is a DataFrame or a file. `decimal` ("point" or "comma") settles numbers such as
    5.650 in a file that does not show its decimal mark.
    """
    source = source_or_shipped(model)
    return Screening(read_network(speeds, switches, traffic, source, decimal), source)
