"""Risk curves for 100 km and 100,000 population points, against NumPy on all pairs."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import railrisk
from benchmarks.harness import RAILRISK, Line, at_most, faster, megabytes, run_process, side_by_side

LENGTH_M, POINTS, BAND_M = 100_000, 100_000, 1000
PEER_STEP_M, PEER_PART_M, PEER_START_M = 10, 500, 50_000
# Made up. Substance, release, ignition and reach in metres.
CURVES = [
    ("petrol", "", "immediate", 40),
    ("petrol", "", "delayed", 60),
    ("petrol", "", "none", 15),
    ("propane", "instantaneous", "immediate", 300),
    ("propane", "continuous", "immediate", 100),
    ("propane", "", "delayed", 450),
    ("propane", "", "none", 20),
    ("chlorine", "instantaneous", "", 1000),
    ("chlorine", "continuous", "", 850),
]
SHARES_OF_REACH, OUTDOOR, INDOOR = np.array([[0, 0.3, 0.6, 1], [1, 1, 0.3, 0], [1, 0.3, 0.03, 0]])


def inputs(copies: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """A straight track with a switch every 3 km, and people at random within reach of it."""
    length_m, points, rng = LENGTH_M * copies, POINTS * copies, np.random.default_rng(1)
    screening = railrisk.screen(
        pd.DataFrame({"track": ["A"], "from_m": 0, "to_m": length_m, "speed_kmh": 100}),
        pd.DataFrame({"track": "A", "position_m": range(1500, length_m, 3000)}),
        pd.DataFrame(
            {"track": "A", "substance": ["petrol", "propane", "chlorine"], "wagons_per_year": 5000}
        ),
    )
    effects = pd.DataFrame(
        [
            (*curve, share * reach_m, outdoor, indoor)
            for *curve, reach_m in CURVES
            for share, outdoor, indoor in zip(SHARES_OF_REACH, OUTDOOR, INDOOR, strict=True)
        ],
        columns=["substance", "release", "ignition", "distance_m", "lethality", "indoor_lethality"],
    )
    population = pd.DataFrame(
        {
            "position_m": rng.uniform(0, length_m, points),
            "offset_m": rng.uniform(-BAND_M, BAND_M, points),
            "people_day": rng.uniform(0, 10, points),
            "people_night": rng.uniform(0, 20, points),
            "indoor_share": 0.9,
        }
    )
    return screening.rows, effects, population


def all_pairs(population: pd.DataFrame) -> np.ndarray:
    """Deaths by release point, curve and period, on a part of the track. No F-N curve is made."""
    x, y, indoors = (population[c].to_numpy() for c in ("position_m", "offset_m", "indoor_share"))
    people = population[["people_day", "people_night"]].to_numpy()
    sheltered = [(OUTDOOR, people * (1 - indoors[:, None])), (INDOOR, people * indoors[:, None])]
    sources = PEER_START_M + np.arange(PEER_STEP_M / 2, PEER_PART_M, PEER_STEP_M)
    dead = np.zeros((len(sources), len(CURVES), 2))
    for index, source in enumerate(sources):
        distance = np.sqrt((x - source) ** 2 + y**2)
        for curve, (*_, reach_m) in enumerate(CURVES):
            for lethality, counts in sheltered:
                share = np.interp(distance, SHARES_OF_REACH * reach_m, lethality, right=0)
                dead[index, curve] += share @ counts
    return dead


def measure(scratch: Path) -> Iterator[Line]:
    once = inputs(1)
    curves = railrisk.risk(*once).fn_curves
    on_part = curves["from_m"].between(PEER_START_M, PEER_START_M + PEER_PART_M, "left")
    if not np.isclose(curves["n"][on_part].max(), all_pairs(once[2]).max(), rtol=0.01, atol=0):
        raise RuntimeError("the peer finds another largest number of deaths")
    ours, part = side_by_side(
        [lambda: railrisk.risk(*once).verdicts, lambda: all_pairs(once[2])], rounds=3
    )
    work = f"Risk curves for {LENGTH_M // 1000} km and {POINTS:,} population points"
    yield faster(work, ours, "NumPy on all pairs, scaled", part * LENGTH_M / PEER_PART_M, 20)

    flags = []
    for name, frame in zip(("screen", "effects", "population"), once, strict=True):
        frame.to_parquet(scratch / f"{name}.parquet")
        flags += [f"--{name}", scratch / f"{name}.parquet"]
    _, peak = run_process(*RAILRISK, "risk", *flags, "--out", scratch / "risk")
    yield megabytes("peak memory of `railrisk risk` on that", peak, 2e9)

    tenfold = inputs(10)
    start = time.perf_counter()
    len(railrisk.risk(*tenfold).verdicts)
    longer = time.perf_counter() - start
    yield at_most("Ten times that length and population", longer, "the above", ours, 12)
