"""What the terminal, the files and the report all say about an assessment."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, astuple, fields
from typing import TYPE_CHECKING, Any

import pandas as pd

from railrisk.output.json_rows import records_of
from railrisk.risk_curves.layout import open_ends
from railrisk.risk_curves.study import Study
from railrisk.risk_curves.verdicts import Verdict
from railrisk.risk_curves.wind import UNIFORM

if TYPE_CHECKING:
    from railrisk.risk_curves.assessment import Assessment

FORMAT_VERSION = 1
UNIT = "per year"


def caveats(study: Study) -> list[str]:
    """What must stand beside every result."""
    lines = [study.remarks.made_up_label, *(criterion.caveat for criterion in study.criteria)]
    return [line for line in lines if line]


def assumptions(study: Study) -> list[str]:
    screening, lines = study.screening, list(study.remarks.assumptions)
    if not screening.names_model:
        lines.append(
            "The screening names no model. The ignition probabilities are those of model "
            f"{screening.source.fingerprint}."
        )
    if len(study.scenes) > 1:
        lines.append(
            "With no geometry, each track is straight and stands alone: it adds nothing to the "
            "risk beside another, and reaches only the people listed for it."
        )
    if any(curve.drifts for curve in study.curves):
        even = study.wind is UNIFORM
        lines.append(
            f"A cloud drifts {'evenly in all directions' if even else 'by the wind rose'}."
        )
    elif study.wind is not UNIFORM:
        lines.append("No curve has a sector width, so the wind rose has no effect.")
    if study.population is None:
        return [*lines, "No population is given, so societal risk is not computed."]
    lines += open_ends(study)
    sharing: dict[float, list[str]] = {}
    for substance, share in study.day_shares.items():
        sharing.setdefault(share, []).append(substance)
    shares = "; ".join(f"{100 * s:.3g} % ({', '.join(names)})" for s, names in sharing.items())
    lines.append(f"Share of the traffic that runs by day: {shares}.")
    alike = dict.fromkeys(c.substance for c in study.curves if c.indoor is c.outdoor)
    if alike and study.population.counts[..., 1].any():
        lines.append(
            f"Curves with no indoor lethality give no shelter indoors: {', '.join(alike)}."
        )
    return lines


def notes(assessment: Assessment) -> list[str]:
    study = assessment.study
    return [*caveats(study), *study.remarks.cautions, *assumptions(study)]


def verdict_frame(verdicts: Sequence[Verdict]) -> pd.DataFrame:
    return pd.DataFrame(map(astuple, verdicts), columns=[field.name for field in fields(Verdict)])


def widest_contours(assessment: Assessment) -> pd.DataFrame:
    """A row for each track and level: the largest distance, and where it is."""
    rows = []
    for track in (track for scene in assessment.individual for track in scene.tracks):
        for level, distances in zip(
            assessment.levels, track.distances_m.max(axis=1).T, strict=True
        ):
            where = track.positions_m[distances.argmax()] if distances.any() else None
            rows.append((track.route.track.name, level, distances.max(), where))
    return pd.DataFrame(rows, columns=["track", "risk", "distance_m", "position_m"])


def as_dict(assessment: Assessment) -> dict[str, Any]:
    study = assessment.study
    drivers = assessment.drivers.groupby(["criterion", "track"]).head(5)
    return {
        "format_version": FORMAT_VERSION,
        "unit": UNIT,
        "model": assessment.model,
        "made_up": study.remarks.made_up,
        "notes": assessment.notes,
        "criteria": records_of(pd.DataFrame(map(asdict, study.criteria))),
        "verdicts": records_of(assessment.verdicts),
        "main_drivers": records_of(drivers),
        "widest_contours": records_of(widest_contours(assessment)),
        "expected_deaths_per_year": {
            risk.route.track.name: risk.deaths_per_year for risk in assessment.societal
        },
        "inputs": study.remarks.files,
    }
