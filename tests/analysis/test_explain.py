import pyagrum
import pytest

import railrisk
from benchmarks.peer import agrum_network
from tests.support import (
    PETROL_PRIMARY_AT_P,
    PETROL_SECONDARY_AT_P,
    POINT_P,
    assert_close,
    close,
    refused,
    run,
    run_json,
)


def column(found, node, network):
    return found.nodes.query("node == @node")[network].to_numpy()


@pytest.mark.parametrize("given", [None, "release", "pool_fire_delayed"])
def test_every_primary_node_is_as_in_pyagrum(model, given):
    network = agrum_network(model, "petrol")
    engine = pyagrum.LazyPropagation(network)
    evidence = {name: state for name, state in POINT_P.items() if name in network.names()}
    events = {
        "release": {"release_class": [1] * 16 + [0]},
        "pool_fire_delayed": {"pool_fire": "delayed"},
    }
    engine.setEvidence(evidence | events.get(given, {}))
    found = railrisk.explain("petrol", POINT_P, given=given)
    for node in network.names() - set(model.inputs):
        assert_close(column(found, node, "primary"), engine.posterior(node).toarray())


def test_the_causes_are_the_releases_that_each_gives_alone(model):
    """Both at once is rarer by 1e-4, which bounds the agreement."""

    def release(**settings):
        changed = model.with_overlays(settings={f"{n}*": v for n, v in settings.items()})
        return changed.query("petrol").total["release"]

    alone = {
        "upstream derailment": release(collision_rate=0, defect_escalation=0),
        "direct derailment": release(collision_rate=0, dragged_wagon=0),
        "collision": release(derailment_factor=0),
    }
    found = railrisk.explain("petrol", given="release", nodes="damage")
    rates = found.causes.set_index("cause").total * found.rates["total"]
    assert rates.to_dict() == close(alone, 1e-4)
    assert found.speeds.total.sum() == close(1)


def test_the_networks_add_up_as_in_a_query(model):
    found = railrisk.explain("petrol", POINT_P, given="release", nodes=["release_class", "burst"])
    assert [found.rates["primary"], found.rates["secondary"]] == close(
        [PETROL_PRIMARY_AT_P, PETROL_SECONDARY_AT_P], 1e-8
    )
    total = model.query("petrol", POINT_P).total
    assert_close(
        column(found, "release_class", "total")[:-1] * total["release"], list(total.values())[1:17]
    )
    assert list(column(found, "burst", "secondary")) == [close(1), 0]


def test_an_input_given_a_scenario_follows_bayes_rule(model):
    mixed = model.with_overlays("mixed-trains")
    found = railrisk.explain(
        "chlorine", given="bleve", nodes=["wagon_count", "intervention"], model=mixed
    )
    whole = mixed.query("chlorine")
    for name in ("wagon_count", "intervention"):
        joint = [
            prior * mixed.query("chlorine", {name: state}).total["bleve"]
            for state, prior in whole.inputs[name].items()
        ]
        assert_close(column(found, name, "total") * whole.total["bleve"], joint)


def test_several_conditions_hold_together():
    def rate(*given):
        return railrisk.explain("petrol", given=given, nodes="damage").rates

    parts = [rate("release", cause)["total"] for cause in ("derailment", "collision")]
    assert sum(parts) == close(rate("Freisetzung")["total"])
    assert rate("derailment") == close({"primary": 1.61e-9, "secondary": 0, "total": 1.61e-9}, 1e-3)
    assert rate("burst=yes")["primary"] == 0


def test_the_command(tmp_path):
    files = ["--plot", tmp_path / "why.svg", "--out", tmp_path / "why.xlsx"]
    assert "upstream derailment" in run("explain", "propane", "--given", "bleve", *files).stdout
    found = run_json("explain", "Benzin", "--node", "Andere GG-Wagen in der Nähe")
    assert found["nodes"] == {"wagons_nearby": {"secondary": close({"yes": 0.25, "no": 0.75})}}
    assert {"relative_speed", "burst", "jet_fire"} <= set(run("explain", "petrol").stdout.split())
    assert "its rate is 0" in refused("explain", "petrol", "--given", "bleve")
    assert "Did you mean 'damage'" in refused("explain", "petrol", "--node", "damag")
    assert "set it with --local-speed" in refused("explain", "petrol", "--given", "local_speed=80")
    assert "burst=yes" in refused("explain", "petrol", "--given", "burst")
