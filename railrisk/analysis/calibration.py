"""A calibration: targets in, an overlay and a before / target / after table out."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bn.analysis.counts import (
    INTERVAL,
    Stage,
    draw_multipliers,
    relative_quantiles,
    uncertain_parameters,
)
from bn.analysis.fitting import Target, fit
from bn.catalog import UNIT
from bn.errors import RailriskWarning
from bn.model import Model
from bn.reading.files import FileContent, TableSource
from bn.source import Source
from bn.tables.overlay import BASE_COLUMN, FORMAT_VERSION, VERSION_ROW, lay_over
from bn.tables.parameters import Tables
from railrisk.analysis.networks import NetworkSource, WeightedNetwork
from railrisk.analysis.outputs import PathLike
from railrisk.analysis.records import RECORD_COLUMN, calibrations, record_text
from railrisk.analysis.scope import model_files, optional_network
from railrisk.analysis.targets import read_target_table, read_targets
from railrisk.output.files import check_output, write_table
from railrisk.output.json_rows import records_of
from railrisk.output.xlsx_file import Heading, Page
from railrisk.point import source_or_shipped
from railrisk.provenance import model_lines, overlay_names

OVERLAY_ENDINGS = (".xlsx", ".csv")
_INTERVAL_DRAWS = 2000


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """The factors that meet some targets. Make one with `calibrate`."""

    _start: Model
    _fitted: Tables
    _targets: Sequence[Target]
    _stages: Sequence[Stage]
    _origin: str
    _network: WeightedNetwork | None

    def __repr__(self) -> str:
        return f"<railrisk Calibration to {len(self._targets)} targets, model {self.model}>"

    @property
    def model(self) -> str:
        """The fingerprint of the calibrated model."""
        return self._fitted.fingerprint

    @cached_property
    def calibrated(self) -> Model:
        """The workbooks with this calibration's overlay."""
        overlay = FileContent("calibration.csv", self._overlay.to_csv(index=False).encode())
        return Model(lay_over(self._fitted.workbooks, [overlay]))

    @cached_property
    def targets(self) -> pd.DataFrame:
        """A row for each target, in the order of the steps. Rates are per train and 100 m."""
        rows = []
        for target in sorted(self._targets, key=lambda target: target.step):
            interval = [np.nan, np.nan]
            if target.events is not None:
                interval = list(target.rate * relative_quantiles(target.events, np.array(INTERVAL)))
            rows.append(
                {
                    "step": target.step,
                    "target": target.result.name,
                    "substance": target.substance or None,
                    "container": target.container or None,
                    "before": target.computed(self._start.tables),
                    "rate": target.rate,
                    "after": target.computed(self._fitted),
                    "p5": interval[0],
                    "p95": interval[1],
                    "events": np.nan if target.events is None else target.events,
                    "train_km": target.train_km or np.nan,
                }
            )
        return pd.DataFrame(rows)

    @cached_property
    def _all_stages(self) -> list[Stage]:
        """With those of an earlier calibration that this one has neither redone nor upset."""
        file, earlier = calibrations(self._start.tables)
        redone = {name for stage in self._stages for name in stage.fitted}
        kept = []
        for stage in earlier:
            now = {name: self._fitted.number(name) for name in stage.values}
            if now == stage.values and not stage.fitted & redone:
                kept.append(stage)
            elif lost := sorted(stage.fitted - redone):
                warnings.warn(
                    f"{', '.join(lost)} came from {file}, whose targets and intervals for "
                    "them are no longer kept. To keep them, calibrate to all targets in one run",
                    RailriskWarning,
                    stacklevel=2,
                )
        return sorted([*kept, *self._stages], key=lambda stage: stage.step)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """A row for each fitted parameter, with its 5 and 95 % values if counts reach it."""
        drawn: dict[str, Any] = {}
        if uncertain_parameters(self._all_stages):
            drawn, _ = draw_multipliers(self._all_stages, np.random.default_rng(0), _INTERVAL_DRAWS)
        rows = []
        for name in (name for stage in self._stages for name in sorted(stage.fitted)):
            before, after = self._start.tables.number(name), self._fitted.number(name)
            interval = after * np.quantile(drawn[name], INTERVAL) if name in drawn else [np.nan] * 2
            rows.append([name, before, after, after / before if before else np.nan, *interval])
        return pd.DataFrame(rows, columns=["parameter", "before", "after", "ratio", "p5", "p95"])

    @cached_property
    def _overlay(self) -> pd.DataFrame:
        """Every value that differs from the workbooks, so that it needs no other overlay."""
        tables = self._fitted
        rows: list[list[object]] = [[VERSION_ROW, FORMAT_VERSION, "", ""]]
        fitted = {name: stage.step for stage in self._stages for name in sorted(stage.fitted)}
        for name, step in fitted.items():
            source = f"Calibration, step {step if step < 3 else '3 and 4'}: {self._origin}"
            rows.append([name, tables.parameters[name].value, source, "fitted"])
        for name in sorted(tables.laid_over - set(fitted)):
            kept = tables.parameters[name]
            rows.append([name, kept.value, kept.source, kept.status])
        frame = pd.DataFrame(rows, columns=["parameter", "value", "source", "status"], dtype=object)
        frame[BASE_COLUMN] = pd.Series([f"model {tables.workbooks.fingerprint}"])
        stages = self._all_stages
        texts = [record_text(stage, order, len(stages)) for order, stage in enumerate(stages)]
        frame[RECORD_COLUMN] = pd.Series(texts)
        return frame

    @property
    def _included(self) -> list[str]:
        return overlay_names(self._start)

    def lines(self) -> list[str]:
        """What the calibration rests on, and how its overlay is used."""
        lines = [f"targets: {self._origin}"]
        if self._network:
            lines += ["Means over the network, weighted by train-km.", *self._network.lines]
        else:
            lines.append("Means over the priors.")
        for target in self._targets:
            if target.events == 0 and target.rate > 1.001 * target.computed(self._start.tables):
                lines.append(
                    f"Note: '{target.name}' rises although no event was seen. Its train-km are too "
                    "few to show a rate as low as the model's, so consider leaving it out."
                )
        if self._included:
            names = ", ".join(self._included)
            lines.append(f"The overlay includes the values of {names}, so use it alone.")
        base = self._fitted.workbooks.fingerprint
        lines.append(f"Laid over the workbooks (model {base}), it gives model {self.model}.")
        return lines

    def to_dict(self) -> dict[str, Any]:
        """What `railrisk calibrate --json` prints."""
        return {
            "unit": UNIT,
            "model": self.model,
            "model_before": self._start.fingerprint,
            "base_model": self._fitted.workbooks.fingerprint,
            "included_overlays": self._included,
            "network": self._network.lines if self._network else None,
            "targets": records_of(self.targets),
            "parameters": records_of(self.parameters),
        }

    def write(self, path: PathLike) -> None:
        """Write the overlay as .xlsx or .csv. A workbook starts with both tables."""
        network = self._network.files if self._network else []
        inputs = [self._targets[0].place.file, *model_files(self._start), *network]
        check_output(path, inputs=inputs, endings=OVERLAY_ENDINGS)
        summary = Page(
            "Calibration",
            [
                Heading(f"Targets: rates {UNIT}"),
                self.targets,
                Heading("Fitted parameters"),
                self.parameters,
                Heading("Basis"),
                *self.lines(),
                *(f"Before: {line}" for line in model_lines(self._start)[:1]),
                *model_lines(self._start)[1:],
                "The overlay is the next sheet. This one is a record, and is not read.",
            ],
        )
        write_table(path, self._overlay, before=[summary])

    def plot(self, path: PathLike) -> None:
        """Draw before, target and after, as .png, .svg or .pdf."""
        from railrisk.analysis.charts import calibration_chart

        calibration_chart(path, self.targets, f"Calibration, model {self.model}")


def calibrate(
    targets: TableSource,
    *,
    network: NetworkSource | None = None,
    traffic: TableSource | None = None,
    model: Source | None = None,
    decimal: str | None = None,
) -> Calibration:
    """Fit k, λ and the release factors to target rates or counts, as §6.2 of the report orders.

    Rates are means over the priors, or over a `network`'s train-km.

    >>> calibrate("targets.xlsx", network="my-network").write("calibrated.xlsx")
    """
    start = source_or_shipped(model).model()
    table = read_target_table(targets, start, decimal)
    weighted = optional_network(network, traffic, start, decimal)
    wanted = read_targets(table, start, weighted)
    fitted, stages = fit(start.tables, wanted)
    return Calibration(start, fitted, wanted, stages, table.origin, weighted)
