"""Reading a network in any form that a user has it in: its three tables, or its screening."""

from __future__ import annotations

import io
import os
import re
import warnings
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from bn.analysis.counts import PASSAGES_PER_TRAIN_KM
from bn.analysis.mix import Part
from bn.errors import Fault, Faults, InputError, Place, RailriskWarning
from bn.evidence import split_distribution
from bn.model import Model
from bn.reading.files import FileContent, TableSource, load_file, read_table
from bn.reading.header import Field, Schema
from bn.reading.labels import fold
from bn.reading.numbers import number_of
from bn.reading.table import Table, origin_lines
from railrisk.analysis.cases import parts_of
from railrisk.analysis.rows_table import read_rows
from railrisk.analysis.screened_rows import same_geometry, screened_parts
from railrisk.screening.exposure import expose
from railrisk.screening.network import NETWORK_TABLES, Network, read_network
from railrisk.screening.result import Screening
from railrisk.screening.traffic import FIELDS, flows_by_track, read_traffic, traffic_schema

NetworkSource: TypeAlias = "Screening | TableSource | tuple[TableSource, TableSource, TableSource]"

_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".parquet")
_OTHER_INPUTS = "other inputs"
_MAX_SHEET_LIST_BYTES = 1_000_000
_FORMS = (
    "a network is a file that `railrisk screen --out` wrote, or a folder or workbook with the "
    "tables speeds, switches and traffic"
)


@dataclass(frozen=True, eq=False)
class WeightedNetwork:
    """`lines` say what was read. `own_traffic` is true if other traffic can take its place."""

    parts: list[Part]
    lines: list[str]
    files: list[str]
    own_traffic: bool


def read_any_network(
    network: NetworkSource, traffic: TableSource | None, model: Model, decimal: str | None
) -> WeightedNetwork:
    if isinstance(network, Screening):
        return _exposed(_for_model(network, traffic, model, decimal), model)
    if isinstance(network, tuple | list):
        if len(network) != len(NETWORK_TABLES):
            raise InputError(
                f"expected three tables: {', '.join(NETWORK_TABLES)}", Place("network")
            )
        tables = list(network)
    elif isinstance(network, str | os.PathLike) and Path(network).is_dir():
        tables = list(
            _files_in(Path(network), NETWORK_TABLES if traffic is None else NETWORK_TABLES[:2])
        )
    else:
        file = load_file(network) if isinstance(network, str | os.PathLike) else network
        if not _sheet_names(file).issuperset(map(fold, NETWORK_TABLES[:2])):
            return _screened(file, traffic, model, decimal)
        assert isinstance(file, FileContent)
        tables = [replace(file, sheet=name) for name in NETWORK_TABLES]
    own = tables[2] if traffic is None else traffic
    return _exposed(read_network(tables[0], tables[1], own, model, decimal), model)


def _files_in(folder: Path, names: tuple[str, ...]) -> list[Path]:
    faults = Faults()
    try:
        present = sorted(path for path in folder.iterdir() if path.suffix.lower() in _ENDINGS)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", Place(str(folder))) from None
    files = []
    for name in names:
        found = [path for path in present if fold(path.stem) == fold(name)]
        if len(found) != 1:
            faults.add(
                f"found {' and '.join(path.name for path in found) or 'none'}; expected one file "
                f"such as {name}.csv or {name}.xlsx. Or give --speeds, --switches and --traffic",
                Place(str(folder)),
            )
        files += found
    faults.raise_any()
    return files


def _sheet_names(file: TableSource) -> set[str]:
    """Folded, and none for anything but a sound workbook: the reader says what is wrong."""
    if not isinstance(file, FileContent):
        return set()
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as book, book.open("xl/workbook.xml") as xml:
            listing = xml.read(_MAX_SHEET_LIST_BYTES).decode(errors="replace")
    except Exception:  # each decompressor raises errors of its own
        return set()
    return set(map(fold, re.findall(r'<(?:\w+:)?sheet\s[^>]*?name="([^"]*)"', listing)))


def _for_model(
    screening: Screening, traffic: TableSource | None, model: Model, decimal: str | None
) -> Network:
    """The screening's network, with its traffic read again if this model reads it otherwise."""
    network, screener = screening.network, screening.source.model()
    alike = screener.catalog.inputs == model.catalog.inputs
    if traffic is None and alike and same_geometry(screener.tables, model.tables):
        return network
    with warnings.catch_warnings():
        if traffic is None:
            warnings.simplefilter("ignore", RailriskWarning)
            table = replace(network.tables["traffic"], faults=Faults())
        else:
            table = read_table(traffic, traffic_schema(model), decimal)
        flows = read_traffic(table, network.tracks, model)
    table.faults.raise_any()
    return replace(
        network,
        flows=flows,
        flows_on=flows_by_track(flows, network.tracks, model.substances),
        tables={**network.tables, "traffic": table},
    )


def _exposed(network: Network, model: Model) -> WeightedNetwork:
    exposure = expose(network, model)
    passages = exposure.case_train_km * PASSAGES_PER_TRAIN_KM
    return WeightedNetwork(
        parts_of(exposure.cases, exposure.case_weights, passages, model),
        origin_lines(network.tables),
        [table.place.file for table in network.tables.values()],
        own_traffic=True,
    )


def _screened(
    file: TableSource, traffic: TableSource | None, model: Model, decimal: str | None
) -> WeightedNetwork:
    try:
        rows = read_rows(file, model, decimal)
    except InputError as error:
        raise InputError([*error.faults, Fault(_FORMS)]) from None
    flows = None
    if traffic is not None:
        flows = read_table(traffic, traffic_schema(model), decimal)
    elif isinstance(file, FileContent) and fold("traffic") in _sheet_names(file):
        flows = _traffic_sheet(replace(file, sheet="traffic"), model)
    parts, certainty = screened_parts(rows, flows, model)
    tables = {"screening": rows} if flows is None else {"screening": rows, "traffic": flows}
    return WeightedNetwork(
        parts,
        [*origin_lines(tables), certainty],
        [table.place.file for table in tables.values()],
        own_traffic=False,
    )


def _traffic_sheet(file: FileContent, model: Model) -> Table:
    """The traffic as a screening's workbook shows it, where one column lists the inputs."""
    sheet = read_table(file, Schema("traffic", (*FIELDS, Field(_OTHER_INPUTS))))
    if _OTHER_INPUTS not in sheet:
        return read_table(file, traffic_schema(model))
    plain = {f.name: sheet.each(f.name, lambda cell: cell, None) for f in FIELDS}
    inputs: list[dict[str, object]] = sheet.each(_OTHER_INPUTS, _listed_inputs, {})
    sheet.faults.raise_any()
    frame = pd.concat([pd.DataFrame(plain), pd.DataFrame(inputs)], axis=1)
    table = read_table(frame, traffic_schema(model), "point")
    return replace(table, place=sheet.place, row_numbers=sheet.row_numbers)


def _listed_inputs(cell: object) -> dict[str, object]:
    inputs: dict[str, object] = {}
    for name, value in re.findall(r"([^:;]+): ([^;]+)", str(cell)):
        inputs[name.strip()] = value
        if "=" in value:
            # The sheet has four digits, so thirds do not sum to 1.
            weights = {s: number_of(w, mark=".") for s, w in split_distribution(value)}
            total = sum(weights.values()) or 1
            inputs[name.strip()] = {state: weight / total for state, weight in weights.items()}
    return inputs
