"""The whole `railrisk query --db` process."""

import sys
from collections.abc import Iterator
from pathlib import Path

import railrisk
from benchmarks.harness import RAILRISK, Line, at_most, run_quietly, side_by_side


def measure(scratch: Path) -> Iterator[Line]:
    database = railrisk.build(scratch / "db").path
    ours, peer = side_by_side(
        [
            lambda: run_quietly(
                *RAILRISK, "query", "petrol", "--db", database, "--local-speed", 80
            ),
            lambda: run_quietly(sys.executable, "-c", "import pgmpy.inference"),
        ],
        rounds=7,
    )
    yield at_most("`railrisk query --db`", ours, "`import pgmpy.inference`", peer, 0.35)
