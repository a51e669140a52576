"""A point query, from the parameters of an address or from a JSON object."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from bn.errors import Faults, InputError, Place
from bn.evidence import resolve
from bn.reading.cells import is_blank, shown
from bn.reading.header import Schema
from bn.source import Rates, Source
from railrisk.input_columns import SUBSTANCE
from railrisk.web.json_bodies import BODY, is_value, parse_json
from railrisk.web.replies import FieldError

COMBINATION, INPUTS = "combination", "inputs"

Fields = Iterable[tuple[str, object]]

_SUBSTANCE = Schema("", (SUBSTANCE,))


@dataclass(frozen=True)
class Query:
    substance: object
    combination: object
    inputs: list[tuple[str, object]]

    @classmethod
    def of(cls, fields: Fields, source: Source) -> Query:
        own: dict[str, object] = {}
        inputs = []
        for name, value in fields:
            if name in source.catalog.position:
                key = None
            else:
                key = name if name in (SUBSTANCE.name, COMBINATION) else _SUBSTANCE.field_of(name)
            if key is None:
                inputs.append((name, value))
            elif key in own:
                raise FieldError(key, "is given twice")
            else:
                own[key] = value
        return cls(own.get(SUBSTANCE.name), own.get(COMBINATION), inputs)

    @classmethod
    def from_json(cls, content: bytes, address: Fields, source: Source) -> Query:
        """The inputs may stand beside `substance`, under `inputs`, or in the address."""
        body = parse_json(content)
        if not isinstance(body, dict):
            raise FieldError(BODY, 'expected an object, such as {"substance": "petrol"}')
        nested = body.pop(INPUTS, {})
        if not isinstance(nested, dict):
            raise FieldError(INPUTS, "expected an object of inputs", list(source.inputs))
        query = cls.of([*address, *body.items()], source)
        query.inputs.extend(nested.items())
        for name, value in query.inputs:
            if not is_value(value):
                problem = "expected a state, a number, or an object of states and their weights"
                raise InputError(problem, Place(name))
        return query

    def rates(self, source: Source) -> Rates:
        try:
            substance = self._substance(source)
        except InputError as error:
            faults = Faults()
            faults.take(error, Place(SUBSTANCE.name))
            with faults.catch():  # so that the client hears of every fault at once
                resolve(source.catalog, self.inputs)
            faults.raise_any()
        if self.combination is None:
            return source.query_pairs(substance, self.inputs)
        return source.row(substance, self._combination(source))

    def _substance(self, source: Source) -> str:
        if is_blank(self.substance):
            raise InputError(f"is missing; expected one of {', '.join(source.substances)}")
        return source.substance_name(self.substance)

    def _combination(self, source: Source) -> int:
        if self.inputs:
            raise FieldError(COMBINATION, f"fixes every input, so leave out {self.inputs[0][0]}")
        last = source.catalog.combinations
        whole = re.fullmatch(r"([0-9]{1,18})(\.0)?", str(self.combination))
        if not whole or not 1 <= int(whole[1]) <= last:
            found = shown(self.combination)
            raise FieldError(
                COMBINATION, f"found {found}; expected a whole number from 1 to {last}"
            )
        return int(whole[1])
