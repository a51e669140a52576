"""What the commands of the Dutch methods share: their flags, their errors and their printing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bn.errors import Fault, InputError, Place
from railrisk.cli import options
from railrisk.cli.console import notice, print_json, print_table, rate_text, say
from railrisk.cli.groups import Group

if TYPE_CHECKING:
    from railrisk.dutch.result import Result

ROWS_PRINTED = 40
_SMALL = 1e-3
_SLOW_WORKBOOK_ROWS = 50_000
_FILES = ("file", "traffic", "base", "routes", "segments", "locations", "mapping", "screen")
_NOT_KEYWORDS = ("file", "out", "as_json", "plot", "screen")


def flag(metavar: str, text: str) -> Any:
    """Numbers stay text, so that they are read like a cell: 0,25 or 25%."""
    return typer.Option(metavar=metavar, help=text, show_default=False)


def switch(name: str, text: str) -> Any:
    return typer.Option(f"--{name}/--no-{name}", help=text, show_default=False)


def group(**settings: Any) -> typer.Typer:
    return typer.Typer(
        cls=Group, no_args_is_help=True, add_completion=False, rich_markup_mode=None, **settings
    )


Text = str | None
File = Annotated[Text, typer.Argument(metavar="[FILE]", show_default=False)]
Out = Annotated[Path | None, typer.Option(metavar="FILE", help=options.OUT_HELP)]


@contextmanager
def keywords_as_flags() -> Iterator[None]:
    from railrisk.dutch.records import Argument

    def renamed(fault: Fault) -> Fault:
        if not isinstance(fault.place, Argument):
            return fault
        name = fault.place.file.replace("_", "-")
        return Fault(fault.problem, Place(f"--{name}") if name else None)

    try:
        yield
    except InputError as error:
        raise InputError(map(renamed, error.faults)) from None


def keywords_of(ctx: typer.Context) -> dict[str, Any]:
    return {k: v for k, v in ctx.params.items() if k not in _NOT_KEYWORDS and v is not None}


def files_of(ctx: typer.Context) -> list[object]:
    return [ctx.params.get(name) for name in _FILES]


def cell_text(value: object, scientific: bool = False) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        if scientific or abs(value) < _SMALL:
            return rate_text(value)
        return f"{value:.4g}" if value < 1e3 else f"{value:.0f}"
    return "-" if value is None else str(value)


def print_rows(rows: Sequence[Mapping[str, Any]], columns: Iterable[str] = ()) -> None:
    """Without the columns that are blank throughout."""
    shown = rows[:ROWS_PRINTED]
    names = [
        name
        for name in columns or (rows[0] if rows else ())
        if any(row.get(name) not in (None, "") for row in shown)
    ]
    if not names:
        return
    numbers = [i for i, n in enumerate(names) if any(type(r[n]) in (int, float) for r in shown)]
    small = {names[i] for i in numbers for row in shown if 0 < abs(row[names[i]] or 0) < _SMALL}
    cells = ([cell_text(row[name], name in small) for name in names] for row in shown)
    print_table([name.replace("_", " ") for name in names], cells, right=numbers)
    if len(rows) > len(shown):
        say(f"The first {len(shown)} of {len(rows):,} rows; --out writes them all.")
    say()


def print_values(values: Mapping[str, Any], names: Iterable[str]) -> None:
    for name in names:
        if values[name] is not None:
            say(f"{name.replace('_', ' '):<24}{cell_text(values[name])}")
    say()


def print_notes(notes: Iterable[str], source: str) -> None:
    for line in (*notes, f"Source: {source}."):
        say(line)


def print_result(result: Result, shown: Mapping[str, Sequence[str]]) -> None:
    """`shown` has the tables to print, `rows` among them, each with its columns or with none."""
    from railrisk.output.json_rows import records_of

    say(f"{result.title}: {result.unit}\n" if result.unit else f"{result.title}\n")
    for name, columns in shown.items():
        frame = result.rows if name == "rows" else result.tables.get(name)
        if frame is not None:
            print_rows(records_of(frame), columns)
    if result.summary.get("total") is not None:
        lacking = ", ".join(result.summary["not_covered"])
        lacking = f", without what is not covered of {lacking}" if lacking else ""
        say(f"In all: {rate_text(result.summary['total'])} {result.unit}{lacking}.\n")
    print_notes(result.notes, result.source)


def write_rows(result: Result, out: Path) -> None:
    if out.suffix.lower() == ".xlsx" and len(result.rows) > _SLOW_WORKBOOK_ROWS:
        notice(f"Writing {len(result.rows):,} rows to Excel takes a while; Parquet is faster.")
    result.write(out)
    notice(f"Wrote {len(result.rows):,} rows to {out}.")


def computed(ctx: typer.Context, method: Callable[..., Result], *arguments: object) -> Result:
    """Call the method with the command's flags as its keywords, and write `--out`."""
    from railrisk.output.files import check_output

    if out := ctx.params["out"]:
        check_output(out, inputs=files_of(ctx))
    with keywords_as_flags():
        result = method(*arguments, **keywords_of(ctx))
    if out:
        write_rows(result, Path(out))
    return result


def show(ctx: typer.Context, result: Result, **shown: Sequence[str]) -> None:
    if ctx.params["as_json"]:
        print_json(result.to_dict())
    else:
        print_result(result, shown)
