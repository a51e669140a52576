"""Oranjewoud/Save, Transport gevaarlijke stoffen Spoorzone Twello (2010), to its printed digits."""

import pandas as pd
import pytest

from railrisk import dutch
from tests.support import SHARED_DATA, close, needs_shared_data, network_files, run_json


def test_table_3_1():
    found = run_json("dutch", "rbm2", "--speed-kmh", 130, "--crossings-per-km", 1)
    assert f"{found['accidents_per_wagon_km']:.1e}" == "3.6e-08"
    assert "not a release frequency" in found["notes"][0]


@pytest.mark.parametrize(
    ("track", "rate"),
    [
        ({"speed_kmh": 40}, 2.2e-8 * 0.62),
        ({"speed_kmh": 40.5}, 2.2e-8 * 1.26),
        (
            {"speed_kmh": 30, "near_switch": True, "crossings_per_km": 2},
            2.2e-8 * 0.62 + 3.3e-8 + 1.6e-8,
        ),
    ],
)
def test_section_3_1(track, rate):
    assert dutch.rbm2(**track).summary["accidents_per_wagon_km"] == close(rate)


def test_the_warm_bleve_of_the_basisnet():
    found = run_json("dutch", "warm-bleve", "--wagons", "A=10,C3=50", "--dangerous-share", "0.05")
    keys = ("low_speed", "high_speed", "gas_per_train", "liquid_per_train")
    assert [round(found[key], 1) for key in keys] == [1.7, 3.3, 0.2, 0.8]
    assert found["contact"] == close(8.77e-4 + 1.62e-2, 3e-3)


def test_the_warm_bleve_of_the_market_forecast():
    found = dutch.warm_bleve(
        {"A": 2600, "B2": 180, "B3": 200, "C3": 1120, "D3": 180, "D4": 100}, 0.1
    )
    assert round(found["high_speed"], 1) == 2.1
    assert f"{found['gas_per_train'] / 19:.2e}" == "6.55e-02"
    assert round(found["contact"], 2) == 0.12


@needs_shared_data
def test_the_line_through_twello_in_the_dutch_network():
    speeds, switches, traffic = network_files(SHARED_DATA / "nl_network")
    result = dutch.screen(
        pd.read_csv(speeds).assign(crossings_per_km=1), switches, traffic, method="rbm2"
    )
    rows = result.rows[(result.rows.track == "Apd-Dv AD") & ~result.rows.near_switch]
    assert {f"{rate:.1e}" for rate in rows.accidents_per_wagon_km} == {"3.6e-08"}
    assert rows.length_m.sum() == close(5 * (13_114 - 1000))
    assert round(result.summary["length_km"]) == 4460
