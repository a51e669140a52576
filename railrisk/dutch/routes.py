"""Module III, §2.3: how a route is laid out in a model."""

from __future__ import annotations

from typing import Any

from railrisk.dutch.figures import figures, source_of
from railrisk.dutch.records import number, read_records

ENTRIES = (
    number("length_m", unit="m", positive=True, required=True),
    number("lethality_distance_m", unit="m", required=True),
    number("median_m", unit="m"),
    number("tunnel_m", unit="m"),
)


def route(
    length_m: float | str | None,
    lethality_distance_m: float | str | None,
    *,
    median_m: float | str | None = None,
    tunnel_m: float | str | None = None,
) -> dict[str, Any]:
    """The length to model, and how a central reserve and a fully closed tunnel are treated.

    `lethality_distance_m` is the distance to 1 % lethality.
    """
    names = (entry.field.name for entry in ENTRIES)
    given = dict(zip(names, (length_m, lethality_distance_m, median_m, tunnel_m), strict=True))
    (row,) = read_records(None, "route", ENTRIES, keywords=given).rows
    rules = figures("module3")["route"]
    closed = (row["tunnel_m"] or 0) > rules["closed_tunnel_above_m"]
    return {
        "method": "module3_route",
        "source": source_of("module3"),
        "model_length_m": row["length_m"] + 2 * row["lethality_distance_m"],
        "directions_apart": (row["median_m"] or 0) > rules["separate_above_median_m"],
        "flammable": "negligible at the tunnel" if closed else "open route",
        "toxic": "negligible at the tunnel only in small amounts" if closed else "open route",
    }
