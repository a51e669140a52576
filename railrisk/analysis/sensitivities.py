"""What matters: a result's elasticity to each number, and its swing over each input and choice."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from bn.analysis.elasticities import (
    NO_EFFECT,
    Elasticity,
    Swing,
    choice_swings,
    elasticities,
    input_swings,
)
from bn.analysis.evaluation import Evaluation
from bn.analysis.measures import measure_names, measures
from bn.catalog import RELEASE, Result
from bn.errors import InputError, Place
from bn.evidence import InputValue
from bn.model import Model
from bn.reading.files import TableSource
from bn.source import Source
from railrisk.analysis.networks import NetworkSource
from railrisk.analysis.outputs import PathLike, write_analysis
from railrisk.analysis.scope import Inputs, Scope, Scoped, optional_network, pairs_of, scope_of
from railrisk.analysis.screened_rows import GEOMETRY
from railrisk.output.json_rows import records_of
from railrisk.point import source_or_shipped

PUBLISHED = "published"
SETS_CELLS = "moves cells between classes in steps; try it with compare"
_SWING_COLUMNS = ["name", "status", "low_state", "low", "high_state", "high", "swing", "results"]


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Scoped):
    """`value` is the result itself. The three tables are ranked. Make one with `sensitivity`."""

    result: str
    value: float
    parameters: pd.DataFrame
    inputs: pd.DataFrame
    choices: pd.DataFrame
    _scope: Scope

    def __repr__(self) -> str:
        return f"<railrisk Sensitivity of {self.result}, {self._scope.subject}, model {self.model}>"

    @property
    def title(self) -> str:
        return f"{self.result} of {self._scope.subject}: {self.value:.3e} {self.unit}"

    @property
    def ranked(self) -> pd.DataFrame:
        """The parameters that have an effect."""
        return self.parameters[self.parameters["elasticity"].abs() > 0]

    @property
    def assumptions(self) -> pd.DataFrame:
        """Of those, each sheet's largest that the report does not print."""
        return self.ranked[self.ranked["status"] != PUBLISHED].drop_duplicates("sheet")

    def to_dict(self) -> dict[str, Any]:
        """What `railrisk sensitivity --json` prints."""
        return {
            **self._scope.to_dict(),
            "result": self.result,
            "value": self.value,
            "parameters": records_of(self.parameters),
            "input_swings": records_of(self.inputs),
            "choice_swings": records_of(self.choices),
        }

    def write(self, path: PathLike) -> None:
        """Write the elasticities as .csv, .parquet or .xlsx. A workbook has the swings too."""
        swings = {"Inputs": self.inputs, "Choices": self.choices}
        further = {title: frame.drop(columns="results") for title, frame in swings.items()}
        frame = self.parameters.assign(result=self.result)
        write_analysis(
            path, frame, self._scope, [self.title, *self.lines()], further, unit="% for 1 %"
        )

    def plot(self, path: PathLike, top: int = 20) -> None:
        """Draw the tornado chart, as .png, .svg or .pdf."""
        from railrisk.analysis.charts import tornado_chart

        largest = self.ranked.head(top)
        ours = self.assumptions[~self.assumptions.index.isin(largest.index)].head(top // 4)
        swings = pd.concat([self.inputs, self.choices.query("status != @PUBLISHED")])
        swings = swings[swings["swing"] > 0].sort_values("swing", ascending=False, kind="stable")
        title = self._scope.captioned(f"{self.title}, model {self.model}")
        tornado_chart(path, largest, ours, swings.head(top), self.value, title)


def _parameter_frame(found: Iterable[Elasticity], scope: Scope) -> pd.DataFrame:
    rows = []
    for entry in found:
        p, numbers, remark = entry.parameter, (entry.value, entry.down, entry.up), entry.remark
        if scope.network and p.name in GEOMETRY:
            numbers = (None, None, None) if remark == NO_EFFECT else numbers
            remark = SETS_CELLS
        rows.append(
            [
                p.name,
                scope.model.tables.number(p.name),
                p.status,
                *numbers,
                remark,
                p.table or p.name,
            ]
        )
    columns = ["parameter", "value", "status", "elasticity", "down", "up", "remark", "sheet"]
    frame = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[3:6], float))
    # Rounded, so that equal elasticities are ranked by name and not by their rounding errors.
    size = frame["elasticity"].map(lambda value: -float(f"{abs(value):.6g}"))
    ranked = frame.assign(size=size).sort_values(["size", "parameter"], ignore_index=True)
    return ranked.drop(columns="size")


def _swing_frame(swings: Iterable[Swing], model: Model, value: float) -> pd.DataFrame:
    rows = []
    for swing in swings:
        results = swing.results
        ratios = {state: round(result / value, 12) for state, result in results.items()}
        low, high = (pick(ratios, key=ratios.__getitem__) for pick in (min, max))
        parameter = model.tables.parameters.get(swing.name)
        width = ratios[high] - ratios[low]
        status = parameter.status if parameter else "input"
        rows.append([swing.name, status, low, results[low], high, results[high], width, results])
    frame = pd.DataFrame(rows, columns=_SWING_COLUMNS)
    return frame.sort_values("swing", ascending=False, kind="stable", ignore_index=True)


def result_named(model: Model, name: str) -> Result:
    structure = model.tables.structure
    try:
        return measures(structure)[measure_names(structure).get(name)]
    except InputError as error:
        raise InputError(error.faults[0].problem, Place("result")) from None


def sensitivity(
    substance: str | int | None = None,
    inputs: Inputs = None,
    *,
    result: str = RELEASE,
    network: NetworkSource | None = None,
    traffic: TableSource | None = None,
    model: Source | None = None,
    decimal: str | None = None,
    **named: InputValue,
) -> Sensitivity:
    """Rank what a result depends on, at a point or over a `network`.

    >>> sensitivity("chlorine", result="toxic_instantaneous", local_speed=80).parameters.head()
    """
    source = source_or_shipped(model).model()
    wanted = result_named(source, result)
    scope = scope_of(source, substance, optional_network(network, traffic, source, decimal))
    scope = scope.with_inputs(pairs_of(inputs, named))
    evaluation = Evaluation(source.tables, scope.parts, [wanted])
    value = float(evaluation.sums.sum())
    if not value:
        raise InputError(
            f"{wanted.name} is 0 for {scope.subject}, so it has no relative change. Choose "
            "another result"
        )
    return Sensitivity(
        wanted.name,
        value,
        _parameter_frame(elasticities(evaluation), scope),
        _swing_frame(input_swings(evaluation), source, value),
        _swing_frame(choice_swings(evaluation), source, value),
        scope,
    )
