"""Arrow record batches as CSV, at full precision, with text that stays text in a spreadsheet."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

# A spreadsheet would run such a cell. An apostrophe in front stops it, and the reader of
# users' tables takes that apostrophe off again.
_FORMULA = r"^'*[=+\-@\t\r]"
_NUMBER = r"^[+-]?[0-9][0-9.,]*([eE][+-]?[0-9]+)?$"


def guarded(text: str) -> str:
    return f"'{text}" if re.match(_FORMULA, text) and not re.match(_NUMBER, text) else text


def _guarded_column(column: Any) -> tuple[Any, bool]:
    """The column, and whether it needs quotation marks."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        labels, quoted = _guarded_column(column.dictionary)
        return labels.take(column.indices), quoted
    if pa.types.is_primitive(kind) and not pa.types.is_interval(kind):
        return column, False
    if pa.types.is_decimal(kind) or pa.types.is_null(kind):
        return column, False
    if pa.types.is_large_string(kind):
        column = column.cast(pa.string())
    elif not pa.types.is_string(kind):
        column = pa.array([None if v is None else str(v) for v in column.to_pylist()], pa.string())
    risky = pc.and_not(
        pc.match_substring_regex(column, _FORMULA), pc.match_substring_regex(column, _NUMBER)
    )
    column = pc.if_else(risky, pc.binary_join_element_wise("'", column, ""), column)
    return column, bool(pc.any(pc.match_substring_regex(column, '[,;"\t\r\n]')).as_py())


def write_csv(batches: Iterable[Any], stream: BinaryIO) -> None:
    """UTF-8, commas and decimal points. The header is that of the first batch."""
    for number, batch in enumerate(batches):
        if number == 0:
            header = io.StringIO()
            csv.writer(header, lineterminator="\n").writerow(map(guarded, batch.schema.names))
            stream.write(header.getvalue().encode())
        columns, quoted = zip(*map(_guarded_column, batch.columns), strict=True)
        options = pyarrow.csv.WriteOptions(
            include_header=False, quoting_style="needed" if any(quoted) else "none"
        )
        sink = pa.BufferOutputStream()
        pyarrow.csv.write_csv(pa.table(list(columns), batch.schema.names), sink, options)
        stream.write(sink.getvalue())
