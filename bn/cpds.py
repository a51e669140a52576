"""Each node's probability table for one substance: from its sheet, or filled by its rule."""

from __future__ import annotations

import numpy as np

from bn.catalog import NONE
from bn.compiler import Cpd
from bn.errors import Faults, InputError
from bn.reading.labels import Vocabulary
from bn.rules import RULES
from bn.rules.context import Context
from bn.rules.scenarios import FIRE_LINK, FIRE_SOURCE, POOL_FIRE
from bn.tables.layout import SUBSTANCE
from bn.tables.parameters import Tables
from bn.tables.structure import PRIMARY, SECONDARY, STEP, Node

_ROUNDING = 1e-12


def all_cpds(tables: Tables, substance: str, faults: Faults) -> dict[str, Cpd]:
    """The tables of both networks, by the name of each node's sheet."""
    cpds = {}
    for node in tables.structure.nodes:
        try:
            cpds[node.sheet] = node_cpd(tables, node, substance)
        except InputError as error:
            faults.take(error, node.place)
    return cpds


def node_cpd(tables: Tables, node: Node, substance: str) -> Cpd:
    if tables.has_full_table(node):
        return _from_sheet(tables, node, substance)
    context = Context(tables, node, substance)
    if is_link(tables, node):
        _check_link(tables, node)
        fire_source(tables, substance)
        return Cpd((POOL_FIRE,), RULES[FIRE_LINK].fill(context))
    return _from_rule(context)


def is_link(tables: Tables, node: Node) -> bool:
    return node.rule == FIRE_LINK and not tables.has_full_table(node)


def _check_link(tables: Tables, node: Node) -> None:
    primary = tables.structure.network(PRIMARY)
    if node.networks != (SECONDARY,) or node.role != STEP or POOL_FIRE not in primary:
        raise InputError(
            f"the rule {FIRE_LINK} is for a {STEP} of the {SECONDARY} network, and needs "
            f"{POOL_FIRE} in the {PRIMARY} one"
        )


def fire_source(tables: Tables, substance: str) -> str:
    """The substance whose pool fire burns under this one's wagons."""
    source = tables.text(FIRE_SOURCE.name, substance)
    names = Vocabulary("a substance", {s.name: s.spellings for s in tables.structure.substances})
    name = names.find(source.value)
    if name is None:
        raise InputError(names.complaint(source.value), source.place)
    return name


def _from_sheet(tables: Tables, node: Node, substance: str) -> Cpd:
    table, values = tables.tables[node.sheet], tables.arrays[node.sheet]
    if len(table.keys) == len(node.parents):
        return Cpd(node.parents, values)
    selector, labels = table.keys[0], table.labels[0]
    if selector == SUBSTANCE:
        return Cpd(node.parents, values[labels.index(substance)])
    chosen = tables.text(selector, substance)
    if chosen.value not in labels:
        raise InputError(
            f"found '{chosen.value}' for {chosen.name}; expected one that the sheet "
            f"'{node.sheet}' has: {', '.join(labels)}",
            chosen.place,
        )
    return Cpd(node.parents, values[labels.index(str(chosen.value))])


def _from_rule(context: Context) -> Cpd:
    node, rule = context.node, RULES[context.node.rule]
    if NONE not in node.variable.index:
        raise InputError(f"the rule {node.rule} needs a state '{NONE}' of {node.name}")
    with np.errstate(over="ignore", invalid="ignore"):
        values = rule.fill(context)
    none = node.variable.index[NONE]
    values[..., none] = 0
    total = values.sum(axis=-1)
    if not np.all(total <= 1 + _ROUNDING):
        worst = np.unravel_index(np.argmax(total), total.shape)
        raise InputError(_past_one(context, tuple(map(int, worst)), float(total[worst])))
    values[..., none] = np.maximum(0, 1 - total)
    return Cpd(rule.parents, values)


def _past_one(context: Context, index: tuple[int, ...], total: float) -> str:
    rule, tables = RULES[context.node.rule], context.tables
    sheets = [layout.sheet(context.node) for layout in rule.layouts]
    scalars = [scalar.name for scalar in rule.scalars]
    changed = [
        name
        for name in sorted(tables.laid_over)
        if name in scalars or tables.parameters[name].table in sheets
    ]
    states = zip(rule.parents, index, strict=True)
    where = ", ".join(f"{p} = {context.variable(p).state_names[i]}" for p, i in states)
    return (
        f"the factors push the table of {context.node.name} past 1: for {context.substance} with "
        f"{where}, its states sum to {total:.6g}. "
        f"Check {', '.join(changed[:8] or scalars + sheets)}"
    )
