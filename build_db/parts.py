"""Cutting the combinations into blocks, and encoding them as Parquet.

A block holds every combination of the fastest inputs, so it is one broadcast of the factors
and one row group. Memory depends on the block's size, not on the number of combinations.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from bn.catalog import Catalog
from bn.contraction import Compiled, Contraction
from bn.database.reader import NETWORKS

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


def _encode(fields: list[Any], groups: Iterator[list[Any]], *, dictionary: list[str]) -> Any:
    schema = pa.schema(
        [f.with_nullable(False) for f in (pa.field("combination", "int64"), *fields)]
    )
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        schema,
        compression="zstd",
        use_dictionary=dictionary,
        column_encoding={"combination": "DELTA_BINARY_PACKED"},
        write_statistics=["combination"],
        write_batch_size=16_384,
        # One page a column and block: zstd finds repeats only within a page.
        data_page_size=1 << 24,
        max_rows_per_page=1 << 21,
    ) as writer:
        for columns in groups:
            writer.write_batch(pa.RecordBatch.from_arrays(columns, schema=schema))
    return sink.getvalue()


def results_parquet(
    blocks: Blocks, starts: range, compiled: Compiled, done: Callable[[int], None]
) -> Any:
    """The primary and secondary results of some blocks. `done` hears of each block's rows."""
    zeros = _arrow(np.zeros(blocks.rows))
    networks = [
        (whole, whole.select(whole.possible)) for whole in (compiled.primary, compiled.secondary)
    ]

    def columns(whole: Contraction, possible: Contraction, start: int) -> list[Any]:
        found = [zeros] * whole.result_count
        if whole.possible:
            for result, rates in zip(
                whole.possible, possible.grid(blocks.choices(start)), strict=True
            ):
                found[result] = _arrow(rates.ravel())
        return found

    def groups() -> Iterator[list[Any]]:
        for start in starts:
            numbers = _arrow(np.arange(start, start + blocks.rows, dtype=np.int64))
            yield [numbers, *(column for pair in networks for column in columns(*pair, start))]
            done(blocks.rows)

    names = [
        f"{network}_{result}" for network in NETWORKS for result in blocks.catalog.result_names
    ]
    return _encode([pa.field(name, pa.float64()) for name in names], groups(), dictionary=[])


def combinations_parquet(blocks: Blocks, done: Callable[[int], None]) -> Any:
    """Each combination's number and the states of its inputs."""
    catalog = blocks.catalog
    labels = [pa.array(variable.state_names, pa.string()) for variable in catalog.inputs]
    varying = np.indices(catalog.shape[: blocks.free][::-1], np.int8).reshape(blocks.free, -1)[::-1]

    def groups() -> Iterator[list[Any]]:
        for start in blocks.starts:
            fixed = [
                np.full(blocks.rows, s, np.int8) for s in catalog.states_of(start)[blocks.free :]
            ]
            states = zip([*varying, *fixed], labels, strict=True)
            yield [
                _arrow(np.arange(start, start + blocks.rows, dtype=np.int64)),
                *(pa.DictionaryArray.from_arrays(_arrow(codes), names) for codes, names in states),
            ]
            done(0)

    fields = [pa.field(name, pa.dictionary(pa.int8(), pa.string())) for name in catalog.input_names]
    return _encode(fields, groups(), dictionary=list(catalog.input_names))
