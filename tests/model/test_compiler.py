"""The compiled factors against pgmpy's variable elimination."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bn import compiler
from bn.compiler import Cpd, Output, compile_factors
from bn.contraction import Contraction
from bn.cpds import is_link
from bn.errors import Place
from bn.model import Model
from bn.networks import DiscreteBayesianNetwork, TabularCPD, VariableElimination, reference_rates
from bn.tables.layout import Kind
from bn.tables.parameters import Table
from tests.support import assert_close

SEEDS = st.integers(0, 2**32 - 1)


def random_rows(rng, shape):
    """Distributions that span six orders of magnitude, with no entry 0."""
    values = 10 ** rng.uniform(-6, 0, shape)
    return values / values.sum(axis=-1, keepdims=True)


def random_model(model, rng):
    """Every node a full table for each substance, with petrol burning under the gases."""
    tables = model.with_overlays("mixed-trains").tables
    sheets, arrays = dict(tables.tables), dict(tables.arrays)
    for node in tables.structure.nodes:
        if not is_link(tables, node):
            names = (*node.parents, node.name)
            labels = (model.substances, *(tables.structure.variable(n).state_names for n in names))
            keys = ("substance", *node.parents)
            sheets[node.sheet] = Table(node.sheet, Kind.DISTRIBUTION, keys, labels, None, Place())
            arrays[node.sheet] = random_rows(rng, tuple(map(len, labels)))
    return Model(replace(tables, tables=sheets, arrays=arrays))


@pytest.mark.parametrize("overlays", [[], ["mixed-trains", "workbook-excerpts"]])
def test_shipped_tables(model, overlays):
    model = model.with_overlays(overlays)
    draw = random.Random(1)
    for substance in model.substances:
        for _ in range(5):
            states = [draw.randrange(size) for size in model.catalog.shape]
            expected = reference_rates(model, substance, states)
            assert_close(model.compiled(substance).point(states), expected)


@settings(max_examples=12)
@given(seed=SEEDS, substance=st.sampled_from(["petrol", "chlorine"]))
def test_random_tables_in_which_every_parent_matters(model, seed, substance):
    rng = np.random.default_rng(seed)
    drawn = random_model(model, rng)
    compiled = drawn.compiled(substance)
    states = [int(rng.integers(size)) for size in drawn.catalog.shape]
    here = compiled.point(states)
    assert_close(here, reference_rates(drawn, substance, states))
    for position, size in enumerate(drawn.catalog.shape):
        moved = list(states)
        moved[position] = (states[position] + 1) % size
        assert not np.array_equal(compiled.point(moved), here), drawn.catalog.input_names[position]


@settings(max_examples=8)
@given(seed=SEEDS)
def test_a_distribution_gives_the_weighted_mean_of_pgmpy_over_its_combinations(model, seed):
    rng = np.random.default_rng(seed)
    drawn = random_model(model, rng)
    states = [int(rng.integers(size)) for size in drawn.catalog.shape]
    given_inputs = {
        v.name: v.state_names[s] for v, s in zip(drawn.catalog.inputs, states, strict=True)
    }
    # Both networks have these two, so averaging the networks apart would be wrong.
    layouts, containers = random_rows(rng, 3), random_rows(rng, 2)
    given_inputs["track_layout"] = dict(zip(drawn.inputs["track_layout"], layouts, strict=True))
    given_inputs["container"] = dict(zip(drawn.inputs["container"], containers, strict=True))
    expected = 0
    for layout, container in itertools.product(range(3), range(2)):
        states[drawn.catalog.position["track_layout"]] = layout
        states[drawn.catalog.position["container"]] = container
        expected += (
            layouts[layout] * containers[container] * reference_rates(drawn, "chlorine", states)
        )
    rates = drawn.query("chlorine", given_inputs)
    assert_close([list(rates.primary.values()), list(rates.secondary.values())], expected)


def random_graph(rng):
    sizes = {f"n{i}": int(rng.integers(2, 5)) for i in range(10)}
    names = list(sizes)
    cpds = {}
    for index, name in enumerate(names):
        count = 0 if index < 4 else rng.integers(0, 4)
        parents = tuple(names[i] for i in rng.permutation(index)[:count])
        cpds[name] = Cpd(parents, random_rows(rng, [sizes[n] for n in (*parents, name)]))
    return cpds, {name: sizes[name] for name in names[:4]}


def by_pgmpy(cpds, outputs, evidence):
    network = DiscreteBayesianNetwork(
        [(p, name) for name, cpd in cpds.items() for p in cpd.parents]
    )
    network.add_nodes_from(cpds)
    for name, cpd in cpds.items():
        *cards, card = cpd.values.shape
        values = cpd.values.reshape(-1, card).T
        network.add_cpds(TabularCPD(name, card, values, list(cpd.parents) or None, cards or None))
    engine = VariableElimination(network)
    return [engine.query([o.node], evidence).values[list(o.states)].sum() for o in outputs]


@settings(max_examples=40)
@given(seed=SEEDS, limit=st.sampled_from([1, 30, 20_000]))
def test_any_graph_as_point_mean_and_grid(seed, limit):
    rng = np.random.default_rng(seed)
    cpds, inputs = random_graph(rng)
    outputs = [Output("n9", (0,)), Output("n9", (0, 1)), Output("n8", (1,)), Output("n5", (0,))]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compiler, "MAX_FACTOR_ENTRIES", limit)
        contraction = Contraction(compile_factors(cpds, outputs, inputs), inputs)

    states = [int(rng.integers(size)) for size in inputs.values()]
    assert_close(
        contraction.point(states), by_pgmpy(cpds, outputs, dict(zip(inputs, states, strict=True)))
    )
    weights = [cpds[name].values for name in inputs]
    assert_close(contraction.mean(weights), by_pgmpy(cpds, outputs, {}))

    grid = contraction.grid([None, weights[1], None, states[3]])
    assert grid.shape == (4, inputs["n2"], inputs["n0"])
    for first, third in np.ndindex(inputs["n0"], inputs["n2"]):
        points = [
            contraction.point([first, second, third, states[3]]) for second in range(inputs["n1"])
        ]
        assert_close(grid[:, third, first], weights[1] @ points)


def test_the_factors_are_few_and_small(model):
    compiled = model.compiled("petrol")
    factors = compiled.primary.factors + compiled.secondary.factors
    assert sum(math.prod(factor.values.shape) for factor in factors) < 1_944_000 / 20
