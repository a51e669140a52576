import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import railrisk
from railrisk import dutch
from tests.screening.lines import frames
from tests.support import EXAMPLE, close, network_files, network_flags, refused, run, run_json

FLAGS = network_flags(*network_files(EXAMPLE))


def test_track_types_end_exactly_where_their_rules_do():
    speeds, switches, traffic = frames(
        [(0, 1030, 100), (1030, 1230, 100), (1230, 3000, 100)], [1025]
    )
    speeds = speeds.assign(width_m=[25, 26, None], etcs=["no", "no", "ja"])
    with pytest.warns(railrisk.RailriskWarning, match="taken as a narrow bundle"):
        result = dutch.screen(speeds, switches, traffic)
    lengths = result.rows.groupby(["track_type", "etcs"], observed=True).length_m.sum()
    assert lengths.to_dict() == {
        ("A", False): 525,
        ("A", True): 1475,
        ("B", False): 505,
        ("B", True): 295,
        ("C", False): 200,
    }
    assert result.summary["total"] == close(
        (525 + 1475 * 0.86) * 1.4e-10 + (505 + 295 * 0.86) * 6.1e-10 + 200 * 1.6e-9
    )
    assert set(result.rows.position_m) == set(range(50, 3000, 100))


def test_a_stated_type_overrules_the_width_but_hides_no_switch():
    speeds, switches, traffic = frames([(0, 100, 80), (100, 200, 80), (200, 300, 80)], [0])
    rows = dutch.screen(
        speeds.assign(width_m=[40, 10, 10], track_type=list("BCA")), switches, traffic
    ).rows
    assert list(rows.track_type) == list("BCB")


@given(
    st.lists(
        st.tuples(st.integers(1, 900), st.sampled_from([30, 40, 41, 140])), min_size=1, max_size=5
    ),
    st.lists(st.floats(0, 1), max_size=5),
    st.lists(st.floats(0, 1), max_size=4),
    st.integers(0, 5000),
)
def test_rbm2_agrees_with_a_sum_metre_by_metre(model, sections, switches, crossings, start):
    bounds = start + np.cumsum([0, *(length for length, _ in sections)])
    switches, crossings = (
        [start + round(f * (bounds[-1] - start)) for f in p] for p in (switches, crossings)
    )
    tables = frames(
        [(a, b, s[1]) for a, b, s in zip(bounds, bounds[1:], sections, strict=False)], switches
    )
    expected = 0
    for metre in np.arange(start, bounds[-1]) + 0.5:
        speed = sections[int((bounds < metre).sum()) - 1][1]
        expected += 2.2e-8 * (1.26 if speed > 40 else 0.62)
        expected += 3.3e-8 * any(abs(metre - s) < 500 for s in switches)
        expected += 0.8e-8 * sum(abs(metre - c) < 500 for c in crossings)
    places = pd.DataFrame({"track": ["A"] * len(crossings), "position_m": crossings})
    result = dutch.screen(*tables, method="rbm2", crossings=places, model=model)
    assert result.summary["total"] == close(expected)


def test_the_further_columns_of_the_traffic():
    columns = {"containers_per_year": 600, "crash_buffers": "50%", "day_share": 0, "factor": 5}
    tables = frames(
        [(0, 1000, 80)], substance="LF2/LT1", large_share=0.3, warm_bleve_share=0.1, **columns
    )
    result = dutch.screen(*tables)
    sums = result.rows.groupby("category", observed=True)[
        ["night", "large", "small", "warm_bleve"]
    ].sum(min_count=1)
    flammable, toxic = 1300 * 1.4e-10, 1200 * 0.3 * 6.2e-11 * 0.96
    assert list(sums.loc["LF2"]) == close([flammable * share for share in (1, 0.3, 0.6, 0.1)])
    assert list(sums.loc["LT1"][:3]) == close([toxic * share for share in (1, 0.3, 0.7)])
    assert np.isnan(sums.warm_bleve["LT1"])
    assert any("factor belongs to the network" in note for note in result.notes)


def test_a_frame_that_ends_in_a_total_draws_a_warning():
    speeds, switches, traffic = frames([(0, 500, 80), (0, 500, 80)], track="*")
    with pytest.warns(railrisk.RailriskWarning, match="row 2: is called 'Total'"):
        dutch.screen(speeds.assign(track=["A", "Total"]), switches, traffic)


def test_one_traffic_file_serves_the_network_too():
    plain = railrisk.screen(*frames([(0, 500, 80)])).totals
    assert railrisk.screen(
        *frames([(0, 500, 80)], crash_buffers="yes", day_share=0.5)
    ).totals.equals(plain)
    with pytest.warns(railrisk.RailriskWarning, match="containers_per_year"):
        railrisk.screen(*frames([(0, 500, 80)], containers_per_year=5))


def test_a_substance_with_no_category_is_not_a_zero():
    result = dutch.screen(*frames([(0, 500, 80)], substance="Perchlorethylen"))
    assert (result.summary["total"], result.summary["not_covered"]) == (None, ["perchloroethylene"])
    assert result.rows.large_accidents_per_year.isna().all()
    assert run_json("screen", *FLAGS, "--method", "rbm2")["not_covered"] == ["mineral_oil"]


@pytest.mark.parametrize("method", ["module3", "rbm2"])
def test_the_output_cannot_pass_for_the_networks(method, tmp_path, model):
    out, page = tmp_path / "out.csv", tmp_path / "out.html"
    printed = run("screen", *FLAGS, "--method", method, "--out", out, "--report", page).stdout
    rows = pd.read_csv(out)
    assert (rows.columns[0], set(rows.method)) == ("method", {method})
    assert not {*model.results, "model", "direction", "trains_per_year"} & set(rows.columns)
    assert "accidents a year" in printed.splitlines()[0]
    assert ("beside the network" in page.read_text(encoding="utf-8")) == (method == "module3")
    assert "Dutch method" in refused("spill", "track", "--screen", out, "--water", "lake")


def test_the_comparison_is_per_wagon_km():
    tables = frames([(0, 2050, 80)], [1000])
    network = railrisk.screen(*tables)
    table = dutch.compare(network, dutch.screen(*tables)).set_index("track_type")
    near = network.rows[network.rows.position_m.between(500, 1500)].release.sum()
    assert list(table.network_releases_per_wagon_km[["B", "all"]]) == close(
        [near / 1000, network.rows.release.sum() / 2050]
    )
    assert list(table.large_accidents_per_wagon_km) == close(
        [1.4e-10, 6.1e-10, (1050 * 1.4e-10 + 1000 * 6.1e-10) / 2050]
    )
    with pytest.raises(railrisk.InputError, match="not of the same tracks"):
        dutch.compare(network, dutch.screen(*frames([(0, 900, 80)])))


def test_the_networks_report_shows_module_iii_when_asked(tmp_path):
    found = run_json("screen", *FLAGS, "--compare", "module3", "--report", tmp_path / "r.html")
    assert found["comparison"]["definitions"][:30] in (tmp_path / "r.html").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--method", "modul3"], "Did you mean 'module3'"),
        (["--method", "rbm2", "--compare", "module3"], "--compare"),
        (["--crossings", "c.csv"], "only with --method rbm2"),
        (["--mapping", "m.csv"], "--mapping"),
    ],
)
def test_flags_that_would_do_nothing_are_refused(words, message):
    assert message in refused("screen", *FLAGS, *words)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"etcs": "perhaps"}, "yes or no"),
        ({"width_m": -3}, "at least 0"),
        ({"widht_m": 30}, "Did you mean 'width_m'"),
        ({"crossings_per_km": 1}, "in one place"),
    ],
)
def test_faults_in_the_speeds(columns, message):
    speeds, switches, traffic = frames([(0, 900, 80)], [10])
    with pytest.raises(railrisk.InputError, match=message):
        dutch.screen(speeds.assign(**columns), switches, traffic, method="rbm2", crossings=switches)
