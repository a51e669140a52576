"""Cutting the combinations into blocks, and encoding them as Parquet.

A block holds every combination of the fastest inputs, so it is one broadcast of the factors
and one row group. Memory depends on the block's size, not on the number of combinations.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from bn.catalog import Catalog
from bn.contraction import Compiled, Contraction
from bn.tables.structure import NETWORKS

MAX_BLOCK_CELLS = 10_000_000
MAX_PART_ROWS = 500_000


@dataclass(frozen=True)
class Blocks:
    """The first `free` inputs vary within each block of `rows` combinations."""

    catalog: Catalog
    free: int
    rows: int

    @classmethod
    def of(cls, catalog: Catalog) -> Blocks:
        max_rows = MAX_BLOCK_CELLS // (len(NETWORKS) * len(catalog.results))
        free, rows = 0, 1
        while free < len(catalog.shape) and rows * catalog.shape[free] <= max_rows:
            free, rows = free + 1, rows * catalog.shape[free]
        return cls(catalog, free, rows)

    @property
    def starts(self) -> range:
        """The first combination of each block."""
        return range(1, self.catalog.combinations + 1, self.rows)

    def parts(self) -> Iterator[range]:
        """The blocks of each file."""
        step = max(1, MAX_PART_ROWS // self.rows)
        return (self.starts[i : i + step] for i in range(0, len(self.starts), step))

    def choices(self, start: int) -> list[int | None]:
        return [*[None] * self.free, *self.catalog.states_of(start)[self.free :]]


def _arrow(values: np.ndarray[Any, Any]) -> Any:
    """Without a copy, and without `pa.array`, which looks for pandas objects first."""
    buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def _batch(numbers: range, names: Sequence[str], columns: Sequence[Any]) -> Any:
    arrays = [_arrow(np.arange(numbers.start, numbers.stop, dtype=np.int64)), *columns]
    fields = zip(("combination", *names), arrays, strict=True)
    schema = pa.schema([pa.field(name, array.type, nullable=False) for name, array in fields])
    return pa.RecordBatch.from_arrays(arrays, schema=schema)


def result_batches(blocks: Blocks, starts: range, compiled: Compiled) -> Iterator[Any]:
    """The primary and secondary results of some blocks."""
    names = [f"{n}_{result}" for n in NETWORKS for result in blocks.catalog.result_names]
    zeros = _arrow(np.zeros(blocks.rows))
    networks = [(n, n.select(n.possible)) for n in (compiled.primary, compiled.secondary)]

    def columns(whole: Contraction, possible: Contraction, start: int) -> list[Any]:
        found = [zeros] * whole.result_count
        if whole.possible:
            grid = possible.grid(blocks.choices(start))
            for result, rates in zip(whole.possible, grid, strict=True):
                found[result] = _arrow(rates.ravel())
        return found

    for start in starts:
        arrays = [column for pair in networks for column in columns(*pair, start)]
        yield _batch(range(start, start + blocks.rows), names, arrays)


def combination_batches(blocks: Blocks, labels: Iterable[Sequence[str]]) -> Iterator[Any]:
    """Each combination's number and the states of its inputs, under the given labels."""
    catalog = blocks.catalog
    dictionaries = [pa.array(names, pa.string()) for names in labels]
    varying = np.indices(catalog.shape[: blocks.free][::-1], np.int8).reshape(blocks.free, -1)[::-1]
    for start in blocks.starts:
        fixed = [np.full(blocks.rows, s, np.int8) for s in catalog.states_of(start)[blocks.free :]]
        states = zip([*varying, *fixed], dictionaries, strict=True)
        arrays = [pa.DictionaryArray.from_arrays(_arrow(codes), names) for codes, names in states]
        yield _batch(range(start, start + blocks.rows), catalog.input_names, arrays)


def encode(batches: Iterator[Any], done: Callable[[int], None]) -> Any:
    """A Parquet file's bytes, with a row group for each batch. `done` hears of each one's rows."""
    first = next(batches)
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        first.schema,
        compression="zstd",
        use_dictionary=[f.name for f in first.schema if pa.types.is_dictionary(f.type)],
        column_encoding={"combination": "DELTA_BINARY_PACKED"},
        write_statistics=["combination"],
        write_batch_size=16_384,
        # One page a column and block: zstd finds repeats only within a page.
        data_page_size=1 << 24,
        max_rows_per_page=1 << 21,
    ) as writer:
        for batch in itertools.chain([first], batches):
            writer.write_batch(batch)
            done(len(batch))
    return sink.getvalue()
