"""A network of national size to measure on."""

from pathlib import Path

import numpy as np
import pandas as pd

REAL_NETWORK = Path(__file__).resolve().parents[2] / "shared" / "data" / "nl_network"
TABLES = ("speeds", "switches", "traffic")


def _made_up() -> dict[str, pd.DataFrame]:
    """As large as the Dutch network, for where that is absent."""
    rng = np.random.default_rng(1)
    names = [f"made-up {number}" for number in range(309)]
    speeds = [
        (n, s, s + 3600, rng.choice([60, 100, 140])) for n in names for s in range(0, 14_400, 3600)
    ]
    switches = [(name, position) for name in names for position in rng.integers(0, 14_400, 7)]
    return {
        "speeds": pd.DataFrame(speeds, columns=["track", "from_m", "to_m", "speed_kmh"]),
        "switches": pd.DataFrame(switches, columns=["track", "position_m"]),
        "traffic": pd.DataFrame({"track": "*", "substance": range(1, 6), "wagons_per_year": 4000}),
    }


def national_network(folder: Path, copies: int = 1) -> tuple[str, list[object]]:
    """Its name, and the flags for its three files. Each copy has tracks of its own."""
    real = REAL_NETWORK.is_dir()
    tables = {t: pd.read_csv(REAL_NETWORK / f"{t}.csv") for t in TABLES} if real else _made_up()
    folder.mkdir(parents=True)
    for name, table in tables.items():
        parts = [table.assign(track=table.track + f" {copy}") for copy in range(copies)]
        (table if name == "traffic" else pd.concat(parts)).to_csv(
            folder / f"{name}.csv", index=False
        )
    flags = [word for name in TABLES for word in (f"--{name}", folder / f"{name}.csv")]
    return "the Dutch network" if real else "a made-up network", flags
