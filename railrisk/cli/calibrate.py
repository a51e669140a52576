"""`railrisk calibrate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from railrisk.cli import analysis_options as shared
from railrisk.cli import options
from railrisk.cli.analysis_options import optional_number
from railrisk.cli.console import notice, print_table, rate_text, say

if TYPE_CHECKING:
    from railrisk.analysis.calibration import Calibration


def calibrate(
    targets: Annotated[
        str,
        typer.Option(
            metavar="FILE",
            help="Columns: target, substance, container, and rate or events with train_km.",
            show_default=False,
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="OVERLAY", help="Write the overlay as .xlsx or .csv.")
    ] = None,
    network: shared.Network = None,
    speeds: shared.Speeds = None,
    switches: shared.Switches = None,
    traffic: shared.Traffic = None,
    plot: shared.Plot = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Fit the model to known rates or counted events, and write the factors as an overlay.

    A target is derailment, collision, release, instantaneous, continuous or a scenario. Its rate
    is per train and 100 m: a mean over the priors, or over the train-km of a network. The overlay
    includes any --overlay and --set, so it is used alone. The tables are never changed.

    \b
    Example:
      railrisk calibrate --targets data/example/targets.csv --network data/example
          --out calibrated.xlsx
    """
    from railrisk.analysis.calibration import OVERLAY_ENDINGS, calibrate
    from railrisk.output.files import check_output

    if out:
        check_output(out, endings=OVERLAY_ENDINGS)
    shared.check_outputs(None, plot)
    calibration = calibrate(
        targets,
        model=options.choose_source(db, tables, overlays, settings),
        decimal=decimal,
        **shared.network_arguments(network, speeds, switches, traffic),
    )
    shared.deliver(calibration, out, plot, as_json)
    if not as_json:
        _print_calibration(calibration)
    if not out:
        notice("Nothing was saved; --out FILE.xlsx writes the overlay.")


def _interval(row: dict[Any, Any], form: str) -> str:
    return f"{row['p5']:{form}} to {row['p95']:{form}}" if optional_number(row["p5"]) else ""


def _print_calibration(calibration: Calibration) -> None:
    from bn.catalog import UNIT

    counted = ["5 to 95 %"] * bool(calibration.parameters["p5"].notna().any())
    say(f"Calibration, model {calibration.model}. Rates {UNIT}.\n")
    names = ("target", "substance", "container")
    print_table(
        ["Step", "Rate", "Before", "Target", "After", *counted],
        (
            [
                str(row["step"]),
                ", ".join(row[name] for name in names if isinstance(row[name], str)),
                *(rate_text(row[column]) for column in ("before", "rate", "after")),
                *(_interval(row, ".2e") for _ in counted),
            ]
            for row in calibration.targets.to_dict("records")
        ),
        right=(2, 3, 4, 5),
    )
    say()
    print_table(
        ["Parameter", "Before", "After", "Ratio", *counted],
        (
            [
                row["parameter"],
                *(optional_number(row[column]) for column in ("before", "after", "ratio")),
                *(_interval(row, ".3g") for _ in counted),
            ]
            for row in calibration.parameters.to_dict("records")
        ),
        right=(1, 2, 3, 4),
    )
    shared.say_lines(calibration.lines())
