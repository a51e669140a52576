"""The columns that tables of points and of traffic share: the substance and the inputs."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from bn.catalog import Variable
from bn.evidence import choice_of, states_of
from bn.points import Indexes, InputColumn
from bn.reading.header import Field
from bn.reading.table import Table
from bn.source import Source

SUBSTANCE = Field(
    "substance", required=True, aliases=("Leitstoff", "Stoff", "Substanz", "LS", "stof")
)
TRACK = Field("track", required=True, aliases=("Gleis", "spoor"))

# Headers that are too short to say which input is meant, and too close to pass through.
_CONFUSABLE = {
    "local_speed": ("speed", "speed_kmh", "Geschwindigkeit", "snelheid"),
    "local_switches": ("switches", "Weichen", "Weichendichte"),
    "derailment_detector": ("detector", "Detektor"),
    "track_layout": ("layout",),
    "wagon_count": ("wagons", "Anzahl Wagen"),
}


def input_fields(variables: Iterable[Variable]) -> tuple[Field, ...]:
    return tuple(
        Field(
            variable.name,
            aliases=tuple(filter(None, (variable.german, *variable.aliases))),
            numeric=True,
            unit=variable.unit,
            confusable=_CONFUSABLE.get(variable.name, ()),
        )
        for variable in variables
    )


def read_substances(table: Table, source: Source) -> Indexes:
    """Each row's index into the catalog's substances."""
    names = [substance.name for substance in source.catalog.substances]
    codes, indexes = table.parse(SUBSTANCE.name, lambda c: names.index(source.substance_name(c)), 0)
    return np.array(indexes, np.intp)[codes]


def read_input(table: Table, variable: Variable) -> InputColumn:
    column = table.column(variable.name)
    if isinstance(column.values, np.ndarray):
        # A million distinct speeds are too many to classify one by one.
        count = len(variable.states)
        states = np.where(np.isnan(column.values), count, states_of(variable, column.values))
        if np.all(states >= 0):
            return InputColumn(states[column.codes], [*range(count), None])
    codes, choices = table.parse(variable.name, lambda c: choice_of(variable, c, table.mark), None)
    return InputColumn(codes, choices)
