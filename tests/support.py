"""What many tests share: the check point, relative comparison, and running the command."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from railrisk.cli.app import app

ROOT = Path(__file__).resolve().parents[1]
SHARED_DATA = ROOT.parent / "shared" / "data"
EXAMPLE = ROOT / "data" / "example"
RAILRISK = [sys.executable, "-m", "railrisk"]

# Point P of docs/validation.md, and petrol's rates there from an independent calculation.
POINT_P = {
    "upstream_speed": "80-100",
    "switch_distance": "200-500",
    "upstream_switches": "1",
    "derailment_detector": "no",
    "local_speed": "80-100",
    "local_switches": ">1",
    "track_layout": "crossover",
    "collision_type": "flank",
    "protection": "no",
    "intervention": "no",
    "obstacle": "no",
    "wagon_count": "block",
    "wagon_order": "grouped",
    "container": "tank_wagon",
}
PETROL_PRIMARY_AT_P = 1.189903640e-09
PETROL_SECONDARY_AT_P = 4.584744693e-11
PROPANE_AT_PRIORS = 7.098917144e-12


needs_shared_data = pytest.mark.skipif(
    not SHARED_DATA.is_dir(), reason="the real network data is not in ../shared/data"
)


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


def assert_close(actual, expected, rel=1e-10):
    np.testing.assert_allclose(actual, expected, rtol=rel, atol=0, equal_nan=False)


def flags(inputs):
    return [
        word for name, value in inputs.items() for word in (f"--{name.replace('_', '-')}", value)
    ]


def network_files(folder):
    return [folder / f"{name}.csv" for name in ("speeds", "switches", "traffic")]


def network_flags(speeds, switches, traffic):
    return ["--speeds", speeds, "--switches", switches, "--traffic", traffic]


def run(*words, status=0):
    """Run the command in this process. Any exception that it does not handle fails the test."""
    result = CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def run_json(*words, status=0):
    return json.loads(run(*words, "--json", status=status).stdout)


def refused(*words):
    """The message for bad input."""
    result = run(*words, status=2)
    assert result.stdout == ""
    return result.stderr


def run_python(code, *arguments):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)
