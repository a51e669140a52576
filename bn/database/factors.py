"""The compiled factors as Parquet: a row for each, with its values in row-major order."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from bn.contraction import Compiled, Factor


def factors_to_parquet(compiled: Mapping[str, Compiled]) -> bytes:
    rows = [
        (substance, network, factor)
        for substance, both in compiled.items()
        for network, contraction in vars(both).items()
        for factor in contraction.factors
    ]
    table = pa.table(
        {
            "substance": [substance for substance, _, _ in rows],
            "network": [network for _, network, _ in rows],
            "axes": pa.array([f.axes for _, _, f in rows], pa.list_(pa.string())),
            "shape": pa.array([f.values.shape for _, _, f in rows], pa.list_(pa.int64())),
            "values": pa.array([f.values.ravel() for _, _, f in rows], pa.list_(pa.float64())),
        }
    )
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd")
    return bytes(sink.getvalue())


def factors_from_parquet(content: bytes) -> dict[tuple[str, str], list[Factor]]:
    """The factors by substance and network."""
    table = pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
    factors: dict[tuple[str, str], list[Factor]] = {}
    rows = table.drop_columns("values").to_pylist()
    for row, entry in zip(rows, table["values"], strict=True):
        # Straight from the buffer: `to_numpy` imports pandas, which doubles a query's start-up.
        flat = entry.values
        values = np.frombuffer(flat.buffers()[1], np.float64, len(flat), flat.offset * 8)
        factor = Factor(tuple(row["axes"]), values.reshape(row["shape"]))
        factors.setdefault((row["substance"], row["network"]), []).append(factor)
    return factors
