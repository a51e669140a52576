"""`railrisk uncertainty`."""

from __future__ import annotations

from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated

import typer

from railrisk.cli import analysis_options as shared
from railrisk.cli import options
from railrisk.cli.console import print_table, progress_bar, rate_text, say

if TYPE_CHECKING:
    from railrisk.analysis.uncertainties import Uncertainty

_COLUMNS = {"nominal": "Nominal", "mean": "Mean", "p5": "5 %", "p50": "50 %", "p95": "95 %"}
_SLOW_DRAWS = 5000


def uncertainty(
    words: shared.Words = None,
    ranges: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE",
            help="Columns: parameter, low, high; optional: distribution, mode, relative. "
            "Repeatable.",
        ),
    ] = None,
    draws: Annotated[int, typer.Option(metavar="N", help="How many draws.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed, the same draws.")] = 1,
    intervals: Annotated[
        bool, typer.Option(help="Also draw the counted rates behind a calibration's overlay.")
    ] = True,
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
    """Monte Carlo over your ranges of parameters: each result's mean and 5, 50 and 95 % values.

    There are no default ranges. At a point, inputs are given as for query. Over a network they
    are set everywhere, and with no substance all are summed.

    \b
    Example:
      railrisk uncertainty propane --local-speed 80 --ranges data/example/ranges.csv
    """
    from railrisk.analysis.uncertainties import uncertainty

    shared.check_outputs(out, plot)
    with progress_bar("Drawing") if draws > _SLOW_DRAWS else nullcontext() as progress:
        found = uncertainty(
            *shared.optional_substance(words),
            ranges=ranges,
            draws=draws,
            seed=seed,
            intervals=intervals,
            model=options.choose_source(db, tables, overlays, settings),
            decimal=decimal,
            progress=progress,
            **shared.network_arguments(network, speeds, switches, traffic),
        )
    shared.deliver(found, out, plot, as_json)
    if not as_json:
        _print_uncertainty(found)


def _print_uncertainty(found: Uncertainty) -> None:
    from bn.catalog import SCENARIO_NOTE

    say(f"{found.title}, model {found.model}\n")
    print_table(
        [f"Result, {found.unit}", *_COLUMNS.values()],
        (
            [row["result"], *(rate_text(row[column]) for column in _COLUMNS)]
            for row in found.results.to_dict("records")
            if row["mean"] or row["nominal"]
        ),
        right=range(1, 6),
    )
    say()
    print_table(
        ["Parameter", "Nominal", "5 %", "95 %", "Drawn from"],
        (
            [row["parameter"], *(f"{row[c]:.3g}" for c in ("nominal", "p5", "p95")), row["range"]]
            for row in found.parameters.to_dict("records")
        ),
        right=(1, 2, 3),
    )
    certain = "Every other parameter is taken as certain. Results at 0 are left out."
    shared.say_lines([certain, SCENARIO_NOTE, *found.lines()])
