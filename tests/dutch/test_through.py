import shlex

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import railrisk
from railrisk import dutch
from tests.support import EXAMPLE, ROOT, close, refused, run, run_json, run_python

DUTCH = EXAMPLE / "dutch"


@given(
    st.floats(1, 1e6),
    st.floats(0.01, 100),
    st.floats(0, 1),
    st.floats(0, 1),
    st.sampled_from(["LF2", "GF3/GT3", "LF1/LT2"]),
)
def test_periods_and_scenarios_each_add_up_to_the_frequency(count, km, day, large, category):
    given = {"length_km": km, "day_share": day, "large_share": large}
    for rows in (
        dutch.rail(wagons={category: count}, track_type="C", **given).rows,
        dutch.waterway(ships={category: count}, cemt_class=5, **given).rows,
    ):
        total = rows.filter(regex="(accidents|damages)_per_year").iloc[:, 0].tolist()
        for first, second in (("day", "night"), ("weekdays", "weekend"), ("large", "small")):
            assert list(rows[first] + rows[second]) == close(total)


@given(st.floats(1, 1e5), st.floats(0, 1e5), st.floats(0.001, 0.9), st.floats(0.1, 100))
def test_the_warm_bleve_goes_by_the_mix_and_not_the_amount(gas, liquid, share, scale):
    found = dutch.warm_bleve({"A": gas, "C3": liquid}, share)
    scaled = dutch.warm_bleve({"A": gas * scale, "C3": liquid * scale, "B3": 500}, share)
    assert scaled["high_speed"] == pytest.approx(2 * found["low_speed"], rel=1e-9, abs=1e-300)
    assert 0 < found["contact"] <= 1


def test_no_gas_gives_no_ratio():
    found = dutch.warm_bleve("C3=50,B3=10", 0.1)
    assert (found["status"], found["high_speed"]) == ("not applicable", None)
    assert round(dutch.warm_bleve("B2=10; petrol=50", "5%", gas="B2")["high_speed"], 1) == 3.3


def test_what_is_out_of_scope_says_so_and_is_blank():
    found = run_json(
        "dutch", "waterway", "--ships", "LF2=1,LT4=1,GF0=1,perchloroethylene=1", "--cemt-class", 5
    )
    assert found["not_covered"] == ["LT4", "GF0", "perchloroethylene"]
    assert [row["severe_damages_per_year"] for row in found["totals"]] == [
        close(1.32e-7),
        None,
        None,
        None,
    ]
    assert dutch.waterway(ships="LF2=1", cemt_class="III").summary["total"] is None
    assert dutch.road(vehicles="GF*/GT3=1", road_type="urban").summary["not_covered"] == ["GT3"]
    assert dutch.rail(wagons="LNG=1", track_type="A").summary["total"] == close(6.2e-11)


def test_a_split_is_the_users_or_absent():
    scenarios = dutch.rail(wagons="LT1=1", track_type="A").tables["scenarios"]
    assert list(scenarios.status) == ["unsplit", "unsplit", "not applicable"]
    assert scenarios.large_accidents_per_year.isna().all()
    row = dutch.waterway(ships="LF2=1", cemt_class=5, large_share=0.01, small_share=0.02).rows.iloc[
        0
    ]
    assert [row.large, row.small] == close([1.32e-9, 2.64e-9])


def test_a_long_closed_tunnel():
    statuses = [
        list(dutch.rail(wagons="LF2/LT1=1", track_type="A", tunnel_m=m, length_km=0.25).rows.status)
        for m in (250, 251)
    ]
    assert statuses == [["computed", "computed"], ["not applicable", "computed"]]


def test_a_dutch_excel_file_gives_the_same_as_a_clean_one(tmp_path):
    text = (DUTCH / "roads.csv").read_text().replace(",", ";").replace(".", ",")
    text = (
        text.replace("road_type", "Wegtype")
        .replace("motorway", "Autosnelweg")
        .replace("LF2/LT1", "lt1 / lf2")
    )
    (tmp_path / "wegen.csv").write_text(f"Wegen 2026\n\n{text}", encoding="utf-16")
    assert dutch.road(tmp_path / "wegen.csv").rows.equals(dutch.road(DUTCH / "roads.csv").rows)


def test_a_flag_fills_blank_cells_and_says_when_there_are_none():
    table = pd.DataFrame(
        {"section": ["a", "b"], "category": "GF3", "wagons_per_year": 1, "track_type": ["C", None]}
    )
    assert list(dutch.rail(table, track_type="A").rows.track_type) == ["C", "A"]
    with pytest.warns(railrisk.RailriskWarning, match="every row has its own track_type"):
        dutch.rail(table[:1], track_type="A")


def test_mapping_format_1():
    mapping = ROOT / "tests" / "formats" / "mapping-1" / "mapping.csv"
    result = dutch.rail(
        wagons="petrol=10,epichlorohydrin=10,D3=10", track_type="A", mapping=mapping
    )
    assert list(result.rows.category) == ["LF1", "LF1", "LT1", "LF1", "LT1"]
    assert any("by assumption (mapping.csv" in note for note in result.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("substance,module3_category,format_version\npetrol,LF2,2", "newer"),
        ("substance,module3_category\npetrol,C3", "category of Module III"),
        ("substance,module3_category\npetrol,LF2\nPetrol,LF1", "repeats row 2"),
        ("substance,module3_category,rail_category\npetrol,LF2,C3\noil,LF1,C3", "both LF1 and LF2"),
    ],
)
def test_faults_in_a_mapping(text, message, tmp_path):
    (tmp_path / "m.csv").write_text(text)
    assert message in refused(
        "dutch", "rail", "--wagons", "C3=1", "--track-type", "A", "--mapping", tmp_path / "m.csv"
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rail --wagons GF9=1 --track-type A", "--wagons: 'GF9' is not covered"),
        ("rail --wagons GF3=1,gf3=2 --track-type A", "given twice"),
        ("rail --wagons GF3=nan --track-type A", "expected a number"),
        ("rail --wagons GF3=2,600 --track-type A", "can be read as 2.6 or as 2600"),
        ("rail --wagons GF3 --track-type A", "NAME=NUMBER"),
        ("rail --wagons GF3=1", "--near-switch: is needed"),
        ("rail --track-type A", "--wagons: is needed"),
        (
            "rail --wagons GF3=1 --track-type A --large-share 0.8 --warm-bleve-share 0.3",
            "add up to 1.1",
        ),
        ("road --vehicles LF2=-1 --road-type urban", "at least 0"),
        ("road --vehicles LF2=1 --road-type track", "motorway, rural, urban"),
        ("waterway --ships LF2=1 --fairway Amstel", "not covered by Table 5.5"),
        ("waterway --ships LF2=1 --fairway Waal --cemt-class 6", "Waal_1, Waal_2"),
        ("waterway --ships LF2=1 --fairway Waal_3 --km 4 --to-km 6 --length-km 2", "name 3 km"),
        ("warm-bleve --wagons A=10 --dangerous-share 5", "at most 1"),
        ("warm-bleve --wagons A=10 --dangerous-share 1", "no mixed train"),
        ("warm-bleve --wagons A=10,mineral_oil=5 --dangerous-share 0.1", "not covered"),
        ("classify --flash-point-k 21", "kelvin"),
        ("classify --boiling-k 78 --flash-point-k 286", "kelvin"),
        ("classify --flash-point-k 250 --no-flammable", "is flammable"),
        ("classify --un 1017 --gevi 33", "under 265"),
        ("rbm2 --crossings-per-km 1", "--speed-kmh: is needed"),
    ],
)
def test_bad_flags_are_named(line, message):
    assert message in refused("dutch", *shlex.split(line))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (
            "category,vehicles_per_year,road_type,length_km\nLF2,1,urban,2 km\nLF1,1,urban,",
            "row 3, column 'length_km': is needed",
        ),
        ("category,vehicles_per_year,road_type\n", "no rows"),
        ("category,vehicles_per_year,road_type\nLF2,,urban", "row 2, column 'vehicles_per_year'"),
        ("category,vehicles_per_year,road_type\nLF2,1,urban\nlf2,5,urban", "repeats row 2"),
        (
            "category,vehicles_per_year,road_type,length_m\nLF2,1,urban,800",
            "Did you mean 'length_km'",
        ),
    ],
)
def test_bad_files_are_named(text, message, tmp_path):
    (tmp_path / "roads.csv").write_text(text)
    assert message in refused("dutch", "road", tmp_path / "roads.csv")


def test_a_workbook_keeps_text_as_text_and_never_replaces_an_input(tmp_path):
    file = tmp_path / "in.csv"
    file.write_text("section,category,vehicles_per_year,road_type\n=1+1 [red],LF2,1,urban\n")
    assert "=1+1 [red]" in run("dutch", "road", file, "--out", tmp_path / "out.xlsx").stdout
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["Summary", "Totals", "Scenarios", "Results"]
    assert (book["Results"]["B2"].value, book["Results"]["B2"].data_type) == ("=1+1 [red]", "s")
    assert "also an input" in refused("dutch", "road", file, "--out", file)


def test_gaps_at_sea_are_not_covered():
    traffic = pd.DataFrame(
        {
            "segment": "Made-up basin",
            "ship_type": ["IBC2", "IBC2", "IBC2", "IBC2", "gas_tanker"],
            "category": ["LT1", "GF3", "LT2", "LF1", "GF3"],
            "mass_t": [10_000, 7000, 10_001, 900, None],
            "ships_per_year": 1,
        }
    )
    result = dutch.sea(traffic, DUTCH / "sea_base.csv")
    assert result.summary == {"total": close(6.4e-9), "not_covered": ["GF3", "LT2", "LF1"]}
    with pytest.raises(railrisk.InputError, match="'Elsewhere' is not covered"):
        dutch.sea(traffic.assign(segment="Elsewhere"), DUTCH / "sea_base.csv")


def test_every_public_name_is_documented():
    manual = (ROOT / "docs" / "dutch.md").read_text(encoding="utf-8").partition("## Python")[2]
    for name in dutch.__all__:
        assert getattr(dutch, name).__doc__
        assert f"`{name}" in manual


def test_one_spill_or_ratio_loads_no_heavy_library():
    done = run_python(
        "import sys; from railrisk.cli.app import app\n"
        "app('spill --kind floating --volume-m3 1 --frequency 0 --water lake --json'.split(), standalone_mode=False)\n"
        "app('dutch warm-bleve --wagons A=1 --dangerous-share 0.1 --json'.split(), standalone_mode=False)\n"
        "print({'pgmpy', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert done.stdout.endswith("set()\n"), done.stderr
