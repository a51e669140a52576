"""A build that fails, is killed or is refused leaves the old database whole."""

import errno
import os
import threading
from pathlib import Path

import pytest

import railrisk
from bn.contraction import Contraction
from railrisk import CheckError, DatabaseError
from tests.support import PETROL_PRIMARY_AT_P, POINT_P, close, refused, run, run_python

# Ends the process with no clean-up, as a kill or a power cut does.
KILLED_BUILD = """
import os, pathlib, sys, railrisk
folder, tables, moment = sys.argv[1:]
rename = pathlib.Path.rename
def rename_or_die(self, target):
    rename(self, target)
    if pathlib.Path(target).name == moment:
        os._exit(9)
pathlib.Path.rename = rename_or_die
model = railrisk.load_model(tables, settings={"damage_correction": 1})
progress = lambda done, total: done and moment == "writing" and os._exit(9)
railrisk.build(folder, model=model, substances=["petrol"], progress=progress)
"""


@pytest.fixture
def doubled(small_model):
    return small_model.with_overlays(settings={"damage_correction": 1})


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def stored_at_p(folder):
    database = railrisk.open_database(folder)
    return database.row("petrol", database.query("petrol", POINT_P).combination).primary["release"]


@pytest.mark.parametrize(("moment", "factor"), [("writing", 1), ("old", 1), ("db", 2)])
def test_killed_while_writing_or_at_either_rename(db, small_tables, small_model, moment, factor):
    assert run_python(KILLED_BUILD, db, small_tables, moment).returncode == 9
    assert stored_at_p(db) == close(factor * PETROL_PRIMARY_AT_P, 1e-8)
    assert railrisk.verify(db, samples=1).deviation_from_pgmpy < 1e-10
    railrisk.build(db, model=small_model, substances=["propane"])
    assert os.listdir(db.parent) == ["db"]


def test_interrupted(db, doubled):
    def interrupt(done, total):
        raise KeyboardInterrupt

    before = snapshot(db.parent)
    with pytest.raises(KeyboardInterrupt):
        railrisk.build(db, model=doubled, substances=["petrol"], progress=interrupt)
    assert snapshot(db.parent) == before


def test_out_of_disk(db, small_tables, monkeypatch):
    def sync(descriptor):
        if os.fstat(descriptor).st_size > 500_000:
            raise OSError(errno.ENOSPC, "No space left on device")

    before = snapshot(db.parent)
    monkeypatch.setattr(os, "fsync", sync)
    assert "No space left on device" in refused("build", "--db", db, "--tables", small_tables)
    assert snapshot(db.parent) == before


def test_the_second_rename_fails(db, doubled, monkeypatch):
    def rename(self, target, rename=Path.rename):
        if self.name == "new":
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(self, target)

    before = snapshot(db.parent)
    monkeypatch.setattr(Path, "rename", rename)
    with pytest.raises(DatabaseError, match="Access is denied"):
        railrisk.build(db, model=doubled, substances=["petrol"])
    assert snapshot(db.parent) == before


def test_rows_that_pgmpy_contradicts_never_replace_the_old_ones(db, doubled, monkeypatch):
    grid, point = Contraction.grid, Contraction.point
    monkeypatch.setattr(Contraction, "grid", lambda *a: grid(*a) * (1 + 1e-9))
    monkeypatch.setattr(Contraction, "point", lambda *a: point(*a) * (1 + 1e-9))
    before = snapshot(db.parent)
    with pytest.raises(CheckError, match="but pgmpy gives"):
        railrisk.build(db, model=doubled, substances=["petrol"])
    assert snapshot(db.parent) == before


def test_a_second_build_is_refused_and_readers_see_the_old_rows_until_the_first_ends(db, doubled):
    second = "import sys, railrisk; railrisk.build(sys.argv[1])"
    seen = []

    def meanwhile(done, total):
        if not seen:
            seen.extend([run_python(second, db).stderr, stored_at_p(db)])

    railrisk.build(db, model=doubled, substances=["petrol"], progress=meanwhile)
    assert "another build is writing this database" in seen[0]
    assert seen[1] == close(PETROL_PRIMARY_AT_P, 1e-8)
    assert stored_at_p(db) == close(2 * PETROL_PRIMARY_AT_P, 1e-8)


def test_a_database_opened_before_a_rebuild_answers_all_old_or_says_so(db, doubled):
    opened = railrisk.open_database(db)
    railrisk.build(db, model=doubled, substances=["petrol", "chlorine"])
    assert opened.query("petrol", POINT_P).primary["release"] == close(PETROL_PRIMARY_AT_P, 1e-8)
    assert opened.model().parameters["damage_correction"] == 0.5
    for read in (lambda: opened.row("petrol", 1), lambda: opened.sql("FROM combinations LIMIT 1")):
        with pytest.raises(DatabaseError, match="rebuilt"):
            read()


def test_reading_while_builds_swap_never_mixes_them(db, small_model, doubled):
    factors = {small_model.fingerprint: 1, doubled.fingerprint: 2}
    number = small_model.query("petrol", POINT_P).combination

    def rebuild():
        for model in (doubled, small_model, doubled):
            railrisk.build(db, model=model, substances=["petrol"])

    builds = threading.Thread(target=rebuild)
    builds.start()
    answers = []
    while builds.is_alive() or not answers:
        try:
            database = railrisk.open_database(db)
            answers += [database.row("petrol", number), database.query("petrol", POINT_P)]
        except DatabaseError:
            continue
    for rates in answers:
        assert rates.primary["release"] == close(factors[rates.model] * PETROL_PRIMARY_AT_P, 1e-8)


@pytest.mark.parametrize(
    "name", ["thesis.docx", "manifest.json", "tables/release.xlsx", "results/a.csv"]
)
def test_a_folder_with_other_files_is_refused(tmp_path, name):
    (tmp_path / "db" / name).parent.mkdir(parents=True)
    (tmp_path / "db" / name).write_text("mine")
    assert f"holds files that no build wrote: {name}" in refused("build", "--db", tmp_path / "db")
    assert snapshot(tmp_path) == {tmp_path / "db" / name: b"mine"}


@pytest.mark.parametrize(
    "name", ["notes.txt", "results/substance=petrol/mine.parquet", "tables/fire.xlsx"]
)
def test_a_database_with_a_file_of_the_users_is_refused(db, name):
    (db / name).write_text("mine")
    before = snapshot(db)
    assert name in refused("build", "--db", db)
    assert snapshot(db) == before


def test_a_file_or_the_working_directory_is_refused(tmp_path, monkeypatch):
    (tmp_path / "db").write_text("mine")
    assert "is a file" in refused("build", "--db", tmp_path / "db")
    assert "the build failed" in refused("build", "--db", tmp_path / "db" / "inside")
    monkeypatch.chdir(tmp_path)
    assert "working directory" in refused("build", "--db", ".")


@pytest.mark.parametrize("name", ["manifest.json", "factors.parquet", "Thumbs.db"])
def test_a_damaged_database_can_be_built_again_even_from_its_own_tables(db, name):
    (db / name).write_text("{")
    run("build", "--db", db, "--tables", db / "tables", "--substance", "petrol")
    assert stored_at_p(db) == close(PETROL_PRIMARY_AT_P, 1e-8)
