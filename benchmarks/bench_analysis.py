"""Monte Carlo against rebuilt pgmpy networks, and a calibration against a screening."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import railrisk
from benchmarks.harness import RAILRISK, Line, at_most, faster, run_quietly, side_by_side
from benchmarks.networks import national_network
from benchmarks.peer import random_points
from bn.networks import reference_rates
from railrisk.examples import EXAMPLE_FOLDER

DRAWS, PEER_DRAWS = 1000, 50


def _monte_carlo() -> Line:
    """The peer's tables are filled before the clock starts, and ours after."""
    model = railrisk.load_model()
    (point,) = random_points(model, 1)
    states = [model.inputs[name].index(state) for name, state in point.items()]

    def ours():
        return railrisk.uncertainty(1, point, ranges=EXAMPLE_FOLDER / "ranges.csv", draws=DRAWS)

    found = ours()
    drawn = found.draws[found.parameters.parameter].head(PEER_DRAWS).to_dict("records")
    models = [model.with_overlays(settings={**row, "intervention.no": "rest"}) for row in drawn]

    def peer():
        return [reference_rates(each, "petrol", states).sum(axis=0) for each in models]

    results = found.draws[list(model.results)].head(PEER_DRAWS)
    np.testing.assert_allclose(results, peer(), rtol=1e-10, atol=0)
    seconds, theirs = side_by_side([ours, peer], rounds=5)
    name = "rebuilding and querying both pgmpy networks for each"
    return faster(f"{DRAWS:,} draws at a point", seconds, name, theirs * DRAWS / PEER_DRAWS, 10)


def measure(scratch: Path) -> Iterator[Line]:
    yield _monte_carlo()
    name, files = national_network(scratch / "network")
    targets, rows = scratch / "targets.csv", scratch / "rows.parquet"
    targets.write_text("target,rate\nderailment,1.61e-9\ncollision,1.14e-9\n")
    calibrate = (*RAILRISK, "calibrate", "--targets", targets, "--out", scratch / "overlay.xlsx")
    screening, from_tables, from_rows = side_by_side(
        [
            lambda: run_quietly(*RAILRISK, "screen", *files, "--out", rows),
            lambda: run_quietly(*calibrate, *files),
            lambda: run_quietly(*calibrate, "--network", rows),
        ],
        rounds=5,
    )
    peer = "screening it to Parquet"
    yield at_most(f"`railrisk calibrate` of {name}", from_tables, peer, screening, 1.5)
    yield at_most("The same from that Parquet file", from_rows, peer, screening, 2)
