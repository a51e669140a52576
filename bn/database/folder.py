"""One build's files. Whatever is read through here is checked, and from that build alone."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from bn.database.manifest import MANIFEST, StoredFile, load_json, read_manifest, set_aside
from bn.errors import DamagedError, DatabaseError


class Folder:
    def __init__(self, path: Path) -> None:
        path = path.resolve()
        # A build that is killed between its two renames leaves the old database set aside.
        stranded = not path.exists() and (set_aside(path) / MANIFEST).exists()
        self.path = set_aside(path) if stranded else path
        self.manifest = read_manifest(self.path)
        self._checked: dict[str, tuple[int, int, int]] = {}

    @contextmanager
    def same_build(self) -> Iterator[None]:
        """Fail if a build replaced the folder before the block ended."""
        try:
            yield
        except Exception:
            self.require_same_build()
            raise
        self.require_same_build()

    def require_same_build(self) -> None:
        try:
            same = load_json(self.path).get("build") == self.manifest.build
        except DatabaseError:
            same = False
        if not same:
            raise DatabaseError(
                f"{self.path}: the database was rebuilt or moved after it was opened; try again"
            ) from None

    def _damaged(self, file: StoredFile, how: str) -> DamagedError:
        return DamagedError(f"{self.path / file.path}: {how}; build the database again")

    def check_size(self, file: StoredFile) -> tuple[int, int, int]:
        """Returns a stamp that changes when the file does."""
        try:
            status = (self.path / file.path).stat()
        except OSError:
            raise self._damaged(file, "is missing") from None
        if status.st_size != file.size:
            how = f"is truncated or altered ({status.st_size:,} bytes, not {file.size:,})"
            raise self._damaged(file, how)
        return status.st_ino, status.st_mtime_ns, status.st_ctime_ns

    def read(self, file: StoredFile) -> bytes:
        stamp = self.check_size(file)
        try:
            content = (self.path / file.path).read_bytes()
        except OSError as error:
            raise DatabaseError(
                f"{self.path / file.path}: cannot be read: {error.strerror}"
            ) from None
        if hashlib.sha256(content).hexdigest() != file.sha256:
            raise self._damaged(file, "was altered (its checksum differs)")
        self._checked[file.path] = stamp
        return content

    def checked_path(self, file: StoredFile) -> Path:
        """For another library to read. The checksum is taken again only if the file changed."""
        if self._checked.get(file.path) != self.check_size(file):
            self.read(file)
        return self.path / file.path

    def check_all(self, files: Iterable[StoredFile]) -> None:
        with ThreadPoolExecutor(max_workers=4) as pool:
            list(pool.map(self.checked_path, files))
