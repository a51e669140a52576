"""Individual risk in one scene: its transects, its contours and the people inside them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from bn.probability import Array
from railrisk.risk_curves.contours import contour_area, grid_spacing_m
from railrisk.risk_curves.field import RiskField
from railrisk.risk_curves.study import Scene, Study
from railrisk.risk_curves.transects import Transects, offsets_out_to, transects
from railrisk.risk_curves.wind import UNIFORM


@dataclass(frozen=True, eq=False)
class IndividualRisk:
    scene: Scene
    field: RiskField
    levels: Sequence[float]
    tracks: list[Transects]

    def widest_m(self, level: float) -> float:
        index = self.levels.index(level)
        return max(float(track.distances_m[..., index].max()) for track in self.tracks)

    def area(self, level: float) -> Any:
        seeds = np.concatenate([track.points[track.risk >= level] for track in self.tracks])
        return contour_area(self.field, level, seeds, grid_spacing_m(self.widest_m(level)))

    def people_inside(self, level: float) -> Array:
        """By track: those nearest to it at or above the level, by day or night if more."""
        people, inside = self.scene.people, np.zeros((len(self.tracks), 2))
        if people and len(people.points):
            order = people.tree.indices
            within = order[self.field.at(people.points[order]) >= level]
            lines = shapely.STRtree([track.route.shape for track in self.tracks])
            nearest = lines.nearest(shapely.points(people.points[within]))
            np.add.at(inside, nearest, people.counts[within].sum(axis=-1))
        return np.asarray(inside.max(axis=1))


def individual_risk(
    study: Study, scene: Scene, levels: Sequence[float], further_offsets_m: Sequence[float]
) -> IndividualRisk:
    field = RiskField(scene.routes, study.curves, study.wind)
    # Where lethality rises with distance, a contour can lie between the usual offsets.
    peaks_m = [d for c in study.curves for d in c.distances_m[1:][np.diff(c.outdoor) > 0][-3:]]
    offsets_m = offsets_out_to(study.reach_m, [*further_offsets_m, *peaks_m])
    mirrored = study.geometry is None and study.wind is UNIFORM
    tracks = [transects(r, field, offsets_m, levels, mirrored=mirrored) for r in scene.routes]
    return IndividualRisk(scene, field, levels, tracks)
