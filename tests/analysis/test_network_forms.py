"""A network gives the screening's own totals, in whichever form it comes."""

import pandas as pd
import pytest

import railrisk
from tests.analysis.brute_force import NETWORK, PLAIN_TRAFFIC, TRAFFIC, screened, written
from tests.support import close, network_files, network_flags, refused, run_json

CHANGED = {
    "obstacle_factor.no": 0.5,
    "wagon_count.chlorine.1": 0.975,
    "wagon_count.chlorine.block": 0,
}


def assert_as_screened(network, model=None, flows=TRAFFIC, **options):
    found = railrisk.compare(network=network, b=CHANGED, model=model, **options)
    start = model or railrisk.load_model()
    for side, source in (("a", start), ("b", start.with_overlays(settings=CHANGED))):
        expected = screened(source, flows).sum()
        assert list(found.results[side]) == close(list(expected[list(start.results)]))
        assert found.to_dict()[side]["train_km_per_year"] == close(expected["train_km_per_year"])
    return found


@pytest.fixture(scope="module")
def screening():
    return railrisk.screen(*NETWORK)


def test_the_three_tables(screening, tmp_path):
    with pd.ExcelWriter(
        tmp_path / "book.xlsx", engine_kwargs={"options": {"strings_to_formulas": False}}
    ) as book:
        for name, table in zip(("Speeds", "Switches", "Traffic"), NETWORK, strict=True):
            table.to_excel(book, sheet_name=name, index=False)
    for network in (NETWORK, screening, written(tmp_path / "folder"), tmp_path / "book.xlsx"):
        assert_as_screened(network)
    for network in (screening, tmp_path / "folder"):
        assert_as_screened(network, flows=PLAIN_TRAFFIC, traffic=PLAIN_TRAFFIC)
    flags = network_flags(*network_files(tmp_path / "folder"))
    printed = run_json("compare", *flags, "--b", "mixed-trains")
    assert printed["results"]["release"]["a"] == close(screened().release.sum())


def test_a_screenings_workbook_has_its_traffic(screening, tmp_path):
    screening.write(tmp_path / "rows.xlsx")
    assert_as_screened(tmp_path / "rows.xlsx")


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_rows_need_the_traffic_that_set_inputs(screening, tmp_path, ending):
    screening.write(rows := tmp_path / f"rows.{ending}")
    assert_as_screened(rows, traffic=TRAFFIC)
    assert "Add --traffic" in refused("sensitivity", "--network", rows)


@pytest.mark.parametrize(
    "hidden", [{"factor": 0.999}, {"container": "tank_wagon"}, {"intervention": "no"}], ids=str
)
def test_one_hidden_column_is_noticed(hidden):
    rows = railrisk.screen(*NETWORK[:2], PLAIN_TRAFFIC.assign(**hidden)).rows
    for traffic in (None, PLAIN_TRAFFIC):
        with pytest.raises(railrisk.InputError, match="other inputs or another factor"):
            railrisk.compare(network=rows, traffic=traffic, b=CHANGED)


def test_rows_of_plain_traffic_prove_the_priors(model, tmp_path):
    speeds, switches = (table.replace("=slow", "Zürich, 1") for table in NETWORK[:2])
    screening = railrisk.screen(
        speeds, switches, PLAIN_TRAFFIC, model=model.with_overlays("mixed-trains")
    )
    screening.write(tmp_path / "rows.csv")
    screening.rows.to_csv(tmp_path / "excel.csv", sep=";", decimal=",", index=False)
    for name in ("rows.csv", "excel.csv"):
        found = assert_as_screened(tmp_path / name, flows=PLAIN_TRAFFIC)
        assert "at their priors, as the rows' results confirm" in " ".join(found.lines())


def test_rows_from_an_unknown_model_need_their_traffic(model):
    rows = railrisk.screen(*NETWORK, model=model.with_overlays(settings={"k": 1e-6})).rows
    with pytest.raises(railrisk.InputError, match="cannot be checked"):
        railrisk.compare(network=rows, b=CHANGED)
    assert "not checked" in " ".join(assert_as_screened(rows, traffic=TRAFFIC).lines())


def test_a_selection_of_rows_is_a_network(screening):
    rows = screening.rows.query("track == 'fast' and position_m > 5000 and direction == 'up'")
    found = railrisk.compare(network=rows, traffic=TRAFFIC, b=CHANGED)
    assert found.results.a[0] == close(rows.release.sum())


def test_other_zones_cut_the_track_again(model, screening):
    shorter = {"local_zone_m": 50, "top_speed_kmh": 100}
    expected = screened(model.with_overlays(settings=shorter)).release.sum()
    for network in (NETWORK, screening):
        assert railrisk.compare(network=network, b=shorter).results.b[0] == close(expected)
    with pytest.raises(railrisk.InputError, match="screened with another local_zone_m"):
        railrisk.compare(network=screening.rows, traffic=TRAFFIC, b=shorter)


def test_more_kinds_of_traffic_than_states(model):
    speeds = pd.DataFrame(
        {"track": list("abcde"), "from_m": 0, "to_m": 900, "speed_kmh": [40, 60, 80, 100, 120]}
    )
    mixes = [f"1={tenths / 10},block={(10 - tenths) / 10}" for tenths in range(5)]
    traffic = speeds[["track"]].assign(substance=1, wagons_per_year=900, wagon_count=mixes)
    network = (speeds, pd.DataFrame({"track": ["b"], "position_m": [400]}), traffic)
    fixed = pd.DataFrame({"parameter": ["wagons_per_train.petrol.block"], "low": 10, "high": 10})
    found = railrisk.uncertainty(network=network, ranges=fixed, draws=2).results.iloc[0]
    shorter = model.with_overlays(settings={fixed.parameter[0]: 10})
    expected = [railrisk.screen(*network, model=m).totals.release[0] for m in (model, shorter)]
    assert [found.nominal, found.p50] == close(expected)


def test_faults(screening, tmp_path):
    def message(rows, traffic=TRAFFIC):
        with pytest.raises(railrisk.InputError) as caught:
            railrisk.compare(network=rows, traffic=traffic, b=CHANGED)
        return str(caught.value)

    rows = screening.rows
    assert "repeats the cell of row 1" in message(pd.concat([rows, rows.head(1)]))
    assert "gives none" in message(rows, TRAFFIC.head(3))
    assert "trains a year" in message(rows, TRAFFIC.assign(wagons_per_year=1))
    assert "one state of local_speed" in message(rows.assign(local_speed=None))
    summed = pd.concat([rows, pd.DataFrame({"track": ["Total"], "release": [1.0]})])
    with pytest.warns(railrisk.RailriskWarning, match="is called 'Total'"):
        assert "found a blank cell" in message(summed, None)
    assert "has no rows" in message(rows.head(0))
    assert "a folder or workbook" in message(NETWORK[0])
    assert "such as speeds.csv" in message(tmp_path)
    assert "give --network too" in message(None)
    assert "all of --speeds" in refused("sensitivity", "--speeds", "speeds.csv")
