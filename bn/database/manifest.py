"""The manifest: what a database holds, and the checksum of each of its files."""

from __future__ import annotations

import hashlib
import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from bn.catalog import Catalog
from bn.errors import DamagedError, DatabaseError

FORMAT = "railrisk database"
FORMAT_VERSION = 1
MANIFEST = "manifest.json"
FACTORS = "factors.parquet"
COMBINATIONS = "combinations.parquet"
TABLES, OVERLAYS, RESULTS = "tables", "overlays", "results"
MAX_MANIFEST_BYTES = 50_000_000

OWN_FILE = re.compile(
    rf"{MANIFEST}|{FACTORS}|{COMBINATIONS}|{TABLES}/\w+\.xlsx|{OVERLAYS}/\d+-[\w.-]*"
    rf"|{RESULTS}/substance=\w+/part-[0-9a-f]+-\d+\.parquet"
)


@dataclass(frozen=True)
class StoredFile:
    """`first` is the combination in a file's first row; `sheet` is an overlay's chosen sheet."""

    path: str
    size: int
    sha256: str
    substance: str = ""
    first: int = 0
    rows: int = 0
    sheet: str = ""


@dataclass(frozen=True)
class Manifest:
    """`build` is new for each build. `substances` are the built ones; the catalog has all."""

    build: str
    created: str
    package_version: str
    substances: tuple[str, ...]
    files: tuple[StoredFile, ...]
    catalog: Catalog

    def under(self, folder: str) -> list[StoredFile]:
        return [file for file in self.files if file.path.startswith(f"{folder}/")]

    def parts(self, substance: str) -> list[StoredFile]:
        return sorted((f for f in self.files if f.substance == substance), key=lambda f: f.first)

    def to_bytes(self) -> bytes:
        content = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "fingerprint": self.catalog.fingerprint,
            **asdict(self),
        }
        return json.dumps({**content, "checksum": _checksum(content)}, indent=1).encode()


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def work_folder(folder: Path) -> Path:
    """Where a build writes until it is done. Beside the database, so that a rename can swap."""
    return folder.with_name(f".{folder.name}.building")


def set_aside(folder: Path) -> Path:
    """Where the old database stands between the two renames of the swap."""
    return work_folder(folder) / "old"


def load_json(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    try:
        with path.open("rb") as file:
            content = json.loads(file.read(MAX_MANIFEST_BYTES))
    except (FileNotFoundError, NotADirectoryError):
        raise DatabaseError(
            f"{folder}: there is no database here ({MANIFEST} is missing); "
            "`railrisk build --db DIR` makes one"
        ) from None
    except OSError as error:
        raise DatabaseError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError):
        raise DamagedError(f"{path}: is truncated or altered; build the database again") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise DatabaseError(f"{path}: is not the manifest of a railrisk database")
    return content


def read_manifest(folder: Path) -> Manifest:
    content = load_json(folder)
    if content.get("format_version") != FORMAT_VERSION:
        raise DatabaseError(
            f"{folder / MANIFEST}: has format version {content.get('format_version')}, and this "
            f"railrisk reads up to {FORMAT_VERSION}; install a newer railrisk"
        )
    altered = DamagedError(f"{folder / MANIFEST}: was altered; build the database again")
    if content.pop("checksum", None) != _checksum(content):
        raise altered
    files = tuple(StoredFile(**entry) for entry in content["files"])
    if not all(OWN_FILE.fullmatch(file.path) for file in files):
        raise altered
    return Manifest(
        content["build"],
        content["created"],
        content["package_version"],
        tuple(content["substances"]),
        files,
        Catalog.from_json(content["catalog"]),
    )
