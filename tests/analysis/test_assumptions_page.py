"""The manual's table of how much the assumptions matter, against plain queries and screenings."""

import re

import pytest

import railrisk
from tests.support import EXAMPLE, ROOT, network_files, run_json

PAGE = (ROOT / "docs" / "model.md").read_text(encoding="utf-8")
ROWS = re.findall(
    r"^\|[^|]*\| `([^`]*)` \| (`[^|]*`) \| `(\w+)` \| (\d\.\d\d) \|$", PAGE, re.MULTILINE
)


def rate(case, changes, result):
    flags, settings = [], {}
    for change in changes:
        name, _, value = change.partition("=")
        if name in railrisk.load_model().inputs:
            flags += [f"--{name}", value]
        else:
            flags += ["--set" if value else "--overlay", change]
            settings[name] = value
    if "--network" not in case:
        return run_json("query", *case, *flags)["total"][result]
    totals = railrisk.screen(
        *network_files(EXAMPLE), model=railrisk.load_model(settings=settings)
    ).totals
    return totals[result][totals.substance.isin(case) | (case[0] == "--network")].sum()


def test_the_table_is_found():
    assert len(ROWS) == 14


@pytest.mark.parametrize(("case", "changes", "result", "printed"), ROWS)
def test_each_figure(case, changes, result, printed):
    ratio = rate(case.split(), changes.replace("`", "").split(), result) / rate(
        case.split(), [], result
    )
    assert f"{ratio:.2f}" == printed
