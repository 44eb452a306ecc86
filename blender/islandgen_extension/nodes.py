"""A short way to write node trees."""

from typing import TypeAlias

import bpy

# Pixels between the nodes of a tree, which are laid out in the order of their making.
_COLUMN_WIDTH = 220
_ROW_HEIGHT = 260

Input: TypeAlias = bpy.types.NodeSocket | float | bool | str | tuple[float, ...] | bpy.types.ID


def add(
    tree: bpy.types.NodeTree,
    kind: str,
    inputs: dict[str | int, Input] | None = None,
    **properties: object,
) -> bpy.types.Node:
    """Adds a node. Each of its `inputs` is linked to a socket, or is set to a value."""
    count = len(tree.nodes)
    node = tree.nodes.new(kind)
    node.location = (count * _COLUMN_WIDTH, count % 2 * _ROW_HEIGHT)
    for name, value in properties.items():
        setattr(node, name, value)
    for key, source in (inputs or {}).items():
        if isinstance(source, bpy.types.NodeSocket):
            tree.links.new(source, node.inputs[key])
        else:
            node.inputs[key].default_value = source
    return node
