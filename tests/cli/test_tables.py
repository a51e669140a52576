import shlex
import shutil
import subprocess

import pytest

from tests.support import RAILRISK, refused, run


def test_a_copy_is_the_shipped_model_and_is_never_overwritten(tmp_path, model):
    run("tables", "copy", tmp_path / "mine")
    assert model.fingerprint in run("tables", "check", "--tables", tmp_path / "mine").stdout
    assert "No difference" in run("tables", "diff", tmp_path / "mine").stdout
    (tmp_path / "mine" / "fire.xlsx").write_text("edited")
    assert "nothing was overwritten" in refused("tables", "copy", tmp_path / "mine")
    assert (tmp_path / "mine" / "fire.xlsx").read_text() == "edited"


def test_show_gives_each_number_with_its_marks():
    shown = run("tables", "show", "--match", "tank_factor.pressure").stdout
    assert shown == "tank_factor.pressure = 4  [divisor; Table 5-11; published]\n"


def test_diff_lists_changed_numbers_and_states(books):
    books.set("release/tank_factor", "value", 10, tank="pressure")
    books.add_obstacle_state("wall", order=3, factor=2)
    rows = [line.split() for line in run("tables", "diff", books.save()).stdout.splitlines()[2:]]
    assert rows == [
        ["states", "obstacle", "no", "|", "yes", "no", "|", "yes", "|", "wall"],
        ["tank_factor.pressure", "4", "10", "2.5"],
        ["obstacle.wall", "-", "0"],
        ["obstacle_factor.wall", "-", "2"],
    ]


def test_diff_takes_overlays_and_databases(db, small_tables):
    assert "fire_source.chlorine" in run("tables", "diff", "mixed-trains").stdout
    assert "derailment_factor" in run("tables", "diff", "--set", "k=1e-6").stdout
    assert "No difference" in run("tables", "diff", db, small_tables).stdout
    assert "expected one or two" in refused("tables", "diff")


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_show_is_a_diff_driver_for_git(books):
    def git(*words):
        return subprocess.check_output(["git", "-C", books.folder, *words], text=True)

    git("init", "-q")
    git("config", "diff.railrisk.textconv", shlex.join([*RAILRISK, "tables", "show"]))
    (books.folder / ".gitattributes").write_text("*.xlsx diff=railrisk\n")
    git("add", "fire.xlsx")
    books.set("fire/burst", "yes", 0.75, escalated_fire="yes")
    books.save()
    changed = [
        line.split(" | ")[:2]
        for line in git("diff").splitlines()
        if line[1:6] == "burst" and line[0] in "+-"
    ]
    assert changed == [["-burst: yes", "0.5"], ["+burst: yes", "0.75"]]
