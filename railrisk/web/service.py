"""The routes of the service. Each takes one snapshot of the model and answers from it alone."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from urllib.parse import parse_qsl

import anyio
from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from bn.errors import DatabaseError, InputError
from railrisk.screening.network import NETWORK_TABLES
from railrisk.web import jobs, page
from railrisk.web.limits import MAX_QUERY_BYTES
from railrisk.web.openapi import BATCH_FORMATS, SCREEN_FORMATS, openapi
from railrisk.web.queries import Query
from railrisk.web.replies import UNAVAILABLE, Reply, error_reply, json_bytes, refusal
from railrisk.web.served import Served, Snapshot
from railrisk.web.uploads import read_body, read_upload
from railrisk.web.workers import Workers

Handler = Callable[[Request, Snapshot], Awaitable[Reply]]


def create_app(served: Served) -> FastAPI:
    # FastAPI's own pages load scripts from elsewhere, and its description cannot know the inputs,
    # which the workbooks define.
    app = FastAPI(openapi_url=None, exception_handlers={HTTPException: _no_such_route})
    workers = app.state.workers = Workers()

    def route(path: str, *methods: str) -> Callable[[Handler], Handler]:
        def add(handler: Handler) -> Handler:
            async def endpoint(request: Request) -> Response:
                snapshot = await served.snapshot()
                try:
                    return _response(await handler(request, snapshot))
                except InputError as error:
                    return _response(refusal(error, snapshot.source))
                except ClientDisconnect:
                    return _response(error_reply(400, "the request broke off"))

            app.add_route(path, endpoint, list(methods))
            return handler

        return add

    @route("/health", "GET")
    async def health(_: Request, snapshot: Snapshot) -> Reply:
        status = "stale" if served.stale else "ok"
        return Reply(json_bytes({"status": status, "model": snapshot.source.fingerprint}))

    @route("/query", "GET", "POST")
    async def query(request: Request, snapshot: Snapshot) -> Reply:
        address = None if request.method == "POST" else request.scope["query_string"]
        if address is None:
            content = await read_body(request, MAX_QUERY_BYTES)
            asked = Query.from_json(content, _address(request), snapshot.source)
        elif known := snapshot.answers.get(address):
            return known
        else:
            asked = Query.of(_address(request), snapshot.source)
        if asked.combination is not None:
            return await _stored_row(asked, served)
        reply = Reply(json_bytes(asked.rates(snapshot.source).to_dict()))
        if address:
            snapshot.remember(address, reply)
        return reply

    @route("/model", "GET")
    async def model(_: Request, snapshot: Snapshot) -> Reply:
        return Reply(json_bytes(snapshot.description))

    @route("/batch", "POST")
    async def batch(request: Request, snapshot: Snapshot) -> Reply:
        upload = await read_upload(request, jobs.BATCH_TABLES, BATCH_FORMATS)
        return await workers.run(jobs.batch, upload, snapshot, request)

    @route("/screen", "POST")
    async def screen(request: Request, snapshot: Snapshot) -> Reply:
        upload = await read_upload(request, NETWORK_TABLES, SCREEN_FORMATS)
        return await workers.run(jobs.screen, upload, snapshot, request)

    @route("/openapi.json", "GET")
    async def description(_: Request, snapshot: Snapshot) -> Reply:
        return Reply(json_bytes(openapi(snapshot.source)))

    @route("/page/rates.xlsx", "GET")
    async def workbook(request: Request, snapshot: Snapshot) -> Reply:
        return await anyio.to_thread.run_sync(page.workbook, _address(request), snapshot.source)

    files = page.files()

    async def file(request: Request, _: Snapshot) -> Reply:
        return files[request.scope["path"].removeprefix(request.scope.get("root_path", ""))]

    for path in files:
        route(path, "GET")(file)
    return app


def _address(request: Request) -> list[tuple[str, str]]:
    return parse_qsl(request.scope["query_string"].decode(errors="replace"), True)


async def _stored_row(asked: Query, served: Served) -> Reply:
    """The one answer that reads the disk. If a build comes between, the new database gives it."""
    for _ in range(2):
        source = (await served.snapshot()).source
        try:
            rates = await anyio.to_thread.run_sync(asked.rates, source)
        except DatabaseError:
            continue
        except InputError as error:
            return refusal(error, source)
        return Reply(json_bytes(rates.to_dict()))
    return error_reply(UNAVAILABLE, "the stored rows cannot be read; `railrisk verify` tells why")


def _response(reply: Reply) -> Response:
    headers = {"X-Content-Type-Options": "nosniff", **reply.headers}
    return Response(reply.content, reply.status, headers, reply.media_type)


async def _no_such_route(_: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    response = _response(error_reply(error.status_code, f"{error.detail}; see /openapi.json"))
    response.headers.update(error.headers or {})
    return response
