"""The made-up example files that ship with the package, and the risk criteria to edit."""

from __future__ import annotations

from pathlib import Path

from railrisk.output.aside import write_new_files

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries them inside the package; a checkout has them in data/.
_IN_WHEEL = _PACKAGE / "example"
EXAMPLE_FOLDER = _IN_WHEEL if _IN_WHEEL.is_dir() else _PACKAGE.parent / "data" / "example"
SHIPPED_CRITERIA = _PACKAGE / "risk_curves" / "criteria.csv"


def copy_examples(folder: Path) -> list[Path]:
    files = (path for path in sorted(EXAMPLE_FOLDER.rglob("*")) if path.is_file())
    contents = {p.relative_to(EXAMPLE_FOLDER).as_posix(): p.read_bytes() for p in files}
    contents[SHIPPED_CRITERIA.name] = SHIPPED_CRITERIA.read_bytes()
    return write_new_files(folder, contents)
