"""Saying where a result comes from: the model, its overlays and its assumptions."""

from __future__ import annotations

import re
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from bn.catalog import Variable
from bn.cpds import fire_source
from bn.evidence import Choice, by_state, distribution_text
from bn.model import load_model
from bn.rules.substances import TANK
from bn.source import Source
from bn.tables.overlay import SETTINGS_FILE
from bn.tables.text import Difference, differences, value_text

PROVISIONAL = (
    "An independent implementation of the BAV's Bayesian network (2021), whose parameters are "
    "provisional until they are calibrated to a real network."
)
_MAX_NAMES_LISTED = 4


def overlay_names(source: Source) -> list[str]:
    names = [Path(overlay.name).name for overlay in source.model().tables.overlays]
    # A database numbers its copies of the overlays.
    return ["--set" if re.sub(r"^\d+-", "", name) == SETTINGS_FILE else name for name in names]


def model_lines(source: Source) -> list[str]:
    overlays = overlay_names(source)
    changes = len(changes_from_shipped(source))
    tables = (
        f"differs from the shipped tables in {changes:,} {'entry' if changes == 1 else 'entries'}"
        if changes
        else "the shipped tables"
    )
    return [
        f"Model {source.fingerprint}: {tables}. Overlays: {', '.join(overlays) or 'none'}.",
        f"Computed with railrisk {version('railrisk')}.",
    ]


def changes_from_shipped(source: Source) -> list[Difference]:
    return differences(load_model().tables, source.model().tables)


def unpublished_parameters(source: Source) -> list[tuple[str, str, str]]:
    """The sheets with numbers that the report does not print: name, status and values."""
    groups: dict[tuple[str, str], dict[str, str]] = {}
    for p in source.model().tables.parameters.values():
        if p.status != "published":
            key = p.table or p.name, p.status or "no status"
            groups.setdefault(key, {})[p.name.removeprefix(key[0])[1:]] = value_text(p.value)
    return [
        (name, status, _values_text(values)) for (name, status), values in sorted(groups.items())
    ]


def _values_text(values: dict[str, str]) -> str:
    if len(set(values.values())) == 1 and (len(values) > _MAX_NAMES_LISTED or "" in values):
        value = next(iter(values.values()))
        return value if len(values) == 1 else f"{len(values)} entries, each {value}"
    if len(values) > _MAX_NAMES_LISTED + 1:
        return f"{len(values)} entries"
    return ", ".join(f"{key}: {value}" for key, value in values.items())


def weights_text(variable: Variable, choice: Choice) -> str:
    return distribution_text(by_state(variable, choice))


def model_section(source: Source, substances: Iterable[str]) -> dict[str, Any]:
    """The values for the template `model.html`."""
    model = source.model()
    own_fire = [
        name
        for name in substances
        if model.link
        and model.tables.text(TANK.name, name).value == "pressure"
        and fire_source(model.tables, name) == name
    ]
    return {
        "provisional": PROVISIONAL,
        "lines": model_lines(source),
        "changes": changes_from_shipped(source),
        "unpublished": unpublished_parameters(source),
        "own_fire": own_fire,
    }
