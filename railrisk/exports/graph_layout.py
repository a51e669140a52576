"""Placing a network's nodes in rows, with causes above their effects and few crossing arrows.

It is the layered method of Sugiyama, Tagawa and Toda (1981), so no Graphviz is needed.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np

_STARTS, _SWEEPS, _SETTLING_SWEEPS = 12, 8, 60
_GAP = 14.0
# A bend is pulled harder than a node, which keeps long arrows straight.
_BEND_WEIGHT = 3.0

Point = tuple[float, int]
Links = Mapping[Hashable, list[Hashable]]


@dataclass(frozen=True)
class Layout:
    """Each node's centre and row, and each arrow's points from parent to child."""

    nodes: dict[str, Point]
    arrows: list[list[Point]]
    width: float
    rows: int


def layered(parents: Mapping[str, Sequence[str]], widths: Mapping[str, float]) -> Layout:
    row_of: dict[Hashable, int] = dict(_rows(parents).items())
    paths: list[list[Hashable]] = []
    for child, names in parents.items():
        for parent in names:
            bends = {(parent, child, r): r for r in range(row_of[parent] + 1, row_of[child])}
            row_of.update(bends.items())
            paths.append([parent, *bends, child])
    above: Links = {key: [] for key in row_of}
    below: Links = {key: [] for key in row_of}
    for upper, lower in (pair for path in paths for pair in itertools.pairwise(path)):
        above[lower].append(upper)
        below[upper].append(lower)
    rows = [[key for key in row_of if row_of[key] == r] for r in range(max(row_of.values()) + 1)]
    tries = (_untangled(rows, above, below, random.Random(seed)) for seed in range(_STARTS))
    rows = min(tries, key=lambda order: _crossings(order, below))
    sizes = {key: widths[key] if isinstance(key, str) else 0 for key in row_of}
    x = _settled(rows, {key: above[key] + below[key] for key in row_of}, sizes)
    left = min(x[key] - sizes[key] / 2 for key in x)
    points = {key: (x[key] - left, row_of[key]) for key in x}
    return Layout(
        {name: points[name] for name in parents},
        [[points[key] for key in path] for path in paths],
        max(x[key] + sizes[key] / 2 for key in x) - left,
        len(rows),
    )


def _rows(parents: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Each node below its parents, and then as close above its children as it can be."""
    order = list(TopologicalSorter(parents).static_order())
    rows: dict[str, int] = {}
    for name in order:
        rows[name] = max((rows[parent] + 1 for parent in parents[name]), default=0)
    for name in reversed(order):
        children = (child for child in order if name in parents[child])
        rows[name] = min((rows[child] - 1 for child in children), default=rows[name])
    return rows


def _untangled(
    rows: list[list[Hashable]], above: Links, below: Links, rng: random.Random
) -> list[list[Hashable]]:
    """Sorts each row by the mean place of its neighbours, down and up in turn."""
    rows = [rng.sample(row, len(row)) for row in rows]
    place = {key: (index + 0.5) / len(row) for row in rows for index, key in enumerate(row)}
    for sweep in range(_SWEEPS):
        links = below if sweep % 2 else above
        for row in rows[:: -1 if sweep % 2 else 1]:
            near = {key: [place[other] for other in links[key] or [key]] for key in row}
            row.sort(
                key={key: sum(places) / len(places) for key, places in near.items()}.__getitem__
            )
            place.update({key: (index + 0.5) / len(row) for index, key in enumerate(row)})
    return rows


def _crossings(rows: list[list[Hashable]], below: Links) -> int:
    place = {key: index for row in rows for index, key in enumerate(row)}
    count = 0
    for row in rows:
        ends = [(place[upper], place[lower]) for upper in row for lower in below[upper]]
        count += sum((a - c) * (b - d) < 0 for (a, b), (c, d) in itertools.combinations(ends, 2))
    return count


def _settled(
    rows: list[list[Hashable]], links: Links, sizes: Mapping[Hashable, float]
) -> dict[Hashable, float]:
    """Each node as near to its neighbours' mean as its row's order and spacing allow."""
    from scipy.optimize import isotonic_regression

    x = dict.fromkeys(sizes, 0.0)
    for sweep in range(_SETTLING_SWEEPS):
        for row in rows[:: -1 if sweep % 2 else 1]:
            widths = np.array([sizes[key] for key in row]) + _GAP
            packed = widths.cumsum() - widths / 2
            near = [[x[other] for other in links[key] or [key]] for key in row]
            wanted = np.array([sum(places) / len(places) for places in near])
            pull = [len(links[key]) or 1 if sizes[key] else _BEND_WEIGHT for key in row]
            placed = isotonic_regression(wanted - packed, weights=pull).x + packed
            x.update(zip(row, placed.tolist(), strict=True))
    return x
