import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railrisk
from tests.analysis.brute_force import NETWORK, PLAIN_TRAFFIC, TRAFFIC, screened, written
from tests.support import POINT_P, close, refused, run, run_json


def side(found, name):
    return dict(zip(found.results.result, found.results[name], strict=True))


@settings(max_examples=12)
@given(st.data())
def test_each_side_is_its_query(model, data):
    states = {name: st.sampled_from(states) for name, states in model.inputs.items()}
    common, changed = (data.draw(st.fixed_dictionaries({}, optional=states)) for _ in range(2))
    substance = data.draw(st.sampled_from(model.substances))
    found = railrisk.compare(substance, common, b=[changed, "mixed-trains"])
    mixed = model.with_overlays("mixed-trains")
    assert side(found, "a") == close(model.query(substance, common).total)
    assert side(found, "b") == close(mixed.query(substance, common | changed).total)


def test_two_overlays_and_a_parameter():
    found = run_json(
        "compare", "propane", "--a", "screening-2018", "--b", "tank_factor.pressure=20"
    )
    assert found["results"]["bleve"]["ratio"] == close(0.5)
    assert found["results"]["toxic_continuous"] == {"a": 0, "b": 0, "ratio": None}
    assert found["a"]["model"] == railrisk.load_model(overlays="screening-2018").fingerprint


def test_other_workbooks(model, small_model, small_tables):
    for other in (small_model, small_tables):
        found = railrisk.compare("petrol", b=other)
        assert side(found, "b") == close(small_model.query("petrol").total)


def test_a_limit_only_lowers_speeds(model):
    found = railrisk.compare("petrol", POINT_P, b={"max_speed_kmh": 60, "local_speed": 30})
    limited = POINT_P | {"local_speed": 30, "upstream_speed": 60}
    assert side(found, "b") == close(model.query("petrol", limited).total)
    speeds = {"0-40": 0.01, "40-60": 0.01, "60-80": 0.98}
    expected = model.query("petrol", local_speed=speeds, upstream_speed=speeds).total
    assert side(railrisk.compare("petrol", b="max_speed_kmh=80"), "b") == close(expected)


@pytest.mark.parametrize(
    "change",
    [{"max_speed_kmh": 60}, {"derailment_detector": "yes"}, {"wagon_count": "1=0.5,3=0.5"}],
    ids=str,
)
def test_a_change_over_a_network_is_that_change_of_its_traffic(change):
    expected = screened(traffic=TRAFFIC.assign(**change))
    found = railrisk.compare(network=NETWORK, b=change).substances.set_index("substance")
    assert found.b.to_dict() == close(expected.release.to_dict())
    assert found.ratio.to_dict() == close((expected.release / screened().release).to_dict())


def test_other_traffic_and_one_substance(tmp_path):
    other = written(tmp_path / "other", PLAIN_TRAFFIC) / "traffic.csv"
    command = ["compare", "--network", written(tmp_path / "now"), "--b", f"traffic={other}"]
    assert run_json(*command)["substances"]["propane"]["b"] == 0
    found = run_json(*command, "--substance", "petrol")["results"]["release"]
    assert found["b"] == close(screened(traffic=PLAIN_TRAFFIC).release["petrol"])
    assert "also an input" in refused(*command, "--out", other)


def test_the_table_and_the_chart_keep_a_name_as_text(tmp_path):
    overlay = tmp_path / "[b]$x^$.csv"
    overlay.write_text("parameter,value\ndamage_correction,0.25\n")
    files = ["--out", tmp_path / "sides.xlsx", "--plot", tmp_path / "sides.svg"]
    assert overlay.name in run("compare", "petrol", "-b", overlay, *files).stdout
    assert overlay.name in (tmp_path / "sides.svg").read_text(encoding="utf-8")
    assert pd.read_excel(tmp_path / "sides.xlsx").ratio[0] == close(0.5)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ([], "nothing to compare"),
        (["--b", "local_sped=40"], "Did you mean 'local_speed'"),
        (["--b", "local_speed=400"], "0 to 120"),
        (["--b", "max_speed_kmh=0"], "above 0"),
        (["--b", "EDT=ja", "--b", "derailment_detector=no"], "set twice"),
        (["--b", "mixed-train"], "neither a file nor a shipped overlay"),
        (["--b", "traffic=t.csv"], "needs a network"),
    ],
)
def test_bad_changes(changes, said):
    assert said in refused("compare", "petrol", *changes)
