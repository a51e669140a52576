"""The CSV files that the report's R tool gives its users (BAV 2021, §7)."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from bn.catalog import NONE, SCENARIO_NOTE, UNIT
from bn.errors import InputError, Place
from bn.source import Source
from bn.tables.structure import RELEASE_CLASS, SCENARIO
from build_db.builder import Progress, chosen_substances
from railrisk.exports.rows import combination_rows, result_rows, total
from railrisk.output.aside import written_aside
from railrisk.output.csv_file import write_csv
from railrisk.point import source_or_shipped
from railrisk.provenance import model_lines

NUMBER = "Nr."
ABOUT = "Modell.txt"
_WRITERS = 4
_ROWS_AT_ONCE = 40_000


def _combinations(source: Source) -> Iterator[Any]:
    inputs = source.catalog.inputs
    labels = [[state.german or state.name for state in variable.states] for variable in inputs]
    for batch in combination_rows(source.catalog, labels):
        yield batch.rename_columns([NUMBER, *(v.german or v.name for v in inputs)])


def _releases(source: Source, substance: str) -> Iterator[Any]:
    classes = [result for result in source.catalog.results if result.kind == RELEASE_CLASS]
    for batch in result_rows(source, substance):
        rates = [total(batch, result.name) for result in classes]
        names = [result.german or result.name for result in classes]
        yield pa.record_batch([batch["combination"], *rates], [NUMBER, *names])


def _scenarios(source: Source, substance: str) -> Iterator[Any]:
    """Each scenario's states, then the state for none, as in `VCE-spontan` ... `VCE-keine`."""
    scenarios = [result for result in source.catalog.results if result.kind == SCENARIO]
    structure = source.model().tables.structure
    for batch in result_rows(source, substance):
        names, columns = [NUMBER], [batch["combination"]]
        for node in dict.fromkeys(result.node for result in scenarios):
            variable = structure.variable(node)
            rates = {r.states[0]: total(batch, r.name) for r in scenarios if r.node == node}
            rates[NONE] = 1 - np.sum(list(rates.values()), axis=0)
            for state, values in rates.items():
                german = variable.states[variable.index[state]].german
                names.append(f"{variable.german or node}-{german or state}")
                columns.append(values)
        yield pa.record_batch(columns, names)


def export_csv(
    folder: str | os.PathLike[str],
    *,
    model: Source | None = None,
    substances: Iterable[str | int] | None = None,
    progress: Progress | None = None,
) -> list[Path]:
    """Write Kombinationen, and Freisetzung and Szenario for each substance, joined by "Nr.".

    The rates are totals per train and 100 m. Returns the files.
    """
    source, target = source_or_shipped(model), Path(folder)
    chosen = chosen_substances(source, substances)
    files = {"Kombinationen.csv": _combinations(source)}
    for substance in source.catalog.substances:
        if substance.name in chosen:
            suffix = f"LS_{substance.number}_{substance.name}.csv"
            files[f"Freisetzung_{suffix}"] = _releases(source, substance.name)
            files[f"Szenario_{suffix}"] = _scenarios(source, substance.name)
    _refuse_a_mix(target, files, source.fingerprint)
    about = [*model_lines(source), f"Rates are primary plus secondary, {UNIT}.", SCENARIO_NOTE]

    with ExitStack() as renames:  # no file is replaced until all are written
        asides = {
            name: renames.enter_context(written_aside(target / name)) for name in (ABOUT, *files)
        }
        asides[ABOUT].write_text("\n".join(about) + "\n", encoding="utf-8")
        rows = source.catalog.combinations * len(files)
        _write_all({asides[name]: batches for name, batches in files.items()}, rows, progress)
    return [target / name for name in asides]


def _refuse_a_mix(folder: Path, files: Iterable[str], fingerprint: str) -> None:
    """Files that an export of another model left would be joined with the new ones by mistake."""
    earlier = [
        path.name
        for kind in ("Freisetzung", "Szenario")
        for path in folder.glob(f"{kind}_LS_*.csv")
    ]
    left = sorted(set(earlier).difference(files))
    about = folder / ABOUT
    if left and not (about.is_file() and fingerprint.encode() in about.read_bytes()):
        raise InputError(
            f"holds {', '.join(left[:4])} from another model; remove them or name a new folder",
            Place(str(folder)),
        )


def _write_all(
    files: dict[Path, Iterator[Any]], rows: int, progress: Callable[[int, int], None] | None
) -> None:
    stop, counting = threading.Event(), threading.Lock()
    written = 0

    def counted(batches: Iterator[Any]) -> Iterator[Any]:
        nonlocal written
        for batch in batches:
            for start in range(0, len(batch), _ROWS_AT_ONCE):
                if stop.is_set():
                    raise CancelledError
                yield batch.slice(start, _ROWS_AT_ONCE)
            with counting:
                written += len(batch)
                if progress:
                    progress(written, rows)

    def write(path: Path) -> None:
        with path.open("wb") as file:
            write_csv(counted(files[path]), file)

    with ThreadPoolExecutor(min(_WRITERS, os.cpu_count() or 1)) as pool:
        try:
            list(pool.map(write, files))
        finally:
            stop.set()
