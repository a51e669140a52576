"""Where the wind carries a cloud. A bearing is in degrees, clockwise from north, the y axis."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bn.errors import InputError
from bn.probability import Array
from bn.reading.cells import text_of
from bn.reading.header import Field, Schema
from bn.reading.numbers import number_of
from bn.reading.table import Table
from railrisk.risk_curves.effects import FULL_CIRCLE_DEG

PERIODS = ("day", "night")
MIN_DIRECTIONS = 4

_COMPASS = (
    "N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE",
    "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW",
)  # fmt: skip
_GERMAN_AND_DUTCH = str.maketrans("OZ", "ES")
_SPACING_TOLERANCE_DEG = 1.01  # 22.5° is often written as 22 or 23
_SUM_TOLERANCE = 0.02  # published roses are rounded

WIND = Schema(
    "wind",
    (
        Field(
            "from_deg",
            required=True,
            aliases=(
                *("from", "wind_from", "direction_from", "direction", "wind_direction"),
                *("Richtung", "Windrichtung", "richting", "windrichting"),
            ),
            numeric=True,
            unit="deg",
        ),
        Field(
            "share",
            aliases=("probability", "frequency", "weight", "Anteil", "Häufigkeit", "kans"),
            numeric=True,
        ),
        Field("share_day", aliases=("day", "day_share", "Tag", "dag"), numeric=True),
        Field("share_night", aliases=("night", "night_share", "Nacht"), numeric=True),
    ),
    max_rows=FULL_CIRCLE_DEG,
)


@dataclass(frozen=True, eq=False)
class WindRose:
    """`shares` by period of equal sectors downwind. The first starts at `start_deg`."""

    start_deg: float
    shares: Array

    def share_between(self, period: int, low_deg: Array, high_deg: Array) -> Array:
        """How often the wind blows toward a bearing in that range. Even within a sector."""
        summed = np.append(0, np.cumsum(self.shares[period]))
        edges = np.linspace(0, 1, len(summed))
        low_turns, low = np.divmod((low_deg - self.start_deg) / FULL_CIRCLE_DEG, 1)
        high_turns, high = np.divmod((high_deg - self.start_deg) / FULL_CIRCLE_DEG, 1)
        turns = (high_turns - low_turns) * summed[-1]
        return np.asarray(turns + np.interp(high, edges, summed) - np.interp(low, edges, summed))


UNIFORM = WindRose(0, np.ones((len(PERIODS), 1)))


def bearing_deg(east_m: Array, north_m: Array) -> Array:
    return np.degrees(np.arctan2(east_m, north_m))


def read_wind(table: Table) -> WindRose:
    def degrees(cell: object) -> float:
        text = text_of(cell).upper().translate(_GERMAN_AND_DUTCH)
        if text in _COMPASS:
            return _COMPASS.index(text) * FULL_CIRCLE_DEG / len(_COMPASS)
        value = number_of(cell.rstrip("° ") if isinstance(cell, str) else cell, mark=table.mark)
        if not 0 <= value <= FULL_CIRCLE_DEG:
            raise InputError(f"found {value:g}; expected 0 to {FULL_CIRCLE_DEG} degrees")
        return value % FULL_CIRCLE_DEG

    columns = period_columns(table, "share", required=True)
    bearings = np.array(table.each("from_deg", degrees, 0.0))
    shares = np.array([table.numbers(column, maximum=100) for column in columns])
    table.faults.raise_any()
    order = np.argsort(bearings)
    width = FULL_CIRCLE_DEG / max(len(table), 1)
    shifts = bearings[order] - width * np.arange(len(table))
    if len(table) < MIN_DIRECTIONS or np.ptp(shifts) > _SPACING_TOLERANCE_DEG:
        raise InputError(
            f"expected {MIN_DIRECTIONS} or more evenly spaced directions round the compass, each "
            "once; give a direction that never occurs the share 0",
            table.place,
        )
    totals = shares.sum(axis=1)
    for column, total in zip(columns, totals, strict=True):
        if min(abs(total - 1), abs(total / 100 - 1)) > _SUM_TOLERANCE:
            problem = f"the shares add up to {total:.6g}; expected 1, or 100 for percentages"
            raise InputError(problem, table.place.at(column=column))
    downwind = float(shifts.mean()) + FULL_CIRCLE_DEG / 2
    return WindRose(downwind - width / 2, shares[:, order] / totals[:, None])


def period_columns(table: Table, name: str, *, required: bool) -> list[str]:
    """The columns for day and night: `name` for both, or `name_day` and `name_night`."""
    apart = [f"{name}_{period}" for period in PERIODS]
    found = [column for column in (name, *apart) if column in table]
    if found == apart:
        return apart
    if found == [name] or not (found or required):
        return [name] * len(PERIODS)
    raise InputError(
        f"expected either the column {name}, or both {' and '.join(apart)}; found "
        f"{', '.join(found) or 'none of them'}",
        table.place,
    )
