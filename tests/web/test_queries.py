import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import (
    PETROL_PRIMARY_AT_P,
    PETROL_SECONDARY_AT_P,
    POINT_P,
    PROPANE_AT_PRIORS,
    close,
    run_json,
)
from tests.web.serving import faults

SPEEDS = ["0-40", "40-60", "60-80", "80-100", "100-120"]


def test_get_gives_what_the_command_prints(service):
    printed = run_json("query", "chlorine", "--local-speed", 40)
    for _ in range(2):  # the second answer is a remembered one
        assert service.get("/query?substance=chlorine&local_speed=40").json() == printed


def test_the_check_values(service):
    answer = service.get("/query", params={"substance": "petrol", **POINT_P}).json()
    assert answer["primary"]["release"] == close(PETROL_PRIMARY_AT_P, 1e-8)
    assert answer["secondary"]["release"] == close(PETROL_SECONDARY_AT_P, 1e-8)
    by_number = {"substance": "petrol", "combination": answer["combination"]}
    assert service.post("/query", json=by_number).json() == answer
    priors = service.post("/query", json={"substance": 2}).json()
    assert priors["total"]["release"] == close(PROPANE_AT_PRIORS, 1e-8)


@pytest.mark.parametrize(
    ("address", "body"),
    [
        ("?Stoff=Chlor&EDT=ja&Anzahl+GG-Wagen=1%3D0,9;+Ganzzug%3D0,1&local_speed=", None),
        ("", {"substance": "LS 7", "derailment_detector": True, "wagon_count": "1=0.9,block=0.1"}),
        ("?EDT=yes", {"substance": 7, "inputs": {"wagon_count": {"1": 0.9, "block": 0.1}}}),
    ],
)
def test_every_way_to_ask_gives_one_answer(service, address, body):
    answer = service.request("POST" if body else "GET", f"/query{address}", json=body).json()
    flags = ("--derailment-detector", "yes", "--wagon-count", "1=0.9,block=0.1")
    assert answer == run_json("query", "chlorine", *flags)


def test_all_faults_come_with_their_field_and_the_allowed_values(service, model):
    found = faults(service.get("/query?substance=water&local_speed=130&local_sped=1&EDT=maybe"))
    assert {fault["field"]: fault["allowed"] for fault in found} == {
        "substance": list(model.substances),
        "local_speed": SPEEDS,
        "local_sped": ["substance", *model.inputs],
        "derailment_detector": ["yes", "no"],
    }
    assert "Did you mean 'local_speed'?" in found[2]["problem"]


@pytest.mark.parametrize(
    ("address", "field", "problem"),
    [
        ("", "substance", "is missing"),
        ("substance=1&substance=2", "substance", "twice"),
        ("substance=1&local_speed=40&local_speed=80", "local_speed", "twice"),
        ("substance=1&local_speed=nan", "local_speed", "found 'nan'"),
        ("substance=1&wagon_count=1=0.5,3=0.4", "wagon_count", "sum to 0.9"),
        ("substance=1&combination=0", "combination", "from 1 to 1944000"),
        ("substance=1&combination=" + "9" * 5000, "combination", "from 1 to 1944000"),
        ("substance=1&combination=5&EDT=ja", "combination", "leave out EDT"),
        ("substance=%ff%00", "substance", "expected a substance"),
        ("substance=1&db=elsewhere", "db", "expected an input"),
    ],
    ids=lambda value: value[:40],
)
def test_a_bad_address(service, address, field, problem):
    (fault,) = faults(service.get(f"/query?{address}"))
    assert fault["field"] == field
    assert problem in fault["problem"]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ("", "body"),
        ("[]", "body"),
        ("[" * 20_000, "body"),
        ('{"substance": "\\ud800"}', "body"),
        ('{"substance": 1, "local_speed": NaN}', "body"),
        ('{"substance": 1, "local_speed": 1e999}', "body"),
        ('{"substance": 1, "local_speed": ' + "9" * 5000 + "}", "body"),
        ('{"substance": 1, "local_speed": 40, "local_speed": 80}', "local_speed"),
        ('{"substance": 1, "local_speed": 40, "inputs": {"local_speed": 80}}', "local_speed"),
        ('{"substance": 1, "local_speed": [40]}', "local_speed"),
        ('{"substance": 1, "local_speed": true}', "local_speed"),
        ('{"substance": 1, "wagon_count": {}}', "wagon_count"),
        ('{"substance": 1, "inputs": []}', "inputs"),
        ('{"substance": ["petrol"]}', "substance"),
        ('{"substance": 1, "combination": true}', "combination"),
    ],
    ids=lambda value: value[:60],
)
def test_a_bad_body(service, body, field):
    assert [fault["field"] for fault in faults(service.post("/query", content=body))] == [field]


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.sampled_from(SPEEDS),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(), inner, max_size=2),
)


@given(st.dictionaries(st.sampled_from([*POINT_P, "combination", "inputs"]), VALUES, max_size=3))
def test_any_values_are_answered_or_refused(service, inputs):
    body = json.dumps({"substance": "petrol", **inputs})
    assert service.post("/query", content=body).status_code in (200, 422)


def test_the_model_has_the_reports_priors(service, model):
    described = service.get("/model").json()
    assert described["model"] == service.get("/health").json()["model"] == model.fingerprint
    assert list(described["inputs"]) == list(POINT_P)
    assert described["inputs"]["local_speed"]["states"] == SPEEDS
    # Table 5-4
    assert described["priors"]["chlorine"]["derailment_detector"]["yes"] == close(0.999)
    assert described["priors"]["petrol"]["derailment_detector"]["yes"] == close(0.001)


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("POST", "/sql", 404),
        ("GET", "/docs", 404),
        ("GET", "/page/..%2Fservice.py", 404),
        ("PUT", "/model", 405),
        ("DELETE", "/query", 405),
    ],
)
def test_there_is_nothing_else(service, method, path, status):
    assert faults(service.request(method, path), status) == []
