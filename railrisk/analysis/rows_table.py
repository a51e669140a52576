"""The table of rows that `railrisk screen --out` wrote."""

from __future__ import annotations

import codecs
import hashlib
from dataclasses import replace

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from bn.errors import Place
from bn.model import Model
from bn.reading.files import FileContent, TableSource, read_table
from bn.reading.header import Field, Schema
from bn.reading.table import Table
from railrisk.batches import MODEL_COLUMN
from railrisk.input_columns import SUBSTANCE, TRACK, input_fields
from railrisk.screening.cells import TRACK_INPUTS
from railrisk.screening.network import MAX_RESULT_ROWS

_NUMBERS = ("position_m", "length_m", "trains_per_year")
_OWN_HEADER = b"track,position_m,length_m,direction,substance,"


def read_rows(source: TableSource, model: Model, decimal: str | None) -> Table:
    inputs = input_fields(model.catalog.inputs)
    fields = (
        TRACK,
        SUBSTANCE,
        Field("direction", required=True),
        *(Field(name, required=True, numeric=True) for name in _NUMBERS),
        *(replace(field, required=field.name in TRACK_INPUTS) for field in inputs),
        Field("factor", numeric=True),
        *(Field(name, numeric=name == model.results[0]) for name in model.results),
        Field(MODEL_COLUMN),
    )
    schema = Schema("Results", fields, MAX_RESULT_ROWS)
    if not isinstance(source, FileContent) or (frame := _own_csv(source, model)) is None:
        return read_table(source, schema, decimal)
    table = read_table(frame, schema)
    return replace(
        table,
        place=Place(source.name),
        row_numbers=table.row_numbers + 1,
        sha256=hashlib.sha256(source.content).hexdigest(),
    )


def _own_csv(file: FileContent, model: Model) -> pd.DataFrame | None:
    """A CSV file that is still as it was written, which Arrow splits several times faster.

    None for any other, which then takes the reader's usual way.
    """
    header = file.content[:10_000].removeprefix(codecs.BOM_UTF8).partition(b"\n")[0]
    if not header.startswith(_OWN_HEADER) or not header.isascii():
        return None
    types = dict.fromkeys(
        header.decode().strip().split(","), pa.dictionary(pa.int32(), pa.string())
    )
    types |= dict.fromkeys((*_NUMBERS, *model.results), pa.float64())
    try:
        frame: pd.DataFrame = pyarrow.csv.read_csv(
            pa.BufferReader(file.content),
            parse_options=pyarrow.csv.ParseOptions(ignore_empty_lines=False),
            convert_options=pyarrow.csv.ConvertOptions(column_types=types, null_values=[]),
        ).to_pandas()
    except pa.ArrowException:
        return None
    guarded = any(name.startswith("'") for name in frame.iloc[:, 0].cat.categories)
    return None if guarded else frame
