"""Opening, querying and verifying a database that may have been moved or damaged."""

import csv
import hashlib
import io
import json
import os
import shutil
from dataclasses import replace

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

import railrisk
from bn.database.manifest import read_manifest
from tests.support import (
    PETROL_PRIMARY_AT_P,
    PETROL_SECONDARY_AT_P,
    POINT_P,
    close,
    flags,
    refused,
    run,
    run_json,
    run_python,
)

AT_P = "substance = 'petrol' AND " + " AND ".join(f"{k} = '{v}'" for k, v in POINT_P.items())
PART = "results/substance=petrol/*"


def sql_rows(db, query):
    return list(csv.reader(io.StringIO(run("sql", "--db", db, query, "--csv").stdout)))


def rewrite_with_its_checksum(db, pattern, change):
    """A wrong file that the manifest vouches for, as a faulty builder would write it."""
    (path,) = db.glob(pattern)
    pq.write_table(change(pq.ParquetFile(path).read()), path)
    manifest, content = read_manifest(db), path.read_bytes()
    mended = {"size": len(content), "sha256": hashlib.sha256(content).hexdigest()}
    files = tuple(replace(f, **mended) if db / f.path == path else f for f in manifest.files)
    (db / "manifest.json").write_bytes(replace(manifest, files=files).to_bytes())


def test_the_views_have_the_documented_columns(db, model):
    results = [f"{part}{name}" for name in model.results for part in ("primary_", "secondary_", "")]
    assert sql_rows(db, "FROM combinations LIMIT 0") == [["combination", *POINT_P]]
    assert sql_rows(db, "FROM results LIMIT 0") == [["substance", "combination", *results]]
    assert sql_rows(db, "FROM lookup LIMIT 0") == [["substance", "combination", *POINT_P, *results]]


@pytest.mark.parametrize(
    "name", ["db", "Zürich's new db", "a[1]", "substance=chlorine", "50% {x};--"]
)
def test_a_moved_and_read_only_folder_with_any_name(db, tmp_path, name):
    moved = shutil.move(db, tmp_path / name)
    (tmp_path / "a1").mkdir()
    (tmp_path / "a1" / "combinations.parquet").write_text("a decoy for the pattern a[1]")
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    for path in [moved, *moved.rglob("*")]:
        path.chmod(0o555)
    try:
        _, (number, total) = sql_rows(
            moved, f"SELECT combination, release FROM lookup WHERE {AT_P}"
        )
        row = run_json("query", "petrol", "--db", moved, "--combination", number)
        run("verify", "--db", moved, "--samples", 1)
        assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before
    finally:
        for path in [moved, *moved.rglob("*")]:
            path.chmod(0o755)
    assert float(total) == row["total"]["release"]
    assert float(total) == close(PETROL_PRIMARY_AT_P + PETROL_SECONDARY_AT_P, 1e-8)


def test_the_environment_can_name_the_database(db, monkeypatch, small_model):
    monkeypatch.setenv("RAILRISK_DB", str(db))
    assert run_json("query", "petrol", *flags(POINT_P))["model"] == small_model.fingerprint
    assert "RAILRISK_DB is not used" in run("query", "petrol", "--overlay", "mixed-trains").stderr


def test_sql_prints_a_table_that_says_where_it_stops(db, small_model):
    shown = run("sql", "--db", db, "SELECT combination FROM combinations")
    assert "Only the first 1,000 rows" in shown.stdout
    assert small_model.fingerprint in shown.stderr
    assert len(sql_rows(db, "SELECT combination FROM combinations")) == 1 + 82_944


def test_text_from_sql_stays_text(db):
    query = (
        """SELECT '=1+1' AS "@a", 'x,"y"' AS b, '-5' AS c, [1, 2] AS d, NULL AS e, '[red]x' AS f"""
    )
    assert sql_rows(db, query) == [
        ["'@a", *"bcdef"],
        ["'=1+1", 'x,"y"', "-5", "[1, 2]", "", "[red]x"],
    ]
    assert "[red]x" in run("sql", "--db", db, query).stdout


@pytest.mark.parametrize(
    "query",
    ["SELEC 1", "SELECT relese FROM results", " ", "DELETE FROM results", "SELECT error('x')"],
)
def test_wrong_sql_is_bad_input(db, query):
    assert refused("sql", "--db", db, query).startswith("Error: SQL: ")


def test_a_substance_that_was_not_built(db):
    for words in (
        ["query", "Propan"],
        ["query", "propane", "--combination", 1],
        ["sql", "FROM lookup WHERE substance IN ('petrol', 'propane')"],
    ):
        assert "propane was not built" in refused(*words, "--db", db)


@pytest.mark.parametrize("number", [0, -1, 82_945])
def test_a_combination_out_of_range(db, number):
    assert "expected 1 to 82,944" in refused("query", "petrol", "--db", db, "--combination", number)


@pytest.mark.parametrize("damage", ["truncate", "alter", "delete"])
@pytest.mark.parametrize(
    "pattern", [PART, "factors.parquet", "combinations.parquet", "tables/fire.xlsx"]
)
def test_a_damaged_file_is_named(db, pattern, damage):
    (path,) = db.glob(pattern)
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content[:-10] if damage == "truncate" else content)
    if damage == "delete":
        path.unlink()
    assert str(path) in run("verify", "--db", db, status=1).stderr
    assert str(path) in refused("sql", "--db", db, "SELECT sum(release) FROM lookup")
    if (pattern, damage) != ("combinations.parquet", "alter"):  # a query does not read that file
        assert str(path) in refused("query", "petrol", "--db", db, "--combination", 5)


def test_a_file_altered_after_it_was_first_checked(db):
    database = railrisk.open_database(db)
    database.row("petrol", 1)
    (path,) = db.glob(PART)
    path.write_bytes(path.read_bytes()[::-1])
    os.utime(path, (0, 0))
    with pytest.raises(railrisk.DatabaseError, match="was altered"):
        database.row("petrol", 1)


def test_an_altered_or_newer_manifest(db):
    manifest = json.loads((db / "manifest.json").read_text())
    manifest["catalog"]["priors"]["petrol"][0] = [1, 0]
    (db / "manifest.json").write_text(json.dumps(manifest))
    assert "manifest.json: was altered" in refused("query", "petrol", "--db", db)
    (db / "manifest.json").write_text(json.dumps({**manifest, "format_version": 2}))
    for words in (["query", "petrol"], ["verify"], ["build"]):
        assert "has format version 2" in refused(*words, "--db", db)


def test_no_database(tmp_path):
    assert "there is no database here" in refused("query", "petrol", "--db", tmp_path / "none")


@pytest.mark.parametrize(
    ("pattern", "change", "cause"),
    [
        (
            PART,
            lambda t: t.set_column(1, "primary_release", pc.multiply(t[1], 1 + 1e-9)),
            "primary_release is stored as",
        ),
        (
            PART,
            lambda t: t.set_column(1, "primary_release", pc.multiply(t[1], float("nan"))),
            "is stored as nan",
        ),
        (PART, lambda t: t.slice(0, len(t) - 1), "expected the 82,944 combinations"),
        (
            "combinations.parquet",
            lambda t: t.set_column(1, "upstream_speed", pa.array(["x"] * len(t))),
            "wrong states",
        ),
    ],
)
def test_verify_finds_wrong_rows_behind_right_checksums(db, pattern, change, cause):
    rewrite_with_its_checksum(db, pattern, change)
    assert cause in run("verify", "--db", db, "--samples", 2, status=1).stderr


def test_arguments_as_they_come_from_pandas_and_from_other_calls(db):
    database = railrisk.open_database(db)
    assert database.row("petrol", 5.0).combination == 5
    assert database.query("petrol", pd.Series({"local_speed": 40})).inputs["local_speed"] == {
        "0-40": 1
    }
    assert railrisk.verify(database, samples=1).model == database.fingerprint
    with pytest.raises(railrisk.InputError, match="open_database"):
        railrisk.query("petrol", model=str(db))


def test_ctrl_c_stops_a_long_query(db):
    done = run_python(
        "import signal, sys, threading; from railrisk.cli.app import main\n"
        "from bn.database import sql\n"
        "views = sql.create_views\n"
        "def timed(*given):\n"
        "    views(*given); threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()\n"
        "sql.create_views = timed; main()",
        "sql",
        "SELECT count(*) FROM lookup a, lookup b WHERE a.release + b.release > 1",
        f"--db={db}",
    )
    assert (done.returncode, done.stderr.strip()) == (130, "")
