"""The charts of the risk report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from railrisk.report.charts import COLOURS, chart, inline_svg, log_axis
from railrisk.risk_curves.criteria import LENGTHS_M, SOCIETAL, Criterion, length_text, power_text
from railrisk.risk_curves.societal import SocietalRisk, Worst
from railrisk.risk_curves.study import Study
from railrisk.risk_curves.transects import Transects

if TYPE_CHECKING:
    from railrisk.risk_curves.assessment import Assessment

_LEVEL_COLOURS = ("#D55E00", "#E69F00", "#9CCFEE", "#CFE6D8")
_LINE_STYLES = ("--", ":", "-.")
_DECADES_SHOWN = 9
_PEOPLE_DRAWN = 1500
_TRACKS_NAMED = 8
_NAME_CHARACTERS = 32
_CLOSE_UP_FROM_M = 4000


def _short(name: str) -> str:
    """A leading underscore would hide a name from the legend."""
    text = name if len(name) <= _NAME_CHARACTERS else name[: _NAME_CHARACTERS - 1] + "…"
    return f" {text}" if text.startswith("_") else text


def _finished(figure: Figure, study: Study, description: str) -> Markup:
    """A chart that is copied out of the page still says that it is made up."""
    if label := study.remarks.made_up_label:
        figure.suptitle(label, x=0.995, ha="right", fontsize=7.5, color=COLOURS[1])
    return inline_svg(figure, description)


def _criterion_label(criterion: Criterion) -> str:
    return criterion.label.replace(criterion.name, _short(criterion.name), 1)


def fn_diagram(study: Study, risks: Sequence[SocietalRisk]) -> Markup | None:
    """A panel for the kilometre and one for 100 m, with each track's worst stretch."""
    panels = {}
    for length_m in LENGTHS_M:
        lines = [c for c in study.criteria if c.kind == SOCIETAL and c.per_length_m == length_m]
        curves = [
            (index, risk.route.track.name, judged.worst)
            for index, risk in enumerate(risks)
            for judged in risk.judged
            if judged.criterion in lines[:1] and judged.worst
        ]
        if curves:
            panels[length_m] = lines, curves
    if not panels:
        return None
    with chart(4.7 + 0.17 * len(risks)) as figure:
        axes = figure.subplots(1, len(panels), squeeze=False)[0]
        for own, (length_m, (lines, curves)) in zip(axes, panels.items(), strict=True):
            own.set_title(f"Worst {length_text(length_m)}", loc="left", fontweight="bold")
            _fn_panel(own, lines, curves)
        return _finished(figure, study, "F-N curves of the worst stretches, and the criteria")


def _fn_panel(
    axes: Axes, criteria: Sequence[Criterion], curves: Sequence[tuple[int, str, Worst]]
) -> None:
    most = max(990, *(w.steps[0][-1] for _, _, w in curves), *(2 * c.from_n for c in criteria))
    log_axis(axes.xaxis, 1.1, most)
    heights = []
    for index, criterion in enumerate(criteria):
        n = np.array([criterion.from_n, axes.get_xlim()[1]])
        style = _LINE_STYLES[index % len(_LINE_STYLES)]
        axes.plot(n, criterion.line(n), style, color="#222222", label=_criterion_label(criterion))
        heights += criterion.line(n).tolist()
    for index, name, worst in curves:
        n, frequency = worst.steps
        heights += frequency[n >= 1].tolist()
        axes.plot(
            [min(1, n[0]), *n, n[-1]],
            [frequency[0], *frequency, 1e-300],
            drawstyle="steps-pre",
            color=COLOURS[index],
            scaley=False,
            label=f"{_short(name)}, {worst.from_m:.0f} to {worst.to_m:.0f} m",
        )
        if worst.ratio:
            axes.plot(worst.n, worst.frequency, "o", color=COLOURS[index], markersize=5)
    marked = [worst.frequency / 3 for _, _, worst in curves if worst.ratio]
    lowest = min([max(min(heights), max(heights) / 10**_DECADES_SHOWN), *marked])
    log_axis(axes.yaxis, lowest, max(heights))
    axes.set(xlabel="N, deaths", ylabel="F, events a year with N or more")
    axes.legend(loc="upper left", bbox_to_anchor=(-0.1, -0.14), fontsize=8)


def _level_colour(index: int) -> str:
    return _LEVEL_COLOURS[min(index, len(_LEVEL_COLOURS) - 1)]


def profile(assessment: Assessment, track: Transects, societal: SocietalRisk | None) -> Markup:
    """The contours beside the straightened track, and below them the ratios to the criteria."""
    between_m = (track.positions_m[:-1] + track.positions_m[1:]) / 2
    edges_km = np.insert(track.route.ends_m, 1, between_m) / 1000
    judged = [j for j in societal.judged if j.stretches[:, 2].any()] if societal else []
    with chart(4.6 if judged else 2.6) as figure:
        axes = figure.subplots(2 if judged else 1, sharex=True, squeeze=False)[:, 0]
        upper, lower = axes[0], axes[-1]
        for index, level in reversed(list(enumerate(assessment.levels))):
            left, right = track.distances_m[..., index].T
            if left.any() or right.any():
                look = {"fill": True, "color": _level_colour(index), "label": power_text(level)}
                upper.stairs(left, edges_km, baseline=-right, **look)
        upper.axhline(0, color="#222222", linewidth=0.8)
        widest = 1.1 * max(10, track.distances_m.max())
        upper.set(ylabel="Offset, m (left is up)", ylim=(-widest, widest), xlim=edges_km[[0, -1]])
        beside = {"loc": "upper left", "bbox_to_anchor": (1, 1), "fontsize": 8}
        if track.distances_m.any():
            upper.legend(title="Risk a year, at least", title_fontsize=8, **beside)
        else:
            upper.text(0.5, 0.7, "No contour is reached", transform=upper.transAxes, ha="center")
        for index, one in enumerate(judged):
            ends_km, ratio = one.stretches[:, :2] / 1000, one.stretches[:, 2]
            if one.criterion.per_length_m == LENGTHS_M[0] and len(ratio) > 1:
                x, y = ends_km.mean(axis=1), ratio
            else:
                x, y = ends_km.ravel(), ratio.repeat(2)
            label = _criterion_label(one.criterion).replace(" (", "\n(")
            colour = COLOURS[index % len(COLOURS)]
            lower.plot(x, np.where(y > 0, y, np.nan), color=colour, linewidth=1.2, label=label)
        if judged:
            peaks = [one.stretches[:, 2].max() for one in judged]
            log_axis(lower.yaxis, min(0.5, min(peaks) / 30), max(2, *peaks))
            lower.axhline(1, color="#222222", linestyle="--", linewidth=0.8)
            lower.set_ylabel("Largest F / line")
            lower.legend(**beside)
        lower.set_xlabel("Position, km")
        name = track.route.track.name
        return _finished(figure, assessment.study, f"Contours and ratios along {name}")


def contour_map(assessment: Assessment) -> Markup:
    """The whole network and, if that is large, the place of the highest risk."""
    tracks = assessment.individual[0].tracks
    bounds = shapely.total_bounds([*(t.route.shape for t in tracks), *assessment.areas.values()])
    centre, size = (bounds[:2] + bounds[2:]) / 2, bounds[2:] - bounds[:2]
    views = [("The tracks", centre, 0.55 * size.max())]
    if size.max() > _CLOSE_UP_FROM_M:
        highest = max(tracks, key=lambda track: track.risk[..., 0].max())
        place = highest.route.line.at(highest.positions_m[highest.risk[:, 0, 0].argmax()])
        widest_m = max(track.distances_m.max() for track in tracks)
        views.append(("Around the highest risk", place, max(800, 2 * widest_m)))
    with chart(4.9) as figure:
        panels = figure.subplots(1, len(views), squeeze=False)[0]
        for axes, (title, (x, y), half_m) in zip(panels, views, strict=True):
            _draw_map(axes, assessment, (x - half_m, y - half_m, x + half_m, y + half_m))
            axes.set_title(title, loc="left", fontweight="bold")
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
        return _finished(figure, assessment.study, "Map of the tracks and the risk contours")


def _draw_map(axes: Axes, assessment: Assessment, box: tuple[float, float, float, float]) -> None:
    scene, half_pixel_m = assessment.study.scenes[0], (box[2] - box[0]) / 2000
    for index, (level, area) in reversed(list(enumerate(assessment.areas.items()))):
        seen = shapely.get_parts(area.intersection(shapely.box(*box)).simplify(half_pixel_m))
        rings = [
            Path(shapely.get_coordinates(ring) / 1000, closed=True)
            for part in seen
            if part.area > 0
            for ring in shapely.get_rings(shapely.geometry.polygon.orient(part))
        ]
        if rings:
            look = {"color": _level_colour(index), "label": f"≥ {power_text(level)} a year"}
            axes.add_patch(PathPatch(Path.make_compound_path(*rings), linewidth=0.3, **look))
    for index, route in enumerate(scene.routes):
        x, y = shapely.get_coordinates(route.shape).T / 1000
        axes.plot(x, y, color="#222222", linewidth=0.6, label=None if index else "track")
        if len(scene.routes) <= _TRACKS_NAMED:
            axes.annotate(_short(route.track.name), (x[-1], y[-1]), ha="right", fontsize=7)
    if scene.people:
        points, size = scene.people.points, scene.people.counts.sum(axis=-1).max(axis=-1)
        within = np.flatnonzero(np.all((points >= box[:2]) & (points <= box[2:]), axis=1))
        drawn = within[np.argsort(-size[within], kind="stable")[:_PEOPLE_DRAWN]]
        label = "people" if len(drawn) == len(within) else f"the {_PEOPLE_DRAWN} largest groups"
        largest = min(30, _PEOPLE_DRAWN / max(len(drawn), 1))  # so that a town hides no contour
        area = 1 + largest * size[drawn] / max(size.max(), 1)
        x, y = points[drawn].T / 1000
        axes.scatter(x, y, area, COLOURS[8], alpha=0.6, linewidths=0, label=label)
    axes.set(xlim=(box[0] / 1000, box[2] / 1000), ylim=(box[1] / 1000, box[3] / 1000))
    axes.set(xlabel="x, km", ylabel="y, km", aspect="equal")
    axes.locator_params(nbins=5)
