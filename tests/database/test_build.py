"""What a build writes."""

import json

import numpy as np
import pandas as pd
import pytest

import railrisk
from build_db import builder, parts
from tests.support import (
    PETROL_PRIMARY_AT_P,
    PETROL_SECONDARY_AT_P,
    POINT_P,
    PROPANE_AT_PRIORS,
    assert_close,
    close,
    flags,
    refused,
    run,
    run_json,
)


def test_the_full_database(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    built = run("build")
    assert "100 %" in built.stderr
    folder = tmp_path / "data" / "db"
    assert sum(file.stat().st_size for file in folder.rglob("*")) < 350e6

    checked = run_json("verify", "--samples", 3)
    assert (checked["rows"], checked["sampled_rows"]) == (19_440_000, 30)

    number = run_json("query", "petrol", "--db", folder, *flags(POINT_P))["combination"]
    row = run_json("query", "petrol", "--db", folder, "--combination", number)
    assert row["primary"]["release"] == close(PETROL_PRIMARY_AT_P, 1e-8)
    assert row["secondary"]["release"] == close(PETROL_SECONDARY_AT_P, 1e-8)

    # The mean of all stored rows, each weighted by its priors, is the check value at the priors.
    database = railrisk.open_database(folder)
    weight = " * ".join(
        f"CASE {name} " + " ".join(f"WHEN '{s}' THEN {w:.17e}" for s, w in prior.items()) + " END"
        for name, prior in database.query("propane").inputs.items()
    )
    found = database.sql(
        f"SELECT sum(release * {weight}) AS mean FROM lookup WHERE substance = 'propane'"
    )
    assert found["mean"][0] == close(PROPANE_AT_PRIORS, 1e-8)


def test_pandas_reads_it_without_this_package(db):
    combinations = pd.read_parquet(db / "combinations.parquet")
    assert list(combinations.columns) == ["combination", *POINT_P]
    assert len(combinations.drop(columns="combination").drop_duplicates()) == 82_944
    (number,) = combinations.combination[
        (combinations[list(POINT_P)] == pd.Series(POINT_P)).all(axis=1)
    ]
    results = pd.read_parquet(db / "results", filters=[("combination", "=", number)])
    assert set(results.dtypes.drop(["combination", "substance"])) == {np.dtype("float64")}
    petrol = results.set_index("substance").loc["petrol"]
    assert petrol.primary_release == close(PETROL_PRIMARY_AT_P, 1e-8)


def test_the_manifest_names_the_format_the_model_and_no_path(db, small_model, tmp_path):
    text = (db / "manifest.json").read_text()
    manifest = json.loads(text)
    assert manifest["format_version"] == 1
    assert manifest["fingerprint"] == small_model.fingerprint
    assert manifest["package_version"] == run("--version").stdout.split()[1]
    assert tmp_path.parent.name not in text


def test_the_rows_are_the_same_however_they_are_cut_into_files(
    db, small_model, tmp_path, monkeypatch
):
    monkeypatch.setattr(parts, "MAX_BLOCK_CELLS", 100_000)
    monkeypatch.setattr(parts, "MAX_PART_ROWS", 10_000)
    cut = railrisk.build(tmp_path / "cut", model=small_model, substances=["petrol"]).path
    assert len(list((cut / "results" / "substance=petrol").iterdir())) == 10
    assert_close(*(pd.read_parquet(f / "results" / "substance=petrol") for f in (cut, db)), 1e-14)
    assert pd.read_parquet(cut / "combinations.parquet").equals(
        pd.read_parquet(db / "combinations.parquet")
    )
    assert railrisk.verify(cut, samples=5).rows == 82_944


def test_a_database_keeps_its_overlays_and_needs_no_fire_source_to_be_built(small_tables, tmp_path):
    words = ["--tables", small_tables, "--overlay", "mixed-trains", "--set", "burst.yes.yes=1"]
    run("build", "--db", tmp_path / "db", "--substance", "Chlor", *words)
    stored = run_json("query", "chlorine", "--db", tmp_path / "db", *flags(POINT_P))
    # Petrol's fire at P, and a block train of either substance always has a full wagon in reach.
    assert stored["secondary"]["release"] == close(2 * PETROL_SECONDARY_AT_P, 1e-8)
    assert run_json("verify", "--db", tmp_path / "db", "--samples", 2)["model"] == stored["model"]


def test_substances_with_equal_factors_share_their_rows_only_while_they_are_equal(
    small_model, tmp_path
):
    model = small_model.with_overlays(settings={"release_factor.toxic_gas_2.*": 2})
    database = railrisk.build(tmp_path / "db", model=model, substances=[3, 4, 5, 6])
    sums = (
        database.sql("SELECT substance, sum(release) FROM results GROUP BY 1")
        .set_index("substance")
        .iloc[:, 0]
    )
    assert sums.toxic_liquid_2 == close(sums.toxic_liquid_1)
    assert sums.toxic_gas_2 == close(2 * sums.toxic_gas_1)


def test_too_many_combinations_are_refused_before_anything_is_written(books, tmp_path):
    for number in range(3, 100):
        books.add_obstacle_state(f"kind_{number}", order=number, factor=1)
    books.add_row("fire/Nodes", node="season", role="input", order=15, network="secondary")
    for number, season in enumerate(["spring", "summer", "autumn", "winter"]):
        books.add_row("fire/States", node="season", state=season, order=number)
    books.add_sheet("fire/season", [["spring", "summer", "autumn", "winter"], [0.25] * 4])
    message = refused("build", "--db", tmp_path / "db", "--tables", books.save())
    assert (
        f"384,912,000 combinations; the limit for a database is {builder.MAX_COMBINATIONS:,}"
        in message
    )
    assert [path.name for path in tmp_path.iterdir()] == ["tables"]


def test_an_unknown_substance_is_refused(tmp_path):
    with pytest.raises(railrisk.InputError, match="Did you mean 'petrol'"):
        railrisk.build(tmp_path / "db", substances=["petrl"])
