import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from railrisk import risk
from railrisk.risk_curves.criteria import Criterion
from railrisk.risk_curves.fn_curves import largest_ratios, thinned
from tests.risk.cases import curve, track, worst_curve
from tests.support import assert_close, close

SEEDS = st.integers(0, 2**32 - 1)


def study(seed):
    rng = np.random.default_rng(seed)
    length_m, points, rows = rng.integers(150, 2500), rng.integers(1, 30), rng.choice([2, 4, 80])
    screen = track(length_m, rng.uniform(1e-10, 1e-8, -(-length_m // 100)))
    effects = curve(
        np.sort(rng.uniform(60, 600, rows)),
        np.sort(rng.uniform(0.1, 1, rows))[::-1],
        indoor_lethality=0.1,
        sector_deg=rng.choice([360, 360, 45]),
    )
    low, high = (0, -50, 0, 0, 0), (length_m, 50, 300, 300, 1)
    columns = ["position_m", "offset_m", "people_day", "people_night", "indoor_share"]
    return screen, effects, pd.DataFrame(rng.uniform(low, high, (points, 5)), columns=columns)


@settings(max_examples=15)
@given(SEEDS)
def test_f_never_rises_and_never_passes_the_releases(seed):
    screen, *others = study(seed)
    assessed = risk(screen, *others)
    curves = [*assessed.fn_curves.groupby("from_m"), *assessed.fn_worst.groupby("criterion")]
    for _, steps in curves:
        assert np.all(np.diff(steps.n) > 0)
        assert np.all(np.diff(steps.frequency_per_year) <= 0)
    released = screen["instantaneous_0_10"].sum()
    assert 0 < worst_curve(assessed).frequency_per_year.max() <= released * (1 + 1e-9)


@settings(max_examples=10)
@given(SEEDS)
def test_doubling_the_traffic_doubles_f_and_the_individual_risk(seed):
    screen, *others = study(seed)
    once = risk(screen, *others)
    screen[["release", "instantaneous_0_10"]] *= 2
    twice = risk(screen, *others)
    assert_close(twice.fn_curves.n, once.fn_curves.n)
    assert_close(twice.fn_curves.frequency_per_year, 2 * once.fn_curves.frequency_per_year)
    assert_close(twice.ratios.ratio, 2 * once.ratios.ratio)
    assert_close(twice.individual_risk.risk, 2 * once.individual_risk.risk)


@settings(max_examples=10)
@given(SEEDS)
def test_doubling_the_people_doubles_n(seed):
    screen, effects, people = study(seed)
    once = risk(screen, effects, people).fn_curves
    people[["people_day", "people_night"]] *= 2
    twice = risk(screen, effects, people).fn_curves
    assert_close(twice.n, 2 * once.n, 2e-9)
    assert_close(twice.frequency_per_year, once.frequency_per_year)


@given(SEEDS)
def test_a_thinned_curve_reads_within_its_tolerance(seed):
    rng = np.random.default_rng(seed)
    n, frequency = np.sort(rng.uniform(0, 99, 3000)), np.cumsum(rng.exponential(1e-9, 3000))[::-1]
    kept_n, kept_frequency = thinned(n, frequency, 0.05)
    read = kept_frequency[np.searchsorted(kept_n, n)]
    assert len(kept_n) < 200
    assert np.all((read <= frequency) & (read >= 0.95 * frequency))


@given(SEEDS, st.sampled_from([0, 1, 2]), st.sampled_from([1, 5, 3000]))
def test_the_largest_ratios_are_those_of_each_stretch_sorted_by_itself(seed, exponent, distinct):
    rng = np.random.default_rng(seed)
    n = np.sort(rng.choice(rng.uniform(5, 500, distinct), 1500))[::-1]
    piece, frequency = rng.integers(0, 30, len(n)), 10 ** rng.uniform(-14, -6, len(n))
    first, line = np.arange(28), Criterion("", "societal", 1e-2, exponent, 10, 1000, True, "")
    found = np.transpose(largest_ratios(piece, n, frequency, first, first + 5, line))
    for start, (ratio, at_n, at_frequency) in enumerate(found):
        own = (piece >= start) & (piece < start + 5) & (n >= 10)
        at_least = (n[own] >= n[own][:, None]) @ frequency[own]
        assert ratio == close(np.max(at_least * n[own] ** exponent / 1e-2, initial=0))
        assert ratio == close(at_frequency * at_n**exponent / 1e-2)
