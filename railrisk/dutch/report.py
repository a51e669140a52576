"""The page of a Dutch screening, and the chart of Module III beside the network."""

from __future__ import annotations

from typing import Any

from railrisk.dutch.comparison import ALL_TYPES, MODULE3, NETWORK
from railrisk.dutch.result import Result
from railrisk.output.json_rows import records_of
from railrisk.report.charts import chart, dot_plot, inline_svg
from railrisk.report.page import amount_text, frequency_text, render

ROWS_LISTED = 20


def with_chart(comparison: dict[str, Any]) -> dict[str, Any]:
    rows = [row for row in comparison["rows"] if row["track_type"] != ALL_TYPES]
    series = {
        "Network: releases": [row[NETWORK] or 0 for row in rows],
        "Module III: large accidents": [row[MODULE3] or 0 for row in rows],
    }
    with chart(1.1 + 0.23 * len(rows)) as figure:
        axes = figure.subplots()
        dot_plot(axes, [f"{row['substance']}, type {row['track_type']}" for row in rows], series)
        axes.set_xlabel("Events per wagon-km")
        figure.legend(loc="outside upper center", ncols=2)
        svg = inline_svg(figure, "Both methods per wagon-km; the table below has the numbers")
    return {**comparison, "svg": svg}


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return frequency_text(value) if abs(value) < 0.01 else amount_text(value)
    return "–" if value is None else str(value)


def result_html(result: Result, comparison: dict[str, Any] | None = None) -> str:
    tables = [
        {
            "title": name.replace("_", " ").capitalize(),
            "header": [column.replace("_", " ") for column in frame.columns],
            "numeric": [frame[column].dtype.kind in "fi" for column in frame.columns],
            "rows": [list(map(_cell, row.values())) for row in records_of(frame[:ROWS_LISTED])],
            "count": len(frame),
        }
        for name, frame in result.tables.items()
    ]
    return render("dutch.html", result=result, tables=tables, comparison=comparison)
