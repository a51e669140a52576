"""Editing a copy of the workbooks as an analyst would: by sheet, label and cell."""

import shutil

import openpyxl

from cpt_tables import TABLES_FOLDER

HEADER_ROW = 5


class Books:
    def __init__(self, folder):
        self.folder = folder
        self._open = {}

    @classmethod
    def copied_to(cls, folder):
        folder.mkdir(parents=True)
        for path in TABLES_FOLDER.glob("[a-z]*.xlsx"):
            shutil.copyfile(path, folder / path.name)
        return cls(folder)

    def book(self, name):
        if name not in self._open:
            self._open[name] = openpyxl.load_workbook(self.folder / f"{name}.xlsx")
        return self._open[name]

    def sheet(self, path):
        """`path` is `workbook/sheet`."""
        book, sheet = path.split("/")
        return self.book(book)[sheet]

    def sheets(self):
        books = [self.book(path.stem) for path in sorted(self.folder.glob("[a-z]*.xlsx"))]
        return [sheet for book in books for sheet in book if sheet.title != "About"]

    def cell(self, path, column, **keys):
        sheet = self.sheet(path)
        (row,) = rows_with(sheet, **keys)
        return sheet.cell(row, header(sheet)[column])

    def set(self, path, column, value, **keys):
        """Returns the cell's address."""
        cell = self.cell(path, column, **keys)
        cell.value = value
        return cell.coordinate

    def add_row(self, path, **cells):
        sheet = self.sheet(path)
        row = sheet.max_row + 1
        for column, value in cells.items():
            sheet.cell(row, header(sheet)[column.replace("__", " ")], value)

    def delete_row(self, path, **keys):
        sheet = self.sheet(path)
        (row,) = rows_with(sheet, **keys)
        sheet.delete_rows(row)

    def add_column(self, path, label, value):
        sheet = self.sheet(path)
        column = header(sheet)["unit"]
        sheet.insert_cols(column)
        for row in range(HEADER_ROW, sheet.max_row + 1):
            sheet.cell(row, column, label if row == HEADER_ROW else value)

    def add_sheet(self, path, rows):
        book, name = path.split("/")
        sheet = self.book(book).create_sheet(name)
        for row in rows:
            sheet.append(row)

    def add_obstacle_state(self, state, order, factor):
        self.add_row("release/States", node="obstacle", state=state, order=order)
        self.add_column("release/obstacle", state, 0)
        self.add_row("release/obstacle_factor", obstacle=state, value=factor)

    def keep_states(self, node, states):
        """Drop an input's other states from every sheet, and make its prior even."""
        for sheet in self.sheets():
            columns = header(sheet)
            if sheet.title == "States":
                rows, key = rows_with(sheet, node=node), columns["state"]
            else:
                rows, key = rows_with(sheet) if node in columns else [], columns.get(node)
            for row in reversed(rows):
                if sheet.cell(row, key).value not in states:
                    sheet.delete_rows(row)
            if sheet.title == node:
                for row in rows_with(sheet):
                    for state in states:
                        sheet.cell(row, columns[state], 1 / len(states))
                for label, column in reversed(columns.items()):
                    if column < columns["unit"] and label not in (*states, "substance"):
                        sheet.delete_cols(column)

    def save(self):
        for name, book in self._open.items():
            book.save(self.folder / f"{name}.xlsx")
        return self.folder


def header(sheet):
    return {cell.value: cell.column for cell in sheet[HEADER_ROW] if cell.value is not None}


def rows_with(sheet, **keys):
    columns = header(sheet)
    return [
        row
        for row in range(HEADER_ROW + 1, sheet.max_row + 1)
        if all(sheet.cell(row, columns[key]).value == label for key, label in keys.items())
    ]
