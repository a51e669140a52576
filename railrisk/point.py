"""The rates at one point."""

from __future__ import annotations

from collections.abc import Mapping

from bn.errors import InputError, Place
from bn.evidence import InputValue
from bn.source import Rates, Source


def source_or_shipped(model: Source | None) -> Source:
    if isinstance(model, Source):
        return model
    if model is not None:
        raise InputError(
            f"found a {type(model).__name__}; expected what load_model() or open_database() gives",
            Place("model"),
        )
    from bn.model import load_model

    return load_model()


def query(
    substance: str | int,
    inputs: Mapping[str, InputValue] | None = None,
    *,
    model: Source | None = None,
    **named: InputValue,
) -> Rates:
    """The rates per train and 100 m, from a `Model`, a `Database` or the shipped tables.

    Each input is a state, a number, a distribution, or left out for its prior.

    >>> query("Chlor", local_speed=40, wagon_count={"1": 0.9, "3": 0.1}).total["release"]
    """
    return source_or_shipped(model).query(substance, inputs, **named)
