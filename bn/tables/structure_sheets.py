"""Reading the Nodes, States and Substances sheets."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from bn.catalog import Bounds, State, Substance, Variable
from bn.errors import Faults, InputError, Place
from bn.reading.cells import Grid, is_blank, is_date, shown, text_of
from bn.reading.labels import Vocabulary, fold, tidy
from bn.reading.numbers import looks_numeric, number_of
from bn.tables.blocks import Record, find_block
from bn.tables.structure import INPUT, NETWORKS, ROLES, SECONDARY, Node, Structure

IDENTIFIER = re.compile(r"[a-z][a-z0-9_]{0,59}")

_BOUNDS = ("at least", "above", "at most", "below")
_ROLES = Vocabulary.of("a role", ROLES)
_NETWORKS = Vocabulary.of("a network", (*NETWORKS, "both"))


def read_structure(
    node_sheets: Mapping[str, Grid], state_sheets: Sequence[Grid], substances: Grid, faults: Faults
) -> Structure:
    """`node_sheets` are by workbook. The result is whole only if no fault was added."""
    nodes = [node for book, grid in node_sheets.items() for node in _nodes(book, grid, faults)]
    names = Vocabulary("a node", {n.name: (n.variable.german, *n.variable.aliases) for n in nodes})
    states = _states(state_sheets, names, faults)
    defined = Counter(node.name for node in nodes)
    whole = []
    for node in nodes:
        with faults.catch(node.place):
            own_table = defined[node.name] > 1 and node.networks == (SECONDARY,)
            whole.append(
                replace(
                    node,
                    variable=replace(node.variable, states=states.get(node.name, ())),
                    parents=tuple(names.get(parent) for parent in node.parents),
                    sheet=f"{SECONDARY}_{node.name}" if own_table else node.name,
                )
            )
    whole.sort(key=lambda node: node.sheet)
    return Structure(tuple(whole), _substances(substances, faults))


def _records(
    grid: Grid, required: Sequence[str], optional: Sequence[str], faults: Faults
) -> Iterator[Record]:
    labels = Vocabulary.of("a column", (*required, "German", "also called", *optional))
    block = find_block(grid, labels, required, faults)
    if block is None:
        return
    absent = Vocabulary.of("a column", (name for name in labels.names if name not in block.columns))
    for column, cell in block.other_columns():
        if isinstance(cell, str) and (meant := absent.suggest(cell, 0.8)):
            place = grid.cell_place(block.header_row, column)
            faults.add(f"the column {shown(cell)} is not known. Did you mean '{meant}'?", place)
    for record in block.records():
        # A row of the table has a name and a role or number. Prose lacks the second.
        marked = looks_numeric(record[required[-1]]) or _ROLES.find(record["role"])
        if marked or (record.filled > 1 and not record.apart):
            yield record


def _cell(record: Record, column: str) -> str:
    cell = record[column]
    try:
        if is_date(cell):
            raise InputError(Vocabulary.of("a label", ()).complaint(cell))
        return text_of(cell)
    except InputError as error:
        raise InputError(error.faults[0].problem, record.place(column)) from None


def _list(record: Record, column: str, separators: str = ";") -> tuple[str, ...]:
    parts = re.split(f"[{separators}\n]", _cell(record, column))
    return tuple(part.strip() for part in parts if part.strip())


def _identifier(record: Record, column: str) -> str:
    name = tidy(_cell(record, column)).lower()
    if not IDENTIFIER.fullmatch(name):
        raise InputError(
            f"found {shown(record[column])}; expected a name made of a-z, digits and _",
            record.place(column),
        )
    return name


def _number(record: Record, column: str) -> float:
    try:
        return number_of(record[column])
    except InputError as error:
        raise InputError(error.faults[0].problem, record.place(column)) from None


def _choice(record: Record, column: str, choices: Vocabulary) -> str:
    name = choices.find(_cell(record, column))
    if name is None:
        raise InputError(choices.complaint(record[column]), record.place(column))
    return name


def _nodes(book: str, grid: Grid, faults: Faults) -> Iterator[Node]:
    for record in _records(
        grid, ("node", "role", "network", "parents", "rule", "order"), ["unit"], faults
    ):
        with faults.catch():
            name, role = _identifier(record, "node"), _choice(record, "role", _ROLES)
            network = _choice(record, "network", _NETWORKS)
            ordered = role == INPUT or not is_blank(record["order"])
            unit = _cell(record, "unit").lower()
            yield Node(
                Variable(name, _cell(record, "German"), _list(record, "also called"), unit, ()),
                role,
                NETWORKS if network == "both" else (network,),
                _list(record, "parents", ";,"),
                _cell(record, "rule").lower(),
                _number(record, "order") if ordered else 0,
                book,
                name,
                record.place("node"),
            )


def _state(record: Record) -> State:
    name = tidy(_cell(record, "state"))
    if not name or re.search(r"[=,;*]", name) or not name.isprintable():
        raise InputError(
            f"found {shown(name)}; expected a state's name, with none of = , ; *",
            record.place("state"),
        )
    limits = [None if is_blank(record[column]) else _number(record, column) for column in _BOUNDS]
    if None not in limits[:2] or None not in limits[2:]:
        raise InputError("has two lower or two upper bounds", record.place("at least"))
    bounds = Bounds(*limits) if limits != [None] * 4 else None
    if bounds and bounds.lower > bounds.upper:
        raise InputError("the lower bound is above the upper bound", record.place("at least"))
    return State(name, _cell(record, "German"), _list(record, "also called"), bounds)


def _states(
    grids: Sequence[Grid], names: Vocabulary, faults: Faults
) -> dict[str, tuple[State, ...]]:
    found: dict[str, list[tuple[float, State, Place]]] = {}
    for grid in grids:
        for record in _records(grid, ("node", "state", "order"), _BOUNDS, faults):
            with faults.catch():
                entry = _number(record, "order"), _state(record), record.place("state")
                found.setdefault(_choice(record, "node", names), []).append(entry)
    for node, entries in found.items():
        entries.sort(key=lambda entry: entry[0])
        check_distinct([(s.name, (s.german, *s.aliases), at) for _, s, at in entries], faults)
        for (order, one, _), (next_order, other, place) in itertools.pairwise(entries):
            if order == next_order:
                faults.add(
                    f"{one.name} and {other.name} of {node} both have order {order:g}", place
                )
        bounded = [(s.bounds, s.name, place) for _, s, place in entries if s.bounds]
        bounded.sort(key=lambda entry: (entry[0].lower, entry[0].upper))
        for (low, low_name, _), (high, high_name, place) in itertools.pairwise(bounded):
            if low.upper > high.lower or (low.holds(high.lower) and high.holds(high.lower)):
                faults.add(f"the bounds of {low_name} and {high_name} of {node} overlap", place)
    return {node: tuple(state for _, state, _ in entries) for node, entries in found.items()}


def _substances(grid: Grid, faults: Faults) -> tuple[Substance, ...]:
    found: list[tuple[Substance, Place]] = []
    for record in _records(grid, ("substance", "LS"), (), faults):
        with faults.catch():
            number = _number(record, "LS")
            if number < 1 or not number.is_integer():
                raise InputError(f"found {number:g}; expected 1, 2, 3 ...", record.place("LS"))
            name, german = _identifier(record, "substance"), _cell(record, "German")
            substance = Substance(name, int(number), german, _list(record, "also called"))
            found.append((substance, record.place("substance")))
    check_distinct([(s.name, (s.german, str(s.number), *s.aliases), at) for s, at in found], faults)
    if not found:
        faults.add("lists no substance", grid.place)
    return tuple(sorted((substance for substance, _ in found), key=lambda s: s.number))


def check_distinct(entries: Sequence[tuple[str, Sequence[str], Place]], faults: Faults) -> None:
    """No spelling may stand for two entries, each a name, its other spellings and its place."""
    owners: dict[str, int] = {}
    for index, (name, others, place) in enumerate(entries):
        for spelling in filter(None, (name, *others)):
            owner = owners.setdefault(fold(spelling), index)
            if owner != index:
                faults.add(f"{shown(spelling)} is already a name of {entries[owner][0]}", place)
                break
