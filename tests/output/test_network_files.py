import re
import xml.etree.ElementTree as ET

import pyagrum
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railrisk
from bn.networks import marginals
from railrisk.exports.graph_layout import layered
from railrisk.exports.network_formats import identifiers
from tests.support import (
    PETROL_PRIMARY_AT_P,
    PETROL_SECONDARY_AT_P,
    POINT_P,
    ROOT,
    assert_close,
    close,
    flags,
    refused,
    run,
)


@pytest.fixture(scope="module")
def mixed(model):
    return model.with_overlays("mixed-trains")


@pytest.fixture(scope="module")
def folder(tmp_path_factory, mixed):
    folder = tmp_path_factory.mktemp("networks")
    railrisk.export_network(folder, ["petrol", "chlorine"], model=mixed)
    return folder


def assert_results(model, expected, distribution_of):
    for result in model.catalog.results:
        index = model.tables.structure.variable(result.node).index
        rate = sum(distribution_of(result.node)[index[state]] for state in result.states)
        assert rate == close(expected[result.name], 1e-12)


@pytest.mark.parametrize("part", ["primary", "secondary"])
def test_xdsl_reads_back_in_pyagrum(folder, mixed, part):
    network = pyagrum.loadBN(str(folder / f"chlorine_{part}.xdsl"))
    assert network.variable("switch_distance").labels() == (
        "lt_200",
        "s_200_500",
        "s_500_900",
        "s_900_3500",
        "gt_3500",
    )
    engine = pyagrum.LazyPropagation(network)
    assert_results(
        mixed, getattr(mixed.query("chlorine"), part), lambda n: engine.posterior(n).toarray()
    )

    network = pyagrum.loadBN(str(folder / f"petrol_{part}.xdsl"))
    engine = pyagrum.LazyPropagation(network)
    engine.setEvidence(
        {n: mixed.inputs[n].index(s) for n, s in POINT_P.items() if n in network.names()}
    )
    expected = PETROL_PRIMARY_AT_P if part == "primary" else PETROL_SECONDARY_AT_P
    assert engine.posterior("release_class").toarray()[:-1].sum() == close(expected, 1e-8)


@pytest.mark.parametrize("part", ["primary", "secondary"])
def test_bif_reads_back_in_pgmpy(folder, mixed, part):
    from pgmpy.readwrite import BIFReader

    network = BIFReader(str(folder / f"chlorine_{part}.bif")).get_model()
    assert network.states["local_switches"] == ["s_0", "s_1", "gt_1"]
    for name, cpd in mixed.whole_network("chlorine", part).items():
        values = network.get_cpds(name.replace(":", "_")).get_values().T
        assert_close(values.reshape(cpd.values.shape), cpd.values, 0)
    found = marginals(network, list({result.node for result in mixed.catalog.results}))
    assert_results(mixed, getattr(mixed.query("chlorine"), part), found.get)


@pytest.mark.parametrize("plain", [False, True])
def test_xdsl_reads_back_in_genies_order(tmp_path, model, plain):
    """pgmpy's reader has GeNIe's order of parents, which pyAgrum's has not."""
    from pgmpy.readwrite import XDSLReader

    run("export", "network", "propane", "--out", tmp_path / "n.xdsl", *["--plain"] * plain)
    network = XDSLReader(str(tmp_path / "n.xdsl")).get_model()
    assert len(network) - len(model.primary_network("propane")) == (0 if plain else 2)
    found = marginals(network, list({result.node for result in model.catalog.results}))
    assert_results(model, model.query("propane").primary, found.get)


@given(st.lists(st.text("<>=-_ 20aAäs&", max_size=4) | st.just("table"), unique=True))
def test_any_labels_stay_distinct_and_valid(labels):
    found = identifiers(["<200", ">200", *labels])
    assert len({name.lower() for name in found}) == len(labels) + 2
    assert all(re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) and name != "table" for name in found)


@settings(max_examples=12)
@given(st.lists(st.sets(st.integers(0, 7), max_size=3), min_size=1, max_size=8))
def test_a_layout_has_parents_above_and_no_overlap(drawn):
    parents = {str(n): [str(p) for p in sorted(ps) if p < n] for n, ps in enumerate(drawn)}
    nodes = layered(parents, dict.fromkeys(parents, 50)).nodes
    assert all(nodes[p][1] < nodes[child][1] for child, ps in parents.items() for p in ps)
    pairs = [(nodes[a], nodes[b]) for a in nodes for b in nodes if a < b]
    assert all(abs(a[0] - b[0]) >= 50 for a, b in pairs if a[1] == b[1])


@pytest.mark.parametrize("part", ["primary", "secondary"])
def test_the_drawings_and_the_manuals_show_every_node(folder, model, part):
    for file in (folder / f"{part}.svg", ROOT / "docs" / f"{part}.svg"):
        texts = {element.text for element in ET.parse(file).iterfind(".//{*}text")}
        assert texts == set(model.tables.structure.network(part))


def test_one_file_with_inputs_in_place_of_priors(tmp_path, model):
    file = tmp_path / "fire.xdsl"
    run("export", "network", "petrol", *flags(POINT_P), "--event", "secondary", "--out", file)
    network = pyagrum.loadBN(str(file))
    release = pyagrum.LazyPropagation(network).posterior("release_class").toarray()[:-1].sum()
    assert release == close(PETROL_SECONDARY_AT_P, 1e-8)
    assert model.fingerprint in file.read_text(encoding="utf-8")
    assert "Name the substance" in refused("export", "network", "--out", file)
    assert "expected a folder" in refused("export", "network", "--out", tmp_path / "net.hugin")
    assert "xdsl or bif" in refused("export", "network", "--out", tmp_path, "--format", "net")
    assert list(tmp_path.iterdir()) == [file]
