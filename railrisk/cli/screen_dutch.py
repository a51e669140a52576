"""`railrisk screen --method` and `--compare`."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bn.errors import InputError, RailriskWarning
from railrisk import dutch
from railrisk.cli.console import notice, print_json, say
from railrisk.cli.dutch_console import (
    keywords_as_flags,
    print_notes,
    print_result,
    print_rows,
    write_rows,
)
from railrisk.dutch.comparison import comparison_of
from railrisk.screening.result import screen

if TYPE_CHECKING:
    from railrisk.dutch.result import Result


def dutch_screening(files: tuple[str, str, str], **keywords: Any) -> Result:
    with keywords_as_flags():
        return dutch.screen(*files, **keywords)


def print_comparison(comparison: dict[str, Any]) -> None:
    say("\nModule III beside the network\n")
    print_rows(comparison["rows"])
    print_notes([comparison["definitions"], *comparison["notes"]], comparison["source"])


def _report(result: Result, files: tuple[str, str, str], keywords: dict[str, Any]) -> str:
    from railrisk.dutch.report import result_html, with_chart

    if result.method != "module3":
        return result_html(result)
    try:
        # What the network leaves unread would sound as if Module III had.
        with warnings.catch_warnings(action="ignore", category=RailriskWarning):
            network = screen(*files, model=keywords["model"], decimal=keywords["decimal"])
    except InputError as error:
        notice(f"Note: the report has no network beside Module III: {error.faults[0]}")
        return result_html(result)
    return result_html(result, with_chart(comparison_of(network, result)) | {"notes": []})


def screen_by_method(
    files: tuple[str, str, str],
    out: Path | None,
    report: Path | None,
    as_json: bool,
    **keywords: Any,
) -> None:
    result = dutch_screening(files, **keywords)
    html = _report(result, files, keywords) if report else ""
    if out:
        write_rows(result, out)
    if report:
        from railrisk.report.page import write_page

        write_page(report, html)
        notice(f"Wrote the report to {report}.")
    if as_json:
        print_json(result.to_dict(rows=False))
    else:
        print_result(result, dict.fromkeys(("totals", "kinds_of_track", "worst_kilometres"), ()))
