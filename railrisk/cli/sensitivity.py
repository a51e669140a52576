"""`railrisk sensitivity`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from railrisk.analysis.marks import marked
from railrisk.cli import analysis_options as shared
from railrisk.cli import options
from railrisk.cli.analysis_options import optional_number
from railrisk.cli.console import print_table, say

if TYPE_CHECKING:
    import pandas as pd

    from railrisk.analysis.sensitivities import Sensitivity


def sensitivity(
    words: shared.Words = None,
    result: Annotated[
        str, typer.Option(metavar="NAME", help="A result, a mode, derailment or collision.")
    ] = "release",
    top: Annotated[int, typer.Option(metavar="N", min=1, help="Rows to print in a table.")] = 15,
    network: shared.Network = None,
    speeds: shared.Speeds = None,
    switches: shared.Switches = None,
    traffic: shared.Traffic = None,
    out: shared.Out = None,
    plot: shared.Plot = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Rank what a result depends on: each parameter, each input, and each assumption.

    At a point, inputs are given as for query. Over a network they are set everywhere, and with
    no substance all are summed. --json and --out have every parameter.

    \b
    Example:
      railrisk sensitivity chlorine --local-speed 80 --result toxic --plot tornado.png
    """
    from railrisk.analysis.sensitivities import sensitivity

    shared.check_outputs(out, plot)
    found = sensitivity(
        *shared.optional_substance(words),
        result=result,
        model=options.choose_source(db, tables, overlays, settings),
        decimal=decimal,
        **shared.network_arguments(network, speeds, switches, traffic),
    )
    shared.deliver(found, out, plot, as_json)
    if not as_json:
        _print_sensitivity(found, top)


def _remark(row: dict[Any, Any]) -> str:
    from bn.analysis.elasticities import KINK

    sides = f": {row['down']:+.3g} down, {row['up']:+.3g} up" if row["remark"] == KINK else ""
    return f"{row['remark']}{sides}"


def _print_elasticities(title: str, frame: pd.DataFrame, top: int) -> None:
    say()
    print_table(
        [title, "Value", "Elasticity", ""],
        (
            [
                marked(row["parameter"], row["status"]),
                f"{row['value']:.4g}",
                optional_number(row["elasticity"], "+#.3g"),
                _remark(row),
            ]
            for row in frame.head(top).to_dict("records")
        ),
        right=(1, 2),
    )
    if len(frame) > top:
        say(f"... and {len(frame) - top:,} with a smaller effect")


def _print_swings(title: str, frame: pd.DataFrame, value: float) -> None:
    say()
    print_table(
        [title, "Lowest at", "× result", "Highest at", "× result"],
        (
            [
                marked(row["name"], row["status"]),
                row["low_state"] if row["swing"] else "no effect",
                f"{row['low'] / value:#.4g}" if row["swing"] else "",
                row["high_state"] if row["swing"] else "",
                f"{row['high'] / value:#.4g}" if row["swing"] else "",
            ]
            for row in frame.to_dict("records")
        ),
        right=(2, 4),
    )


def _print_sensitivity(found: Sensitivity, top: int) -> None:
    from railrisk.analysis.sensitivities import SETS_CELLS

    say(f"{found.title}, model {found.model}")
    parameters = found.parameters
    _print_elasticities("Parameter", found.ranked, top)
    _print_elasticities(
        "Assumed or fitted: each sheet's largest", found.assumptions, len(parameters)
    )
    _print_swings("Input", found.inputs, found.value)
    if len(choices := found.choices.query("swing > 0 and status != 'published'")):
        _print_swings("Assumed choice", choices, found.value)
    lines = [
        "Elasticity: the % by which the result changes for 1 % more of the parameter. "
        "[A] is assumed, [F] fitted."
    ]
    if stepwise := list(parameters["parameter"][parameters["remark"] == SETS_CELLS]):
        lines.append(f"The cells keep their classes; use compare for {', '.join(stepwise)}.")
    shared.say_lines([*lines, *found.lines()])
