"""`railrisk dutch`: the list of its commands, and those that are not through transport."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from bn.errors import InputError, Place
from railrisk import dutch
from railrisk.cli import dutch_through, options
from railrisk.cli.console import print_json, say
from railrisk.cli.dutch_console import (
    File,
    Out,
    Text,
    computed,
    flag,
    group,
    keywords_as_flags,
    keywords_of,
    print_notes,
    print_values,
    show,
    switch,
)
from railrisk.cli.dutch_through import DayShare, Mapping, Wagons

app = group(
    help="The Dutch methods. See also `railrisk screen --method` and `railrisk spill`.\n\n\b\n"
    "Example:\n  railrisk dutch warm-bleve --wagons A=10,C3=50 --dangerous-share 0.05"
)
for _name in ("rail", "road", "waterway", "sea", "rbm2", "basisnet"):
    app.command()(getattr(dutch_through, _name))


@app.command()
def warm_bleve(
    ctx: typer.Context,
    dangerous_share: Annotated[str, flag("SHARE", "Of a mixed train's wagons, such as 0.1.")],
    wagons: Wagons = None,
    routes: Annotated[Text, flag("FILE", "Instead, a table: route, A, B2, B3, C3, D3, D4.")] = None,
    gas: Annotated[Text, flag("A|B2", "The gas that the fire heats. Default: A.")] = None,
    mapping: Mapping = None,
    out: Out = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
) -> None:
    """RBM II: warm BLEVEs for each cold one, in mixed trains.

    \b
    Example:
      railrisk dutch warm-bleve --wagons A=10,C3=50 --dangerous-share 0.05
    """
    if routes is not None and wagons is None and mapping is None:
        from railrisk.dutch.basisnet_routes import route_bleves

        columns = ("route", "low_speed", "high_speed", "status")
        return show(ctx, computed(ctx, route_bleves), rows=columns)
    if wagons is None or routes is not None or out is not None:
        raise InputError("give --wagons, or --routes; only --routes has rows for --out")
    with keywords_as_flags():
        ratios = dutch.warm_bleve(wagons, dangerous_share, gas=gas, mapping=mapping)
    if as_json:
        return print_json(ratios)
    say(f"RBM II: {ratios['unit']} of {ratios['gas']}\n")
    names = ("low_speed", "high_speed", "gas_per_train", "liquid_per_train", "contact")
    print_values(ratios, names if ratios["contact"] else ("status",))
    return print_notes(ratios["notes"], ratios["source"])


@app.command()
def yard(
    ctx: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE", show_default=False)],
    locations: Annotated[Text, flag("FILE", "Columns: operation, location, share.")] = None,
    protection: Annotated[Text, flag("NAME", "ncbg, atb_eg, atb_vv or ertms.")] = None,
    area_m2: Annotated[Text, flag("M2", "Where gas and flammable liquid both stand.")] = None,
    day_share: DayShare = None,
    mapping: Mapping = None,
    out: Out = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
) -> None:
    """Releases a year in a shunting yard (RIVM 2021).

    FILE has the columns operation, category and wagons_per_year; protection for the first two
    operations; loco_changes per train; and hours for standing. The operations are
    arrival_departure, shunting_interaction, one_sided, loco_change, composing, transfer and
    standing. The fire BLEVE follows from standing. A flag fills the blank cells of its column.

    \b
    Example:
      railrisk dutch yard data/example/dutch/yard.csv
          --locations data/example/dutch/yard_locations.csv --out yard.xlsx
    """
    show(ctx, computed(ctx, dutch.yard, file), operations=(), outflows=(), locations=())


@app.command()
def classify(
    ctx: typer.Context,
    file: File = None,
    state: Annotated[Text, flag("gas|liquid|solid", "Default: from the properties.")] = None,
    boiling_k: Annotated[Text, flag("K", "The boiling point.")] = None,
    melting_k: Annotated[Text, flag("K", "The melting point.")] = None,
    critical_k: Annotated[Text, flag("K", "The critical temperature.")] = None,
    flash_point_k: Annotated[Text, flag("K", "The flash point.")] = None,
    vapour_pressure_mbar: Annotated[Text, flag("MBAR", "At 293 K.")] = None,
    lc50_ppm: Annotated[Text, flag("PPM", "The concentration that kills half in an hour.")] = None,
    flammable: Annotated[bool | None, switch("flammable", "Where there is no flash point.")] = None,
    toxic: Annotated[bool | None, switch("toxic", "Where there is no LC50.")] = None,
    carried: Annotated[Text, flag("HOW", "A gas: liquefied, compressed or refrigerated.")] = None,
    relative_density: Annotated[Text, flag("N", "Water has 1.")] = None,
    solubility_mol_m3: Annotated[Text, flag("N", "In water.")] = None,
    reacts_with_water: Annotated[Text, flag("GAS", "It forms: toxic, flammable or both.")] = None,
    gevi: Annotated[Text, flag("N", "The hazard number, for the rail category.")] = None,
    un: Annotated[Text, flag("N", "The UN number.")] = None,
    out: Out = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
) -> None:
    """A substance's categories on land and on water.

    FILE has a column name, and any flag as a column.

    \b
    Example:
      railrisk dutch classify --flash-point-k 272 --vapour-pressure-mbar 120 --lc50-ppm 900
    """
    columns = ("name", "state", "category", "on_water", "example", "rail_category", "rail_example")
    show(ctx, computed(ctx, dutch.classify, file), rows=columns)


@app.command()
def route(
    ctx: typer.Context,
    length_m: Annotated[str, flag("M", "The length under study.")],
    lethality_distance_m: Annotated[str, flag("M", "The distance to 1 % lethality.")],
    median_m: Annotated[Text, flag("M", "The unused width between the two directions.")] = None,
    tunnel_m: Annotated[Text, flag("M", "The length of a fully closed tunnel.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Module III: the length to model, and how to treat a median or a tunnel.

    \b
    Example:
      railrisk dutch route --length-m 400 --lethality-distance-m 1000
    """
    from railrisk.dutch import routes

    with keywords_as_flags():
        found = routes.route(**keywords_of(ctx))
    if as_json:
        return print_json(found)
    print_values(found, ("model_length_m", "directions_apart", "flammable", "toxic"))
    return print_notes((), found["source"])


@app.command()
def tables(
    name: Annotated[Text, typer.Argument(metavar="[NAME]", show_default=False)] = None,
) -> None:
    """Print the figures with their sources and assumptions.

    NAME is module3, fairways, classification, rbm2, yards or spills. Default: all.

    \b
    Example:
      railrisk dutch tables fairways
    """
    from bn.reading.labels import Vocabulary
    from railrisk.dutch.figures import NAMES, figures_text

    for found in [Vocabulary.of("a name", NAMES).get(name)] if name else NAMES:
        say(f"# {found}\n{figures_text(found)}")


@app.command()
def mapping(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE.csv]", show_default=False)] = None,
) -> None:
    """Print the assumed mapping of Swiss substances to categories, or copy it to edit.

    \b
    Example:
      railrisk dutch mapping mapping.csv
    """
    from railrisk.dutch.categories import MAPPING_FILE
    from railrisk.output.aside import write_new_files

    if file is None:
        return say(MAPPING_FILE.read_text(encoding="utf-8").rstrip())
    if file.suffix.lower() != ".csv":
        raise InputError("expected a name that ends in .csv", Place(str(file)))
    if file.exists():
        raise InputError("is there already, and was not overwritten", Place(str(file)))
    write_new_files(file.parent, {file.name: MAPPING_FILE.read_bytes()})
    return say(f"Wrote the mapping to {file}. Edit it, and pass it with --mapping.")
