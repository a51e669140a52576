"""The Basisnet's routes and segments, against a plain sum over their rows."""

import numpy as np
import pandas as pd

from railrisk import dutch
from tests.support import SHARED_DATA, close, needs_shared_data, run_json

ROUTES, SEGMENTS = (SHARED_DATA / "basisnet" / f"{name}.csv" for name in ("routes", "segments"))


@needs_shared_data
def test_both_methods_on_every_segment():
    rows = pd.read_csv(SEGMENTS).merge(pd.read_csv(ROUTES), on="route", suffixes=("", "_route"))
    km = np.hypot(rows.x1 - rows.x0, rows.y1 - rows.y0) / 1000
    switch, slow = (rows["flags"].fillna("").str.contains(flag) for flag in "WL")
    kind = switch * (1 + (rows.width_m != "0–24"))
    strong = rows[["A", "B2", "B3", "D3", "D4"]].sum(axis=1)
    large = (
        strong * np.array([6.2e-11, 2.8e-10, 7.4e-10])[kind]
        + rows.C3 * np.array([1.4e-10, 6.1e-10, 1.6e-9])[kind]
    )
    accidents = (strong + rows.C3) * (2.2e-8 * np.where(slow, 0.62, 1.26) + 3.3e-8 * switch)
    assert dutch.basisnet(ROUTES, SEGMENTS).summary["total"] == close(large @ km)
    assert dutch.basisnet(ROUTES, SEGMENTS, method="rbm2").summary["total"] == close(accidents @ km)


@needs_shared_data
def test_a_warm_bleve_ratio_for_every_route_with_gas():
    rows = run_json("dutch", "warm-bleve", "--routes", ROUTES, "--dangerous-share", "10%")["rows"]
    assert [row["status"] == "computed" for row in rows] == list(pd.read_csv(ROUTES).A > 0)
