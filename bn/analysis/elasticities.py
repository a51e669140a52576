"""How much a result moves with each number, each named choice and each input."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from bn.analysis.evaluation import Evaluation
from bn.analysis.mix import with_input
from bn.analysis.variation import Variation
from bn.errors import InputError
from bn.rules.scenarios import FIRE_SOURCE
from bn.tables.layout import Kind
from bn.tables.parameters import REST, Parameter

STEP = 1e-5
# Rounding in the sums, divided by the step, stays well below this.
NOISE = 1e-9
# Curvature parts the two slopes by about STEP, so a larger gap is a kink.
_KINK = 1e-3

AT_ZERO = "is 0, which a relative change leaves as it is"
IS_REST = "is the rest of its row"
NO_EFFECT = "no effect here"
FIXED = "cannot change alone"
ONLY_DOWN, ONLY_UP = "can only fall", "can only rise"
KINK = "at a kink"


@dataclass(frozen=True)
class Elasticity:
    """The relative change of the result over that of the parameter, for a small fall and rise.

    A side to which the parameter cannot move is None.
    """

    parameter: Parameter
    down: float | None
    up: float | None
    remark: str = ""

    @property
    def value(self) -> float | None:
        sides = [side for side in (self.down, self.up) if side is not None]
        return sum(sides) / len(sides) if sides else None


@dataclass(frozen=True)
class Swing:
    """The result with an input in each of its states, or a named parameter at each choice."""

    name: str
    results: dict[str, float]


def elasticities(evaluation: Evaluation) -> list[Elasticity]:
    """For every number of the tables. The evaluation has one result, which is above 0."""
    tables = evaluation.tables
    found: list[Elasticity] = []
    groups: dict[tuple[str, tuple[int, ...]], list[Parameter]] = {}
    for name, parameter in tables.parameters.items():
        if parameter.kind is Kind.TEXT or name in tables.idle:
            continue
        if parameter.value == REST:
            found.append(Elasticity(parameter, None, None, IS_REST))
        elif parameter.value == 0:
            found.append(Elasticity(parameter, 0.0, 0.0, AT_ZERO))
        elif reached := tuple(evaluation.parts_reading([name])):
            groups.setdefault((parameter.table or name, reached), []).append(parameter)
        else:
            found.append(Elasticity(parameter, 0.0, 0.0, NO_EFFECT))
    vary = Variation(tables)
    for parameters in groups.values():
        found += _of_one_sheet(evaluation, vary, parameters)
    return found


def _of_one_sheet(
    evaluation: Evaluation, vary: Variation, parameters: list[Parameter]
) -> Iterator[Elasticity]:
    variants = evaluation.varied([parameter.name for parameter in parameters])
    filled = {}
    for parameter in parameters:
        number = evaluation.tables.number(parameter.name)
        for step in (-STEP, STEP):
            # A step that the model refuses, such as past a probability of 1, is not taken.
            with suppress(InputError):
                varied = vary({parameter.name: number * (1 + step)})
                filled[parameter.name, step] = variants.fill(varied)
    changes = (variants.sums(list(filled.values())) - evaluation.sums).sum(axis=(1, 2, 3))
    slopes = {}
    for (name, step), change in zip(filled, changes.tolist(), strict=True):
        slope = change / step / float(evaluation.sums.sum())
        slopes[name, step] = slope if abs(slope) > NOISE else 0.0
    for parameter in parameters:
        down, up = (slopes.get((parameter.name, step)) for step in (-STEP, STEP))
        yield Elasticity(parameter, down, up, _remark(down, up))


def _remark(down: float | None, up: float | None) -> str:
    if down is None and up is None:
        return FIXED
    if not down and not up:
        return NO_EFFECT
    if down is None or up is None:
        return ONLY_UP if down is None else ONLY_DOWN
    return KINK if abs(up - down) > _KINK * max(abs(up), abs(down)) + 2 * NOISE else ""


def input_swings(evaluation: Evaluation) -> Iterator[Swing]:
    """Each input in each of its states in turn, everywhere, with all else as it is."""
    for node in evaluation.tables.structure.inputs:
        states = node.variable.state_names
        results = {}
        for state, shares in zip(states, np.eye(len(states)), strict=True):
            parts = [with_input(part, node.name, shares) for part in evaluation.parts]
            results[state] = float(evaluation.sums_for(parts).sum())
        yield Swing(node.name, results)


def choice_swings(evaluation: Evaluation) -> Iterator[Swing]:
    """Each parameter that is a name, such as a tank type, at every value that its sheet has."""
    tables = evaluation.tables
    named = [p for p in tables.parameters.values() if p.kind is Kind.TEXT]
    for parameter in named:
        reached = evaluation.parts_reading([parameter.name])
        if not reached:
            continue
        parts = [evaluation.parts[index] for index in reached]
        others = np.delete(evaluation.sums, reached, axis=0).sum()
        results = {}
        choices = [str(p.value) for p in (parameter, *named) if p.table == parameter.table]
        if parameter.table == FIRE_SOURCE.name:
            choices.append(parameter.name.removeprefix(f"{FIRE_SOURCE.name}."))
        for choice in dict.fromkeys(choices):
            changed = tables.with_parameters({parameter.name: replace(parameter, value=choice)})
            with suppress(InputError):
                own = Evaluation(changed, parts, evaluation.results).sums.sum()
                results[choice] = float(others + own)
        yield Swing(parameter.name, results)
