import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import railrisk
from bn.analysis.sampling import Range
from tests.analysis.brute_force import NETWORK, mode_rate, pgmpy_release, screened, targets
from tests.support import (
    EXAMPLE,
    POINT_P,
    PROPANE_AT_PRIORS,
    ROOT,
    assert_close,
    close,
    refused,
    run,
    run_json,
)

RANGES = EXAMPLE / "ranges.csv"
SHARES = np.array([0.001, 0.05, 0.3, 0.5, 0.95, 0.999])


def ranges(*rows):
    return pd.DataFrame(rows, columns=["parameter", "low", "high"])


def with_draw(model, found, draw):
    drawn = found.draws.iloc[draw][found.parameters.parameter].to_dict()
    return model.with_overlays(settings={**drawn, "intervention.no": "rest"})


def test_each_draw_is_that_of_a_rebuilt_model(model):
    found = railrisk.uncertainty("petrol", POINT_P, ranges=RANGES, draws=260)
    for draw in (0, 249, 259):
        assert found.draws.release[draw] == close(pgmpy_release(with_draw(model, found, draw)))


def test_each_draw_over_a_network_is_that_of_a_screening(model):
    trains = ranges(("wagons_per_train.petrol.block", 15, 30), ("burst.yes.yes", 0, 1))
    found = railrisk.uncertainty(network=NETWORK, ranges=[RANGES, trains], draws=2)
    expected = screened(with_draw(model, found, 1)).sum()[list(model.results)]
    assert_close(found.draws.iloc[1][list(model.results)], expected)


def test_a_result_in_proportion_to_a_parameter_has_its_percentiles():
    found = railrisk.uncertainty("propane", ranges=ranges(("damage_correction", 0.25, 1.25)))
    row = found.results.iloc[0][["nominal", "mean", "p5", "p50", "p95"]].astype(float)
    assert_close(row / PROPANE_AT_PRIORS, np.array([0.5, 0.75, 0.3, 0.75, 1.2]) / 0.5, 0.005)


@given(st.floats(0.01, 0.4), st.floats(0.01, 0.5), st.floats(0, 1))
def test_the_distributions_are_scipys(low, width, peak):
    high, z = low + width, stats.norm.ppf(0.95)
    mean, deviation = (low + high) / 2, width / 2 / z
    log_mean, log_deviation = np.log(low * high) / 2, np.log(high / low) / 2 / z
    normal = stats.truncnorm(-mean / deviation, (1 - mean) / deviation, mean, deviation)
    logs = stats.truncnorm(-np.inf, -log_mean / log_deviation, log_mean, log_deviation)
    expected = {
        "uniform": stats.uniform(low, width).ppf(SHARES),
        "loguniform": stats.loguniform(low, high).ppf(SHARES),
        "triangular": stats.triang(peak, low, width).ppf(SHARES),
        "normal": normal.ppf(SHARES),
        "lognormal": np.exp(logs.ppf(SHARES)),
    }
    for name, values in expected.items():
        found = Range("", (), name, low, high, min(low + peak * width, high), False, 1)
        assert_close(found.quantiles(SHARES), values, 1e-8)


def test_the_seed_alone_decides_the_draws():
    def release(table, seed):
        return list(railrisk.uncertainty(2, ranges=table, draws=20, seed=seed).draws.release)

    table = pd.read_csv(RANGES)
    assert release(table, 5) == close(release(table[::-1], 5), 1e-14)
    assert release(table, 5) != close(release(table, 6), 0.01)


def test_a_calibration_is_redone_for_each_draw():
    """A release target pins the release rate, however unsure the accidents before it are."""
    accidents = [("derailment", None, None, (8, 5e8)), ("collision", None, None, (2, 2e8))]
    first = railrisk.calibrate(targets(*accidents))
    later = targets(("release", "propane", None, 3e-12), ("release", "chlorine", None, (4, 2e11)))
    model = railrisk.calibrate(later, model=first.calibrated).calibrated
    pinned = railrisk.uncertainty("propane", model=model, draws=400)
    assert_close(pinned.draws.release, 3e-12, 1e-7)
    k = pinned.parameters.set_index("parameter").loc["derailment_factor"]
    assert k.p95 / k.nominal == close(stats.gamma(8.5).ppf(0.95) / 8.5, 0.01)
    counted = railrisk.uncertainty("chlorine", model=model, draws=400).results.iloc[0]
    assert [counted.p5, counted.p95] == close(stats.gamma(4.5).ppf([0.05, 0.95]) / 2e12, 0.02)


def test_counts_that_conflict_in_some_draws_are_drawn_again():
    rows = [("release", "propane", None, (3, 1e12)), ("instantaneous", "propane", None, (1, 9e11))]
    model = railrisk.calibrate(targets(*rows)).calibrated
    found = railrisk.uncertainty("propane", model=model, draws=200)
    assert len(found.draws) == 200
    assert (mode_rate(found.draws, "continuous") > 0).all()
    assert "conflicted" in " ".join(found.lines())


def test_calibration_format_1():
    """Made of the example's targets over its network. Never write this sample again."""
    overlay = ROOT / "tests" / "formats" / "calibration-1" / "overlay.csv"
    by_overlay = run_json("uncertainty", "petrol", "--overlay", overlay, "--draws", 200)
    assert run_json("uncertainty", "petrol", "--ranges", overlay, "--draws", 200) == by_overlay
    k = by_overlay["parameters"][0]
    assert k["p50"] / k["nominal"] == close(stats.gamma(14.5).ppf(0.5) / 14.5, 0.01)
    assert "nothing to draw" in refused(
        "uncertainty", "petrol", "--overlay", overlay, "--no-intervals"
    )


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('""version"": 1', '""version"": 2', "install a newer"),
        ('""goal"": ', '""goal"": -', "calibrate again"),
        ('""stages"": 4', '""stages"": 5', "lacks a part"),
    ],
)
def test_a_damaged_record_is_refused(tmp_path, old, new, said):
    text = (ROOT / "tests" / "formats" / "calibration-1" / "overlay.csv").read_text(
        encoding="utf-8"
    )
    text = text.replace('""stages"": 3', '""stages"": 4') if "stages" in old else text
    (tmp_path / "overlay.csv").write_text(text.replace(old, new), encoding="utf-8")
    assert said in refused("uncertainty", "petrol", "--overlay", tmp_path / "overlay.csv")


def test_a_few_impossible_draws_are_replaced_and_reported():
    """The row's other cell is 0.098, so 2 % of this range takes it past 1."""
    name = "pool_fire_by_mode.petrol.instantaneous.immediate"
    found = railrisk.uncertainty("petrol", ranges=ranges((name, 0.02, 0.92)), draws=300)
    assert found.replaced == close(0.02, 0.2)
    assert (len(found.draws), found.draws[name].max() <= 0.902) == (300, True)
    assert "impossible and drawn again" in " ".join(found.lines())


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("k,2,1", "above high"),
        ("kk,1,2", "Did you mean"),
        ("k,1e-6,2e-6\nderailment_factor,1e-6,2e-6", "has a range in row 2"),
        ("omega,0.5,1.5", "at most 1,"),
        ("omega,0.5,1.5,,,yes", "at most 1.11111"),
        ("k,0,1e-5,lognormal", "above 0"),
        ("tank_factor.pressure,0,4", "above 0"),
        ("k,1e-6,1e-5,triangular", "needs a mode"),
        ("k,1e-6,1e-5,triangular,1", "from low to high"),
        ("k,1e-6,1e-5,beta", "expected a distribution"),
        ("layout_factor.*,1,2", "relative = yes"),
        ("burst.yes.no,0,1", "is the rest of its row"),
        ("tank.petrol,0,1", "is a name"),
        ("k,,inf", "finite"),
        ("damage_correction,0.5,50", "past 1"),
        ("intervention.yes,0,0.4\nintervention.no,0,0.4", "can take up a change"),
        ("", "has no rows"),
    ],
)
def test_bad_ranges(tmp_path, rows, said):
    (tmp_path / "r.csv").write_text(f"parameter,low,high,distribution,mode,relative\n{rows}\n")
    assert said in refused("uncertainty", "petrol", "--ranges", tmp_path / "r.csv")


def test_the_command(tmp_path):
    command = ["uncertainty", "propane", "--ranges", RANGES, "--draws"]
    assert "7.099e-12" in run(*command, 10, "--out", tmp_path / "spread.csv").stdout
    assert pd.read_csv(tmp_path / "spread.csv").nominal[0] == close(PROPANE_AT_PRIORS, 1e-8)
    assert "100,000" in refused(*command, 10**9)
    assert "seed" in refused(*command, 10, "--seed", -1)
    assert "the report gives no ranges" in refused("uncertainty", "propane")
    with pytest.warns(railrisk.RailriskWarning, match="has an effect"):
        railrisk.uncertainty(2, ranges=ranges(("release_factor.petrol.*", 1, 2)), draws=2)
    with pytest.raises(railrisk.InputError, match="decides the cells' classes"):
        railrisk.uncertainty(network=NETWORK, ranges=ranges(("top_speed_kmh", 80, 120)))
