"""The reference diagram: frequency against MSI, with the verdicts' regions and the spills."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from railrisk.dutch.figures import Row, figures
from railrisk.report.charts import COLOURS, MARKERS, chart, log_axis, save_chart
from railrisk.spills import framework

MAX_NAMED = 20
_MAX_NAME_CHARACTERS = 40
# Points further out than this would squeeze the lines into a corner.
_MSI_RANGE, _FREQUENCY_RANGE = (1e-12, 1e12), (1e-20, 1e7)
_FILLS = {
    framework.NEGLIGIBLE: "#E2F2E4",
    framework.ACCEPTABLE: "#FFF6D6",
    framework.ELEVATED: "#F9D9CC",
    framework.BELOW_CUTOFF: "#E8EAEE",
    framework.FORESEEABLE: "#E6D5EA",
}


def _regions(axes: Axes) -> None:
    lines = figures("spills")["lines"]
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    cutoff, frequent = lines["cutoff_below"], lines["foreseeable_above"]
    heights = np.array([bottom, cutoff, frequent])
    upper = np.array([framework.tolerable_msi(frequency) for frequency in heights])
    lower = upper / lines["negligible_msi_divisor"]
    spans: dict[str, Any] = {
        framework.FORESEEABLE: ([frequent, top], left, right),
        framework.ELEVATED: (heights[1:], upper[1:], right),
        framework.BELOW_CUTOFF: (heights[:2], upper[:2], np.maximum(upper[:2], right)),
        framework.ACCEPTABLE: (heights, lower, upper),
        framework.NEGLIGIBLE: (heights, left, lower),
    }
    for name, span in spans.items():
        axes.fill_betweenx(*span, color=_FILLS[name], linewidth=0, label=name, zorder=0)
    look: dict[str, Any] = {"color": "#333333", "linewidth": 1}
    axes.plot([upper[2], upper[1], right], [frequent, cutoff, cutoff], **look)
    axes.plot(lower, heights, linestyle="--", **look)
    axes.axhline(frequent, **look)


def _draw(axes: Axes, rows: Sequence[Row]) -> None:
    def clipped(key: str, limits: tuple[float, float]) -> Any:
        return np.clip([row[key] for row in rows], *limits)

    msi, before = clipped("msi", _MSI_RANGE), clipped("msi_before_cleanup", _MSI_RANGE)
    frequency = clipped("frequency", _FREQUENCY_RANGE)
    left_over = np.array([row["msi"] > 0 for row in rows], bool)
    shown = np.append(before, msi[left_over])
    log_axis(axes.xaxis, shown.min(initial=2e-5), shown.max(initial=50))
    log_axis(axes.yaxis, frequency.min(initial=2e-10), frequency.max(initial=5e-2))
    _regions(axes)
    cleaned = before != msi
    if cleaned.any():
        hollow: dict[str, Any] = {"color": "#555555", "fillstyle": "none"}
        axes.plot(before[cleaned], frequency[cleaned], "o", label="before clean-up", **hollow)
        axes.hlines(frequency[cleaned], msi[cleaned], before[cleaned], "#555555", ":", linewidth=1)
    if len(rows) > MAX_NAMED:
        axes.plot(msi, frequency, "o", color=COLOURS[0], markersize=4, label="scenarios")
        return
    for index, row in enumerate(rows):
        name = row.get("scenario", "this spill")[:_MAX_NAME_CHARACTERS]
        axes.plot(
            msi[index],
            frequency[index],
            MARKERS[(index + index // len(COLOURS)) % len(MARKERS)],
            color=COLOURS[index % len(COLOURS)],
            # The space keeps matplotlib from hiding a name that starts with an underscore.
            label=f" {name}" + ("" if left_over[index] else " (all cleaned up)"),
        )


def write_diagram(rows: Sequence[Row], path: str | os.PathLike[str], title: str) -> None:
    drawn = [row for row in rows if row["frequency"] > 0 and row["msi_before_cleanup"] > 0]
    with chart(5.8) as figure:
        axes = figure.subplots()
        _draw(axes, drawn)
        label = "Environmental damage index (MSI)"
        if len(drawn) < len(rows):
            label += f". Not drawn: {len(rows) - len(drawn)} with no volume or no frequency"
        axes.set(xlabel=label, ylabel="Frequency per year")
        axes.set_title(textwrap.fill(title[:240], 70), loc="left", fontsize=10)
        figure.legend(loc="outside right center")
        save_chart(figure, path)
