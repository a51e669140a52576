"""Parquet and Arrow files as DataFrames. Their size is checked before they are unpacked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from bn.errors import InputError, Place
from bn.reading.header import Schema

if TYPE_CHECKING:
    import pandas as pd

PARQUET, ARROW_FILE, ARROW_STREAM = b"PAR1", b"ARROW1\0\0", b"\xff\xff\xff\xff"


def is_columnar(content: bytes) -> bool:
    return content.startswith((PARQUET, ARROW_FILE, ARROW_STREAM))


def read_frame(content: bytes, schema: Schema, place: Place) -> pd.DataFrame:
    import pyarrow as pa
    import pyarrow.compute as pc

    kind, read = ("Parquet", _parquet) if content.startswith(PARQUET) else ("Arrow", _arrow)
    try:
        table = read(content, schema, place)
        for column in table.columns:
            if pa.types.is_timestamp(column.type):
                pc.min_max(column).as_py()  # fails on a date that Python cannot hold
        frame: pd.DataFrame = table.to_pandas(ignore_metadata=True, integer_object_nulls=True)
    except InputError:
        raise
    except (pa.ArrowException, OSError, OverflowError, ValueError) as error:
        raise InputError(f"is not a readable {kind} file ({error})", place) from None
    return frame.drop(columns=[c for c in frame.columns if c.startswith("__index_level_")])


def _parquet(content: bytes, schema: Schema, place: Place) -> Any:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(content))
    schema.check_size(file.metadata.num_rows, file.metadata.num_columns, place)
    return file.read()


def _arrow(content: bytes, schema: Schema, place: Place) -> Any:
    import pyarrow as pa

    if content.startswith(ARROW_FILE):
        reader = pa.ipc.open_file(content)
        found = map(reader.get_batch, range(reader.num_record_batches))
    else:
        found = reader = pa.ipc.open_stream(content)
    batches, rows = [], 0
    for batch in found:
        rows += batch.num_rows
        schema.check_size(rows, batch.num_columns, place)
        batch.validate(full=True)  # Arrow trusts the offsets in a file
        batches.append(batch)
    return pa.Table.from_batches(batches, reader.schema)
