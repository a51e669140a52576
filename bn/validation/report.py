"""Which published tables a model is compared with, and within which limits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from bn.errors import InputError
from bn.model import Model, load_model
from bn.source import Source
from bn.validation import figures
from bn.validation.figures import Figure

EXCERPTS, SCREENING_2018 = "workbook-excerpts", "screening-2018"


def deviation_of(figure: Figure) -> float:
    """Relative to the published figure. Anything but 0 is 100 % off a published 0."""
    if figure.published == 0:
        return float(figure.computed != 0)
    return figure.computed / figure.published - 1


@dataclass(frozen=True)
class Section:
    """One published table. `skipped` says why this model cannot be compared with it."""

    title: str
    overlays: tuple[str, ...]
    limit: float
    figures: tuple[Figure, ...]
    skipped: str = ""

    @property
    def largest_deviation(self) -> float:
        return max((abs(deviation_of(figure)) for figure in self.figures), default=0)

    @property
    def passed(self) -> bool:
        return self.largest_deviation <= self.limit


@dataclass(frozen=True)
class Validation:
    """`fitted` holds the model's parameters whose status is fitted."""

    model: str
    sections: tuple[Section, ...]
    fitted: dict[str, float | str]

    @property
    def passed(self) -> bool:
        compared = [section for section in self.sections if not section.skipped]
        return bool(compared) and all(section.passed for section in compared)

    def to_dict(self) -> dict[str, Any]:
        """What `railrisk validate --json` prints."""
        sections = [
            {
                **vars(section),
                "largest_deviation": section.largest_deviation,
                "passed": None if section.skipped else section.passed,
                "figures": [{**vars(f), "deviation": deviation_of(f)} for f in section.figures],
            }
            for section in self.sections
        ]
        return {
            "model": self.model,
            "passed": self.passed,
            "fitted": self.fitted,
            "sections": sections,
        }


def _has(model: Model, overlay: str) -> bool:
    """By its numbers, since an analyst may have typed them into the workbooks."""
    try:
        return model.with_overlays(overlay).fingerprint == model.fingerprint
    except InputError:
        return False


def _section(
    model: Model,
    title: str,
    added: list[str],
    limit: float,
    compute: Callable[[Model], Iterable[Figure]],
) -> Section:
    try:
        found = tuple(compute(model.with_overlays(added) if added else model))
    except InputError as error:
        return Section(title, tuple(added), limit, (), error.faults[0].problem)
    return Section(title, tuple(added), limit, found)


def _sections(model: Model) -> Iterator[Section]:
    limits = figures.published()["limits"]
    swapped, old_factors = _has(model, EXCERPTS), _has(model, SCREENING_2018)
    limit = limits["workbook_excerpts" if swapped else "default"]
    for title, compute in {
        "§5.2.1, derailment upstream": figures.upstream_figures,
        "§5.2.1, escalation after it": figures.escalation_figures,
        "§5.2.1, direct escalation": figures.direct_figures,
        "Table 5-1, accident rates": figures.accident_figures,
        "Table 5-19, collision rates": figures.layout_figures,
    }.items():
        yield _section(model, title, [], limit, compute)
    tables = {"2018": []} if old_factors else {"current": [], "2018": [SCREENING_2018]}
    for factors, added in tables.items():
        title = f"§6.1, release rates with the {factors} factors"
        releases = partial(figures.release_figures, factors=factors)
        yield _section(model, title, added, limit, releases)
        if not swapped:
            yield _section(model, title, [*added, EXCERPTS], limits["workbook_excerpts"], releases)


def validate(model: Source | None = None) -> Validation:
    """Set a model's figures beside those of the BAV report; by default, the shipped model's."""
    checked = (model or load_model()).model()
    parameters = checked.tables.parameters.values()
    fitted = {p.name: p.value for p in parameters if p.status == "fitted"}
    return Validation(checked.fingerprint, tuple(_sections(checked)), fitted)
