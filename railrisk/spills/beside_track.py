"""The network's release classes on a stretch of track, judged as spills to the water beside it."""

from __future__ import annotations

from collections.abc import Mapping

from bn.errors import InputError
from bn.reading.files import TableSource
from bn.reading.labels import Vocabulary
from railrisk.dutch.categories import english_name
from railrisk.dutch.figures import Row, figures, source_of
from railrisk.dutch.records import (
    Argument,
    label,
    need,
    number,
    read_keywords,
    read_pairs,
    read_records,
    share,
    wrong,
)
from railrisk.dutch.result import Result, frame_of
from railrisk.screening.result import Screening
from railrisk.spills.assessment import CLEANUP_ENTRIES, MAX_VOLUME_M3, UNIT, judge
from railrisk.spills.framework import (
    DISSOLVED,
    FLOATING,
    VERDICTS,
    gravest,
    verdict_of,
    water_entries,
    water_notes,
)
from railrisk.spills.scenarios import BLANKABLE
from railrisk.spills.screen_file import CLASSES, VOLUMES, Stretch, read_stretch

Affected = float | str | Mapping[str, float]
_NAMES = Vocabulary(
    "a release class, or its range of m³", {n: (n.replace("_", "-"),) for n in VOLUMES + CLASSES}
)


def _affected_m3(given: Affected, stretch: Stretch) -> dict[str, float]:
    """One volume for all classes, or pairs in which a class wins over its range."""
    keyword = "affected_m3"
    if isinstance(given, Mapping) or (isinstance(given, str) and "=" in given):
        pairs = read_pairs(given, keyword, _NAMES.get)
    else:
        read = read_keywords([number(keyword, maximum=MAX_VOLUME_M3)], {keyword: given})
        pairs = {name: float(volume) for name in VOLUMES for volume in read.values()}
    found = {name: pairs.get(name, pairs.get(name.partition("_")[2])) for name in CLASSES}
    if missing := [n for n in CLASSES if found[n] is None and stretch.frequencies[n]]:
        raise InputError(
            f"affected_m3 has no volume for {', '.join(missing)}, which can happen there",
            Argument(keyword),
        )
    return {name: volume for name, volume in found.items() if volume is not None}


def _volumes_m3(row: Row, stretch: Stretch, affected: Affected | None) -> dict[str, float]:
    if affected is not None:
        if row["share_to_water"] is not None:
            raise wrong(
                "share_to_water", "does not go with affected_m3, which already allows for it"
            )
        return _affected_m3(affected, stretch)
    if stretch.substance not in figures("spills")["network"]["floating"]:
        raise wrong(
            "affected_m3",
            f"is needed: {stretch.substance} is not taken to float, and the framework has no rule "
            "for the volume of water that a dissolved substance affects",
        )
    need(row, "share_to_water")
    return {name: float(name.rpartition("_")[2]) * row["share_to_water"] for name in CLASSES}


def _judged(row: Row, stretch: Stretch, affected: Affected | None) -> list[Row]:
    volumes = _volumes_m3(row, stretch, affected)
    place = row | {"kind": FLOATING if affected is None else DISSOLVED}
    where = {name: getattr(stretch, name) for name in ("track", "from_m", "to_m", "substance")}
    rows = []
    for name, volume in volumes.items():
        result = judge(place, volume, stretch.frequencies[name])
        at_least = sum(stretch.frequencies[n] for n, other in volumes.items() if other >= volume)
        together = {
            "frequency_at_least": at_least,
            "verdict_at_least": verdict_of(result["msi"], at_least),
        }
        rows.append({**where, "scenario": name, **result, **together, "model": stretch.model})
    return rows


def track_spills(
    screening: TableSource | Screening,
    *,
    affected_m3: Affected | None = None,
    decimal: str | None = None,
    **columns: object,
) -> Result:
    """A verdict for each release class on a stretch. `screening` is a `Screening`, or its rows.

    >>> track_spills("out.csv", track="A", to_m=900, share_to_water=0.5, water="lake")
    """
    entries = (
        *(label("track"), label("substance"), number("from_m", unit="m"), number("to_m", unit="m")),
        *(share("share_to_water"), *water_entries(), *CLEANUP_ENTRIES),
    )
    records = read_records(None, "stretch", entries, keywords=columns)
    (row,) = records.rows
    substance = figures("spills")["network"]["floating"][0]
    if row["substance"]:
        substance = english_name(row["substance"]) or row["substance"]
    cells = screening.rows if isinstance(screening, Screening) else screening
    stretch = read_stretch(cells, row["track"], substance, row["from_m"], row["to_m"], decimal)
    (rows,) = records.each(lambda found: _judged(found, stretch, affected_m3))
    verdict, together = (gravest(r[key] for r in rows) for key in ("verdict", "verdict_at_least"))
    notes = [
        f"The gravest verdict is {verdict}. {VERDICTS[verdict]}",
        "The framework judges each scenario alone. The columns 'at least' add up all classes of "
        f"that volume or more, which is stricter; the gravest verdict is then {together}.",
        *water_notes(row["water"]),
    ]
    if affected_m3 is None:
        notes.append(
            f"Each class counts at its upper volume (assumed), of which a share of "
            f"{row['share_to_water']:g} reaches the water."
        )
    summary = {name: rows[0][name] for name in ("track", "from_m", "to_m", "substance", "model")}
    summary |= {"weight_factor": rows[0]["weight_factor"], "verdict": verdict}
    return Result(
        "spill",
        f"Spills of {stretch.substance} from {stretch.track}, "
        f"{stretch.from_m:.12g} to {stretch.to_m:.12g} m",
        f"{source_of('spills')}; frequencies from model {stretch.model}",
        UNIT,
        frame_of(rows, BLANKABLE),
        notes=notes,
        origins=[stretch.origin],
        summary={**summary, "verdict_at_least": together},
    )
