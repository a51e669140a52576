"""`railrisk export csv`, `duckdb` and `network`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from railrisk.cli import options
from railrisk.cli.console import print_json, progress_bar, say
from railrisk.cli.groups import Group

app = typer.Typer(cls=Group, no_args_is_help=True)


@app.callback()
def _group() -> None:
    """Write the rates or the networks for other programs.

    \b
    Example:
      railrisk export network chlorine --out networks
    """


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

    They are large: see the manual, and pick substances with --substance.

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


@app.command("network", context_settings=options.TAKES_INPUTS)
def network_files(
    out: Annotated[
        Path, typer.Option(metavar="DIR|FILE", help="A folder, or one file.", show_default=False)
    ],
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SUBSTANCE]... [--INPUT VALUE]...", show_default=False),
    ] = None,
    substances: options.Substances = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            metavar="xdsl|bif|svg|png|pdf",
            help="Repeatable. Default: xdsl, bif and svg.",
        ),
    ] = None,
    event: Annotated[
        str | None, typer.Option(metavar="primary|secondary", help="Only this event's network.")
    ] = None,
    plain: Annotated[
        bool,
        typer.Option(
            "--plain", help="XDSL without the two constant nodes: for GeNIe; pyAgrum misreads it."
        ),
    ] = False,
    as_json: options.AsJson = False,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Write the Bayesian networks as XDSL (GeNIe) and BIF at full precision, and draw them.

    With no substance it writes all. Inputs are given as for query, and replace the priors.

    \b
    Example:
      railrisk export network chlorine --out networks
    """
    from railrisk.exports.network_files import export_network

    named, inputs = options.split_inputs(words or ())
    source = options.choose_source(db, tables, overlays, settings)
    chosen = [*named, *(substances or ())]
    files = export_network(
        out, chosen, inputs, formats=formats, events=event, plain=plain, model=source
    )
    if as_json:
        print_json({"model": source.fingerprint, "files": list(map(str, files))})
    else:
        count = f"{len(files)} files to " if files != [out] else ""
        say(f"Wrote {count}{out}, from model {source.fingerprint}.")
