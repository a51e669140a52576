"""An analysis's table as a file that names its unit and its model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from railrisk.analysis.scope import Scope
from railrisk.output.files import PathLike, check_output, write_table
from railrisk.output.xlsx_file import Heading, Page
from railrisk.provenance import PROVISIONAL, model_lines

__all__ = ["PathLike", "write_analysis"]


def write_analysis(
    path: PathLike,
    frame: pd.DataFrame,
    scope: Scope,
    lines: Sequence[str],
    further: Mapping[str, pd.DataFrame],
    *,
    inputs: Sequence[object] = (),
    model: str = "",
    unit: str = "",
) -> None:
    """A workbook also gets `lines` and the `further` tables, on a sheet of their own."""
    check_output(path, inputs=[*scope.files, *inputs])
    blocks: list[Heading | str | pd.DataFrame] = [Heading("Basis"), *lines]
    blocks += [*model_lines(scope.model), PROVISIONAL]
    for title, table in further.items():
        blocks += [Heading(title), table]
    labelled = frame.assign(unit=unit or scope.unit, model=model or scope.model.fingerprint)
    write_table(path, labelled, after=[Page("About", blocks)])
