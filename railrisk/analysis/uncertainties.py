"""How sure: Monte Carlo over the user's ranges and a calibration's intervals."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bn.analysis.evaluation import Evaluation
from bn.analysis.sampling import simulate
from bn.catalog import SCENARIO_NOTE
from bn.errors import InputError, Place, RailriskWarning
from bn.evidence import InputValue
from bn.model import Model
from bn.reading.files import FileContent, TableSource, load_file
from bn.source import Source
from bn.tables.overlay import lay_over
from railrisk.analysis.draw_plan import Plan
from railrisk.analysis.networks import NetworkSource
from railrisk.analysis.outputs import PathLike, write_analysis
from railrisk.analysis.ranges import read_ranges
from railrisk.analysis.records import is_calibration
from railrisk.analysis.scope import Inputs, Scope, Scoped, optional_network, pairs_of, scope_of
from railrisk.output.json_rows import records_of
from railrisk.point import source_or_shipped

MAX_DRAWS = 100_000
_PERCENTS = (5, 50, 95)


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(Scoped):
    """`draws` has a row for each draw: its results, then its parameters. See `uncertainty`.

    `replaced` is the share of draws that pushed a probability past 1 and were drawn again.
    """

    seed: int
    draws: pd.DataFrame
    replaced: float
    _nominal: dict[str, float]
    _plan: Plan
    _scope: Scope

    def __repr__(self) -> str:
        return f"<railrisk Uncertainty of {self._scope.subject}, model {self.model}>"

    @property
    def title(self) -> str:
        return f"{self._scope.subject}, {len(self.draws):,} draws, seed {self.seed}"

    def _summary(self, label: str, nominal: dict[str, float]) -> pd.DataFrame:
        drawn = self.draws[list(nominal)].to_numpy()
        columns = {label: list(nominal), "nominal": list(nominal.values()), "mean": drawn.mean(0)}
        quantiles = {f"p{percent}": np.percentile(drawn, percent, axis=0) for percent in _PERCENTS}
        return pd.DataFrame(columns | quantiles)

    @cached_property
    def results(self) -> pd.DataFrame:
        """A row for each result: with the model's own numbers, and the mean and percentiles."""
        return self._summary("result", self._nominal)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """The same for each parameter that was drawn, and where its range came from."""
        origins, tables = self._plan.origins, self._scope.model.tables
        frame = self._summary("parameter", {name: tables.number(name) for name in origins})
        return frame.assign(range=list(origins.values()))

    def lines(self) -> list[str]:
        return [*self._plan.lines, *self._scope.lines()]

    def to_dict(self) -> dict[str, Any]:
        """What `railrisk uncertainty --json` prints."""
        return {
            **self._scope.to_dict(),
            "draws": len(self.draws),
            "seed": self.seed,
            "replaced": self.replaced,
            "results": self.results.set_index("result").to_dict("index"),
            "parameters": records_of(self.parameters),
            "ranges": self._plan.lines,
            "note": SCENARIO_NOTE,
        }

    def write(self, path: PathLike) -> None:
        """Write `results` as .csv, .parquet or .xlsx. A workbook has `parameters` too."""
        lines = [self.title, *self.lines(), SCENARIO_NOTE]
        further = {"Parameters": self.parameters}
        write_analysis(path, self.results, self._scope, lines, further, inputs=self._plan.files)

    def plot(self, path: PathLike) -> None:
        """Draw each result's interval, as .png, .svg or .pdf."""
        from railrisk.analysis.charts import interval_chart

        interval_chart(
            path,
            self.results,
            self.unit,
            self._scope.captioned(f"{self.title}, model {self.model}"),
        )


def _split(
    ranges: TableSource | Sequence[TableSource] | None, model: Model
) -> tuple[list[TableSource], Model]:
    """A calibration given as ranges is laid over the model, unless it is there already."""
    given: list[Any] = list(ranges) if isinstance(ranges, list | tuple) else [ranges]
    tables = []
    for source in given:
        file = load_file(source) if isinstance(source, str | os.PathLike) else source
        if isinstance(file, FileContent) and is_calibration(file):
            if file.content not in (overlay.content for overlay in model.tables.overlays):
                base = model.tables.workbooks
                model = Model(lay_over(base, [file, *model.tables.overlays]))
        elif file is not None:
            tables.append(file)
    return tables, model


def uncertainty(
    substance: str | int | None = None,
    inputs: Inputs = None,
    *,
    ranges: TableSource | Sequence[TableSource] | None = None,
    draws: int = 1000,
    seed: int = 1,
    intervals: bool = True,
    network: NetworkSource | None = None,
    traffic: TableSource | None = None,
    model: Source | None = None,
    decimal: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **named: InputValue,
) -> Uncertainty:
    """The spread of every result over `ranges` of parameters, at a point or over a `network`.

    If the model was calibrated to counts, their `intervals` are drawn from too.

    >>> uncertainty("petrol", ranges="ranges.xlsx", local_speed=80).results
    """
    for name, number, least, most in (("draws", draws, 2, MAX_DRAWS), ("seed", seed, 0, 2**63)):
        if not isinstance(number, int | np.integer) or not least <= number <= most:
            raise InputError(
                f"found {number!r}; expected a whole number from {least} to {most:,}", Place(name)
            )
    files, source = _split(ranges, source_or_shipped(model).model())
    read = [read_ranges(file, source.tables, decimal) for file in files]
    scope = scope_of(source, substance, optional_network(network, traffic, source, decimal))
    scope = scope.with_inputs(pairs_of(inputs, named))
    plan = Plan.of(scope, read, intervals=intervals)
    evaluation = Evaluation(source.tables, scope.parts, source.catalog.results)
    if not evaluation.parts_reading(plan.origins):
        text = f"no parameter that is drawn has an effect on {scope.subject}"
        warnings.warn(text, RailriskWarning, stacklevel=2)
    found = simulate(evaluation, plan.rounds(draws, seed), draws, plan.most_refused, progress)
    if found.refused:
        plan.lines.append(
            f"{found.refused:.1%} of the draws were impossible and drawn again, which cuts off "
            f"that end of the ranges. In one, {found.reason}."
        )
    frame = pd.DataFrame(dict(zip(source.results, found.sums.T, strict=True)) | found.values)
    nominal = dict(zip(source.results, evaluation.sums.sum(axis=(0, 1)).tolist(), strict=True))
    return Uncertainty(int(seed), frame, found.refused, nominal, plan, scope)
