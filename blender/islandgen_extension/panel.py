"""The one panel, in the 3D view's sidebar."""

import bpy

from .settings import ALWAYS_SET, OPTIONAL, active_island, shown_settings


class ISLANDGEN_PT_island(bpy.types.Panel):
    bl_label = "Island"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Island"

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        settings = shown_settings(context)
        island = active_island(context)
        layout.label(text=island.name if island else "New island", translate=False)
        layout.template_ID(settings, "image", open="image.open")
        layout.operator("islandgen.paint", icon="BRUSH_DATA")

        numbers = layout.column()
        numbers.use_property_split = True
        numbers.use_property_decorate = False
        numbers.prop(settings, "file")
        for name in ALWAYS_SET:
            numbers.prop(settings, name)
        for setting in OPTIONAL:
            numbers.prop(settings, f"use_{setting.name}")
            if getattr(settings, f"use_{setting.name}"):
                numbers.prop(settings, setting.name)
        numbers.prop(settings, "has_life")
        if settings.has_life:
            numbers.prop(settings, "count")
        numbers.prop(settings, "has_plants")
        if settings.has_plants:
            numbers.prop(settings, "plant_count")
        if settings.has_life or settings.has_plants:
            numbers.prop(settings, "level")

        if island:
            layout.operator("islandgen.update", icon="FILE_REFRESH")
        layout.operator("islandgen.add", icon="ADD")
