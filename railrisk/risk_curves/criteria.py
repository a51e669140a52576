"""The criteria that the risk is judged by. They are data: the shipped file, or the user's."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from bn.errors import InputError
from bn.probability import Array
from bn.reading.cells import text_of
from bn.reading.header import Field, Schema
from bn.reading.labels import Vocabulary
from bn.reading.table import Table
from railrisk.screening.cells import CELL_M

FORMAT_VERSION = 1
SOCIETAL, INDIVIDUAL = "societal", "individual"
KILOMETRE_M = 1000
LENGTHS_M = (KILOMETRE_M, CELL_M)
MAX_EXPONENT = 5
MIN_FREQUENCY = 1e-20

_KINDS = Vocabulary.of("a kind of risk", (SOCIETAL, INDIVIDUAL))
_ANSWERS = Vocabulary("an answer", {"yes": ("ja", "true", "wahr"), "no": ("nein", "nee", "false")})

CRITERIA = Schema(
    "criteria",
    (
        Field("criterion", required=True, aliases=("name",)),
        Field("kind", required=True),
        Field("frequency_per_year", required=True, numeric=True),
        Field("exponent", numeric=True),
        Field("from_n", numeric=True),
        Field("per_length_m", numeric=True, unit="m"),
        Field("confirmed"),
        Field("format_version"),
        Field("source", aliases=("Quelle", "bron")),
    ),
    max_rows=20,
)


@dataclass(frozen=True)
class Criterion:
    """Societal: F = frequency_per_year / N^exponent for `per_length_m` of track, from `from_n`.

    Individual: a risk of `frequency_per_year`; the other three numbers are NaN.
    """

    name: str
    kind: str
    frequency_per_year: float
    exponent: float
    from_n: float
    per_length_m: float
    confirmed: bool
    source: str

    @property
    def label(self) -> str:
        return self.name if self.confirmed else f"{self.name} (unconfirmed)"

    @property
    def caveat(self) -> str:
        if self.confirmed:
            return ""
        return f"{self.name}: unconfirmed. {self.source.rstrip('.')}".rstrip(". ") + "."

    @property
    def formula(self) -> str:
        if self.kind == INDIVIDUAL:
            return f"{power_text(self.frequency_per_year)} a year"
        power = {1.0: "", 2.0: "²"}.get(self.exponent, f"^{self.exponent:g}")
        return (
            f"F = {power_text(self.frequency_per_year)} / N{power} per "
            f"{length_text(self.per_length_m)} and year, from N = {self.from_n:g}"
        )

    def line(self, fatalities: Array) -> Array:
        return np.asarray(self.frequency_per_year / fatalities**self.exponent)


def power_text(value: float) -> str:
    return np.format_float_scientific(value, precision=6, trim="-", exp_digits=1)


def length_text(length_m: float) -> str:
    return "km" if length_m == KILOMETRE_M else f"{length_m:g} m"


def read_criteria(table: Table) -> list[Criterion]:
    if not len(table):
        raise InputError("has no rows; expected a row for each criterion", table.place)
    versions = table.numbers("format_version", FORMAT_VERSION)
    table.refuse(
        versions > FORMAT_VERSION, "format_version", f"{FORMAT_VERSION}; update railrisk to read it"
    )
    names, kinds = table.texts("criterion"), table.each("kind", _KINDS.get, "")
    numbers = {
        "frequency_per_year": table.numbers("frequency_per_year", None, MIN_FREQUENCY, 1),
        "exponent": table.numbers("exponent", math.nan, maximum=MAX_EXPONENT),
        "from_n": table.numbers("from_n", math.nan, 1, 1e6),
        "per_length_m": table.numbers("per_length_m", math.nan),
    }
    answers = table.each("confirmed", lambda cell: _ANSWERS.get(text_of(cell) or "yes"), "")
    sources = table.texts("source", "")
    table.faults.raise_any()
    societal = np.array(kinds) == SOCIETAL
    for name in ("exponent", "from_n"):
        table.refuse(societal & np.isnan(numbers[name]), name, "a number for a societal criterion")
    wrong_length = societal & ~np.isin(numbers["per_length_m"], LENGTHS_M)
    table.refuse(wrong_length, "per_length_m", f"{CELL_M} or {KILOMETRE_M}")
    repeated = np.array([name in names[:row] for row, name in enumerate(names)])
    table.refuse(repeated, "criterion", "a name that no other row has")
    table.faults.raise_any()
    values = np.column_stack(list(numbers.values())).tolist()
    return [
        Criterion(name, kind, row[0], row[1], row[2], row[3], answer == "yes", source)
        for name, kind, row, answer, source in zip(
            names, kinds, values, answers, sources, strict=True
        )
    ]
