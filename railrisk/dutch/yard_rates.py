"""The yard method's frequencies per wagon, from its Tables 5-1 and 5-2 (RIVM 2021)."""

from __future__ import annotations

from functools import cache

from bn.reading.labels import Vocabulary
from railrisk.dutch.figures import figures

ARRIVAL, INTERACTION = "arrival_departure", "shunting_interaction"
STANDING, FIRE_BLEVE = "standing", "fire_bleve"
WITH_LOCO_CHANGES = ("loco_change", "composing")
PROTECTIONS = Vocabulary(
    "a protection system that the method covers",
    {
        "ncbg": ("none", "geen", "NCGB"),
        "atb_eg": ("ATB",),
        "atb_vv": (),
        "no_atb_vv": ("geen ATB-vv", "zonder ATB-vv"),
        "ertms": ("ETCS",),
    },
)


@cache
def operations() -> Vocabulary:
    data = figures("yards")["operations"]
    return Vocabulary("an operation", {name: found["spellings"] for name, found in data.items()})


def _base(operation: str, protection: str | None, signals: float | None) -> float:
    data, rules = figures("yards")["operations"][operation], figures("yards")["protection"]
    base: float = data["base"]
    if operation == ARRIVAL and protection == "ncbg":
        base = data["base_without_atb"]
    elif operation == ARRIVAL and protection in ("atb_vv", "ertms"):
        base *= rules["atb_vv_factor"]
    # ERTMS is in shunting mode in a yard, and so does not protect against a shunting move.
    elif operation == INTERACTION and protection == "atb_vv":
        fitted = rules["signals_with_atb_vv"] if signals is None else signals
        base *= 1 - fitted * (1 - rules["atb_vv_factor"])
    return base


def rate_per_wagon(
    operation: str,
    category: str,
    release: str,
    *,
    protection: str | None = None,
    signals: float | None = None,
    hours: float = 0,
) -> float | None:
    """For one wagon that goes through the operation once. None where the method rules it out."""
    formulas = figures("yards")["formulas"]
    outflows = figures("yards")["operations"][operation]["outflow"]
    outflow = outflows.get(category, outflows.get("other"))
    if outflow is None or (operation == STANDING and release != "instantaneous"):
        return None
    rate = _base(operation, protection, signals) * outflow
    if operation == STANDING:
        return float(rate * hours / formulas["hours_per_year"])
    return float(rate * formulas["releases"][release] / formulas["wagons_per_train"])


def bleve_per_wagon(liquid_wagons: float, hours: float, area_m2: float) -> float:
    """For one gas wagon that stands for `hours`, with `liquid_wagons` a year on that area."""
    data = figures("yards")["operations"][FIRE_BLEVE]
    present = hours / figures("yards")["formulas"]["hours_per_year"]
    exposed = data["pool_m2"] / area_m2
    return float(data["base"] * liquid_wagons * present * exposed * data["repression"])
