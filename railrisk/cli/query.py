"""`railrisk query`."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from bn.errors import InputError, Place
from railrisk.cli import options
from railrisk.cli.console import print_json, print_table, rate_text, say

if TYPE_CHECKING:
    from bn.source import Rates, Source


def query(
    words: Annotated[
        list[str] | None, typer.Argument(metavar="SUBSTANCE [--INPUT VALUE]...", show_default=False)
    ] = None,
    combination: Annotated[
        int | None, typer.Option(metavar="N", help="Read this combination's stored row.")
    ] = None,
    as_json: options.AsJson = False,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Release and scenario rates at one point, per train and 100 m.

    Each input is a state, a number, a distribution (1=0.9,3=0.1), or left out for its prior.
    Names may be English or German. Put a state with < or > in quotation marks.

    \b
    Substances: petrol propane toxic_liquid_1 toxic_liquid_2 toxic_gas_1 toxic_gas_2
                chlorine mineral_oil epichlorohydrin perchloroethylene

    \b
    Inputs of the shipped tables:
      --upstream-speed       0-40 40-60 60-80 80-100 100-120, or km/h
      --switch-distance      <200 200-500 500-900 900-3500 >3500, or metres
      --upstream-switches    0 1 >1, or a count
      --derailment-detector  yes no
      --local-speed          0-40 40-60 60-80 80-100 100-120, or km/h
      --local-switches       0 1 >1, or a count
      --track-layout         single multiple crossover
      --collision-type       head_on rear_end flank
      --protection           yes no
      --intervention         yes no
      --obstacle             no yes
      --wagon-count          1 3 block
      --wagon-order          separate grouped
      --container            tank_wagon tank_container

    \b
    Example:
      railrisk query chlorine --local-speed 80 --wagon-count 1=0.9,3=0.1
    """
    substance, inputs = options.substance_and_inputs(words)
    if combination is not None and inputs:
        raise InputError(f"fixes every input, so leave out {inputs[0][0]}", Place("--combination"))
    source = options.choose_source(db, tables, overlays, settings)
    if combination is None:
        rates = source.query_pairs(substance, inputs)
    else:
        rates = source.row(substance, combination)
    if as_json:
        print_json(rates.to_dict())
    else:
        _print_rates(source, rates)


def _result_rows(source: Source, rates: Rates) -> Iterator[list[str] | None]:
    kind = source.catalog.results[0].kind
    for result in source.catalog.results:
        if result.kind != kind:
            kind = result.kind
            yield None
        parts = (rates.primary, rates.secondary, rates.total)
        yield [result.name, *(rate_text(part[result.name]) for part in parts)]


def _print_rates(source: Source, rates: Rates) -> None:
    from bn.catalog import SCENARIO_NOTE
    from bn.evidence import distribution_text

    number = f", combination {rates.combination}" if rates.combination else ""
    say(f"{rates.substance}{number}, model {rates.model}\n")
    print_table(
        ["Input", "From", "State or distribution"],
        (
            [name, "prior" if name in rates.priors_used else "given", distribution_text(weights)]
            for name, weights in rates.inputs.items()
        ),
    )
    say()
    print_table(
        [f"Rate {rates.unit}", "Primary", "Secondary", "Total"],
        _result_rows(source, rates),
        right=(1, 2, 3),
    )
    say("\nThe release classes, by mode and m³, add up to release. One direction of travel.")
    say(SCENARIO_NOTE)
    if rates.priors_used:
        say(textwrap.fill(f"Left out, so at their prior: {', '.join(rates.priors_used)}.", 90))
