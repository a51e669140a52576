"""`railrisk compare`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from railrisk.cli import analysis_options as shared
from railrisk.cli import options
from railrisk.cli.analysis_options import optional_number
from railrisk.cli.console import print_table, rate_text, say

if TYPE_CHECKING:
    import pandas as pd


def compare(
    words: shared.Words = None,
    a: Annotated[
        list[str] | None,
        typer.Option("--a", "-a", metavar="CHANGE", help="A change for side a. Repeatable."),
    ] = None,
    b: Annotated[
        list[str] | None,
        typer.Option("--b", "-b", metavar="CHANGE", help="A change for side b. Repeatable."),
    ] = None,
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
    """Two overlays, or two sets of inputs, side by side with their ratios.

    The substance, inputs, network and model hold for both sides. A side with no change is that
    common case. Over a network, an input is set everywhere and the wagons a year stay the same.

    \b
    A CHANGE is one of:
      an overlay or a folder of workbooks   mixed-trains, calibrated.xlsx
      INPUT=VALUE                           derailment_detector=yes
      max_speed_kmh=VALUE                   a limit on both speeds
      PARAMETER=VALUE                       tank_upgrades.propane=improved
      traffic=FILE                          other traffic on the network

    \b
    Example:
      railrisk compare propane --b derailment_detector=yes --b max_speed_kmh=40
    """
    from bn.catalog import SCENARIO_NOTE
    from railrisk.analysis.comparison import compare

    shared.check_outputs(out, plot)
    found = compare(
        *shared.optional_substance(words),
        a=a,
        b=b,
        model=options.choose_source(db, tables, overlays, settings),
        decimal=decimal,
        **shared.network_arguments(network, speeds, switches, traffic),
    )
    shared.deliver(found, out, plot, as_json)
    if not as_json:
        say("\n".join([found.title, *found.labels]))
        _print_sides(f"Result, {found.unit}", found.results)
        if len(found.substances) > 1:
            _print_sides("Release by substance", found.substances)
        shared.say_lines([f"Results at 0 are left out. {SCENARIO_NOTE}", *found.lines()])


def _print_sides(title: str, frame: pd.DataFrame) -> None:
    say()
    print_table(
        [title, "a", "b", "b / a"],
        (
            [name, rate_text(a), rate_text(b), optional_number(ratio, "#.4g")]
            for name, a, b, ratio in frame.itertuples(index=False, name=None)
            if a or b
        ),
        right=(1, 2, 3),
    )
