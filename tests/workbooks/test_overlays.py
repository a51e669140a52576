import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railrisk
from railrisk import InputError
from tests.support import PROPANE_AT_PRIORS, close, refused, run_json


@pytest.mark.parametrize(
    "content",
    [
        b"parameter,value\ntank_factor.pressure,2.5\n",
        "\ufeffParameter;Wert\r\n\r\nTank_Factor.Pressure ;2,5\r\n".encode(),
        "sep=\t\nMy run\n\nvalue\tnote\tparameter\n2,5\tü\ttank_factor.pressure\n".encode("utf-16"),
        "parameter;value;note\ntank_factor.pressure;250%;geändert\nAgreed in May;;\n".encode(
            "cp1252"
        ),
        b"parameter,value\ntank_factor.pressure,2.500\n",
    ],
)
def test_an_overlay_as_people_save_it(tmp_path, content):
    (tmp_path / "run.csv").write_bytes(content)
    rates = run_json("query", "propane", "--overlay", tmp_path / "run.csv")
    assert rates["total"]["release"] == close(PROPANE_AT_PRIORS * 4 / 2.5, 1e-8)
    assert (
        rates["model"] == run_json("query", "propane", "--set", "tank_factor.pressure=2,5")["model"]
    )


def test_an_overlay_as_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["What this run is for"])
    sheet = book.create_sheet("Werte")
    for row in (["parameter", "value"], ["format_version", 1], ["tank_factor.pressure", 8]):
        sheet.append(row)
    book.save(tmp_path / "run.xlsx")
    model = railrisk.load_model(overlays=tmp_path / "run.xlsx")
    assert model.query("propane").total["release"] == close(PROPANE_AT_PRIORS / 2, 1e-8)


def test_a_later_overlay_wins_and_a_setting_wins_last(model, tmp_path):
    (tmp_path / "run.csv").write_text(
        "parameter,value\ntank_factor.pressure,6\ntank_factor.best,3\n"
    )
    laid = model.with_overlays(
        ["screening-2018", tmp_path / "run.csv"], settings={"tank_factor.best": 5}
    )
    assert [laid.parameters[f"tank_factor.{t}"] for t in ("improved", "pressure", "best")] == [
        1,
        6,
        5,
    ]
    assert model.parameters["tank_factor.pressure"] == 4


def test_a_pattern_sets_many_and_a_full_name_beats_it(model):
    name = "release_factor.propane.tank_wagon.continuous"
    laid = model.with_overlays(settings={name: 1, "release_factor.propane.*": 2})
    changed = {key for key, value in laid.parameters.items() if value != model.parameters[key]}
    assert len(changed) == 3
    assert name not in changed


def test_rest_takes_what_the_row_lacks(model):
    laid = model.with_overlays(settings={"intervention.yes": 0.875, "intervention.no": "rest"})
    assert laid.query("petrol").inputs["intervention"] == {"yes": 0.875, "no": 0.125}


def test_the_fingerprint_follows_the_numbers(model):
    assert model.with_overlays(settings={"k": "4,62E-06"}).fingerprint == model.fingerprint
    assert model.with_overlays(settings={"k": 4.620000001e-6}).fingerprint != model.fingerprint
    assert model.with_overlays("mixed-trains").fingerprint != model.fingerprint


@settings(max_examples=10)
@given(factor=st.floats(1e-3, 2))
def test_releases_are_linear_in_the_release_factor(model, factor):
    laid = model.with_overlays(settings={"release_factor.propane.*": factor})
    assert laid.query("propane").total["release"] == close(factor * PROPANE_AT_PRIORS, 1e-8)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            "tank_factr.pressure;10",
            "row 2, column 'value': there is no parameter 'tank_factr.pressure'. "
            "Did you mean 'tank_factor.pressure'?",
        ),
        ("tank_factor;10", "Did you mean 'tank_factor."),
        ("tank_factor.pressure;", "found a blank cell"),
        ("tank_factor.pressure;-1", "expected a number above 0"),
        ("tank_factor.pressure;2.500", "as 2.5 or as 2500"),
        ("tank_factor.pressure;2;5", "has 3 cells, but the header has 2"),
        ("k;1e-6\nderailment_factor;2e-6", "derailment_factor is set twice"),
        ("intervention.yes;0.9", "sums to 1.15; expected 1. Change intervention.no too"),
        ("release_factor.petrol.*;9", "past 1: for petrol"),
        ("format_version;2", "has format version '2'"),
    ],
)
def test_a_wrong_overlay(tmp_path, rows, cause):
    (tmp_path / "run.csv").write_text(f"parameter;value\n{rows}\n")
    assert cause in refused("query", "petrol", "--overlay", tmp_path / "run.csv")


def test_an_unknown_overlay_lists_the_shipped_ones():
    with pytest.raises(InputError, match="mixed-trains, screening-2018, workbook-excerpts"):
        railrisk.load_model(overlays="mixed")


def test_a_name_means_the_overlay_that_lies_with_the_workbooks(books):
    (books.folder / "overlays").mkdir()
    (books.folder / "overlays" / "mixed-trains.csv").write_text(
        "parameter,value\ntank_factor.pressure,40\n"
    )
    edited = railrisk.load_model(books.folder, overlays=["screening-2018", "mixed-trains"])
    assert edited.parameters["tank_factor.pressure"] == 40
