"""From a network's weighted cases to the parts that an analysis sums over."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from bn.analysis.mix import KIND_AXIS, Part, trains_per_unit
from bn.contraction import Factor
from bn.evidence import weights_of
from bn.model import Model
from bn.points import Indexes, InputColumn, Points, rows_by_value
from bn.probability import Array
from railrisk.screening.cells import TRACK_INPUTS

_LARGEST_KEY = 2**40


def distinct_rows(columns: Sequence[Indexes]) -> tuple[Indexes, Indexes]:
    """The first row of each distinct combination, and each row's number among those."""
    keys = np.zeros(len(columns[0]), np.intp)
    for column in columns:
        if keys.max() > _LARGEST_KEY:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (column.max() + 1) + column
    _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return first, numbers


def choice_codes(column: InputColumn) -> Indexes:
    """Codes that are equal where the choices are, and 0 for the prior."""
    known: dict[Hashable, int] = {None: 0}
    keys = (c.tobytes() if isinstance(c, np.ndarray) else c for c in column.choices)
    return np.array([known.setdefault(key, len(known)) for key in keys], np.intp)[column.codes]


def parts_of(cases: Points, weights: Array, passages: Array, model: Model) -> list[Part]:
    """`weights` and `passages` count trains of `model`'s length, with and without the factor."""
    catalog = model.catalog
    columns = dict(zip(catalog.input_names, cases.inputs, strict=True))
    states = [np.array(columns[name].choices)[columns[name].codes] for name in TRACK_INPUTS]
    shape = [len(catalog.input(name).states) for name in TRACK_INPUTS]
    codes = {n: choice_codes(column) for n, column in columns.items() if n not in TRACK_INPUTS}
    _, patterns = distinct_rows([cases.substances, *(np.sign(code) for code in codes.values())])
    parts = []
    for rows in rows_by_value(patterns):
        first, kinds = distinct_rows([code[rows] for code in codes.values()])
        given = {}
        for name, code in codes.items():
            if code[rows[0]]:
                choices = (columns[name].choices[c] for c in columns[name].codes[rows[first]])
                shares = [weights_of(catalog.input(name), c) for c in choices if c is not None]
                given[name] = np.array(shares)
        substance = catalog.substances[cases.substances[rows[0]]].name
        amounts = np.asarray(np.bincount(kinds, passages[rows]), float)
        joint = np.zeros((len(first), *shape))
        np.add.at(joint, (kinds, *(state[rows] for state in states)), weights[rows])
        part = Part(substance, Factor((KIND_AXIS, *TRACK_INPUTS), joint), amounts, given, substance)
        trains = trains_per_unit(part, model.tables)
        wagons = Factor(part.weights.axes, (joint.T / trains).T)
        parts.append(replace(part, weights=wagons, amounts=amounts / trains))
    return parts
