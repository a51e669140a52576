"""Overlays: small tables of parameter values that are laid over the workbooks."""

from __future__ import annotations

import csv
import difflib
import fnmatch
import io
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from bn.errors import Faults, InputError, Place, RailriskWarning
from bn.reading.cells import is_blank, shown, text_of
from bn.reading.files import FileContent, load_file, read_table
from bn.reading.header import Field, Schema
from bn.reading.labels import MAX_LABEL_CHARACTERS, fold
from bn.reading.numbers import Mark, readings
from bn.tables.parameters import Parameter, Tables, value_of
from bn.tables.workbooks import check_version
from cpt_tables import OVERLAYS_FOLDER

FORMAT_VERSION = 1
VERSION_ROW = "format_version"
BASE_COLUMN = "base_model"
MAX_OVERLAY_BYTES = 20_000_000
SETTINGS_FILE = "set.csv"
SCHEMA = Schema(
    "overlay",
    (
        Field("parameter", required=True, aliases=("name",)),
        Field("value", required=True, aliases=("Wert", "waarde"), numeric=True),
        Field("source", aliases=("Quelle",)),
        Field("status"),
        Field(BASE_COLUMN),
    ),
    max_rows=200_000,
)


@dataclass(frozen=True)
class Setting:
    """One line of an overlay, as typed."""

    name: str
    value: object
    place: Place
    mark: Mark | None = None
    source: str = ""
    status: str = ""


def shipped_overlays() -> dict[str, Path]:
    return {path.stem: path for path in sorted(OVERLAYS_FOLDER.glob("*.csv"))}


def load_overlay(overlay: str | os.PathLike[str] | FileContent, tables: Tables) -> FileContent:
    """A file, or an overlay by its name: one that lies with the workbooks, else a shipped one."""
    if isinstance(overlay, FileContent):
        return overlay
    named = shipped_overlays() | dict(tables.own_overlays)
    path = named.get(overlay, overlay) if isinstance(overlay, str) else overlay
    if not os.path.exists(path) and not Path(path).suffix:
        raise InputError(
            f"is neither a file nor a shipped overlay: {', '.join(named)}", Place(os.fspath(path))
        )
    return load_file(path, MAX_OVERLAY_BYTES)


def read_overlay(file: FileContent, tables: Tables, faults: Faults) -> Iterator[Setting]:
    table = read_table(file, SCHEMA, faults=faults)
    for base in set(table.texts(BASE_COLUMN, "")) - {""}:
        if base != f"model {tables.workbooks.fingerprint}":
            warnings.warn(
                f"{file.name} was calibrated on other workbooks ({shown(base)}) than these (model "
                f"{tables.workbooks.fingerprint}), so it may miss its targets. Give the same "
                "--tables as then, or calibrate again",
                RailriskWarning,
                stacklevel=2,
            )
    # Between commas, an unquoted number can only have a decimal point.
    mark: Mark | None = table.mark or ("." if table.separator == "," else None)
    names = table.texts("parameter", "")
    values = table.each("value", lambda cell: cell, None)
    notes = zip(table.texts("source", ""), table.texts("status", ""), strict=True)
    for row, (name, value, (source, status)) in enumerate(zip(names, values, notes, strict=True)):
        place = table.place_of(row, "value")
        if fold(name) == fold(VERSION_ROW):
            check_version(value, FORMAT_VERSION, place)
        elif not (is_blank(value) and (" " in name or not name)):
            yield Setting(name, value, place, _mark_for(value, mark), source, status)


def _mark_for(value: object, mark: Mark | None) -> Mark | None:
    """The mark settles only what is open: `0,25` means the same in any file."""
    if not isinstance(value, str) or len(readings(value)) < 2:
        return None
    return mark if mark and mark in value else None


def lay_over(
    tables: Tables,
    overlays: Iterable[str | os.PathLike[str] | FileContent] = (),
    settings: Mapping[str, float | str] | None = None,
) -> Tables:
    """The tables with each overlay in turn, then the single settings. A later value wins."""
    if settings is not None and not hasattr(settings, "items"):
        raise InputError("expected a dict of parameters and their values", Place("settings"))
    faults = Faults()
    names = ParameterNames(tables)
    changed: dict[str, Parameter] = {}
    files = []
    for overlay in overlays:
        with faults.catch():
            files.append(load_overlay(overlay, tables))
            lines = read_overlay(files[-1], tables, faults)
            changed |= _changes(lines, files[-1].name, names, faults)
    typed = [
        Setting(name, value, Place(f"--set {name}"), _mark_for(value, "."), "--set")
        for name, value in ({} if settings is None else settings).items()
    ]
    if single := _changes(typed, "", names, faults):
        files.append(FileContent(SETTINGS_FILE, overlay_csv(single.values())))
    faults.raise_any()
    if not files:
        return tables
    return replace(tables.with_parameters(changed | single), overlays=(*tables.overlays, *files))


def _changes(
    settings: Iterable[Setting], file: str, names: ParameterNames, faults: Faults
) -> dict[str, Parameter]:
    """A name in full beats a pattern, so the order of an overlay's rows never matters."""
    changed: dict[bool, dict[str, Parameter]] = {True: {}, False: {}}
    for setting in settings:
        with faults.catch(setting.place):
            group = changed["*" in setting.name]
            for parameter in names.match(setting.name):
                if parameter.name in group:
                    raise InputError(f"{parameter.name} is set twice")
                group[parameter.name] = replace(
                    parameter,
                    value=value_of(setting.value, parameter.kind, setting.mark),
                    place=setting.place,
                    source=setting.source or Path(file).name,
                    status=setting.status.lower() or "assumed",
                )
    return changed[True] | changed[False]


def overlay_csv(parameters: Iterable[Parameter]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([("parameter", "value"), (VERSION_ROW, FORMAT_VERSION)])
    writer.writerows((parameter.name, parameter.value) for parameter in parameters)
    return text.getvalue().encode()


def _fold_name(name: str) -> str:
    return ".".join(fold(part) for part in name.split("."))


class ParameterNames:
    """Finds parameters by name, or by a pattern in which `*` stands for any text."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables

    @cached_property
    def _folded(self) -> dict[str, Parameter]:
        return {
            _fold_name(name): parameter
            for parameter in self._tables.parameters.values()
            for name in (parameter.name, *parameter.aliases)
        }

    def match(self, name: str) -> list[Parameter]:
        name = text_of(name)[:MAX_LABEL_CHARACTERS]
        found = self._find(name)
        idle = self._tables.idle
        in_use = [parameter for parameter in found if parameter.name not in idle]
        if in_use:
            return in_use
        replaced = idle.get(found[0].name if found else name.split(".")[0].lower())
        if replaced:
            raise InputError(
                f"{shown(name)} would have no effect: the full table in the sheet '{replaced}' "
                "replaces the rule that reads it"
            )
        raise InputError(f"there is no parameter {shown(name)}. {self._hint(_fold_name(name))}")

    def _find(self, name: str) -> list[Parameter]:
        if name in self._tables.parameters:
            return [self._tables.parameters[name]]
        folded = _fold_name(name)
        if "*" not in name:
            return [self._folded[folded]] if folded in self._folded else []
        pattern = folded.replace("[", "[[]").replace("?", "[?]")
        parameters = self._tables.parameters.values()
        return [p for p in parameters if fnmatch.fnmatchcase(_fold_name(p.name), pattern)]

    def _hint(self, folded: str) -> str:
        close = [name for name in self._folded if name.startswith(folded + ".")][:1]
        close = close or difflib.get_close_matches(folded, self._folded, 1, 0.4)
        meant = f"Did you mean '{self._folded[close[0]].name}'? " if close else ""
        return f"{meant}`railrisk tables show` lists them all"
