"""The materials that islands start with. All islands of a file share them, edits included.

Water takes its colour from the ground's material, which dims with depth. A volume would do that
too, but only in Cycles, and slowly.
"""

from collections.abc import Callable

import bpy
from bpy.types import NodeSocket, NodeTree

from .colour import from_rec709
from .meshes import COLOUR, LAKE_DEPTH
from .nodes import Input, add

# The share of red, green and blue that is left of the bed's colour under a metre of water.
_CLEAR_WATER = (0.72, 0.945, 0.962)
# In the linear light of Rec. 709, of water that has no bed in sight.
_DEEP_WATER = (0.002, 0.022, 0.085)
_WATER_INDEX = 1.33
# What is left of the brightness and of the roughness of sand when it is wet.
_WET_BRIGHTNESS = 0.6
_WET_ROUGHNESS = 0.3
# Metres across a feature, and from its top to its bottom.
_CANOPY = (14.0, 7.0)
_CRAGS = (6.0, 2.0)
_WAVES = (9.0, 0.5)


def island() -> bpy.types.Material:
    return _shared("Island", _island)


def sea() -> list[bpy.types.Material]:
    return [_shared("Sea", _water), _shared("Sea floor", _deep_floor)]


def reef_life() -> bpy.types.Material:
    return _shared("Reef life", _vertex_colours)


def plants() -> bpy.types.Material:
    return _shared("Plants", _vertex_colours)


def _shared(name: str, shade: Callable[[NodeTree], NodeSocket]) -> bpy.types.Material:
    """Our material of this kind, whatever it is called by now. It is made on first use."""
    for material in bpy.data.materials:
        if material.get("islandgen_kind") == name:
            return material
    material = bpy.data.materials.new(name)
    material["islandgen_kind"] = name
    if material.node_tree is None:
        material.use_nodes = True
    material.node_tree.nodes.clear()
    surface = shade(material.node_tree)
    add(material.node_tree, "ShaderNodeOutputMaterial", {"Surface": surface})
    if shade is _water:
        material.surface_render_method = "BLENDED"
        material.use_transparent_shadow = True
        # This shows in the solid view.
        material.diffuse_color = (*_deep_water(), 0.6)
    return material


def _deep_water() -> tuple[float, ...]:
    return tuple(from_rec709(_DEEP_WATER).tolist())


def _math(tree: NodeTree, operation: str, *values: Input) -> NodeSocket:
    return add(tree, "ShaderNodeMath", dict(enumerate(values)), operation=operation).outputs[0]


def _vector_math(tree: NodeTree, operation: str, *values: Input) -> NodeSocket:
    inputs: dict[str | int, Input] = dict(enumerate(values))
    return add(tree, "ShaderNodeVectorMath", inputs, operation=operation).outputs[0]


def _mask(tree: NodeTree, name: str) -> NodeSocket:
    node = add(tree, "ShaderNodeAttribute", attribute_name=name, label=name)
    return node.outputs["Color" if name == COLOUR else "Fac"]


def _place(tree: NodeTree) -> NodeSocket:
    """Metres from the object's origin, so that an island can be moved and scaled."""
    return add(tree, "ShaderNodeTexCoord").outputs["Object"]


def _bumps(tree: NodeTree, place: NodeSocket, size: tuple[float, float]) -> NodeSocket:
    """Metres of random relief."""
    across, height = size
    noise = add(tree, "ShaderNodeTexNoise", {"Vector": place, "Scale": 1 / across, "Detail": 3.0})
    return _math(tree, "MULTIPLY", noise.outputs[0], height)


def _normal(tree: NodeTree, relief: NodeSocket) -> NodeSocket:
    return add(tree, "ShaderNodeBump", {"Height": relief, "Distance": 1.0}).outputs[0]


def _through_water(tree: NodeTree, colour: NodeSocket, depth: NodeSocket) -> NodeSocket:
    """A colour as it is seen under so many metres of water, by the Beer-Lambert law."""
    shares = [_math(tree, "POWER", share, depth) for share in from_rec709(_CLEAR_WATER).tolist()]
    left = add(tree, "ShaderNodeCombineXYZ", dict(enumerate(shares))).outputs[0]
    own = _vector_math(tree, "SUBTRACT", colour, _deep_water())
    return _vector_math(tree, "MULTIPLY_ADD", own, left, _deep_water())


def _island(tree: NodeTree) -> NodeSocket:
    place = _place(tree)
    height = add(tree, "ShaderNodeSeparateXYZ", {0: place}).outputs["Z"]
    depth = _math(tree, "MAXIMUM", _math(tree, "MULTIPLY", height, -1.0), _mask(tree, LAKE_DEPTH))

    wet = _mask(tree, "wet_sand")
    brightness = _math(tree, "MULTIPLY_ADD", wet, _WET_BRIGHTNESS - 1, 1.0)
    colour = _vector_math(tree, "MULTIPLY", _mask(tree, COLOUR), brightness)

    canopy = _math(tree, "MULTIPLY", _bumps(tree, place, _CANOPY), _mask(tree, "vegetation"))
    crags = _bumps(tree, place, _CRAGS)
    relief = _math(tree, "MULTIPLY_ADD", crags, _mask(tree, "rock"), canopy)
    inputs: dict[str | int, Input] = {
        "Base Color": _through_water(tree, colour, depth),
        "Roughness": _math(tree, "MULTIPLY_ADD", wet, _WET_ROUGHNESS - 1, 1.0),
        # Only wet sand has a sheen.
        "Specular IOR Level": _math(tree, "MULTIPLY", wet, 0.5),
        "Normal": _normal(tree, relief),
    }
    return add(tree, "ShaderNodeBsdfPrincipled", inputs).outputs[0]


def _water(tree: NodeTree) -> NodeSocket:
    normal = _normal(tree, _bumps(tree, _place(tree), _WAVES))
    fresnel = add(tree, "ShaderNodeFresnel", {"IOR": _WATER_INDEX, "Normal": normal}).outputs[0]
    # Light reaches the bed unbent, so the surface must not mirror it back from below.
    is_below = add(tree, "ShaderNodeNewGeometry").outputs["Backfacing"]
    mirrored = _math(tree, "MULTIPLY", fresnel, _math(tree, "SUBTRACT", 1.0, is_below))

    clear = add(tree, "ShaderNodeBsdfTransparent").outputs[0]
    mirror = add(tree, "ShaderNodeBsdfAnisotropic", {"Roughness": 0.15, "Normal": normal})
    mixed = add(tree, "ShaderNodeMixShader", {0: mirrored, 1: clear, 2: mirror.outputs[0]})
    return mixed.outputs[0]


def _deep_floor(tree: NodeTree) -> NodeSocket:
    return add(tree, "ShaderNodeBsdfDiffuse", {"Color": (*_deep_water(), 1.0)}).outputs[0]


def _vertex_colours(tree: NodeTree) -> NodeSocket:
    inputs: dict[str | int, Input] = {"Base Color": _mask(tree, COLOUR), "Roughness": 0.9}
    return add(tree, "ShaderNodeBsdfPrincipled", inputs).outputs[0]
