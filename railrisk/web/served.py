"""The model that is served. A request takes one snapshot, so it never sees two builds."""

from __future__ import annotations

import logging
import os
import pickle
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import anyio

from bn.catalog import SCENARIO_NOTE, UNIT
from bn.database.manifest import MANIFEST
from bn.database.reader import Database, open_database
from bn.errors import RailriskError
from bn.source import Source
from railrisk.provenance import PROVISIONAL, overlay_names
from railrisk.web import limits
from railrisk.web.replies import Reply

RETRY_SECONDS = 2
ANSWERS_KEPT = 2000

_log = logging.getLogger("uvicorn.error")


@dataclass(frozen=True)
class Snapshot:
    """A model held whole in memory. `pickled` is the copy for the worker processes."""

    source: Source
    pickled: bytes
    description: dict[str, Any]
    answers: dict[bytes, Reply] = field(default_factory=dict)

    @classmethod
    def of(cls, source: Source) -> Snapshot:
        description = describe(source)
        pickled = pickle.dumps(source)
        for substance in source.substances:
            source.query(substance)  # compiles it, so that no request has to
        return cls(source, pickled, description)

    def remember(self, address: bytes, reply: Reply) -> None:
        """Tools that walk along a track ask the same few hundred queries again and again."""
        if len(self.answers) >= ANSWERS_KEPT:
            self.answers.clear()
        self.answers[address] = reply


def describe(source: Source) -> dict[str, Any]:
    """What `GET /model` gives."""
    catalog, tables = source.catalog, source.model().tables
    return {
        "model": source.fingerprint,
        "unit": UNIT,
        "overlays": overlay_names(source),
        "combinations": catalog.combinations,
        "substances": {
            s.name: {"number": s.number, "german": s.german}
            for s in catalog.substances
            if s.name in source.substances
        },
        "inputs": {
            node.name: {
                "german": node.variable.german,
                "subnet": node.book,
                "unit": node.variable.unit,
                "states": list(node.variable.state_names),
                "german_states": [state.german for state in node.variable.states],
            }
            for node in tables.structure.inputs
        },
        "priors": {
            substance: {
                variable.name: dict(zip(variable.state_names, prior, strict=True))
                for variable, prior in zip(catalog.inputs, catalog.priors[substance], strict=True)
            }
            for substance in source.substances
        },
        "results": {r.name: {"kind": r.kind, "german": r.german} for r in catalog.results},
        "limits": limits.STATED,
        "note": f"{PROVISIONAL} {SCENARIO_NOTE}",
    }


class Served:
    """Follows a database from build to build. Until a new one opens whole, the old one answers."""

    def __init__(self, source: Source, db: Path | None = None) -> None:
        self._manifest = os.path.abspath(db / MANIFEST) if db else None
        self._snapshot = Snapshot.of(source)
        self._stamp: object = ()  # never a real stamp, so the first request checks the build
        self._retry_at = 0.0
        self._lock = anyio.Lock()
        self.stale = False

    async def snapshot(self) -> Snapshot:
        if self._manifest and self._due(self._manifest):
            async with self._lock:
                if self._due(self._manifest):
                    await anyio.to_thread.run_sync(self._reopen, self._manifest)
        return self._snapshot

    def _due(self, manifest: str) -> bool:
        return _stamp(manifest) != self._stamp or (self.stale and time.monotonic() > self._retry_at)

    def _reopen(self, manifest: str) -> None:
        stamp, old = _stamp(manifest), self._snapshot.source
        try:
            new = open_database(Path(manifest).parent)
            if not isinstance(old, Database) or (new.manifest, new.path) != (
                old.manifest,
                old.path,
            ):
                self._snapshot = Snapshot.of(new)
                _log.warning("The database was rebuilt. Now serving model %s.", new.fingerprint)
            self.stale = False
        except RailriskError as error:
            if not self.stale:
                _log.warning("Still serving model %s, from memory. %s", old.fingerprint, error)
            self.stale, self._retry_at = True, time.monotonic() + RETRY_SECONDS
        self._stamp = stamp


def _stamp(path: str) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size
