"""Counts that overlap, and calibrations that were made apart."""

import pandas as pd
import pytest
from scipy.stats import gamma

import railrisk
from tests.support import assert_close, close


def counts(*rows, substance="propane", train_km=2e10):
    frame = pd.DataFrame(rows, columns=["target", "events"])
    return frame.assign(substance=substance, train_km=train_km)


@pytest.mark.parametrize(("mode", "events"), [("continuous", 2), ("instantaneous", 0)])
def test_a_mode_that_takes_every_release_does_not_remove_the_other(mode, events):
    with pytest.raises(railrisk.InputError, match=r"'release, propane'.*leave no releases for"):
        railrisk.calibrate(counts(("release", events), (mode, events)))


def test_a_count_and_a_part_of_it_both_keep_their_interval():
    model = railrisk.calibrate(counts(("release", 2), ("instantaneous", 1))).calibrated
    found = railrisk.uncertainty(substance="propane", model=model, draws=2000).results
    # Each instantaneous release of propane is a BLEVE. The limit is that of 2,000 draws.
    for result, events in (("release", 2), ("bleve", 1)):
        posterior = gamma(events + 0.5, scale=1 / 2e11)
        drawn = found.set_index("result").loc[result, ["mean", "p50", "p95"]].tolist()
        assert_close(drawn, [posterior.mean(), *posterior.ppf([0.5, 0.95])], 0.05)


def test_two_calibrations_that_were_made_apart_are_both_drawn(tmp_path):
    files = [tmp_path / f"{name}.csv" for name in ("k", "l", "r")]
    targets = [("derailment", 14), ("collision", 6), ("release", 0)]
    for file, target in zip(files, targets, strict=True):
        railrisk.calibrate(counts(target, train_km=6e9)).write(file)
    both = railrisk.uncertainty("propane", model=railrisk.load_model(overlays=files[:2]), draws=9)
    assert list(both.parameters.parameter) == ["derailment_factor", "collision_rate"]
    with pytest.warns(railrisk.RailriskWarning, match="intervals for derailment_factor are left"):
        railrisk.uncertainty("propane", model=railrisk.load_model(overlays=files[::2]), draws=9)


def test_a_dict_gives_nodes_their_states():
    found = railrisk.explain("petrol", given={"derailment": "0-40"}, nodes="Entgleisung").nodes
    assert found.set_index("state").total["0-40"] == close(1)
