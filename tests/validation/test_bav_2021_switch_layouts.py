"""The five layouts of §5.2.1, "Beispielrechnung": the derailment rate along a track.

The report gives its curves as figures and describes them in words, so each test is one sentence.
"""

import pytest

import railrisk
from tests.screening.lines import along, frames
from tests.support import close

START_M = 6000  # of the report's position 0, so that every upstream zone is complete
LAYOUTS = {1: [], 2: [0, 4000], 3: [0, 0, 4000, 4000], 4: [2000, 4000], 5: [2000, 2000, 4000, 4000]}


@pytest.fixture(scope="module")
def curves():
    """Releases, which at one speed and with no collisions are proportional to derailments."""
    model = railrisk.load_model(settings={"collision_rate": 0})
    found = {}
    for number, switches in LAYOUTS.items():
        tables = frames(
            [(0, 13_000, 80)], [START_M + s for s in switches], derailment_detector="no"
        )
        found[number] = along(railrisk.screen(*tables, model=model)).release.rename(
            lambda m: m - START_M
        )
    return found


def test_open_track_is_level(curves):
    assert curves[1].max() == close(curves[1].min())


@pytest.mark.parametrize("number", [2, 3, 4, 5])
def test_the_rate_peaks_at_each_switch(curves, number):
    curve = curves[number]
    for switch in set(LAYOUTS[number]):
        peak = curve.loc[switch - 200 : switch + 200]
        assert peak.min() > max(curve[switch - 250], curve[switch + 250])


def test_peaks_are_higher_for_several_switches(curves):
    assert curves[3][50] > curves[2][50]
    assert curves[5][2050] > curves[4][2050]
    assert curves[3][4050] > curves[2][4050]


@pytest.mark.parametrize("number", [2, 3, 4, 5])
def test_the_peak_at_4000_m_is_the_highest(curves, number):
    assert 3800 < curves[number].idxmax() < 4200


@pytest.mark.parametrize("number", [2, 3, 4, 5])
def test_behind_a_switch_the_rate_stays_above_open_track(curves, number):
    behind = slice(LAYOUTS[number][0] + 200, 6000)
    assert (curves[number].loc[behind] > curves[1].loc[behind]).all()


@pytest.mark.parametrize(("one", "several", "switch"), [(2, 3, 0), (4, 5, 2000)])
def test_behind_several_switches_is_a_dip_that_ends_at_900_m(curves, one, several, switch):
    ratio = curves[several] / curves[one]
    assert (ratio.loc[switch + 200 : switch + 900] < 0.75).all()
    # The printed 1.31e-2 against 1.32e-2 upstream derailments: under 1 % apart.
    assert ratio.loc[switch + 900 : switch + 1800].between(0.99, 1).all()


def test_past_4000_m_the_four_layouts_with_switches_are_the_same(curves):
    for number in (3, 4, 5):
        assert list(curves[number].loc[4200:5200]) == close(list(curves[2].loc[4200:5200]))


@pytest.mark.parametrize("number", [2, 3])
def test_the_rate_drops_after_3500_m(curves, number):
    curve = curves[number]
    assert curve[3450] == close(curve[950])
    assert curve[3550] < 0.6 * curve[3450]
