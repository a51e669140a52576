"""Taking in a request: its body within the limit, its files, and the format that it asks for."""

from __future__ import annotations

import re
from collections.abc import AsyncGenerator, Sequence
from dataclasses import dataclass

from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import Request

from bn.errors import LimitError, Place
from bn.reading import columnar, xlsx
from bn.reading.cells import shown
from bn.reading.files import FileContent
from railrisk.web.json_bodies import BODY
from railrisk.web.limits import MAX_BODY_BYTES
from railrisk.web.replies import MEDIA_TYPES, FieldError

MULTIPART = "multipart/form-data"
DECIMALS = ("point", "comma")
_ACCEPTED = re.compile(r"([^,;]+)(?:;q=([01](?:\.[0-9]*)?))?")
_MAX_PARTS = 20
_MAX_NAME_CHARACTERS = 100


@dataclass(frozen=True)
class Upload:
    """The `files` by field, or else a JSON body. `format` is that of the answer."""

    files: dict[str, FileContent]
    json: bytes | None
    format: str
    decimal: str | None

    @property
    def size(self) -> int:
        return len(self.json or b"") + sum(len(file.content) for file in self.files.values())


async def _chunks(request: Request, max_bytes: int) -> AsyncGenerator[bytes]:
    too_large = LimitError(f"is larger than the limit of {max_bytes:,} bytes", Place(BODY))
    if int(request.headers.get("content-length", 0)) > max_bytes:
        raise too_large
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > max_bytes:
            raise too_large
        yield chunk


async def read_body(request: Request, max_bytes: int) -> bytes:
    return b"".join([chunk async for chunk in _chunks(request, max_bytes)])


async def read_upload(request: Request, tables: Sequence[str], formats: Sequence[str]) -> Upload:
    """One table may be the body itself, and is then answered in its own format by default."""
    asked = _parameters(request, {"format": formats, "decimal": DECIMALS})
    declared = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    files, json, sent = {}, None, "json"
    if declared == MULTIPART:
        files = await _files(request, tables)
    else:
        content = await read_body(request, MAX_BODY_BYTES)
        if len(tables) == 1:
            sent = _format_of(content, declared)
        if sent == "json":
            json = content
        else:
            files = {tables[0]: FileContent(tables[0], content)}
    wanted = asked.get("format") or _accepted(request, formats, sent)
    return Upload(files, json, wanted, asked.get("decimal"))


def _parameters(request: Request, known: dict[str, Sequence[str]]) -> dict[str, str]:
    given: dict[str, str] = {}
    for name, value in request.query_params.multi_items():
        if name not in known:
            raise FieldError(name, f"is not a parameter; expected {' or '.join(known)}", [*known])
        if name in given:
            raise FieldError(name, "is given twice", known[name])
        if value not in known[name]:
            problem = f"found {shown(value)}; expected {', '.join(known[name])}"
            raise FieldError(name, problem, known[name])
        given[name] = value
    return given


def _format_of(content: bytes, declared: str) -> str:
    """By its content where that tells, since tools such as curl declare a type of their own."""
    if columnar.is_columnar(content):
        return "parquet" if content.startswith(columnar.PARQUET) else "arrow"
    if xlsx.is_workbook(content):
        return "xlsx"
    looks_like_json = content[:1000].lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"[", b"{"))
    if declared.endswith("json") or (looks_like_json and declared != MEDIA_TYPES["csv"]):
        return "json"
    return "csv"


def _accepted(request: Request, formats: Sequence[str], default: str) -> str:
    """The format that the Accept header puts first, if it names any."""
    by_type = {MEDIA_TYPES[name]: name for name in formats}
    accept = request.headers.get("accept", "").lower().replace(" ", "")
    weights = {
        by_type[media_type]: float(weight or 1)
        for media_type, weight in _ACCEPTED.findall(accept)
        if media_type in by_type and float(weight or 1)
    }
    return max(weights, key=weights.__getitem__, default=default)


async def _files(request: Request, tables: Sequence[str]) -> dict[str, FileContent]:
    parser = MultiPartParser(
        request.headers,
        _chunks(request, MAX_BODY_BYTES),
        max_files=_MAX_PARTS,
        max_fields=_MAX_PARTS,
        max_part_size=MAX_BODY_BYTES,
    )
    parser.spool_max_size = MAX_BODY_BYTES
    try:
        form = await parser.parse()
    except MultiPartException as error:
        raise FieldError(BODY, f"is not valid {MULTIPART} ({error.message})") from None
    try:
        check_tables([name for name, _ in form.multi_items()], tables)
        files: dict[str, FileContent] = {}
        for table, part in form.items():
            # A text field is the table's content too. Nothing here is ever taken for a path.
            if isinstance(part, UploadFile):
                name, content = part.filename or table, await part.read()
            else:
                name, content = table, part.encode(errors="replace")
            name = name.replace("\\", "/").rpartition("/")[2][-_MAX_NAME_CHARACTERS:] or table
            if name != table and name in (*tables, *(file.name for file in files.values())):
                name = f"{name} ({table})"
            files[table] = FileContent(name, content)
        return files
    finally:
        await form.close()


def check_tables(given: Sequence[str], tables: Sequence[str]) -> None:
    expected = f"expected {', '.join(tables)}"
    for name in given:
        if name not in tables:
            raise FieldError(name, f"is not a table of this route; {expected}", tables)
    for name in tables:
        if given.count(name) != 1:
            problem = "is given twice" if name in given else f"is missing; {expected}"
            raise FieldError(name, problem)
