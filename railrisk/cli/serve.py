"""`railrisk serve`."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Annotated

import typer

from bn.errors import RailriskError
from railrisk.cli import options
from railrisk.cli.console import notice

_WEB_PACKAGES = ("fastapi", "uvicorn", "python_multipart")


def serve(
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")
    ] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="0.0.0.0 lets other computers in.")
    ] = "127.0.0.1",
    db: options.Db = None,
    tables: options.TablesDir = None,
    overlays: options.Overlays = None,
    settings: options.Settings = None,
) -> None:
    """Serve a web page, and queries, batches and screenings over HTTP.

    \b
    Example:
      railrisk serve --db data/db --port 8000
    """
    if missing := [name for name in _WEB_PACKAGES if not find_spec(name)]:
        raise RailriskError(
            f"serve needs the extra 'web' ({', '.join(missing)} not found). In railrisk's "
            'checkout, run: pip install ".[web]". Elsewhere, add [web] to the wheel or name that '
            'you installed, as in: pip install "railrisk[web] @ git+URL"'
        )
    from bn.database.reader import Database
    from railrisk.web import server
    from railrisk.web.served import Served
    from railrisk.web.service import create_app

    source = options.choose_source(db, tables, overlays, settings)
    followed = options.database_path(db) if isinstance(source, Database) else None
    app = create_app(Served(source, followed))
    listener = server.listen(host, port)
    if not server.is_loopback(listener):
        notice(
            "Warning: this is not a loopback address, so other computers can reach the service. "
            "It has no login and no encryption."
        )
    notice(f"Serving model {source.fingerprint} at {server.address_of(listener)} (Ctrl+C stops).")
    server.run(app, listener)
