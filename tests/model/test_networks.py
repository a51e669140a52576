"""The pgmpy networks that a user gets."""

from bn.networks import DiscreteBayesianNetwork, VariableElimination
from tests.support import PETROL_PRIMARY_AT_P, PETROL_SECONDARY_AT_P, POINT_P, close

AFTER_DAMAGE = {
    "potential_quantity": {"wagon_count", "wagon_order", "container"},
    "release_rate": {"damage"},
    "released_quantity": {"release_rate", "potential_quantity"},
    "release_class": {"release_rate", "released_quantity"},
    **{name: {"release_class"} for name in ("toxic", "vce", "pool_fire", "jet_fire", "bleve")},
}


def parents(network):
    return {node: set(network.get_parents(node)) for node in network if network.get_parents(node)}


def release(network, evidence=None):
    return VariableElimination(network).query(["release_class"], evidence).values[:-1].sum()


def test_the_primary_network_has_the_nodes_of_the_report(model):
    network = model.primary_network("Benzin")
    assert isinstance(network, DiscreteBayesianNetwork)
    assert network.check_model()
    assert set(network.get_roots()) == set(POINT_P) - {"intervention"}
    assert parents(network) == {
        "upstream_derailment": {
            "upstream_speed",
            "switch_distance",
            "upstream_switches",
            "derailment_detector",
        },
        "upstream_escalation": {"upstream_derailment", "local_switches"},
        "direct_escalation": {"local_switches", "switch_distance", "local_speed"},
        "derailment": {"upstream_escalation", "direct_escalation"},
        "relative_speed": {"track_layout", "collision_type", "local_speed"},
        "collision": {"protection", "relative_speed"},
        "overturning": {"derailment", "collision"},
        "overriding": {"derailment", "collision"},
        "damage": {"overturning", "overriding", "obstacle", "container"},
        **AFTER_DAMAGE,
    }


def test_the_secondary_network_has_the_nodes_of_the_report(model):
    network = model.secondary_network("petrol")
    assert network.check_model()
    assert parents(network) == {
        "wagons_nearby": {"track_layout"},
        "escalated_fire": {"underfire", "wagons_nearby", "intervention"},
        "burst": {"escalated_fire"},
        "damage": {"burst"},
        **AFTER_DAMAGE,
    }


def test_pgmpy_gives_the_check_values_from_evidence_and_from_replaced_priors(model):
    evidence = {name: state for name, state in POINT_P.items() if name != "intervention"}
    assert release(model.primary_network("petrol"), evidence) == close(PETROL_PRIMARY_AT_P, 1e-8)
    assert release(model.secondary_network("petrol", **POINT_P)) == close(
        PETROL_SECONDARY_AT_P, 1e-8
    )


def test_changing_a_network_leaves_the_model_alone(model):
    model.primary_network("petrol").get_cpds("damage").values[:] = 0
    assert release(model.primary_network("petrol", **POINT_P)) == close(PETROL_PRIMARY_AT_P, 1e-8)
