"""What the readers of a study have to say about its files, for every output to repeat."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from bn.reading.cells import shown
from bn.reading.table import Table

# Columns that are plainly text for people.
_LABEL = re.compile(
    r"(f?id|name|naam|bezeichnung|label|description|note|comment|remark|bemerkung|opmerking"
    r"|source|quelle|bron)(s|n|en)?",
    re.IGNORECASE,
)
_MADE_UP = re.compile(r"\bmade-up\b|\bmade up\b(?! (\w+ )?of\b)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Remarks:
    """`cautions` point to a likely mistake; `assumptions` say how a blank was filled."""

    files: list[str] = field(default_factory=list)
    made_up: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def add_file(self, role: str, origin: str, texts: Iterable[object]) -> None:
        """A file is made up if one of its `texts` says so."""
        self.files.append(f"{role}: {origin}")
        if any(isinstance(text, str) and _MADE_UP.search(text) for text in texts):
            self.made_up.append(role)

    def add_table(self, table: Table) -> None:
        unread = (table.column_at(table.headers.index(header)) for header in table.other_headers)
        self.add_file(table.schema.name, table.origin, (v for c in unread for v in c.values))
        # Optional columns have defaults, so one that is not read must not go unnoticed.
        if others := [header for header in table.other_headers if not _LABEL.fullmatch(header)]:
            listed = ", ".join(map(shown, others[:20]))
            self.cautions.append(f"{table.place}: not read: the column {listed}.")

    @property
    def made_up_label(self) -> str:
        if not self.made_up:
            return ""
        return f"Made-up input ({', '.join(self.made_up)}): not for a real assessment."
