"""What only the page asks for: its own files, the example line, and a case as a workbook."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from bn.catalog import SCENARIO_NOTE, UNIT
from bn.source import Rates, Source
from railrisk.examples import EXAMPLE_FOLDER
from railrisk.output.files import write_table, written_bytes
from railrisk.output.xlsx_file import Heading, Page
from railrisk.provenance import PROVISIONAL, model_lines
from railrisk.screening.network import NETWORK_TABLES
from railrisk.web.queries import Query
from railrisk.web.replies import MEDIA_TYPES, Reply

PINNED = "pinned."

_STATIC = Path(__file__).with_name("static")
# Not from `mimetypes`, which on Windows may call a script plain text.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".csv": "text/csv",
}
# The screening report opens from a blob, and so under this policy; its styles are inline.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; frame-src blob:; base-uri 'none'; "
    "form-action 'none'"
)


def files() -> dict[str, Reply]:
    """By the path under which each is served."""
    paths = {f"/page/{path.name}": path for path in _STATIC.iterdir() if path.suffix in _TYPES}
    paths["/"] = paths.pop("/page/index.html")
    paths |= {f"/page/example/{n}.csv": EXAMPLE_FOLDER / f"{n}.csv" for n in NETWORK_TABLES}
    headers = {"Content-Security-Policy": _POLICY, "Cache-Control": "no-cache"}
    return {
        route: Reply(path.read_bytes(), _TYPES[path.suffix], headers=headers)
        for route, path in paths.items()
    }


def workbook(address: Sequence[tuple[str, str]], source: Source) -> Reply:
    """The case that an address of the page holds, beside its pinned case if there is one."""
    own = [(name, value) for name, value in address if not name.startswith(PINNED)]
    pinned = [(n.removeprefix(PINNED), value) for n, value in address if n.startswith(PINNED)]
    cases = {"": Query.of(own, source).rates(source)}
    if pinned:
        cases["pinned_"] = Query.of(pinned, source).rates(source)
    frame = pd.DataFrame(
        {
            prefix + part: getattr(rates, part)
            for prefix, rates in cases.items()
            for part in ("primary", "secondary", "total")
        }
    )
    if pinned:
        frame["ratio"] = frame["total"] / frame["pinned_total"].where(frame["pinned_total"] > 0)
    about: list[Heading | str | pd.DataFrame] = [
        Heading(f"Rates {UNIT}, in one direction"),
        SCENARIO_NOTE,
        *model_lines(source),
        PROVISIONAL,
    ]
    for prefix, rates in cases.items():
        about += [Heading(f"{'Pinned case' if prefix else 'Case'}: {rates.substance}")]
        about += [_inputs(rates)]
    frame = frame.rename_axis("result").reset_index()
    content = written_bytes(
        lambda path: write_table(path, frame, after=[Page("About", about)]), "xlsx"
    )
    headers = {"Content-Disposition": 'attachment; filename="rates.xlsx"'}
    return Reply(content, MEDIA_TYPES["xlsx"], headers=headers)


def _inputs(rates: Rates) -> pd.DataFrame:
    rows = [
        (name, "prior" if name in rates.priors_used else "given", state, weight)
        for name, weights in rates.inputs.items()
        for state, weight in weights.items()
    ]
    return pd.DataFrame(rows, columns=["input", "from", "state", "weight"])
