"""Reading a calibration's targets: rates, or counts of events with their train-km."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from bn.analysis.counts import PASSAGES_PER_TRAIN_KM, mean_rate
from bn.analysis.fitting import Target
from bn.analysis.measures import ACCIDENT, measure_names, measures
from bn.analysis.mix import Part, only_state, passages
from bn.errors import InputError
from bn.evidence import state_of
from bn.model import Model
from bn.reading.cells import is_blank, shown
from bn.reading.files import TableSource, read_table
from bn.reading.header import Field, Schema
from bn.reading.table import Table
from bn.validation.figures import ORDINARY_WAGON
from railrisk.analysis.networks import WeightedNetwork
from railrisk.analysis.scope import scope_of
from railrisk.input_columns import SUBSTANCE

CONTAINER = "container"
LEAST_RATE = 1e-30
MAX_EVENTS = 1e9
MAX_TRAIN_KM = 1e20
_NOTES = ("source", "note", "comment")
SCHEMA = Schema(
    "targets",
    (
        Field("target", required=True, aliases=("Ziel", "Zielgrösse", "doel")),
        replace(SUBSTANCE, required=False),
        Field(CONTAINER, aliases=("Gebindetyp", "Wagentyp")),
        Field("rate", numeric=True, confusable=("value", "frequency", "rate_per_train_km")),
        Field("events", aliases=("Ereignisse",), numeric=True, confusable=("count", "Anzahl")),
        Field("train_km", aliases=("Zug-km", "Zugkilometer", "treinkm"), numeric=True),
        *map(Field, _NOTES),
    ),
    max_rows=1000,
)


def read_target_table(source: TableSource, model: Model, decimal: str | None) -> Table:
    table = read_table(source, SCHEMA, decimal)
    if not len(table):
        raise InputError("has no rows; expected a row for each target", table.place)
    for header in table.other_headers:
        # Such a column would look like a condition on the target, and is none.
        if model.catalog.input_vocabulary.find(header):
            raise InputError(
                f"has the column {shown(header)}, but a target is a mean over all inputs except "
                f"{CONTAINER}. Leave it out, and describe the trains with --network",
                table.place,
            )
    table.mention_unread(table.other_headers)
    return table


def read_targets(table: Table, model: Model, network: WeightedNetwork | None) -> list[Target]:
    structure = model.tables.structure
    results, names = measures(structure), measure_names(structure)
    container = structure.variable(CONTAINER)

    def container_of(cell: object) -> str:
        return "" if is_blank(cell) else container.state_names[state_of(container, cell)]

    keys = list(
        zip(
            table.each("target", names.get, ""),
            table.each("substance", lambda c: "" if is_blank(c) else model.substance_name(c), ""),
            table.each(CONTAINER, container_of, ""),
            strict=True,
        )
    )
    rates = table.numbers("rate", math.nan)
    events = table.numbers("events", math.nan, maximum=MAX_EVENTS)
    train_km = table.numbers("train_km", math.nan, maximum=MAX_TRAIN_KM)
    table.refuse(rates < LEAST_RATE, "rate", "a rate above 0; for no events, give events = 0")
    table.refuse(events % 1 > 0, "events", "a whole number")
    table.refuse(train_km == 0, "train_km", "a number above 0")
    table.faults.raise_any()
    targets = []
    numbers = np.column_stack([rates, events, train_km]).tolist()
    for row, (key, given) in enumerate(zip(keys, numbers, strict=True)):
        place = table.place.at(row=int(table.row_numbers[row]))
        rate, count, km = (None if math.isnan(number) else number for number in given)
        result, label = results[key[0]], ", ".join(filter(None, key))
        with table.faults.catch(place):
            if (first := keys.index(key)) != row:
                raise InputError(
                    f"'{label}' conflicts with the same target in row {table.row_numbers[first]}; "
                    "give it once. Counts of several years go in one row, added up"
                )
            if result.kind != ACCIDENT and not key[1]:
                raise InputError(f"a target for {result.name} needs a substance")
            rate = _rate(label, rate, count, km)
            parts = _parts(model, network, key[1], key[2])
            targets.append(Target(result, key[1], key[2], rate, count, km, parts, place))
    table.faults.raise_any()
    return targets


def _rate(label: str, rate: float | None, events: float | None, train_km: float | None) -> float:
    if rate is None and events is not None and train_km is not None:
        rate = mean_rate(events, train_km)
    elif rate is None or events is not None or train_km is not None:
        raise InputError(f"'{label}' needs either a rate, or events and train_km")
    if rate > 1:
        raise InputError(
            f"'{label}' = {rate:.6g} would push a probability past 1. A rate is per train and "
            f"100 m: that per train-km, divided by {PASSAGES_PER_TRAIN_KM}"
        )
    return rate


def _parts(
    model: Model, network: WeightedNetwork | None, substance: str, container: str
) -> list[Part]:
    if not substance and ORDINARY_WAGON not in model.substances:
        raise InputError(f"needs a substance, since the tables have no {ORDINARY_WAGON}")
    if network is None:
        point = scope_of(model, substance or ORDINARY_WAGON, None)
        return point.with_inputs({CONTAINER: container}).parts
    parts = scope_of(model, substance or None, network).parts
    if container:
        state = model.catalog.input(CONTAINER).index[container]
        parts = [only_state(part, CONTAINER, state, model.tables) for part in parts]
        if not passages(parts, model.tables):
            raise InputError(f"the network has no such traffic in a {container}")
    return parts if substance else [replace(part, substance=ORDINARY_WAGON) for part in parts]
