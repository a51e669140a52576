"""An assessed network: individual risk, societal risk and the verdicts."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import shapely
from threadpoolctl import threadpool_limits

from bn.errors import Faults, InputError, Place, RailriskWarning
from bn.reading.files import TableSource
from bn.reading.numbers import number_of
from bn.source import Source
from railrisk.risk_curves import summary, tables
from railrisk.risk_curves.criteria import INDIVIDUAL
from railrisk.risk_curves.effects import MAX_DISTANCE_M
from railrisk.risk_curves.fatalities import curve_groups
from railrisk.risk_curves.geometry import GeometrySource
from railrisk.risk_curves.individual import individual_risk
from railrisk.risk_curves.layout import layout_cautions
from railrisk.risk_curves.societal import societal_risk
from railrisk.risk_curves.study import DayShare, Study, read_study
from railrisk.risk_curves.transects import CONTOURS
from railrisk.risk_curves.verdicts import judge
from railrisk.screening.stored import ScreenSource

MAX_OFFSETS = 500


class Assessment:
    """The risk along a screened network. Make one with `risk`."""

    def __init__(self, study: Study, offsets_m: list[float], inputs: Iterable[object]) -> None:
        self.study = study
        self.input_paths = [os.path.abspath(i) for i in inputs if isinstance(i, str | os.PathLike)]
        limits = [c.frequency_per_year for c in study.criteria if c.kind == INDIVIDUAL]
        self.levels = sorted({*CONTOURS, *limits}, reverse=True)
        self.individual = [individual_risk(study, s, self.levels, offsets_m) for s in study.scenes]
        groups = curve_groups(study.curves)
        self.societal = [
            societal_risk(study, route, scene.people, groups)
            for scene in study.scenes
            if scene.people
            for route in scene.routes
        ]

    def __repr__(self) -> str:
        tracks, label = len(self.study.screening.tracks), self.study.remarks.made_up_label
        return f"<railrisk Assessment of {tracks} tracks, model {self.model}. {label}".strip() + ">"

    @property
    def model(self) -> str:
        """The model's fingerprint."""
        return self.study.screening.source.fingerprint

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of the results must know: made-up input, caveats and assumptions."""
        return summary.notes(self)

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """The exclusive outcomes on the whole network, and the effect curve of each."""
        return tables.outcomes(self.study.outcomes)

    @cached_property
    def individual_risk(self) -> pd.DataFrame:
        """The risk a year across the track, at the centre of each 100 m."""
        return tables.individual_risk(self.individual, mapped=self.study.geometry is not None)

    @cached_property
    def contour_distances(self) -> pd.DataFrame:
        """How far each contour lies to the left and right; 0 where its risk is not reached."""
        return tables.contour_distances(self.individual)

    @cached_property
    def areas(self) -> dict[float, Any]:
        """Each level's area on the map."""
        mapped = self.levels if self.study.geometry else []
        return {level: self.individual[0].area(level) for level in mapped}

    @property
    def contours(self) -> dict[str, Any] | None:
        """GeoJSON, with a feature for each level that is reached. None without a geometry."""
        if self.study.geometry is None:
            return None
        shared = {"unit": "per year", "model": self.model, "note": self.study.remarks.made_up_label}
        features = [
            {
                "type": "Feature",
                "properties": {"risk": level, **shared},
                "geometry": shapely.geometry.mapping(area),
            }
            for level, area in self.areas.items()
            if not area.is_empty
        ]
        crs = {"crs": self.study.geometry.crs} if self.study.geometry.crs else {}
        return {"type": "FeatureCollection", **crs, **shared, "features": features}

    @cached_property
    def fn_curves(self) -> pd.DataFrame:
        """The F-N curve of each 100 m on which anyone dies."""
        return tables.fn_curves(self.societal)

    @cached_property
    def fn_worst(self) -> pd.DataFrame:
        """The F-N curve of each track's worst stretch, for each criterion."""
        return tables.fn_worst(self.societal)

    @cached_property
    def ratios(self) -> pd.DataFrame:
        """The largest ratio of F to each criterion's line, on every stretch."""
        return tables.ratios(self.societal)

    @cached_property
    def drivers(self) -> pd.DataFrame:
        """Each outcome's part of F where the ratio is largest."""
        return tables.drivers(self.societal)

    @cached_property
    def verdicts(self) -> pd.DataFrame:
        """A row for each criterion and track, the worst track first."""
        return summary.verdict_frame(judge(self.study.criteria, self.individual, self.societal))

    def to_dict(self) -> dict[str, Any]:
        """What `railrisk risk --json` prints."""
        return summary.as_dict(self)

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write every table, the contours and the report. Gives the files' paths."""
        from railrisk.risk_curves.folder import write_folder

        return write_folder(self, Path(folder))


def _offsets(given: Iterable[float] | float) -> list[float]:
    faults = Faults()
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    with faults.catch(Place("--offset-m")):
        offsets = [abs(number_of(offset, "m")) for offset in listed]
        if len(offsets) > MAX_OFFSETS or max(offsets, default=0) > MAX_DISTANCE_M:
            raise InputError(f"expected at most {MAX_OFFSETS} offsets, up to {MAX_DISTANCE_M} m")
    faults.raise_any()
    return offsets


def risk(
    screen: ScreenSource,
    effects: TableSource,
    population: TableSource | None = None,
    geometry: GeometrySource | None = None,
    *,
    wind: TableSource | None = None,
    criteria: TableSource | None = None,
    day_share: DayShare = None,
    bearing_deg: float | None = None,
    offsets_m: Iterable[float] | float = (),
    model: Source | None = None,
    decimal: str | None = None,
) -> Assessment:
    """Individual risk and, with a population, societal risk along a screened network.

    `screen` is a `Screening`, its rows or its file, and `model` must be the one that made it.
    `day_share` is the share of the traffic that runs by day: one number, or one by substance.

    >>> risk("screening.xlsx", "effects.csv", "population.csv").verdicts
    """
    offsets = _offsets(offsets_m)
    study = read_study(
        screen,
        effects,
        population,
        geometry,
        wind=wind,
        criteria=criteria,
        day_share=day_share,
        bearing_deg=bearing_deg,
        model=model,
        decimal=decimal,
    )
    study.remarks.cautions.extend(layout_cautions(study))
    for caution in study.remarks.cautions:
        warnings.warn(caution, RailriskWarning, stacklevel=2)
    # The matrices are small, so further threads would only wait for each other.
    with threadpool_limits(1):
        return Assessment(study, offsets, [screen, effects, population, geometry, wind, criteria])
