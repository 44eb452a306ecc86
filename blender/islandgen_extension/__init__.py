"""Islands in Blender. The terrain comes from the bundled Python package `islandgen`."""

import bpy

from .operators import ISLANDGEN_OT_add, ISLANDGEN_OT_paint, ISLANDGEN_OT_update
from .panel import ISLANDGEN_PT_island
from .settings import PROPERTY, IslandSettings

_CLASSES = (
    IslandSettings,
    ISLANDGEN_OT_add,
    ISLANDGEN_OT_update,
    ISLANDGEN_OT_paint,
    ISLANDGEN_PT_island,
)
# An island keeps its own settings, and the scene keeps those of the next one.
_OWNERS = (bpy.types.Object, bpy.types.Scene)


def register() -> None:
    for kind in _CLASSES:
        bpy.utils.register_class(kind)
    for owner in _OWNERS:
        setattr(owner, PROPERTY, bpy.props.PointerProperty(type=IslandSettings))


def unregister() -> None:
    for owner in _OWNERS:
        delattr(owner, PROPERTY)
    for kind in reversed(_CLASSES):
        bpy.utils.unregister_class(kind)
