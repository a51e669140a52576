"""Inputs as states, numbers and distributions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import railrisk
from railrisk import InputError
from tests.support import POINT_P, close


@pytest.mark.parametrize(
    ("name", "value", "state"),
    [
        *[
            ("local_speed", v, "60-80")
            for v in (80, 60.01, "80.0", "80,0", "80 km/h", "60–80", "60 - 80 km/h", np.float32(70))
        ],
        ("local_speed", 0, "0-40"),
        ("local_speed", 120, "100-120"),
        ("switch_distance", 199.9, "<200"),
        ("switch_distance", 200, "200-500"),
        ("switch_distance", 500, "500-900"),
        *[
            ("switch_distance", v, "900-3500")
            for v in (900, 3500, "0,9 km", "3'500", "900–3’500 m")
        ],
        *[("switch_distance", v, ">3500") for v in (3501, "> 3.5 km", ">3,5km", "> 3500 m", 1e6)],
        *[("local_switches", v, "1") for v in (1, 1.0, "1.0", np.int64(1), "1 Weiche")],
        *[("local_switches", v, ">1") for v in (2, "7", "> 1")],
        *[("wagon_count", v, "1") for v in (1, "1", 1.0)],
        ("wagon_count", 3, "3"),
        ("wagon_count", "GANZZUG", "block"),
        *[("protection", v, "yes") for v in ("ja", " Yes ", True)],
        ("protection", False, "no"),
        ("collision_type", "head-on", "head_on"),
        ("container", {"KW": 1, "TC": 0}, "tank_wagon"),
    ],
)
def test_a_value_picks_its_state(model, name, value, state):
    assert model.query("petrol", {name: value}).inputs[name] == {state: 1.0}


@pytest.mark.parametrize(
    "name", ["Streckenführung", "Streckenfuehrung", "streckenfuhrung", "Track Layout"]
)
def test_german_names_of_inputs(model, name):
    assert model.query("petrol", {name: "Spurwechsel"}).inputs["track_layout"] == {"crossover": 1}


@pytest.mark.parametrize(
    "name", ["Chlor", "CHLORINE", "LS 7", "ls7", "7", 7, np.int64(7), "LS Chlor"]
)
def test_names_of_a_substance(model, name):
    assert model.query(name).substance == "chlorine"


@pytest.mark.parametrize(
    "value",
    [
        {1: 0.9, 3: 0.1},
        "1=0.9,3=0.1",
        "1=0,9; 3=0,1",
        "1=0,9, 3=0,1",
        "3 = 10%; 1 = 90 %;",
        "1=9/10, 3=1/10",
    ],
)
def test_ways_to_write_a_distribution(model, value):
    assert model.query("petrol", wagon_count=value).inputs["wagon_count"] == {"1": 0.9, "3": 0.1}


def test_numbers_in_one_class_add_their_weights(model):
    weights = model.query("petrol", local_speed="70=0.25,80=0.25,100=0.5").inputs["local_speed"]
    assert weights == {"60-80": 0.5, "80-100": 0.5}


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("local_speed", 120.5, "from 0 to 120 km/h"),
        ("local_speed", -1, "from 0 to 120 km/h"),
        ("local_speed", float("nan"), "found 'nan'"),
        ("local_speed", "50 mph", "expected a state of local_speed"),
        ("local_speed", "40-80", "expected a state of local_speed"),
        ("switch_distance", float("inf"), "found 'inf'"),
        ("switch_distance", "1e999", "finite"),
        ("switch_distance", "1.200", "as 1.2 or as 1200"),
        ("local_switches", 1.5, "whole number"),
        ("local_switches", -1, "whole number"),
        ("local_switches", True, "expected a state"),
        ("wagon_count", 2, "1, 3, block"),
        ("wagon_count", 0, "1, 3, block"),
        ("protection", 1, "yes, no"),
        ("track_layout", "singel", "Did you mean 'single'"),
        ("local_sped", 80, "Did you mean 'local_speed'"),
        ("wagon_count", "1=0.5,3=0.4", "sum to 0.9"),
        ("wagon_count", "1=1.5,3=-0.5", "expected 0 to 1"),
        ("wagon_count", {"1": float("nan"), "3": 1}, "finite"),
        ("wagon_count", "1=0.5,1=0.5", "given twice"),
        ("wagon_count", "1=0,9,3=0,1", "1=0,9; 3=0,1"),
        ("wagon_count", {}, "sum to 0"),
        ("wagon_count", [0.1, 0.2, 0.7], "expected a state"),
    ],
)
def test_a_wrong_input_is_named_with_its_cause(model, name, value, message):
    with pytest.raises(InputError, match=f"^{name}: .*{message}"):
        model.query("petrol", {name: value})


def test_all_wrong_inputs_are_listed_at_once(model):
    with pytest.raises(InputError) as caught:
        model.query("petrol", local_speed=200, EDT="ja", derailment_detector="no", container="x")
    assert [fault.place.file for fault in caught.value.faults] == [
        "local_speed",
        "derailment_detector",
        "container",
    ]


def test_an_input_that_is_left_out_takes_the_substances_own_prior(model):
    rates = model.query("chlorine", {**POINT_P, "derailment_detector": None, "wagon_count": ""})
    assert rates.priors_used == ("derailment_detector", "wagon_count")
    assert rates.inputs["derailment_detector"] == {"yes": 0.999, "no": 0.001}
    assert rates.inputs["wagon_count"] == {"1": 0.075, "3": 0.025, "block": 0.9}
    assert rates.combination is None


def test_a_state_whose_prior_is_zero_can_be_asked_for(model):
    # A block train always has a full wagon in reach; a single wagon only 15 times in 100.
    block, single = (model.query("propane", wagon_count=n).total["release"] for n in ("block", 1))
    assert single / block == close(0.15)


@given(share=st.floats(0.001, 0.999), substance=st.integers(1, 10))
def test_a_distribution_replaces_the_prior(model, share, substance):
    mixed = model.query(substance, wagon_count={"1": share, "block": 1 - share}).total
    one, block = (model.query(substance, wagon_count=count).total for count in ("1", "block"))
    assert mixed == close({name: share * one[name] + (1 - share) * block[name] for name in mixed})


@given(combination=st.integers(1, 1_944_000), substance=st.integers(1, 10))
def test_any_combination_is_consistent(model, combination, substance):
    rates = model.row(substance, combination)
    assert railrisk.query(substance, rates.inputs).combination == combination
    classes = [rate for name, rate in rates.total.items() if name.startswith(("inst", "cont"))]
    assert len(classes) == 16
    assert rates.total["release"] == close(sum(classes))
    assert all(0 <= rate <= rates.total["release"] * (1 + 1e-12) for rate in rates.total.values())


def test_the_documented_numbering(model):
    def number(**changed):
        first = {name: states[0] for name, states in model.inputs.items()}
        return model.query("petrol", {**first, **changed}).combination

    assert number() == 1
    assert number(upstream_speed="40-60") == 2
    assert number(switch_distance="200-500") == 6
    assert number(container="tank_container") == 972_001
    assert number(**{name: states[-1] for name, states in model.inputs.items()}) == 1_944_000
