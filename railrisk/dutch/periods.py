"""Splitting a yearly frequency over day and night, and over the week."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from railrisk.dutch.figures import figures
from railrisk.dutch.records import or_else, share

PERIOD_ENTRIES = (
    share("day_share", "aandeel dag", confusable=("day", "night", "night_share", "dag")),
    share("weekday_share", confusable=("week", "weekend", "weekend_share")),
)


def period_shares(
    defaults: Mapping[str, Any], day: float | None = None, weekday: float | None = None
) -> dict[str, float]:
    """The share of each period that the method, or the user, gives."""

    def ratio(name: str) -> float:
        return float(defaults[name][0] / defaults[name][1])

    shares = {"day": or_else(day, ratio("day"))}
    shares["night"] = 1 - shares["day"]
    if "weather_day" in defaults:
        hours = figures("module3")["weather"]
        of_day = hours["weather_day_hours"] / hours["day_hours"]
        shares["weather_day"] = defaults["weather_day"] if day is None else day * of_day
        shares["weather_night"] = 1 - shares["weather_day"]
    if weekday is not None or "weekday" in defaults:
        shares["weekdays"] = ratio("weekday") if weekday is None else weekday
        shares["weekend"] = 1 - shares["weekdays"]
    return shares
