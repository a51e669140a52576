"""Warm BLEVEs for each cold one in mixed trains (the Twello study, 2010, Appendix 1)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from bn.errors import InputError
from bn.reading.files import TableSource
from bn.reading.labels import Vocabulary
from railrisk.dutch.categories import RAIL, Cargo, read_mapping
from railrisk.dutch.figures import COMPUTED, NOT_APPLICABLE, Row, figures, source_of
from railrisk.dutch.records import Argument, parsed, read_pairs, read_records, share

UNIT = "warm BLEVEs for each cold BLEVE"
_NO_WAGONS = 1e-100  # fewer would overflow the ratio
MIXED = "It holds for mixed trains. In block trains, or with gas kept apart from liquid, it is 0."


def read_settings(dangerous_share: object, gas: object) -> Row:
    gases = figures("rbm2")["warm_bleve"]["gases"]
    entries = (
        share("dangerous_share", positive=True, required=True),
        parsed("gas", Vocabulary.of("a gas that can have a warm BLEVE", gases).get),
    )
    given = {"dangerous_share": dangerous_share, "gas": gas or gases[0]}
    return read_records(None, "settings", entries, keywords=given).rows[0]


def contact_chance(gas_wagons: float, wagons: int) -> float:
    """That a liquid wagon has a gas wagon next to it: at an end of the train, or inside it."""
    first = gas_wagons / (wagons - 1)
    second = (1 - first) * gas_wagons / (wagons - 2)
    return 2 / wagons * first + (wagons - 2) / wagons * (first + second)


def bleve_ratios(wagons: Mapping[str, float], dangerous_share: float, gas: str) -> Row:
    data = figures("rbm2")["warm_bleve"]
    train = data["wagons_per_train"]
    if wagons.get(gas, 0) * dangerous_share < _NO_WAGONS:
        blank = (*data["factors"], "gas_per_train", "liquid_per_train", "contact")
        note = f"There are no wagons of {gas}, and so no BLEVE."
        return {**dict.fromkeys(blank), "status": NOT_APPLICABLE, "note": note}
    mixed = sum(count for name, count in wagons.items() if name not in data["block_trains"])
    gases, liquids = (
        wagons.get(name, 0) / mixed * dangerous_share * train for name in (gas, data["liquid"])
    )
    if gases > train - 1:
        raise InputError(
            f"leaves {gases:.3g} gas wagons in a train of {train}, which is no mixed train",
            Argument("dangerous_share"),
        )
    contact = contact_chance(gases, train)
    return {
        **{name: factor * liquids / gases * contact for name, factor in data["factors"].items()},
        "gas_per_train": gases,
        "liquid_per_train": liquids,
        "contact": contact,
        "status": COMPUTED,
        "note": "",
    }


def warm_bleve(
    wagons: str | Mapping[str, float],
    dangerous_share: float | str | None,
    *,
    gas: str | None = None,
    mapping: TableSource | None = None,
) -> dict[str, Any]:
    """RBM II's ratio of warm to cold BLEVEs, as `low_speed` and `high_speed`.

    >>> warm_bleve({"A": 10, "C3": 50}, 0.05)["high_speed"]
    """
    joined, settings = read_mapping(mapping), read_settings(dangerous_share, gas)

    def cargo_of(cell: object) -> Cargo:
        if not (cargo := joined.cargo(cell, RAIL)).categories:
            raise InputError(f"{cargo.name} is not covered: the mapping gives it no rail category")
        return cargo

    cargoes = read_pairs(wagons, "wagons", cargo_of)
    counts: dict[str, float] = {}
    for cargo, count in cargoes.items():
        counts[cargo.category] = counts.get(cargo.category, 0) + count
    ratios = bleve_ratios(counts, **settings)
    apart = [name for name in figures("rbm2")["warm_bleve"]["block_trains"] if counts.get(name)]
    notes = [ratios.pop("note") or MIXED, *joined.notes(cargoes)]
    notes += [f"{name} runs in block trains, and is left out (assumed)." for name in apart]
    about = {"method": "rbm2_warm_bleve", "source": source_of("rbm2"), "unit": UNIT}
    return {**about, **ratios, **settings, "wagons": counts, "notes": notes}
