"""The Bayesian network: from workbooks to a checked model, and the reader of built databases."""

from typing import TYPE_CHECKING

from bn.errors import CheckError, DatabaseError, InputError, RailriskError, RailriskWarning
from bn.exports import on_first_use

if TYPE_CHECKING:
    from bn.database.reader import Database, open_database
    from bn.model import Model, load_model
    from bn.source import Rates
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "bn.database.reader": ("Database", "open_database"),
            "bn.model": ("Model", "load_model"),
            "bn.source": ("Rates",),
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
    "load_model",
    "open_database",
]


def __dir__() -> list[str]:
    return __all__
