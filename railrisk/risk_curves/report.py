"""The risk report: the values for its template."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from railrisk.provenance import model_section
from railrisk.report.page import render
from railrisk.risk_curves import charts, summary
from railrisk.risk_curves.criteria import SOCIETAL, power_text
from railrisk.risk_curves.fatalities import PIECE_M
from railrisk.risk_curves.tables import FREQUENCY

if TYPE_CHECKING:
    from railrisk.risk_curves.assessment import Assessment

TRACKS_DRAWN = 6
TRACKS_LISTED = 10
DRIVERS_LISTED = 6
CURVES_LISTED = 60


def report_html(assessment: Assessment) -> str:
    study = assessment.study
    transects = {t.route.track.name: t for scene in assessment.individual for t in scene.tracks}
    societal = {risk.route.track.name: risk for risk in assessment.societal}
    # Each criterion's worst track first, then each one's second worst, and so on.
    verdicts = assessment.verdicts
    by_rank = verdicts.assign(rank=verdicts.groupby("criterion").cumcount())
    ranked = list(dict.fromkeys([*by_rank.sort_values("rank", kind="stable")["track"], *transects]))
    drawn = ranked[:TRACKS_DRAWN]
    widest = summary.widest_contours(assessment).groupby("track")
    return render(
        "risk.html",
        fingerprint=assessment.model,
        made_up=study.remarks.made_up_label,
        cautions=study.remarks.cautions,
        assumptions=summary.assumptions(study),
        criteria=list(_criteria(assessment)),
        tracks=len(transects),
        has_people=study.population is not None,
        deaths_per_year=sum(risk.deaths_per_year for risk in assessment.societal),
        fn_diagram=charts.fn_diagram(study, [societal[n] for n in drawn if n in societal]),
        levels=[power_text(level) for level in assessment.levels],
        contours=[
            (name, transects[name].risk[..., 0].max(), widest.get_group(name).to_dict("records"))
            for name in ranked[:TRACKS_LISTED]
        ],
        contour_map=charts.contour_map(assessment) if study.geometry else None,
        profiles=[(n, charts.profile(assessment, transects[n], societal.get(n))) for n in drawn],
        curves=_curves(assessment)[:CURVES_LISTED],
        curve_count=len({outcome.curve for outcome in study.outcomes}),
        release=sum(outcome.frequency_per_year for outcome in study.outcomes),
        files=study.remarks.files,
        piece_m=PIECE_M,
        model=model_section(study.screening.source, study.screening.substances),
    )


def _criteria(assessment: Assessment) -> Iterator[dict[str, Any]]:
    verdicts, drivers = assessment.verdicts, assessment.drivers
    explained = set()
    for criterion in assessment.study.criteria:
        rows = verdicts[verdicts["criterion"] == criterion.name].to_dict("records")
        worst = rows[0] if rows else {}
        own = drivers[drivers["criterion"] == criterion.name]
        own = own[own["track"] == worst.get("track")]
        # Parallel lines have their largest ratio at one place, with the same drivers.
        place = tuple(worst.get(key) for key in ("track", "from_m", "to_m", "n"))
        yield {
            "criterion": criterion,
            "societal": criterion.kind == SOCIETAL,
            "rows": rows[:TRACKS_LISTED],
            "drivers": [] if place in explained else own.head(DRIVERS_LISTED).to_dict("records"),
            "other_outcomes": own[FREQUENCY][DRIVERS_LISTED:].sum(),
            "substances": list(
                own.groupby("substance")["share"].sum().sort_values(ascending=False).items()
            ),
        }
        explained.add(place)


def _curves(assessment: Assessment) -> list[dict[str, Any]]:
    frequencies: dict[Any, float] = {}
    for outcome in assessment.study.outcomes:
        frequencies[outcome.curve] = frequencies.get(outcome.curve, 0) + outcome.frequency_per_year
    ordered = sorted(frequencies, key=lambda curve: curve.first_row)
    return [{"curve": curve, "frequency": frequencies[curve]} for curve in ordered]
