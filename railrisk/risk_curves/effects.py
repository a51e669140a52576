"""The user's effect curves: lethality by distance, for a substance, release and ignition."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bn.errors import InputError
from bn.points import Indexes
from bn.probability import Array
from bn.reading.cells import is_blank
from bn.reading.header import Field, Schema
from bn.reading.labels import Vocabulary
from bn.reading.table import Table
from bn.rules.context import MODES
from bn.source import Source
from bn.tables.structure import RELEASE_CLASS
from railrisk.input_columns import SUBSTANCE, read_substances
from railrisk.risk_curves.remarks import Remarks

ALL = "all"
FULL_CIRCLE_DEG = 360
MIN_SECTOR_DEG = 1
MAX_DISTANCE_M = 20_000

_EVERY = ("*", "any", "alle")
_IGNITIONS = Vocabulary(
    "an ignition",
    {
        "immediate": ("sofort", "sofortige Zündung", "direct"),
        "delayed": ("verzögert", "verzögerte Zündung", "vertraagd"),
        "none": ("no", "no ignition", "keine", "keine Zündung", "geen"),
        ALL: _EVERY,
    },
)
_MODES = dict(zip(MODES, (("instantan", "instantaan"), ("kontinuierlich", "continu")), strict=True))

EFFECTS = Schema(
    "effects",
    (
        SUBSTANCE,
        Field(
            "release",
            aliases=("release_class", "Freisetzung", "Freisetzungsklasse", "uitstroming"),
            confusable=("class", "mode", "scenario"),
        ),
        Field("ignition", aliases=("Zündung", "ontsteking")),
        Field(
            "distance_m",
            required=True,
            aliases=("distance", "Abstand", "Distanz", "afstand"),
            numeric=True,
            unit="m",
        ),
        Field(
            "lethality",
            required=True,
            aliases=("lethality_outdoor", "outdoor_lethality", "Letalität", "letaliteit"),
            numeric=True,
        ),
        Field(
            "indoor_lethality",
            aliases=(
                *("lethality_indoor", "lethality_indoors", "indoor", "indoors"),
                *("Letalität innen", "letaliteit binnen"),
            ),
            numeric=True,
        ),
        Field(
            "sector_deg",
            aliases=("sector", "sector_width", "sector_degrees", "sector_angle", "Sektor"),
            numeric=True,
            unit="deg",
            confusable=("width", "angle", "sector_width_m"),
        ),
    ),
    max_rows=20_000,
)


@dataclass(frozen=True, eq=False)
class Curve:
    """Lethality is that of the first row up to it, linear between rows, and 0 past the last."""

    substance: str
    release: str
    ignition: str
    distances_m: Array
    outdoor: Array
    indoor: Array
    sector_deg: float
    first_row: int

    @property
    def label(self) -> str:
        return f"{self.substance}, release {self.release}, ignition {self.ignition}"

    @property
    def drifts(self) -> bool:
        return self.sector_deg < FULL_CIRCLE_DEG

    @cached_property
    def reach_m(self) -> float:
        """Nobody dies further out."""
        return self.falls_to(0)

    def falls_to(self, share: float) -> float:
        """The distance of the row from which lethality stays within `share` of its peak."""
        worst = np.maximum(self.outdoor, self.indoor)
        above = np.flatnonzero(worst > share * worst.max())
        return float(self.distances_m[min(above[-1] + 1, len(worst) - 1)]) if len(above) else 0


@dataclass(frozen=True, eq=False)
class Rings:
    """Curves on shared rings, within each of which all are linear in the distance.

    Ring `i` runs from `radii_m[i]` to `radii_m[i + 1]`. `inner` and `outer` are the lethalities
    at its two edges, by shelter (outdoors, indoors), ring and curve.
    """

    radii_m: Array
    inner: Array
    outer: Array

    @classmethod
    def of(cls, curves: Sequence[Curve]) -> Rings:
        radii = np.unique(np.concatenate([[0], *(curve.distances_m for curve in curves)]))
        radii = radii[radii <= max(curve.reach_m for curve in curves)]
        values = np.array(
            [[np.interp(radii, c.distances_m, v) for v in (c.outdoor, c.indoor)] for c in curves]
        ).transpose(1, 2, 0)
        within = radii[1:, None] <= np.array([curve.reach_m for curve in curves])
        return cls(radii, values[:, :-1] * within, values[:, 1:] * within)

    @property
    def reach_m(self) -> float:
        return float(self.radii_m[-1])


def read_effects(table: Table, source: Source, remarks: Remarks) -> list[Curve]:
    if not len(table):
        raise InputError("has no rows; expected lethalities by distance", table.place)
    classes = {r.name: (r.german,) for r in source.catalog.results if r.kind == RELEASE_CLASS}
    releases = Vocabulary("a release class or mode", {**_MODES, **classes, ALL: _EVERY})
    keys = list(
        zip(
            (source.catalog.substances[index].name for index in read_substances(table, source)),
            table.each("release", lambda c: ALL if is_blank(c) else releases.get(c), ALL),
            table.each("ignition", lambda c: ALL if is_blank(c) else _IGNITIONS.get(c), ALL),
            strict=True,
        )
    )
    numbers = np.column_stack(
        [
            table.numbers("distance_m", maximum=MAX_DISTANCE_M),
            table.numbers("lethality", maximum=1),
            table.numbers("indoor_lethality", math.nan, maximum=1),
            table.numbers("sector_deg", math.nan, MIN_SECTOR_DEG, FULL_CIRCLE_DEG),
        ]
    )
    table.faults.raise_any()
    rows: dict[tuple[str, str, str], list[int]] = {}
    for row, key in enumerate(keys):
        rows.setdefault(key, []).append(row)
    curves = [_curve(table, key, np.array(own), numbers) for key, own in rows.items()]
    table.faults.raise_any()
    remarks.add_table(table)
    for own in rows.values():
        if (row := own[0]) and _goes_on(keys[row - 1], keys[row], numbers[row - 1], numbers[row]):
            remarks.cautions.append(
                f"{table.place_of(row)}: starts a curve of its own, since a blank release or "
                "ignition means all. If it goes on with the curve above, fill in those cells."
            )
    for curve in curves:
        where = f"{table.place.at(row=curve.first_row)}: the curve for {curve.label}"
        if np.any(np.diff(curve.outdoor) > 0):
            remarks.cautions.append(f"{where} rises with distance.")
        if curve.outdoor.any() and not curve.reach_m:
            remarks.cautions.append(f"{where} ends at 0 m, so it harms nobody.")
    return curves


def _goes_on(above: Sequence[str], key: Sequence[str], before: Array, numbers: Array) -> bool:
    """Whether a row reads like the next one of a curve whose labels were typed only once."""
    labelled = all(own in (other, ALL) for other, own in zip(above, key, strict=True))
    return bool(labelled and numbers[0] > before[0] and before[1] > 0 and numbers[1] <= before[1])


def _curve(table: Table, key: tuple[str, str, str], rows: Indexes, numbers: Array) -> Curve:
    first_row = int(table.row_numbers[rows[0]])
    rows = rows[np.argsort(numbers[rows, 0], kind="stable")]
    distances, outdoor, indoor, sectors = numbers[rows].T
    for index in np.flatnonzero(np.diff(distances) == 0):
        table.fault(
            rows[index + 1],
            "distance_m",
            f"this curve also has {distances[index]:.12g} m in row "
            f"{table.row_numbers[rows[index]]}. Lethality is 0 past the last row; for another "
            "sudden drop, give two distances close together",
        )
    if np.isnan(indoor).all():
        indoor = outdoor
    for row in rows[np.isnan(indoor)]:
        table.fault(
            row, "indoor_lethality", "is blank; expected it in all of a curve's rows or none"
        )
    widths = np.unique(sectors[~np.isnan(sectors)])
    if len(widths) > 1:
        table.fault(
            rows[np.argmax(sectors == widths[1])],
            "sector_deg",
            f"found {widths[0]:g} and {widths[1]:g} in one curve; expected one width",
        )
    sector_deg = float(widths[0]) if len(widths) else FULL_CIRCLE_DEG
    return Curve(*key, distances, outdoor, indoor, sector_deg, first_row)
