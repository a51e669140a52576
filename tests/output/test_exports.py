import re

import duckdb
import pandas as pd
import pytest

import railrisk
from tests.support import (
    PETROL_PRIMARY_AT_P,
    PETROL_SECONDARY_AT_P,
    POINT_P,
    ROOT,
    close,
    refused,
    run,
    run_python,
)

AT_P = PETROL_PRIMARY_AT_P + PETROL_SECONDARY_AT_P
GERMAN_P = {
    "Geschwindigkeit_VZ": "80-100 km/h",
    "Weichenabstand_VZ": "200-500 m",
    "Weichendichte_VZ": "1 Weiche",
    "EDT": "nein",
    "Geschwindigkeit_ESZ": "80-100 km/h",
    "Weichendichte_ESZ": ">1 Weiche",
    "Streckenführung": "Spurwechsel",
    "Kollisionsanordnung": "Flankenfahrt",
    "Schutzfunktion": "nein",
    "Intervention erfolgreich": "nein",
    "Hindernis": "nein",
    "Anzahl GG-Wagen": "Ganzzug",
    "Wagenreihung": "mehrere",
    "Gebindetyp": "Kesselwagen",
}


@pytest.fixture(params=["--db", "--tables"])
def source(request, db, small_tables):
    return [request.param, db if request.param == "--db" else small_tables]


def test_the_files_of_the_r_tool_join_by_number(source, tmp_path):
    out = tmp_path / "Output"
    run("export", "csv", *source, "--out", out, "--substance", "Benzin")
    names = ["Kombinationen", "Freisetzung_LS_1_petrol", "Szenario_LS_1_petrol"]
    assert {path.stem for path in out.iterdir()} == {*names, "Modell"}
    combinations, releases, scenarios = (
        pd.read_csv(out / f"{n}.csv", index_col="Nr.") for n in names
    )
    assert len(combinations) == len(releases) == len(scenarios) == 82_944
    (number,) = combinations.index[
        (combinations == pd.Series(GERMAN_P)[combinations.columns]).all(axis=1)
    ]
    assert list(releases.columns[[0, -1]]) == ["instantan - 0-10", "kontinuierlich - 160-240"]
    assert releases.loc[number].sum() == close(AT_P, 1e-8)
    assert releases["kontinuierlich - 0-10"][number] == close(3.175973773e-10, 1e-8)
    assert ",".join(scenarios.columns).startswith(
        "TOX-instantan,TOX-kontinuierlich,TOX-nein,VCE-spontan,VCE-verzögert,VCE-keine,Lachenbrand-spontan"
    )
    assert scenarios["Lachenbrand-spontan"][number] == close(6.405738213e-10, 1e-8)
    assert scenarios.filter(like="Lachenbrand").loc[number].sum() == close(1, 1e-15)


def test_exports_of_two_models_are_not_mixed_in_one_folder(db, small_tables, tmp_path):
    run("export", "csv", "--db", db, "--out", tmp_path / "out", "--substance", "chlorine")
    other = ["--tables", small_tables, "--set", "k=1e-6", "--substance", "petrol"]
    assert "from another model" in refused("export", "csv", *other, "--out", tmp_path / "out")


@pytest.mark.parametrize(("kind", "name"), [("csv", "."), ("duckdb", "rates.duckdb")])
def test_a_damaged_database_leaves_an_earlier_export(db, tmp_path, kind, name):
    (part,) = db.glob("results/substance=chlorine/*")
    part.write_bytes(part.read_bytes()[::-1])
    (tmp_path / "out").mkdir()
    for earlier in ("Kombinationen.csv", "rates.duckdb"):
        (tmp_path / "out" / earlier).write_text("earlier")
    assert "was altered" in refused("export", kind, "--db", db, "--out", tmp_path / "out" / name)
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["earlier"] * 2


def test_the_duckdb_file_stands_alone(source, small_model, tmp_path):
    run(
        "export",
        "duckdb",
        *source,
        "--out",
        tmp_path / "it's.duckdb",
        "--substance",
        1,
        "--substance",
        7,
    )
    moved = (tmp_path / "it's.duckdb").rename(tmp_path / "moved.duckdb")
    where = " AND ".join(f"{name} = '{state}'" for name, state in POINT_P.items())
    with duckdb.connect(moved, read_only=True, config={"enable_external_access": False}) as file:
        rates = dict(file.sql(f"SELECT substance, release FROM lookup WHERE {where}").fetchall())
        assert file.sql("SELECT fingerprint FROM model").fetchall() == [(small_model.fingerprint,)]
        assert file.sql("SELECT count(*) FROM results").fetchall() == [(2 * 82_944,)]
    assert rates["petrol"] == close(AT_P, 1e-8)


def test_the_manuals_two_lookups_need_no_railrisk(tmp_path, monkeypatch, books):
    monkeypatch.chdir(tmp_path)
    books.keep_states("upstream_speed", ["0-40", "100-120"])
    books.keep_states("switch_distance", ["<200", "900-3500"])
    database = railrisk.build(model=railrisk.load_model(books.save()), substances=["petrol"])
    railrisk.export_duckdb("rates.duckdb", model=database)
    manual = (ROOT / "docs" / "database.md").read_text(encoding="utf-8")
    by_pandas, by_sql = (
        re.search(f"```{kind}\n(.*?)```", manual, re.DOTALL)[1] for kind in ("python", "sql")
    )
    done = run_python(
        "import sys; sys.modules.update(railrisk=None, bn=None)\n"
        f"{by_pandas}\nimport duckdb\n"
        "print(highest, duckdb.connect('rates.duckdb').sql(sys.argv[1]).fetchall()[0][0])",
        by_sql,
    )
    # The worst case: fast behind one switch, no safeguard, and no intervention.
    worst = {
        **POINT_P,
        "upstream_speed": 120,
        "switch_distance": 900,
        "local_speed": 80,
        "collision_type": "head_on",
    }
    assert list(map(float, done.stdout.split())) == close(
        [railrisk.query(1, worst).total["release"]] * 2
    ), done.stderr
