import re

import pytest
import typer

from railrisk.cli import dutch_methods, spill
from railrisk.cli.app import app
from tests.support import refused, run


def paths_of(command, path=()):
    yield path
    for name, child in getattr(command, "commands", {}).items():
        late = {("dutch",): dutch_methods.app, ("spill",): spill.app}.get((*path, name))
        yield from paths_of(typer.main.get_command(late) if late else child, (*path, name))


PATHS = list(paths_of(typer.main.get_command(app)))


@pytest.mark.parametrize("path", PATHS, ids=" ".join)
def test_the_help_has_an_example_whose_flags_exist(path, model):
    text = run(*path, "--help").stdout
    example = re.search(r"Example.*:\n((?: +\S.*\n)+)", text)[1]
    assert example.split()[: len(path) + 1] == ["railrisk", *path]
    assert not re.search(r"\w\.\.\.\n", text.partition("Commands:")[2])
    if "Commands:" not in text:
        inputs = {f"--{name.replace('_', '-')}" for name in model.inputs}
        listed = set(re.findall(r"--[\w-]+", text.partition("Options:")[2]))
        assert set(re.findall(r"--[\w-]+", example)) <= listed | inputs


@pytest.mark.parametrize("path", [("spill",), ("spill", "threshold"), ("dutch", "rail")])
def test_a_flag_given_twice_in_a_group(path):
    assert "--width-m: is given twice" in refused(*path, "--width-m", 10, "--width-m", 20)
