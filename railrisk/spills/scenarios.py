"""The verdicts on a table of spills."""

from __future__ import annotations

from bn.reading.files import TableSource
from railrisk.dutch.figures import source_of
from railrisk.dutch.records import label, read_records
from railrisk.dutch.result import Result, frame_of, notes_of
from railrisk.spills.assessment import CLEANUP_ENTRIES, UNIT, assess, conclusion, spill_entries
from railrisk.spills.framework import DISSOLVED, gravest

BLANKABLE = ("width_m", "depth_m", "days_to_clean_all")


def spills(scenarios: TableSource, *, decimal: str | None = None, **columns: object) -> Result:
    """A verdict for each row. The keywords are those of `railrisk.spill`, and fill blank cells."""
    entries = (label("scenario", "name", "naam"), *spill_entries())
    records = read_records(scenarios, "scenarios", entries, decimal, columns)
    assert records.table is not None
    for row in records.rows:
        if row["kind"] == DISSOLVED:  # a clean-up for the whole table is for its floating layers
            row.update(
                (e.field.name, None) for e in CLEANUP_ENTRIES if e.field.name in records.given
            )
    names = [
        row["scenario"] or f"row {number}"
        for row, number in zip(records.rows, records.table.row_numbers, strict=True)
    ]
    rows = [
        {"scenario": name, **result, "note": " ".join(notes)}
        for name, (result, notes) in zip(names, records.each(assess), strict=True)
    ]
    verdict = gravest(row["verdict"] for row in rows)
    return Result(
        "spill",
        "Spills to water",
        source_of("spills"),
        UNIT,
        frame_of(rows, BLANKABLE),
        notes=[
            f"The gravest verdict is {verdict}. {conclusion(verdict, rows)}",
            *notes_of(rows, "scenario"),
        ],
        origins=records.origins,
        summary={"verdict": verdict},
    )
