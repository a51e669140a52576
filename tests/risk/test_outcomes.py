import pandas as pd
import pytest

import railrisk
from railrisk import InputError, RailriskWarning, risk
from tests.risk.cases import PER_M, across, curve, disc, track
from tests.screening.lines import frames, screened
from tests.support import assert_close, close


def reaches(assessed):
    return assessed.outcomes.set_index(["release", "ignition"]).reach_m


def test_the_outcomes_add_up_to_release(model):
    speeds, switches, _ = frames([(0, 450, 100)], [200])
    traffic = pd.DataFrame({"track": "A", "substance": model.substances, "wagons_per_year": 1000})
    screening = railrisk.screen(speeds, switches, traffic)
    effects = pd.concat([disc(1000, substance=name) for name in model.substances])
    assessed = risk(screening, effects)
    summed = assessed.outcomes.groupby("substance", sort=False).frequency_per_year.sum()
    assert_close(summed, screening.totals.release)
    # Every release on the track kills a person who stands on it, and does so once.
    assert across(assessed, 250)[0] == close(screening.totals.release.sum())
    ignitions = assessed.outcomes.groupby("substance").ignition.agg(set)
    assert set.union(*ignitions.drop(["petrol", "propane"])) == {"none"}


@pytest.mark.parametrize(
    ("substance", "release", "expected"),
    [
        ("petrol", "instantaneous_0_10", [0.602, 0.098, 0.3]),
        ("petrol", "continuous_20_40", [0.498, 0.102, 0.4]),
        ("propane", "instantaneous_0_10", [0.9, 0.08, 0.02]),
        ("propane", "continuous_20_40", [0.7, 0.12, 0.18]),
    ],
)
def test_ignition_follows_table_5_14_of_the_bav_report(substance, release, expected):
    screen = track(1000, substance=substance).rename(columns={"instantaneous_0_10": release})
    outcomes = risk(screen, disc(50, substance=substance)).outcomes
    assert outcomes.ignition.tolist() == ["immediate", "delayed", "none"]
    assert_close(outcomes.frequency_per_year / (1000 * PER_M), expected)


def test_ignition_is_that_of_the_model_that_made_the_screening(model, tmp_path):
    other = model.with_overlays(settings={"ignition.petrol.continuous.immediate": 0.25})
    screening, effects = railrisk.screen(*frames([(0, 300, 80)]), model=other), disc(9, substance=1)
    screening.write(tmp_path / "s.csv")
    for assessed in (risk(screening, effects), risk(tmp_path / "s.csv", effects, model=other)):
        row = assessed.outcomes.query("release == 'continuous_0_10' and ignition == 'immediate'")
        assert row.ignition_probability.tolist() == [0.25]
        assert assessed.model == other.fingerprint
    for given, chosen in ((tmp_path / "s.csv", None), (screening.rows, None), (screening, model)):
        with pytest.raises(InputError, match=f"'{other.fingerprint}'.*{model.fingerprint}"):
            risk(given, effects, model=chosen)
    unnamed = risk(screening.rows.drop(columns="model"), effects)
    assert any("names no model" in note for note in unnamed.notes)


def test_the_most_specific_curve_wins():
    effects = pd.concat(
        [
            disc(10, substance="Benzin"),
            disc(20, substance="petrol", release="kontinuierlich"),
            disc(30, substance="petrol", release="continuous", ignition="verzögert"),
            disc(40, substance="petrol", release="continuous_0_10", ignition="delayed"),
        ]
    )
    found = reaches(risk(screened([(0, 300, 80)]), effects))
    assert found["instantaneous_20_40", "delayed"] == 10
    assert found["continuous_0_10", "none"] == 20
    assert found["continuous_10_20", "delayed"] == 30
    assert found["continuous_0_10", "delayed"] == 40


def test_of_two_curves_that_cross_the_one_with_fewer_outcomes_wins_with_a_warning():
    effects = pd.concat(
        [
            disc(10, substance="petrol"),
            disc(20, substance="petrol", ignition="none"),
            disc(30, substance="petrol", release="continuous_0_10"),
        ]
    )
    with pytest.warns(RailriskWarning, match=r"row 5 .* and row 3 .* overlap"):
        found = reaches(risk(screened([(0, 300, 80)]), effects))
    assert (found["continuous_0_10", "none"], found["continuous_10_20", "none"]) == (30, 20)


def test_every_outcome_without_a_curve_is_listed():
    effects = pd.concat(
        [
            disc(10, substance="petrol", ignition="immediate"),
            disc(10, substance="petrol", release="continuous", ignition="delayed"),
        ]
    )
    with pytest.raises(InputError) as caught:
        risk(screened([(0, 300, 80)]), effects)
    delayed, none = (fault.problem for fault in caught.value.faults)
    assert "petrol with ignition delayed and release instantaneous_20_40" in delayed
    assert "continuous" not in delayed
    assert "ignition none" in none
    assert "continuous_0_10" in none


def test_an_outcome_that_cannot_happen_needs_no_curve():
    screen = pd.concat([track(), track(substance="propane", per_m=0)])
    assert len(risk(screen, disc(10, release="instantaneous", ignition="none")).outcomes) == 1


def test_release_alone_is_enough_where_the_class_makes_no_difference():
    screen = track(substance="petrol").drop(columns="instantaneous_0_10")
    assert across(risk(screen, disc(50, substance="petrol")), 1550)[0] == close(PER_M * 100)
    effects = pd.concat([disc(50, substance="petrol"), curve([0], [0], "petrol", ignition="none")])
    with pytest.raises(InputError, match="no release classes"):
        risk(screen, effects)
