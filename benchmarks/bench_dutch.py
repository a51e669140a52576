"""The whole `railrisk screen --method` process, beside the network on the same files."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import RAILRISK, Line, at_most, run_quietly, side_by_side
from benchmarks.networks import national_network

METHODS = ("module3", "rbm2")


def measure(scratch: Path) -> Iterator[Line]:
    name, files = national_network(scratch / "network")
    command = (*RAILRISK, "screen", *files, "--out", scratch / "out.parquet", "--method")
    calls = [partial(run_quietly, *command, method) for method in ("network", *METHODS)]
    network, *times = side_by_side(calls, rounds=3)
    for method, seconds in zip(METHODS, times, strict=True):
        work = f"`railrisk screen --method {method}` of {name}"
        yield at_most(work, seconds, "the network's screening", network, 1.25)
