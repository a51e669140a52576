"""What a model can be asked: its substances, its inputs with their states, and its results."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from bn.errors import InputError
from bn.reading.labels import Vocabulary

UNIT = "per train and 100 m"
NONE = "none"
RELEASE = "release"
SCENARIO_NOTE = "Scenarios overlap: one release can count under several, so never add them up."


@dataclass(frozen=True)
class Bounds:
    """The numbers that belong to a state."""

    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None

    @property
    def lower(self) -> float:
        return next((x for x in (self.at_least, self.above) if x is not None), -math.inf)

    @property
    def upper(self) -> float:
        return next((x for x in (self.at_most, self.below) if x is not None), math.inf)

    def holds(self, number: Any) -> Any:
        """Whether a number, or each number of an array, is within the bounds."""
        above = number > self.lower if self.at_least is None else number >= self.lower
        below = number < self.upper if self.at_most is None else number <= self.upper
        return above & below

    def __str__(self) -> str:
        given = asdict(self).items()
        return ", ".join(f"{k.replace('_', ' ')} {v:g}" for k, v in given if v is not None)


@dataclass(frozen=True)
class State:
    name: str
    german: str = ""
    aliases: tuple[str, ...] = ()
    bounds: Bounds | None = None


@dataclass(frozen=True)
class Variable:
    """A node's name and states. `unit` is that of the numbers which pick a state."""

    name: str
    german: str
    aliases: tuple[str, ...]
    unit: str
    states: tuple[State, ...]

    @cached_property
    def state_names(self) -> tuple[str, ...]:
        return tuple(state.name for state in self.states)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.state_names)}

    @cached_property
    def spellings(self) -> dict[str, tuple[str, ...]]:
        return {state.name: (state.german, *state.aliases) for state in self.states}

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(f"a state of {self.name}", self.spellings)


@dataclass(frozen=True)
class Substance:
    """`number` is the report's Leitstoff number (LS)."""

    name: str
    number: int
    german: str
    aliases: tuple[str, ...] = ()

    @property
    def spellings(self) -> tuple[str, ...]:
        names, number = (self.name, self.german), str(self.number)
        numbered = [f"{prefix} {name}" for prefix in ("LS", f"LS {number}") for name in names]
        roman = re.sub(r"(?<=_)[1-3]$", lambda digit: "I" * int(digit[0]), self.name)
        return (self.german, number, f"LS {number}", *numbered, roman, *self.aliases)


@dataclass(frozen=True)
class Result:
    """A reported rate: that of `node` being in one of `states`."""

    name: str
    kind: str
    node: str
    states: tuple[str, ...]
    german: str


@dataclass(frozen=True)
class Catalog:
    """`inputs` are in the order of the combination numbers: the first changes fastest."""

    fingerprint: str
    substances: tuple[Substance, ...]
    inputs: tuple[Variable, ...]
    priors: Mapping[str, Sequence[Sequence[float]]]
    results: tuple[Result, ...]

    @cached_property
    def input_names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.inputs)

    @cached_property
    def result_names(self) -> tuple[str, ...]:
        return tuple(result.name for result in self.results)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(variable.states) for variable in self.inputs)

    @cached_property
    def combinations(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def position(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.input_names)}

    @cached_property
    def substance_vocabulary(self) -> Vocabulary:
        return Vocabulary("a substance", {s.name: s.spellings for s in self.substances})

    @cached_property
    def input_vocabulary(self) -> Vocabulary:
        return Vocabulary("an input", {v.name: (v.german, *v.aliases) for v in self.inputs})

    def input(self, name: str) -> Variable:
        return self.inputs[self.position[self.input_vocabulary.get(name)]]

    def combination_of(self, states: Sequence[int]) -> int:
        number = 0
        for state, size in zip(states[::-1], self.shape[::-1], strict=True):
            number = number * size + state
        return number + 1

    def states_of(self, combination: int) -> list[int]:
        if not 1 <= combination <= self.combinations:
            raise InputError(
                f"found combination {combination}; expected 1 to {self.combinations:,}"
            )
        states, rest = [], combination - 1
        for size in self.shape:
            rest, state = divmod(rest, size)
            states.append(state)
        return states

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Catalog:
        def state(entry: Mapping[str, Any]) -> State:
            bounds = Bounds(**entry["bounds"]) if entry["bounds"] else None
            return State(entry["name"], entry["german"], tuple(entry["aliases"]), bounds)

        return cls(
            data["fingerprint"],
            tuple(
                Substance(s["name"], s["number"], s["german"], tuple(s["aliases"]))
                for s in data["substances"]
            ),
            tuple(
                Variable(
                    v["name"],
                    v["german"],
                    tuple(v["aliases"]),
                    v["unit"],
                    tuple(map(state, v["states"])),
                )
                for v in data["inputs"]
            ),
            data["priors"],
            tuple(
                Result(r["name"], r["kind"], r["node"], tuple(r["states"]), r["german"])
                for r in data["results"]
            ),
        )
