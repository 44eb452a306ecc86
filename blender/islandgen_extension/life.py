"""Life as instances: a point for each organism, and geometry nodes that put a shape on it."""

from collections.abc import Callable

import bpy
import numpy as np

import islandgen

from . import meshes
from .nodes import Input, add

# Saved files know it by this name, which it has on plants too.
_MODIFIER = "Reef life"
_SHAPES_NODE = "Shapes"


def points(name: str, life: islandgen.ReefLife) -> bpy.types.Mesh:
    mesh = meshes.points(name, meshes.z_up(life.positions))
    # A quaternion's axis changes as a vector does, and Blender puts w first.
    rotations = np.hstack([life.rotations[:, 3:], meshes.z_up(life.rotations[:, :3])])
    meshes.add_attribute(mesh, "rotation", "QUATERNION", rotations)
    meshes.add_attribute(mesh, "scale", "FLOAT", life.scales)
    meshes.add_attribute(mesh, "shape", "INT", life.shape_indices)
    return mesh


def put_shapes_on(
    holder: bpy.types.Object,
    shapes: list[islandgen.Shape],
    first_material: Callable[[], bpy.types.Material],
) -> None:
    """Gives an object of points these shapes, which keep the materials of their species."""
    modifier = holder.modifiers.get(_MODIFIER) or holder.modifiers.new(_MODIFIER, "NODES")
    old_tree = modifier.node_group
    old_shapes = _shapes_of(old_tree)
    worn = {shape.get("islandgen_species"): shape.active_material for shape in old_shapes}

    modifier.node_group = None
    _discard(old_tree)
    materials = [worn.get(shape.species) or first_material() for shape in shapes]
    modifier.node_group = _instancer(_collection(f"{holder.name} shapes", shapes, materials))


def remove_shapes(holder: bpy.types.Object) -> None:
    if modifier := holder.modifiers.get(_MODIFIER):
        tree = modifier.node_group
        holder.modifiers.remove(modifier)
        _discard(tree)


def _collection(
    title: str,
    shapes: list[islandgen.Shape],
    materials: list[bpy.types.Material],
) -> bpy.types.Collection:
    collection = bpy.data.collections.new(title)
    digits = len(str(len(shapes)))
    for index, shape in enumerate(shapes):
        # Geometry nodes count a collection's objects in the order of their names.
        name = f"{index:0{digits}} {shape.species}"
        mesh = meshes.of_mesh(name, shape.mesh)
        mesh.materials.append(materials[index])
        made = bpy.data.objects.new(name, mesh)
        made["islandgen_species"] = shape.species
        collection.objects.link(made)
    return collection


def _instancer(shapes: bpy.types.Collection) -> bpy.types.NodeTree:
    tree = bpy.data.node_groups.new(_MODIFIER, "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")

    def attribute(name: str, kind: str) -> bpy.types.NodeSocket:
        node = add(tree, "GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)
        return node.outputs["Attribute"]

    apart: dict[str | int, Input] = {
        "Collection": shapes,
        "Separate Children": True,
        "Reset Children": True,
    }
    inputs: dict[str | int, Input] = {
        "Points": add(tree, "NodeGroupInput").outputs[0],
        "Instance": add(tree, "GeometryNodeCollectionInfo", apart, name=_SHAPES_NODE).outputs[0],
        "Pick Instance": True,
        "Instance Index": attribute("shape", "INT"),
        "Rotation": attribute("rotation", "QUATERNION"),
        "Scale": attribute("scale", "FLOAT"),
    }
    instances = add(tree, "GeometryNodeInstanceOnPoints", inputs).outputs[0]
    add(tree, "NodeGroupOutput", {0: instances})
    return tree


def _collection_of(tree: bpy.types.NodeTree | None) -> bpy.types.Collection | None:
    node = tree.nodes.get(_SHAPES_NODE) if tree else None
    return node.inputs["Collection"].default_value if node else None


def _shapes_of(tree: bpy.types.NodeTree | None) -> list[bpy.types.Object]:
    collection = _collection_of(tree)
    return list(collection.objects) if collection else []


def _discard(tree: bpy.types.NodeTree | None) -> None:
    """Removes a tree, and then each thing under it that nothing else uses."""
    shapes = _shapes_of(tree)
    for blocks in ([tree], [_collection_of(tree)], shapes, [shape.data for shape in shapes]):
        bpy.data.batch_remove([block for block in blocks if block and block.users == 0])
