"""Listening on a port."""

from __future__ import annotations

import ipaddress
import socket
from contextlib import suppress

import uvicorn
from fastapi import FastAPI

from bn.errors import InputError, Place

_SHUTDOWN_SECONDS = 5
# Longer than most clients keep an idle connection, so that none is closed under a request.
_KEEP_ALIVE_SECONDS = 75


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        plain = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, TypeError, UnicodeError) as error:
        problem = f"cannot listen on {host} port {port}: {getattr(error, 'strerror', error)}"
        raise InputError(problem, Place("--host, --port")) from None
    # asyncio turns off the delay of small packets only where the socket names its protocol.
    return socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP, plain.detach())


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        assert isinstance(self.config.app, FastAPI)
        self.config.app.state.workers.stop()
        await super().shutdown(sockets)


def run(app: FastAPI, listener: socket.socket) -> None:
    """Until the process is interrupted."""
    config = uvicorn.Config(
        app,
        log_level="warning",
        access_log=False,
        server_header=False,
        proxy_headers=False,
        ws="none",
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
    )
    with listener, suppress(KeyboardInterrupt):
        _Server(config).run([listener])
