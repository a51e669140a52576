"""A drawing of a network: inputs in blue, results in orange."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path as Curve

from bn.tables.structure import INPUT, RELEASE_CLASS, SCENARIO, STEP
from railrisk.exports.graph_layout import Point, layered
from railrisk.output.files import PathLike
from railrisk.report.charts import chart, save_chart

FILLS = {INPUT: "#D6E8F7", STEP: "#FFFFFF", RELEASE_CLASS: "#FFE2B8", SCENARIO: "#FFE2B8"}
# In points.
_FONT, _CHARACTER, _PADDING, _BOX, _ROW, _MARGIN = 9, 5.3, 16, 20, 54, 8
_LINE = "#555555"


def draw_network(
    path: PathLike, parents: Mapping[str, Sequence[str]], roles: Mapping[str, str]
) -> None:
    widths = {name: _CHARACTER * len(name) + _PADDING for name in parents}
    layout = layered(parents, widths)
    width, height = layout.width + 2 * _MARGIN, _ROW * (layout.rows - 1) + _BOX + 2 * _MARGIN
    with chart(height / 72, width / 72) as figure:
        figure.set_layout_engine("none")
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        top = -_BOX / 2 - _MARGIN
        axes.set(xlim=(-_MARGIN, width - _MARGIN), ylim=(top + height, top))
        box_widths = {point: widths[name] for name, point in layout.nodes.items()}
        for points in layout.arrows:
            arrow = FancyArrowPatch(
                path=_curve(points, box_widths), arrowstyle="-|>", mutation_scale=8, lw=0.8
            )
            arrow.set(color=_LINE)
            axes.add_patch(arrow)
        for name, (x, row) in layout.nodes.items():
            corner = (x - widths[name] / 2, row * _ROW - _BOX / 2)
            box = FancyBboxPatch(corner, widths[name], _BOX, "round,pad=0,rounding_size=5")
            box.set(facecolor=FILLS[roles[name]], edgecolor=_LINE, linewidth=0.8)
            axes.add_patch(box)
            axes.text(x, row * _ROW, name, ha="center", va="center_baseline", fontsize=_FONT)
        save_chart(figure, path)


def _curve(points: Sequence[Point], box_widths: Mapping[Point, float]) -> Curve:
    """From box to box, upright where it passes between the boxes of a row."""
    xs = [x for x, _ in points]
    for end, next_to in ((0, 1), (-1, -2)):
        reach = box_widths[points[end]] / 2 - 6
        xs[end] += max(-reach, min(reach, (points[next_to][0] - points[end][0]) / 5))
    vertices: list[tuple[float, float]] = []
    codes: list[np.uint8] = []
    for (x0, (_, row)), (x1, _) in itertools.pairwise(zip(xs, points, strict=True)):
        y0, y1 = row * _ROW + _BOX / 2, (row + 1) * _ROW - _BOX / 2
        middle = (y0 + y1) / 2
        lean = (x1 - x0) / 6
        vertices += [(x0, y0), (x0 + lean, middle), (x1 - lean, middle), (x1, y1)]
        codes += [Curve.LINETO if codes else Curve.MOVETO, *[Curve.CURVE4] * 3]
    return Curve(vertices, codes)
