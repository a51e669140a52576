"""Input that is easy to get wrong, and would give too mild a result if it passed."""

import pandas as pd
import pytest

import railrisk
from railrisk import InputError, RailriskWarning, dutch
from tests.screening.lines import frames
from tests.support import close, refused


def test_a_tunnel_does_not_cover_the_open_route_beside_it():
    with pytest.raises(InputError, match="shorter than the section of 5 km"):
        dutch.rail(wagons="GF3=4000", track_type="B", tunnel_m=300, length_km=5)
    with pytest.raises(InputError, match="section of 1 km"):
        dutch.rail(wagons="GF3=4000", track_type="B", tunnel_m=300)
    inside = dutch.rail(wagons="GF3=4000", track_type="B", tunnel_m=300, length_km=0.3)
    assert list(inside.rows.status) == ["not applicable"]


def test_loco_changes_count_in_their_own_operations_only():
    rows = {"operation": ["Omhalen", "Locwisselen/kopmaken"], "category": "C3", "locwissels": 3}
    found = dutch.yard(pd.DataFrame(rows).assign(wagons_per_year=1000)).rows
    by_operation = found.groupby("operation").releases_per_year.sum()
    assert by_operation["transfer"] == close(1000 * 2.12e-5 * 0.01 / 20)
    assert by_operation["loco_change"] == close(1000 * 3 * 1e-6 * 0.005 / 20)


def test_arriving_and_leaving_are_two_operations():
    rows = pd.DataFrame({"operation": ["aankomst", "vertrek"], "category": "C3"})
    rows = rows.assign(wagons_per_year=1000, protection="atb_eg")
    both = dutch.yard(rows)
    assert both.summary["total"] == close(2 * 1000 * 5.5e-7 * 0.01 / 20)
    assert not any("two operations" in note for note in both.notes)
    assert any("two operations" in n for n in dutch.yard(rows[:1].assign(operation=1)).notes)
    with pytest.raises(InputError, match="atb_eg or ncbg"):
        dutch.yard(rows.assign(protection="Geen ATB-vv"))


def test_blanks_among_filled_cells_are_mentioned():
    rows = pd.DataFrame(
        {"category": ["A", "C3"], "wagons_per_year": 1, "near_switch": ["ja", None]}
    )
    with pytest.warns(RailriskWarning, match="'near_switch': is blank in 1 of 2 rows"):
        dutch.rbm2(rows, speed_kmh=130)


def test_a_listed_fairway_never_takes_the_default_of_its_class():
    place = {"ships": "LF2=1", "km": 19, "cemt_class": "Va"}
    assert dutch.waterway(fairway="Hollandse IJssel_1", **place).summary["total"] == close(2.0e-5)
    with pytest.raises(InputError, match="name one: ARK_1"):
        dutch.waterway(fairway="Amsterdam-Rijnkanaal", **place)
    with pytest.raises(InputError, match="Did you mean 'Eemskanaal'"):
        dutch.waterway(fairway="Eemskanal", **place)
    assert "not the marks on the bank" in dutch.waterway(fairway="Waal_3", **place).rows.note[0]


def test_ethanol_in_celsius():
    with pytest.raises(InputError, match="expected kelvin"):
        dutch.classify(boiling_k=78, flash_point_k=13)


def test_a_slow_response_comes_before_the_verdict():
    notes = railrisk.spill("floating", 1, 1e-6, "river", width_m=300, mobilise_h=5)["notes"]
    assert notes[0].startswith("First bring the response")


def test_ordinary_forms_of_traffic():
    by_english = dutch.road(vehicles="petrol=10", road_type="urban").summary
    assert dutch.road(vehicles=pd.Series({"Benzin": 10}), road_type="urban").summary == by_english
    containers = frames([(0, 1000, 80)], wagons_per_year=None, containers_per_year=2000)
    wagons = frames([(0, 1000, 80)], wagons_per_year=1000)
    assert dutch.screen(*containers).summary["total"] == close(
        dutch.screen(*wagons).summary["total"]
    )


def test_a_switch_with_a_value():
    assert "--etcs: takes no value" in refused("dutch", "rail", "--wagons", "GF3=1", "--etcs", "ja")
    assert "does not go with --no-etcs" in refused("dutch", "rail", "--etcs", "--no-etcs")
