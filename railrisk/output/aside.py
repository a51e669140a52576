"""Write aside, then rename: a failure leaves an earlier file as it was."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from bn.errors import InputError, Place


@contextmanager
def written_aside(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A path to write to. That file replaces `path` if the block ends without an error."""
    target = Path(path).resolve()
    aside = target.with_name(f".{target.stem[:40]}.{uuid.uuid4().hex[:8]}{target.suffix}")
    try:
        if target.exists() and not target.is_file():
            raise InputError(
                "is not a plain file, so it cannot be replaced", Place(os.fspath(path))
            )
        target.parent.mkdir(parents=True, exist_ok=True)
        yield aside
        aside.replace(target)
    except OSError as error:
        hint = "; is it open in Excel?" if isinstance(error, PermissionError) else ""
        problem = f"cannot be written: {error.strerror or error}{hint}"
        raise InputError(problem, Place(os.fspath(path))) from error
    finally:
        with suppress(OSError):
            aside.unlink()


def write_new_files(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Write files by their path in `folder`, unless any of them is there already."""
    if present := [name for name in files if (folder / name).exists()]:
        raise InputError(
            f"already has {', '.join(present)}; nothing was overwritten. Name a new folder",
            Place(str(folder)),
        )
    for name, content in files.items():
        with written_aside(folder / name) as aside:
            aside.write_bytes(content)
    return [folder / name for name in files]
