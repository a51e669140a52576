"""The results as tables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from bn.probability import Array
from railrisk.risk_curves.individual import IndividualRisk
from railrisk.risk_curves.outcomes import Outcome
from railrisk.risk_curves.societal import SocietalRisk
from railrisk.risk_curves.transects import SIDES, Transects

FREQUENCY = "frequency_per_year"
_STRETCH = ("from_m", "to_m")


def _stacked(
    labels: Sequence[str], numbers: Sequence[str], parts: Iterable[tuple[Sequence[str], Array]]
) -> pd.DataFrame:
    """Each part is its labels, which all its rows share, and its rows of numbers."""
    listed = list(parts)
    rows = np.concatenate([np.zeros((0, len(numbers))), *(rows for _, rows in listed)])
    frame = pd.DataFrame(rows, columns=list(numbers))
    owner = np.repeat(np.arange(len(listed)), [len(rows) for _, rows in listed])
    for index, label in enumerate(labels):
        names = pd.Series([own[index] for own, _ in listed], dtype=str)
        frame.insert(index, label, names.take(owner).reset_index(drop=True))
    return frame


def _columns(*arrays: Array | float) -> Array:
    return np.stack(np.broadcast_arrays(*arrays), axis=-1).reshape(-1, len(arrays))


def individual_risk(scenes: Sequence[IndividualRisk], *, mapped: bool) -> pd.DataFrame:
    def rows(track: Transects) -> Array:
        offsets = np.concatenate([-track.offsets_m[:0:-1], track.offsets_m])
        risk = np.hstack([track.risk[:, 1, :0:-1], track.risk[:, 0]])
        positions = track.positions_m[:, None]
        xy = np.moveaxis(track.route.line.at(positions, offsets).round(2), -1, 0) if mapped else ()
        return _columns(positions, offsets, risk, *xy)

    numbers = ["position_m", "offset_m", "risk", *(["x", "y"] if mapped else [])]
    tracks = (track.every_100_m for scene in scenes for track in scene.tracks)
    return _stacked(["track"], numbers, (([t.route.track.name], rows(t)) for t in tracks))


def contour_distances(scenes: Sequence[IndividualRisk]) -> pd.DataFrame:
    parts = (
        (
            [t.route.track.name],
            _columns(t.positions_m[:, None], np.array(s.levels), *t.distances_m.swapaxes(0, 1)),
        )
        for s in scenes
        for t in (track.every_100_m for track in s.tracks)
    )
    return _stacked(["track"], ["position_m", "risk", *(f"{side}_m" for side in SIDES)], parts)


def fn_curves(risks: Sequence[SocietalRisk]) -> pd.DataFrame:
    parts = (([risk.route.track.name], risk.steps) for risk in risks)
    return _stacked(["track"], [*_STRETCH, "n", FREQUENCY], parts)


def fn_worst(risks: Sequence[SocietalRisk]) -> pd.DataFrame:
    parts = (
        ([judged.criterion.name, risk.route.track.name], _columns(w.from_m, w.to_m, *w.steps))
        for risk in risks
        for judged in risk.judged
        if (w := judged.worst)
    )
    return _stacked(["criterion", "track"], [*_STRETCH, "n", FREQUENCY], parts)


def ratios(risks: Sequence[SocietalRisk]) -> pd.DataFrame:
    parts = (
        ([judged.criterion.name, risk.route.track.name], judged.stretches)
        for risk in risks
        for judged in risk.judged
    )
    frame = _stacked(["criterion", "track"], [*_STRETCH, "ratio", "n", FREQUENCY], parts)
    frame.loc[frame["ratio"] == 0, ["n", FREQUENCY]] = np.nan
    return frame


def drivers(risks: Sequence[SocietalRisk]) -> pd.DataFrame:
    parts = (
        (
            [judged.criterion.name, risk.route.track.name, o.substance, o.release, o.ignition],
            _columns(frequency, frequency / worst.frequency),
        )
        for risk in risks
        for judged in risk.judged
        if (worst := judged.worst)
        for o, frequency in worst.drivers
    )
    labels = ["criterion", "track", "substance", "release", "ignition"]
    return _stacked(labels, [FREQUENCY, "share"], parts)


def outcomes(found: Sequence[Outcome]) -> pd.DataFrame:
    rows = [
        (
            *(o.substance, o.release, o.ignition, o.probability, o.frequency_per_year),
            *(o.curve.first_row, o.curve.reach_m),
        )
        for o in found
    ]
    columns = ["substance", "release", "ignition", "ignition_probability", FREQUENCY]
    return pd.DataFrame(rows, columns=[*columns, "effects_row", "reach_m"])
