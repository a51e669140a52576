"""A built database. Point queries are answered from its stored factors, without pgmpy."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow.parquet as pq

from bn.contraction import Compiled, Contraction
from bn.database.factors import factors_from_parquet
from bn.database.folder import Folder
from bn.database.manifest import COMBINATIONS, FACTORS, OVERLAYS, TABLES
from bn.errors import DamagedError, InputError
from bn.probability import Array
from bn.source import Source
from bn.tables.structure import NETWORKS

if TYPE_CHECKING:
    import pandas as pd

    from bn.model import Model


class Database(Source):
    """A database as it was when it was opened. Make one with `open_database`."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.folder = Folder(Path(path))
        self.manifest = self.folder.manifest
        with self.folder.same_build():
            for file in self.manifest.files:
                self.folder.check_size(file)
            self._small_files = {
                file.path: self.folder.read(file)
                for file in self.manifest.files
                if not file.substance and file.path != COMBINATIONS
            }
        self._factors = factors_from_parquet(self._small_files[FACTORS])
        self._model: Model | None = None
        super().__init__(self.manifest.catalog)

    def __repr__(self) -> str:
        return f"<railrisk Database {self.fingerprint} at {self.path}>"

    def __fspath__(self) -> str:
        return str(self.path)

    @property
    def path(self) -> Path:
        return self.folder.path

    @property
    def substances(self) -> tuple[str, ...]:
        """The substances that were built."""
        return self.manifest.substances

    def substance_name(self, substance: object) -> str:
        name = super().substance_name(substance)
        if name not in self.manifest.substances:
            raise InputError(
                f"{name} was not built into {self.path}, which holds {', '.join(self.substances)}"
            )
        return name

    def _compile(self, substance: str) -> Compiled:
        inputs = dict(zip(self.catalog.input_names, self.catalog.shape, strict=True))
        return Compiled(*(Contraction(self._factors[substance, n], inputs) for n in NETWORKS))

    def model(self) -> Model:
        """The model, read from the database's own copy of the tables and overlays."""
        if self._model is None:
            from bn.model import Model
            from bn.reading.files import FileContent
            from bn.tables.overlay import lay_over
            from bn.tables.workbooks import read_workbooks

            books = {
                Path(f.path).name: self._small_files[f.path] for f in self.manifest.under(TABLES)
            }
            overlays = [
                FileContent(str(self.path / file.path), self._small_files[file.path], file.sheet)
                for file in self.manifest.under(OVERLAYS)
            ]
            model = Model(lay_over(read_workbooks(books, self.path / TABLES, []), overlays))
            if model.fingerprint != self.fingerprint:
                raise DamagedError(
                    f"{self.path / TABLES}: gives model {model.fingerprint}, but the database was "
                    f"built from {self.fingerprint}"
                )
            self._model = model
        return self._model

    def row_rates(self, substance: str, combination: int) -> Array:
        """Read from the stored row, not computed from the factors."""
        part = next(p for p in self.manifest.parts(substance) if combination < p.first + p.rows)
        offset = combination - part.first
        with self.folder.same_build(), pq.ParquetFile(self.folder.checked_path(part)) as file:
            group = 0
            while offset >= (rows := file.metadata.row_group(group).num_rows):
                offset, group = offset - rows, group + 1
            row = file.read_row_group(group).slice(offset, 1).to_pylist()[0]
        if row["combination"] != combination:
            raise DamagedError(f"{self.path / part.path}: its rows are out of order")
        return np.array([[row[f"{n}_{result}"] for result in self.results] for n in NETWORKS])

    def sql(self, query: str) -> pd.DataFrame:
        """Run DuckDB SQL on the views `combinations`, `results` and `lookup`."""
        from bn.database.sql import sql_frame

        return sql_frame(self, query)


def open_database(path: str | os.PathLike[str]) -> Database:
    """Open a database that `railrisk build` wrote. It takes no lock and writes nothing."""
    return Database(path)
