"""A DataFrame as the rows of a JSON answer."""

from __future__ import annotations

from typing import Any

import pandas as pd


def records_of(frame: pd.DataFrame) -> list[Any]:
    """With None for a blank, as JSON has no NaN."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")
