"""Checks that the nodes form two sound networks."""

from __future__ import annotations

import graphlib
import math
from collections import Counter

from bn.catalog import NONE
from bn.errors import Faults
from bn.tables.structure import INPUT, NETWORKS, RELEASE_CLASS, SCENARIO, Node, Structure
from bn.tables.structure_sheets import IDENTIFIER, check_distinct

MAX_NODES = 200
MAX_INPUTS = 24
MAX_STATES = 100
MAX_TABLE_ENTRIES = 200_000
# These name columns of the database, or keys of the tables.
RESERVED_NAMES = ("substance", "combination", "tank", "quantity_table", "value")


def check_graph(structure: Structure, faults: Faults) -> None:
    nodes = structure.nodes
    if len(nodes) > MAX_NODES or len(structure.inputs) > MAX_INPUTS:
        faults.add(f"the limit is {MAX_NODES} nodes, of which {MAX_INPUTS} inputs", nodes[0].place)
        return
    for node in nodes:
        _check_node(node, structure, faults)
    for network in NETWORKS:
        _check_network(structure, network, faults)
    first = {node.name: node for node in reversed(nodes)}.values()
    check_distinct(
        [(n.name, (n.variable.german, *n.variable.aliases), n.place) for n in first], faults
    )
    orders = Counter(node.order for node in structure.inputs)
    for node in structure.inputs:
        if orders[node.order] > 1:
            faults.add(f"{node.name} shares order {node.order:g} with another input", node.place)
    _check_results(structure, faults)


def _check_node(node: Node, structure: Structure, faults: Faults) -> None:
    states = len(node.variable.states)
    if not 2 <= states <= MAX_STATES:
        faults.add(
            f"{node.name} has {states} states in the States sheet; expected 2 to {MAX_STATES}",
            node.place,
        )
    if node.name in RESERVED_NAMES:
        faults.add(f"the name {node.name} is reserved", node.place)
    if len(set(node.parents)) < len(node.parents):
        faults.add(f"{node.name} lists a parent twice", node.place)
    if node.role == INPUT and node.parents:
        faults.add(f"{node.name} is an input, so it cannot have parents", node.place)
    if node.role == INPUT and node.sheet != node.name:
        faults.add(f"the input {node.name} needs one row, with network 'both'", node.place)
    entries = states * math.prod(len(structure.variable(p).states) for p in node.parents)
    if entries > MAX_TABLE_ENTRIES:
        faults.add(
            f"the table of {node.name} would have {entries:,} entries; "
            f"the limit is {MAX_TABLE_ENTRIES:,}",
            node.place,
        )


def _check_network(structure: Structure, network: str, faults: Faults) -> None:
    members = structure.network(network)
    for node in structure.nodes:
        if network not in node.networks:
            continue
        if members[node.name] is not node:
            faults.add(f"{node.name} is in the {network} network twice", node.place)
        for parent in node.parents:
            if parent not in members:
                faults.add(
                    f"{node.name} is in the {network} network, but its parent {parent} is not",
                    node.place,
                )
    try:
        graphlib.TopologicalSorter({n: node.parents for n, node in members.items()}).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1]
        faults.add(f"the parents form a cycle: {' -> '.join(cycle)}", members[cycle[0]].place)


def _check_results(structure: Structure, faults: Faults) -> None:
    reported = [node for node in structure.nodes if node.role in (RELEASE_CLASS, SCENARIO)]
    if len({node.name for node in reported if node.role == RELEASE_CLASS}) != 1:
        faults.add(
            f"exactly one node must have the role '{RELEASE_CLASS}'", structure.nodes[0].place
        )
    for node in reported:
        twins = [structure.network(network).get(node.name) for network in NETWORKS]
        if not all(twin and twin.role == node.role for twin in twins):
            faults.add(f"{node.name} is a {node.role}, so both networks need it", node.place)
        if NONE not in node.variable.index:
            faults.add(f"{node.name} is a {node.role}, so it needs a state '{NONE}'", node.place)
    taken = Counter([*(r.name for r in structure.results), *(n.name for n in structure.inputs)])
    for result in structure.results:
        prefixed = result.name.startswith(tuple(f"{network}_" for network in NETWORKS))
        clash = taken[result.name] > 1 or result.name in RESERVED_NAMES or prefixed
        if clash or not IDENTIFIER.fullmatch(result.name):
            faults.add(
                f"the result '{result.name}' needs a name of its own, made of a-z, digits and _",
                next(node.place for node in reported if node.name == result.node),
            )
