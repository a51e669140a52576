"""`railrisk export csv` and `duckdb`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from railrisk.cli import options
from railrisk.cli.console import progress_bar, say

app = typer.Typer(no_args_is_help=True, help="Write the rates for other programs.")


@app.command("csv")
def csv_files(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder.", show_default=False)],
    substances: options.Substances = None,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Write the files of the report's R tool: Kombinationen, Freisetzung and Szenario.

    They take about 0.7 GB for each substance.

    \b
    Example:
      railrisk export csv --out Output --substance chlorine
    """
    from railrisk.exports.report_files import export_csv

    source = options.choose_source(db, tables, overlays, settings)
    with progress_bar("Exporting") as progress:
        files = export_csv(out, model=source, substances=substances, progress=progress)
    say(f"Wrote {len(files)} files to {out}, from model {source.fingerprint}.")


@app.command("duckdb")
def duckdb_file(
    out: Annotated[Path, typer.Option(metavar="FILE.duckdb", help="The file.", show_default=False)],
    substances: options.Substances = None,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Write one self-contained DuckDB file with combinations, results and lookup.

    \b
    Example:
      railrisk export duckdb --out rates.duckdb --substance petrol
    """
    from railrisk.exports.duckdb_file import export_duckdb

    source = options.choose_source(db, tables, overlays, settings)
    with progress_bar("Exporting") as progress:
        export_duckdb(out, model=source, substances=substances, progress=progress)
    say(f"Wrote {out}, from model {source.fingerprint}.")
