"""The OpenAPI description, made from the model that is served.

Its request schemas admit all that the service takes. They cannot list every spelling of a state,
nor say that weights sum to 1, so a request that fits them may still get a 422.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from bn.catalog import Variable
from bn.source import Source
from railrisk.screening.network import NETWORK_TABLES
from railrisk.web import answer_schemas, limits
from railrisk.web.answer_schemas import TEXT, Json, ref
from railrisk.web.jobs import BATCH_TABLES
from railrisk.web.replies import JSON, MEDIA_TYPES, MODEL_HEADER, NOTICES_HEADER
from railrisk.web.uploads import DECIMALS, MULTIPART

BATCH_FORMATS = ("json", "csv", "arrow", "parquet", "xlsx")
SCREEN_FORMATS = (*BATCH_FORMATS, "html")

_FILE = {"type": "string", "format": "binary"}
_WEIGHTS = {"type": "object", "additionalProperties": {"type": "number"}}
_CELL = {"anyOf": [{"type": ["string", "number", "boolean", "null"]}, _WEIGHTS]}
_ERRORS = {
    "413": "The body, or its number of rows, is past a limit; see `limits` in `GET /model`.",
    "422": "Bad input. Each fault names its field and, where there is a list, the allowed values.",
    "503": "Too much work is waiting, stored rows cannot be read, or the service is stopping.",
}


def openapi(source: Source) -> Json:
    substance = source.substances[0]
    states = {name: states[0] for name, states in source.inputs.items()}
    network = {
        "speeds": [{"track": "A", "from_m": 0, "to_m": 2000, "speed_kmh": 80}],
        "switches": [{"track": "A", "position_m": 700}],
        "traffic": [{"track": "*", "substance": substance, "wagons_per_year": 5000}],
    }
    rates = _answers("The rates at the point, as `railrisk query --json` prints them.", "Rates")
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "railrisk",
            "version": version("railrisk"),
            "description": f"Release and scenario rates from model {source.fingerprint}.",
        },
        "paths": {
            "/query": {
                "get": {
                    "operationId": "query",
                    "summary": "The rates at one point",
                    "parameters": _query_parameters(source),
                    "responses": rates | _errors("422", "503"),
                },
                "post": {
                    "operationId": "postQuery",
                    "summary": "The rates at one point, from a JSON object",
                    "requestBody": _body(ref("Query"), {"substance": substance, **states}),
                    "responses": rates | _errors(*_ERRORS),
                },
            },
            "/batch": _job(
                "batch",
                f"The total rates for each of up to {limits.MAX_BATCH_ROWS:,} points",
                _body(
                    {"anyOf": [ref("Table"), _tables(BATCH_TABLES, ref("Table"))]},
                    [{"substance": substance, **states}, {"substance": substance}],
                    {
                        **{MEDIA_TYPES[name]: _FILE for name in BATCH_FORMATS[1:]},
                        MULTIPART: _tables(BATCH_TABLES, _FILE),
                    },
                ),
                _answers(
                    "The same rows with their rates, by default in the format that was sent.",
                    "Batch",
                    BATCH_FORMATS,
                ),
                BATCH_FORMATS,
            ),
            "/screen": _job(
                "screen",
                f"Events a year on a network of up to {limits.MAX_SCREEN_ROWS:,} result rows",
                _body(
                    _tables(NETWORK_TABLES, ref("Table")),
                    network,
                    {MULTIPART: _tables(NETWORK_TABLES, _FILE)},
                ),
                _answers(
                    "By default the summary of `railrisk screen --json`. As html, the report; "
                    "in the other formats, the rows.",
                    "Screening",
                    SCREEN_FORMATS,
                ),
                SCREEN_FORMATS,
            ),
            "/model": _look_up("model", "Substances, inputs, states, priors and limits", "Model"),
            "/health": _look_up("health", "Whether the service is up, and its model", "Health"),
        },
        "components": {"schemas": {**_request_schemas(source), **answer_schemas.schemas(source)}},
    }


def _spelt(names: Sequence[str], description: str, others: Json) -> Json:
    return {"description": description, "anyOf": [{**TEXT, "enum": list(names)}, others]}


def _substance(source: Source, others: Json) -> Json:
    return _spelt(source.substances, "The English or German name, or the LS number.", others)


def _input(variable: Variable, others: Json) -> Json:
    number = f" a number ({variable.unit})," if variable.unit else ""
    description = (
        f"{variable.german}. A state in English or German,{number} or a distribution such as "
        f"`{variable.state_names[0]}=0.9,{variable.state_names[-1]}=0.1`. If left out, the prior."
    )
    return _spelt(variable.state_names, description, others)


def _combination(source: Source) -> Json:
    return {
        "description": "A combination's number, in place of all the inputs.",
        "type": "integer",
        "minimum": 1,
        "maximum": source.catalog.combinations,
    }


def _query_parameters(source: Source) -> list[Json]:
    substance = _parameter("substance", _substance(source, TEXT))
    return [
        {**substance, "required": True, "example": source.substances[0]},
        *(_parameter(v.name, _input(v, TEXT)) for v in source.catalog.inputs),
        _parameter("combination", _combination(source)),
    ]


def _parameter(name: str, schema: Json) -> Json:
    return {"name": name, "in": "query", "description": schema["description"], "schema": schema}


def _request_schemas(source: Source) -> dict[str, Json]:
    inputs = {variable.name: _input(variable, _CELL) for variable in source.catalog.inputs}
    own = {"substance": _substance(source, {"type": ["string", "number"]})}
    row = {"type": "object", "additionalProperties": _CELL}
    return {
        "Query": {
            **row,
            "description": "Inputs stand beside `substance` or under `inputs`, by any name.",
            "required": ["substance"],
            "properties": {
                **own,
                **inputs,
                "inputs": {**row, "properties": inputs},
                "combination": {**_combination(source), "type": ["integer", "null"]},
            },
        },
        "Table": {
            "description": "The rows, each with the columns that the file would have.",
            "type": "array",
            "items": {**row, "properties": {"inputs": {"anyOf": [row, _CELL]}}},
        },
    }


def _tables(names: Sequence[str], schema: Json) -> Json:
    return answer_schemas.record(dict.fromkeys(names, schema))


def _body(schema: Json, example: object, others: Mapping[str, Json] | None = None) -> Json:
    content = {media_type: {"schema": found} for media_type, found in (others or {}).items()}
    return {"required": True, "content": {JSON: {"schema": schema, "example": example}, **content}}


def _answers(description: str, schema: str, formats: Sequence[str] = ()) -> dict[str, Any]:
    content = {MEDIA_TYPES[name]: {"schema": _FILE} for name in formats}
    answer = {"description": description, "content": {**content, JSON: {"schema": ref(schema)}}}
    headers = {
        MODEL_HEADER: {"description": "The fingerprint.", "required": True, "schema": TEXT},
        NOTICES_HEADER: {
            "description": "What was passed over or assumed, as a JSON list of texts.",
            "schema": TEXT,
        },
    }
    return {"200": {**answer, "headers": headers} if formats else answer}


def _errors(*statuses: str) -> dict[str, Any]:
    content = {JSON: {"schema": ref("Error")}}
    return {status: {"description": _ERRORS[status], "content": content} for status in statuses}


def _job(name: str, summary: str, body: Json, answers: Json, formats: Sequence[str]) -> Json:
    choices = {
        "format": ("The answer's format. It wins over the Accept header.", formats),
        "decimal": ("The decimal mark of the tables, where they do not show it.", DECIMALS),
    }
    return {
        "post": {
            "operationId": name,
            "summary": summary,
            "parameters": [
                _parameter(key, {**TEXT, "description": text, "enum": list(values)})
                for key, (text, values) in choices.items()
            ],
            "requestBody": body,
            "responses": answers | _errors(*_ERRORS),
        }
    }


def _look_up(name: str, summary: str, schema: str) -> Json:
    answers = _answers(f"{summary}.", schema)
    return {"get": {"operationId": name, "summary": summary, "responses": answers}}
