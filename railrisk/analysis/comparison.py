"""What if: two models, or two sets of inputs, side by side."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bn.analysis.evaluation import Evaluation
from bn.catalog import RELEASE, SCENARIO_NOTE
from bn.errors import Fault, InputError, Place
from bn.evidence import InputValue
from bn.model import Model, load_model
from bn.reading.files import TableSource
from bn.source import Source
from bn.tables.overlay import lay_over
from bn.tables.text import value_text
from railrisk.analysis.networks import NetworkSource, WeightedNetwork
from railrisk.analysis.outputs import PathLike, write_analysis
from railrisk.analysis.scope import (
    MAX_SPEED,
    Inputs,
    Scope,
    is_max_speed,
    optional_network,
    pairs_of,
    scope_of,
)
from railrisk.analysis.screened_rows import same_geometry
from railrisk.point import source_or_shipped

Change: TypeAlias = "Source | str | os.PathLike[str] | Mapping[str, Any]"
Changes: TypeAlias = "Change | Sequence[Change] | None"

TRAFFIC = "traffic"
SIDES = ("a", "b")


@dataclass
class _Side:
    """What one side changes. `words` are those changes as they were given."""

    model: Model
    inputs: dict[str, Any] = field(default_factory=dict)
    traffic: TableSource | None = None
    words: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Two sides' results, with the ratio b / a. Make one with `compare`."""

    _scopes: tuple[Scope, Scope]
    _words: tuple[list[str], list[str]]

    def __repr__(self) -> str:
        return f"<railrisk Comparison of {self.title}>"

    @property
    def unit(self) -> str:
        return self._scopes[0].unit

    @property
    def title(self) -> str:
        return self._scopes[0].subject

    @property
    def models(self) -> dict[str, str]:
        """Each side's fingerprint."""
        return {side: s.model.fingerprint for side, s in zip(SIDES, self._scopes, strict=True)}

    @property
    def labels(self) -> list[str]:
        return [
            f"{side}: {'; '.join(words) or 'unchanged'} (model {self.models[side]})"
            for side, words in zip(SIDES, self._words, strict=True)
        ]

    @cached_property
    def _by_substance(self) -> list[pd.DataFrame]:
        frames = []
        for scope in self._scopes:
            model = scope.model
            sums = Evaluation(model.tables, scope.parts, model.catalog.results).sums.sum(axis=1)
            frame = pd.DataFrame(sums, [part.substance for part in scope.parts], model.results)
            frames.append(frame.groupby(level=0, sort=False).sum())
        return frames

    @cached_property
    def results(self) -> pd.DataFrame:
        """A row for each result. The ratio is missing where a is 0."""
        return _side_by_side("result", [frame.sum() for frame in self._by_substance])

    @cached_property
    def substances(self) -> pd.DataFrame:
        """The same for each substance's release."""
        return _side_by_side("substance", [frame[RELEASE] for frame in self._by_substance])

    def lines(self) -> list[str]:
        a, b = (scope.lines() for scope in self._scopes)
        lines = [line if line in b else f"a: {line}" for line in a]
        lines += [f"b: {line}" for line in b if line not in a]
        if self._scopes[0].network:
            km = (
                f"{n} {s.train_km_per_year:,.0f}" for n, s in zip(SIDES, self._scopes, strict=True)
            )
            lines.append(f"Train-km a year: {', '.join(km)}.")
        return lines

    def to_dict(self) -> dict[str, Any]:
        """What `railrisk compare --json` prints."""
        sides = zip(SIDES, self._scopes, self._words, strict=True)
        return {
            "unit": self.unit,
            **{side: {"changes": words, **scope.to_dict()} for side, scope, words in sides},
            "results": _by_name(self.results),
            "substances": _by_name(self.substances),
            "note": SCENARIO_NOTE,
        }

    def write(self, path: PathLike) -> None:
        """Write `results` as .csv, .parquet or .xlsx. A workbook has `substances` too."""
        write_analysis(
            path,
            self.results,
            self._scopes[0],
            [self.title, *self.labels, *self.lines(), SCENARIO_NOTE],
            {"Release by substance": self.substances},
            inputs=self._scopes[1].files,
            model=", ".join(f"{side}: {model}" for side, model in self.models.items()),
        )

    def plot(self, path: PathLike) -> None:
        """Draw both sides and their ratios, as .png, .svg or .pdf."""
        from railrisk.analysis.charts import comparison_chart

        a, b = self._scopes
        shared = {name: text for name, text in a.inputs.items() if b.inputs.get(name) == text}
        title = replace(a, inputs=shared).captioned(self.title)
        comparison_chart(path, self.results, self.labels, self.unit, title)


def _side_by_side(label: str, sides: list[pd.Series[float]]) -> pd.DataFrame:
    frame = pd.concat(sides, axis=1, keys=SIDES).fillna(0.0)
    frame["ratio"] = frame["b"] / frame["a"].replace(0, np.nan)
    return frame.rename_axis(label).reset_index()


def _by_name(frame: pd.DataFrame) -> dict[str, dict[str, float | None]]:
    rows = frame.itertuples(index=False, name=None)
    return {n: {"a": a, "b": b, "ratio": r if a else None} for n, a, b, r in rows}


def _each(changes: Changes) -> Iterator[Source | str | tuple[str, Any]]:
    """A model, an overlay or folder, or a name with its value."""
    for change in changes if isinstance(changes, list | tuple) else [changes]:
        if isinstance(change, Mapping):
            yield from change.items()
        elif isinstance(change, str) and "=" in change and not os.path.exists(change):
            name, _, value = change.partition("=")
            yield name.strip().lstrip("-"), value
        elif isinstance(change, str | os.PathLike):
            yield os.fspath(change)
        elif isinstance(change, Source):
            yield change
        elif change is not None:
            raise InputError(f"found {change!r}; expected a model, an overlay or NAME=VALUE")


def _input_name(model: Model, name: str) -> str | None:
    found = model.catalog.input_vocabulary.find(name.lstrip("-"))
    return MAX_SPEED if is_max_speed(name) else found


def _side(changes: Changes, model: Model) -> _Side:
    side = _Side(model)
    overlays: list[str] = []
    values: dict[str, Any] = {}
    for change in _each(changes):
        if isinstance(change, Source):
            side.model = change.model()
            side.words.append("another model")
        elif isinstance(change, tuple):
            name = _input_name(model, change[0]) or change[0]
            if name in values:
                raise InputError(f"{name} is set twice")
            values[name] = change[1]
            table = isinstance(change[1], pd.DataFrame)
            side.words.append(f"{name}={'a table' if table else value_text(change[1])}")
        else:
            if Path(change).is_dir():
                side.model = Model(lay_over(load_model(change).tables, model.tables.overlays))
            else:
                overlays.append(change)
            side.words.append(Path(change).name)
    side.traffic = values.pop(TRAFFIC, None)
    side.inputs = {n: value for n, value in values.items() if _input_name(side.model, n)}
    settings = {name: value for name, value in values.items() if name not in side.inputs}
    if "substance" in settings:
        raise InputError("both sides have the same substance; query each of the two instead")
    for name in settings.keys() - side.model.parameters.keys():
        if "." not in name and (meant := model.catalog.input_vocabulary.suggest(name, 0.85)):
            raise InputError(f"there is no input or parameter '{name}'. Did you mean '{meant}'?")
    if overlays or settings:
        try:
            side.model = side.model.with_overlays(overlays, settings=settings)
        except InputError as error:
            raise InputError(Fault(str(f).removeprefix("--set ")) for f in error.faults) from None
    return side


def _reads_alike(one: Model, other: Model) -> bool:
    return one.catalog.inputs == other.catalog.inputs and same_geometry(one.tables, other.tables)


def compare(
    substance: str | int | None = None,
    inputs: Inputs = None,
    *,
    a: Changes = None,
    b: Changes = None,
    network: NetworkSource | None = None,
    traffic: TableSource | None = None,
    model: Source | None = None,
    decimal: str | None = None,
    **named: InputValue,
) -> Comparison:
    """Every result for the sides `a` and `b`, at a point or over a `network`.

    Each side changes the common model and inputs: by an overlay, another model, a dict of inputs
    and parameters, or a list of those.

    >>> compare("propane", b={"derailment_detector": "yes", "max_speed_kmh": 40}).results
    """
    common = source_or_shipped(model).model()
    sides = _side(a, common), _side(b, common)
    if not any(side.words for side in sides):
        raise InputError(
            "there is nothing to compare: say what differs, as in --b max_speed_kmh=40"
        )
    shared = optional_network(network, traffic, common, decimal)
    scopes = []
    for side in sides:
        own: WeightedNetwork | None = shared
        if side.traffic is not None and shared and not shared.own_traffic:
            raise InputError(
                "other traffic needs the speeds and switches, not a screening's rows",
                Place(TRAFFIC),
            )
        if side.traffic is not None or not _reads_alike(side.model, common):
            flows = traffic if side.traffic is None else side.traffic
            own = optional_network(network, flows, side.model, decimal)
        pairs = pairs_of(inputs, named)
        kept = [pair for pair in pairs if _input_name(side.model, pair[0]) not in side.inputs]
        scope = scope_of(side.model, substance, own)
        scopes.append(scope.with_inputs([*kept, *side.inputs.items()]))
    return Comparison((scopes[0], scopes[1]), (sides[0].words, sides[1].words))
