"""The charts of the analyses."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from bn.catalog import NONE, UNIT
from bn.tables.structure import NETWORKS
from railrisk.analysis.marks import marked
from railrisk.output.files import PathLike
from railrisk.report.charts import COLOURS, chart, dot_plot, log_axis, save_chart

_COLOUR_OF = {"assumed": COLOURS[1], "fitted": COLOURS[2]}
_ROW_IN = 0.22
_LABEL_CHARACTERS = 110


@contextmanager
def _drawn(path: PathLike, rows: float, title: str) -> Iterator[Figure]:
    with chart(1.5 + _ROW_IN * rows) as figure:
        figure.suptitle(textwrap.fill(title, _LABEL_CHARACTERS), fontsize=10)
        yield figure
        save_chart(figure, path)


def _label_rows(axes: Axes, labels: Sequence[str]) -> None:
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(max(len(labels), 1) - 0.4, -0.6)


def calibration_chart(path: PathLike, targets: pd.DataFrame, title: str) -> None:
    names = targets[["target", "substance", "container"]].fillna("").to_numpy()
    with _drawn(path, 1.4 * len(targets), title) as figure:
        axes, rows = figure.subplots(), range(len(targets))
        axes.plot(targets["before"], rows, "o", color=COLOURS[9], label="before")
        axes.plot(targets["rate"], rows, "s", color=COLOURS[1], ms=9, mfc="none", label="target")
        if targets["p5"].notna().any():
            label = "its 5 to 95 %, from a count"
            axes.hlines(rows, targets["p5"], targets["p95"], COLOURS[1], lw=1, label=label)
        axes.plot(targets["after"], rows, "o", color=COLOURS[0], ms=4, label="after")
        _label_rows(axes, [", ".join(filter(None, name)) for name in names])
        rates = targets[["before", "rate", "p5", "p95"]].to_numpy(float)
        log_axis(axes.xaxis, rates[rates > 0].min(), np.nanmax(rates))
        axes.set_xlabel(f"Rate {UNIT}")
        figure.legend(loc="outside lower center", ncols=4)


def _colours(statuses: Any) -> list[str]:
    return [_COLOUR_OF.get(status, COLOURS[0]) for status in statuses]


def tornado_chart(
    path: PathLike,
    largest: pd.DataFrame,
    further: pd.DataFrame,
    swings: pd.DataFrame,
    value: float,
    title: str,
) -> None:
    """`further` are assumed and fitted parameters that rank below the `largest`."""
    parameters = pd.concat([largest, further])
    heights = [len(parameters) + 2, len(swings) + 2]
    with _drawn(path, sum(heights) + 1, title) as figure:
        upper, lower = figure.subplots(2, height_ratios=heights)
        statuses = parameters["status"]
        bars = upper.barh(
            range(len(parameters)), parameters["elasticity"], color=_colours(statuses)
        )
        upper.bar_label(bars, fmt="%+.3g", padding=3, fontsize=8)
        _label_rows(upper, list(map(marked, parameters["parameter"], statuses)))
        upper.axvline(0, color="black", lw=0.8)
        if len(further):
            upper.axhline(len(largest) - 0.5, color=COLOURS[9], lw=0.8, ls=":")
        upper.use_sticky_edges = False
        upper.margins(x=0.14)
        upper.set_xlabel("Elasticity: % of the result for 1 % of the parameter")
        _draw_swings(lower, swings, value)
        lower.set_xlabel("Swing: the result at each input's lowest and highest state")
        kinds = {"published, or an input": COLOURS[0]} | {
            marked(status, status): colour for status, colour in _COLOUR_OF.items()
        }
        handles = [Patch(color=colour, label=label) for label, colour in kinds.items()]
        figure.legend(handles=handles, loc="outside lower center", ncols=3)


def _draw_swings(axes: Axes, swings: pd.DataFrame, value: float) -> None:
    lows, highs = swings["low"] / value, swings["high"] / value
    axes.barh(range(len(swings)), highs - lows, left=lows, color=_colours(swings["status"]))
    style: dict[str, Any] = {"textcoords": "offset points", "va": "center", "fontsize": 8}
    for row, swing in enumerate(swings.to_dict("records")):
        axes.annotate(swing["low_state"], (swing["low"] / value, row), (-3, 0), ha="right", **style)
        axes.annotate(swing["high_state"], (swing["high"] / value, row), (3, 0), **style)
    axes.axvline(1, color="black", lw=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.2)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g} ×" if x >= 0 else ""))
    _label_rows(axes, list(map(marked, swings["name"], swings["status"])))


def interval_chart(path: PathLike, results: pd.DataFrame, unit: str, title: str) -> None:
    results = results[results["mean"] > 0]
    with _drawn(path, len(results), title) as figure:
        axes, rows = figure.subplots(), range(len(results))
        axes.hlines(rows, results["p5"], results["p95"], COLOURS[5], lw=6, label="5 to 95 %")
        axes.plot(results["p50"], rows, "|", color="black", ms=9, label="50 %")
        axes.plot(results["mean"], rows, "o", color=COLOURS[0], ms=4, label="mean")
        axes.plot(results["nominal"], rows, "x", color=COLOURS[1], ms=5, label="nominal")
        _label_rows(axes, list(results["result"]))
        if len(results):
            values = results.drop(columns="result").to_numpy(float)
            log_axis(axes.xaxis, values[values > 0].min(), values.max())
        axes.set_xlabel(unit.capitalize())
        figure.legend(loc="outside lower center", ncols=4)


def comparison_chart(
    path: PathLike, results: pd.DataFrame, labels: Sequence[str], unit: str, title: str
) -> None:
    results = results[(results["a"] > 0) | (results["b"] > 0)]
    with _drawn(path, len(results) + 2, title) as figure:
        rates, ratios = figure.subplots(1, 2, sharey=True, width_ratios=[2, 1])
        names = [textwrap.fill(label, _LABEL_CHARACTERS) for label in labels]
        sides = {name: list(results[side]) for name, side in zip(names, "ab", strict=True)}
        dot_plot(rates, list(results["result"]) or [""], sides)
        rates.set_xlabel(unit.capitalize())
        drawn = results["ratio"].where(results["ratio"] > 0, 1)
        ratios.barh(range(len(results)), drawn - 1, left=1, color=COLOURS[9], height=0.6)
        for row, ratio in enumerate(results["ratio"]):
            text = "a is 0" if np.isnan(ratio) else f"{ratio:.3g}"
            at = (max(ratio, 1) if ratio > 0 else 1, row)
            ratios.annotate(text, at, (3, 0), textcoords="offset points", va="center", fontsize=8)
        ends = np.log([1, *drawn])
        margin = max(np.ptp(ends), 0.1)
        ratios.set(xscale="log", xlabel="b / a")
        ratios.set_xlim(np.exp(ends.min() - 0.05 * margin), np.exp(ends.max() + 0.35 * margin))
        ratios.xaxis.set_major_formatter(FuncFormatter(lambda ratio, _: f"{ratio:g}"))
        ratios.xaxis.set_minor_formatter(NullFormatter())
        ratios.axvline(1, color="black", lw=0.8)
        figure.legend(loc="outside lower center")


def distribution_chart(
    path: PathLike, sections: Mapping[str, pd.DataFrame], shares: bool, unit: str, title: str
) -> None:
    """A panel for each node: shares of an event as bars, or rates on a log scale."""
    panels = {}
    for name, frame in sections.items():
        frame = frame if shares else frame.drop(index=NONE, errors="ignore")
        if (possible := frame.max(axis=1) > 0).any():
            panels[name] = frame[possible]
    heights = [len(frame) + 2.5 for frame in panels.values()] or [1]
    with _drawn(path, sum(heights) - 2, title) as figure:
        column = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        for axes, (name, frame) in zip(column, panels.items(), strict=False):
            axes.set_title(name, loc="left", fontsize=9, fontweight="bold")
            if shares:
                known = frame["total"].fillna(frame["secondary"]).fillna(frame["primary"])
                bars = axes.barh(range(len(frame)), known, color=COLOURS[0])
                axes.bar_label(bars, [f"{100 * share:.3g} %" for share in known], padding=3)
                _label_rows(axes, list(frame.index))
                axes.set_xlim(0, 1.1)
                axes.xaxis.set_major_formatter(PercentFormatter(1))
            else:
                dot_plot(axes, list(frame.index), {n: list(frame[n]) for n in NETWORKS})
        column[-1].set_xlabel("Share of the events" if shares else f"Probability, {unit}")
        if panels and not shares:
            figure.legend(
                *column[0].get_legend_handles_labels(), loc="outside lower center", ncols=2
            )
