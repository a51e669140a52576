"""Writing an assessment to a folder: all files, or none."""

from __future__ import annotations

import json
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from bn.errors import InputError, Place
from railrisk.batches import MODEL_COLUMN, constant_column
from railrisk.output.aside import written_aside
from railrisk.output.files import check_output, write_table
from railrisk.output.xlsx_file import Heading, Page
from railrisk.provenance import PROVISIONAL, model_lines
from railrisk.risk_curves.report import report_html
from railrisk.risk_curves.summary import UNIT, widest_contours

if TYPE_CHECKING:
    from railrisk.risk_curves.assessment import Assessment

TABLES = ("verdicts", "outcomes", "individual_risk", "contour_distances")
SOCIETAL_TABLES = ("fn_curves", "fn_worst", "ratios", "drivers")
REPORT, CONTOURS, SUMMARY, WORKBOOK = (
    "report.html",
    "contours.geojson",
    "summary.json",
    "summary.xlsx",
)
FILES = (*(f"{name}.csv" for name in TABLES + SOCIETAL_TABLES), CONTOURS, SUMMARY, WORKBOOK, REPORT)

_MAX_SHEET_ROWS = 100_000


def check_folder(folder: Path, inputs: Iterable[object]) -> None:
    """Refuse, before any work, a folder in which a result would replace an input or other work."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError("is a file; expected a folder for the results", Place(str(nearest)))
    inputs = list(inputs)
    for name in FILES:
        check_output(folder / name, inputs=inputs, endings=[Path(name).suffix])
    earlier = _earlier_files(folder)
    for name in (REPORT, SUMMARY, WORKBOOK):  # names that other work may well have too
        if (folder / name).is_file() and name not in earlier:
            problem = "is from no earlier run, and would be replaced; name another folder"
            raise InputError(problem, Place(str(folder / name)))


def write_folder(assessment: Assessment, folder: Path) -> list[Path]:
    check_folder(folder, assessment.input_paths)
    names = TABLES + (SOCIETAL_TABLES if assessment.study.population else ())
    frames = {f"{name}.csv": _labelled(assessment, getattr(assessment, name)) for name in names}
    texts = {REPORT: report_html(assessment)}
    if (contours := assessment.contours) is not None:
        texts[CONTOURS] = json.dumps(contours)
    written = [name for name in FILES if name in {*frames, *texts, SUMMARY, WORKBOOK}]
    texts[SUMMARY] = json.dumps(assessment.to_dict() | {"files": written}, indent=2) + "\n"
    stale = [name for name in _earlier_files(folder) if name not in written]
    with ExitStack() as stack:
        aside = {name: stack.enter_context(written_aside(folder / name)) for name in written}
        for name, frame in frames.items():
            write_table(aside[name], frame)
        for name, text in texts.items():
            aside[name].write_text(text, encoding="utf-8")
        write_table(aside[WORKBOOK], frames["verdicts.csv"], before=_pages(assessment))
        # A table left from an earlier run would pass for a result of this one.
        for name in stale:
            (folder / name).unlink(missing_ok=True)
    return [folder / name for name in written]


def _earlier_files(folder: Path) -> list[str]:
    try:
        listed = json.loads((folder / SUMMARY).read_bytes())["files"]
        return [name for name in FILES if name in listed]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _labelled(assessment: Assessment, frame: pd.DataFrame) -> pd.DataFrame:
    """A file may travel alone, so each row names its model and its caveats."""
    study = assessment.study
    label = study.remarks.made_up_label
    added: dict[str, Any] = {"unit": constant_column(UNIT, len(frame))} if "risk" in frame else {}
    added[MODEL_COLUMN] = constant_column(assessment.model, len(frame))
    added["note"] = constant_column(label, len(frame))
    if "criterion" in frame:
        by_name = {c.name: f"{label} {c.caveat}".strip() for c in study.criteria}
        added["note"] = frame["criterion"].map(by_name).astype(str)
    return frame.assign(**added)


def _pages(assessment: Assessment) -> list[Page]:
    study, verdicts = assessment.study, assessment.verdicts
    label = [text for text in [study.remarks.made_up_label] if text]
    caveats = [*label, *(c.caveat for c in study.criteria if c.caveat)]
    summary: list[Heading | str | pd.DataFrame] = [
        Heading("Risk assessment: all risks and frequencies are per year"),
        *assessment.notes,
        Heading("Verdicts"),
        verdicts[["criterion", "track", "verdict", "finding"]],
        Heading("Criteria"),
        *(f"{c.label}: {c.formula}. {c.source}" for c in study.criteria),
        Heading("Model and inputs"),
        *model_lines(study.screening.source),
        PROVISIONAL,
        *study.remarks.files,
    ]
    sheets = [("Contours", "The widest point of each contour", widest_contours(assessment), label)]
    if study.population:
        sheets += [
            ("F-N", "F-N curves of the worst stretches", assessment.fn_worst, caveats),
            ("Drivers", "Outcomes behind the largest ratios", assessment.drivers, caveats),
        ]
    sheets.append(("Outcomes", "Outcomes on the whole network", assessment.outcomes, label))
    too_long = "Too many rows for this sheet; the CSV file has them."
    return [Page("Summary", summary)] + [
        Page(name, [Heading(title), *lines, frame if len(frame) <= _MAX_SHEET_ROWS else too_long])
        for name, title, frame, lines in sheets
    ]
