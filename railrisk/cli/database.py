"""`railrisk build`, `sql` and `verify`."""

from __future__ import annotations

import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from railrisk.cli import options
from railrisk.cli.console import notice, print_json, print_table, progress_bar, say

MAX_ROWS_SHOWN = 1000

Folder = Annotated[
    Path | None,
    typer.Option(
        "--db", metavar="DIR", help=f"The database. Default: ${options.DB_VARIABLE}, else data/db."
    ),
]


def build(
    db: Folder = None,
    substances: options.Substances = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Write the rates of every combination to a Parquet database.

    An earlier database in the folder is replaced whole, once the new one agrees with pgmpy.

    \b
    Example:
      railrisk build --db data/db --overlay mixed-trains
    """
    from build_db import builder

    model = options.model_from_tables(tables, overlays, settings)
    with progress_bar("Building") as progress:
        built = builder.build(
            options.database_path(db), model=model, substances=substances, progress=progress
        )
    megabytes = sum(file.size for file in built.manifest.files) / 1e6
    say(
        f"Built {built.path}: model {built.fingerprint}, {megabytes:.0f} MB, checked against pgmpy."
    )
    say(f"{built.catalog.combinations:,} combinations for each of: {', '.join(built.substances)}")


def sql(
    query: Annotated[str, typer.Argument(metavar="SQL", show_default=False)],
    db: Folder = None,
    as_csv: Annotated[
        bool, typer.Option("--csv", help="Print every row as CSV, at full precision.")
    ] = False,
) -> None:
    """Run DuckDB SQL on the views combinations, results and lookup.

    \b
    Example:
      railrisk sql "SELECT substance, max(release) FROM results GROUP BY ALL"
    """
    from bn.catalog import UNIT
    from bn.database.reader import open_database
    from bn.database.sql import sql_batches
    from railrisk.output.csv_file import write_csv

    database = open_database(options.database_path(db))
    with closing(sql_batches(database, query)) as batches:
        if as_csv:
            write_csv(batches, sys.stdout.buffer)
        else:
            rows: list[tuple[object, ...]] = []
            for batch in batches:
                columns = batch.slice(0, MAX_ROWS_SHOWN + 1).columns
                rows += zip(*(column.to_pylist() for column in columns), strict=True)
                if len(rows) > MAX_ROWS_SHOWN:
                    break
            _print_rows(batch.schema.names, rows)
    notice(f"Model {database.fingerprint}; rates are {UNIT}.")


def _print_rows(names: list[str], rows: list[tuple[object, ...]]) -> None:
    def text(cell: object) -> str:
        return "NULL" if cell is None else f"{cell:.6g}" if isinstance(cell, float) else str(cell)

    numeric = [i for i, cell in enumerate(rows[0] if rows else ()) if not isinstance(cell, str)]
    print_table(names, ([*map(text, row)] for row in rows[:MAX_ROWS_SHOWN]), right=numeric)
    if len(rows) > MAX_ROWS_SHOWN:
        say(f"Only the first {MAX_ROWS_SHOWN:,} rows are shown; --csv prints all.")


def verify(
    db: Folder = None,
    samples: Annotated[int, typer.Option(help="Random rows to check for each substance.")] = 10,
    seed: Annotated[int | None, typer.Option(help="Draw the rows of an earlier run.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Check a database's checksums and rows, against its factors and against pgmpy.

    \b
    Example:
      railrisk verify --db data/db --samples 50
    """
    from bn.database import verify as checks

    found = checks.verify(options.database_path(db), samples=samples, seed=seed)
    if as_json:
        print_json(vars(found))
        return
    say(f"Model {found.model}: the database is whole.")
    say(f"The checksums of {found.files} files hold, and all {found.rows:,} rows are there.")
    say(
        f"{found.sampled_rows} random rows (seed {found.seed}) deviate by at most "
        f"{found.deviation_from_factors:.1e} from the factors and {found.deviation_from_pgmpy:.1e} "
        f"from pgmpy; the limit is {checks.TOLERANCE:.0e}, relative."
    )
