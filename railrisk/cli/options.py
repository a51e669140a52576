"""The options that several commands share: where the model comes from, and the inputs."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bn.errors import InputError, Place
from railrisk.cli.console import notice

if TYPE_CHECKING:
    from bn.model import Model
    from bn.source import Source

DB_VARIABLE = "RAILRISK_DB"
# The workbooks define the inputs, so their flags cannot be declared in advance.
TAKES_INPUTS = {"ignore_unknown_options": True}

Db = Annotated[
    Path | None,
    typer.Option("--db", metavar="DIR", help=f"Use a built database. Also ${DB_VARIABLE}."),
]
TablesDir = Annotated[
    Path | None,
    typer.Option("--tables", metavar="DIR", help="Use these workbooks, not the shipped ones."),
]
Overlays = Annotated[
    list[str] | None,
    typer.Option(
        "--overlay",
        metavar="NAME|FILE",
        help="Lay an overlay over the tables: a file, or mixed-trains, screening-2018 or "
        "workbook-excerpts. Repeatable; a later one wins.",
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change one parameter. Repeatable."),
]
Substances = Annotated[
    list[str] | None,
    typer.Option("--substance", metavar="S", help="Only this substance. Repeatable."),
]
Speeds = Annotated[
    str, typer.Option("--speeds", metavar="FILE", help="Columns: track, from_m, to_m, speed_kmh.")
]
Switches = Annotated[
    str, typer.Option("--switches", metavar="FILE", help="Columns: track, position_m.")
]
Traffic = Annotated[
    str,
    typer.Option("--traffic", metavar="FILE", help="Columns: track, substance, wagons_per_year."),
]
Decimal = Annotated[
    str | None,
    typer.Option(
        "--decimal",
        metavar="point|comma",
        help="The decimal mark of the input files, where they do not show it.",
    ),
]
OUT_HELP = "Write the rows as .csv, .xlsx or .parquet."
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, at full precision.")]


def parse_settings(settings: Sequence[str] | None, flag: str = "--set") -> dict[str, float | str]:
    parsed: dict[str, float | str] = {}
    for setting in settings or ():
        name, equals, value = setting.partition("=")
        if not equals or not name.strip():
            raise InputError(f"found '{setting}'; expected NAME=VALUE", Place(flag))
        if name.strip() in parsed:
            raise InputError(f"{name.strip()} is set twice", Place(flag))
        parsed[name.strip()] = value
    return parsed


def model_from_tables(
    tables: Path | None, overlays: Sequence[str] | None, settings: Sequence[str] | None
) -> Model:
    from bn.model import load_model

    return load_model(tables, overlays=overlays or (), settings=parse_settings(settings))


def database_path(db: Path | None) -> Path:
    """For the commands that cannot do without a database."""
    return db or Path(os.environ.get(DB_VARIABLE) or Path("data", "db"))


def choose_source(
    db: Path | None,
    tables: Path | None,
    overlays: Sequence[str] | None,
    settings: Sequence[str] | None,
) -> Source:
    from_tables = bool(tables or overlays or settings)
    if db and from_tables:
        raise InputError(
            "a database's numbers are fixed, so --tables, --overlay and --set do not go with "
            f"it. Use --tables {db / 'tables'} instead, with any overlays in {db / 'overlays'}",
            Place("--db"),
        )
    if os.environ.get(DB_VARIABLE) and from_tables:
        notice(f"Note: {DB_VARIABLE} is not used, because --tables, --overlay or --set is given.")
    elif db or os.environ.get(DB_VARIABLE):
        from bn.database.reader import open_database

        return open_database(database_path(db))
    return model_from_tables(tables, overlays, settings)


def split_inputs(words: Sequence[str]) -> tuple[list[str], list[tuple[str, str]]]:
    """The plain arguments, and the pairs that `--name value` and `--name=value` give."""
    plain, inputs = [], []
    remaining = iter(words)
    for word in remaining:
        if not word.startswith("--"):
            plain.append(word)
            continue
        flag, equals, value = word.partition("=")
        if not equals:
            value = next(remaining, "--")
        if value.startswith("--"):
            raise InputError("is not an option of this command, or lacks its value", Place(flag))
        inputs.append((flag, value))
    return plain, inputs


def substance_and_inputs(words: Sequence[str] | None) -> tuple[str, list[tuple[str, str]]]:
    plain, inputs = split_inputs(words or ())
    if len(plain) != 1:
        found = ", ".join(f"'{word}'" for word in plain) or "none"
        raise InputError(
            f"expected one substance, such as petrol; found {found}. "
            "Put a value with spaces, < or > in quotation marks"
        )
    return plain[0], inputs
