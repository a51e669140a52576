"""The verdict for each criterion and track, as numbers and as a sentence."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from railrisk.risk_curves.criteria import INDIVIDUAL, KILOMETRE_M, Criterion
from railrisk.risk_curves.individual import IndividualRisk
from railrisk.risk_curves.societal import Judged, SocietalRisk
from railrisk.risk_curves.transects import Transects

EXCEEDED, UNDECIDED, MET = VERDICTS = ("exceeded", "undecided", "met")
_ON_THE_LINE = 1 + 1e-9


@dataclass(frozen=True)
class Verdict:
    """A number that the kind of criterion does not have is NaN."""

    criterion: str
    kind: str
    track: str
    verdict: str
    ratio: float = math.nan
    from_m: float = math.nan
    to_m: float = math.nan
    n: float = math.nan
    frequency_per_year: float = math.nan
    main_substance: str = ""
    distance_m: float = math.nan
    people_inside: float = math.nan
    finding: str = ""


def judge(
    criteria: Sequence[Criterion],
    individual: Sequence[IndividualRisk],
    societal: Sequence[SocietalRisk],
) -> list[Verdict]:
    """In the order of the criteria, and for each the worst track first."""
    verdicts = []
    for criterion in criteria:
        own = [_societal(r, j) for r in societal for j in r.judged if j.criterion is criterion]
        if criterion.kind == INDIVIDUAL:
            own = [verdict for scene in individual for verdict in _individual(scene, criterion)]
        verdicts += sorted(own, key=_rank)
    return verdicts


def _rank(verdict: Verdict) -> tuple[int, float]:
    size = verdict.frequency_per_year if math.isnan(verdict.ratio) else verdict.ratio
    return VERDICTS.index(verdict.verdict), -size


def count_text(number: float) -> str:
    return f"{number:.0f}" if number >= 999.5 else f"{number:.3g}"


def _ratio_text(ratio: float) -> str:
    """With the digits that it takes to tell it from 1."""
    return f"{ratio:.6g}" if count_text(ratio) == "1" else count_text(ratio)


def _societal(risk: SocietalRisk, judged: Judged) -> Verdict:
    criterion, worst, track = judged.criterion, judged.worst, risk.route.track
    names = criterion.name, criterion.kind, track.name
    if worst is None:
        return Verdict(*names, MET, 0, finding="No release kills any of the given people.")
    if not worst.ratio:
        most = np.format_float_positional(worst.steps[0][-1], 6, fractional=False, trim="-")
        finding = f"No event kills {criterion.from_n:g} or more; the most is {most}."
        return Verdict(*names, MET, 0, finding=finding)
    by_substance: dict[str, float] = {}
    for outcome, frequency in worst.drivers:
        by_substance[outcome.substance] = by_substance.get(outcome.substance, 0) + frequency
    main = max(by_substance, key=by_substance.__getitem__)
    verdict = EXCEEDED if worst.ratio > _ON_THE_LINE else MET
    finding = (
        f"{_ratio_text(worst.ratio)} times the line at N = {count_text(worst.n)}, from "
        f"{worst.from_m:.0f} to {worst.to_m:.0f} m; "
        f"{100 * by_substance[main] / worst.frequency:.0f} % {main}."
    )
    if criterion.per_length_m == KILOMETRE_M > track.length_m:
        whole = worst.ratio * KILOMETRE_M / track.length_m
        verdict = UNDECIDED if verdict == MET and whole > _ON_THE_LINE else verdict
        finding += (
            f" The track is only {track.length_m:.0f} m long; a kilometre like it would give "
            f"{count_text(whole)}."
        )
    numbers = worst.ratio, worst.from_m, worst.to_m, worst.n, worst.frequency
    return Verdict(*names, verdict, *numbers, main_substance=main, finding=finding)


def _individual(risk: IndividualRisk, criterion: Criterion) -> Iterator[Verdict]:
    level = criterion.frequency_per_year
    inside = risk.people_inside(level).tolist()
    for track, people in zip(risk.tracks, inside, strict=True):
        counted = people if risk.scene.people else math.nan
        yield _at_level(track, risk.levels.index(level), criterion, counted)


def _at_level(track: Transects, level: int, criterion: Criterion, people: float) -> Verdict:
    distances, highest = track.distances_m[..., level].max(axis=1), float(track.risk[..., 0].max())
    widest = float(distances.max())
    verdict, finding = (
        MET,
        f"No such contour; the highest risk found on the track is {highest:.2e}.",
    )
    if widest or people > 0:
        finding = (
            f"The contour lies up to {max(widest, 1):.0f} m from the track, at "
            f"{track.positions_m[distances.argmax()]:.0f} m. "
            if widest
            else "The contour lies between the places that were sampled. "
        )
        if math.isnan(people):
            verdict, finding = UNDECIDED, finding + "No population is given."
        elif people > 0:
            verdict, finding = EXCEEDED, finding + f"People inside it: {count_text(people)}."
        else:
            finding += "None of the given people are inside it."
    return Verdict(
        criterion.name,
        criterion.kind,
        track.route.track.name,
        verdict,
        frequency_per_year=highest,
        distance_m=widest,
        people_inside=people,
        finding=finding,
    )
