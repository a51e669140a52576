"""Which parameters a Monte Carlo run draws, from what, and the random numbers for them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from bn.analysis.counts import Stage, draw_multipliers, spread_shares, uncertain_parameters
from bn.analysis.sampling import Range
from bn.errors import InputError
from bn.probability import Array
from bn.reading.table import Table
from bn.tables.parameters import Tables
from railrisk.analysis.records import calibrations
from railrisk.analysis.scope import Scope
from railrisk.analysis.screened_rows import GEOMETRY

# The share of draws that may be impossible. The user can narrow a range, but not the long tail
# that a count of few events has.
_MOST_REFUSED, _MOST_REFUSED_WITH_COUNTS = 0.05, 0.5


@dataclass
class Plan:
    """`origins` says for each parameter what it is drawn from."""

    tables: Tables
    ranges: list[Range] = field(default_factory=list)
    stages: Sequence[Stage] = ()
    origins: dict[str, str] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls, scope: Scope, read: Sequence[tuple[Table, list[Range]]], *, intervals: bool
    ) -> Plan:
        plan = cls(scope.model.tables)
        if intervals:
            plan._add_calibration()
        for table, ranges in read:
            plan.ranges += ranges
            plan.lines.append(f"ranges: {table.origin}")
            plan.files.append(table.place.file)
            for found in ranges:
                for name in found.parameters:
                    plan._add(name, _range_text(found))
        if not plan.origins:
            raise InputError(
                "there is nothing to draw: the report gives no ranges, so railrisk has none of its "
                "own. Give --ranges FILE, or the --overlay of a calibration to counted events"
            )
        if scope.network and (stepwise := [name for name in GEOMETRY if name in plan.origins]):
            raise InputError(
                f"{stepwise[0]} decides the cells' classes, so it cannot be drawn over a network; "
                "try its ends with compare"
            )
        return plan

    def _add(self, name: str, origin: str) -> None:
        if name in self.origins:
            raise InputError(
                f"{name} has two ranges: {self.origins[name]}, and {origin}. Leave one out; "
                "--no-intervals leaves out those of a calibration"
            )
        self.origins[name] = origin

    def _add_calibration(self) -> None:
        file, stages = calibrations(self.tables)
        if not (names := uncertain_parameters(stages)):
            return
        self.stages = stages
        for name in names:
            self._add(name, f"the counts behind {file}")
        self.lines.append(f"{file}: calibrated again for each draw of its counted rates.")
        fitted = {name: stage.values[name] for stage in stages for name in stage.fitted}
        if moved := [name for name in names if self.tables.number(name) != fitted[name]]:
            self.lines.append(f"Changed since, with the same relative spread: {', '.join(moved)}.")

    @property
    def most_refused(self) -> float:
        return _MOST_REFUSED_WITH_COUNTS if self.stages else _MOST_REFUSED

    def rounds(self, count: int, seed: int) -> Iterator[dict[str, Array]]:
        """Each range has numbers of its own, so neither their order nor another one moves them."""
        for number in itertools.count():
            values = {}
            if self.stages:
                rng = np.random.default_rng([seed, number])
                multipliers, conflicting = draw_multipliers(self.stages, rng, count)
                values = {name: self.tables.number(name) * m for name, m in multipliers.items()}
                if conflicting and not number:
                    self.lines.insert(1, f"{conflicting:.1%} of those conflicted and were redrawn.")
            for found in self.ranges:
                rng = np.random.default_rng([seed, number, *found.parameters[0].encode()])
                drawn = found.quantiles(spread_shares(rng, count))
                for name in found.parameters:
                    values[name] = drawn * (self.tables.number(name) if found.relative else 1)
            yield values


def _range_text(found: Range) -> str:
    mode = "" if found.mode is None else f", mode {found.mode:g}"
    times = "× " if found.relative else ""
    return f"{found.distribution} {times}{found.low:g} to {found.high:g}{mode}"
