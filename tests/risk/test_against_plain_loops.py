"""A curved track with uneven traffic, against a loop over places and short steps of track."""

import numpy as np
import pandas as pd
import pytest

from railrisk import risk
from tests.risk.cases import at_least, curve, geojson, track, verdict, worst_curve
from tests.support import close

LENGTH_M, RADIUS_M, STEP_M, DAY = 1600, 400, 0.5, 0.25
CENTRE = np.array([2_600_000, 1_200_000])
DISTANCES, OUTDOOR, INDOOR = [0, 80, 150, 450], [1, 0.9, 0.4, 0.05], [0.6, 0.3, 0.1, 0]
ROSE = np.array([[0.4, 0.1, 0.2, 0.3], [0.05, 0.6, 0.1, 0.25]])  # from N, E, S, W

rng = np.random.default_rng(7)
PER_M = rng.uniform(1e-10, 1e-8, LENGTH_M // 100)
PLACES = CENTRE + rng.uniform(-550, 550, (40, 2))
PEOPLE, INDOORS = rng.uniform(0, 60, (40, 2)), rng.uniform(0, 1, 40)
STEPS = np.arange(STEP_M / 2, LENGTH_M, STEP_M)
FREQUENCY = PER_M[(STEPS // 100).astype(int)] * STEP_M


def on_arc(position_m, offset_m=0):
    """Counterclockwise, so the centre is to the left."""
    angle = np.asarray(position_m) / RADIUS_M
    return CENTRE + (RADIUS_M - offset_m) * np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def reached(place, sources, wind_to, sector_deg):
    east, north = (place - sources).T
    off = (np.degrees(np.arctan2(east, north))[:, None] - wind_to + 180) % 360 - 180
    return abs(off) <= sector_deg / 2


def winds(sector_deg):
    """Each whole degree that the wind blows to, and how often by day and by night."""
    if sector_deg == 360:
        return np.zeros(1), np.ones((2, 1))
    to = np.arange(0.5, 360)
    return to, ROSE[:, ((to + 180 + 45) % 360 // 90).astype(int)] / 90


@pytest.fixture(scope="module", params=[360, 40])
def case(request):
    people = pd.DataFrame(np.hstack([PLACES, PEOPLE]), columns=["x", "y", "day", "night"])
    assessed = risk(
        track(LENGTH_M, PER_M),
        curve(DISTANCES, OUTDOOR, indoor_lethality=INDOOR, sector_deg=request.param),
        people.assign(indoor_share=INDOORS),
        geojson(A=on_arc(np.linspace(0, LENGTH_M, 229))),
        wind=pd.DataFrame({"from_deg": [0, 90, 180, 270], "day": ROSE[0], "night": ROSE[1]}),
        day_share=DAY,
    )
    return assessed, request.param


def test_individual_risk(case):
    assessed, sector_deg = case
    rows = assessed.individual_risk.query("0 < abs(offset_m) <= 300").sample(25, random_state=1)
    sources, (to, shares) = on_arc(STEPS), winds(sector_deg)
    for row in rows.itertuples():
        place = np.array([row.x, row.y])
        assert np.linalg.norm(place - on_arc(row.position_m, row.offset_m)) < 3
        lethality = np.interp(np.linalg.norm(place - sources, axis=1), DISTANCES, OUTDOOR, right=0)
        chance = reached(place, sources, to, sector_deg) @ (DAY * shares[0] + (1 - DAY) * shares[1])
        assert row.risk == close(np.sum(FREQUENCY * lethality * chance), 0.003)


def test_societal_risk(case):
    assessed, sector_deg = case
    steps, (to, shares) = STEPS[2::4], winds(sector_deg)
    sources, dead = on_arc(steps), np.zeros((len(steps), 2, len(to)))
    for place, people, indoors in zip(PLACES, PEOPLE, INDOORS, strict=True):
        distance = np.linalg.norm(place - sources, axis=1)
        outside, inside = (np.interp(distance, DISTANCES, v, right=0) for v in (OUTDOOR, INDOOR))
        killed = np.outer(outside * (1 - indoors) + inside * indoors, people)
        dead += killed[:, :, None] * reached(place, sources, to, sector_deg)[:, None]
    frequency = 4 * FREQUENCY[2::4, None, None] * shares * np.array([[DAY], [1 - DAY]])

    def ratio(start_m, end_m, limit):
        own = (steps > start_m) & (steps < end_m)
        n, f = (values[own][dead[own] >= 10] for values in (dead, frequency))
        order = np.argsort(-n)
        return np.max(np.cumsum(f[order]) * n[order] ** 2 / limit, initial=0)

    row = verdict(assessed)
    assert row.ratio == close(max(ratio(s, s + 1000, 1e-2) for s in range(0, 601, 25)), 0.02)
    swiss = max(ratio(start, start + 100, 1e-3) for start in range(0, LENGTH_M, 100))
    assert verdict(assessed, "upper").ratio == close(swiss, 0.04)
    own = (steps > row.from_m) & (steps < row.to_m)
    for n in (1, 10, 30):
        expected = frequency[own][dead[own] >= n].sum()
        assert at_least(worst_curve(assessed), n) == close(expected, 0.02)
    deaths = assessed.to_dict()["expected_deaths_per_year"]["A"]
    assert deaths == close(np.sum(frequency * dead), 0.005)
