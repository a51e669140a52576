"""A real service of our own, on a free loopback port."""

import re
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

from tests.support import EXAMPLE, RAILRISK

TABLES = ("speeds", "switches", "traffic")


@contextmanager
def serving(*options):
    """A client of the service. It has the service's `process`, and `log()` for its notices."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        with log.open("wb") as file:
            command = [*RAILRISK, "serve", "--port", "0", *map(str, options)]
            process = subprocess.Popen(command, stdout=file, stderr=file)
        try:
            while not (found := re.search(r"at (http://\S+)/ ", log.read_text("utf-8"))):
                assert process.poll() is None, log.read_text("utf-8")
                time.sleep(0.05)
            with httpx.Client(base_url=found[1], timeout=120, trust_env=False) as client:
                client.process, client.log = process, lambda: log.read_text("utf-8")
                yield client
        finally:
            process.terminate()
            process.wait()
        assert "Traceback" not in log.read_text("utf-8"), log.read_text("utf-8")


def example_files(**changed):
    found = {name: (EXAMPLE / f"{name}.csv").read_bytes() for name in TABLES} | changed
    return {name: (f"{name}.csv", content) for name, content in found.items() if content}


def faults(response, status=422):
    assert response.status_code == status, response.text
    return response.json()["faults"]
