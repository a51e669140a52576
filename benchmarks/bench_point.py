"""One point from Python, warm. Petrol is the slowest substance: it has secondary events."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import railrisk
from benchmarks.harness import Line, faster, side_by_side
from benchmarks.peer import agrum_query, random_points


def measure(_scratch: Path) -> Iterator[Line]:
    model = railrisk.load_model()
    points = itertools.cycle(random_points(model, 200))
    mixed = {"local_speed": 80, "wagon_count": {"1": 0.9, "3": 0.1}, "container": "KW=0.3,TC=0.7"}
    full, spread, peer = side_by_side(
        [
            lambda: model.query("petrol", **next(points)),
            lambda: model.query("petrol", **mixed),
            agrum_query(model),
        ],
        rounds=21,
        repeat=200,
    )
    yield faster("A full point", full, "one pyAgrum query", peer, 5)
    yield faster("A point with distributions", spread, "one pyAgrum query", peer, 1)
