"""The published figures, which live in `data/` with their sources."""

from __future__ import annotations

import hashlib
import json
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from bn.catalog import Bounds

DATA = Path(__file__).resolve().parent / "data"
NAMES = ("module3", "fairways", "classification", "rbm2", "yards", "spills")

COMPUTED, NOT_COVERED, NOT_APPLICABLE = "computed", "not covered", "not applicable"

Row = dict[str, Any]


def figures_text(name: str) -> str:
    return (DATA / f"{name}.toml").read_text(encoding="utf-8")


@cache
def figures(name: str) -> Mapping[str, Any]:
    return tomllib.loads(figures_text(name))


def source_of(*names: str) -> str:
    """The reports, and a fingerprint of the figures that ignores comments and layout."""
    content = json.dumps([figures(name) for name in names], sort_keys=True)
    reports = "; ".join(dict.fromkeys(figures(name)["report"] for name in names))
    return f"{reports}; figures {hashlib.sha256(content.encode()).hexdigest()[:12]}"


def within(bounds: Mapping[str, float], value: float) -> bool:
    return bool(Bounds(**bounds).holds(value))


def first_row(rows: Iterable[Row], key: str, value: float) -> Row | None:
    """The first row whose bounds under `key` hold the value."""
    return next((row for row in rows if key in row and within(row[key], value)), None)
