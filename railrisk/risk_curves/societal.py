"""Societal risk along one track: each 100 m, and a kilometre that slides in steps of 25 m."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bn.points import Indexes, rows_by_value
from bn.probability import Array
from railrisk.risk_curves.criteria import KILOMETRE_M, SOCIETAL, Criterion
from railrisk.risk_curves.fatalities import PIECE_M, CurveGroup, Events, events_on
from railrisk.risk_curves.fn_curves import fn_steps, largest_ratios, thinned
from railrisk.risk_curves.lines import marks
from railrisk.risk_curves.outcomes import Outcome
from railrisk.risk_curves.population import People
from railrisk.risk_curves.study import Route, Study
from railrisk.screening.cells import CELL_M
from railrisk.screening.tracks import POSITION_DIGITS

# A track is computed in blocks, so that memory does not grow with its length.
_LONGEST_BLOCK_KM, _EVENTS_AT_ONCE = 8, 5e6
_TIE = 1e-9
_CELL_TOLERANCE, _WORST_TOLERANCE = 0.05, 0.005


@dataclass(frozen=True, eq=False)
class Worst:
    """The stretch with the largest ratio, at `n` deaths and `frequency` a year.

    `steps` is its F-N curve, and `drivers` each outcome's part of `frequency`.
    """

    from_m: float
    to_m: float
    ratio: float
    n: float
    frequency: float
    steps: tuple[Array, Array]
    drivers: list[tuple[Outcome, float]]


@dataclass(frozen=True, eq=False)
class Judged:
    """A row of `stretches` has from_m, to_m, the largest ratio, and N and F there.

    `worst` is None if nobody dies. If fewer die than the criterion counts, its ratio is 0, and
    it is the stretch with the most deaths in one event.
    """

    criterion: Criterion
    stretches: Array
    worst: Worst | None


@dataclass(frozen=True, eq=False)
class SocietalRisk:
    """A row of `steps` has from_m and to_m of a 100 m stretch, an N, and F there."""

    route: Route
    steps: Array
    judged: list[Judged]
    deaths_per_year: float


@dataclass(frozen=True, eq=False)
class _Block:
    """The stretches that start from `cuts_m[0]` to before `end_m`. `cuts_m` go a km further."""

    cuts_m: Array
    end_m: float
    events: Events
    cells: Indexes
    frequency: Array

    def pieces(self, stretches: Array) -> tuple[Array, Indexes, Indexes]:
        own = stretches[(stretches[:, 0] >= self.cuts_m[0]) & (stretches[:, 0] < self.end_m)]
        first, past = np.searchsorted(self.cuts_m, own).T
        return own, first, past


def _stretches(start_m: float, end_m: float) -> dict[float, Array]:
    """From and to, by length. The last kilometre ends with the track; a short track is one."""
    edges = marks(start_m, end_m)
    starts = marks(start_m, max(start_m, round(end_m - KILOMETRE_M, POSITION_DIGITS)), PIECE_M)
    ends = np.minimum(starts + KILOMETRE_M, end_m).round(POSITION_DIGITS)
    return {
        CELL_M: np.column_stack([edges[:-1], edges[1:]]),
        KILOMETRE_M: np.column_stack([starts, ends]),
    }


def _blocks(
    study: Study, route: Route, people: People, groups: Sequence[CurveGroup], cuts_m: Array
) -> Iterator[_Block]:
    per_km = 1 + KILOMETRE_M * sum(group.events_per_m for group in groups)
    block_km = min(max(_EVENTS_AT_ONCE // per_km, 1), _LONGEST_BLOCK_KM)
    edges = marks(*route.ends_m, block_km * KILOMETRE_M)
    for start_m, end_m in itertools.pairwise(edges):
        own = cuts_m[(cuts_m >= start_m) & (cuts_m <= end_m + KILOMETRE_M + 1)]
        events = events_on(route.line, own, people, groups, study.wind)
        cells = (np.searchsorted(route.track.edges_m, own[:-1], "right") - 1)[events.piece]
        frequency = events.metres * route.density[cells, events.curve, events.period]
        if not (happens := frequency > 0).all():
            events, cells, frequency = events[happens], cells[happens], frequency[happens]
        yield _Block(own, end_m, events, cells, frequency)


def societal_risk(
    study: Study, route: Route, people: People, groups: Sequence[CurveGroup]
) -> SocietalRisk:
    stretches = _stretches(*route.ends_m)
    cuts_m = np.concatenate([route.track.edges_m, marks(*route.ends_m, PIECE_M)])
    cuts_m = np.union1d(cuts_m, np.concatenate(list(stretches.values())))
    criteria = [criterion for criterion in study.criteria if criterion.kind == SOCIETAL]
    rows: list[list[Array]] = [[] for _ in criteria]
    worst: list[Worst | None] = [None] * len(criteria)
    steps, deaths = [np.zeros((0, 4))], 0.0
    for block in _blocks(study, route, people, groups, cuts_m):
        events = block.events
        cells, _, past = block.pieces(stretches[CELL_M])
        owner = np.searchsorted(past, np.arange(len(block.cuts_m)), "right")[events.piece]
        for own in rows_by_value(owner):
            if (cell := owner[own[0]]) < len(cells):
                n, frequency = events.n[own], block.frequency[own]
                deaths += float(n @ frequency)
                curve = np.column_stack(thinned(*fn_steps(n, frequency), _CELL_TOLERANCE))
                steps.append(np.hstack([np.tile(cells[cell], (len(curve), 1)), curve]))
        for index, criterion in enumerate(criteria):
            ends, first, past = block.pieces(stretches[criterion.per_length_m])
            if not len(ends):
                continue
            ratio, n, frequency = largest_ratios(
                events.piece, events.n, block.frequency, first, past, criterion
            )
            if criterion.per_length_m == CELL_M:
                # A short last cell is held against a line that is lowered to its length.
                ratio = ratio * (CELL_M / np.diff(ends).ravel().round(POSITION_DIGITS))
            rows[index].append(np.column_stack([ends, ratio, n, frequency]))
            worst[index] = _worse(worst[index], study, route, block, rows[index][-1])
    judged = [Judged(c, np.vstack(r), w) for c, r, w in zip(criteria, rows, worst, strict=True)]
    return SocietalRisk(route, np.vstack(steps), judged, deaths)


def _worse(
    so_far: Worst | None, study: Study, route: Route, block: _Block, rows: Array
) -> Worst | None:
    """Of equal stretches the first, whatever the rounding of their sums."""
    events, largest = block.events, rows[:, 2].max()
    first, past = np.searchsorted(block.cuts_m, rows[:, :2]).T
    if largest > 0:
        if so_far and largest <= so_far.ratio * (1 + _TIE):
            return so_far
        row = int(np.argmax(rows[:, 2] >= largest * (1 - _TIE)))
    else:
        covered = np.flatnonzero((events.piece >= first[0]) & (events.piece < past[-1]))[:1]
        if not len(covered) or (so_far and events.n[covered[0]] <= so_far.steps[0][-1]):
            return so_far
        row = int(np.argmax(past > events.piece[covered[0]]))
    from_m, to_m, ratio, n, frequency = rows[row].tolist()
    own = (events.piece >= first[row]) & (events.piece < past[row])
    steps = thinned(*fn_steps(events.n[own], block.frequency[own]), _WORST_TOLERANCE, n)
    drivers = _drivers(study, route, block, np.flatnonzero(own & (events.n >= n))) if ratio else []
    return Worst(from_m, to_m, ratio, n, frequency, steps, drivers)


def _drivers(
    study: Study, route: Route, block: _Block, chosen: Indexes
) -> list[tuple[Outcome, float]]:
    events, metres = block.events[chosen], np.zeros(route.density.shape)
    np.add.at(metres, (block.cells[chosen], events.curve, events.period), events.metres)
    by_curve = dict(zip(study.curves, metres.swapaxes(0, 1), strict=True))
    parts = [
        (outcome, float(np.sum(by_curve[outcome.curve] * study.density(route.track, outcome))))
        for outcome in study.outcomes
        if outcome.curve in by_curve
    ]
    return sorted((part for part in parts if part[1] > 0), key=lambda part: -part[1])
