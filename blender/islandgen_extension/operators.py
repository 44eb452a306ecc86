"""The panel's three buttons."""

import bpy

from . import painting
from .island import Grown, add_island, grow, update_island
from .settings import (
    VERSION,
    IslandSettings,
    active_island,
    copy_settings,
    settings_of,
    shown_settings,
)

# A view must reach this many times an island's extent to show it whole, with some sea.
_VIEW_REACH = 10
# The ratio of a view's far and near limits beyond which surfaces flicker.
_DEPTH_RANGE = 100_000


def _grow_or_report(operator: bpy.types.Operator, settings: IslandSettings) -> Grown | None:
    try:
        grown = grow(settings)
    except (OSError, ValueError, RuntimeError) as error:
        operator.report({"ERROR"}, str(error))
        return None
    for note in grown.notes:
        operator.report({"WARNING" if note in grown.warnings else "INFO"}, note)
    painting.keep(settings.image)
    return grown


def _areas(context: bpy.types.Context, kind: str) -> list[bpy.types.Area]:
    areas = context.screen.areas if context.screen else []
    return [area for area in areas if area.type == kind]


def _widen_views(context: bpy.types.Context, extent: float) -> None:
    """By default Blender draws nothing that is more than a kilometre away."""
    for area in _areas(context, "VIEW_3D"):
        view = area.spaces.active
        view.clip_end = max(view.clip_end, _VIEW_REACH * extent)
        view.clip_start = max(view.clip_start, view.clip_end / _DEPTH_RANGE)


class ISLANDGEN_OT_add(bpy.types.Operator):
    """Make a new island of the painting, at the 3D cursor"""

    bl_idname = "islandgen.add"
    bl_label = "Add Island"
    bl_options = {"UNDO"}  # noqa: RUF012 (Blender wants a set.)

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(context.mode == "OBJECT")

    def execute(self, context: bpy.types.Context) -> set[str]:
        settings = shown_settings(context)
        grown = _grow_or_report(self, settings)
        if grown is None:
            return {"CANCELLED"}

        island = add_island(context.collection, grown)
        island.location = context.scene.cursor.location
        copy_settings(settings, settings_of(island))
        settings_of(island).version = VERSION

        for other in context.selected_objects:
            other.select_set(False)
        island.select_set(True)
        context.view_layer.objects.active = island
        _widen_views(context, settings.extent)
        return {"FINISHED"}


class ISLANDGEN_OT_update(bpy.types.Operator):
    """Make this island again. It keeps its place, materials and modifiers, but not any sculpting"""

    bl_idname = "islandgen.update"
    bl_label = "Update Island"
    bl_options = {"UNDO"}  # noqa: RUF012 (Blender wants a set.)

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        island = active_island(context)
        return context.mode == "OBJECT" and island is not None and island.library is None

    def execute(self, context: bpy.types.Context) -> set[str]:
        island = active_island(context)
        settings = shown_settings(context)
        grown = _grow_or_report(self, settings)
        if island is None or grown is None:
            return {"CANCELLED"}
        update_island(island, grown)
        _widen_views(context, settings.extent)
        return {"FINISHED"}


class ISLANDGEN_OT_paint(bpy.types.Operator):
    """Paint this image in the island's colours, or start one of open sea"""

    bl_idname = "islandgen.paint"
    bl_label = "Paint"
    bl_options = {"UNDO"}  # noqa: RUF012 (Blender wants a set.)

    def execute(self, context: bpy.types.Context) -> set[str]:
        settings = shown_settings(context)
        settings.image = settings.image or painting.blank_painting()
        context.scene.tool_settings.image_paint.palette = painting.palette()

        editors = _areas(context, "IMAGE_EDITOR") or _split_off_editor(context)
        if not editors:
            self.report({"INFO"}, f"Open {settings.image.name!r} in an image editor to paint it")
        for editor in editors[:1]:
            space = editor.spaces.active
            space.image = settings.image
            space.ui_mode = "PAINT"
            space.show_region_ui = True
        return {"FINISHED"}


def _split_off_editor(context: bpy.types.Context) -> list[bpy.types.Area]:
    """Turns a part of the current area into an image editor, if there is such an area."""
    if context.area is None or not bpy.ops.screen.area_split.poll():
        return []
    before = list(context.screen.areas)
    bpy.ops.screen.area_split(direction="VERTICAL", factor=0.4)
    added = [area for area in context.screen.areas if area not in before]
    for area in added:
        area.ui_type = "IMAGE_EDITOR"
    return added
