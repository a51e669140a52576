"""Every combination's states and rates, a block at a time, from a database or a model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from bn.catalog import Catalog
from bn.database.reader import Database
from bn.source import Source
from bn.tables.structure import NETWORKS
from build_db.parts import Blocks, combination_batches, result_batches


def combination_rows(catalog: Catalog, labels: Sequence[Sequence[str]]) -> Iterator[Any]:
    return combination_batches(Blocks.of(catalog), labels)


def result_rows(source: Source, substance: str) -> Iterator[Any]:
    """`combination`, then `primary_X` and `secondary_X`. A database gives its stored rows."""
    if not isinstance(source, Database):
        blocks = Blocks.of(source.catalog)
        yield from result_batches(blocks, blocks.starts, source.compiled(substance))
        return
    for part in source.manifest.parts(substance):
        with source.folder.same_build():
            file = pq.ParquetFile(pa.BufferReader(source.folder.read(part)))
        for group in range(file.num_row_groups):
            yield from file.read_row_group(group).to_batches()


def total(batch: Any, result: str) -> np.ndarray[Any, Any]:
    primary, secondary = (batch[f"{network}_{result}"].to_numpy() for network in NETWORKS)
    return np.asarray(primary + secondary)
