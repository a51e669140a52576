"""The shipped workbooks and overlays: the only place where the model's numbers live."""

from pathlib import Path

TABLES_FOLDER = Path(__file__).resolve().parent
OVERLAYS_FOLDER = TABLES_FOLDER / "overlays"
