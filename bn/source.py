"""Point queries, the same for a model read from workbooks and for a built database."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from bn.catalog import SCENARIO_NOTE, UNIT, Catalog
from bn.contraction import Compiled
from bn.errors import InputError
from bn.evidence import Choice, InputValue, by_state, resolve, simplest, weights_of
from bn.probability import Array

if TYPE_CHECKING:
    from bn.model import Model


@dataclass(frozen=True)
class Rates:
    """The results at one point, per train and 100 m of track in one direction.

    `inputs` holds the states with a weight above 0, and `priors_used` the inputs that were left
    out. `combination` is None unless every input has a single state. `model` is the fingerprint.
    """

    substance: str
    combination: int | None
    model: str
    inputs: dict[str, dict[str, float]]
    priors_used: tuple[str, ...]
    primary: dict[str, float]
    secondary: dict[str, float]
    total: dict[str, float]
    unit: str = UNIT

    def to_dict(self) -> dict[str, Any]:
        """What `railrisk query --json` prints."""
        return {
            "substance": self.substance,
            "combination": self.combination,
            "unit": self.unit,
            "model": self.model,
            "inputs": self.inputs,
            "priors_used": list(self.priors_used),
            "primary": self.primary,
            "secondary": self.secondary,
            "total": self.total,
            "note": SCENARIO_NOTE,
        }


class Source(ABC):
    """Anything that gives rates: a `Model` or a `Database`."""

    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog
        self._compiled: dict[str, Compiled] = {}
        self._priors = {
            substance: [simplest(np.array(prior)) for prior in priors]
            for substance, priors in catalog.priors.items()
        }
        self._priors_by_state = {
            substance: list(map(by_state, catalog.inputs, priors))
            for substance, priors in self._priors.items()
        }

    @abstractmethod
    def _compile(self, substance: str) -> Compiled: ...

    @abstractmethod
    def model(self) -> Model:
        """The model behind the rates, with its tables and networks."""

    @property
    def fingerprint(self) -> str:
        """Names the model's numbers and structure, whatever files they came from."""
        return self.catalog.fingerprint

    @property
    def substances(self) -> tuple[str, ...]:
        return tuple(substance.name for substance in self.catalog.substances)

    @property
    def inputs(self) -> dict[str, tuple[str, ...]]:
        """Each input's states."""
        return {variable.name: variable.state_names for variable in self.catalog.inputs}

    @property
    def results(self) -> tuple[str, ...]:
        return self.catalog.result_names

    def substance_name(self, substance: object) -> str:
        """The English name, from any name or the LS number."""
        if isinstance(substance, np.generic):
            substance = substance.item()
        return self.catalog.substance_vocabulary.get(substance)

    def compiled(self, substance: str) -> Compiled:
        if substance not in self._compiled:
            self._compiled[substance] = self._compile(substance)
        return self._compiled[substance]

    def with_priors(self, substance: str, given: Sequence[Choice | None]) -> list[Choice]:
        priors = self._priors[substance]
        return [prior if c is None else c for c, prior in zip(given, priors, strict=True)]

    def weights(self, choices: Sequence[Choice]) -> list[Array]:
        return [weights_of(v, c) for v, c in zip(self.catalog.inputs, choices, strict=True)]

    def query(
        self,
        substance: str | int,
        inputs: Mapping[str, InputValue] | None = None,
        **named: InputValue,
    ) -> Rates:
        """The rates at a point. Each input is a state, a number, a distribution or left out.

        >>> model.query("petrol", local_speed=80, wagon_count={"1": 0.9, "3": 0.1})
        """
        given = () if inputs is None else inputs.items()
        return self.query_pairs(substance, [*given, *named.items()])

    def query_pairs(self, substance: object, inputs: Iterable[tuple[str, object]]) -> Rates:
        name = self.substance_name(substance)
        given = resolve(self.catalog, inputs)
        choices = self.with_priors(name, given)
        compiled = self.compiled(name)
        if all(isinstance(choice, int) for choice in choices):
            states = cast("list[int]", choices)
            primary, secondary = compiled.primary.point(states), compiled.secondary.point(states)
        else:
            weights = self.weights(choices)
            primary, secondary = compiled.primary.mean(weights), compiled.secondary.mean(weights)
        return self._rates(name, given, primary, secondary)

    def row(self, substance: str | int, combination: int) -> Rates:
        """The rates of a combination, by its number. A database reads them from its stored row."""
        if not isinstance(combination, Real) or combination % 1 != 0:
            raise InputError(f"found combination {combination!r}; expected a whole number")
        name, combination = self.substance_name(substance), int(combination)
        states = self.catalog.states_of(combination)
        return self._rates(name, states, *self.row_rates(name, combination))

    def row_rates(self, substance: str, combination: int) -> Array:
        """With an axis for the two networks and one for the results."""
        return self.compiled(substance).point(self.catalog.states_of(combination))

    def _rates(
        self, substance: str, given: Sequence[Choice | None], primary: Array, secondary: Array
    ) -> Rates:
        catalog = self.catalog
        inputs = {
            variable.name: prior.copy() if choice is None else by_state(variable, choice)
            for variable, choice, prior in zip(
                catalog.inputs, given, self._priors_by_state[substance], strict=True
            )
        }
        states = [c for c in self.with_priors(substance, given) if isinstance(c, int)]
        names = catalog.result_names
        return Rates(
            substance,
            catalog.combination_of(states) if len(states) == len(inputs) else None,
            catalog.fingerprint,
            inputs,
            tuple([name for name, choice in zip(inputs, given, strict=True) if choice is None]),
            dict(zip(names, primary.tolist(), strict=True)),
            dict(zip(names, secondary.tolist(), strict=True)),
            dict(zip(names, (primary + secondary).tolist(), strict=True)),
        )
