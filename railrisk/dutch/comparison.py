"""Module III beside the network, per wagon-km on the same track."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from bn.errors import InputError
from railrisk.dutch.railways import EVENT, RAIL
from railrisk.dutch.result import Result
from railrisk.dutch.track_methods import TIES
from railrisk.output.json_rows import records_of
from railrisk.screening.result import Screening

ALL_TYPES = "all"
NETWORK, MODULE3, RATIO = "network_releases_per_wagon_km", RAIL.rate, "network_over_module3"
DEFINITIONS = (
    "The two count different events. The network counts a release of any size from a train, a "
    "small leak too, with the traffic's factor. Module III counts a wagon's large accident: a "
    "whole tank lost at once, a large continuous outflow, or a warm BLEVE. So their ratio is a "
    "second opinion, and not an error."
)


def _network_columns(screening: Screening, rows: pd.DataFrame) -> pd.DataFrame:
    """For each row of Module III, the network's releases and wagon-km on that piece."""
    releases, wagon_km = np.zeros(len(rows)), np.zeros(len(rows))
    position_m, length_m = rows["position_m"].to_numpy(), rows["length_m"].to_numpy()
    groups: dict[Any, Any] = rows.groupby(["track", "substance"], observed=True).indices
    for track in screening.exposure.tracks:
        per_metre = screening.releases(track).sum(axis=1) / track.length_m[:, None]
        for column, flow in enumerate(track.flows):
            own = groups.pop((track.track.name, flow.substance), None)
            if own is None or not np.isclose(position_m[own[-1]], track.position_m[-1]):
                raise InputError("the two screenings are not of the same tracks and traffic")
            cells = np.searchsorted(track.position_m + track.length_m / 2, position_m[own])
            releases[own] = per_metre[cells, column] * length_m[own]
            wagon_km[own] = flow.wagons_per_year * length_m[own] / 1000
    if groups:
        raise InputError("the two screenings are not of the same tracks and traffic")
    return pd.DataFrame({"releases": releases, "wagon_km": wagon_km})


def compare(screening: Screening, module3: Result) -> pd.DataFrame:
    """The network's releases and Module III's large accidents per wagon-km, by track type."""
    if module3.method != "module3":
        raise InputError(f"found a result of {module3.method}; expected a screening by module3")
    rows, keys = module3.rows, ["substance", "category", "track_type"]
    amounts = _network_columns(screening, rows).assign(
        length_km=rows["length_m"] / 1000,
        accidents=rows[RAIL.frequency],
        equivalent_km=rows[RAIL.count] * rows["length_m"] / 1000,
    )
    by_type = amounts.groupby([rows[key] for key in keys], observed=True).sum(min_count=1)
    table = []
    for names, own in by_type.groupby(level=[0, 1], observed=True):
        kinds = {str(index[2]): sums for index, sums in zip(own.index, own.to_numpy(), strict=True)}
        whole = (ALL_TYPES, own.sum(min_count=1).to_numpy())
        table += [(*names, kind, *sums) for kind, sums in (*sorted(kinds.items()), whole)]
    sums = pd.DataFrame(table, columns=[*keys, *amounts.columns])
    result = sums[[*keys, "length_km"]].copy()
    result[NETWORK] = sums["releases"] / sums["wagon_km"].where(sums["wagon_km"] > 0)
    result[MODULE3] = sums["accidents"] / sums["equivalent_km"].where(sums["equivalent_km"] > 0)
    result[RATIO] = result[NETWORK] / result[MODULE3]
    result["status"] = np.where(sums["accidents"].isna(), "not covered", "computed")
    return result


def comparison_of(screening: Screening, module3: Result) -> dict[str, Any]:
    """For `screen --compare --json`, and for the template `comparison.html`."""
    return {
        "source": module3.source,
        "model": screening.model,
        "definitions": DEFINITIONS,
        "rows": records_of(compare(screening, module3)),
        "notes": [note for note in module3.notes if note not in (EVENT, TIES)],
    }
