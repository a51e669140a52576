"""The `railrisk` command, and how its errors and notices reach the user."""

from __future__ import annotations

import gc
import io
import sys
import warnings
from typing import Annotated, Any

import typer

from bn.errors import CheckError, RailriskError, RailriskWarning
from railrisk.cli import (
    calibrate,
    compare,
    database,
    explain,
    export,
    query,
    risk,
    screen,
    sensitivity,
    serve,
    tables,
    uncertainty,
    validate,
)
from railrisk.cli.console import notice
from railrisk.cli.groups import Group, built_on_use
from railrisk.cli.options import TAKES_INPUTS

FAILED_CHECK, BAD_INPUT = 1, 2


class _Commands(Group):
    def invoke(self, ctx: Any) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("always", RailriskWarning)
            warnings.showwarning = lambda message, *_, **__: notice(f"Note: {message}")
            try:
                return super().invoke(ctx)
            except CheckError as error:
                notice(f"Check failed: {error}")
                raise typer.Exit(FAILED_CHECK) from None
            except RailriskError as error:
                notice(f"Error: {error}")
                raise typer.Exit(BAD_INPUT) from None


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"railrisk {version('railrisk')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """How often dangerous goods are released on a railway, and what follows.

    Exit status: 0 when done, 1 when a check fails, 2 for bad input.

    \b
    Example:
      railrisk query chlorine --local-speed 80
    """


app.command(context_settings=TAKES_INPUTS)(query.query)
app.command()(screen.batch)
app.command()(screen.screen)
app.command()(risk.risk)
app.command()(calibrate.calibrate)
app.command(context_settings=TAKES_INPUTS)(explain.explain)
app.command(context_settings=TAKES_INPUTS)(sensitivity.sensitivity)
app.command(context_settings=TAKES_INPUTS)(uncertainty.uncertainty)
app.command(context_settings=TAKES_INPUTS)(compare.compare)
app.command()(database.build)
app.command()(database.sql)
app.command()(database.verify)
app.command()(validate.validate)
app.command()(serve.serve)
app.command()(screen.example)
app.add_typer(tables.app, name="tables")
app.add_typer(export.app, name="export")
app.add_typer(
    built_on_use(
        "railrisk.cli.dutch_methods",
        "The Dutch methods: through transport, shunting yards, warm BLEVE.",
    ),
    name="dutch",
)
app.add_typer(
    built_on_use(
        "railrisk.cli.spill", "Judge a spill to water by the framework of Rijkswaterstaat (2013)."
    ),
    name="spill",
)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # On Windows, redirected output would otherwise get a code page that lacks many symbols.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    # A command allocates many lasting objects and few cycles, so frequent collection is wasted.
    gc.set_threshold(200_000)
    try:
        app(prog_name="railrisk")
    finally:
        gc.freeze()
