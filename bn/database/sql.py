"""DuckDB views over the Parquet files. They are made on opening, so no path is stored."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import duckdb

from bn.database.manifest import COMBINATIONS
from bn.errors import InputError, Place

if TYPE_CHECKING:
    import pandas as pd

    from bn.database.reader import Database

BATCH_ROWS = 20_000
_POLL_SECONDS = 0.1

T = TypeVar("T")


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _read_parquet(paths: Sequence[Path]) -> str:
    # DuckDB takes each path as a pattern, so its wildcard characters go in brackets.
    patterns = [re.sub(r"([\[*?])", r"[\1]", path.as_posix()) for path in paths]
    return f"read_parquet([{', '.join(map(literal, patterns))}], hive_partitioning = false)"


def view_statements(results: Sequence[str], stored: str) -> str:
    """The views `results` and `lookup`, over the `stored` rows and `combinations`."""
    columns = ", ".join(
        f'primary_{name}, secondary_{name}, primary_{name} + secondary_{name} AS "{name}"'
        for name in results
    )
    return (
        f"CREATE VIEW results AS SELECT substance, combination, {columns} FROM {stored};"
        "CREATE VIEW lookup AS SELECT r.substance, c.*, r.* EXCLUDE (substance, combination) "
        "FROM results r JOIN combinations c USING (combination)"
    )


def create_views(connection: duckdb.DuckDBPyConnection, database: Database) -> None:
    by_substance = [
        f"SELECT {literal(substance)} AS substance, * FROM "
        + _read_parquet([database.path / part.path for part in database.manifest.parts(substance)])
        for substance in database.substances
    ]
    connection.execute(
        f"CREATE VIEW combinations AS FROM {_read_parquet([database.path / COMBINATIONS])};"
        + view_statements(database.results, f"({' UNION ALL '.join(by_substance)})")
    )


def interruptibly(connection: duckdb.DuckDBPyConnection, work: Callable[[], T]) -> T:
    """In another thread, since the thread that runs a query may not see Ctrl+C for minutes."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(work)
        try:
            while not wait([running], _POLL_SECONDS).done:
                pass
        finally:
            while not running.done():
                connection.interrupt()
                wait([running], _POLL_SECONDS)
        return running.result()


@contextmanager
def connect(database: Database) -> Iterator[duckdb.DuckDBPyConnection]:
    """An in-memory connection with the three views, on files whose checksums hold."""
    with database.folder.same_build(), tempfile.TemporaryDirectory() as spill:
        database.folder.check_all(database.manifest.files)
        settings: dict[str, Any] = {"autoinstall_known_extensions": False, "temp_directory": spill}
        with duckdb.connect(config=settings) as connection:
            connection.execute("SET enable_progress_bar = false")
            create_views(connection, database)
            yield connection


@contextmanager
def _executed(database: Database, query: str) -> Iterator[tuple[duckdb.DuckDBPyConnection, Any]]:
    if not query.strip(" \t\r\n;"):
        raise InputError(
            "is empty; expected a SELECT on combinations, results or lookup", Place("SQL")
        )
    for substance in database.catalog.substances:
        # A substance that was not built would give no rows, which reads as no risk.
        if re.search(
            rf"\bsubstance\s*(=|in\s*\([^)]*?)\s*'{substance.name}'", query, re.IGNORECASE
        ):
            database.substance_name(substance.name)
    with connect(database) as connection:
        try:
            relation: Any = interruptibly(connection, lambda: connection.sql(query))
            if relation is None:
                relation = connection.sql("SELECT 'done' AS status")
            yield connection, relation
        except duckdb.Error as error:
            raise InputError(str(error), Place("SQL")) from None


def sql_frame(database: Database, query: str) -> pd.DataFrame:
    with _executed(database, query) as (connection, result):
        frame: pd.DataFrame = interruptibly(connection, result.df)
        return frame


def sql_batches(database: Database, query: str) -> Generator[Any, None, None]:
    """The result as Arrow record batches; at least one, so that the columns are known."""
    import pyarrow as pa

    with _executed(database, query) as (connection, result):
        reader = interruptibly(connection, lambda: result.to_arrow_reader(BATCH_ROWS))
        empty = True
        try:
            while (batch := interruptibly(connection, lambda: next(reader, None))) is not None:
                database.folder.require_same_build()
                empty = False
                yield batch
        except (pa.ArrowException, OSError) as error:
            raise InputError(str(error), Place("SQL")) from None
        if empty:
            yield pa.RecordBatch.from_pylist([], reader.schema)
