"""The primary network in pyAgrum, the engine that point speeds are compared with."""

import itertools
import random
from collections.abc import Callable

import pyagrum

from bn import Model


def agrum_network(model: Model, substance: str) -> pyagrum.BayesNet:
    """With even priors, since pyAgrum refuses evidence on a state whose prior is 0."""
    even = {name: dict.fromkeys(states, 1 / len(states)) for name, states in model.inputs.items()}
    source = model.primary_network(substance, **even)
    network = pyagrum.BayesNet()
    for node in source.nodes:
        network.add(pyagrum.LabelizedVariable(node, node, source.states[node]))
    for cpd in source.get_cpds():
        for parent in cpd.variables[1:]:
            network.addArc(parent, cpd.variable)
        table = network.cpt(cpd.variable)
        # pyAgrum's flat order runs through its first variable fastest.
        order = [cpd.variables.index(name) for name in reversed(table.names)]
        table.fillWith(cpd.values.transpose(order).ravel().tolist())
    return network


def random_points(model: Model, count: int) -> list[dict[str, str]]:
    draw = random.Random(1)
    return [{n: draw.choice(states) for n, states in model.inputs.items()} for _ in range(count)]


def agrum_query(model: Model) -> Callable[[], object]:
    """One LazyPropagation query a call: petrol's release class at the next random point.

    The engine is kept between calls, which is its fastest use. It answers for one node of one
    network, where railrisk gives all results of both.
    """
    network = agrum_network(model, "petrol")
    engine = pyagrum.LazyPropagation(network)
    engine.addTarget("release_class")
    nodes = network.names()
    points = itertools.cycle(
        [{n: s for n, s in point.items() if n in nodes} for point in random_points(model, 200)]
    )

    def query(network: pyagrum.BayesNet = network) -> object:  # the network must outlive its tables
        engine.setEvidence(next(points))
        engine.makeInference()
        return engine.posterior("release_class").toarray()

    return query
