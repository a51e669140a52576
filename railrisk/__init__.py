"""How often dangerous goods are released on a railway, and what follows.

>>> import railrisk
>>> railrisk.query("petrol", local_speed=80, local_switches=1).total["release"]
"""

from typing import TYPE_CHECKING

from bn.errors import CheckError, DatabaseError, InputError, RailriskError, RailriskWarning
from bn.exports import on_first_use
from railrisk import dutch

if TYPE_CHECKING:
    from bn import Database, Model, Rates, load_model, open_database
    from bn.database.verify import verify
    from bn.validation.report import validate
    from build_db.builder import build
    from railrisk.analysis.calibration import calibrate
    from railrisk.analysis.comparison import compare
    from railrisk.analysis.explanation import explain
    from railrisk.analysis.sensitivities import sensitivity
    from railrisk.analysis.uncertainties import uncertainty
    from railrisk.batches import batch
    from railrisk.exports.duckdb_file import export_duckdb
    from railrisk.exports.network_files import export_network
    from railrisk.exports.report_files import export_csv
    from railrisk.point import query
    from railrisk.risk_curves.assessment import risk
    from railrisk.screening.result import Screening, screen
    from railrisk.spills.assessment import spill
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "bn": ("Database", "Model", "Rates", "load_model", "open_database"),
            "bn.database.verify": ("verify",),
            "bn.validation.report": ("validate",),
            "build_db.builder": ("build",),
            "railrisk.batches": ("batch",),
            "railrisk.exports.duckdb_file": ("export_duckdb",),
            "railrisk.exports.report_files": ("export_csv",),
            "railrisk.risk_curves.assessment": ("risk",),
            "railrisk.analysis.calibration": ("calibrate",),
            "railrisk.analysis.explanation": ("explain",),
            "railrisk.analysis.sensitivities": ("sensitivity",),
            "railrisk.analysis.uncertainties": ("uncertainty",),
            "railrisk.analysis.comparison": ("compare",),
            "railrisk.exports.network_files": ("export_network",),
            "railrisk.spills.assessment": ("spill",),
            "railrisk.point": ("query",),
            "railrisk.screening.result": ("Screening", "screen"),
        },
    )

__all__ = [
    "CheckError",
    "Database",
    "DatabaseError",
    "InputError",
    "Model",
    "RailriskError",
    "RailriskWarning",
    "Rates",
    "Screening",
    "batch",
    "build",
    "calibrate",
    "compare",
    "dutch",
    "explain",
    "export_csv",
    "export_duckdb",
    "export_network",
    "load_model",
    "open_database",
    "query",
    "risk",
    "screen",
    "sensitivity",
    "spill",
    "uncertainty",
    "validate",
    "verify",
]


def __dir__() -> list[str]:
    return __all__
