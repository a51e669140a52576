import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2

import railrisk
from tests.analysis.brute_force import NETWORK, happens, mode_rate, screened, targets
from tests.support import EXAMPLE, close, refused, run, run_json

CONTAINERS, MODES = ("tank_wagon", "tank_container"), ("instantaneous", "continuous")
ACCIDENTS = [("derailment", None, None, 2e-9), ("collision", None, None, 1e-9)]


def factors(substance):
    return [f"release_factor.{substance}.{c}.{m}" for c in CONTAINERS for m in MODES]


def ratios(calibration):
    return dict(calibration.parameters[["parameter", "ratio"]].to_numpy())


@settings(max_examples=5)
@given(st.lists(st.floats(0.05, 1.5), min_size=10, max_size=10))
def test_planted_factors_are_recovered(drawn):
    """Petrol's fire burns under chlorine, so its factors are in chlorine's targets too."""
    start = railrisk.load_model(overlays="mixed-trains")
    names = ["derailment_factor", "collision_rate", *factors("petrol"), *factors("chlorine")]
    planted = {n: start.parameters[n] * factor for n, factor in zip(names, drawn, strict=True)}
    truth = start.with_overlays(settings=planted)
    network = truth.primary_network("petrol")
    rows = [(node, None, None, happens(network, node)) for node in ("derailment", "collision")]
    for substance, scenario in (("chlorine", "bleve"), ("petrol", "jet_fire")):
        for container in CONTAINERS:
            total = truth.query(substance, container=container).total
            rows += [(name, substance, container, total[name]) for name in (scenario, "release")]
    found = railrisk.calibrate(targets(*rows[::-1]), model=start).calibrated.parameters
    assert {name: found[name] for name in names} == close(planted, 1e-6)


def test_planted_factors_are_recovered_over_a_network(model):
    planted = dict(zip(factors("petrol"), [0.3, 1.4, 0.3, 1.4], strict=True))
    petrol = screened(model.with_overlays(settings=planted)).loc["petrol"]
    passages = 10 * petrol["train_km_per_year"]
    rows = [(mode, "petrol", None, mode_rate(petrol, mode) / passages) for mode in MODES]
    assert ratios(railrisk.calibrate(targets(*rows), network=NETWORK)) == close(planted, 1e-6)


def test_a_container_on_a_network_means_the_trains_that_have_it(model):
    in_containers = screened(traffic=NETWORK[2].iloc[[1]]).loc["petrol"]
    rate = in_containers["release"] / in_containers["train_km_per_year"] / 10
    wanted = targets(("release", "petrol", "tank_container", rate / 2))
    found = ratios(railrisk.calibrate(wanted, network=NETWORK))
    assert found == close(dict.fromkeys(factors("petrol")[2:], 0.5))


def test_accidents_on_a_network_take_the_ordinary_wagons_priors(model):
    """The mean of a pgmpy query for each row of the screening."""
    chlorine = (*NETWORK[:2], NETWORK[2].iloc[[2]])
    rows = railrisk.screen(*chlorine).rows
    rows["passages"] = rows.trains_per_year * rows.length_m
    inputs = [name for name in rows.columns if name in model.inputs]
    expected = {"petrol": 0, "chlorine": 0}
    for states, share in (rows.groupby(inputs).passages.sum() / rows.passages.sum()).items():
        for substance in expected if share else ():
            network = model.primary_network(substance, **dict(zip(inputs, states, strict=True)))
            expected[substance] += share * happens(network, "derailment")
    for named, priors in ((None, "petrol"), ("chlorine", "chlorine")):
        found = railrisk.calibrate(targets(("derailment", named, None, 1e-9)), network=chlorine)
        assert found.targets.before[0] == close(expected[priors])


@pytest.mark.parametrize(
    ("target", "substance", "changed"),
    [
        ("instantaneous", "petrol", ["instantaneous"]),
        ("bleve", "propane", ["instantaneous"]),
        ("pool_fire_delayed", "petrol", MODES),
        ("release", "mineral_oil", MODES),
    ],
)
def test_a_lone_target_scales_the_modes_that_give_it(model, target, substance, changed):
    def rate(source):
        return mode_rate(source.query(substance).total, target)

    found = railrisk.calibrate(targets((target, substance, None, rate(model) / 2)))
    assert {name.split(".")[-1] for name in ratios(found)} == set(changed)
    assert len({round(ratio, 12) for ratio in ratios(found).values()}) == 1
    assert rate(found.calibrated) == close(rate(model) / 2)


def test_targets_that_agree_may_say_the_same_twice():
    rates = {"release": 4e-12, "instantaneous": 1e-12, "continuous": 3e-12, "bleve": 1e-12}
    found = railrisk.calibrate(targets(*((n, "propane", None, r) for n, r in rates.items())))
    total = found.calibrated.query("propane").total
    assert {name: mode_rate(total, name) for name in rates} == close(rates)


@pytest.mark.parametrize("events", [0, 7])
def test_a_count_gives_the_gamma_poisson_estimate(events):
    found = railrisk.calibrate(targets(("collision", None, None, (events, 2e8))))
    row, parameter = found.targets.iloc[0], found.parameters.iloc[0]
    interval = chi2.ppf([0.05, 0.95], 2 * events + 1) / 2 / 2e9
    assert [row.rate, row.after] == close([(events + 0.5) / 2e9] * 2)
    assert [row.p5, row.p95] == close(interval)
    assert parameter.p95 / parameter.after == close(interval[1] / row.rate, 0.01)


def test_no_events_on_little_traffic_is_pointed_out():
    found = railrisk.calibrate(targets(("collision", None, None, (0, 1e6))))
    assert "rises although no event was seen" in " ".join(found.lines())


@pytest.mark.parametrize("ending", ["xlsx", "csv"])
def test_the_overlay_is_used_alone_and_a_second_run_changes_nothing(tmp_path, ending):
    first, second = tmp_path / f"first.{ending}", tmp_path / f"second.{ending}"
    command = ["calibrate", "--targets", EXAMPLE / "targets.csv"]
    earlier = ["--overlay", "mixed-trains", "--set", "intervention.yes=0.875", "--set"]
    earlier += ["intervention.no=rest", "--set", "tank_upgrades.propane=best, improved"]
    earlier += ["--set", "tank_factor.best=0.25", "--set", "k=1e-5"]
    made = run_json(*command, *earlier, "--out", first)
    assert run_json("query", "petrol", "--overlay", first)["model"] == made["model"]
    assert run_json("query", "petrol", *earlier[:2], "--overlay", first)["model"] == made["model"]
    assert run_json("query", "petrol", "--overlay", first)["total"]["release"] == close(1.6e-10)
    again = run_json(*command, "--overlay", first, "--out", second)
    assert {row["ratio"] for row in again["parameters"]} == {1}
    assert again["model"] == railrisk.load_model(overlays=second).fingerprint == made["model"]


def test_a_database_is_built_from_it_and_keeps_its_intervals(small_model, tmp_path):
    found = railrisk.calibrate(targets(("release", "propane", None, (3, 1e11))), model=small_model)
    database = railrisk.build(tmp_path / "db", model=found.calibrated, substances=["propane"])
    assert database.query("propane").total["release"] == close(3.5e-12)
    spread = railrisk.uncertainty("propane", model=database, draws=200).results.iloc[0]
    assert spread.p50 == close(chi2.ppf(0.5, 7) / 2e12, 0.01)


def test_it_warns_on_other_workbooks_and_never_writes_over_them(small_tables, tmp_path):
    command = ["calibrate", "--targets", EXAMPLE / "targets.csv", "--tables", small_tables, "--out"]
    assert "also an input" in refused(*command, small_tables / "release.xlsx")
    run(*command, tmp_path / "overlay.csv")
    said = run("query", "petrol", "--overlay", tmp_path / "overlay.csv").stderr
    assert "was calibrated on other workbooks" in said
    assert "also an input" in refused(
        *command, tmp_path / "overlay.csv", "--overlay", tmp_path / "overlay.csv"
    )


def test_a_later_run_says_which_earlier_targets_it_upsets():
    first = railrisk.calibrate(targets(("release", "propane", None, 5e-12)))
    with pytest.warns(railrisk.RailriskWarning, match="release_factor.propane.*no longer kept"):
        railrisk.calibrate(targets(*ACCIDENTS), model=first.calibrated).to_dict()


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("derailment,,,1e-9\nderailment,propane,,2e-9", ["'derailment, propane' = 2e-09 (row 3) conflicts with 'derailment' = 1e-09 (row 2)"]),
        ("release,petrol,,1e-10\ncollision,,,1e-9\ninstantaneous,petrol,,2e-10", ["'instantaneous, petrol'", "conflicts with 'release, petrol' = 1e-10 (row 2):"]),
        ("release,2,,4e-12\ninstantaneous,2,,1e-12\ncontinuous,2,,1e-12", ["(row 2)", "(row 3)", "(row 4)", "gives 3e-12"]),
        ("release,2,,4e-12\nrelease,2,KW,9e-12", ["conflicts", "tank_wagon"]),
        ("release,petrol,,1e-10\nFreisetzung,Benzin,,1e-10", ["row 3", "same target in row 2"]),
        ("release,petrol,,1e-8\nrelease,propane,,1e-8", ["'release, petrol' = 1e-08 (row 2) would push a probability past 1", "'release, propane'"]),
        ("collision,,,0.5", ["'collision' = 0.5 (row 2) would push a probability past 1"]),
        ("derailment,,,0.01", ["'derailment'", "past 1"]),
        ("derailment,,,7", ["past 1", "per train and 100 m"]),
        ("bleve,petrol,,1e-12", ["'bleve, petrol'", "cannot be met"]),
        ("release,,,1e-10", ["needs a substance"]),
        ("relase,petrol,,1e-10", ["Did you mean 'release'"]),
        ("release,petrol,,0", ["give events = 0"]),
        ("release,petrol,,-1\nrelease,propane,,nan", ["row 2", "row 3"]),
        ("release,petrol,,1e-10,3,100", ["either a rate, or events and train_km"]),
        ("release,petrol,,,3,", ["either a rate"]),
        ("release,petrol,,,2.5,0", ["a whole number", "above 0"]),
        ("", ["has no rows"]),
    ],
)  # fmt: skip
def test_bad_targets_are_named_and_no_overlay_is_written(tmp_path, rows, said):
    file = tmp_path / "targets.csv"
    file.write_text(f"target,substance,container,rate,events,train_km\n{rows}\n")
    message = refused("calibrate", "--targets", file, "--out", tmp_path / "overlay.xlsx")
    assert [words for words in said if words not in message] == []
    assert list(tmp_path.iterdir()) == [file]


def test_targets_that_no_factor_reaches(model):
    with pytest.raises(railrisk.InputError, match="another substance feeds"):
        railrisk.calibrate(
            targets(("release", "chlorine", None, 1e-13)), model=model.with_overlays("mixed-trains")
        )
    with pytest.raises(railrisk.InputError, match="does not change with derailment_factor"):
        railrisk.calibrate(targets(*ACCIDENTS), model=model.with_overlays(settings={"k": 0}))
    with pytest.raises(railrisk.InputError, match="no traffic of mineral_oil"):
        railrisk.calibrate(targets(("release", "mineral_oil", None, 1e-10)), network=NETWORK)
    with pytest.raises(railrisk.InputError, match="mean over all inputs"):
        railrisk.calibrate(targets(*ACCIDENTS).assign(local_speed=80))


def test_a_german_sheet_reads_the_same(tmp_path):
    file = tmp_path / "ziele.csv"
    text = "Zielwerte\nZiel;Leitstoff;Gebindetyp;Rate;Ereignisse;Zug-km\nEntgleisung;;;;3;200'000'000\nFreisetzung;Propan;KW;4,5E-12;;\n"
    file.write_text(text, encoding="cp1252")
    plain = targets(("derailment", None, None, (3, 2e8)), ("release", 2, "tank_wagon", 4.5e-12))
    assert railrisk.calibrate(file).model == railrisk.calibrate(plain).model
