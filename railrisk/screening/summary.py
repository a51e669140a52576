"""What the terminal, the workbook and the report all say about a screening."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from bn.catalog import SCENARIO_NOTE
from bn.reading.table import origin_lines
from railrisk.output.xlsx_file import Heading, Page
from railrisk.provenance import PROVISIONAL, model_lines, weights_text
from railrisk.screening.exposure import trains_per_year

if TYPE_CHECKING:
    from railrisk.screening.result import Screening


def coverage_lines(screening: Screening) -> list[str]:
    counts = screening.counts
    tracks = f"{counts['tracks']:,} track{'' if counts['tracks'] == 1 else 's'}"
    lines = [
        f"{tracks}, {counts['length_km']:,.1f} km, {counts['points']:,} points "
        "(every 100 m, in both directions).",
        f"{counts['points_with_capped_speed']:,} points had a line speed above a train's top "
        "speed, and were capped at it.",
        f"{counts['points_with_incomplete_zone']:,} points have an incomplete upstream zone: it "
        "runs off the track, where switches are unknown.",
    ]
    if idle := counts["tracks_without_traffic"]:
        lines.append(f"Tracks with no traffic, and so no result: {idle:,}.")
    return lines


def traffic_frame(screening: Screening) -> pd.DataFrame:
    """The traffic as it was understood, with its defaults filled in."""
    source, rows = screening.source, []
    order = source.substances
    for flow in sorted(screening.network.flows, key=lambda f: (f.track, order.index(f.substance))):
        given = [
            f"{variable.name}: {weights_text(variable, choice)}"
            for variable, choice in zip(source.catalog.inputs, flow.inputs, strict=True)
            if choice is not None
        ]
        rows.append(
            {
                "track": flow.track,
                "substance": flow.substance,
                "wagons_per_year": flow.wagons_per_year,
                "trains_per_year": trains_per_year(flow, source),
                "share_up": flow.share_up,
                "factor": flow.factor,
                "max_speed_kmh": flow.max_speed_kmh,
                "other inputs": "; ".join(given) or "priors",
            }
        )
    return pd.DataFrame(rows)


def summary_pages(screening: Screening) -> list[Page]:
    by_result = screening.totals.set_index("substance").drop(columns="train_km_per_year").T
    by_result["all substances"] = by_result.sum(axis=1)
    summary = Page(
        "Summary",
        [
            Heading("Screening: events a year"),
            *coverage_lines(screening),
            Heading("Totals by substance"),
            f"The release classes (mode and m³) add up to release. {SCENARIO_NOTE}",
            by_result.rename_axis("result").reset_index(),
            Heading("Worst kilometres"),
            screening.worst_kilometres,
            Heading("Model and inputs"),
            *model_lines(screening.source),
            PROVISIONAL,
            *origin_lines(screening.network.tables),
        ],
    )
    tracks = Page("Tracks", [Heading("Releases a year, worst kilometre first"), screening.tracks])
    traffic = Page(
        "Traffic", [Heading("Traffic, both directions together"), traffic_frame(screening)]
    )
    return [summary, tracks, traffic]
