"""Proof that a database is whole, and that its rows, its factors and pgmpy agree."""

from __future__ import annotations

import os
import random
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pyarrow.parquet as pq

from bn.database.manifest import COMBINATIONS, StoredFile
from bn.database.reader import Database
from bn.errors import CheckError, DamagedError, InputError, Place
from bn.probability import Array
from bn.tables.structure import NETWORKS

if TYPE_CHECKING:
    from bn.model import Model

TOLERANCE = 1e-10
MAX_SAMPLES = 10_000


@dataclass(frozen=True)
class Verification:
    """What `verify` checked. The deviations are the largest relative ones of the stored rows."""

    model: str
    files: int
    rows: int
    sampled_rows: int
    seed: int
    deviation_from_factors: float
    deviation_from_pgmpy: float


def reference_rows(
    model: Model, substances: tuple[str, ...], samples: int, seed: int
) -> dict[tuple[str, int], Array]:
    """pgmpy's rates for random combinations of each substance."""
    from bn.networks import reference_rates

    draw = random.Random(seed)
    combinations = range(1, model.catalog.combinations + 1)
    return {
        (substance, number): reference_rates(model, substance, model.catalog.states_of(number))
        for substance in substances
        for number in draw.sample(combinations, min(samples, len(combinations)))
    }


def compare_rows(
    database: Database, reference: Mapping[tuple[str, int], Array]
) -> tuple[float, float]:
    """The stored rows' largest deviation from the stored factors, and from pgmpy."""
    worst = {"the factors give": 0.0, "pgmpy gives": 0.0}
    for (substance, combination), by_pgmpy in reference.items():
        stored = database.row_rates(substance, combination)
        by_factors = database.compiled(substance).point(database.catalog.states_of(combination))
        for peer, expected in zip(worst, (by_factors, by_pgmpy), strict=True):
            scale = np.maximum(np.abs(stored), np.abs(expected))
            deviation = np.abs(stored - expected) / np.where(scale > 0, scale, 1)
            if not np.all(deviation <= TOLERANCE):
                network, result = np.unravel_index(np.argmax(deviation), deviation.shape)
                raise CheckError(
                    f"{substance}, combination {combination}: {NETWORKS[network]}_"
                    f"{database.results[result]} is stored as {stored[network, result]:.12e}, "
                    f"but {peer} {expected[network, result]:.12e}"
                )
            worst[peer] = max(worst[peer], float(deviation.max()))
    from_factors, from_pgmpy = worst.values()
    return from_factors, from_pgmpy


def _check_numbering(database: Database, files: list[StoredFile], what: str) -> None:
    following = 1
    for file in files:
        with pq.ParquetFile(database.folder.checked_path(file)) as parquet:
            numbers = parquet.read(["combination"])["combination"].to_numpy()
        if not np.array_equal(numbers, np.arange(following, following + file.rows)):
            raise CheckError(
                f"{database.path / file.path}: expected the {file.rows:,} combinations from "
                f"{following:,} on, in order"
            )
        following += file.rows
    if following - 1 != database.catalog.combinations:
        raise CheckError(
            f"{what} has {following - 1:,} rows; expected {database.catalog.combinations:,}"
        )


def _check_states(database: Database, combinations: list[int]) -> None:
    """The stored states of these combinations are the ones that their numbers stand for."""
    catalog, pending, first = database.catalog, sorted(combinations, reverse=True), 1
    with pq.ParquetFile(database.path / COMBINATIONS) as file:
        for batch in file.iter_batches():
            while pending and pending[-1] < first + len(batch):
                row = batch.slice(pending.pop() - first, 1).to_pylist()[0]
                states = zip(catalog.inputs, catalog.states_of(row["combination"]), strict=True)
                if any(row[variable.name] != variable.state_names[i] for variable, i in states):
                    raise CheckError(
                        f"{database.path / COMBINATIONS}: combination {row['combination']} has "
                        "the wrong states"
                    )
            first += len(batch)


def verify(
    database: str | os.PathLike[str], *, samples: int = 10, seed: int | None = None
) -> Verification:
    """Check every checksum and row number, and `samples` random rows of each substance.

    Raises `CheckError` if the database is damaged or a rate is off by more than 1e-10 of itself.
    """
    if not 1 <= samples <= MAX_SAMPLES:
        raise InputError(f"found {samples}; expected 1 to {MAX_SAMPLES:,}", Place("samples"))
    seed = random.randrange(10**6) if seed is None else seed
    try:
        opened = Database(database)
        manifest = opened.manifest
        with opened.folder.same_build():
            opened.folder.check_all(manifest.files)
            _check_numbering(
                opened, [f for f in manifest.files if f.path == COMBINATIONS], COMBINATIONS
            )
            for substance in opened.substances:
                _check_numbering(opened, manifest.parts(substance), substance)
            reference = reference_rows(opened.model(), opened.substances, samples, seed)
            _check_states(opened, [combination for _, combination in reference])
            deviations = compare_rows(opened, reference)
    except DamagedError as error:
        raise CheckError(str(error)) from None
    rows = opened.catalog.combinations * len(opened.substances)
    return Verification(
        opened.fingerprint, len(manifest.files), rows, len(reference), seed, *deviations
    )
