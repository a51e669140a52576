"""`railrisk spill`, with `scenarios`, `threshold` and `track`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from bn.errors import InputError
from railrisk import dutch
from railrisk.cli import options
from railrisk.cli.console import notice, print_json, say
from railrisk.cli.dutch_console import (
    Out,
    Text,
    computed,
    files_of,
    flag,
    group,
    keywords_as_flags,
    keywords_of,
    print_notes,
    print_rows,
    print_values,
    show,
)

app = group(subcommand_metavar="[COMMAND]")

Kind = Annotated[Text, flag("floating|dissolved", "How the substance behaves in water.")]
Water = Annotated[Text, flag("TYPE", "river, canal, lake, harbour, estuary, delta or coast.")]
Width = Annotated[Text, flag("M", "The width of a river or canal.")]
Depth = Annotated[Text, flag("M", "The depth, for a dissolved substance.")]
Density = Annotated[Text, flag("KG/M3", "The substance's density.")]
Capacity = Annotated[Text, flag("M3/H", "The clean-up capacity, for a floating layer.")]
Hours = Annotated[Text, flag("H", "The hours of clean-up that are realistic.")]
Days = Annotated[Text, flag("D", "Or the days, of 24 working hours each.")]
Plot = Annotated[Path | None, flag("FILE", "Draw the reference diagram as .png, .svg or .pdf.")]
_JUDGED = ("frequency", "volume_m3", "remaining_m3", "weight_factor", "msi", "verdict")


def _check_plot(ctx: typer.Context) -> None:
    if ctx.params["plot"]:
        from railrisk.output.files import check_output
        from railrisk.report.charts import PLOT_ENDINGS

        check_output(ctx.params["plot"], inputs=files_of(ctx), endings=PLOT_ENDINGS)


def _plot(plot: Path | None, rows: Sequence[Any], title: str) -> None:
    if plot:
        from railrisk.spills.diagram import write_diagram

        write_diagram(rows, plot, title)
        notice(f"Wrote the diagram to {plot}.")


@app.callback(invoke_without_command=True)
def spill(
    ctx: typer.Context,
    kind: Kind = None,
    volume_m3: Annotated[Text, flag("M3", "Floating: the spill. Dissolved: the water hit.")] = None,
    frequency: Annotated[Text, flag("F", "Per year.")] = None,
    water: Water = None,
    width_m: Width = None,
    depth_m: Depth = None,
    mass_kg: Annotated[Text, flag("KG", "Floating: with a density, in place of a volume.")] = None,
    density_kg_m3: Density = None,
    effect_length_m: Annotated[Text, flag("M", "Dissolved: in place of a volume.")] = None,
    cleanup_m3_per_h: Capacity = None,
    cleanup_hours: Hours = None,
    cleanup_days: Days = None,
    mobilise_h: Annotated[Text, flag("H", "Until the response is mobilised.")] = None,
    contain_h: Annotated[Text, flag("H", "Until the layer is contained.")] = None,
    order_h: Annotated[Text, flag("H", "Until a cleaning firm has its order.")] = None,
    equipment_h: Annotated[Text, flag("H", "Until its equipment is there.")] = None,
    plot: Plot = None,
    as_json: options.AsJson = False,
) -> None:
    """Judge a spill to water by the framework of Rijkswaterstaat (2013).

    \b
    Example:
      railrisk spill --kind floating --volume-m3 15000 --frequency 1e-6 --water river
          --width-m 300 --cleanup-m3-per-h 30 --cleanup-days 5
    """
    if ctx.invoked_subcommand:
        if keywords_of(ctx) or plot or as_json:
            raise InputError(f"put the flags after the word {ctx.invoked_subcommand}")
        return None
    from railrisk.spills import assessment

    _check_plot(ctx)
    with keywords_as_flags():
        found = assessment.spill(**{"kind": None, **keywords_of(ctx)})
    _plot(plot, [found], f"A {found['kind']} spill: {found['verdict']}")
    if as_json:
        return print_json(found)
    say(f"A {found['kind']} spill: {found['unit']}\n")
    cleanup = ("cleaned_m3", "days_to_clean_all", "verdict_before_cleanup", "remaining_m3")
    first = ("water", "frequency", "volume_m3", *(cleanup if found["cleaned_m3"] else ()))
    print_values(found, (*first, "response", "weight_factor", "msi", "verdict"))
    return print_notes(found["notes"], found["source"])


@app.command()
def scenarios(
    ctx: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE", show_default=False)],
    kind: Kind = None,
    water: Water = None,
    width_m: Width = None,
    depth_m: Depth = None,
    cleanup_m3_per_h: Capacity = None,
    cleanup_hours: Hours = None,
    cleanup_days: Days = None,
    plot: Plot = None,
    out: Out = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
) -> None:
    """Judge each row of a table of spills.

    FILE has a column scenario, and any flag of `railrisk spill` as a column. A flag here fills
    the blank cells of its column.

    \b
    Example:
      railrisk spill scenarios data/example/dutch/spills.csv --plot spills.png
    """
    _check_plot(ctx)
    result = computed(ctx, dutch.spills, file)
    _plot(plot, result.to_dict()["rows"], result.title)
    show(ctx, result, rows=("scenario", "kind", "water", *_JUDGED, "response"))


@app.command()
def track(
    ctx: typer.Context,
    screen: Annotated[str, flag("FILE", "The output of `railrisk screen`.")],
    track: Annotated[Text, flag("NAME", "The track, if the file has several.")] = None,
    from_m: Annotated[
        Text, flag("M", "Where the water begins. Default: the track's start.")
    ] = None,
    to_m: Annotated[Text, flag("M", "Where it ends. Default: the track's end.")] = None,
    substance: Annotated[Text, flag("S", "Default: mineral_oil.")] = None,
    share_to_water: Annotated[Text, flag("SHARE", "Floating: of the volume released.")] = None,
    affected_m3: Annotated[
        Text, flag("M3|CLASS=M3,...", "Dissolved: the water that a release affects.")
    ] = None,
    water: Water = None,
    width_m: Width = None,
    depth_m: Depth = None,
    cleanup_m3_per_h: Capacity = None,
    cleanup_hours: Hours = None,
    cleanup_days: Days = None,
    plot: Plot = None,
    out: Out = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
) -> None:
    """Judge the release classes of a stretch of screened track beside a water.

    \b
    Example:
      railrisk spill track --screen screening.xlsx --track "Made-up main line"
          --from-m 7400 --to-m 9000 --share-to-water 0.5 --water lake
    """
    _check_plot(ctx)
    result = computed(ctx, dutch.track_spills, screen)
    _plot(plot, result.to_dict()["rows"], f"{result.title}; model {result.summary['model']}")
    show(ctx, result, rows=("scenario", *_JUDGED, "frequency_at_least", "verdict_at_least"))


@app.command()
def threshold(
    ctx: typer.Context,
    water: Water = None,
    width_m: Width = None,
    depth_m: Depth = None,
    risk_phrase: Annotated[Text, flag("R50..R53", "The substance's aquatic toxicity.")] = None,
    lc50_mg_l: Annotated[Text, flag("MG/L", "Or its LC50 in water.")] = None,
    bod: Annotated[Text, flag("G/G", "Its biochemical oxygen demand.")] = None,
    density_kg_m3: Density = None,
    solubility_mg_l: Annotated[Text, flag("MG/L", "Its solubility in water.")] = None,
    stock_kg: Annotated[Text, flag("KG", "The amount held, to compare.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """The stock above which an environmental risk analysis is due.

    With no property of a substance, every threshold for that water is listed.

    \b
    Example:
      railrisk spill threshold --water canal --width-m 100 --depth-m 4 --risk-phrase R51
    """
    with keywords_as_flags():
        found = dutch.spill_threshold(**{"water": None, **keywords_of(ctx)})
    if as_json:
        return print_json(found)
    print_rows(found["rows"])
    if found["threshold_kg"] is not None or found["analysis_due"] is not None:
        print_values(found, ("threshold_kg", "analysis_due"))
    return print_notes(found["notes"], found["source"])
