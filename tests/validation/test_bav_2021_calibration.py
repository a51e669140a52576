"""BAV / Emch+Berger 2021, Table 5-1, as the targets of §6.2's first two steps."""

import pandas as pd

import railrisk
from tests.analysis.brute_force import happens
from tests.support import SHARED_DATA, close, needs_shared_data, network_files

TABLE_5_1 = pd.DataFrame({"target": ["derailment", "collision"], "rate": [1.61e-9, 1.14e-9]})


def test_k_and_lambda_come_back_from_ten_times_too_high(model):
    start = model.with_overlays(settings={"k": 4.62e-5, "lambda": 1.165e-8})
    calibrated = railrisk.calibrate(TABLE_5_1, model=start).calibrated
    assert calibrated.parameters["derailment_factor"] == close(4.62e-6, 1e-3)
    assert calibrated.parameters["collision_rate"] == close(1.165e-9, 1e-3)
    network = calibrated.primary_network("petrol")
    assert [happens(network, node) for node in TABLE_5_1.target] == close(list(TABLE_5_1.rate))


@needs_shared_data
def test_the_dutch_network_meets_it():
    """Checked by a pgmpy query for each situation that the screening's rows have."""
    calibrated = railrisk.calibrate(TABLE_5_1, network=SHARED_DATA / "nl_network").calibrated
    rows = railrisk.screen(*network_files(SHARED_DATA / "nl_network")).rows
    passages = rows.trains_per_year * rows.length_m
    depends_on = {
        "derailment": ["switch_distance", "upstream_switches", "local_switches"],
        "collision": ["track_layout", "local_speed"],
    }
    for node, rate in TABLE_5_1.to_numpy():
        inputs = depends_on[node]
        shares = (
            passages.groupby([rows[name] for name in inputs], observed=True).sum() / passages.sum()
        )
        mean = sum(
            share
            * happens(calibrated.primary_network(1, **dict(zip(inputs, states, strict=True))), node)
            for states, share in shares.items()
        )
        assert mean == close(rate, 1e-4)
