"""Expected values by other ways than the analyses take: whole pgmpy networks, and screenings."""

import numpy as np
import pandas as pd

import railrisk
from bn.networks import marginals
from tests.support import POINT_P

SPEEDS = pd.DataFrame(
    [("fast", 0, 6000, 140), ("fast", 6000, 7050, 60), ("=slow", 0, 2000, 40)],
    columns=["track", "from_m", "to_m", "speed_kmh"],
)
SWITCHES = pd.DataFrame(
    [("fast", 6400), ("fast", 6500), ("fast", 900), ("=slow", 1000)],
    columns=["track", "position_m"],
)
PLAIN_TRAFFIC = pd.DataFrame(
    {"track": "*", "substance": ["petrol", "chlorine"], "wagons_per_year": [5000, 300]}
)
# Inputs and factors that go together with the track, so that no product of marginals gives them.
TRAFFIC = pd.DataFrame(
    [
        ("fast", "petrol", 5000, 0.8, 0.5, None, "block", "tank_wagon", "no"),
        ("=slow", "petrol", 700, None, 2, None, "1=0.25,3=0.75", "tank_container", None),
        ("*", "chlorine", 300, None, None, 80, None, None, None),
        ("fast", "propane", 900, 1, None, None, "1=1/3,3=1/3,block=1/3", None, "yes"),
    ],
    columns=[
        "track",
        "substance",
        "wagons_per_year",
        "share_up",
        "factor",
        "max_speed_kmh",
        "wagon_count",
        "container",
        "derailment_detector",
    ],
)
NETWORK = (SPEEDS, SWITCHES, TRAFFIC)


def screened(model=None, traffic=TRAFFIC):
    """Events a year by substance, and train-km."""
    return railrisk.screen(SPEEDS, SWITCHES, traffic, model=model).totals.set_index("substance")


def written(folder, traffic=TRAFFIC):
    folder.mkdir(exist_ok=True)
    for name, table in {"speeds": SPEEDS, "switches": SWITCHES, "traffic": traffic}.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return folder


def happens(network, node):
    """The rate of a node's states other than none."""
    rare = np.array(network.states[node]) != "none"
    return marginals(network, [node])[node][rare].sum()


def pgmpy_release(model, substance="petrol", point=POINT_P):
    builders = (model.primary_network, model.secondary_network)
    return sum(happens(build(substance, **point), "release_class") for build in builders)


def mode_rate(total, mode):
    return sum(rate for name, rate in total.items() if name.startswith(mode))


def targets(*rows):
    """Each row is target, substance, container, and a rate or (events, train_km)."""
    filled = [(*r[:3], None, *r[3]) if isinstance(r[3], tuple) else (*r, None, None) for r in rows]
    columns = ["target", "substance", "container", "rate", "events", "train_km"]
    return pd.DataFrame(filled, columns=columns)
