"""A network as the text of an XDSL file (GeNIe) or a BIF file, with every digit of its numbers."""

from __future__ import annotations

import itertools
import re
import unicodedata
import xml.etree.ElementTree as ET
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from bn.catalog import State, Variable
from bn.compiler import Cpd
from bn.probability import Array
from bn.tables.structure import STEP
from railrisk.exports.graph_layout import layered
from railrisk.exports.network_drawing import FILLS

_SIGNS = {"<=": "le_", ">=": "ge_", "≤": "le_", "≥": "ge_", "<": "lt_", ">": "gt_"}
_BIF_WORDS = {
    "network",
    "variable",
    "probability",
    "property",
    "type",
    "discrete",
    "table",
    "default",
}
_GUARDS = {"order_guard_first": ("used", "unused"), "order_guard_last": ("unused", "used")}
_GUARD_NOTE = "A constant, no part of the model. It lets GeNIe and pyAgrum read the tables alike"
# In GeNIe's pixels.
_CHARACTER, _PADDING, _BOX, _ROW, _MARGIN = 7, 30, 44, 100, 20


def identifiers(labels: Iterable[str]) -> list[str]:
    """Distinct names that start with a letter and hold only letters, digits and `_`.

    >>> identifiers(["<200", ">200", "0-40", "yes"])
    ['lt_200', 'gt_200', 's_0_40', 'yes']
    """
    found: dict[str, str] = {}
    for label in labels:
        text = re.sub("|".join(_SIGNS), lambda sign: _SIGNS[sign[0]], label)
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
        text = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")
        if not text[:1].isalpha() or text.lower() in _BIF_WORDS:
            text = f"s_{text}"
        numbered = itertools.chain([text], (f"{text}_{n}" for n in itertools.count(2)))
        free = next(name for name in numbered if name.lower() not in found)
        found[free.lower()] = free
    return list(found.values())


@dataclass(frozen=True, eq=False)
class NamedNetwork:
    name: str
    comment: str
    cpds: Mapping[str, Cpd]
    variables: Mapping[str, Variable]
    roles: Mapping[str, str]

    @cached_property
    def parents(self) -> dict[str, tuple[str, ...]]:
        """Parents before their children, as both formats need."""
        order = TopologicalSorter({name: cpd.parents for name, cpd in self.cpds.items()})
        return {name: self.cpds[name].parents for name in order.static_order()}

    @cached_property
    def ids(self) -> dict[str, str]:
        return dict(zip(self.parents, identifiers(self.parents), strict=True))

    @cached_property
    def state_ids(self) -> dict[str, list[str]]:
        return {name: identifiers(self.variables[name].state_names) for name in self.parents}


def _numbers(values: Array) -> Iterator[str]:
    """The shortest text that reads back as the same number."""
    return map(repr, values.ravel().tolist())


def bif_text(network: NamedNetwork) -> str:
    ids, states = network.ids, network.state_ids
    lines = [f"// {network.comment}", f"network {identifiers([network.name])[0]} {{", "}"]
    for name in network.parents:
        declared = f"    type discrete [ {len(states[name])} ] {{ {', '.join(states[name])} }};"
        lines += [f"variable {ids[name]} {{", declared, "}"]
    for name, parents in network.parents.items():
        given = f" | {', '.join(ids[parent] for parent in parents)}" if parents else ""
        lines.append(f"probability ( {ids[name]}{given} ) {{")
        rows = network.cpds[name].values.reshape(-1, len(states[name]))
        for keys, row in zip(itertools.product(*(states[p] for p in parents)), rows, strict=True):
            start = f"({', '.join(keys)})" if parents else "table"
            lines.append(f"    {start} {', '.join(_numbers(row))};")
        lines.append("}")
    return "\n".join(lines) + "\n"


def with_order_guards(network: NamedNetwork) -> NamedNetwork:
    """The same distribution, whether a reader takes the first parent as the slowest or fastest.

    GeNIe and pgmpy do the former with XDSL, and pyAgrum 3.3 the latter, without any error. Two
    constant nodes become a table's first and last parent. The two readings then use different
    quarters of the table, and each quarter holds the numbers in its reader's order.
    """
    cpds = dict(network.cpds)
    for name, cpd in network.cpds.items():
        states = cpd.values.shape[-1]
        slowest = cpd.values.reshape(-1, states)
        fastest = cpd.values.reshape(-1, states, order="F")
        if not np.array_equal(slowest, fastest):
            values = np.full((2, len(slowest), 2, states), 1 / states)
            values[0, :, 1], values[1, :, 0] = slowest, fastest
            first, last = _GUARDS
            shape = (2, *cpd.values.shape[:-1], 2, states)
            cpds[name] = Cpd((first, *cpd.parents, last), values.reshape(shape))
    variables = dict(network.variables)
    for name, labels in _GUARDS.items():
        cpds[name] = Cpd((), np.array([label == "used" for label in labels], float))
        variables[name] = Variable(name, _GUARD_NOTE, (), "", tuple(map(State, labels)))
    roles = {**network.roles, **dict.fromkeys(_GUARDS, STEP)}
    return replace(network, cpds=cpds, variables=variables, roles=roles)


def xdsl_text(network: NamedNetwork) -> str:
    ids = network.ids
    root = ET.Element("smile", version="1.0", id=identifiers([network.name])[0], numsamples="10000")
    nodes = ET.SubElement(root, "nodes")
    for name, parents in network.parents.items():
        table = ET.SubElement(nodes, "cpt", id=ids[name])
        for state in network.state_ids[name]:
            ET.SubElement(table, "state", id=state)
        if parents:
            ET.SubElement(table, "parents").text = " ".join(ids[parent] for parent in parents)
        ET.SubElement(table, "probabilities").text = " ".join(_numbers(network.cpds[name].values))
    extensions = ET.SubElement(root, "extensions")
    genie = ET.SubElement(extensions, "genie", version="1.0", app="railrisk", name=network.name)
    ET.SubElement(genie, "comment").text = network.comment
    _add_shapes(genie, network)
    ET.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ET.tostring(root, "unicode")}\n'


def _add_shapes(genie: ET.Element, network: NamedNetwork) -> None:
    widths = {name: _CHARACTER * len(own) + _PADDING for name, own in network.ids.items()}
    graph = {n: [p for p in ps if p not in _GUARDS] for n, ps in network.parents.items()}
    layout = layered({n: ps for n, ps in graph.items() if n not in _GUARDS}, widths)
    aside = {n: (layout.width + widths[n], row) for row, n in enumerate(_GUARDS) if n in graph}
    for name, (x, row) in (layout.nodes | aside).items():
        left, top = round(x - widths[name] / 2) + _MARGIN, row * _ROW + _MARGIN
        variable = network.variables[name]
        shape = ET.SubElement(genie, "node", id=network.ids[name])
        ET.SubElement(shape, "name").text = network.ids[name]
        ET.SubElement(shape, "interior", color=FILLS[network.roles[name]][1:].lower())
        ET.SubElement(shape, "outline", color="555555")
        ET.SubElement(shape, "font", color="000000", name="Arial", size="8")
        ET.SubElement(shape, "position").text = f"{left} {top} {left + widths[name]} {top + _BOX}"
        comment = f"{variable.german or variable.name}: {' | '.join(variable.state_names)}"
        ET.SubElement(shape, "comment").text = comment
