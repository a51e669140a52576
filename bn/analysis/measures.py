"""What an analysis can ask for: each result, each mode, each whole scenario, and the accidents."""

from __future__ import annotations

from bn.catalog import NONE, Result
from bn.reading.labels import Vocabulary
from bn.rules.context import MODES
from bn.tables.structure import PRIMARY, RELEASE_CLASS, SCENARIO, Structure

DERAILMENT, COLLISION = "derailment", "collision"
ACCIDENT, MODE = "accident", "mode"
_GERMAN = {
    DERAILMENT: "Entgleisung",
    COLLISION: "Zusammenstoss",
    MODES[0]: "instantan",
    MODES[1]: "kontinuierlich",
}


def measures(structure: Structure) -> dict[str, Result]:
    found = {}
    for name, node in structure.network(PRIMARY).items():
        states = tuple(state for state in node.variable.state_names if state != NONE)
        if name in (DERAILMENT, COLLISION):
            found[name] = Result(name, ACCIDENT, name, states, _GERMAN[name])
        elif node.role == SCENARIO:
            found[name] = Result(name, SCENARIO, name, states, node.variable.german)
        elif node.role == RELEASE_CLASS:
            for mode in MODES:
                own = tuple(state for state in states if state.startswith(mode))
                found[mode] = Result(mode, MODE, name, own, _GERMAN[mode])
    return found | {result.name: result for result in structure.results}


def measure_names(structure: Structure) -> Vocabulary:
    return Vocabulary(
        "derailment, collision, release, instantaneous, continuous, a release class or a scenario",
        {name: (measure.german,) for name, measure in measures(structure).items()},
    )
