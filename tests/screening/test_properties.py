import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railrisk
from railrisk.screening import result
from tests.screening.lines import along, frames, screened
from tests.screening.test_rules import SIX
from tests.support import EXAMPLE, assert_close, close, network_files

RESULTS = slice("release", "bleve")


@st.composite
def lines(draw):
    """On a grid of 50 m, so that switches and speed changes often fall on a zone's edge."""
    length = 100 * draw(st.integers(1, 90))
    places = st.integers(0, length // 50).map(lambda step: 50 * step)
    bounds = sorted({0, length, *draw(st.lists(places, max_size=5))})
    speeds = st.sampled_from([30, 40, 60, 80, 100, 140])
    sections = [(a, b, draw(speeds)) for a, b in itertools.pairwise(bounds)]
    return sections, draw(st.lists(places, max_size=8))


@given(lines())
def test_mirroring_a_track_swaps_the_directions(line):
    sections, switches = line
    end = sections[-1][1]
    mirrored = screened(
        [(end - b, end - a, v) for a, b, v in sections], [end - s for s in switches], share_up=0.25
    )
    original = screened(sections, switches, share_up=0.75)
    for one, other in (("up", "down"), ("down", "up")):
        left, right = along(original, one), along(mirrored, other)[::-1]
        assert np.array_equal(left[[*SIX, "zone_complete"]], right[[*SIX, "zone_complete"]])
        assert_close(left.loc[:, RESULTS], right.loc[:, RESULTS])


@given(lines(), st.floats(0.01, 0.99), st.integers(0, 99))
def test_splitting_a_section_and_shuffling_rows_changes_nothing(line, share, seed):
    ((start, end, speed), *others), switches = line
    middle = start + share * (end - start)
    split = frames([(start, middle, speed), (middle, end, speed), *others], switches)
    shuffled = [frame.sample(frac=1, random_state=seed) for frame in split]
    pd.testing.assert_frame_equal(
        railrisk.screen(*shuffled).rows, screened(*line).rows, check_exact=True
    )


@given(lines(), st.floats(0.001, 1000))
def test_results_are_linear_in_traffic(line, times):
    once = screened(*line).rows.loc[:, RESULTS]
    assert_close(screened(*line, wagons_per_year=1000 * times).rows.loc[:, RESULTS], times * once)
    assert_close(screened(*line, factor=times).rows.loc[:, RESULTS], times * once)


@given(lines(), st.randoms(use_true_random=False))
def test_a_cell_equals_a_query_on_inputs_from_a_plain_loop(line, draw):
    sections, switches = line
    rows = screened(sections, switches, wagon_count=1).rows
    row = rows.iloc[draw.randrange(len(rows))]
    sign = 1 if row.direction == "up" else -1
    behind = [sign * (row.position_m - switch) for switch in switches]
    spans = [(*sorted(sign * (row.position_m - x) for x in (a, b)), v) for a, b, v in sections]

    def speed(near, far):
        return max((min(v, 120) for a, b, v in spans if min(b, far) > max(a, near)), default=None)

    local = sum(abs(distance) <= 200 for distance in behind)
    rates = railrisk.query(
        "petrol",
        wagon_count=1,
        local_switches=local,
        track_layout=["single", "multiple", "crossover"][min(local, 2)],
        upstream_switches=sum(200 < distance <= 5200 for distance in behind),
        switch_distance=min((d for d in behind if d >= 0), default=9999),
        local_speed=speed(-200, 200),
        upstream_speed=speed(200, 5200) or speed(-200, 200),
    )
    assert row[RESULTS].to_dict() == close({name: 500 * rate for name, rate in rates.total.items()})


def test_the_sums_agree_with_the_rows_however_those_are_cut_or_ordered(monkeypatch):
    tables = [pd.read_csv(path) for path in network_files(EXAMPLE)]
    whole = railrisk.screen(*tables)
    sums = whole.rows.groupby("substance", observed=True)[list(whole.source.results)].sum()
    assert_close(whole.totals.loc[:, RESULTS], sums)
    assert whole.tracks.release.sum() == close(sums.release.sum())
    monkeypatch.setattr(result, "_ROWS_PER_FRAME", 100)
    backwards = railrisk.screen(*(table[::-1] for table in tables))
    assert len(list(backwards.frames())) > 5
    pd.testing.assert_frame_equal(backwards.rows, whole.rows, check_exact=True)


@pytest.mark.parametrize("overlays", [[], ["mixed-trains"]])
@settings(max_examples=10)
@given(seed=st.integers(0, 2**32 - 1), blank_share=st.sampled_from([0, 0.02, 0.5]))
def test_batch_equals_query(model, overlays, seed, blank_share):
    model = model.with_overlays(overlays) if overlays else model
    rng = np.random.default_rng(seed)
    points = pd.DataFrame({name: rng.choice(states, 60) for name, states in model.inputs.items()})
    points["local_speed"] = rng.choice([0, 40, 40.5, 80, 119.9, 120], 60)
    points["wagon_count"] = rng.choice(["block", "1=0.25,3=0.75"], 60)
    points = points.mask(rng.random(points.shape) < blank_share)
    points = points.drop(columns=rng.choice(points.columns, rng.integers(0, 5)))
    points["substance"] = rng.choice(["petrol", "chlorine"], 60)
    found = railrisk.batch(points, model=model)
    for index, point in points.iterrows():
        expected = model.query(point.substance, point.drop("substance").dropna().to_dict()).total
        assert_close(found.loc[index, RESULTS].astype(float), list(expected.values()))
