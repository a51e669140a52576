"""Reading a folder of workbooks into checked tables."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from bn.errors import Faults, InputError, Place, RailriskWarning
from bn.reading.cells import Grid, is_blank, read_bytes, shown, text_of
from bn.reading.labels import fold, nearest
from bn.reading.xlsx import read_sheets
from bn.rules import RULES, SCALARS, SELECTORS, STANDING_LAYOUTS
from bn.rules.context import Rule
from bn.tables import layout
from bn.tables.graph import check_graph
from bn.tables.layout import Kind, Layout
from bn.tables.number_sheets import NumberSheet, read_scalars
from bn.tables.parameters import Parameter, Table, Tables
from bn.tables.structure import Node, Structure
from bn.tables.structure_sheets import read_structure

FORMAT_VERSION = 1
SUBNET_BOOKS = ("derailment", "collision", "train", "release", "fire", "scenarios")
BOOKS = (*SUBNET_BOOKS, "substances")
FILE_NAMES = tuple(f"{book}.xlsx" for book in BOOKS)
MAX_WORKBOOK_BYTES = 50_000_000
FULL_TABLE = "table"
# What Excel and LibreOffice call the copy of a sheet.
_COPY = re.compile(r"(\w+)(?: ?\(\d+\)|_\d+)")


def read_folder(folder: Path) -> Tables:
    if not folder.is_dir():
        raise InputError(
            "is not a folder of workbooks; `railrisk tables copy DIR` makes one", Place(str(folder))
        )
    faults = Faults()
    files = {}
    for name in FILE_NAMES:
        with faults.catch():
            files[name] = read_bytes(folder / name, MAX_WORKBOOK_BYTES)
    faults.raise_any()
    unread = [
        f"{path} is not read: the model is in {', '.join(FILE_NAMES)}"
        for path in sorted(folder.iterdir())
        if path.name not in FILE_NAMES and path.name.lower().startswith(BOOKS)
    ]
    own = {path.stem: path for path in sorted(folder.glob("overlays/*.csv"))}
    return replace(read_workbooks(files, folder, unread), own_overlays=own)


def read_workbooks(files: Mapping[str, bytes], folder: Path, notices: list[str]) -> Tables:
    """`files` holds each workbook's bytes; `folder` only serves to name them in messages."""
    faults = Faults()
    books = {}
    for name in BOOKS:
        with faults.catch():
            books[name] = _Book(str(folder / f"{name}.xlsx"), files[f"{name}.xlsx"])
    faults.raise_any()
    structure = _structure(books, faults)
    reader = _NumberReader(structure, books, faults)
    reader.read_all()
    notices = [*notices, *reader.unread_sheets()]
    arrays = {
        name: table.values(reader.parameters, faults)
        for name, table in reader.tables.items()
        if table.kind is not Kind.TEXT
    }
    faults.raise_any()
    return Tables(
        structure,
        reader.tables,
        reader.parameters,
        arrays,
        reader.idle,
        dict(files),
        notices=tuple(notices),
    )


def check_version(cell: object, newest: int, place: Place) -> None:
    if text_of(cell) not in map(str, range(1, newest + 1)):
        raise InputError(
            f"has format version {shown(cell)}, and this railrisk reads up to {newest}; "
            "install a newer railrisk",
            place,
        )


class _Book:
    """A workbook's sheets by name. It remembers which of them were never asked for."""

    def __init__(self, file: str, content: bytes) -> None:
        self.place = Place(file)
        sheets = read_sheets(content, file, MAX_WORKBOOK_BYTES)
        self._sheets: dict[str, Grid] = {}
        for sheet in sheets:
            twin = self._sheets.setdefault(fold(sheet.place.sheet), sheet)
            if twin is not sheet:
                raise InputError(f"its name is too like {shown(twin.place.sheet)}", sheet.place)
        self.unread = dict(self._sheets)
        if about := self.take("About"):
            for row in about.rows.values():
                filled = [cell for cell in row if not is_blank(cell)]
                if len(filled) > 1 and fold(str(filled[0])) == fold("format version"):
                    check_version(filled[1], FORMAT_VERSION, about.place)

    def take(self, name: str) -> Grid | None:
        self.unread.pop(fold(name), None)
        return self._sheets.get(fold(name))

    def require(self, name: str) -> Grid:
        grid = self.take(name)
        if grid is None:
            close = nearest(name, (sheet.place.sheet for sheet in self.unread.values()), 0.85)
            hint = f". Is {shown(close)} meant to be it?" if close else ""
            raise InputError(f"has no sheet '{name}'{hint}", self.place)
        return grid


def _structure(books: Mapping[str, _Book], faults: Faults) -> Structure:
    grids: dict[tuple[str, str], Grid] = {}
    wanted = [(book, sheet) for book in SUBNET_BOOKS for sheet in ("Nodes", "States")]
    for book, sheet in [*wanted, ("substances", "Substances")]:
        with faults.catch():
            grids[book, sheet] = books[book].require(sheet)
    faults.raise_any()
    structure = read_structure(
        {book: grids[book, "Nodes"] for book in SUBNET_BOOKS},
        [grids[book, "States"] for book in SUBNET_BOOKS],
        grids["substances", "Substances"],
        faults,
    )
    if not structure.nodes:
        faults.add("lists no node", grids[SUBNET_BOOKS[0], "Nodes"].place)
    faults.raise_any()
    check_graph(structure, faults)
    faults.raise_any()
    return structure


class _NumberReader:
    def __init__(self, structure: Structure, books: Mapping[str, _Book], faults: Faults) -> None:
        self._structure, self._books, self._faults = structure, books, faults
        self.tables: dict[str, Table] = {}
        self.parameters: dict[str, Parameter] = {}
        self.idle: dict[str, str] = {}
        self._by_rule: list[Node] = []
        self._in_use: set[str] = set()

    def read_all(self) -> None:
        for name, book in self._books.items():
            if scalars := [scalar for scalar in SCALARS if scalar.book == name]:
                with self._faults.catch():
                    read_scalars(book.require("Parameters"), scalars, self.parameters, self._faults)
        for standing in STANDING_LAYOUTS:
            with self._faults.catch(self._books[standing.book].place):
                self._read_layout(standing, None)
        for node in self._structure.nodes:
            with self._faults.catch(node.place):
                self._read_node(node)
        self.idle = {name: table for name, table in self.idle.items() if name not in self._in_use}

    def _read(self, sheet: NumberSheet, grid: Grid) -> None:
        if sheet.name in self._in_use:
            raise InputError(f"the name {sheet.name} belongs to a sheet of parameters")
        self._in_use.add(sheet.name)
        table = sheet.read(grid, self._structure.node_vocabulary, self.parameters, self._faults)
        if table is not None:
            self.tables[table.name] = table

    def _read_layout(self, wanted: Layout, node: Node | None) -> None:
        name = wanted.sheet(node)
        keys = tuple(key(self._structure, node) for key in wanted.keys)
        sheet = NumberSheet(name, wanted.kind, keys, wanted.columns(self._structure, node))
        self._read(sheet, self._book_of(wanted, node).require(name))

    def _book_of(self, wanted: Layout, node: Node | None) -> _Book:
        return self._books[node.book if node and not wanted.book else wanted.book]

    def _full_table(self, node: Node) -> NumberSheet:
        keys = tuple(layout.states(parent)(self._structure, node) for parent in node.parents)
        selectors = tuple(selector(self._structure, node) for selector in SELECTORS)
        columns = layout.states()(self._structure, node)
        return NumberSheet(node.sheet, Kind.DISTRIBUTION, keys, columns, selectors)

    def _read_node(self, node: Node) -> None:
        book = self._books[node.book]
        rule = RULES.get(node.rule)
        if rule is None and node.rule not in ("", FULL_TABLE):
            raise InputError(
                f"found the rule {shown(node.rule)}; expected {FULL_TABLE}, {', '.join(RULES)}"
            )
        if rule is None or book.take(node.sheet) is not None:
            if rule is not None:
                self._retire(rule, node)
            self._read(self._full_table(node), book.require(node.sheet))
            return
        if set(node.parents) != set(rule.parents):
            raise InputError(
                f"the rule {node.rule} takes the parents {', '.join(rule.parents) or 'none'}. "
                f"For other parents, give {node.name} a full table in a sheet '{node.sheet}'"
            )
        self._by_rule.append(node)
        self._in_use.update(scalar.name for scalar in rule.scalars)
        for wanted in rule.layouts:
            with self._faults.catch(node.place):
                self._read_layout(wanted, node)

    def _retire(self, rule: Rule, node: Node) -> None:
        for wanted in rule.layouts:
            self._book_of(wanted, node).take(wanted.sheet(node))
            self.idle[wanted.sheet(node)] = node.sheet
        self.idle.update({scalar.name: node.sheet for scalar in rule.scalars})

    def unread_sheets(self) -> Iterator[str]:
        """A notice for each sheet of notes. A full table that would go unread is a fault."""
        for book in self._books.values():
            for grid in book.unread.values():
                name = grid.place.sheet
                meant = None if name.startswith("_") else self._meant_for(grid)
                if meant:
                    self._faults.add(
                        f"looks like a full table for {meant.name}, but would not be read. To use "
                        f"it, name it '{meant.sheet}' in {meant.book}.xlsx; to keep it as a note, "
                        "start its name with _",
                        grid.place,
                    )
                elif (copied := _COPY.fullmatch(name)) and copied[1] in self.tables:
                    text = f"{grid.place} is a copy and is not read; '{copied[1]}' is"
                    warnings.warn(text, RailriskWarning, stacklevel=2)
                elif grid.rows:
                    yield f"{grid.place} is not read: it is no table of the model"

    def _meant_for(self, grid: Grid) -> Node | None:
        by_sheet = {node.sheet: node for node in self._structure.nodes}
        name = self._structure.node_vocabulary.find(grid.place.sheet)
        if name in by_sheet:
            return by_sheet[name]
        if close := nearest(grid.place.sheet, (node.sheet for node in self._by_rule), 0.85):
            return by_sheet[close]
        fitting = (n for n in self._by_rule if n.parents and self._full_table(n).fits(grid))
        return next(fitting, None)
