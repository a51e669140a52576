"""Small studies for tests. Chlorine does not ignite, so one class of it is one outcome."""

import numpy as np
import pandas as pd

PER_M = 1e-9  # releases a year on each metre of a uniform track


def track(length_m=3000, per_m=PER_M, name="A", substance="chlorine", start_m=0):
    edges = start_m + np.append(np.arange(0, length_m, 100), length_m)
    return pd.DataFrame(
        {
            "track": name,
            "position_m": (edges[:-1] + edges[1:]) / 2,
            "length_m": np.diff(edges),
            "substance": substance,
            "release": per_m * np.diff(edges),
            "instantaneous_0_10": per_m * np.diff(edges),
        }
    )


def curve(distances, lethalities, substance="chlorine", **columns):
    return pd.DataFrame(
        {"substance": substance, "distance_m": distances, "lethality": lethalities, **columns}
    )


def disc(radius_m, **columns):
    return curve([0, radius_m], [1, 1], **columns)


def group(position_m, offset_m, people, **columns):
    return pd.DataFrame(
        [{"position_m": position_m, "offset_m": offset_m, "people": people, **columns}]
    )


def geojson(**lines):
    features = [
        {
            "type": "Feature",
            "properties": {"track": name},
            "geometry": {"type": "LineString", "coordinates": np.asarray(line).tolist()},
        }
        for name, line in lines.items()
    ]
    return {"type": "FeatureCollection", "features": features}


def chord(radius_m, offset_m):
    return 2 * np.sqrt(radius_m**2 - np.square(offset_m))


def across(assessment, position_m, name="A"):
    rows = assessment.individual_risk.query("track == @name and position_m == @position_m")
    return rows.set_index("offset_m")["risk"]


def verdict(assessment, word="orientation", name="A"):
    rows = assessment.verdicts
    return rows[rows.criterion.str.contains(word) & (rows.track == name)].iloc[0]


def worst_curve(assessment, word="orientation"):
    return assessment.fn_worst[assessment.fn_worst.criterion.str.contains(word)]


def at_least(steps, n):
    """F at N of one curve."""
    return max(steps.frequency_per_year[steps.n >= n], default=0)
