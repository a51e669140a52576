"""The commands that calibrate the model and question it."""

import typer

from railrisk.cli import calibrate, compare, explain, sensitivity, uncertainty
from railrisk.cli.options import TAKES_INPUTS


def register(app: typer.Typer) -> None:
    app.command()(calibrate.calibrate)
    for command in (
        explain.explain,
        sensitivity.sensitivity,
        uncertainty.uncertainty,
        compare.compare,
    ):
        app.command(context_settings=TAKES_INPUTS)(command)
