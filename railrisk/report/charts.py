"""Charts in one style, as inline SVG or as a file. They use no global state of pyplot."""

from __future__ import annotations

import io
import math
import os
import re
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from railrisk.output.aside import written_aside
from railrisk.output.files import check_output

# Okabe and Ito's colours, which stay apart for colour-blind readers, and two more.
COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00",
    "#56B4E9", "#000000", "#8C8C00", "#7F3C8D", "#777777",
)  # fmt: skip
MARKERS = "osD^vP<X>*"
PLOT_ENDINGS = (".png", ".svg", ".pdf")
WIDTH_IN = 8.6

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E3E6EA",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "railrisk",
    "text.parse_math": False,  # a user's $ is a dollar
}
_DRAWING = threading.RLock()  # matplotlib's settings are shared by all threads


@contextmanager
def chart(height_in: float, width_in: float = WIDTH_IN) -> Iterator[Figure]:
    """A figure to draw on. Turn it into SVG or a file before the block ends."""
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure((width_in, height_in), layout="constrained")


def log_axis(axis: Any, low: float, high: float) -> None:
    """Whole decades around `low` and `high`, labelled like 1e-7. `axis` is an xaxis or a yaxis."""
    limits = 10.0 ** math.floor(math.log10(low) - 0.02), 10.0 ** math.ceil(math.log10(high) + 0.02)
    axis.axes.set(**{f"{axis.axis_name}scale": "log", f"{axis.axis_name}lim": limits})
    axis.set_major_formatter(FuncFormatter(lambda value, _: decade_text(value)))
    axis.set_minor_formatter(NullFormatter())


def decade_text(value: float) -> str:
    return f"{value:g}" if 0.1 <= value <= 10_000 else f"1e{round(math.log10(value))}"


def dot_plot(axes: Axes, labels: Sequence[str], series: Mapping[str, Sequence[float]]) -> None:
    """A row for each label and a mark for each series, on a log scale. Zeros are not drawn."""
    shown = [value for values in series.values() for value in values if value > 0]
    for index, (name, values) in enumerate(series.items()):
        shift = 0.5 * ((index + 0.5) / len(series) - 0.5)
        rows = [row for row, value in enumerate(values) if value > 0]
        axes.plot(
            [values[row] for row in rows],
            [row + shift for row in rows],
            MARKERS[index % len(MARKERS)],
            color=COLOURS[index % len(COLOURS)],
            markersize=4.5,
            label=name,
        )
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    if shown:
        log_axis(axes.xaxis, min(shown), max(shown))


def inline_svg(figure: Figure, description: str) -> Markup:
    text = io.StringIO()
    figure.savefig(
        text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
    )
    svg = text.getvalue()
    opening = re.search(r'<svg[^>]*(viewBox="[^"]*")[^>]*>', svg)
    assert opening is not None
    # Without the ids of groups, which would repeat from chart to chart on one page.
    body = re.sub(r'<g id="[^"]*"', "<g", svg[opening.end() :])
    return Markup(f'<svg role="img" aria-label="{escape(description)}" {opening[1]}>{body}')


def save_chart(figure: Figure, path: str | os.PathLike[str]) -> None:
    check_output(path, endings=PLOT_ENDINGS)
    with written_aside(path) as aside:
        figure.savefig(aside, format=Path(path).suffix[1:].lower(), dpi=150)
