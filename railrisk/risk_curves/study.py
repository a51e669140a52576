"""All inputs of an assessment, read, checked together and laid out in the plane."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import TypeAlias

import numpy as np
import shapely

from bn.errors import Faults, InputError, Place
from bn.probability import Array
from bn.reading.cells import shown
from bn.reading.files import TableSource, read_table
from bn.reading.numbers import number_of
from bn.source import Source
from railrisk.examples import SHIPPED_CRITERIA
from railrisk.risk_curves.criteria import CRITERIA, Criterion, read_criteria
from railrisk.risk_curves.effects import EFFECTS, FULL_CIRCLE_DEG, Curve, read_effects
from railrisk.risk_curves.geometry import Geometry, GeometrySource, read_geometry
from railrisk.risk_curves.lines import Line
from railrisk.risk_curves.outcomes import Outcome, find_outcomes
from railrisk.risk_curves.population import POPULATION, People, Population, read_population
from railrisk.risk_curves.remarks import Remarks
from railrisk.risk_curves.wind import PERIODS, UNIFORM, WIND, WindRose, read_wind
from railrisk.screening.stored import ScreenSource, StoredScreening, StoredTrack, read_screening

DayShare: TypeAlias = "float | str | Mapping[str, float | str] | None"

DAY_SHARE = 1 / 3  # RIVM 2022, Rekenvoorschrift Omgevingsveiligheid, Module III, §3.1.3
EVERY_SUBSTANCE = "*"
_EAST_DEG = 90


@dataclass(frozen=True, eq=False)
class Route:
    """A track on its line. `density` is events a year and metre, by cell, curve and period."""

    track: StoredTrack
    line: Line
    density: Array

    @property
    def ends_m(self) -> tuple[float, float]:
        return float(self.track.edges_m[0]), float(self.track.edges_m[-1])

    @cached_property
    def shape(self) -> shapely.LineString:
        """The screened part of the line."""
        positions = np.union1d(self.ends_m, self.line.positions_m.clip(*self.ends_m))
        return shapely.LineString(self.line.at(positions))


@dataclass(frozen=True, eq=False)
class Scene:
    """Routes and people in one plane: all of them with a geometry, else each route by itself."""

    routes: list[Route]
    people: People | None


@dataclass(frozen=True, eq=False)
class Study:
    screening: StoredScreening
    outcomes: list[Outcome]
    criteria: list[Criterion]
    geometry: Geometry | None
    population: Population | None
    wind: WindRose
    day_shares: dict[str, float]
    remarks: Remarks

    @cached_property
    def curves(self) -> list[Curve]:
        """Those that an outcome takes and that can kill."""
        return list({outcome.curve: None for outcome in self.outcomes if outcome.curve.reach_m})

    @property
    def reach_m(self) -> float:
        return max((curve.reach_m for curve in self.curves), default=0)

    def density(self, track: StoredTrack, outcome: Outcome) -> Array:
        """Events a year and metre, by cell and period."""
        day = self.day_shares[outcome.substance]
        per_m = track.events[:, *outcome.column] / np.diff(track.edges_m)
        return np.outer(per_m * outcome.probability, (day, 1 - day))

    def _route(self, track: StoredTrack) -> Route:
        density = np.zeros((len(track.events), len(self.curves), len(PERIODS)))
        for outcome in self.outcomes:
            if outcome.curve.reach_m:
                density[:, self.curves.index(outcome.curve)] += self.density(track, outcome)
        if self.geometry:
            return Route(track, self.geometry.lines[track.name], density)
        return Route(track, Line.straight(*track.edges_m[[0, -1]]), density)

    @cached_property
    def scenes(self) -> list[Scene]:
        routes, people = [self._route(t) for t in self.screening.tracks.values()], self.population
        if self.geometry:
            return [Scene(routes, people.on_map(self.geometry.lines) if people else None)]
        return [Scene([r], people.beside(r.track.name) if people else None) for r in routes]


def read_study(
    screen: ScreenSource,
    effects: TableSource,
    population: TableSource | None,
    geometry: GeometrySource | None,
    *,
    wind: TableSource | None,
    criteria: TableSource | None,
    day_share: DayShare,
    bearing_deg: float | None,
    model: Source | None,
    decimal: str | None,
) -> Study:
    """Raises one error with the faults of all files that depend on the screening."""
    screening = read_screening(screen, model, decimal)
    remarks, faults = Remarks(), Faults()
    remarks.add_file("screening", screening.origin, screening.tracks)
    remarks.cautions.extend(screening.cautions)
    lines, people, rose = None, None, UNIFORM
    with faults.catch():
        table = read_table(effects, EFFECTS, decimal)
        curves = read_effects(table, screening.source, remarks)
        outcomes = find_outcomes(screening, curves, table.place, remarks)
    with faults.catch():
        if geometry is not None:
            lines = read_geometry(geometry, screening.tracks, decimal, remarks)
        if population is not None:
            table = read_table(population, POPULATION, decimal)
            people = read_population(table, screening.tracks, lines, remarks)
    with faults.catch():
        if wind is not None:
            table = read_table(wind, WIND, decimal)
            rose = read_wind(table)
            remarks.add_table(table)
        rose = _turned(rose, bearing_deg, geometry is not None, remarks)
    with faults.catch():
        if criteria is None:
            table = read_table(SHIPPED_CRITERIA, CRITERIA)
        else:
            table = read_table(criteria, CRITERIA, decimal)
        limits = read_criteria(table)
        remarks.add_table(table)
    with faults.catch(Place("--day-share")):
        shares = _day_shares(day_share, screening.source, screening.substances)
    faults.raise_any()
    return Study(screening, outcomes, limits, lines, people, rose, shares, remarks)


def _turned(rose: WindRose, bearing_deg: float | None, mapped: bool, remarks: Remarks) -> WindRose:
    """With no geometry a track lies along the x axis, so the rose is turned to fit it."""
    needed = rose is not UNIFORM and not mapped
    if bearing_deg is None:
        if needed:
            remarks.cautions.append(
                "For the wind rose, every track is taken to run east. Give --bearing-deg or "
                "--geometry to say how it runs."
            )
        return rose
    if not needed:
        raise InputError("goes only with --wind and without --geometry", Place("--bearing-deg"))
    if not isinstance(bearing_deg, Real) or not 0 <= bearing_deg <= FULL_CIRCLE_DEG:
        raise InputError(
            f"found {shown(bearing_deg)}; expected 0 to 360 degrees", Place("--bearing-deg")
        )
    remarks.assumptions.append(f"Every track runs toward {bearing_deg:g}°, clockwise from north.")
    return replace(rose, start_deg=rose.start_deg + _EAST_DEG - bearing_deg)


def _day_shares(given: DayShare, source: Source, substances: Sequence[str]) -> dict[str, float]:
    if not isinstance(given, Mapping):
        given = {} if given is None else {EVERY_SUBSTANCE: given}
    shares: dict[str, float] = {}
    for key, value in given.items():
        name = key if key == EVERY_SUBSTANCE else source.substance_name(key)
        if name in shares:
            raise InputError(f"{name} is set twice")
        shares[name] = number_of(value)
        if not 0 <= shares[name] <= 1:
            raise InputError(f"found {shown(value)}; expected a share from 0 to 1")
    return {name: shares.get(name, shares.get(EVERY_SUBSTANCE, DAY_SHARE)) for name in substances}
