"""How Module III and RBM II each read a stretch of track and a flow of traffic."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from railrisk.dutch import accidents, railways
from railrisk.dutch.categories import MODULE3, NO_CATEGORY, RAIL
from railrisk.dutch.figures import COMPUTED, NOT_COVERED, Row, figures
from railrisk.dutch.periods import period_shares
from railrisk.dutch.through import counted_parts, scenario_shares, toxic_shares

COUNT = railways.RAIL.count
TIES = "Many kilometres may share the worst frequency; of those, the first are listed."


@dataclass(frozen=True)
class TrackMethod:
    """`state` gives the columns that the track fixes, and `parts` a flow's rows of the result.

    A part's `shares` are the fractions of its frequency that get a column of their own.
    """

    name: str
    title: str
    scheme: str
    rate: str
    frequency: str
    event: str
    reach_m: float
    state: Callable[[Row], Row]
    parts: Callable[[Row], Iterator[Row]]
    rate_of: Callable[[Row, Row], float]


def _module3_state(place: Row) -> Row:
    found = railways.track_type_of(place["near_switch"], place["width_m"])
    # Whether a place is complex is the user's judgement, but a stated A never hides a switch.
    stated = place["track_type"] if place["track_type"] != "A" else None
    return {"track_type": stated or found, "etcs": bool(place["etcs"])}


def _module3_parts(flow: Row) -> Iterator[Row]:
    mode = railways.RAIL
    periods = period_shares(mode.data["periods"], flow["day_share"], flow["weekday_share"])
    for category, flammable, why in counted_parts(flow["substance"]):
        toxic = toxic_shares(mode.data, flammable) or {}
        wagons = flow["wagons_per_year"], flow["containers_per_year"]
        yield {
            "category": category if flow["substance"].categories else "",
            COUNT: railways.wagon_equivalents(category, *wagons) * toxic.get("large", 1),
            "status": NOT_COVERED if why else COMPUTED,
            "note": why or railways.buffer_note(category, flow["crash_buffers"]),
            "shares": periods | (scenario_shares(mode, flow, category) or {}),
            "crash_buffers": flow["crash_buffers"] or 0,
        }


def _module3_rate(state: Row, part: Row) -> float:
    return railways.large_accident_rate(
        part["category"], state["track_type"], state["etcs"], part["crash_buffers"]
    )


def _rbm2_state(place: Row) -> Row:
    crossings = (place["crossings_per_km"] or 0) + place["crossings"]
    high = accidents.is_high_speed(place["speed_kmh"])
    return accidents.track_columns(high, place["near_switch"], crossings)


def _rbm2_parts(flow: Row) -> Iterator[Row]:
    cargo, wagons = flow["substance"], (flow["wagons_per_year"], flow["containers_per_year"])
    yield {
        "category": "/".join(cargo.categories),
        COUNT: accidents.rail_equivalents(cargo.category, *wagons),
        "status": COMPUTED if cargo.categories else NOT_COVERED,
        "note": "" if cargo.categories else NO_CATEGORY,
        "shares": period_shares(
            figures("rbm2")["periods"], flow["day_share"], flow["weekday_share"]
        ),
    }


def track_method(name: str) -> TrackMethod:
    if name == "module3":
        mode = railways.RAIL
        return TrackMethod(
            *(name, "Screening by Module III", MODULE3, mode.rate, mode.frequency, railways.EVENT),
            mode.data["track_types"]["switch_within_m"],
            *(_module3_state, _module3_parts, _module3_rate),
        )
    return TrackMethod(
        *(name, "Screening by RBM II", RAIL, accidents.RATE, accidents.FREQUENCY, accidents.EVENT),
        figures("rbm2")["accidents"]["within_m"],
        *(_rbm2_state, _rbm2_parts, lambda state, _: state[accidents.RATE]),
    )
