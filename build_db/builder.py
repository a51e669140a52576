"""Writing the database on all cores, and checking it against pgmpy before it goes into use."""

from __future__ import annotations

import datetime
import hashlib
import os
import random
import re
import sys
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from bn.database import manifest
from bn.database.factors import factors_to_parquet
from bn.database.manifest import Manifest, StoredFile
from bn.database.reader import Database
from bn.database.verify import compare_rows, reference_rows
from bn.errors import InputError
from bn.model import Model, load_model
from bn.source import Source
from build_db.parts import Blocks, combination_batches, encode, result_batches
from build_db.staging import staged

DEFAULT_FOLDER = Path("data", "db")
MAX_COMBINATIONS = 200_000_000
SPOT_CHECKS_PER_SUBSTANCE = 2
# Each worker holds one block of at most 80 MB.
MAX_WORKERS = 16

Progress = Callable[[int, int], None]


def build(
    path: str | os.PathLike[str] = DEFAULT_FOLDER,
    *,
    model: Source | None = None,
    substances: Iterable[str | int] | None = None,
    progress: Progress | None = None,
) -> Database:
    """Write every combination for the substances (by default all), and open the result.

    An earlier database at `path` is replaced only once the new one has passed its check.
    `progress` is called with the rows written and the rows in all.
    """
    model = load_model() if model is None else model.model()
    wanted = chosen_substances(model, substances)
    folder = Path(path).resolve()
    sources = [*model.tables.files.values(), *(file.content for file in model.tables.overlays)]
    with staged(folder, sources) as new:
        _Build(new, model, wanted, progress).run()
    return Database(folder)


def chosen_substances(source: Source, substances: Iterable[str | int] | None) -> tuple[str, ...]:
    """The substances to write every combination for, in the model's order; by default all."""
    if source.catalog.combinations > MAX_COMBINATIONS:
        raise InputError(
            f"the inputs have {source.catalog.combinations:,} combinations; the limit for a "
            f"database is {MAX_COMBINATIONS:,}. Queries work without one"
        )
    names = [substances] if isinstance(substances, str | int) else list(substances or ())
    chosen = {source.substance_name(name) for name in names}
    return tuple(name for name in source.substances if name in chosen or not chosen)


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


@contextmanager
def _all_cores() -> Iterator[ThreadPoolExecutor]:
    """Threads fill the cores, since pyarrow and NumPy work without the interpreter's lock.

    They need it between calls, though, and by default would wait 5 ms for it each time while the
    main thread runs pgmpy. BLAS threads on top of them would only spin.
    """
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with threadpool_limits(1, "blas"), ThreadPoolExecutor(min(_cores(), MAX_WORKERS)) as pool:
            yield pool
    finally:
        sys.setswitchinterval(interval)


class _Build:
    def __init__(
        self, folder: Path, model: Model, substances: tuple[str, ...], progress: Progress | None
    ) -> None:
        self._folder, self._model, self._substances = folder, model, substances
        self._progress = progress
        self._blocks = Blocks.of(model.catalog)
        self._compiled = {substance: model.compiled(substance) for substance in substances}
        self._written = 0
        self._counting = threading.Lock()
        self._stop = threading.Event()

    def run(self) -> None:
        files = list(self._copy_sources())
        with _all_cores() as pool:
            try:
                tasks = [
                    pool.submit(self._write_part, twins, number, starts)
                    for twins in self._twins()
                    for number, starts in enumerate(self._blocks.parts())
                ]
                tasks.insert(0, pool.submit(self._write_combinations))
                reference = reference_rows(
                    self._model, self._substances, SPOT_CHECKS_PER_SUBSTANCE, random.getrandbits(32)
                )
                files.append(self._store(manifest.FACTORS, factors_to_parquet(self._compiled)))
                files += [file for task in tasks for file in task.result()]
            finally:
                self._stop.set()
                pool.shutdown(cancel_futures=True)
        created = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        listing = Manifest(
            uuid.uuid4().hex,
            created,
            version("railrisk"),
            self._substances,
            tuple(files),
            self._model.catalog,
        )
        self._store(manifest.MANIFEST, listing.to_bytes())
        compare_rows(Database(self._folder), reference)

    def _store(self, name: str, content: Any, **details: Any) -> StoredFile:
        path = self._folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        return StoredFile(name, len(content), hashlib.sha256(content).hexdigest(), **details)

    def _copy_sources(self) -> Iterator[StoredFile]:
        tables = self._model.tables
        for name, content in tables.files.items():
            yield self._store(f"{manifest.TABLES}/{name}", content)
        for number, overlay in enumerate(tables.overlays, start=1):
            name = re.sub(r"[^\w.-]", "_", Path(overlay.name).name, flags=re.ASCII)[-60:]
            path = f"{manifest.OVERLAYS}/{number:02}-{name}"
            yield self._store(path, overlay.content, sheet=overlay.sheet)

    def _done(self, rows: int) -> None:
        if self._stop.is_set():
            raise CancelledError
        with self._counting:
            self._written += rows
            if self._progress:
                self._progress(
                    self._written, self._model.catalog.combinations * len(self._substances)
                )

    def _twins(self) -> list[list[str]]:
        """The substances in groups whose factors are equal to the bit, and so are their rows."""
        groups: dict[tuple[object, ...], list[str]] = {}
        for substance, compiled in self._compiled.items():
            networks = compiled.primary.factors, compiled.secondary.factors
            key = tuple(tuple((f.axes, f.values.tobytes()) for f in part) for part in networks)
            groups.setdefault(key, []).append(substance)
        return list(groups.values())

    def _write_combinations(self) -> list[StoredFile]:
        batches = combination_batches(self._blocks, self._model.inputs.values())
        content = encode(batches, lambda _: self._done(0))
        rows = self._model.catalog.combinations
        return [self._store(manifest.COMBINATIONS, content, first=1, rows=rows)]

    def _write_part(self, twins: list[str], number: int, starts: range) -> list[StoredFile]:
        batches = result_batches(self._blocks, starts, self._compiled[twins[0]])
        content = encode(batches, lambda rows: self._done(rows * len(twins)))
        # With the fingerprint in the name, a program that listed the old files reads no new one.
        name = f"part-{self._model.fingerprint}-{number:04}.parquet"
        rows = {"first": starts[0], "rows": len(starts) * self._blocks.rows}
        return [
            self._store(
                f"{manifest.RESULTS}/substance={twin}/{name}", content, substance=twin, **rows
            )
            for twin in twins
        ]
