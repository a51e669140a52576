"""`railrisk dutch` and `railrisk spill`, whose many flags are built only when they are used."""

from __future__ import annotations

from importlib import import_module
from typing import Any

import typer
from typer.core import TyperGroup

# Each group's module, which has a Typer `app`, and its line in the list of commands.
_GROUPS = {
    "dutch": ("dutch_methods", "The Dutch methods: through transport, shunting yards, warm BLEVE."),
    "spill": ("spill", "Judge a spill to water by the framework of Rijkswaterstaat (2013)."),
}


class _BuiltOnUse(TyperGroup):
    def make_context(self, info_name: str | None, args: list[str], *more: Any, **named: Any) -> Any:
        module = import_module(f"railrisk.cli.{_GROUPS[self.name or ''][0]}")
        return typer.main.get_command(module.app).make_context(info_name, args, *more, **named)


def register(app: typer.Typer) -> None:
    for name, (_, summary) in _GROUPS.items():
        app.add_typer(typer.Typer(cls=_BuiltOnUse, help=summary), name=name)
