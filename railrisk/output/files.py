"""The one writer of result tables. The file's ending picks CSV, Excel or Parquet."""

from __future__ import annotations

import codecs
import itertools
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from bn.errors import InputError, Place
from bn.reading.cells import text_of
from railrisk.output.aside import written_aside
from railrisk.output.csv_file import write_csv
from railrisk.output.xlsx_file import MAX_ROWS, Page, write_xlsx

ENDINGS = (".csv", ".xlsx", ".parquet")
_BATCH_ROWS = 200_000

PathLike = str | os.PathLike[str]


def check_output(
    path: PathLike,
    *,
    rows: int = 0,
    inputs: Iterable[object] = (),
    endings: Sequence[str] = ENDINGS,
) -> None:
    """Refuse, before any work, an output that cannot be written or would replace an input."""
    target, place = Path(path), Place(os.fspath(path))
    if target.suffix.lower() not in endings:
        raise InputError(f"expected a name that ends in {' or '.join(endings)}", place)
    if target.suffix.lower() == ".xlsx" and rows > MAX_ROWS:
        raise InputError(
            f"the result has {rows:,} rows, and an Excel sheet holds {MAX_ROWS:,}; "
            "write .parquet or .csv instead",
            place,
        )
    for given in inputs:
        if isinstance(given, str | os.PathLike) and target.exists():
            candidates = {os.fspath(given), os.fspath(given).rpartition("#")[0]}
            if any(os.path.exists(name) and target.samefile(name) for name in candidates):
                raise InputError("is also an input; name another file for the result", place)


def write_table(
    path: PathLike,
    frames: pd.DataFrame | Iterable[pd.DataFrame],
    *,
    before: Sequence[Page] = (),
    after: Sequence[Page] = (),
) -> None:
    """Write one frame, or several with the same columns, one after another.

    `before` and `after` are further sheets, which only a workbook gets.
    """
    check_output(path, rows=len(frames) if isinstance(frames, pd.DataFrame) else 0)
    parts = [frames] if isinstance(frames, pd.DataFrame) else frames
    with written_aside(path) as aside:
        match Path(path).suffix.lower():
            case ".xlsx":
                write_xlsx(aside, parts, before, after)
            case ".parquet":
                _write_parquet(aside, _batches(parts))
            case _:
                _write_csv_file(aside, _batches(parts))


def written_bytes(write: Callable[[Path], None], ending: str) -> bytes:
    """The content of the file that `write` makes, for sending it elsewhere."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"result.{ending}")
        write(path)
        return path.read_bytes()


def arrow_stream(frames: Iterable[pd.DataFrame]) -> bytes:
    """The rows in Arrow's streaming format, with labels as plain text."""
    table = pa.Table.from_batches(_batches(frames))
    plain = [
        f.with_type(pa.string()) if pa.types.is_dictionary(f.type) else f for f in table.schema
    ]
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, pa.schema(plain)) as writer:
        writer.write_table(table.cast(pa.schema(plain)))
    return bytes(sink.getvalue())


def _arrow_column(column: pd.Series[Any]) -> Any:
    """As text if the cells are of several types, such as 80 and "60-80", or hold several values."""
    with suppress(pa.ArrowException, OverflowError):
        array = pa.array(column)
        if not (pa.types.is_nested(array.type) or pa.types.is_interval(array.type)):
            return array
    gone = column.isna()
    return pa.array(
        [None if g else text_of(c) for c, g in zip(column, gone, strict=True)], pa.string()
    )


def _batches(frames: Iterable[pd.DataFrame]) -> Iterator[Any]:
    for frame in frames:
        columns = [_arrow_column(column) for _, column in frame.items()]
        table = pa.table(columns, [str(name) for name in frame.columns])
        yield from table.to_batches(_BATCH_ROWS) or [pa.RecordBatch.from_pylist([], table.schema)]


def _write_parquet(path: Path, batches: Iterator[Any]) -> None:
    first = next(batches)
    # Without Arrow's own schema, every reader sees labels as plain text.
    with pq.ParquetWriter(path, first.schema, compression="zstd", store_schema=False) as writer:
        for batch in itertools.chain([first], batches):
            writer.write_batch(batch)


def _write_csv_file(path: Path, batches: Iterator[Any]) -> None:
    """With a byte-order mark only if there are umlauts, which Excel garbles without one."""
    with path.open("w+b") as file:
        write_csv(batches, file)
        file.seek(0)
        if all(block.isascii() for block in iter(lambda: file.read(1 << 22), b"")):
            return
    with written_aside(path) as marked, marked.open("wb") as target, path.open("rb") as source:
        target.write(codecs.BOM_UTF8)
        shutil.copyfileobj(source, target)
