"""The long work of a request, a batch or a screening, as it runs in a worker process."""

from __future__ import annotations

import json
import os
import pickle
import signal
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import pandas as pd

from bn.catalog import SCENARIO_NOTE, UNIT
from bn.errors import InputError, Place, RailriskWarning
from bn.reading.files import TableSource, frame_name
from bn.reading.header import Schema
from bn.source import Source
from railrisk.batches import read_batch
from railrisk.input_columns import SUBSTANCE
from railrisk.output.files import arrow_stream, written_bytes
from railrisk.screening.network import NETWORK_TABLES, read_network
from railrisk.screening.result import Screening
from railrisk.screening.tracks import SPEEDS, SWITCHES
from railrisk.screening.traffic import traffic_schema
from railrisk.web.json_bodies import BODY, is_value, parse_json
from railrisk.web.limits import MAX_BATCH_ROWS, MAX_SCREEN_ROWS
from railrisk.web.queries import INPUTS
from railrisk.web.replies import (
    MEDIA_TYPES,
    MODEL_HEADER,
    NOTICES_HEADER,
    FieldError,
    Reply,
    json_bytes,
    refusal,
)
from railrisk.web.uploads import Upload, check_tables

BATCH_TABLES = ("points",)
_MAX_NOTICES, _MAX_NOTICE_CHARACTERS = 8, 400  # proxies refuse long headers

Job = Callable[[Upload, Source, list[str]], bytes]

_source_of: Callable[[bytes], Source] = lru_cache(maxsize=1)(pickle.loads)


@cache
def _give_way() -> None:
    """Point queries come first where cores are few, and Ctrl+C is for the service to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)


def run(job: Job, upload: Upload, pickled_source: bytes) -> Reply:
    _give_way()
    source = _source_of(pickled_source)
    notices: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", RailriskWarning)
        warnings.showwarning = lambda message, *_, **__: notices.append(str(message))
        try:
            reply = Reply(job(upload, source, notices), MEDIA_TYPES[upload.format])
        except InputError as error:
            tables = {frame_name(name): name for name in (*BATCH_TABLES, *NETWORK_TABLES)}
            return refusal(error, source, tables | {f.name: t for t, f in upload.files.items()})
    headers = {MODEL_HEADER: source.fingerprint}
    if notices:
        headers[NOTICES_HEADER] = _header_text(notices)
    if upload.format != "json":
        headers["Content-Disposition"] = f'attachment; filename="{job.__name__}.{upload.format}"'
    return replace(reply, headers=headers)


def _header_text(notices: Sequence[str]) -> str:
    short = [notice[:_MAX_NOTICE_CHARACTERS] for notice in notices[:_MAX_NOTICES]]
    return json.dumps(short).replace("\x7f", "\\u007f")


def batch(upload: Upload, source: Source, notices: list[str]) -> bytes:
    points: TableSource
    if upload.json is None:
        points = upload.files["points"]
    else:
        body = parse_json(upload.json)
        rows = _json_tables(body, BATCH_TABLES)["points"] if isinstance(body, dict) else body
        points = _frame(rows, Schema("points", (SUBSTANCE,), MAX_BATCH_ROWS))
    read = read_batch(points, source, upload.decimal, MAX_BATCH_ROWS)
    notices += read.remarks()
    if upload.format == "arrow":
        return arrow_stream([read.frame()])
    if upload.format != "json":
        return written_bytes(read.write, upload.format)
    frame = read.frame()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    names = [str(name) for name in frame.columns]
    return json_bytes(
        {
            "unit": UNIT,
            "model": source.fingerprint,
            "priors_used": list(read.priors_used),
            "rows": [dict(zip(names, row, strict=True)) for row in cells],
            "note": SCENARIO_NOTE,
        }
    )


def screen(upload: Upload, source: Source, _notices: list[str]) -> bytes:
    tables: list[TableSource]
    if upload.json is None:
        tables = [upload.files[name] for name in NETWORK_TABLES]
    else:
        rows = _json_tables(parse_json(upload.json), NETWORK_TABLES)
        tables = [_frame(rows[s.name], s) for s in (SPEEDS, SWITCHES, traffic_schema(source))]
    speeds, switches, traffic = tables
    network = read_network(speeds, switches, traffic, source, upload.decimal, MAX_SCREEN_ROWS)
    screening = Screening(network, source)
    match upload.format:
        case "json":
            return json_bytes(screening.to_dict())
        case "arrow":
            return arrow_stream(screening.frames())
        case "html":
            return written_bytes(screening.write_report, upload.format)
    return written_bytes(screening.write, upload.format)


def _json_tables(body: object, tables: Sequence[str]) -> dict[str, Any]:
    if not isinstance(body, dict):
        raise FieldError(BODY, f"expected an object with {', '.join(tables)}", tables)
    check_tables(list(body), tables)
    return body


def _frame(rows: object, schema: Schema) -> pd.DataFrame:
    place = Place(frame_name(schema.name))
    if not isinstance(rows, list):
        raise InputError("expected a list of rows, each an object of columns and cells", place)
    schema.check_size(len(rows), 0, place)
    for number, row in enumerate(rows, start=1):
        if not isinstance(row, dict):
            raise InputError("expected an object of columns and cells", place.at(row=number))
        if isinstance(row.get(INPUTS), dict) and not row.keys() & row[INPUTS].keys():
            row.update(row.pop(INPUTS))  # as in a query
        for column, cell in row.items():
            if column == INPUTS and isinstance(cell, dict):
                raise InputError("repeats a column of its row", place.at(row=number, column=column))
            if not is_value(cell):
                problem = "expected a text, a number, or an object of states and their weights"
                raise InputError(problem, place.at(row=number, column=column))
    names = list(dict.fromkeys(name for row in rows for name in row)) if rows else schema.required
    schema.check_size(len(rows), len(names), place)
    return pd.DataFrame([[row.get(name) for name in names] for row in rows], None, names, object)
