"""What a sheet of numbers must hold: its key columns, its value columns and their kind."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import TypeAlias

from bn.catalog import NONE
from bn.reading.labels import Vocabulary, tidy
from bn.tables.structure import Node, Structure

VALUE = "value"
SUBSTANCE = "substance"


class Kind(Enum):
    """Each value says what a cell of that kind must be."""

    DISTRIBUTION = "a probability from 0 to 1, or the word rest"
    PROBABILITY = "a probability from 0 to 1"
    FACTOR = "a number that is 0 or more"
    POSITIVE = "a number above 0"
    TEXT = "a name"


@dataclass(frozen=True)
class Axis:
    """A table's key or its columns. With no `spellings`, the sheet itself lists the labels."""

    name: str
    spellings: Mapping[str, tuple[str, ...]] | None = None
    headers: tuple[str, ...] = ()
    numeric: bool = False

    @cached_property
    def vocabulary(self) -> Vocabulary:
        what = f"a {self.name}" if not self.headers else f"a state of {self.name}"
        return Vocabulary(what, self.spellings or {})


AxisOf: TypeAlias = Callable[[Structure, "Node | None"], Axis]


def states(name: str = "", *, with_none: bool = True) -> AxisOf:
    """The states of a node; with no name, of the node that the table belongs to."""

    def axis(structure: Structure, node: Node | None) -> Axis:
        variable = node.variable if node and not name else structure.variable(name)
        spellings = {s: other for s, other in variable.spellings.items() if with_none or s != NONE}
        return Axis(variable.name, spellings, (variable.german, *variable.aliases))

    return axis


def substances(structure: Structure, _: Node | None) -> Axis:
    return Axis(
        SUBSTANCE, {substance.name: substance.spellings for substance in structure.substances}
    )


def fixed(name: str, *labels: str) -> AxisOf:
    return lambda _structure, _node: Axis(name, dict.fromkeys(labels, ()))


def listed(name: str, *, numeric: bool = False) -> AxisOf:
    return lambda _structure, _node: Axis(name, numeric=numeric)


def as_name(text: str) -> str:
    """How a label that the analyst chooses freely, such as a tank type, is compared."""
    return re.sub(r"[\s.]+", "_", tidy(text).casefold())


@dataclass(frozen=True)
class Layout:
    """`{node}` in the name stands for the node whose rule reads the sheet."""

    name: str
    kind: Kind
    keys: tuple[AxisOf, ...] = ()
    columns: AxisOf = fixed("column", VALUE)  # noqa: RUF009
    book: str = ""

    def sheet(self, node: Node | None) -> str:
        return self.name.format(node=node.sheet if node else "")


@dataclass(frozen=True)
class Scalar:
    """A row of a workbook's Parameters sheet."""

    name: str
    kind: Kind
    book: str
    aliases: tuple[str, ...] = ()
