"""Reading the traffic: wagons a year by track and substance."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from bn.errors import InputError
from bn.evidence import Choice, states_of
from bn.probability import Array
from bn.reading.cells import shown
from bn.reading.header import Field, Schema
from bn.reading.labels import Vocabulary
from bn.reading.table import Table
from bn.rules.substances import TOP_SPEED
from bn.source import Source
from railrisk.input_columns import SUBSTANCE, TRACK, input_fields, read_input, read_substances
from railrisk.screening.cells import SPEED_INPUTS, TRACK_INPUTS
from railrisk.screening.tracks import EVERY_TRACK, known_or_every_track

MAX_WAGONS_PER_YEAR = 1e9
MAX_FACTOR = 1e6
EVEN_SHARE = 0.5

FIELDS = (
    TRACK,
    SUBSTANCE,
    Field(
        "wagons_per_year",
        required=True,
        aliases=("Wagen pro Jahr", "wagens per jaar"),
        numeric=True,
    ),
    Field("share_up", numeric=True, confusable=("share", "share_down", "Anteil")),
    Field("factor", aliases=("Faktor",), numeric=True),
    Field(
        "max_speed_kmh",
        aliases=("max_speed", "Höchstgeschwindigkeit"),
        numeric=True,
        unit="km/h",
        confusable=("speed", "speed_kmh", "top_speed", "top_speed_kmh", "vmax", "Geschwindigkeit"),
    ),
)
# Read by the Dutch methods, and of no meaning to the network. Their `containers_per_year` is not
# here, since it is traffic that the network leaves out.
_DUTCH_ONLY = Vocabulary.of(
    "a column", ("crash_buffers", "day_share", "weekday_share", "large_share", "warm_bleve_share")
)


@dataclass(frozen=True, eq=False)
class Flow:
    """One row of the traffic table. `inputs` follow the catalog's order; None is the prior."""

    track: str
    substance: str
    wagons_per_year: float
    share_up: float
    factor: float
    max_speed_kmh: float
    inputs: tuple[Choice | None, ...]


def traffic_schema(source: Source) -> Schema:
    return Schema("traffic", (*FIELDS, *input_fields(source.catalog.inputs)), max_rows=1_000_000)


def read_traffic(table: Table, tracks: Collection[str], source: Source) -> list[Flow]:
    """The rows, which are sound only if the table's faults stay empty."""
    if not len(table):
        raise InputError("has no rows; expected a row for each substance", table.place)

    before = len(table.faults)
    names = table.each(TRACK.name, lambda cell: known_or_every_track(cell, tracks), "")
    substances = [source.catalog.substances[i].name for i in read_substances(table, source)]
    if len(table.faults) == before:
        _refuse_doubles(table, list(zip(names, substances, strict=True)))
    numbers = (
        table.numbers("wagons_per_year", maximum=MAX_WAGONS_PER_YEAR),
        table.numbers("share_up", EVEN_SHARE, maximum=1),
        table.numbers("factor", 1, maximum=MAX_FACTOR),
        _top_speeds(table, source),
    )
    columns = []
    for variable in source.catalog.inputs:
        column = read_input(table, variable)
        columns.append([column.choices[code] for code in column.codes.tolist()])
        if variable.name in TRACK_INPUTS:
            given = np.array([choice is not None for choice in columns[-1]])
            table.refuse(
                given, variable.name, f"a blank cell, since the track fixes {variable.name}"
            )
    table.mention_unread([name for name in table.other_headers if not _DUTCH_ONLY.find(name)])
    rows = zip(
        names,
        substances,
        np.column_stack(numbers).tolist(),
        zip(*columns, strict=True),
        strict=True,
    )
    return [
        Flow(name, substance, n[0], n[1], n[2], n[3], inputs) for name, substance, n, inputs in rows
    ]


def _top_speeds(table: Table, source: Source) -> Array:
    default = source.model().tables.number(TOP_SPEED.name)
    speeds = table.numbers("max_speed_kmh", default)
    for variable in map(source.catalog.input, SPEED_INPUTS):
        if states_of(variable, np.array([default]))[0] < 0:
            raise InputError(
                f"{TOP_SPEED.name} is {default:g}, which is in no state of {variable.name}"
            )
        top = max(state.bounds.upper for state in variable.states if state.bounds)
        wrong = (speeds == 0) | ((states_of(variable, speeds) < 0) & ~np.isnan(speeds))
        table.refuse(wrong, "max_speed_kmh", f"above 0 and at most {top:g}, where the model ends")
    return speeds


def _refuse_doubles(table: Table, keys: Sequence[tuple[str, str]]) -> None:
    first: dict[tuple[str, str], int] = {}
    for row, (track, substance) in enumerate(keys):
        if first.setdefault((track, substance), row) != row:
            table.fault(
                row,
                SUBSTANCE.name,
                f"{substance} on {shown(track)} is also in row "
                f"{table.row_numbers[first[track, substance]]}; give one row with their sum",
            )


def flows_by_track(
    flows: Sequence[Flow], tracks: Collection[str], order: Sequence[str]
) -> dict[str, list[int]]:
    """For each track with traffic, the indexes of its flows in the `order` of the substances."""
    own: dict[str, dict[str, int]] = {}
    for index, flow in enumerate(flows):
        own.setdefault(flow.track, {})[flow.substance] = index
    merged = {track: own.get(EVERY_TRACK, {}) | own.get(track, {}) for track in tracks}
    return {
        track: [found[s] for s in order if s in found] for track, found in merged.items() if found
    }
