"""The whole `railrisk screen` process writing Parquet, and how it grows with the network."""

import statistics
from collections.abc import Iterator
from pathlib import Path

import pyarrow.parquet as pq

import railrisk
from benchmarks.harness import RAILRISK, Line, at_most, faster, megabytes, run_process, side_by_side
from benchmarks.networks import national_network
from benchmarks.peer import agrum_query


def measure(scratch: Path) -> Iterator[Line]:
    out = scratch / "screening.parquet"
    name, files = national_network(scratch / "once")
    seconds = statistics.median(
        run_process(*RAILRISK, "screen", *files, "--out", out)[0] for _ in range(3)
    )
    rows = pq.read_metadata(out).num_rows
    (query,) = side_by_side([agrum_query(railrisk.load_model())], rounds=5, repeat=500)
    peer = f"a pyAgrum query for each of {rows:,} rows"
    yield faster(f"`railrisk screen` of {name}", seconds, peer, query * rows, 50)

    _, files = national_network(scratch / "tenfold", copies=10)
    longer, peak = run_process(*RAILRISK, "screen", *files, "--out", out)
    yield at_most("Ten times that network", longer, "the screening above", seconds, 12)
    yield megabytes("its peak memory", peak, 2e9)
