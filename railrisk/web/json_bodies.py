"""JSON as clients send it. What could be read in two ways, or not be written back, is refused."""

from __future__ import annotations

import json
import math
from collections import Counter
from typing import Any

from bn.errors import InputError, Place
from bn.reading.cells import shown
from bn.reading.delimited import decode
from railrisk.web.replies import FieldError

BODY = "body"
_MAX_DIGITS = 300


def parse_json(content: bytes) -> Any:
    text = decode(content, Place(BODY))
    try:
        parsed = json.loads(
            text,
            object_pairs_hook=_object,
            parse_float=_finite,
            parse_int=_whole,
            parse_constant=_finite,
        )
        if "\\ud" in text or "\\uD" in text:
            json.dumps(parsed, ensure_ascii=False).encode()  # fails on half a surrogate pair
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise FieldError(BODY, f"is not valid JSON ({error})") from None
    return parsed


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise FieldError(Counter(key for key, _ in pairs).most_common(1)[0][0], "is given twice")
    return found


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise FieldError(BODY, f"found {shown(text)}; expected a finite number, or null")
    return number


def _whole(text: str) -> int | float:
    return int(text) if len(text) < _MAX_DIGITS else _finite(text)


def is_value(value: object) -> bool:
    """Whether it can be a cell: anything but a list, and no object inside an object."""
    if isinstance(value, dict):
        return all(type(weight) in (int, float) for weight in value.values())
    return not isinstance(value, list)
