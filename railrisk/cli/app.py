"""The `railrisk` command, and how its errors and notices reach the user."""

from __future__ import annotations

import gc
import io
import sys
import warnings
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from bn.errors import CheckError, InputError, Place, RailriskError, RailriskWarning
from railrisk.cli import (
    analysis,
    database,
    dutch,
    export,
    query,
    risk,
    screen,
    serve,
    tables,
    validate,
)
from railrisk.cli.console import notice
from railrisk.cli.options import TAKES_INPUTS

FAILED_CHECK, BAD_INPUT = 1, 2


def _refuse_repeats(command: Any, words: list[str]) -> None:
    """Typer would take the last of two values, and drop the first without a word."""
    if words and words[0] in getattr(command, "commands", ()):
        return _refuse_repeats(command.commands[words[0]], words[1:])
    flags = [word.partition("=")[0] for word in words if word.startswith("--")]
    for option in command.params:
        single = not (option.multiple or getattr(option, "is_flag", False))
        if single and sum(map(flags.count, option.opts)) > 1:
            raise InputError("is given twice; it takes one value", Place(option.opts[0]))


class _Commands(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        _refuse_repeats(self, args)
        return super().resolve_command(ctx, args)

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
    """


app.command(context_settings=TAKES_INPUTS)(query.query)
app.command()(screen.batch)
app.command()(screen.screen)
app.command()(screen.example)
analysis.register(app)
dutch.register(app)
risk.register(app)
app.command()(database.build)
app.command()(database.sql)
app.command()(database.verify)
app.command()(validate.validate)
app.command()(serve.serve)
app.add_typer(tables.app, name="tables")
app.add_typer(export.app, name="export")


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
