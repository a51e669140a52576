"""What users stored with an earlier release still opens. Never rebuild these samples."""

import railrisk
from tests.support import PETROL_PRIMARY_AT_P, PETROL_SECONDARY_AT_P, POINT_P, ROOT, close

# Petrol alone, two states an input, and an overlay that doubles the probability of bursting.
DATABASE_1 = ROOT / "tests" / "formats" / "database-1"


def assert_rates_at_p(rates):
    assert rates.primary["release"] == close(PETROL_PRIMARY_AT_P, 1e-8)
    assert rates.secondary["release"] == close(2 * PETROL_SECONDARY_AT_P, 1e-8)


def test_database_format_1():
    database = railrisk.open_database(DATABASE_1)
    rates = database.query("petrol", POINT_P)
    assert_rates_at_p(rates)
    assert_rates_at_p(database.row("petrol", rates.combination))
    assert len(database.sql("FROM lookup")) == railrisk.verify(DATABASE_1, samples=2).rows == 2**14


def test_workbook_and_overlay_format_1():
    overlays = sorted((DATABASE_1 / "overlays").iterdir())
    model = railrisk.load_model(DATABASE_1 / "tables", overlays=overlays)
    assert_rates_at_p(model.query("petrol", POINT_P))
    assert model.fingerprint == railrisk.open_database(DATABASE_1).fingerprint
