"""The weight of a water body, the environmental damage index (MSI), and the verdict."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from bn.reading.labels import Vocabulary
from railrisk.dutch.figures import Row, figures
from railrisk.dutch.records import Entry, need, number, parsed

FLOATING, DISSOLVED = "floating", "dissolved"
NEGLIGIBLE, ACCEPTABLE, ELEVATED = "negligible", "acceptable", "elevated"
FORESEEABLE, BELOW_CUTOFF = "foreseeable", "below_cutoff"
# From the mildest to the gravest, each with what follows from it (§2.2, §2.3).
VERDICTS = {
    NEGLIGIBLE: "No further study is needed.",
    ACCEPTABLE: "No further study is needed.",
    BELOW_CUTOFF: "It is too rare for further study, whatever its size.",
    ELEVATED: "A further safety study is needed.",
    FORESEEABLE: "It is too frequent to count as unforeseen, and always needs measures.",
}
KINDS = Vocabulary("a kind of spill", {FLOATING: ("drijflaag",), DISSOLVED: ("opgelost",)})
# So that a point on a line stays on it, whatever the rounding.
_ON_THE_LINE = 1 + 1e-12


@cache
def waters() -> Vocabulary:
    types = figures("spills")["waters"]["types"]
    return Vocabulary(
        "a water that the framework covers", {n: t.get("spellings", ()) for n, t in types.items()}
    )


def water_entries() -> list[Entry]:
    return [
        parsed("water", waters().get, "oppervlaktewater", "watertype", required=True),
        number("width_m", "width", "breedte", unit="m", minimum=0.01, maximum=1e6),
        number("depth_m", "depth", "diepte", unit="m", minimum=0.01, maximum=11_000),
    ]


def weight_factor(kind: str, place: Row) -> float:
    """How many times smaller than a large river the water is. `place` has `water_entries`."""
    data = figures("spills")
    water, why = (
        data["waters"]["types"][place["water"]],
        f"for a {kind} spill in a {place['water']}",
    )
    if "weight_factor" in water:
        return float(water["weight_factor"])
    need(place, *["width_m"] * ("length_m" in water), *["depth_m"] * (kind == DISSOLVED), why=why)
    area_m2 = water.get("area_m2") or water["length_m"] * place["width_m"]
    thickness_m = place["depth_m"] if kind == DISSOLVED else data["reference"]["layer_m"]
    return float(max(1, data["reference"]["volume_m3"][kind] / (area_m2 * thickness_m)))


def water_notes(name: str) -> list[str]:
    water = figures("spills")["waters"]["types"][name]
    if water.get("superseded"):
        return ["The framework replaces this fixed factor of its Table 2 by a computed one."]
    return [water["remark"]] if "remark" in water else []


def msi_of(kind: str, volume_m3: float, weight: float) -> float:
    return float(volume_m3 * weight / figures("spills")["reference"]["volume_m3"][kind])


def tolerable_msi(frequency: float) -> float:
    """The upper line, at a frequency above 0."""
    lines = figures("spills")["lines"]
    return float(lines["msi"] * (frequency / lines["frequency"]) ** (1 / lines["slope"]))


def verdict_of(msi: float, frequency: float) -> str:
    lines = figures("spills")["lines"]
    if frequency > lines["foreseeable_above"]:
        return FORESEEABLE
    if frequency == 0:
        return NEGLIGIBLE
    limit = tolerable_msi(frequency) * _ON_THE_LINE
    if msi <= limit / lines["negligible_msi_divisor"]:
        return NEGLIGIBLE
    if msi <= limit:
        return ACCEPTABLE
    return BELOW_CUTOFF if frequency < lines["cutoff_below"] else ELEVATED


def gravest(verdicts: Iterable[str]) -> str:
    return max(verdicts, key=list(VERDICTS).index)
