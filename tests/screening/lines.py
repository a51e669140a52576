"""Small networks for tests."""

import pandas as pd

import railrisk


def frames(sections, switches=(), **traffic):
    """One track `A` of `(from_m, to_m, speed_kmh)` sections; by default 1,000 petrol wagons."""
    speeds = pd.DataFrame(sections, columns=["from_m", "to_m", "speed_kmh"]).assign(track="A")
    points = pd.DataFrame({"track": ["A"] * len(switches), "position_m": list(switches)})
    flow = {"track": "A", "substance": "petrol", "wagons_per_year": 1000, **traffic}
    return speeds, points, pd.DataFrame([flow])


def screened(sections, switches=(), **traffic):
    return railrisk.screen(*frames(sections, switches, **traffic))


def along(screening, direction="up"):
    return screening.rows[screening.rows.direction == direction].set_index("position_m")
