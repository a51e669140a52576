"""`railrisk dutch rail`, `road`, `waterway`, `sea`, `rbm2` and `basisnet`."""

from __future__ import annotations

from typing import Annotated

import typer

from railrisk import dutch
from railrisk.cli import options
from railrisk.cli.dutch_console import File, Out, Text, computed, flag, show, switch

Mapping = Annotated[
    Text, flag("FILE", "Your mapping of Swiss substances to categories; see `dutch mapping`.")
]
Wagons = Annotated[Text, flag("CATEGORY=N,...", "Tank wagons a year.")]
Containers = Annotated[Text, flag("CATEGORY=N,...", "Tank containers a year.")]
Length = Annotated[Text, flag("KM", "The section's length. Default 1.")]
NearSwitch = Annotated[bool | None, switch("near-switch", "Whether a switch lies within 500 m.")]
Tunnel = Annotated[Text, flag("M", "The section lies in a fully closed tunnel of this length.")]
LargeShare = Annotated[Text, flag("SHARE", "The large scenario's share. Default: unsplit.")]
DayShare = Annotated[Text, flag("SHARE", "The share from 7:00 to 19:00. Default: the method's.")]
CrashBuffers = Annotated[Text, flag("yes|SHARE", "The wagons with crash buffers.")]
WarmBleveShare = Annotated[Text, flag("SHARE", "The warm BLEVE's share.")]
_START = ("section", "category")


def rail(
    ctx: typer.Context,
    file: File = None,
    wagons: Wagons = None,
    containers: Containers = None,
    length_km: Length = None,
    track_type: Annotated[Text, flag("A|B|C", "Or give --near-switch and --width-m.")] = None,
    near_switch: NearSwitch = None,
    width_m: Annotated[Text, flag("M", "The width of the track bundle.")] = None,
    etcs: Annotated[bool | None, switch("etcs", "Whether the track has ETCS.")] = None,
    crash_buffers: CrashBuffers = None,
    tunnel_m: Tunnel = None,
    large_share: LargeShare = None,
    warm_bleve_share: WarmBleveShare = None,
    day_share: DayShare = None,
    mapping: Mapping = None,
    out: Out = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
) -> None:
    """Module III: large accidents a year on through track.

    FILE has the columns section, category and wagons_per_year, and any flag as a column.

    \b
    Example:
      railrisk dutch rail --wagons GF3=4000,LF2/LT1=900 --track-type B --length-km 2.5 --etcs
    """
    rates = ("wagon_equivalents_per_year", "large_accidents_per_wagon_km")
    columns = (*_START, "track_type", "length_km", *rates, "large_accidents_per_year")
    show(ctx, computed(ctx, dutch.rail, file), rows=(*columns, "day", "night"), scenarios=())


def road(
    ctx: typer.Context,
    file: File = None,
    vehicles: Annotated[Text, flag("CATEGORY=N,...", "Loaded tank vehicles a year.")] = None,
    road_type: Annotated[Text, flag("motorway|rural|urban", "The type of road.")] = None,
    tank_type: Annotated[Text, flag("pressure|atmospheric", "Default: by category.")] = None,
    length_km: Length = None,
    tunnel_m: Tunnel = None,
    large_share: LargeShare = None,
    day_share: DayShare = None,
    mapping: Mapping = None,
    out: Out = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
) -> None:
    """Module III: large accidents a year on roads.

    FILE has the columns section, category and vehicles_per_year, and any flag as a column.

    \b
    Example:
      railrisk dutch road --vehicles LF2=5000,GF3=800 --road-type motorway --length-km 3
    """
    rates = ("vehicles_per_year", "large_accidents_per_vehicle_km", "large_accidents_per_year")
    columns = (*_START, "road_type", "tank_type", "length_km", *rates, "day", "night")
    show(ctx, computed(ctx, dutch.road, file), rows=columns, scenarios=())


def waterway(
    ctx: typer.Context,
    file: File = None,
    ships: Annotated[Text, flag("CATEGORY=N,...", "Loaded tankers a year.")] = None,
    fairway: Annotated[Text, flag("NAME", "A section of `dutch tables fairways`.")] = None,
    km: Annotated[Text, flag("N", "The number of the kilometre, or of the first one.")] = None,
    to_km: Annotated[Text, flag("N", "The number of the last kilometre.")] = None,
    cemt_class: Annotated[Text, flag("IV|V|VI", "For a fairway that is not listed.")] = None,
    damages_per_vessel_km: Annotated[Text, flag("RATE", "Your own, from the records.")] = None,
    length_km: Length = None,
    large_share: LargeShare = None,
    small_share: Annotated[Text, flag("SHARE", "Default: all that is not large.")] = None,
    day_share: DayShare = None,
    mapping: Mapping = None,
    out: Out = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
) -> None:
    """Module III: severe ship damages a year on inland waterways.

    FILE has the columns section, category and ships_per_year, and any flag as a column.

    \b
    Example:
      railrisk dutch waterway --ships LF2=900,GF3=120 --fairway Waal_3 --km 44 --to-km 48
    """
    rates = ("ships_per_year", "damages_per_vessel_km", "severe_damages_per_year")
    columns = (*_START, "fairway", "basis", "length_km", *rates, "day", "night")
    show(ctx, computed(ctx, dutch.waterway, file), rows=columns, scenarios=())


def sea(
    ctx: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE", show_default=False)],
    base: Annotated[str, flag("FILE", "The base frequencies, as the RIVM lays them out.")],
    mapping: Mapping = None,
    out: Out = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
) -> None:
    """Module III: releases a year on a sea route.

    FILE has the columns segment, ship_type, category, ships_per_year, and for sea ships mass_t
    or mass_class.

    \b
    Example:
      railrisk dutch sea data/example/dutch/sea.csv --base data/example/dutch/sea_base.csv
    """
    ship = ("ship_type", "mass_class", "size", "tank_t", "collision", "scenario")
    columns = ("segment", "category", *ship, "releases_per_year", "status")
    show(ctx, computed(ctx, dutch.sea, file), rows=columns, totals=())


def rbm2(
    ctx: typer.Context,
    file: File = None,
    speed_kmh: Annotated[Text, flag("KM/H", "The line speed.")] = None,
    near_switch: NearSwitch = None,
    crossings_per_km: Annotated[Text, flag("N", "Level crossings per km.")] = None,
    wagons: Wagons = None,
    containers: Containers = None,
    length_km: Length = None,
    day_share: DayShare = None,
    mapping: Mapping = None,
    out: Out = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
) -> None:
    """RBM II: accidents, not releases, per wagon-km; with traffic, also a year.

    FILE has the columns section, category and wagons_per_year, and any flag as a column.

    \b
    Example:
      railrisk dutch rbm2 --speed-kmh 130 --crossings-per-km 1
    """
    track = ("speed_class", "near_switch", "crossings_per_km", "accidents_per_wagon_km")
    traffic = ("length_km", "wagon_equivalents_per_year", "accidents_per_year", "day", "night")
    show(ctx, computed(ctx, dutch.rbm2, file), rows=(*_START, *track, *traffic))


def basisnet(
    ctx: typer.Context,
    routes: Annotated[str, typer.Argument(metavar="ROUTES", show_default=False)],
    segments: Annotated[str, typer.Argument(metavar="SEGMENTS", show_default=False)],
    method: Annotated[Text, flag("module3|rbm2", "Default: module3.")] = None,
    crash_buffers: CrashBuffers = None,
    large_share: LargeShare = None,
    warm_bleve_share: WarmBleveShare = None,
    day_share: DayShare = None,
    mapping: Mapping = None,
    out: Out = None,
    as_json: options.AsJson = False,
    decimal: options.Decimal = None,
) -> None:
    """Module III or RBM II on the routes and segments of the Basisnet.

    ROUTES has the columns route, A, B2, B3, C3, D3 and D4. SEGMENTS has route, segment, width_m,
    flags, and either length_km or x0, y0, x1 and y1.

    \b
    Example:
      railrisk dutch basisnet data/example/dutch/routes.csv data/example/dutch/segments.csv
    """
    show(ctx, computed(ctx, dutch.basisnet), routes=(), totals=())
