"""The rates at many points at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from bn.compiler import sum_out
from bn.contraction import RESULT_AXIS, Contraction, Factor
from bn.evidence import Choice
from bn.probability import Array
from bn.products import program_for
from bn.source import Source

Indexes: TypeAlias = NDArray[np.intp]

_ROW_AXIS = "#row"
# Rows per step: enough to hide Python's overhead, few enough to stay in the processor's cache.
_CHUNK_ROWS = 2048
# Below this many rows with the same distributions, preparing shared factors does not pay.
_FEW_ROWS = 8


@dataclass(frozen=True)
class InputColumn:
    """One input at many points: point `i` has `choices[codes[i]]`, where None is the prior."""

    codes: Indexes
    choices: Sequence[Choice | None]

    def take(self, rows: Indexes) -> InputColumn:
        return InputColumn(self.codes[rows], self.choices)


@dataclass(frozen=True)
class Points:
    """`substances` indexes the catalog's substances, and `inputs` follow the catalog's order."""

    substances: Indexes
    inputs: tuple[InputColumn, ...]

    def __len__(self) -> int:
        return len(self.substances)


@dataclass(frozen=True)
class Group:
    """Points of one substance that share their distributions and differ in single states only.

    For each input, `weights` has the distribution or None, and `states` then each point's state.
    """

    substance: str
    rows: Indexes
    weights: tuple[Array | None, ...]
    states: tuple[Indexes, ...]


def rows_by_value(values: Indexes) -> list[Indexes]:
    """The positions of each distinct value, in rising order of the values."""
    small = values.astype(np.uint16) if len(values) and values.max() < 2**16 else values
    order = np.argsort(small, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(values[order])) + 1) if len(values) else []


def groups(source: Source, points: Points) -> Iterator[Group]:
    for rows in rows_by_value(points.substances):
        substance = source.catalog.substances[points.substances[rows[0]]].name
        priors = source.with_priors(substance, [None] * len(points.inputs))
        columns, states = [], []
        pattern = np.zeros(len(rows), np.intp)
        for column, prior in zip(points.inputs, priors, strict=True):
            choices = [prior if choice is None else choice for choice in column.choices]
            codes = column.codes[rows]
            single = np.array([c if isinstance(c, int) else -1 for c in choices])[codes]
            if single.min() < 0:
                pattern = pattern * (len(choices) + 1) + np.where(single < 0, codes + 1, 0)
                pattern = (
                    np.unique(pattern, return_inverse=True)[1] if pattern.max() > 2**30 else pattern
                )
            columns.append((codes, choices))
            states.append(single)
        for members in rows_by_value(pattern):
            first = [choices[codes[members[0]]] for codes, choices in columns]
            weights = tuple(None if isinstance(choice, int) else choice for choice in first)
            yield Group(substance, rows[members], weights, tuple(s[members] for s in states))


def group_rates(contraction: Contraction, group: Group) -> Array:
    """A row for each point of the group, and a column for each result."""
    rates = np.zeros((len(group.rows), contraction.result_count))
    if not contraction.possible:
        return rates
    if len(group.rows) < _FEW_ROWS:
        one_hot = [np.eye(size) for size in contraction.inputs.values()]
        for row in range(len(rates)):
            inputs = zip(group.weights, one_hot, group.states, strict=True)
            rates[row] = contraction.mean([e[s[row]] if w is None else w for w, e, s in inputs])
        return rates

    names = list(contraction.inputs)
    states = {n: s for n, w, s in zip(names, group.weights, group.states, strict=True) if w is None}
    factors = list(contraction.factors)
    used = {axis for factor in factors for axis in factor.axes}
    for name, weights in zip(names, group.weights, strict=True):
        if weights is not None and name in used:
            factors.append(Factor((name,), weights))
    lookups = [_Lookup.of(factor, states, len(rates)) for factor in sum_out(factors, states)]
    program = program_for(
        tuple(lookup.axes for lookup in lookups),
        (_ROW_AXIS, RESULT_AXIS),
        (*contraction.sizes, (_ROW_AXIS, _CHUNK_ROWS)),
    )
    for start in range(0, len(rates), _CHUNK_ROWS):
        chunk = slice(start, start + _CHUNK_ROWS)
        rates[chunk] = program.run(
            [lookup.values.take(lookup.index[chunk], 0) for lookup in lookups]
        )
    return rates


@dataclass(frozen=True, eq=False)
class _Lookup:
    """A factor with its inputs merged into a first axis, and each point's index on that axis."""

    axes: tuple[str, ...]
    values: Array
    index: Indexes

    @classmethod
    def of(cls, factor: Factor, states: dict[str, Indexes], rows: int) -> _Lookup:
        own = [axis for axis in factor.axes if axis in states]
        inner = [axis for axis in factor.axes if axis not in states]
        values = factor.values.transpose([factor.axes.index(axis) for axis in (*own, *inner)])
        index = np.zeros(rows, np.intp)
        for axis, size in zip(own, values.shape, strict=False):
            index = index * size + states[axis]
        merged = np.ascontiguousarray(values.reshape(-1, *values.shape[len(own) :]))
        return cls((_ROW_AXIS, *inner), merged, index)


def total_rates(source: Source, points: Points) -> Array:
    """Primary plus secondary: a row for each point, and a column for each result."""
    rates = np.empty((len(points), len(source.results)))
    for group in groups(source, points):
        compiled = source.compiled(group.substance)
        total = group_rates(compiled.primary, group)
        if compiled.secondary.possible:
            total += group_rates(compiled.secondary, group)
        rates[group.rows] = total
    return rates
