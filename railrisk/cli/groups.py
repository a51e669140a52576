"""How a group of commands lists them, checks their flags, and is built only when it is used."""

from __future__ import annotations

import inspect
import itertools
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperGroup

from bn.errors import InputError, Place

_ANSWERS = ("yes", "no", "ja", "nee", "nein", "true", "false")


def _check_flags(command: Any, words: list[str]) -> None:
    """Typer would drop the first of two values without a word, and take `yes` for a file."""
    flags = [word.partition("=")[0] for word in words if word.startswith("--")]
    for option in command.params:
        single = not (option.multiple or getattr(option, "is_flag", False))
        if single and sum(map(flags.count, option.opts)) > 1:
            raise InputError("is given twice; it takes one value", Place(option.opts[0]))
        if set(option.opts) & set(flags) and (opposite := set(option.secondary_opts) & set(flags)):
            raise InputError(f"does not go with {min(opposite)}", Place(option.opts[0]))
        for word, after in itertools.pairwise(words):
            if (
                getattr(option, "is_flag", False)
                and word in option.opts
                and after.lower() in _ANSWERS
            ):
                how = f"; for no, give {option.secondary_opts[0]}" if option.secondary_opts else ""
                raise InputError(f"takes no value: leave out '{after}'{how}", Place(word))


class Group(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not set(args) & set(self.commands):
            _check_flags(self, args)
        return super().parse_args(ctx, args)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, command, words = super().resolve_command(ctx, args)
        if command and not isinstance(command, TyperGroup):
            _check_flags(command, words)
        return name, command, words

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """With each summary whole, not cut off at the end of the line."""
        for command in self.commands.values():
            command.short_help = inspect.cleandoc(command.help or "").partition("\n\n")[0]
        super().format_commands(ctx, formatter)


def built_on_use(module: str, summary: str) -> typer.Typer:
    """For a module's `app` with so many flags that building it would slow every other command."""

    class BuiltOnUse(TyperGroup):
        def make_context(
            self, info_name: str | None, args: list[str], *more: Any, **named: Any
        ) -> Any:
            command = typer.main.get_command(import_module(module).app)
            return command.make_context(info_name, args, *more, **named)

    return typer.Typer(cls=BuiltOnUse, help=summary)
