"""The screening report: its charts, and the values for its template."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from bn.catalog import RELEASE, SCENARIO_NOTE
from bn.reading.table import origin_lines
from bn.rules.derailment import UPSTREAM_ZONE
from bn.rules.substances import LOCAL_ZONE
from bn.tables.structure import RELEASE_CLASS, SCENARIO
from railrisk.provenance import model_section, weights_text
from railrisk.report.charts import COLOURS, chart, dot_plot, inline_svg, log_axis
from railrisk.report.page import render
from railrisk.screening.cells import CELL_M, DIRECTIONS, TRACK_INPUTS
from railrisk.screening.exposure import TrackExposure
from railrisk.screening.summary import coverage_lines, traffic_frame

if TYPE_CHECKING:
    from railrisk.screening.result import Screening

TRACKS_DRAWN = 6
HOT_SPOTS_MARKED = 3
TRACKS_RANKED = 20
FLOWS_LISTED = 60


def report_values(screening: Screening) -> dict[str, Any]:
    tables = screening.source.model().tables
    by_name = {track.track.name: track for track in screening.exposure.tracks}
    drawn = screening.tracks["track"][:TRACKS_DRAWN]
    return {
        "fingerprint": screening.model,
        "counts": screening.counts,
        "coverage": coverage_lines(screening),
        "release": screening.totals[RELEASE].sum(),
        "totals": screening.totals.to_dict("records"),
        "hot_spots": screening.worst_kilometres.to_dict("records"),
        "profiles": [(name, _profile(screening, by_name[name])) for name in drawn],
        "ranking": screening.tracks.head(TRACKS_RANKED).to_dict("records"),
        "result_parts": [
            _results(
                screening,
                RELEASE_CLASS,
                "Release classes",
                "By mode and m³. They add up to the releases.",
            ),
            _results(screening, SCENARIO, "Scenarios", SCENARIO_NOTE),
        ],
        "files": origin_lines(screening.network.tables),
        "traffic": traffic_frame(screening).head(FLOWS_LISTED).to_dict("records"),
        "flows": len(screening.network.flows),
        "priors": list(_priors(screening)),
        "local_zone_m": tables.number(LOCAL_ZONE.name),
        "upstream_zone_m": tables.number(UPSTREAM_ZONE.name),
        "model": model_section(screening.source, screening.totals["substance"]),
    }


def report_html(screening: Screening, comparison: dict[str, Any] | None = None) -> str:
    """`comparison` has the values for `comparison.html`."""
    return render("screening.html", comparison=comparison, **report_values(screening))


def _priors(screening: Screening) -> Iterator[tuple[str, str, str]]:
    source, substances = screening.source, list(screening.totals["substance"])
    blank = [None] * len(source.inputs)
    for position, variable in enumerate(source.catalog.inputs):
        if variable.name not in TRACK_INPUTS:
            sharing: dict[str, list[str]] = {}
            for substance in substances:
                prior = source.with_priors(substance, blank)[position]
                sharing.setdefault(weights_text(variable, prior), []).append(substance)
            for text, names in sharing.items():
                yield variable.name, "all" if names == substances else ", ".join(names), text


def _results(screening: Screening, kind: str, title: str, note: str) -> dict[str, Any]:
    names = [result.name for result in screening.source.catalog.results if result.kind == kind]
    totals = screening.totals.set_index("substance")[names]
    svg = None
    if totals.to_numpy().any():
        with chart(0.9 + 0.21 * len(names)) as figure:
            axes = figure.subplots()
            dot_plot(axes, names, {str(name): row.tolist() for name, row in totals.iterrows()})
            axes.set_xlabel("Events a year")
            figure.legend(loc="outside right upper")
            svg = inline_svg(figure, f"{title} by substance; the table below has the numbers")
    return {"title": title, "note": note, "names": names, "svg": svg}


def _profile(screening: Screening, exposure: TrackExposure) -> Markup:
    track = exposure.track
    edges_km = np.append(exposure.position_m - exposure.length_m / 2, track.bounds_m[-1]) / 1000
    # Per 100 m, so that a short last cell does not look like a drop.
    releases = screening.releases(exposure).sum(axis=-1) * CELL_M / exposure.length_m[:, None]
    with chart(3.5) as figure:
        upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 1))
        for index, (direction, style) in enumerate(zip(DIRECTIONS, ("-", "--"), strict=True)):
            if releases[:, index].any():
                look = {"color": COLOURS[index], "linestyle": style, "linewidth": 1.2}
                upper.stairs(releases[:, index], edges_km, baseline=None, label=direction, **look)
        if releases.any():
            log_axis(upper.yaxis, releases[releases > 0].min(), releases.max())
        upper.set_ylabel("Releases a year per 100 m")
        _mark_places(upper, screening, exposure)
        lower.stairs(
            track.speeds_kmh,
            track.bounds_m / 1000,
            baseline=None,
            color="#333333",
            label="line speed",
        )
        for index, top in enumerate(sorted({flow.max_speed_kmh for flow in exposure.flows})):
            if top < track.speeds_kmh.max():
                lower.axhline(
                    top,
                    color=COLOURS[2],
                    linestyle=":",
                    label=None if index else "train's top speed",
                )
        lower.set(xlabel="Position, km", ylabel="km/h", xlim=edges_km[[0, -1]])
        lower.set_ylim(0, track.speeds_kmh.max() * 1.15)
        figure.legend(loc="outside upper center", ncols=6)
        return inline_svg(figure, f"Releases a year, switches and speeds along {track.name}")


def _mark_places(axes: Axes, screening: Screening, exposure: TrackExposure) -> None:
    switches_km = exposure.track.switches_m / 1000
    if len(switches_km):
        along_bottom: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(
            switches_km,
            np.zeros(len(switches_km)),
            "k^",
            markersize=5,
            label="switch",
            **along_bottom,
        )
    spots = screening.worst_kilometres
    own = spots[spots["track"] == exposure.track.name].head(HOT_SPOTS_MARKED)
    for index, (rank, start, end) in enumerate(
        zip(own.index + 1, own["from_m"], own["to_m"], strict=True)
    ):
        label = None if index else "hot spot, with its rank"
        axes.axvspan(
            start / 1000, end / 1000, color=COLOURS[4], alpha=0.18, linewidth=0, label=label
        )
        axes.text(
            (start + end) / 2000,
            1.01,
            str(rank),
            transform=axes.get_xaxis_transform(),
            ha="center",
            va="bottom",
        )
