"""Reading the output of `railrisk screen` back as a network.

Its rows show the track's inputs, but not those of the traffic, nor its factor. Those come from
the traffic table; with none, they are the priors only if the rows' own numbers prove it.
"""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bn.analysis.mix import Part
from bn.errors import InputError, RailriskWarning
from bn.model import Model, load_model
from bn.points import Indexes, InputColumn, Points, total_rates
from bn.probability import Array
from bn.reading.cells import shown, text_of
from bn.reading.labels import Vocabulary
from bn.reading.table import Table
from bn.rules.derailment import UPSTREAM_ZONE
from bn.rules.substances import LOCAL_ZONE, TOP_SPEED
from bn.tables.overlay import lay_over, shipped_overlays
from bn.tables.parameters import Tables
from railrisk.analysis.cases import choice_codes, distinct_rows, parts_of
from railrisk.batches import MODEL_COLUMN
from railrisk.input_columns import TRACK, read_input, read_substances
from railrisk.screening.cells import CELL_M, DIRECTIONS, TRACK_INPUTS
from railrisk.screening.exposure import trains_per_year
from railrisk.screening.tracks import EVERY_TRACK, track_name
from railrisk.screening.traffic import flows_by_track, read_traffic

# The numbers that decide which states a cell has.
GEOMETRY = (LOCAL_ZONE.name, UPSTREAM_ZONE.name, TOP_SPEED.name)
# A spreadsheet saves a CSV file with six digits, or with twenty decimals.
_AGREEMENT, _LAST_DECIMAL = 1e-5, 1e-20
_WAY_OUT = (
    "Add --traffic with the traffic file that it was screened with, or give --network the folder "
    "with the speeds, switches and traffic"
)


@dataclass(frozen=True, eq=False)
class _Rows:
    points: Points
    factors: Array
    trains: Array


def same_geometry(one: Tables, other: Tables) -> bool:
    return all(one.number(name) == other.number(name) for name in GEOMETRY)


def screened_parts(table: Table, traffic: Table | None, model: Model) -> tuple[list[Part], str]:
    """The parts, and a line that says how far the traffic's inputs are certain."""
    if not len(table):
        raise InputError("has no rows", table.place)
    screener = _screening_model(table, model)
    if screener and not same_geometry(screener.tables, model.tables):
        raise InputError(
            f"was screened with another {' or '.join(GEOMETRY)} than this model has. Give "
            "--network the folder with the speeds, switches and traffic",
            table.place,
        )
    if not screener and traffic is None:
        raise InputError(
            "does not show the traffic's inputs and factor, and without the results and the model "
            f"that screened it they cannot be checked. {_WAY_OUT}",
            table.place,
        )
    rows = _read(table, traffic, screener or model)
    passages = rows.trains * table.numbers("length_m", maximum=CELL_M) / CELL_M
    table.faults.raise_any()
    first, case = distinct_rows([rows.points.substances, *map(choice_codes, rows.points.inputs)])
    cases = Points(rows.points.substances[first], tuple(c.take(first) for c in rows.points.inputs))
    weights = passages * rows.factors
    if screener:
        _check_results(table, screener, cases, case, weights, traffic)
    sums = (np.asarray(np.bincount(case, values), float) for values in (weights, passages))
    return parts_of(cases, next(sums), next(sums), screener or model), _certainty(screener, traffic)


def _certainty(screener: Model | None, traffic: Table | None) -> str:
    if traffic is None:
        return (
            "No traffic file: inputs that the rows do not show are at their priors, as the rows' "
            "results confirm. That cannot reveal an input without effect on them, such as obstacle."
        )
    if screener:
        return "The traffic gives the rows' trains and results."
    return "The traffic gives the rows' trains. Their results are another model's, and not checked."


def _candidates(tables: Tables) -> Iterator[Tables]:
    """The models that a network was likely screened with before this one is put to it."""
    yield tables
    for count in range(len(tables.overlays)):
        yield lay_over(tables.workbooks, tables.overlays[:count])
    shipped = list(shipped_overlays())
    for base in dict.fromkeys((tables.workbooks, load_model().tables)):
        for count in range(len(shipped) + 1):
            for names in itertools.combinations(shipped, count):
                try:
                    yield lay_over(base, names)
                except InputError:
                    continue


def _screening_model(table: Table, model: Model) -> Model | None:
    fingerprints = set(table.parse(MODEL_COLUMN, text_of, "")[1]) - {""}
    if len(fingerprints) != 1 or model.results[0] not in table:
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RailriskWarning)
        for tables in _candidates(model.tables):
            if tables.fingerprint in fingerprints:
                found = model if tables is model.tables else Model(tables)
                return found if found.catalog.inputs == model.catalog.inputs else None
    return None


def _read(table: Table, traffic: Table | None, model: Model) -> _Rows:
    tracks, names = table.parse(TRACK.name, track_name, "")
    direction = Vocabulary.of("a direction", DIRECTIONS)
    codes, found = table.parse("direction", lambda cell: DIRECTIONS.index(direction.get(cell)), 0)
    directions = np.array(found)[codes]
    substances = read_substances(table, model)
    inputs = tuple(read_input(table, variable) for variable in model.catalog.inputs)
    for variable, column in zip(model.catalog.inputs, inputs, strict=True):
        if variable.name in TRACK_INPUTS:
            wrong = np.array([not isinstance(choice, int) for choice in column.choices])
            table.refuse(wrong[column.codes], variable.name, f"one state of {variable.name}")
    positions = np.unique(table.numbers("position_m"), return_inverse=True)[1]
    rows = _Rows(
        Points(substances, inputs), table.numbers("factor", 1), table.numbers("trains_per_year")
    )
    table.faults.raise_any()
    first, cell = distinct_rows([tracks, positions, directions, substances])
    for row in np.flatnonzero(first[cell] != np.arange(len(table)))[:5].tolist():
        table.fault(row, "", f"repeats the cell of row {table.row_numbers[first[cell[row]]]}")
    table.faults.raise_any()
    if traffic is None:
        return rows
    return _with_traffic(rows, table, traffic, model, names, tracks, directions)


def _with_traffic(
    rows: _Rows,
    table: Table,
    traffic: Table,
    model: Model,
    names: list[str],
    tracks: Indexes,
    directions: Indexes,
) -> _Rows:
    # The rows may be a selection, so the traffic may name further tracks.
    known = {*names, *traffic.each(TRACK.name, track_name, "")} - {EVERY_TRACK}
    flows = read_traffic(traffic, known, model)
    traffic.faults.raise_any()
    on_track = flows_by_track(flows, known, model.substances)
    flow_at = np.full((len(names), len(model.substances)), -1)
    for track, name in enumerate(names):
        for index in on_track.get(name, ()):
            flow_at[track, model.substances.index(flows[index].substance)] = index
    own = flow_at[tracks, rows.points.substances]
    shares = np.array(
        [{"up": f.share_up, "down": 1 - f.share_up}[d] for f in flows for d in DIRECTIONS]
    )
    trains = np.array([trains_per_year(flow, model) for flow in flows])[own]
    trains *= shares.reshape(len(flows), -1)[own, directions]
    if len(wrong := np.flatnonzero((own < 0) | _differ(trains, rows.trains))):
        row = int(wrong[0])
        gives = f"{trains[row]:.9g}" if own[row] >= 0 else "none"
        raise InputError(
            f"has {rows.trains[row]:.9g} trains a year of "
            f"{model.substances[rows.points.substances[row]]} on {shown(names[tracks[row]])}, "
            f"but {traffic.place} gives {gives}. {_WAY_OUT}",
            table.place_of(row, "trains_per_year"),
        )
    inputs = tuple(
        column if name in TRACK_INPUTS else InputColumn(own, [f.inputs[position] for f in flows])
        for position, (name, column) in enumerate(
            zip(model.inputs, rows.points.inputs, strict=True)
        )
    )
    factors = np.array([flow.factor for flow in flows])[own]
    return _Rows(Points(rows.points.substances, inputs), factors, rows.trains)


def _differ(one: Array, other: Array) -> NDArray[np.bool_]:
    return np.asarray(np.abs(one - other) > _AGREEMENT * np.maximum(one, other) + _LAST_DECIMAL)


def _check_results(
    table: Table, model: Model, cases: Points, case: Indexes, weights: Array, traffic: Table | None
) -> None:
    for name, rates in zip(model.results, total_rates(model, cases).T, strict=True):
        if name not in table:
            continue
        stored, expected = table.numbers(name), rates[case] * weights
        table.faults.raise_any()
        if len(wrong := np.flatnonzero(_differ(stored, expected))):
            row = int(wrong[0])
            tried = "the priors give" if traffic is None else f"{traffic.place} gives"
            raise InputError(
                f"found {stored[row]:.10g}, but {tried} {expected[row]:.10g}: the screening had "
                "other inputs or another factor in its traffic, which the rows do not show, or "
                f"the file was rounded or edited. {_WAY_OUT}",
                table.place_of(row, name),
            )
