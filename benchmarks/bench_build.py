"""The whole `railrisk build` process, and how it grows with the combinations."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import pyarrow.parquet as pq

import railrisk
from benchmarks.harness import RAILRISK, Line, at_most, megabytes, run_process
from tests.books import Books

ROUNDS = 3


def write_finished_columns(database: Path, out: Path) -> float:
    """Seconds that pyarrow takes to write each substance's 48 columns; reading is not timed."""
    seconds = 0.0
    for folder in sorted((database / "results").iterdir()):
        table = pq.read_table(folder, partitioning=None)
        table = table.drop_columns(["combination", "primary_release", "secondary_release"])
        table = table.combine_chunks()
        start = time.perf_counter()
        pq.write_table(table, out, compression="zstd", use_dictionary=False)
        seconds += time.perf_counter() - start
    return seconds


def tenfold_tables(folder: Path) -> Path:
    """Twenty states of `obstacle` in place of two, each with a factor of its own."""
    books = Books.copied_to(folder)
    for number in range(3, 21):
        books.add_obstacle_state(f"kind_{number}", order=number, factor=1 + number / 100)
    books.save()
    assert railrisk.load_model(folder).catalog.combinations == 19_440_000
    return folder


def measure(scratch: Path) -> Iterator[Line]:
    database = scratch / "db"
    builds, writes = [], []
    for _ in range(ROUNDS):
        builds.append(run_process(*RAILRISK, "build", "--db", database))
        writes.append(write_finished_columns(database, scratch / "peer.parquet"))
    seconds, peak = statistics.median(s for s, _ in builds), max(p for _, p in builds)
    peer = statistics.median(writes)
    yield at_most("`railrisk build`", seconds, "pyarrow writes the 48 columns", peer, 1.25)
    yield megabytes("its peak memory", peak, 1.5e9)
    size = sum(file.stat().st_size for file in database.rglob("*") if file.is_file())
    yield megabytes("its size on disk", size, 350e6)

    tables = tenfold_tables(scratch / "tables")
    longer, higher = run_process(*RAILRISK, "build", "--db", database, "--tables", tables)
    yield at_most("Ten times the combinations", longer, "the build above", seconds, 12)
    yield megabytes("its peak memory", higher, 1.5 * peak)
