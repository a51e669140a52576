"""Exclusive outcomes, release class × ignition, and the effect curve that each one takes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bn.catalog import RELEASE
from bn.errors import Faults, InputError, Place
from bn.rules.context import MODES
from bn.rules.substances import IGNITION
from bn.source import Source
from railrisk.risk_curves.effects import ALL, Curve
from railrisk.risk_curves.remarks import Remarks
from railrisk.screening.stored import StoredScreening, release_classes


@dataclass(frozen=True, eq=False)
class Outcome:
    """`probability` is that of the ignition. `column` indexes a track's substances and classes."""

    substance: str
    release: str
    ignition: str
    probability: float
    frequency_per_year: float
    column: tuple[int, int]
    curve: Curve


def mode_of(release_class: str) -> str:
    for mode in MODES:
        if release_class.startswith(mode):
            return mode
    raise InputError(f"the release class {release_class} must begin with {' or '.join(MODES)}")


def ignitions(source: Source, substance: str, release_class: str) -> dict[str, float]:
    """The ignitions that can happen, from the workbooks (BAV 2021, Table 5-14)."""
    tables = source.model().tables
    substances, modes, names = tables.tables[IGNITION.name].labels
    row = tables.arrays[IGNITION.name][
        substances.index(substance), modes.index(mode_of(release_class))
    ]
    return {name: share for name, share in zip(names, row.tolist(), strict=True) if share > 0}


def _fitting(curves: Sequence[Curve], release: str, ignition: str) -> list[Curve]:
    """Most specific first: the curve that covers the fewest outcomes."""
    mode = mode_of(release)
    order = [
        (release, ignition), (release, ALL), (mode, ignition),
        (ALL, ignition), (mode, ALL), (ALL, ALL),
    ]  # fmt: skip
    by_key = {(curve.release, curve.ignition): curve for curve in curves}
    return [by_key[key] for key in order if key in by_key]


def _crosses(best: Curve, other: Curve) -> bool:
    """Whether the losing curve is the narrower one in release or in ignition."""
    return (best.ignition == ALL != other.ignition) or (best.release == ALL != other.release)


def find_outcomes(
    screening: StoredScreening, curves: Sequence[Curve], place: Place, remarks: Remarks
) -> list[Outcome]:
    """Every outcome with a frequency above 0. `place` is the effects table."""
    totals = np.sum([track.events.sum(axis=0) for track in screening.tracks.values()], axis=0)
    faults, outcomes = Faults(), []
    missing: dict[tuple[str, str], list[str]] = {}
    crossing: dict[tuple[Curve, Curve], None] = {}
    for row, column in np.argwhere(totals > 0).tolist():
        substance, release = screening.substances[row], screening.classes[column]
        own = [curve for curve in curves if curve.substance == substance]
        total = float(totals[row, column])
        if release == RELEASE:
            with faults.catch(place):
                curve = _only_curve(screening.source, substance, own)
                outcomes.append(Outcome(substance, ALL, ALL, 1, total, (row, column), curve))
            continue
        for ignition, share in ignitions(screening.source, substance, release).items():
            if not (found := _fitting(own, release, ignition)):
                missing.setdefault((substance, ignition), []).append(release)
                continue
            crossing |= {(found[0], c): None for c in found[1:] if _crosses(found[0], c)}
            outcomes.append(
                Outcome(substance, release, ignition, share, total * share, (row, column), found[0])
            )
    for (substance, ignition), releases in missing.items():
        faults.add(
            f"no curve for {substance} with ignition {ignition} and release {', '.join(releases)}."
            " If that harms nobody, say so in a row with distance_m 0 and lethality 0",
            place,
        )
    faults.raise_any()
    remarks.cautions.extend(_crossing_lines(list(crossing), place))
    return outcomes


def _crossing_lines(pairs: Sequence[tuple[Curve, Curve]], place: Place) -> Iterator[str]:
    for best, other in pairs:
        yield (
            f"{place}: the curves in row {best.first_row} ({best.label}) and row "
            f"{other.first_row} ({other.label}) overlap. The first covers fewer outcomes, so it "
            "is taken where both fit."
        )


def _only_curve(source: Source, substance: str, curves: Sequence[Curve]) -> Curve:
    """For a screening without release classes, which must then make no difference."""
    taken = {
        next(iter(_fitting(curves, release, ignition)), None)
        for release in release_classes(source)
        for ignition in ignitions(source, substance, release)
    }
    if len(taken) > 1:
        raise InputError(
            f"the screening has {RELEASE} but no release classes, so {substance} needs one curve "
            "with release and ignition blank, and no other. Or keep the class columns"
        )
    if (curve := taken.pop()) is None:
        raise InputError(f"no curve for {substance}")
    return curve
