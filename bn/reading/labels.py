"""Matching a typed name to a known one, whatever its case, spacing, dashes or umlauts."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

from bn.errors import InputError
from bn.reading.cells import is_date, shown, text_of

MAX_LABEL_CHARACTERS = 300
MAX_CHOICES_LISTED = 20

_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0{1,2}")
_MONTH = r"(jan|feb|m[aä]r|mrz|mrt|apr|ma[iy]|mei|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_DATE_TEXT = re.compile(
    rf"\d+\.?[ -]?{_MONTH}|{_MONTH}[ -]?\d+|\d+[./-]\d+[./-]\d+( .*)?", re.IGNORECASE
)


def tidy(text: str) -> str:
    """Plain dashes and spaces, and nothing invisible."""
    return unicodedata.normalize("NFKC", text.translate(_INVISIBLE)).translate(_DASHES).strip()


@lru_cache(maxsize=8192)
def fold(text: str) -> str:
    """The form in which two spellings of one name are equal.

    >>> fold("Streckenführung") == fold("STRECKENFUEHRUNG"), fold("10-20") == fold("1020")
    (True, False)
    """
    text = unicodedata.normalize("NFKD", tidy(text).casefold())
    text = "".join(c for c in text if not unicodedata.combining(c))
    text = re.sub(r"(?<=[aou])e", "", text)
    text = re.sub(r"(?<=\d)['\u2019](?=\d)", "", text)
    text = re.sub(r"(?<=\d)[\s_]+(?=\d)", "_", text)
    text = re.sub(r"(?<!\d)[\s_]+|[\s_]+(?!\d)", "", text)
    return re.sub(r"(?<=[a-z])[-.:]+", "", text)


def nearest(text: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_fold = {fold(name): name for name in names}
    found = difflib.get_close_matches(fold(text[:MAX_LABEL_CHARACTERS]), by_fold, 1, cutoff)
    return by_fold[found[0]] if found else None


class Vocabulary:
    """A set of names, each with the other ways to write it."""

    def __init__(self, what: str, spellings: Mapping[str, Iterable[str]]) -> None:
        self.what = what
        self.names = tuple(spellings)
        self._spellings = {
            spelling: name for name, others in spellings.items() for spelling in others if spelling
        }
        self._spellings.update({name: name for name in self.names})
        self._folded = {fold(spelling): name for spelling, name in self._spellings.items()}

    @classmethod
    def of(cls, what: str, names: Iterable[str]) -> Vocabulary:
        return cls(what, dict.fromkeys(names, ()))

    def find(self, cell: object) -> str | None:
        """The name that a cell spells. A number is a spelling, never a position."""
        if isinstance(cell, str) and cell in self._spellings:
            return self._spellings[cell]
        if not isinstance(cell, str | int | float):
            return None
        text = text_of(cell)
        if len(text) > MAX_LABEL_CHARACTERS:
            return None
        whole_number = _WHOLE_NUMBER.fullmatch(text)
        return self._folded.get(fold(whole_number[1] if whole_number else text))

    def get(self, cell: object) -> str:
        name = self.find(cell)
        if name is None:
            raise InputError(self.complaint(cell))
        return name

    def suggest(self, cell: object, cutoff: float = 0.6) -> str | None:
        spelling = nearest(text_of(cell), self._spellings, cutoff)
        return self._spellings[spelling] if spelling else None

    def complaint(self, cell: object) -> str:
        if is_date(cell) or _DATE_TEXT.fullmatch(text_of(cell)[:MAX_LABEL_CHARACTERS]):
            return (
                f"found the date {shown(cell)} in place of {self.what}. Excel turns a label "
                "such as 10-20 into a date: format the cell as text and type the label again"
            )
        text = f"found {shown(cell)}; expected {self.what}"
        if len(self.names) <= MAX_CHOICES_LISTED:
            text += ": " + ", ".join(self.names)
        suggestion = None if text_of(cell).isdecimal() else self.suggest(cell)
        if suggestion and not any(c.isdigit() for c in suggestion[:2]):
            text += f". Did you mean '{suggestion}'?"
        return text
