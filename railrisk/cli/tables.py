"""`railrisk tables copy`, `check`, `show` and `diff`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bn.errors import InputError
from railrisk.cli import options
from railrisk.cli.console import notice, print_table, say
from railrisk.cli.groups import Group

if TYPE_CHECKING:
    from bn.model import Model
    from bn.tables.text import Difference

app = typer.Typer(cls=Group, no_args_is_help=True)


@app.callback()
def _group() -> None:
    """Copy, check, show and compare the workbooks.

    \b
    Example:
      railrisk tables copy my-tables
    """


def _model(
    folder: Path | None,
    db: Path | None,
    tables: Path | None,
    overlays: list[str] | None,
    settings: list[str] | None,
) -> Model:
    if folder and tables:
        raise InputError(f"found both {folder} and --tables {tables}; expected one folder")
    return options.choose_source(db, folder or tables, overlays, settings).model()


@app.command()
def copy(
    folder: Annotated[Path, typer.Argument(metavar="DIR", show_default=False)],
    full_tables: Annotated[
        list[str] | None,
        typer.Option(
            "--full-table",
            metavar="NODE",
            help="Write this node's rule out as a full table, to edit by cell. Repeatable.",
        ),
    ] = None,
) -> None:
    """Copy the shipped workbooks and overlays to a folder, to edit them.

    \b
    Example:
      railrisk tables copy my-tables
    """
    from railrisk.table_copies import copy_tables

    written = copy_tables(folder, full_tables or ())
    say(f"Wrote {len(written)} files to {folder}. Use them with --tables {folder}")


@app.command()
def check(
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", show_default=False)] = None,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Read the workbooks and overlays, and list every fault in them.

    \b
    Example:
      railrisk tables check --tables my-tables
    """
    model = _model(folder, db, tables, overlays, settings)
    for substance in model.substances:
        model.compiled(substance)
    for text in model.tables.notices:
        notice(f"Note: {text}")
    statuses = Counter(p.status or "with no status" for p in model.tables.parameters.values())
    say(f"Model {model.fingerprint}: the tables are sound.")
    say(
        f"{len(model.substances)} substances, {len(model.tables.structure.nodes)} nodes, "
        f"{len(model.inputs)} inputs with {model.catalog.combinations:,} combinations."
    )
    say("Parameters: " + ", ".join(f"{n:,} {status}" for status, n in statuses.most_common()) + ".")
    for table in sorted(set(model.tables.idle.values())):
        say(f"The full table '{table}' replaces its rule.")


@app.command()
def show(
    path: Annotated[Path | None, typer.Argument(metavar="[DIR|FILE]", show_default=False)] = None,
    match: Annotated[
        str, typer.Option(metavar="TEXT", help="Only the lines with this text.", show_default=False)
    ] = "",
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Print every node and parameter as stable text; for one workbook, every cell.

    \b
    Examples:
      railrisk tables show --match tank_factor
      git config diff.railrisk.textconv "railrisk tables show"
    """
    from bn.tables.text import model_lines, workbook_lines

    if path and path.is_file():
        if db or tables or overlays or settings:
            raise InputError("a single workbook is shown as it is; name its folder for overlays")
        lines = workbook_lines(path)
    else:
        lines = model_lines(_model(path, db, tables, overlays, settings).tables)
    say("\n".join(line for line in lines if match.casefold() in line.casefold()))


@app.command()
def diff(
    sides: Annotated[
        list[str] | None, typer.Argument(metavar="[OLD] [NEW]", show_default=False)
    ] = None,
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """List what differs between two models.

    A side is a folder of workbooks, a database, or an overlay on the shipped tables. The options
    can give the new side. With one side, the old one is the shipped tables.

    \b
    Example:
      railrisk tables diff my-tables
    """
    from bn.model import load_model
    from bn.tables.text import differences

    models = [_side(side) for side in sides or ()]
    if db or tables or overlays or settings:
        models.append(_model(None, db, tables, overlays, settings))
    if not 1 <= len(models) <= 2:
        raise InputError(f"found {len(models)} models; expected one or two to compare")
    old, new = models if len(models) == 2 else (load_model(), models[0])
    found = differences(old.tables, new.tables)
    if found:
        header = ["", f"Old ({old.fingerprint})", f"New ({new.fingerprint})", "Ratio"]
        print_table(header, map(_difference_row, found), right=(3,))
    else:
        say(f"No difference: both are model {old.fingerprint}.")


def _side(side: str) -> Model:
    from bn.database.manifest import MANIFEST
    from bn.database.reader import open_database
    from bn.model import load_model

    if Path(side, MANIFEST).is_file():
        return open_database(side).model()
    return load_model(side) if Path(side).is_dir() else load_model(overlays=[side])


def _difference_row(difference: Difference) -> list[str]:
    from bn.tables.text import value_text

    old, new = difference.old, difference.new
    ratio = f"{new / old:.4g}" if isinstance(old, float) and isinstance(new, float) and old else ""
    return [difference.name, *("-" if v is None else value_text(v) for v in (old, new)), ratio]
