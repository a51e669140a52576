"""Finding a table in a sheet by its column labels, among titles and notes."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from bn.errors import Faults, Place
from bn.reading.cells import Grid, cell_at, is_blank, is_date, shown
from bn.reading.labels import Vocabulary


@dataclass(frozen=True)
class Record:
    """One row below the header. `apart` is true once an empty row has come between them."""

    block: Block
    number: int
    apart: bool

    def __getitem__(self, column: str) -> object:
        position = self.block.columns.get(column)
        return None if position is None else cell_at(self.block.grid.rows[self.number], position)

    def place(self, column: str) -> Place:
        if column not in self.block.columns:
            return self.block.grid.place.at(row=self.number)
        return self.block.grid.cell_place(self.number, self.block.columns[column])

    @property
    def filled(self) -> int:
        return sum(not is_blank(self[column]) for column in self.block.columns)


@dataclass(frozen=True)
class Block:
    grid: Grid
    header_row: int
    columns: dict[str, int]

    def records(self) -> Iterator[Record]:
        header = self.grid.rows[self.header_row]
        previous, apart = self.header_row, False
        for number, row in self.grid.rows.items():
            record = Record(self, number, apart or number > previous + 1)
            if number > self.header_row and record.filled and row != header:
                previous, apart = number, record.apart
                yield record

    def other_columns(self) -> Iterator[tuple[int, object]]:
        """The labelled columns that touch the table but are not its own."""
        header = self.grid.rows[self.header_row]
        first, last = min(self.columns.values()), max(self.columns.values())
        while first > 0 and not is_blank(header[first - 1]):
            first -= 1
        while not is_blank(cell_at(header, last + 1)):
            last += 1
        for column in range(first, last + 1):
            if column not in self.columns.values() and not is_blank(header[column]):
                yield column, header[column]


def best_header(grid: Grid, labels: Vocabulary, required: Collection[str]) -> tuple[int, int]:
    """The first row with the most required labels, and how many it has."""
    best = (0, 0), 0
    for number, row in grid.rows.items():
        found = {labels.find(cell) for cell in row} - {None}
        score = len(found.intersection(required)), len(found)
        if score > best[0]:
            best = score, number
    return best[1], best[0][0]


def find_block(
    grid: Grid, labels: Vocabulary, required: Collection[str], faults: Faults
) -> Block | None:
    """The table with the `required` columns, or None after saying what keeps it from being read."""
    number, matched = best_header(grid, labels, required)
    if not matched:
        faults.add(f"found no header row; expected the columns {', '.join(required)}", grid.place)
        return None
    before = len(faults)
    columns: dict[str, int] = {}
    for column, cell in enumerate(grid.rows[number]):
        if name := labels.find(cell):
            if name in columns:
                faults.add(f"the column '{name}' is there twice", grid.cell_place(number, column))
            columns.setdefault(name, column)
    block = Block(grid, number, columns)
    if missing := [name for name in required if name not in columns]:
        _report_missing(block, missing, faults)
    return block if len(faults) == before else None


def _report_missing(block: Block, missing: list[str], faults: Faults) -> None:
    expected = Vocabulary.of("the label of a missing column", missing)
    others = list(block.other_columns())
    dates = [(column, cell) for column, cell in others if is_date(cell)]
    for column, cell in dates or others:
        with faults.catch(block.grid.cell_place(block.header_row, column)):
            expected.get(cell)
    faults.add(
        f"no column {', '.join(map(shown, missing))}", block.grid.place.at(row=block.header_row)
    )
