"""The rows of a CSV file, in any encoding and with any separator that Excel writes."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterator

from bn.errors import InputError, Place

SEPARATORS = (";", "\t", ",", "|")

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATOR_LINE = re.compile(r'"?sep=([^\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def decode(content: bytes, place: Place) -> str:
    """The text of a file: by its byte-order mark, else UTF-16, UTF-8 or Windows-1252."""
    encodings = [name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:2]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError("is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV UTF-8", place)


def declared_separator(text: str) -> str | None:
    match = _SEPARATOR_LINE.match(text)
    return match[1] if match else None


def split_rows(text: str, separator: str, place: Place) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds something, with the line on which it starts."""
    quoted = '"' in text
    if quoted:
        # Spaces after a closing quote are harmless, but a strict reader stops at them.
        text = re.sub(rf'(?<=[^"{re.escape(separator)}\n])" +(?=[{separator}\r\n]|$)', '"', text)
    lines = io.StringIO(text, newline="")
    skipped = 0
    if declared_separator(text):
        lines.readline()
        skipped = 1
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=quoted, strict=True)
    line = skipped + 1
    try:
        for row in reader:
            if "".join(row).strip():
                yield line, row
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"cannot be split into cells ({error}); look for a quotation mark that is not closed",
            place.at(row=line),
        ) from None
