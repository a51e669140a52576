"""The one place where a typed value becomes a state or a distribution."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from bn.catalog import Catalog, Variable
from bn.errors import Faults, InputError, Place
from bn.probability import Array, corrected, sums_to_one
from bn.reading.cells import is_blank, shown, text_of
from bn.reading.numbers import AmbiguousNumberError, Mark, number_of, readings, split_unit

COUNT = "count"

InputValue: TypeAlias = "str | float | Mapping[str, float] | Mapping[int, float] | None"
# A state's index, or a weight for each state.
Choice: TypeAlias = "int | Array"


def state_of(variable: Variable, value: object, mark: Mark | None = None) -> int:
    """The index of the state that a label names or a number falls into."""
    if isinstance(value, np.generic):
        value = value.item()
    name = variable.vocabulary.find(value)
    if name is None and isinstance(value, str) and variable.unit:
        name = variable.vocabulary.find(_in_own_unit(value, variable.unit))
    if name is not None:
        return variable.index[name]
    numeric = bool(readings(text_of(value), variable.unit))
    if not numeric or not any(state.bounds for state in variable.states):
        raise InputError(variable.vocabulary.complaint(value))
    try:
        return _class_of(variable, number_of(value, variable.unit, mark), value)
    except AmbiguousNumberError as error:
        classes = {_find_class(variable, reading) for reading in error.readings} - {None}
        if len(classes) != 1:
            raise
        return next(index for index in classes if index is not None)


def states_of(variable: Variable, numbers: Array) -> NDArray[np.intp]:
    """`state_of` for many numbers at once, with -1 where one has no state."""
    found = np.full(numbers.shape, -1)
    for index, state in enumerate(variable.states):
        if state.bounds:
            found[state.bounds.holds(numbers)] = index
    whole = numbers == np.floor(numbers)
    if variable.unit == COUNT:
        found[~whole] = -1
    for index, state in enumerate(variable.states):
        for label in filter(str.isdecimal, (state.name, state.german, *state.aliases)):
            found[numbers == int(label)] = index
    return found


def _in_own_unit(label: str, unit: str) -> str:
    """`> 3.5 km` as `>3500`, and `60-80 km/h` as `60-80`."""
    text, factor = split_unit(label, unit)
    if factor == 1:
        return text
    return re.sub(
        r"\d+([.,]\d+)?", lambda m: f"{float(m[0].replace(',', '.')) * factor:.12g}", text
    )


def _find_class(variable: Variable, number: float) -> int | None:
    if variable.unit == COUNT and not number.is_integer():
        return None
    for index, state in enumerate(variable.states):
        if state.bounds and state.bounds.holds(number):
            return index
    return None


def _class_of(variable: Variable, number: float, value: object) -> int:
    index = _find_class(variable, number)
    if index is None:
        bounds = [state.bounds for state in variable.states if state.bounds]
        lower, upper = min(b.lower for b in bounds), max(b.upper for b in bounds)
        kind, unit = (
            ("a whole number", "") if variable.unit == COUNT else ("a number", variable.unit)
        )
        span = f"from {lower:g} to {upper:g} {unit}" if upper < np.inf else f"from {lower:g} {unit}"
        raise InputError(
            f"found {shown(value)}; expected {kind} {span.strip()} that falls into a state of "
            f"{variable.name}: {', '.join(variable.state_names)}"
        )
    return index


def split_distribution(text: str) -> list[tuple[str, str]]:
    """The pairs of `1=0.9,3=0.1` or `1=0,9; 3=0,1`."""
    text = text.strip().rstrip(";,")
    separator = ";" if ";" in text or text.count("=") == 1 else r",\s+" if ", " in text else ","
    if separator != ";" and text.count(",") == text.count("=") - 1:
        separator = ","
    pairs = [part.split("=") for part in re.split(separator, text)]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(
            f"found {shown(text)}; expected state=weight pairs, as in 1=0.9,3=0.1 or, with "
            "decimal commas, 1=0,9; 3=0,1"
        )
    return [(state.strip(), weight.strip()) for state, weight in pairs]


def _weight(cell: object) -> float:
    try:
        weight = number_of(cell)
    except AmbiguousNumberError as error:
        weight = error.readings[0]  # the other reading is a thousand or more
    if not 0 <= weight <= 1:
        raise InputError(f"found the weight {shown(cell)}; expected 0 to 1")
    return weight


def _weights(
    variable: Variable, pairs: Iterable[tuple[object, object]], mark: Mark | None
) -> Array:
    weights = np.zeros(len(variable.states))
    named = set()
    for state, weight in pairs:
        # Two numbers may share a class, and add up. A label given twice is a slip.
        label = variable.vocabulary.find(state) or state
        if label in named:
            raise InputError(f"{shown(state)} is given twice")
        named.add(label)
        weights[state_of(variable, state, mark)] += _weight(weight)
    if (total := weights.sum()) == 1:
        return weights
    if not sums_to_one(weights):
        raise InputError(f"the weights sum to {total:.9g}; expected 1")
    return corrected(weights)


def simplest(weights: Array) -> Choice:
    """The state's index if one state has all the weight."""
    return int(weights.argmax()) if np.count_nonzero(weights) == 1 else weights


def choice_of(variable: Variable, value: object, mark: Mark | None = None) -> Choice | None:
    """What a value says about an input; None for a blank, which means the prior."""
    if is_blank(value):
        return None
    if isinstance(value, Mapping):
        return simplest(_weights(variable, value.items(), mark))
    if isinstance(value, str) and "=" in value:
        return simplest(_weights(variable, split_distribution(value), mark))
    return state_of(variable, value, mark)


def weights_of(variable: Variable, choice: Choice) -> Array:
    if not isinstance(choice, int):
        return choice
    weights = np.zeros(len(variable.states))
    weights[choice] = 1
    return weights


def by_state(variable: Variable, choice: Choice) -> dict[str, float]:
    """The states that have a weight above 0."""
    if isinstance(choice, int):
        return {variable.state_names[choice]: 1.0}
    weights = zip(variable.state_names, choice.tolist(), strict=True)
    return {state: weight for state, weight in weights if weight}


def distribution_text(weights: Mapping[str, float]) -> str:
    """For people, with four digits. A single state stands alone."""
    if len(weights) == 1:
        return next(iter(weights))
    return ", ".join(f"{state}={weight:.4g}" for state, weight in weights.items())


def resolve(catalog: Catalog, given: Iterable[tuple[str, object]]) -> list[Choice | None]:
    """A choice for each input in the catalog's order; None where it is left out."""
    choices: list[Choice | None] = [None] * len(catalog.inputs)
    seen = [False] * len(catalog.inputs)
    faults = Faults()
    for name, value in given:
        try:
            position = catalog.position.get(name)
            if position is None:
                position = catalog.position[catalog.input_vocabulary.get(name.lstrip("-"))]
            variable = catalog.inputs[position]
            if seen[position]:
                raise InputError(f"{variable.name} is given twice")
            seen[position] = True
            exact = variable.index.get(value) if isinstance(value, str) else None
            choices[position] = choice_of(variable, value) if exact is None else exact
        except InputError as error:
            faults.take(error, Place(name))
    faults.raise_any()
    return choices
