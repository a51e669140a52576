"""`railrisk validate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bn.errors import CheckError
from railrisk.cli import options
from railrisk.cli.console import print_json, print_table, rate_text, say

if TYPE_CHECKING:
    from bn.validation.report import Section, Validation


def validate(
    as_json: options.AsJson = False,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Set the model's figures beside those that the BAV report prints.

    Exits 1 if a figure is more than 7 % off, or 5 % with the overlay workbook-excerpts.

    \b
    Example:
      railrisk validate --overlay workbook-excerpts
    """
    from bn.validation import report

    validation = report.validate(options.choose_source(db, tables, overlays, settings))
    if as_json:
        print_json(validation.to_dict())
    else:
        _print_validation(validation)
    if not validation.passed:
        failed = [_title(section) for section in validation.sections if not section.passed]
        raise CheckError(
            f"past the limit: {'; '.join(failed)}" if failed else "nothing was compared"
        )


def _title(section: Section) -> str:
    return " + ".join((section.title, *section.overlays))


def _print_validation(validation: Validation) -> None:
    from bn.validation.report import deviation_of

    for section in validation.sections:
        if section.figures:
            rows = (
                [
                    f.name,
                    f"{f.published:.2e}",
                    rate_text(f.computed),
                    f"{deviation_of(f):+z.1%}",
                    f.fitted,
                ]
                for f in section.figures
            )
            say(_title(section))
            print_table(
                ["Figure", "Published", "Computed", "Deviation", "Fitted"], rows, right=(1, 2, 3)
            )
            say()
    print_table(
        [f"Model {validation.model}", "Largest deviation", "Limit", ""],
        (
            [_title(s), "", "", f"not compared: {s.skipped}"]
            if s.skipped
            else [
                _title(s),
                f"{s.largest_deviation:.1%}",
                f"{s.limit:.0%}",
                "ok" if s.passed else "FAILED",
            ]
            for s in validation.sections
        ),
        right=(1, 2),
    )
    say("\nA figure with a parameter under 'Fitted' is no independent evidence: that parameter")
    say("was chosen to give it. The fitted parameters of this model:")
    for name, value in validation.fitted.items():
        say(f"  {name} = {value}")
