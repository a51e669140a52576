"""One self-contained DuckDB file, with the same three views as the database."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from bn.catalog import SCENARIO_NOTE, UNIT
from bn.database.sql import interruptibly, literal, view_statements
from bn.errors import InputError, Place
from bn.points import Indexes
from bn.probability import Array
from bn.source import Source
from build_db.builder import Progress, chosen_substances
from railrisk.exports.rows import combination_rows, result_rows
from railrisk.output.aside import written_aside
from railrisk.output.files import check_output
from railrisk.point import source_or_shipped

FORMAT_VERSION = 1
# The oldest DuckDB that can open the file.
STORAGE_VERSION = "v1.0.0"
_KEY = "stored_row"


def export_duckdb(
    path: str | os.PathLike[str],
    *,
    model: Source | None = None,
    substances: Iterable[str | int] | None = None,
    progress: Progress | None = None,
) -> Path:
    """Write `combinations`, `results`, `lookup` and `model` to a file that needs only DuckDB."""
    source = source_or_shipped(model)
    chosen = chosen_substances(source, substances)
    check_output(path, endings=(".duckdb", ".db", ".ddb"))
    if Path(f"{os.fspath(path)}.wal").exists():
        raise InputError("is open for writing in another program", Place(os.fspath(path)))
    # DuckDB writes a log beside its file, so both go into a folder of their own.
    with (
        written_aside(path) as aside,
        tempfile.TemporaryDirectory(".tmp", ".", aside.parent) as work,
    ):
        file = Path(work, "export.duckdb")
        settings: dict[str, Any] = {"storage_compatibility_version": STORAGE_VERSION}
        try:
            with duckdb.connect(file, config=settings) as connection:
                connection.execute(
                    "SET enable_progress_bar = false; SET checkpoint_threshold = '1TB'"
                )
                _fill(connection, source, chosen, progress)
                _execute(connection, "CHECKPOINT")
        except duckdb.Error as error:
            raise OSError(str(error)) from error
        file.rename(aside)
    return Path(path)


def _execute(connection: duckdb.DuckDBPyConnection, statement: str) -> None:
    interruptibly(connection, lambda: connection.execute(statement))


def _append(connection: duckdb.DuckDBPyConnection, table: str, columns: str, batch: Any) -> None:
    connection.register("batch", batch)
    _execute(
        connection, f"CREATE TABLE IF NOT EXISTS {table} AS SELECT {columns} FROM batch LIMIT 0"
    )
    _execute(connection, f"INSERT INTO {table} SELECT {columns} FROM batch")
    connection.unregister("batch")


def _distinct_rows(columns: Sequence[Array]) -> tuple[Indexes, Indexes]:
    """One row of each set of equal rows, and every row's position among those.

    Most combinations share their rates with others, and DuckDB does not compress that away.
    """
    digest = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        digest = digest * np.uint64(1_000_003) + column.view(np.uint64)
    _, kept, positions = np.unique(digest, return_index=True, return_inverse=True)
    if all(np.array_equal(column[kept][positions], column) for column in columns):
        return kept, positions
    return np.arange(len(digest)), np.arange(len(digest))


def _fill(
    connection: duckdb.DuckDBPyConnection,
    source: Source,
    substances: tuple[str, ...],
    progress: Progress | None,
) -> None:
    for batch in combination_rows(source.catalog, list(source.inputs.values())):
        _append(connection, "combinations", "*", batch)
    written = stored = 0
    for substance in substances:
        for batch in result_rows(source, substance):
            rates = batch.drop_columns("combination")
            kept, positions = _distinct_rows([column.to_numpy() for column in rates.columns])
            numbers = np.arange(stored, stored + len(kept))
            _append(
                connection,
                "stored_rates",
                "*",
                rates.take(kept).append_column(_KEY, pa.array(numbers)),
            )
            rows = pa.record_batch({"combination": batch["combination"], _KEY: numbers[positions]})
            _append(connection, "stored_rows", f"{literal(substance)} AS substance, *", rows)
            written, stored = written + len(batch), stored + len(kept)
            if progress:
                progress(written, source.catalog.combinations * len(substances))
    joined = f"stored_rows JOIN stored_rates USING ({_KEY})"
    connection.execute(view_statements(source.results, joined))
    connection.execute(
        "CREATE TABLE model AS SELECT ? AS fingerprint, ? AS unit, ? AS note, "
        "? AS package_version, ? AS format_version",
        [source.fingerprint, UNIT, SCENARIO_NOTE, version("railrisk"), FORMAT_VERSION],
    )
