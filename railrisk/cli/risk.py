"""`railrisk risk`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from railrisk.cli import options
from railrisk.cli.console import notice, print_json, print_table, say

if TYPE_CHECKING:
    from railrisk.risk_curves.assessment import Assessment

_TRACKS_LISTED = 5


def _file(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text, show_default=False)


def risk(
    screen: Annotated[str, _file("The output of railrisk screen.")],
    effects: Annotated[
        str,
        _file(
            "Columns: substance, release, ignition, distance_m, lethality; optional: "
            "indoor_lethality, sector_deg."
        ),
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the results.", show_default=False)
    ],
    population: Annotated[
        str | None,
        _file(
            "Columns: track, position_m, offset_m or x, y; people_day, people_night; "
            "optional: indoor_share."
        ),
    ] = None,
    geometry: Annotated[
        str | None, _file("GeoJSON in metres: a line for each track, with the property track.")
    ] = None,
    wind: Annotated[
        str | None, _file("A wind rose. Columns: from_deg, share. Default: uniform.")
    ] = None,
    bearing_deg: Annotated[
        float | None,
        typer.Option(metavar="DEG", help="With --wind and no --geometry: where the tracks head."),
    ] = None,
    criteria: Annotated[
        str | None, _file("Your own criteria. railrisk example DIR copies the shipped ones.")
    ] = None,
    day_share: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[SUBSTANCE=]SHARE",
            help="The share of the traffic that runs by day. Repeatable. Default: 1/3.",
        ),
    ] = None,
    offset_m: Annotated[
        list[float] | None,
        typer.Option(metavar="M", help="Also give the individual risk this far out. Repeatable."),
    ] = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Individual risk, societal risk and the verdict for a screened network.

    Give the same --db, --tables, --overlay and --set as for the screening.

    \b
    Example, with made-up files:
      railrisk risk --screen screening.xlsx --effects data/example/effects.csv
          --population data/example/population.csv --out risk
    """
    from railrisk.risk_curves import assessment, folder

    inputs = [screen, effects, population, geometry, wind, criteria, *(overlays or ())]
    folder.check_folder(out, inputs)
    assessed = assessment.risk(
        screen,
        effects,
        population,
        geometry,
        wind=wind,
        criteria=criteria,
        day_share=_day_shares(day_share or ()),
        bearing_deg=bearing_deg,
        offsets_m=offset_m or (),
        model=options.choose_source(db, tables, overlays, settings),
        decimal=decimal,
    )
    written = assessed.write(out)
    notice(f"Wrote {len(written)} files to {out}; start with {folder.REPORT}.")
    if as_json:
        print_json(assessed.to_dict())
    else:
        _print_assessment(assessed)


def _day_shares(words: Sequence[str]) -> dict[str, float | str]:
    return options.parse_settings([w if "=" in w else f"*={w}" for w in words], "--day-share")


def _print_assessment(assessed: Assessment) -> None:
    from railrisk.risk_curves import summary
    from railrisk.risk_curves.criteria import power_text

    study = assessed.study
    say(f"Risk a year, with model {assessed.model}\n")
    labels = {criterion.name: criterion.label for criterion in study.criteria}
    worst = assessed.verdicts.groupby("criterion").head(_TRACKS_LISTED)
    rows = worst[["criterion", "track", "verdict", "finding"]].to_numpy()
    print_table(
        ["Criterion", "Track", "Verdict", "Finding"], ([labels[row[0]], *row[1:]] for row in rows)
    )
    say()
    levels = [power_text(level) for level in assessed.levels]
    widest = summary.widest_contours(assessed).pivot_table("distance_m", "track", "risk")
    widest = widest[assessed.levels].set_axis(levels, axis=1).sort_values(levels, ascending=False)
    print_table(
        ["Widest contours, m", *levels],
        (
            [str(track), *(f"{metres:.1f}" if metres else "none" for metres in distances)]
            for track, distances in widest.head(_TRACKS_LISTED).iterrows()
        ),
        right=range(1, len(levels) + 1),
    )
    if len(widest) > _TRACKS_LISTED:
        say(f"\nThe worst {_TRACKS_LISTED} of {len(widest):,} tracks; the files have all.")
    say("\n" + "\n".join([*summary.caveats(study), *summary.assumptions(study)]))
