"""What the places of the tracks and the people say about how far the results can be trusted."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from bn.reading.cells import shown
from railrisk.risk_curves.lines import marks
from railrisk.risk_curves.population import OTHER_SYSTEM_M, Population
from railrisk.risk_curves.study import Study
from railrisk.screening.tracks import EVERY_TRACK

_SIDE_BY_SIDE_M, _SHARED_LENGTH_M, _PAIRS_LISTED = 30, 500, 5
_SAMPLE_M = 20
_ONE_ROUTE = (
    "Societal risk is judged track by track. If they form one route, screen them as one track "
    "with their traffic added, or the ratios are too low."
)


def layout_cautions(study: Study) -> Iterator[str]:
    if study.population is None:
        return
    scenes = study.scenes
    if len(scenes) > 1 and EVERY_TRACK in study.population.rows_on:
        yield f"Several tracks pass the same people. {_ONE_ROUTE}"
    beside = list(_side_by_side(study))
    for one, other in beside[:_PAIRS_LISTED]:
        yield f"The tracks {shown(one)} and {shown(other)} run side by side. {_ONE_ROUTE}"
    for one, other in [pair for pair in _end_to_end(study) if pair not in beside][:_PAIRS_LISTED]:
        yield (
            f"The tracks {shown(one)} and {shown(other)} join near people, and no kilometre spans "
            "the joint. Screen one route as one track, or its ratios are too low."
        )
    yield from _astray(study, study.population)
    gaps_m = (
        scene.people.tree.query(route.line.at(marks(*route.ends_m, _SAMPLE_M)))[0]
        for scene in scenes
        if scene.people
        for route in scene.routes
    )
    if study.reach_m and all(np.min(gaps) > study.reach_m + _SAMPLE_M for gaps in gaps_m):
        yield (
            f"{study.population.table.place}: nobody is within {study.reach_m:g} m of a track, "
            "where the effects end. Check the places and their unit."
        )


def _side_by_side(study: Study) -> Iterator[tuple[str, str]]:
    routes = study.scenes[0].routes
    shapes = [route.shape for route in routes]
    for one, other in shapely.STRtree(shapes).query(shapes, "dwithin", _SIDE_BY_SIDE_M).T:
        if one < other:
            shared_m = shapes[one].intersection(shapes[other].buffer(_SIDE_BY_SIDE_M)).length
            shorter_m = min(shapes[one].length, shapes[other].length)
            if shared_m >= min(_SHARED_LENGTH_M, shorter_m / 2):
                yield routes[one].track.name, routes[other].track.name


def _astray(study: Study, population: Population) -> Iterator[str]:
    """People in another coordinate system, or far past the ends of their track."""
    lost = np.zeros(len(population.counts), bool)
    for name, rows in population.rows_on.items():
        if track := study.screening.tracks.get(name):
            positions_m = population.along[rows, 0]
            lost[rows] = (
                abs(positions_m - positions_m.clip(*track.edges_m[[0, -1]])) > study.reach_m
            )
    if study.geometry and (people := study.scenes[0].people):
        corners = shapely.total_bounds([route.shape for route in study.scenes[0].routes])
        outside = people.points - people.points.clip(corners[:2], corners[2:])
        lost |= np.linalg.norm(outside, axis=1) > OTHER_SYSTEM_M
    if lost.any() and not lost.all():
        count = population.counts[lost].sum(axis=(0, 2)).max()
        yield (
            f"{population.table.place_of(int(lost.argmax()))}: lies far from the screened track. "
            f"Such rows: {lost.sum():,}, with {count:,.0f} people, whom no release reaches. Check "
            "their places."
        )


def open_ends(study: Study) -> Iterator[str]:
    """Nothing is released past a track's end, though the railway may go on."""
    ends = [
        f"{shown(route.track.name)} at {end_m:.0f} m"
        for scene in study.scenes
        if scene.people and len(scene.people.points)
        for route in scene.routes
        for end_m in route.ends_m
        if scene.people.tree.query(route.line.at(np.array(end_m)))[0] < study.reach_m
    ]
    if ends:
        more = f" and {len(ends) - _PAIRS_LISTED:,} more" if len(ends) > _PAIRS_LISTED else ""
        yield (
            f"People are within the effects' reach of a track's end: "
            f"{', '.join(ends[:_PAIRS_LISTED])}{more}. If the railway goes on there, the ratios "
            "near it are too low; screen it further, as one track."
        )


def _end_to_end(study: Study) -> Iterator[tuple[str, str]]:
    scene = study.scenes[0]
    if not scene.people or not len(scene.people.points):
        return
    ends = np.concatenate([route.line.at(np.array(route.ends_m)) for route in scene.routes])
    near_people = np.asarray(scene.people.tree.query(ends)[0]) < study.reach_m
    points = np.asarray(shapely.points(ends))
    for one, other in shapely.STRtree(points).query(points, "dwithin", _SIDE_BY_SIDE_M).T:
        if one // 2 < other // 2 and near_people[one]:
            yield scene.routes[one // 2].track.name, scene.routes[other // 2].track.name
