"""What the analysis commands share: the network, their output files and their last lines."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any, Protocol

import typer

from bn.errors import InputError, Place
from railrisk.cli import options
from railrisk.cli.console import notice, print_json, rate_text, say

Words = Annotated[
    list[str] | None, typer.Argument(metavar="[SUBSTANCE] [--INPUT VALUE]...", show_default=False)
]
Network = Annotated[
    str | None,
    typer.Option(
        "--network",
        metavar="DIR|FILE",
        help="A folder or workbook with speeds, switches and traffic, or the output of screen.",
    ),
]
Speeds = Annotated[
    str | None,
    typer.Option("--speeds", metavar="FILE", help="With --switches and --traffic: a network."),
]
Switches = Annotated[str | None, typer.Option("--switches", metavar="FILE", help="See --speeds.")]
Traffic = Annotated[
    str | None,
    typer.Option(
        "--traffic",
        metavar="FILE",
        help="The network's traffic. For the output of screen, the one that it was made with.",
    ),
]
Out = Annotated[Path | None, typer.Option("--out", metavar="FILE", help=options.OUT_HELP)]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw a chart: .png, .svg or .pdf.")
]
_LINE_CHARACTERS = 100


class Analysis(Protocol):
    def to_dict(self) -> dict[str, Any]: ...
    def write(self, path: Path) -> None: ...
    def plot(self, path: Path) -> None: ...


def network_arguments(
    network: str | None, speeds: str | None, switches: str | None, traffic: str | None
) -> dict[str, Any]:
    if not speeds and not switches:
        return {"network": network, "traffic": traffic}
    if network or not (speeds and switches and traffic):
        raise InputError(
            "give either --network, or all of --speeds, --switches and --traffic", Place("--speeds")
        )
    return {"network": (speeds, switches, traffic)}


def optional_substance(words: Sequence[str] | None) -> tuple[str | None, list[tuple[str, str]]]:
    """`--substance S` is taken too, as other commands have it."""
    plain, pairs = options.split_inputs(words or ())
    plain += [value for flag, value in pairs if flag == "--substance"]
    substance = options.substance_and_inputs(plain)[0] if plain else None
    return substance, [pair for pair in pairs if pair[0] != "--substance"]


def check_outputs(out: Path | None, plot: Path | None) -> None:
    """Before any work. Whether an output is an input is checked once all inputs are known."""
    from railrisk.output.files import check_output

    if out:
        check_output(out)
    if plot:
        from railrisk.report.charts import PLOT_ENDINGS

        check_output(plot, endings=PLOT_ENDINGS)


def deliver(analysis: Analysis, out: Path | None, plot: Path | None, as_json: bool) -> None:
    if out:
        analysis.write(out)
        notice(f"Wrote {out}.")
    if plot:
        analysis.plot(plot)
        notice(f"Wrote the chart to {plot}.")
    if as_json:
        print_json(analysis.to_dict())


def say_lines(lines: Iterable[str]) -> None:
    say()
    for line in lines:
        say(textwrap.fill(line, _LINE_CHARACTERS, subsequent_indent="  ", break_on_hyphens=False))


def optional_rate(rate: float) -> str:
    return rate_text(rate) if rate == rate else ""


def optional_number(number: float, form: str = ".4g") -> str:
    return format(number, form) if number == number else ""
