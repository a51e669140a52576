"""`railrisk explain`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from railrisk.cli import analysis_options as shared
from railrisk.cli import options
from railrisk.cli.analysis_options import optional_rate
from railrisk.cli.console import print_table, rate_text, say

if TYPE_CHECKING:
    from railrisk.analysis.explanation import Explanation


def explain(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="SUBSTANCE [--INPUT VALUE]...", show_default=False)
    ] = None,
    nodes: Annotated[
        list[str] | None, typer.Option("--node", metavar="NODE", help="Show this node. Repeatable.")
    ] = None,
    given: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RESULT|NODE=STATE",
            help="What has happened, such as release or bleve. Repeatable: all of them.",
        ),
    ] = None,
    out: shared.Out = None,
    plot: shared.Plot = None,
    as_json: options.AsJson = False,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """The distribution of any node at a point; with --given, what lay behind an event.

    Inputs are given as for query. With --given, it shows how likely the event came from a
    derailment or a collision, upstream or direct, at which speed and with which damage.

    \b
    Example:
      railrisk explain petrol --local-speed 80 --given release
    """
    from railrisk.analysis.explanation import explain

    substance, inputs = options.substance_and_inputs(words)
    shared.check_outputs(out, plot)
    source = options.choose_source(db, tables, overlays, settings)
    explanation = explain(substance, inputs, nodes=nodes, given=given, model=source)
    shared.deliver(explanation, out, plot, as_json)
    if not as_json:
        _print_explanation(explanation)


def _share_text(share: float) -> str:
    return f"{100 * share:.3g} %" if share == share else ""


def _print_explanation(explanation: Explanation) -> None:
    say(f"{explanation.title}\n")
    rows: list[list[str] | None] = []
    if explanation.given:
        rows.append([f"rate {explanation.unit}", "", *map(rate_text, explanation.rates.values())])
    text = _share_text if explanation.given else optional_rate
    for name, frame in explanation.sections().items():
        rows += [None] * bool(rows)
        possible = frame[frame.max(axis=1) > 0]
        for index, (state, *values) in enumerate(possible.itertuples(name=None)):
            rows.append(["" if index else name, state, *map(text, values)])
    columns = ["Primary", "Secondary", *["Total"] * bool(explanation.given)]
    print_table(["Node", "State", *columns], rows, right=(2, 3, 4))
    meaning = (
        "Shares of the given event. A secondary event's cause is the accident that lit the fire."
        if explanation.given
        else f"Probabilities {explanation.unit}."
    )
    shared.say_lines([f"{meaning} States at 0 are left out.", *explanation.lines()])
