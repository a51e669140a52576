"""A million full points from a DataFrame, with all ten substances mixed."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import railrisk
from benchmarks.harness import Line, faster, side_by_side
from benchmarks.peer import agrum_query

POINTS = 1_000_000
PEER_QUERIES = 1000


def measure(_scratch: Path) -> Iterator[Line]:
    model = railrisk.load_model()
    rng = np.random.default_rng(1)
    choices = {"substance": model.substances, **model.inputs}
    points = pd.DataFrame({name: rng.choice(states, POINTS) for name, states in choices.items()})
    query = agrum_query(model)
    ours, peer = side_by_side(
        [lambda: railrisk.batch(points), lambda: [query() for _ in range(PEER_QUERIES)]], rounds=5
    )
    work = "`batch` of a million full points, each"
    yield faster(work, ours / POINTS, "one pyAgrum query", peer / PEER_QUERIES, 300)
