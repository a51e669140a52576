"""The two Dutch sets of categories, and the one mapping that joins them to the Swiss substances."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property

from bn.errors import InputError
from bn.reading.cells import shown, text_of
from bn.reading.files import TableSource
from bn.reading.labels import Vocabulary, fold
from railrisk.dutch.figures import DATA, Row, figures
from railrisk.dutch.records import Entry, label, number, parsed, read_records, wrong
from railrisk.point import source_or_shipped

MAPPING_FILE = DATA / "mapping.csv"
MAPPING_VERSION = 1
MODULE3, RAIL = "module3_category", "rail_category"


@dataclass(frozen=True)
class Cargo:
    """What the user named, and its categories: none, one, or a flammable and a toxic one."""

    name: str
    categories: tuple[str, ...]
    mapped: bool = False

    @property
    def category(self) -> str:
        return "/".join(self.categories) or self.name


def group_of(category: str) -> str:
    """GF, GT, LF or LT."""
    return category[:2]


@cache
def _module3_names() -> Vocabulary:
    data = figures("module3")["categories"]
    names = [*data["covered"], *data["not_covered"], *data["computed_as"]]
    return Vocabulary("", {name: data["spellings"].get(name, ()) for name in names})


def _module3(cell: object) -> tuple[str, ...] | None:
    if name := _module3_names().find(cell):
        return (name,)
    pieces = re.split(r"[/+](?=\s*[GL][FT])", text_of(cell)[:50], flags=re.IGNORECASE)
    parts = sorted(_module3_names().find(piece) or "" for piece in pieces)
    if [group_of(part) for part in parts] in (["GF", "GT"], ["LF", "LT"]):
        return tuple(parts)
    return None


@cache
def rail_names() -> Vocabulary:
    return Vocabulary.of("a rail category", figures("yards")["categories"])


def _rail(cell: object) -> tuple[str, ...] | None:
    return (name,) if (name := rail_names().find(cell)) else None


_FINDERS = {MODULE3: _module3, RAIL: _rail}


def english_name(substance: object) -> str | None:
    """Of a Swiss substance. Asked last, since it reads the workbooks."""
    return source_or_shipped(None).catalog.substance_vocabulary.find(substance)


def _expected(scheme: str) -> str:
    if scheme == RAIL:
        return f"a rail category ({', '.join(rail_names().names)})"
    return "a category of Module III (GF0 to GF3, GT0, GT2 to GT5, LF1, LF2, LT1 to LT6, LF1/LT2)"


@dataclass(frozen=True)
class SubstanceMapping:
    """`rows` has each substance's categories in both sets."""

    rows: dict[str, Row]
    origin: str

    @cached_property
    def _substances(self) -> Vocabulary:
        return Vocabulary.of("a substance", self.rows)

    def cargo(self, cell: object, scheme: str) -> Cargo:
        """From a category of `scheme`, a Swiss substance, or a category of the other set."""
        if own := _FINDERS[scheme](cell):
            return Cargo("/".join(own), own)
        if name := self._substances.find(cell):
            return Cargo(name, self.rows[name][scheme] or (), mapped=True)
        other = RAIL if scheme == MODULE3 else MODULE3
        if foreign := _FINDERS[other](cell):
            found = {row[scheme] for row in self.rows.values() if row[other] == foreign} - {None}
            if len(found) > 1:
                options = " and ".join(sorted("/".join(option) for option in found))
                raise InputError(f"the mapping joins {shown(cell)} to both {options}; name one")
            return Cargo("/".join(foreign), found.pop() if found else (), mapped=True)
        if name := self._substances.find(english_name(cell)):
            return self.cargo(name, scheme)
        close = self._substances.suggest(cell, 0.8)
        raise InputError(
            f"{shown(cell)} is not covered by this method; expected {_expected(scheme)} or a "
            "substance of the mapping" + (f". Did you mean '{close}'?" if close else "")
        )

    def entry(self, scheme: str, *, required: bool = True) -> Entry:
        aliases = ("substance", "stofcategorie", "categorie", "stof")
        return parsed("category", lambda c: self.cargo(c, scheme), *aliases, required=required)

    def notes(self, cargoes: Iterable[Cargo]) -> list[str]:
        pairs = {c.name: c.category for c in cargoes if c.mapped and c.categories}
        listed = ", ".join(f"{name} as {category}" for name, category in pairs.items())
        return [f"Counted by assumption ({self.origin}): {listed}."] if pairs else []


NO_CATEGORY = "The mapping gives it no category of this method."


def read_mapping(
    source: TableSource | None = None, name_of: Callable[[str], str | None] = lambda name: name
) -> SubstanceMapping:
    """`name_of` turns another spelling of a substance into its name, where a model is at hand."""

    def category(scheme: str) -> Entry:
        def convert(cell: object) -> tuple[str, ...]:
            if found := _FINDERS[scheme](cell):
                return found
            raise InputError(f"found {shown(cell)}; expected {_expected(scheme)}, or a blank")

        return parsed(scheme, convert)

    entries = (
        parsed("substance", lambda c: name_of(text_of(c)) or text_of(c), required=True),
        category(MODULE3),
        category(RAIL),
        label("status"),
        number("format_version", minimum=1),
    )
    given = MAPPING_FILE if source is None else source
    records = read_records(given, "mapping", entries, mention_others=False)
    assert records.table is not None
    if MODULE3 not in records.table and RAIL not in records.table:
        raise InputError(f"has no column {MODULE3} or {RAIL}", records.table.place)

    def check(row: Row) -> None:
        if (row["format_version"] or 0) > MAPPING_VERSION:
            raise wrong("format_version", "is newer than this railrisk can read; update railrisk")
        if any(find(row["substance"]) for find in _FINDERS.values()):
            raise wrong("substance", f"found the category {row['substance']}; expected a substance")
        row["folded"] = fold(row["substance"])

    records.each(check)
    records.refuse_doubles(["folded"], "give each substance once")
    origin = "the shipped mapping" if source is None else records.table.origin
    return SubstanceMapping({row["substance"]: row for row in records.rows}, origin)
