import json
import shutil

import openpyxl
import pandas as pd
import pytest

import railrisk
from tests.risk.cases import PER_M, curve, disc, geojson, group, track
from tests.support import EXAMPLE, close, network_files, refused, run, run_json

NAMES = {"effects": "csv", "population": "csv", "geometry": "geojson", "wind": "csv"}


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    run("example", folder)
    railrisk.screen(*network_files(folder)).write(folder / "screening.parquet")
    words = [w for name, end in NAMES.items() for w in (f"--{name}", folder / f"{name}.{end}")]
    words += ["--criteria", folder / "criteria.csv", "--screen", folder / "screening.parquet"]
    return run("risk", *words, "--out", folder / "out").stdout, folder / "out"


@pytest.fixture
def files(tmp_path):
    frames = {"screen": track(), "effects": disc(100), "population": group(1550, 60, 200)}
    for name, frame in frames.items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    return [word for name in frames for word in (f"--{name}", tmp_path / f"{name}.csv")]


def text_of(path):
    if path.suffix != ".xlsx":
        return path.read_text(encoding="utf-8")
    return str([list(sheet.values) for sheet in openpyxl.load_workbook(path, read_only=True)])


def test_every_output_names_the_model_the_made_up_input_and_the_unconfirmed_lines(example, model):
    printed, out = example
    texts = {"printed": printed} | {path.name: text_of(path) for path in out.iterdir()}
    assert len(texts) == 13
    for name, text in texts.items():
        assert model.fingerprint in text, name
        assert "Made-up input (screening, effects, geometry, population, wind)" in text, name
        assert "Swiss" not in text or "could not confirm this line" in text, name
    assert "unconfirmed" in (EXAMPLE.parents[1] / "docs" / "risk.md").read_text(encoding="utf-8")


def test_the_report_stands_alone(example):
    html = text_of(example[1] / "report.html")
    assert html.count("<svg") == 4
    assert "<script" not in html
    assert "://" not in html


def test_the_command_with_the_fewest_columns(files, tmp_path):
    found = run_json(
        "risk", *files, "--out", tmp_path / "out", "--offset-m", 33, "--day-share", 0.5
    )
    assert found["made_up"] == []
    assert found["verdicts"][0]["ratio"] == close(PER_M * 160 * 200**2 / 1e-2)
    assert [row["verdict"] for row in found["verdicts"]] == ["met", "exceeded", "exceeded", "met"]
    rows = pd.read_csv(tmp_path / "out" / "individual_risk.csv")
    assert list(rows)[:4] == ["track", "position_m", "offset_m", "risk"]
    at_33 = rows.query("position_m == 1550 and offset_m == -33").risk.item()
    assert at_33 == close(PER_M * 2 * (100**2 - 33**2) ** 0.5)

    (tmp_path / "out" / "mine.txt").write_text("kept")
    assert (
        "societal risk is not computed" in run("risk", *files[:4], "--out", tmp_path / "out").stdout
    )
    listed = json.loads(text_of(tmp_path / "out" / "summary.json"))["files"]
    assert {path.name for path in (tmp_path / "out").iterdir()} == {*listed, "mine.txt"}
    assert "fn_curves.csv" not in listed


def test_an_input_is_never_replaced(files, tmp_path):
    shutil.copy(files[1], tmp_path / "ratios.csv")
    words = ["risk", "--screen", tmp_path / "ratios.csv", *files[2:], "--out"]
    assert "is also an input" in refused(*words, tmp_path)
    assert "expected a folder" in refused(*words, files[3])
    with pytest.raises(railrisk.InputError, match="is also an input"):
        railrisk.risk(tmp_path / "ratios.csv", files[3]).write(tmp_path)


def test_a_failure_leaves_the_earlier_results(files, tmp_path):
    (tmp_path / "out" / "report.html").mkdir(parents=True)
    (tmp_path / "out" / "verdicts.csv").write_text("earlier")
    assert "not a plain file" in refused("risk", *files[:4], "--out", tmp_path / "out")
    assert text_of(tmp_path / "out" / "verdicts.csv") == "earlier"
    assert len(list((tmp_path / "out").iterdir())) == 2


def test_a_screening_of_another_model_needs_that_model(files, model, tmp_path):
    other = model.with_overlays("mixed-trains").fingerprint
    track().assign(model=other).to_csv(files[1], index=False)
    assert "--overlay" in refused("risk", *files, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()
    assert (
        other
        in run("risk", *files[:4], "--out", tmp_path / "out", "--overlay", "mixed-trains").stdout
    )


def test_a_name_stays_text_even_where_nobody_is_harmed(tmp_path):
    name = "=<script>$x_$[bold]"
    lines = geojson(**{name: [(1000, 0), (1000, 3000)]})
    assessed = railrisk.risk(track(name=name), curve([0], [0]), group(5, 5, 5), lines)
    assessed.write(tmp_path)
    assert assessed.contours["features"] == []
    assert "<script" not in text_of(tmp_path / "report.html")
    assert f"'{name}" in text_of(tmp_path / "verdicts.csv")
