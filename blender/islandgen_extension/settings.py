"""What the panel edits, and what an island keeps in the .blend file."""

import contextlib

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty

import islandgen

from .painting import file_of

PROPERTY = "islandgen"
VERSION = 1
# The largest whole number that Blender can store.
_MOST_SEED = 2**31 - 1


def _take_saved_settings(settings: "IslandSettings", _context: bpy.types.Context) -> None:
    """Shows the settings that the studio saved in a painting, where they are not the defaults."""
    path = file_of(settings.image) if settings.image else None
    if path is None:
        return
    # What is wrong with the file is reported when the island is made.
    with contextlib.suppress(OSError, ValueError):
        saved = islandgen.painting_settings(path)
        for name in ("extent", "age", "peak", "seed"):
            value = getattr(saved, name)
            default = settings.bl_rna.properties[name].default
            if value is not None and value != default and value <= _MOST_SEED:
                setattr(settings, name, value)


class IslandSettings(bpy.types.PropertyGroup):
    version: IntProperty(
        description="The format of these settings, or 0 on an object that is not an island",
        options={"HIDDEN"},
    )
    image: PointerProperty(
        name="Painting",
        description="Yellow island, green beach, cyan lagoon, blue reef and red open sea",
        type=bpy.types.Image,
        update=_take_saved_settings,
    )
    extent: FloatProperty(
        name="Extent",
        description="Metres along the painting's longer side",
        default=8000.0,
        min=1.0,
        max=1e7,
        soft_min=500.0,
        soft_max=50_000.0,
        step=10_000,
        precision=0,
    )
    peak: FloatProperty(
        name="Peak",
        description="Metres of the highest point. At 0 it follows the island's size",
        min=0.0,
        max=30_000.0,
        soft_max=4000.0,
        step=1000,
        precision=0,
    )
    age: FloatProperty(
        name="Age",
        description="From a smooth young volcano to a deeply cut old one",
        default=0.6,
        min=0.0,
        max=1.0,
        subtype="FACTOR",
    )
    seed: IntProperty(name="Seed", description="Seeds the rivers, shores and reef life", min=0)
    size: IntProperty(
        name="Resolution",
        description="Vertices along the longer side",
        default=1024,
        min=16,
        max=4096,
        soft_max=2048,
    )
    has_life: BoolProperty(
        name="Reef Life",
        description="Place corals, sponges and algae on a patch of the reef",
    )
    count: IntProperty(name="Organisms", default=3000, min=1, max=1_000_000, soft_max=30_000)
    level: EnumProperty(
        name="Meshes",
        description="The level of detail of the organisms",
        items=[
            ("0", "Full", "For close shots"),
            ("1", "High", "At most 12,000 triangles each"),
            ("2", "Medium", "At most 3,000 triangles each"),
            ("3", "Low", "At most 600 triangles each"),
        ],
        default="1",
    )


def settings_of(owner: bpy.types.Object | bpy.types.Scene) -> IslandSettings:
    settings: IslandSettings = getattr(owner, PROPERTY)
    return settings


def copy_settings(source: IslandSettings, target: IslandSettings) -> None:
    # The image comes before the numbers, since choosing it may change them.
    for name in IslandSettings.__annotations__:
        setattr(target, name, getattr(source, name))


def active_island(context: bpy.types.Context) -> bpy.types.Object | None:
    """The island that is active, or whose sea or reef life is."""
    candidate = context.active_object
    while candidate is not None and settings_of(candidate).version == 0:
        candidate = candidate.parent
    return candidate


def shown_settings(context: bpy.types.Context) -> IslandSettings:
    return settings_of(active_island(context) or context.scene)
