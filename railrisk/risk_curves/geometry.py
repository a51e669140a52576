"""Reading the tracks' lines: GeoJSON, or a table of vertices, in projected metres."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from bn.errors import Faults, InputError, Place
from bn.probability import Array
from bn.reading import columnar, delimited, xlsx
from bn.reading.cells import is_blank, shown
from bn.reading.files import FileContent, TableSource, load_file, read_table
from bn.reading.header import Field, Schema
from bn.reading.labels import Vocabulary
from bn.reading.numbers import from_kilometres, number_of
from bn.reading.table import Table
from railrisk.input_columns import TRACK
from railrisk.risk_curves.lines import Line
from railrisk.risk_curves.remarks import Remarks
from railrisk.screening.stored import StoredTrack
from railrisk.screening.tracks import track_name

GeometrySource: TypeAlias = "TableSource | Mapping[str, Any]"

MAX_COORDINATE_M = 1e8
MAX_DEGREES = 180
_EXPECTED = "expected metres in a projected system, such as LV95 (EPSG:2056) or RD New (EPSG:28992)"
DEGREES = f"the coordinates look like degrees of longitude and latitude; {_EXPECTED}"
STRETCH_NOTED, STRETCH_REFUSED = 0.01, 0.05

X = Field("x", aliases=("easting", "east", "Ost"), numeric=True, unit="m")
Y = Field("y", aliases=("northing", "north", "Nord"), numeric=True, unit="m")
LONGITUDE = Field("longitude", aliases=("lon", "lng", "long"))
VERTICES = Schema("geometry", (TRACK, X, Y, LONGITUDE))

_SIMPLIFIED_M = 0.01
_JOINED_M = 0.1
_WEB_MERCATOR = re.compile(r"\b(3857|3785|900913|102100|102113)\b")
_PROPERTIES = Vocabulary(
    "",
    {
        TRACK.name: TRACK.aliases,
        **dict.fromkeys(("name", "from_m", "to_m", "from_km", "to_km"), ()),
    },
)


@dataclass(frozen=True, eq=False)
class Geometry:
    """`crs` is the file's own member of that name, to be passed on to the contours."""

    lines: dict[str, Line]
    crs: Any = None


@dataclass(frozen=True, eq=False)
class _Part:
    vertices: Array
    properties: Mapping[str | None, object]


def coordinates(table: Table, default: float | None = None) -> Array:
    if LONGITUDE.name in table and X.name not in table:
        raise InputError(f"{DEGREES}, in the columns x and y", table.place)
    limits = -MAX_COORDINATE_M, MAX_COORDINATE_M
    return np.column_stack([table.numbers(axis.name, default, *limits) for axis in (X, Y)])


def read_geometry(
    given: GeometrySource, tracks: Mapping[str, StoredTrack], decimal: str | None, remarks: Remarks
) -> Geometry:
    if isinstance(given, str | os.PathLike):
        given = load_file(given)
    place = Place(given.name if isinstance(given, FileContent) else "the geometry")
    content = _geojson(given, place)
    if content is None:
        assert not isinstance(given, Mapping)
        parts = _table_parts(read_table(given, VERTICES, decimal), remarks)
    else:
        if _WEB_MERCATOR.search(str(content.get("crs"))):
            raise InputError(f"is in Web Mercator, which stretches distances; {_EXPECTED}", place)
        parts = _geojson_parts(content, place)
        origin = f"{Path(place.file).name}, {len(parts):,} line{'' if len(parts) == 1 else 's'}"
        if isinstance(given, FileContent):
            origin += f", SHA-256 {hashlib.sha256(given.content).hexdigest()[:16]}"
        remarks.add_file("geometry", origin, [content.get("name"), content.get("note")])
    named: dict[str, list[_Part]] = {}
    for part in parts:
        name = part.properties.get(TRACK.name, part.properties.get("name"))
        named.setdefault("" if is_blank(name) else track_name(name), []).append(part)
    if list(named) == [""] and len(tracks) == 1:
        named = {next(iter(tracks)): named[""]}
    faults, lines = Faults(), {}
    for name, track in tracks.items():
        with faults.catch(place):
            if name not in named:
                found = ", ".join(shown(other) for other in list(named)[:10] if other) or "none"
                raise InputError(
                    f"has no line whose property track is {shown(name)}; found {found}"
                )
            lines[name] = _line(named[name], track, place, remarks)
    faults.raise_any()
    return Geometry(lines, content and content.get("crs"))


def _geojson(given: Any, place: Place) -> Mapping[str, Any] | None:
    """None for a table."""
    given = getattr(given, "__geo_interface__", given)
    if isinstance(given, Mapping):
        return given
    if not isinstance(given, FileContent):
        return None
    if xlsx.is_workbook(given.content) or columnar.is_columnar(given.content):
        return None
    text = delimited.decode(given.content, place)
    if not (text.lstrip().startswith("{") or given.name.lower().endswith("json")):
        return None
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not readable as GeoJSON ({error})", place) from None
    return content if isinstance(content, dict) else {}


def _geojson_parts(content: Mapping[str, Any], place: Place) -> list[_Part]:
    features = content.get("features", [content])
    parts = []
    for number, feature in enumerate(features if isinstance(features, list) else [], start=1):
        try:
            properties = {
                _PROPERTIES.find(key): value
                for key, value in (feature.get("properties") or {}).items()
                if value is not None
            }
            parts += [_Part(vertices, properties) for vertices in _vertices(feature)]
        except (AttributeError, KeyError, IndexError, TypeError, ValueError, OverflowError):
            raise InputError(
                f"feature {number} is not a GeoJSON line of two or more pairs of finite numbers",
                place,
            ) from None
    if not parts:
        raise InputError("has no line; expected GeoJSON with a LineString for each track", place)
    return parts


def _vertices(feature: Mapping[str, Any]) -> Iterator[Array]:
    shape = feature.get("geometry", feature) or {}
    if shape.get("type") in ("LineString", "MultiLineString"):
        several = shape["type"] == "MultiLineString"
        for line in shape["coordinates"] if several else [shape["coordinates"]]:
            vertices = np.array([(point[0], point[1]) for point in line], float)
            if len(vertices) < 2 or not np.all(abs(vertices) <= MAX_COORDINATE_M):
                raise ValueError
            yield vertices


def _table_parts(table: Table, remarks: Remarks) -> list[_Part]:
    names, points = table.each(TRACK.name, track_name, ""), coordinates(table)
    table.faults.raise_any()
    remarks.add_table(table)
    groups = pd.DataFrame(points).groupby(np.array(names, object))
    return [_Part(own.to_numpy(), {TRACK.name: name}) for name, own in groups if len(own) > 1]


def _joined(parts: list[Array], what: str) -> Any:
    if len(parts) == 1:
        return shapely.LineString(parts[0])
    starts = np.array([part[0] for part in parts])
    gaps_m, following = map(np.asarray, KDTree(starts).query([part[-1] for part in parts]))
    closed = [
        np.vstack([part[:-1], starts[other]]) if gap_m <= _JOINED_M and other != index else part
        for index, (part, gap_m, other) in enumerate(zip(parts, gaps_m, following, strict=True))
    ]
    joined: Any = shapely.line_merge(shapely.MultiLineString(closed), directed=True)
    if joined.geom_type != "LineString":
        ends = " and ".join(
            "({:.1f}, {:.1f})".format(*g.coords[-1]) for g in joined.geoms[:2].geoms
        )
        raise InputError(
            f"{what} has parts that do not join, each end to the next one's start: two end at "
            f"{ends}. Is there a gap, or is one drawn backward?"
        )
    return joined


def _line(parts: list[_Part], track: StoredTrack, place: Place, remarks: Remarks) -> Line:
    what = f"the line of {shown(track.name)}"
    joined = _joined([part.vertices for part in parts], what)
    start_m, end_m = _extent(parts, track, joined.length)
    stretch = abs(joined.length / (end_m - start_m) - 1)
    lengths = f"{what} is {joined.length:.0f} m long, and stands for {end_m - start_m:.0f} m"
    if stretch > STRETCH_REFUSED:
        if max(map(abs, joined.bounds)) <= MAX_DEGREES and joined.length < track.length_m / 100:
            raise InputError(DEGREES)
        raise InputError(
            f"{lengths} of track. Expected true metres, which Web Mercator does not give. If the "
            "line goes on past the screened part, give the position of its first point in the "
            "property from_m"
        )
    if end_m - start_m > track.length_m * (1 + STRETCH_REFUSED):
        remarks.assumptions.append(
            f"The line of {shown(track.name)} runs from {start_m:.0f} to {end_m:.0f} m, past the "
            "screened part. Its coordinates are taken as true metres."
        )
    if stretch > STRETCH_NOTED:
        remarks.cautions.append(f"{place}: {lengths} of track. Positions are spread evenly on it.")
    plain = shapely.simplify(joined, _SIMPLIFIED_M, preserve_topology=False)
    vertices = shapely.get_coordinates(shapely.remove_repeated_points(plain))
    run = np.append(0, np.cumsum(np.linalg.norm(np.diff(vertices, axis=0), axis=1)))
    return Line(vertices, start_m + run * ((end_m - start_m) / run[-1]))


def _extent(parts: list[_Part], track: StoredTrack, length_m: float) -> tuple[float, float]:
    """The positions of the line's two ends."""
    starts, ends = (
        [
            number_of(value if key == f"{end}_m" else from_kilometres(value), "m")
            for part in parts
            for key, value in part.properties.items()
            if key in (f"{end}_m", f"{end}_km")
        ]
        for end in ("from", "to")
    )
    first, last = track.edges_m[[0, -1]].tolist()
    start_m = min(starts, default=first)
    end_m = max(ends, default=max(start_m + length_m, last) if starts else last)
    if start_m > first or end_m < last:
        raise InputError(
            f"the line of {shown(track.name)} runs from {start_m:.12g} to {end_m:.12g} m, but the "
            f"track is screened from {first:.12g} to {last:.12g} m"
        )
    return start_m, end_m
