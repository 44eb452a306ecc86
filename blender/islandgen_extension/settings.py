"""What the panel edits, and what an island keeps in the .blend file."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

import islandgen

from .painting import saved_settings

PROPERTY = "islandgen"
VERSION = 1
# The largest whole number that Blender can store.
_MOST_SEED = 2**31 - 1
# The panel always shows a value for these.
ALWAYS_SET = ("extent", "peak", "age", "seed", "size")


def _shapes_painting(name: str) -> bool:
    setting = islandgen.SETTINGS[name]
    return "painting" in setting.inputs and setting.group != "output"


# Each other number or choice that shapes a painting has a box to tick, which is called use_NAME.
OPTIONAL = [
    setting
    for setting in islandgen.SETTINGS.values()
    if setting.kind in ("number", "choice")
    and _shapes_painting(setting.name)
    and setting.name not in ALWAYS_SET
]


def _is_picture(name: str, value: object) -> bool:
    return islandgen.SETTINGS[name].takes_picture and isinstance(value, str)


def _take_saved_settings(settings: "IslandSettings", _context: bpy.types.Context) -> None:
    """Shows the settings that the studio saved in a painting, where they are not the defaults."""
    saved = saved_settings(settings.image) if settings.image else {}
    for name, value in saved.items():
        is_default = name in ALWAYS_SET and value == islandgen.SETTINGS[name].default
        is_too_large = isinstance(value, int) and value > _MOST_SEED
        is_shown = hasattr(settings, name) and not _is_picture(name, value)
        if is_shown and not is_default and not is_too_large:
            setattr(settings, name, value)


def _number(name: str, **overrides: object) -> object:
    """The property for one of the library's settings."""
    setting = islandgen.SETTINGS[name]
    soft_min, soft_max = setting.slider or (setting.least, setting.most)
    options: dict[str, object] = {
        "name": name.replace("_", " ").title(),
        "description": setting.help,
        "min": setting.least,
        "max": setting.most,
        "soft_min": soft_min,
        "soft_max": soft_max,
    }
    if isinstance(setting.default, float):
        options["default"] = setting.default
    if setting.unit == "share":
        options["subtype"] = "FACTOR"
    else:
        options.update(step=1000, precision=0)
    return FloatProperty(**(options | overrides))


def _choice(name: str) -> object:
    """The property for one of the library's settings that is one of a few words."""
    setting = islandgen.SETTINGS[name]
    return EnumProperty(
        name=name.replace("_", " ").title(),
        description=setting.help,
        items=[(word, word.title(), "") for word in setting.choices or ()],
    )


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
    file: StringProperty(
        name="Settings File",
        description="A .toml with places and pictures. What it sets replaces the numbers below",
        subtype="FILE_PATH",
    )
    extent: _number("extent")
    peak: _number(
        "peak",
        description="Metres of the highest point. At 0 it follows the island's size",
        min=0.0,
        soft_min=0.0,
    )
    age: _number("age")
    seed: IntProperty(name="Seed", description="Seeds the rivers, shores and all life", min=0)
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
    has_plants: BoolProperty(
        name="Plants",
        description="Scatter palms, trees, shrubs and boulders over the land",
    )
    plant_count: IntProperty(
        name="Most Plants", default=100_000, min=1, max=1_000_000, soft_max=300_000
    )
    level: EnumProperty(
        name="Meshes",
        description="The level of detail of the organisms and the plants",
        items=[
            ("0", "Full", "For close shots"),
            ("1", "High", "At most 12,000 triangles each"),
            ("2", "Medium", "At most 3,000 triangles each"),
            ("3", "Low", "At most 600 triangles each"),
        ],
        default="1",
    )


for _setting in OPTIONAL:
    _property = _choice if _setting.kind == "choice" else _number
    IslandSettings.__annotations__[_setting.name] = _property(_setting.name)
    IslandSettings.__annotations__[f"use_{_setting.name}"] = BoolProperty(
        name=f"Set {_setting.name.title()}",
        description="Otherwise it is the painting's own, or the default",
    )


def keywords_of(settings: IslandSettings) -> dict[str, Any]:
    """The keywords for `islandgen.infer`. They include the file's, which bare pixels lack."""
    keywords = saved_settings(settings.image)
    ticked = [setting.name for setting in OPTIONAL if getattr(settings, f"use_{setting.name}")]
    for name in (*ALWAYS_SET, *ticked):
        # A peak of 0 is left to the painting, and so is an age that is painted.
        is_left = (name == "peak" and not settings.peak) or _is_picture(name, keywords.get(name))
        if name in ticked or not is_left:
            keywords[name] = getattr(settings, name)
    if settings.file:
        in_file = islandgen.saved_settings(bpy.path.abspath(settings.file))
        keywords |= {name: value for name, value in in_file.items() if _shapes_painting(name)}
    return keywords


def settings_of(owner: bpy.types.Object | bpy.types.Scene) -> IslandSettings:
    settings: IslandSettings = getattr(owner, PROPERTY)
    return settings


def copy_settings(source: IslandSettings, target: IslandSettings) -> None:
    # The image comes before the numbers, since choosing it may change them.
    for name in IslandSettings.__annotations__:
        setattr(target, name, getattr(source, name))


def active_island(context: bpy.types.Context) -> bpy.types.Object | None:
    """The island that is active, or whose sea, reef life or plants are."""
    candidate = context.active_object
    while candidate is not None and settings_of(candidate).version == 0:
        candidate = candidate.parent
    return candidate


def shown_settings(context: bpy.types.Context) -> IslandSettings:
    return settings_of(active_island(context) or context.scene)
