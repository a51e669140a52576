"""What an analysis is about: one point, or a network's traffic, with any inputs set throughout."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from bn.analysis.counts import PASSAGES_PER_TRAIN_KM
from bn.analysis.mix import Part, passages, point_part, with_input, with_moved_states
from bn.catalog import UNIT
from bn.errors import InputError, Place
from bn.evidence import InputValue, resolve, state_of, weights_of
from bn.model import Model
from bn.reading.cells import is_blank, text_of
from bn.reading.files import TableSource
from bn.reading.labels import Vocabulary
from bn.reading.numbers import number_of
from railrisk.analysis.networks import NetworkSource, WeightedNetwork, read_any_network
from railrisk.provenance import weights_text
from railrisk.screening.cells import SPEED_INPUTS
from railrisk.screening.result import UNIT as NETWORK_UNIT

Pairs: TypeAlias = Iterable[tuple[str, object]]
Inputs: TypeAlias = "Mapping[str, InputValue] | Pairs | None"

MAX_SPEED = "max_speed_kmh"
_MAX_SPEED_NAMES = Vocabulary("", {MAX_SPEED: ("max_speed", "Höchstgeschwindigkeit")})


@dataclass(frozen=True, eq=False)
class Scope:
    """`inputs` says in words what was set. `substance` is blank for all of a network's."""

    model: Model
    parts: list[Part]
    substance: str
    inputs: dict[str, str]
    network: WeightedNetwork | None

    @property
    def unit(self) -> str:
        return NETWORK_UNIT if self.network else UNIT

    @property
    def files(self) -> list[str]:
        """What a result must not be written over."""
        return model_files(self.model) + (self.network.files if self.network else [])

    @property
    def train_km_per_year(self) -> float:
        return passages(self.parts, self.model.tables) / PASSAGES_PER_TRAIN_KM

    @property
    def subject(self) -> str:
        where = "on the network" if self.network else "at one point"
        return f"{self.substance or 'all substances'} {where}"

    @property
    def priors_used(self) -> list[str]:
        """The inputs that are at their prior for some of the trains."""
        return [
            name
            for name in self.model.inputs
            if any(name not in (*part.given, *part.weights.axes) for part in self.parts)
        ]

    def captioned(self, title: str) -> str:
        """For a chart, which may be filed without its table."""
        given = "; ".join(f"{name} {text}" for name, text in self.inputs.items())
        return f"{title} ({given})" if given else title

    def lines(self) -> list[str]:
        lines = list(self.network.lines) if self.network else []
        if self.inputs:
            given = "; ".join(f"{name} {text}" for name, text in self.inputs.items())
            lines.append(f"{'Set everywhere' if self.network else 'Given'}: {given}.")
        if self.priors_used:
            unless = ", where the traffic does not set them" if self.network else ""
            lines.append(f"At their prior{unless}: {', '.join(self.priors_used)}.")
        return lines

    def to_dict(self) -> dict[str, Any]:
        return {
            "substance": self.substance or None,
            "unit": self.unit,
            "model": self.model.fingerprint,
            "inputs": self.inputs,
            "priors_used": self.priors_used,
            "network": self.network.lines if self.network else None,
            "train_km_per_year": self.train_km_per_year if self.network else None,
        }

    def with_inputs(self, inputs: Inputs) -> Scope:
        """An input takes the place of what was there. A top speed then caps both speeds."""
        pairs, catalog = pairs_of(inputs), self.model.catalog
        parts, texts = self.parts, dict(self.inputs)
        caps = [(name, value) for name, value in pairs if is_max_speed(name)]
        choices = resolve(catalog, [(n, value) for n, value in pairs if not is_max_speed(n)])
        for variable, choice in zip(catalog.inputs, choices, strict=True):
            if choice is not None:
                parts = [with_input(p, variable.name, weights_of(variable, choice)) for p in parts]
                texts[variable.name] = weights_text(variable, choice)
        if len(caps) > 1:
            raise InputError(f"{MAX_SPEED} is given twice", Place(caps[1][0]))
        for name, value in caps:
            if not is_blank(value):
                parts, texts[MAX_SPEED] = self._capped(parts, name, value), text_of(value)
        return replace(self, parts=parts, inputs=texts)

    def _capped(self, parts: list[Part], name: str, speed: object) -> list[Part]:
        for variable in map(self.model.catalog.input, SPEED_INPUTS):
            try:
                if number_of(speed, variable.unit) <= 0:
                    raise InputError("expected a speed above 0")
                top = state_of(variable, speed)
            except InputError as error:
                raise InputError(error.faults[0].problem, Place(name)) from None
            highest = [state.bounds.upper if state.bounds else 0 for state in variable.states]
            goes_to = [top if kmh > highest[top] else i for i, kmh in enumerate(highest)]
            moves = np.eye(len(highest))[goes_to]
            parts = [with_moved_states(p, variable.name, moves, self.model.tables) for p in parts]
        return parts


class Scoped:
    """The result of an analysis of one scope."""

    _scope: Scope

    @property
    def model(self) -> str:
        """The model's fingerprint."""
        return self._scope.model.fingerprint

    @property
    def unit(self) -> str:
        return self._scope.unit

    def lines(self) -> list[str]:
        return self._scope.lines()


def model_files(model: Model) -> list[str]:
    tables = model.tables
    workbooks = {parameter.place.file for parameter in tables.workbooks.parameters.values()}
    return [*sorted(workbooks), *(overlay.name for overlay in tables.overlays)]


def is_max_speed(name: str) -> bool:
    return bool(_MAX_SPEED_NAMES.find(name.lstrip("-")))


def pairs_of(inputs: Inputs, named: Mapping[str, InputValue] | None = None) -> list[Any]:
    pairs = inputs.items() if isinstance(inputs, Mapping) else inputs or ()
    return [*pairs, *(named or {}).items()]


def optional_network(
    network: NetworkSource | None, traffic: TableSource | None, model: Model, decimal: str | None
) -> WeightedNetwork | None:
    if network is None and traffic is not None:
        raise InputError("needs a network to run on; give --network too", Place("traffic"))
    return None if network is None else read_any_network(network, traffic, model, decimal)


def scope_of(model: Model, substance: object, network: WeightedNetwork | None) -> Scope:
    name = "" if substance is None else model.substance_name(substance)
    if network is None:
        if not name:
            raise InputError("expected a substance, such as petrol, or a network")
        part = point_part(model.catalog, name, [None] * len(model.inputs))
        return Scope(model, [part], name, {}, None)
    parts = [p for p in network.parts if name in ("", p.substance) and p.amounts.any()]
    if not parts:
        raise InputError(f"the network has no traffic{f' of {name}' if name else ''}")
    return Scope(model, parts, name, {}, network)
