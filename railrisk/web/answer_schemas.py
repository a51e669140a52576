"""The JSON Schemas of the service's answers. Each lists all of its keys."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from bn.source import Source
from railrisk.web import limits

Json = dict[str, Any]

TEXT: Json = {"type": "string"}
_AMOUNT: Json = {"type": "number", "minimum": 0}
_COUNT: Json = {"type": "integer", "minimum": 0}


def ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def record(properties: Mapping[str, Json]) -> Json:
    return {
        "type": "object",
        "required": list(properties),
        "properties": dict(properties),
        "additionalProperties": False,
    }


def _list_of(items: Json) -> Json:
    return {"type": "array", "items": items}


def _by_name(values: Json) -> Json:
    return {"type": "object", "additionalProperties": values}


def _one_of(names: Iterable[str]) -> Json:
    return {**TEXT, "enum": list(names)}


def schemas(source: Source) -> dict[str, Json]:
    results = dict.fromkeys(source.results, _AMOUNT)
    model = {**TEXT, "description": "The fingerprint of the model's numbers and structure."}
    about = {"unit": TEXT, "model": model, "note": TEXT}
    priors_used = _list_of(_one_of(source.inputs))
    weights = {
        name: {**record(dict.fromkeys(states, _AMOUNT)), "required": []}
        for name, states in source.inputs.items()
    }
    return {
        "Results": record(results),
        "Weights": record(weights),
        "Rates": record(
            {
                **about,
                "substance": _one_of(source.substances),
                "combination": {"type": ["integer", "null"], "minimum": 1},
                "inputs": ref("Weights"),
                "priors_used": priors_used,
                **dict.fromkeys(("primary", "secondary", "total"), ref("Results")),
            }
        ),
        "Batch": record(
            {
                **about,
                "priors_used": priors_used,
                "rows": _list_of({**record(results), "additionalProperties": True}),
            }
        ),
        "Screening": record({**about, **_screening(results)}),
        "Model": record({**about, **_model()}),
        "Health": record(
            {
                "status": {
                    **_one_of(("ok", "stale")),
                    "description": "stale: the database on disk cannot be opened, so the last "
                    "one that could still answers.",
                },
                "model": model,
            }
        ),
        "Error": record({"error": TEXT, "faults": _list_of(ref("Fault"))}),
        "Fault": record(
            {
                "field": {**TEXT, "description": "The parameter, key, column or table."},
                "problem": TEXT,
                "allowed": _list_of(TEXT),
                "table": {"type": ["string", "null"]},
                "row": {"type": ["integer", "null"]},
                "place": TEXT,
            }
        ),
    }


def _screening(results: Mapping[str, Json]) -> dict[str, Json]:
    counts = ("tracks", "tracks_without_traffic", "points", "rows")
    flagged = ("points_with_capped_speed", "points_with_incomplete_zone")
    kilometre = {
        **dict.fromkeys(("track", "main_substance"), TEXT),
        **dict.fromkeys(("from_m", "to_m", "release"), _AMOUNT),
        "switches": _COUNT,
    }
    return {
        **dict.fromkeys((*counts, *flagged), _COUNT),
        "length_km": _AMOUNT,
        "totals": _by_name(record({"train_km_per_year": _AMOUNT, **results})),
        "worst_kilometres": _list_of(record(kilometre)),
    }


def _model() -> dict[str, Json]:
    one_input = {
        **dict.fromkeys(("german", "subnet", "unit"), TEXT),
        **dict.fromkeys(("states", "german_states"), _list_of(TEXT)),
    }
    return {
        "overlays": _list_of(TEXT),
        "combinations": _COUNT,
        "substances": _by_name(record({"number": _COUNT, "german": TEXT})),
        "inputs": _by_name(record(one_input)),
        "priors": _by_name(ref("Weights")),
        "results": _by_name(record({"kind": TEXT, "german": TEXT})),
        "limits": record(dict.fromkeys(limits.STATED, _COUNT)),
    }
