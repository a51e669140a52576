import math

import pytest

import railrisk
from tests.analysis.brute_force import NETWORK, TRAFFIC, pgmpy_release, screened
from tests.support import POINT_P, close, refused, run, run_json

STEP = 1e-4


@pytest.fixture(scope="module")
def at_p():
    return railrisk.sensitivity("petrol", POINT_P)


def slope(model, result, name, step):
    """By an overlay. A row with no `rest` cell keeps the proportions of its other cells."""
    tables = model.tables
    old = tables.number(name)
    changed = {name: old * (1 + step)}
    if tables.parameters[name].kind.name == "DISTRIBUTION":
        names = tables.tables[tables.parameters[name].table].names
        row = next(row for row in names.reshape(-1, names.shape[-1]) if name in row)
        if "rest" not in [model.parameters[cell] for cell in row]:
            scale = (1 - changed[name]) / (1 - old)
            changed = {cell: tables.number(cell) * scale for cell in row} | changed
    return (result(model.with_overlays(settings=changed)) / result(model) - 1) / step


def assert_as_brute_force(model, result, rows):
    for row in rows.itertuples():
        for step, found in ((-STEP, row.down), (STEP, row.up)):
            if math.isnan(found):
                with pytest.raises(railrisk.InputError):
                    slope(model, result, row.parameter, step)
            else:
                expected = slope(model, result, row.parameter, step)
                assert found == close(expected, 2 * STEP), row.parameter


def test_each_sheets_largest_elasticity_is_that_of_pgmpy(model, at_p):
    rows = at_p.ranked.query("abs(elasticity) > 1e-6").drop_duplicates("sheet")
    base = pgmpy_release(model)
    assert len(rows) > 25
    assert at_p.value == close(base)
    assert_as_brute_force(model, lambda m: base if m is model else pgmpy_release(m), rows)


def test_a_parameter_said_to_have_no_effect_has_none(model, at_p):
    idle = at_p.parameters.query("remark == 'no effect here'")
    kinds = idle.parameter.map(lambda name: model.tables.parameters[name].kind.name)
    plain = idle[kinds.isin(["PROBABILITY", "FACTOR"])]
    changed = model.with_overlays(settings=dict(zip(plain.parameter, plain.value / 2, strict=True)))
    assert len(plain) > 100
    assert changed.query("petrol", POINT_P).total["release"] == close(at_p.value, 1e-9)


def test_every_number_is_listed_and_the_odd_ones_say_why(model, at_p):
    table = at_p.parameters.set_index("parameter")
    texts = {name for name, p in model.tables.parameters.items() if p.kind.name == "TEXT"}
    assert set(table.index) == set(model.parameters) - texts
    assert at_p.ranked.elasticity.abs().round(5).is_monotonic_decreasing
    assert table.remark["burst.yes.no"] == "is the rest of its row"
    assert table.elasticity["collision_possible.single.flank"] == 0
    assert table.remark["collision_possible.crossover.flank"] == "can only fall"
    assert table.remark["part_hit.overriding.end"] == "cannot change alone"
    assert table.remark["impact_speed.80-100"] == "at a kink"
    assert table.remark["tank_factor.standard"] == ""
    assert list(table.elasticity[["damage_correction", "tank_factor.standard"]]) == close(
        [1, -1], 1e-8
    )


def test_swings_are_those_of_pgmpy(model, at_p):
    swings = at_p.inputs.set_index("name")
    assert set(swings.index) == set(model.inputs)
    for name in ("local_speed", "intervention", "wagon_count"):
        expected = {s: pgmpy_release(model, point=POINT_P | {name: s}) for s in model.inputs[name]}
        assert swings.results[name] == close(expected)
        assert swings.swing[name] == close(
            (max(expected.values()) - min(expected.values())) / at_p.value
        )
    stronger = model.with_overlays(settings={"tank.petrol": "pressure"})
    assert at_p.choices.set_index("name").low["tank.petrol"] == close(pgmpy_release(stronger))


def test_priors_and_another_substances_fire(model):
    mixed = model.with_overlays("mixed-trains")
    found = railrisk.sensitivity("chlorine", result="bleve", model=mixed)
    names = ["track_layout.single", "wagon_count.chlorine.block", "tank_factor.standard"]
    names += ["pool_fire_by_mode.petrol.continuous.immediate"]
    rows = found.ranked.query("parameter in @names")
    assert len(rows) == len(names)
    assert_as_brute_force(mixed, lambda m: m.query("chlorine").total["bleve"], rows)
    assert "wagon_count.petrol.block" not in set(found.ranked.parameter)
    own_fire = found.choices.set_index("name").results["fire_source.chlorine"]["chlorine"]
    assert own_fire == close(model.query("chlorine").total["bleve"])


def test_over_a_network_the_trains_follow_their_length(model):
    found = railrisk.sensitivity(network=NETWORK)
    names = ["derailment_factor", "wagons_per_train.petrol.3", "wagon_count.chlorine.block"]
    rows = found.ranked.query("parameter in @names")
    assert len(rows) == len(names)
    assert_as_brute_force(model, lambda m: screened(m).release.sum(), rows)
    singly = screened(traffic=TRAFFIC.assign(wagon_count="1")).release.sum()
    assert found.inputs.set_index("name").results["wagon_count"]["1"] == close(singly)
    assert math.isnan(found.parameters.set_index("parameter").elasticity["top_speed_kmh"])


def test_the_command(tmp_path):
    out, chart = tmp_path / "table.xlsx", tmp_path / "tornado.svg"
    printed = run("sensitivity", "Chlor", "--top", 3, "--out", out, "--plot", chart).stdout
    for text in (printed, chart.read_text(encoding="utf-8")):
        assert "damage_correction [F]" in text
        assert "impact_speed.80-100 [A]" in text
        assert "fire_source.chlorine [A]" in text
    found = run_json("sensitivity", "propane", "--result", "collision")
    moved = {row["parameter"]: row["elasticity"] for row in found["parameters"]}
    assert (moved["collision_rate"], moved["derailment_factor"]) == (close(1, 1e-8), 0)
    assert "bleve is 0 for petrol" in refused("sensitivity", "petrol", "--result", "bleve")
    assert "Did you mean 'bleve'" in refused("sensitivity", "petrol", "--result", "blev")
    assert "expected a substance" in refused("sensitivity")
    assert ".png" in refused("sensitivity", "petrol", "--plot", tmp_path / "chart.bmp")
