"""An analyst's own copy of the shipped workbooks."""

from __future__ import annotations

import io
import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import openpyxl
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from bn.catalog import NONE
from bn.cpds import is_link, node_cpd
from bn.model import Model, load_model
from bn.reading.labels import Vocabulary
from bn.tables.layout import SUBSTANCE
from bn.tables.overlay import shipped_overlays
from bn.tables.parameters import REST
from bn.tables.structure import Node
from railrisk.output.aside import write_new_files

_HEADER_ROW = 3


def copy_tables(folder: Path, full_tables: Sequence[str] = ()) -> list[Path]:
    """Write the workbooks and overlays. Each node in `full_tables` gets a full table."""
    model = load_model()
    tables = model.tables
    by_rule = {
        node.sheet: node
        for node in tables.structure.nodes
        if not tables.has_full_table(node) and not is_link(tables, node)
    }
    names = Vocabulary(
        "a node with a rule", {n: (node.variable.german,) for n, node in by_rule.items()}
    )
    files = dict(tables.files)
    for name in dict.fromkeys(map(names.get, full_tables)):
        book = f"{by_rule[name].book}.xlsx"
        files[book] = _with_full_table(files[book], model, by_rule[name])
    files |= {f"overlays/{path.name}": path.read_bytes() for path in shipped_overlays().values()}
    return write_new_files(folder, files)


def _with_full_table(content: bytes, model: Model, node: Node) -> bytes:
    cpds = [node_cpd(model.tables, node, substance) for substance in model.substances]
    values = np.stack([cpd.values for cpd in cpds])
    keys = {p: model.tables.structure.variable(p).state_names for p in cpds[0].parents}
    if np.all(values == values[0]):
        values = values[0]
    else:
        keys = {SUBSTANCE: model.substances, **keys}
    states = node.variable.state_names
    header = [*keys, *states, "unit", "source", "status"]

    book = openpyxl.load_workbook(io.BytesIO(content))
    sheet = book.create_sheet(node.sheet)
    sheet.append([f"Full table of {node.name}"])
    sheet.append(
        [f"While this sheet is here, the rule {node.rule} and its parameters are not used."]
    )
    sheet.append(header)
    rows = values.reshape(-1, len(states)).tolist()
    for labels, row in zip(itertools.product(*keys.values()), rows, strict=True):
        cells = [REST if state == NONE else value for state, value in zip(states, row, strict=True)]
        sheet.append([*labels, *cells, "probability", f"rule {node.rule}", "assumed"])
    sheet["A1"].font = Font(name="Calibri", size=14, bold=True, color="1F3864")
    for column, cell in enumerate(sheet[_HEADER_ROW], start=1):
        cell.font, cell.fill = (
            Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
            PatternFill("solid", fgColor="1F3864"),
        )
        cell.number_format = "@"
        sheet.column_dimensions[get_column_letter(column)].width = max(18, len(str(cell.value)) + 3)
    for labelled in sheet.iter_rows(min_row=_HEADER_ROW, max_col=len(keys)):
        for label in labelled:
            label.number_format = "@"
    for numbers in sheet.iter_rows(min_row=_HEADER_ROW + 1, min_col=len(keys) + 1):
        for number in numbers:
            if isinstance(number.value, float) and 0 < number.value < 1e-3:
                number.number_format = "0.000E+00"
    sheet.freeze_panes = f"{get_column_letter(len(keys) + 1)}{_HEADER_ROW + 1}"
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
