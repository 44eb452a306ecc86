"""Coral reef islands from a sketch or a five-colour painting.

    import islandgen

    terrain = islandgen.infer("lagoon.png", size=1009, seed=7)
    terrain.heights  # metres above the sea, with row 0 in the north
    terrain.save("lagoon.exr")

A file that cannot be read or written raises OSError, any other bad input ValueError or TypeError,
and a GPU that was asked for and fails RuntimeError. What looks wrong gives a UserWarning.
"""

from ._geometry import Fall, Footpath, Lake, Mesh, River
from ._life import ReefLife, Shape
from ._make import (
    PaintingSettings,
    generate,
    infer,
    painting_settings,
    reef,
    refine,
    saved_settings,
)
from ._native import VERSION
from ._notes import Saved
from ._pairs import Pairs
from ._settings import SETTINGS, Setting
from ._terrain import REGIONS, Terrain

__version__: str = VERSION

__all__ = [
    "REGIONS",
    "SETTINGS",
    "Fall",
    "Footpath",
    "Lake",
    "Mesh",
    "PaintingSettings",
    "Pairs",
    "ReefLife",
    "River",
    "Saved",
    "Setting",
    "Shape",
    "Terrain",
    "generate",
    "infer",
    "painting_settings",
    "reef",
    "refine",
    "saved_settings",
]
