"""Calibration in the four steps of BAV 2021, §6.2: which factors meet which targets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bn.analysis.counts import Stage
from bn.analysis.equations import Equation, Term, independent, solve
from bn.analysis.evaluation import Evaluation
from bn.analysis.measures import COLLISION, DERAILMENT
from bn.analysis.mix import Part, passages
from bn.analysis.variation import Variation
from bn.catalog import RELEASE, Result
from bn.cpds import all_cpds, fire_source, is_link
from bn.errors import Faults, InputError, Place
from bn.rules.collision import COLLISION_RATE
from bn.rules.context import MODES
from bn.rules.derailment import DERAILMENT_FACTOR
from bn.rules.release import RELEASE_FACTOR
from bn.tables.parameters import Tables, value_of

# Targets that ask for the same factor twice must agree this well.
AGREEMENT = 1e-6
_VANISHING = 1e-7
_BY_MODE = f"Give {' and '.join(MODES)} a row each in place of release; a count may be 0"
_SAME_TRAINS = ("substance", "container", "train_km")
_STEPS = {DERAILMENT: 1, COLLISION: 2, RELEASE: 3}
_ACCIDENT_FACTORS = {DERAILMENT: DERAILMENT_FACTOR.name, COLLISION: COLLISION_RATE.name}


@dataclass(frozen=True, eq=False)
class Target:
    """The mean rate that a result must have over the trains of `parts`."""

    result: Result
    substance: str
    container: str
    rate: float
    events: float | None
    train_km: float | None
    parts: Sequence[Part]
    place: Place

    @property
    def step(self) -> int:
        return _STEPS.get(self.result.name, 4)

    @property
    def name(self) -> str:
        return ", ".join(filter(None, (self.result.name, self.substance, self.container)))

    def __str__(self) -> str:
        return f"'{self.name}' = {self.rate:.6g} (row {self.place.row})"

    def computed(self, tables: Tables) -> float:
        total = Evaluation(tables, self.parts, [self.result]).sums.sum()
        return float(total) / passages(self.parts, tables)


def fit(tables: Tables, targets: Sequence[Target]) -> tuple[Tables, list[Stage]]:
    """The tables with the factors that meet the targets. Raises one error for all that cannot."""
    faults = Faults()
    stages = []
    for group in _groups(tables, targets):
        with faults.catch():
            tables, stage = _fit_together(tables, group)
            stages.append(stage)
    faults.raise_any()
    return tables, stages


def _burning(tables: Tables, substance: str) -> str:
    linked = any(is_link(tables, node) for node in tables.structure.nodes)
    return fire_source(tables, substance) if linked else substance


def _groups(tables: Tables, targets: Sequence[Target]) -> Iterator[list[Target]]:
    """Steps 3 and 4 set the same factors, and a fire source's factors reach other substances."""
    ordered = sorted(targets, key=lambda t: (t.step, t.result.name, t.substance, t.container))
    for step in (1, 2):
        if group := [target for target in ordered if target.step == step]:
            yield group
    later = [target for target in ordered if target.step > 2]
    joined = {target.substance: {target.substance} for target in later}
    for substance in joined:
        both = joined[substance] | joined.get(_burning(tables, substance), set())
        joined.update(dict.fromkeys(both, both))
    for substances in sorted({tuple(sorted(both)) for both in joined.values()}):
        yield [target for target in later if target.substance in substances]


def _release_factors(tables: Tables, substance: str, container: str = "") -> list[list[str]]:
    """The names of a substance's factors, by mode."""
    containers = [container] if container else tables.structure.variable("container").state_names
    return [[f"{RELEASE_FACTOR.name}.{substance}.{c}.{m}" for c in containers] for m in MODES]


def _in_use(tables: Tables, name: str) -> bool:
    return name in tables.parameters and name not in tables.idle


def _equation(tables: Tables, target: Target) -> tuple[Equation, list[tuple[str, ...]]]:
    """A target's equation, and the sets of factors that could serve it, the best first."""
    if target.step <= 2:
        by_mode = [[_ACCIDENT_FACTORS[target.result.name]]]
        factors = by_mode[0]
    else:
        by_mode = _release_factors(tables, target.substance, target.container)
        burning = _release_factors(tables, _burning(tables, target.substance), target.container)
        factors = list(dict.fromkeys(name for names in by_mode + burning for name in names))
    if not _in_use(tables, by_mode[0][0]):
        raise InputError(
            f"{target} cannot be met: a full table replaces the rule that reads {by_mode[0][0]}",
            target.place,
        )
    terms, direct = _terms(tables, target, factors)
    modes = [tuple(names) for names in by_mode if direct.intersection(names)]
    # A result that a substance has only through its own fire moves with all of its factors.
    moving = {name for term in terms for name in term.parameters}
    modes = modes or [tuple(names) for names in by_mode if moving.intersection(names)]
    if not modes:
        raise InputError(
            f"{target} cannot be met: the model's rate does not change with "
            f"{by_mode[0][0] if target.step <= 2 else 'the release factors'}, and is "
            f"{sum(term.rate for term in terms):.4g}. A factor of 0, or a scenario that the "
            "substance does not have, cannot be scaled",
            target.place,
        )
    choices = [sum(modes, ()), *map(tuple, by_mode)]
    return Equation(target.rate, target.events, terms), choices


def _terms(tables: Tables, target: Target, factors: list[str]) -> tuple[tuple[Term, ...], set[str]]:
    """The rate, split by switching factors off, and the factors that reach its primary part.

    The split between derailments and collisions leaves out that both can meet, a share of 1e-9.
    The sum is exact.
    """
    k, collisions = _ACCIDENT_FACTORS.values()
    split = target.step > 2 and _in_use(tables, k) and _in_use(tables, collisions)
    off = dict.fromkeys(factors, 0.0)
    probes = [off, *({**off, name: tables.number(name)} for name in factors)]
    if split:
        probes += [{**probe, collisions: 0.0} for probe in probes]
    variants = Evaluation(tables, target.parts, [target.result]).varied(probes[-1])
    vary = Variation(tables)
    sums = variants.sums([variants.fill(vary(probe)) for probe in probes])
    rates = sums.sum(axis=(1, 3)).reshape(-1, len(factors) + 1, 2) / passages(target.parts, tables)
    added = rates[:, 1:] - rates[:, :1]
    terms = [Term(float(rates[0, 0].sum()), ())]
    for index, name in enumerate(factors):
        whole, derailed = added[[0, -1], index].sum(axis=-1).tolist()
        if split:
            derailed = min(derailed, whole)
            terms += [Term(derailed, (name, k)), Term(whole - derailed, (name, collisions))]
        else:
            terms.append(Term(whole, (name,)))
    direct = {name for name, rate in zip(factors, added[0, :, 0], strict=True) if rate > 0}
    return tuple(term for term in terms if term.rate > 0), direct


Posed = dict[Target, tuple[Equation, list[tuple[str, ...]]]]


def _solution(posed: Posed) -> tuple[list[Equation], dict[str, float]] | None:
    """Each target takes the first set of factors that is still free. The others must agree."""
    chosen: list[Equation] = []
    for equation, choices in posed.values():
        tried = (replace(equation, scaled=scaled) for scaled in choices)
        if free := next((e for e in tried if independent([*chosen, e])), None):
            chosen.append(free)
    if not chosen:
        return None
    found, met = solve(chosen, np.array([[equation.goal for equation in chosen]]), {})
    multipliers = {name: float(values[0]) for name, values in found.items()}
    agreed = all(abs(e.rate(multipliers) / e.goal - 1) <= AGREEMENT for e, _ in posed.values())
    return (chosen, multipliers) if met[0] and agreed else None


def _conflict(posed: Posed) -> InputError:
    """Names as few targets as still conflict."""
    for target in list(posed):
        fewer = {other: entry for other, entry in posed.items() if other is not target}
        if fewer and _solution(fewer) is None:
            posed = fewer
    *others, last = posed
    if not others:
        equation, choices = posed[last]
        least = equation.rate(dict.fromkeys(choices[0], 0))
        return InputError(
            f"{last} cannot be met: with its own factors at 0 the rate is still {least:.6g}, from "
            "fires that the other mode or another substance feeds",
            last.place,
        )
    _, multipliers = _solution({target: posed[target] for target in others}) or ([], {})
    advice = "Correct one of them, or leave one out"
    if any(t.result.name == RELEASE for t in posed) and all(t.events is not None for t in posed):
        advice = f"Each count gains half an event, so counts that add up may not fit. {_BY_MODE}"
    return InputError(
        f"{last} conflicts with {' and '.join(map(str, others))}: no factors above 0 meet them "
        f"together. Without it, the model gives {posed[last][0].rate(multipliers):.6g} for it. "
        f"{advice}",
        last.place,
    )


def _fit_together(tables: Tables, targets: Sequence[Target]) -> tuple[Tables, Stage]:
    faults = Faults()
    posed: Posed = {}
    for target in targets:
        with faults.catch():
            posed[target] = _equation(tables, target)
    faults.raise_any()
    solution = _solution(posed)
    if solution is None:
        raise _conflict(posed)
    equations, multipliers = solution
    _refuse_vanishing(multipliers, targets)
    try:
        fitted = _scaled(tables, multipliers, targets)
    except InputError as error:
        raise InputError(
            f"{' and '.join(map(str, targets))} would push a probability past 1: "
            f"{error.faults[0].problem}",
            targets[0].place,
        ) from None
    names = {n for e in equations for term in e.terms for n in term.parameters}.union(multipliers)
    values = {name: fitted.number(name) for name in sorted(names)}
    owners = [next(t for t in targets if posed[t][0].terms is e.terms) for e in equations]
    moved = tuple(
        replace(equation.moved(multipliers), within=_enclosing(owner, owners))
        for equation, owner in zip(equations, owners, strict=True)
    )
    return fitted, Stage(targets[0].step, values, moved)


def _refuse_vanishing(multipliers: dict[str, float], targets: Sequence[Target]) -> None:
    """Targets that leave nothing for one mode would remove its scenarios, such as the BLEVE."""
    for substance in dict.fromkeys(target.substance for target in targets):
        own = {name: m for name, m in multipliers.items() if f".{substance}." in name}
        if own and own[least := min(own, key=own.__getitem__)] < _VANISHING * max(own.values()):
            named = [target for target in targets if target.substance == substance]
            raise InputError(
                f"{' and '.join(map(str, named))} conflict: they leave no releases for {least}. "
                f"{_BY_MODE}",
                named[-1].place,
            )


def _enclosing(part: Target, targets: Sequence[Target]) -> int | None:
    """The position of the count of all releases in the same train-km, if there is one."""
    for position, whole in enumerate(targets):
        alike = all(getattr(whole, key) == getattr(part, key) for key in _SAME_TRAINS)
        if alike and whole.result.name == RELEASE and (whole.events or 0) > (part.events or 0):
            return position
    return None


def _scaled(tables: Tables, multipliers: dict[str, float], targets: Sequence[Target]) -> Tables:
    changed = {}
    for name, multiplier in multipliers.items():
        parameter, number = tables.parameters[name], tables.number(name) * multiplier
        Variation(tables)({name: number})
        changed[name] = replace(parameter, value=value_of(number, parameter.kind))
    fitted = tables.with_parameters(changed)
    faults = Faults()
    for substance in sorted({part.substance for target in targets for part in target.parts}):
        all_cpds(fitted, substance, faults)
    faults.raise_any()
    return fitted
