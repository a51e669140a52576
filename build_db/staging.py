"""Replacing a database safely: one build at a time, written aside, then swapped in by renaming."""

from __future__ import annotations

import hashlib
import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from bn.database import manifest
from bn.database.manifest import FACTORS, MANIFEST, OVERLAYS, OWN_FILE, TABLES
from bn.errors import DamagedError, DatabaseError

# File managers leave these in any folder that they show.
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}
_MAX_LISTED = 5


@contextmanager
def staged(folder: Path, sources: Collection[bytes]) -> Iterator[Path]:
    """An empty folder that replaces `folder` if the block ends without an error.

    `sources` are the workbooks and overlays that the new database will hold a copy of.
    """
    _require_movable(folder)
    work, new, old = manifest.work_folder(folder), _new(folder), manifest.set_aside(folder)
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            _clean_up(folder)
            _require_replaceable(folder, sources)
            new.mkdir(parents=True)
            try:
                yield new
                _require_replaceable(folder, sources)
                if folder.exists():
                    shutil.copymode(folder, new)
                    folder.rename(old)
                new.rename(folder)
            finally:
                _clean_up(folder)
    except OSError as error:
        raise DatabaseError(
            f"{folder}: the build failed: {error.strerror or error} "
            f"({error.filename or work}). An earlier database there is unchanged"
        ) from error


def _new(folder: Path) -> Path:
    return manifest.work_folder(folder) / "new"


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The operating system drops this lock with the process, so a killed build leaves none."""
    path = folder.with_name(f".{folder.name}.lock")
    lock = filelock.FileLock(path)
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        raise DatabaseError(f"{folder}: another build is writing this database") from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows cannot delete an open file; filelock does it there
            path.unlink()
        lock.release()


def _clean_up(folder: Path) -> None:
    """Undo an unfinished swap, and delete what this or a killed build left."""
    old, new = manifest.set_aside(folder), _new(folder)
    if (old / MANIFEST).exists() and not folder.exists():
        old.rename(folder)
    if old.exists():
        # First the manifest, so that a half-deleted copy is never taken for a database.
        with suppress(OSError):
            (old / MANIFEST).unlink()
    for leftover in (old, new):
        shutil.rmtree(leftover, ignore_errors=True)
    with suppress(OSError):
        new.parent.rmdir()


def _require_movable(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise DatabaseError(f"{folder}: is a file; expected a database or a new folder")
    if os.path.ismount(folder) or Path.cwd().resolve().is_relative_to(folder):
        raise DatabaseError(
            f"{folder}: a build replaces its whole folder, so that cannot be a drive or hold the "
            f"working directory; name a folder inside it, such as {folder / 'db'}"
        )


def _require_replaceable(folder: Path, sources: Collection[bytes]) -> None:
    """Refuse a folder with anything in it that a build did not write."""
    paths = (p for p in folder.rglob("*") if p.is_symlink() or not p.is_dir())
    present = (p.relative_to(folder).as_posix() for p in paths if p.name not in _LITTER)
    known = _known_files(folder)
    foreign: list[str] = []
    for name in present:
        if known is None:
            ours = bool(OWN_FILE.fullmatch(name))
        elif name.startswith((TABLES, OVERLAYS)) and name in known:
            content = (folder / name).read_bytes()
            ours = content in sources or hashlib.sha256(content).hexdigest() == known[name]
            name += " (edited since it was built)"
        else:
            ours = name in known
        if not ours:
            foreign.append(name)
        if len(foreign) > _MAX_LISTED:
            foreign[-1] = "..."
            break
    if foreign:
        raise DatabaseError(
            f"{folder}: holds files that no build wrote: {', '.join(foreign)}. Nothing was "
            "changed; move them away, or name a new folder"
        )


def _known_files(folder: Path) -> dict[str, str] | None:
    """The checksum of each file of the old database; None if its manifest is damaged."""
    built = (folder / FACTORS).exists() and (folder / manifest.RESULTS).is_dir()
    if not (folder / MANIFEST).exists():
        return None if built else {}
    try:
        files = manifest.read_manifest(folder).files
    except DamagedError:
        return None if built else {}
    except DatabaseError:
        if built:
            raise
        return {}
    return {MANIFEST: "", **{file.path: file.sha256 for file in files}}
