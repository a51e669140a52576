"""The Dutch network, against an independent calculation of one of its tracks."""

import pandas as pd

from tests.support import (
    SHARED_DATA,
    close,
    needs_shared_data,
    network_files,
    network_flags,
    run_json,
)


@needs_shared_data
def test_the_whole_network_and_the_check_value(tmp_path):
    files = network_flags(*network_files(SHARED_DATA / "nl_network"))
    summary = run_json(
        "screen", *files, "--out", tmp_path / "nl.parquet", "--report", tmp_path / "nl.html"
    )
    assert (summary["tracks"], round(summary["length_km"])) == (309, 4460)
    rows = pd.read_parquet(tmp_path / "nl.parquet", columns=["track", "substance", "release"])
    assert len(rows) == 5 * summary["points"]
    petrol = rows[rows.substance == "petrol"]
    assert petrol.release[petrol.track == "Bd-Tb AI-AH"].sum() == close(7.067643337e-06, 1e-8)
    assert petrol.release.sum() == close(summary["totals"]["petrol"]["release"])
    assert (tmp_path / "nl.html").read_text(encoding="utf-8").count("<svg") == 6 + 2
