"""An answer as plain data, which a worker process can hand back; and the form of every error."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic_core import to_json

from bn.database.reader import Database
from bn.errors import MAX_FAULTS_SHOWN, Fault, InputError, LimitError, Place
from bn.reading.header import Schema
from bn.source import Source
from railrisk.input_columns import SUBSTANCE, input_fields

JSON = "application/json"
MEDIA_TYPES = {
    "json": JSON,
    "csv": "text/csv",
    "arrow": "application/vnd.apache.arrow.stream",
    "parquet": "application/vnd.apache.parquet",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
}
MODEL_HEADER, NOTICES_HEADER = "Railrisk-Model", "Railrisk-Notices"
TOO_LARGE, BAD_INPUT, UNAVAILABLE = 413, 422, 503


@dataclass(frozen=True)
class Reply:
    content: bytes
    media_type: str = JSON
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)


class FieldError(InputError):
    """A field of a request is wrong, and these are the values that it may have."""

    def __init__(self, field: str, problem: str, allowed: Sequence[str] = ()) -> None:
        super().__init__(problem, Place(field))
        self.allowed = list(allowed)


def json_bytes(content: object) -> bytes:
    return to_json(content, inf_nan_mode="null", bytes_mode="base64", fallback=str)


def error_reply(status: int, error: str, faults: Sequence[Mapping[str, Any]] = ()) -> Reply:
    headers = {"Retry-After": "5"} if status == UNAVAILABLE else {}
    return Reply(json_bytes({"error": error, "faults": faults}), JSON, status, headers)


def refusal(error: InputError, source: Source, tables: Mapping[str, str] | None = None) -> Reply:
    """`tables` gives the field of each uploaded table, by the name that faults call it."""
    faults = [_fault(f, source, tables or {}) for f in error.faults[:MAX_FAULTS_SHOWN]]
    if isinstance(error, FieldError):
        faults[0]["allowed"] = error.allowed
    status = TOO_LARGE if isinstance(error, LimitError) else BAD_INPUT
    return error_reply(status, _for_a_client(str(error), source), faults)


def _fault(fault: Fault, source: Source, tables: Mapping[str, str]) -> dict[str, Any]:
    place = fault.place or Place()
    table = tables.get(place.file)
    given = place.column if table else place.file
    name = Schema("", (SUBSTANCE, *input_fields(source.catalog.inputs))).field_of(given)
    allowed = {SUBSTANCE.name: source.substances, **source.inputs}
    return {
        "field": _for_a_client(name or given or table or "", source),
        "problem": _for_a_client(fault.problem, source),
        "allowed": allowed[name] if name else [] if table or not given else list(allowed),
        "table": table,
        "row": place.row,
        "place": _for_a_client(str(place), source),
    }


def _for_a_client(text: str, source: Source) -> str:
    """Without the server's paths, and with a parameter in place of the command's flag."""
    if isinstance(source, Database):
        text = text.replace(f"built into {source.path}", "built into the database")
    return text.replace("--decimal ", "decimal=").encode(errors="replace").decode()
