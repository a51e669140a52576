import subprocess

import pytest

from tests.support import (
    PETROL_PRIMARY_AT_P,
    POINT_P,
    RAILRISK,
    close,
    flags,
    refused,
    run,
    run_json,
)


def test_json_has_the_documented_keys(model):
    answer = run_json("query", "petrol", *flags(POINT_P))
    assert answer["substance"] == "petrol"
    assert answer["combination"] == 890_809  # by hand, from the strides in docs/database.md
    assert answer["unit"] == "per train and 100 m"
    assert answer["model"] == model.fingerprint
    assert answer["inputs"] == {name: {state: 1} for name, state in POINT_P.items()}
    assert answer["primary"]["release"] == close(PETROL_PRIMARY_AT_P, 1e-8)
    assert [len(answer[part]) for part in ("primary", "secondary", "total")] == [25, 25, 25]
    assert run_json("query", "petrol", "--combination", 890_809) == answer


def test_the_table_has_the_unit_the_model_and_the_priors(model):
    given = {
        name: state for name, state in POINT_P.items() if name not in ("obstacle", "intervention")
    }
    text = run("query", "petrol", *flags(given)).stdout
    assert "Rate per train and 100 m" in text
    assert model.fingerprint in text
    assert "1.190e-09" in text
    assert "at their prior: intervention, obstacle." in text
    assert "never add them up" in text


def test_flags_may_be_german_joined_by_equals_and_before_the_substance():
    words = [
        "--Geschwindigkeit_ESZ",
        "80 km/h",
        "--wagon-count=1=0,9; 3=0,1",
        "Benzin",
        "--EDT",
        "ja",
    ]
    inputs = run_json("query", *words)["inputs"]
    assert inputs["local_speed"] == {"60-80": 1}
    assert inputs["wagon_count"] == {"1": 0.9, "3": 0.1}
    assert inputs["derailment_detector"] == {"yes": 1}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "expected one substance"),
        (["petrol", "--local-speed", "80", "km/h"], "quotation marks"),
        (["diesel"], "expected a substance: petrol, propane"),
        (["petrol", "--local-sped", "80"], "Did you mean 'local_speed'"),
        (["petrol", "--local-speed"], "lacks its value"),
        (["petrol", "--local-speed", "-5"], "--local-speed: found '-5'"),
        (["petrol", "--local-speed", "40", "--local-speed", "80"], "given twice"),
        (["petrol", "--local-speed", "40", "--combination", "1"], "fixes every input"),
        (["petrol", "--set", "k"], "expected NAME=VALUE"),
        (["petrol", "--db", "x", "--set", "k=1"], "do not go with"),
        (["petrol", "--tables", "nowhere"], "nowhere: is not a folder of workbooks"),
    ],
)
def test_bad_input(words, cause):
    assert cause in refused("query", *words)


def test_the_help_lists_what_the_shipped_tables_hold(model):
    text = run("query", "--help").stdout
    assert set(model.substances) <= set(text.split())
    for name, states in model.inputs.items():
        assert f"--{name.replace('_', '-'):<21}{' '.join(states)}" in text


def test_the_process_gives_no_traceback_and_writes_utf_8_under_any_code_page(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    done = subprocess.run([*RAILRISK, "query", "λ"], capture_output=True, check=False)
    assert done.returncode == 2
    assert done.stderr.decode().startswith("Error: found 'λ'")
