"""The Dutch methods for through transport, shunting yards and spills to water.

>>> from railrisk import dutch
>>> dutch.warm_bleve({"A": 10, "C3": 50}, 0.05)["high_speed"]
"""

from typing import TYPE_CHECKING

from bn.exports import on_first_use

if TYPE_CHECKING:
    from railrisk.dutch.accidents import rbm2
    from railrisk.dutch.basisnet_routes import basisnet
    from railrisk.dutch.bleve import warm_bleve
    from railrisk.dutch.classification import classify
    from railrisk.dutch.comparison import compare
    from railrisk.dutch.railways import rail
    from railrisk.dutch.result import Result
    from railrisk.dutch.roads import road
    from railrisk.dutch.screening import screen
    from railrisk.dutch.sea_routes import sea
    from railrisk.dutch.waterways import waterway
    from railrisk.dutch.yards import yard
    from railrisk.spills.beside_track import track_spills
    from railrisk.spills.scenarios import spills
    from railrisk.spills.thresholds import spill_threshold
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "railrisk.dutch.accidents": ("rbm2",),
            "railrisk.dutch.basisnet_routes": ("basisnet",),
            "railrisk.dutch.bleve": ("warm_bleve",),
            "railrisk.dutch.classification": ("classify",),
            "railrisk.dutch.comparison": ("compare",),
            "railrisk.dutch.railways": ("rail",),
            "railrisk.dutch.result": ("Result",),
            "railrisk.dutch.roads": ("road",),
            "railrisk.dutch.screening": ("screen",),
            "railrisk.dutch.sea_routes": ("sea",),
            "railrisk.dutch.waterways": ("waterway",),
            "railrisk.dutch.yards": ("yard",),
            "railrisk.spills.beside_track": ("track_spills",),
            "railrisk.spills.scenarios": ("spills",),
            "railrisk.spills.thresholds": ("spill_threshold",),
        },
    )

__all__ = [
    "Result",
    "basisnet",
    "classify",
    "compare",
    "rail",
    "rbm2",
    "road",
    "screen",
    "sea",
    "spill_threshold",
    "spills",
    "track_spills",
    "warm_bleve",
    "waterway",
    "yard",
]
