"""The tables with some numbers changed, quickly enough to do it many thousand times."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

import numpy as np

from bn.errors import InputError
from bn.probability import Array
from bn.tables.layout import Kind
from bn.tables.parameters import REST, Tables

_ROUNDING = 1e-12


def upper_limit(kind: Kind) -> float:
    return 1 if kind in (Kind.PROBABILITY, Kind.DISTRIBUTION) else np.inf


class Variation:
    """Changes numbers of the tables and keeps each row of probabilities at a sum of 1.

    The row's `rest` cell takes up a change, as it does under an overlay. In a row without one,
    the other cells share the change in proportion.
    """

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._indexes: dict[str, tuple[int, ...]] = {}
        self._rests: dict[tuple[str, tuple[int, ...]], int] = {}

    def _index(self, name: str, sheet: str) -> tuple[int, ...]:
        if name not in self._indexes:
            for index, other in np.ndenumerate(self._tables.tables[sheet].names):
                self._indexes[other] = index
                if self._tables.parameters[other].value == REST:
                    self._rests[sheet, index[:-1]] = index[-1]
        return self._indexes[name]

    def __call__(self, values: Mapping[str, float]) -> Tables:
        tables = self._tables
        scalars = {}
        arrays: dict[str, Array] = {}
        rows: dict[tuple[str, tuple[int, ...]], dict[int, str]] = {}
        for name, value in values.items():
            parameter = tables.parameters[name]
            sheet, kind = parameter.table, parameter.kind
            if not 0 <= value <= upper_limit(kind) or (kind is Kind.POSITIVE and not value):
                raise InputError(f"{name} would be {value:.6g}; expected {kind.value}")
            if not sheet:
                scalars[name] = replace(parameter, value=value)
                continue
            if sheet not in arrays:
                arrays[sheet] = tables.arrays[sheet].copy()
            index = self._index(name, sheet)
            arrays[sheet][index] = value
            if kind is Kind.DISTRIBUTION:
                rows.setdefault((sheet, index[:-1]), {})[index[-1]] = name
        for (sheet, keys), changed in rows.items():
            _balance(arrays[sheet][keys], changed, self._rests.get((sheet, keys)))
        return replace(
            tables,
            parameters=ChainMap(scalars, cast("Any", tables.parameters)),
            arrays={**tables.arrays, **arrays},
            laid_over=frozenset(values),
        )


def _balance(row: Array, changed: Mapping[int, str], rest: int | None) -> None:
    cells = row.tolist()
    free = [i for i in range(len(cells)) if i not in changed] if rest is None else [rest]
    left = 1 - sum(cell for i, cell in enumerate(cells) if i not in free)
    if left < -_ROUNDING:
        raise InputError(f"the row of {', '.join(changed.values())} would sum to {1 - left:.6g}")
    if rest is not None:
        row[rest] = max(left, 0)
    elif others := sum(cells[i] for i in free):
        row[free] *= max(left, 0) / others
    elif left > _ROUNDING:
        raise InputError(
            f"no other cell in the row of {', '.join(changed.values())} can take up a change; "
            f"set one to '{REST}'"
        )
