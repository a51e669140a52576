import ast

import pytest

import bn
import railrisk
from tests.support import ROOT, run_python

LAYERS = ["cpt_tables", "bn", "build_db", "railrisk"]


def imports_of(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.split(".")[0]


@pytest.mark.parametrize("package", LAYERS)
def test_imports_run_one_way_and_leave_out_the_development_tools(package):
    forbidden = {*LAYERS[LAYERS.index(package) + 1 :], "pyagrum", "tests", "benchmarks"}
    assert not forbidden.intersection(imports_of(package))


@pytest.mark.parametrize("package", LAYERS)
def test_the_product_needs_no_posix_module(package):
    assert not {"fcntl", "resource", "pwd", "grp", "termios", "posix"} & set(imports_of(package))


@pytest.mark.parametrize("package", [railrisk, bn])
def test_every_exported_name_is_there_and_documented(package):
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in package.__all__:
        assert getattr(package, name).__doc__
        assert f"`{name}" in manual


def test_a_query_on_a_database_loads_no_heavy_library(db):
    done = run_python(
        "import sys; from railrisk.cli.app import app\n"
        "app(['query', 'petrol', '--db', sys.argv[1]], standalone_mode=False)\n"
        "print({'pgmpy', 'pandas', 'duckdb', 'openpyxl', 'scipy'} & set(sys.modules))",
        db,
    )
    assert done.stdout.endswith("set()\n"), done.stderr
