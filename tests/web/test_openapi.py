"""The description is true: Schemathesis holds the running service to it."""

import subprocess
import sys

import jsonschema_rs
import pytest

from tests.support import ROOT
from tests.web.serving import example_files


@pytest.fixture(scope="module")
def description(service):
    return service.get("/openapi.json").json()


def test_schemathesis_finds_nothing(service, tmp_path):
    command = [
        sys.executable,
        "-m",
        "schemathesis.cli",
        "--config-file",
        ROOT / "schemathesis.toml",
    ]
    command += ["run", service.base_url.join("/openapi.json"), "--checks=all", "--seed=1"]
    command += ["--max-examples=15", "--generation-database=none", "--no-color"]
    done = subprocess.run(
        list(map(str, command)), cwd=tmp_path, capture_output=True, encoding="utf-8", check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Tested: 6" in done.stdout


def check(description, path, response):
    assert response.status_code == 200, response.text
    answers = description["paths"][path][response.request.method.lower()]["responses"]
    schema = answers["200"]["content"]["application/json"]["schema"]
    jsonschema_rs.validate({**schema, "components": description["components"]}, response.json())


def test_every_example_is_taken_and_answered_as_described(service, description):
    for path in ("/query", "/batch", "/screen"):
        body = description["paths"][path]["post"]["requestBody"]["content"]["application/json"]
        check(description, path, service.post(path, json=body["example"]))
    check(description, "/screen", service.post("/screen", files=example_files()))


def test_every_listed_value_is_taken(service, description):
    listed = [
        {"substance": "petrol", parameter["name"]: value}
        for parameter in description["paths"]["/query"]["get"]["parameters"][:-1]
        for value in parameter["schema"]["anyOf"][0]["enum"]
    ]
    assert len(listed) == 10 + 42  # the substances, and the states of the 14 inputs
    for params in listed:
        check(description, "/query", service.get("/query", params=params))
