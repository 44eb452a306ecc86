"""islandgen's arrays as Blender's meshes, in which x is east, y is north and z is up."""

import bpy
import numpy as np
from numpy.typing import ArrayLike, NDArray

import islandgen

# The masks that an island carries as attributes, for materials and geometry nodes.
SHARES = (
    "rock",
    "sand",
    "vegetation",
    "coral",
    "wet_sand",
    "exposure",
    "flow",
    "slope",
    "curvature",
)
COLOUR = "colour"
LAKE_DEPTH = "lake_depth"
# A sea is this many times as wide as its island.
_SEA_SPAN = 40
# Metres below the island's lowest point, of the sea floor around it.
_FLOOR_GAP = 2.0
# Metres by which the ground gives way to a seabed, in whose hollows it would show.
_SEABED_GAP = 1.0


def z_up(vectors: NDArray[np.float32]) -> NDArray[np.float32]:
    """Vectors that have x east, y up and z south, on Blender's axes."""
    return np.stack([vectors[:, 0], -vectors[:, 2], vectors[:, 1]], axis=1)


def points(name: str, positions: ArrayLike) -> bpy.types.Mesh:
    flat = np.asarray(positions, dtype=np.float32).ravel()
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(flat) // 3)
    mesh.vertices.foreach_set("co", flat)
    return mesh


def _surface(name: str, positions: ArrayLike, faces: ArrayLike) -> bpy.types.Mesh:
    """`faces` has a row of vertices for each face."""
    corners = np.asarray(faces, dtype=np.int32)
    mesh = points(name, positions)
    mesh.loops.add(corners.size)
    mesh.loops.foreach_set("vertex_index", corners.ravel())
    mesh.polygons.add(len(corners))
    starts = np.arange(0, corners.size, corners.shape[1], dtype=np.int32)
    mesh.polygons.foreach_set("loop_start", starts)
    mesh.update(calc_edges=True)
    mesh.shade_smooth()
    return mesh


def add_attribute(mesh: bpy.types.Mesh, name: str, kind: str, values: ArrayLike) -> None:
    """Adds a value to each vertex."""
    # Bytes are stored as sRGB, whatever space the file works in.
    field = "color_srgb" if kind == "BYTE_COLOR" else "value"
    flat = np.asarray(values, dtype=np.int32 if kind == "INT" else np.float32).ravel()
    mesh.attributes.new(name, kind, "POINT").data.foreach_set(field, flat)


def _add_colour(mesh: bpy.types.Mesh, srgb: NDArray[np.floating]) -> None:
    rgba = np.ones((len(mesh.vertices), 4), dtype=np.float32)
    rgba[:, :3] = srgb.reshape(-1, 3)
    add_attribute(mesh, COLOUR, "BYTE_COLOR", rgba)
    mesh.color_attributes.active_color_name = COLOUR
    mesh.color_attributes.default_color_name = COLOUR


def _add_uvs(mesh: bpy.types.Mesh, of_corners: ArrayLike) -> None:
    flat = np.asarray(of_corners, dtype=np.float32).ravel()
    mesh.uv_layers.new().uv.foreach_set("vector", flat)


def of_terrain(name: str, terrain: islandgen.Terrain) -> bpy.types.Mesh:
    """A vertex for each cell, with the origin at sea level in the middle."""
    rows, columns = terrain.heights.shape
    u, v = np.meshgrid((np.arange(columns) + 0.5) / columns, 1 - (np.arange(rows) + 0.5) / rows)
    east = (u - 0.5) * columns * terrain.cell_size[0]
    north = (v - 0.5) * rows * terrain.cell_size[1]

    vertex = np.arange(rows * columns).reshape(rows, columns)
    corners = [vertex[1:, :-1], vertex[1:, 1:], vertex[:-1, 1:], vertex[:-1, :-1]]
    quads = np.stack(corners, axis=-1).reshape(-1, 4)
    mesh = _surface(name, np.stack([east, north, terrain.heights], axis=-1), quads)

    _add_uvs(mesh, np.stack([u.ravel(), v.ravel()], axis=1).astype(np.float32)[quads])
    _add_colour(mesh, terrain.masks[COLOUR].astype(np.float32) / 255)
    for share in SHARES:
        add_attribute(mesh, share, "FLOAT", terrain.masks[share] / 255)
    for layer, shares in terrain.layers.items():
        add_attribute(mesh, f"layer_{layer}", "FLOAT", shares / 255)
    add_attribute(mesh, LAKE_DEPTH, "FLOAT", _lake_depths(terrain, east, north))
    return mesh


def _lake_depths(
    terrain: islandgen.Terrain, east: NDArray[np.floating], north: NDArray[np.floating]
) -> NDArray[np.floating]:
    """The metres of lake over each cell, whose places are given."""
    depths = np.zeros_like(terrain.heights)
    for lake in terrain.lakes:
        x, level, z = lake.centre
        reach = np.hypot(lake.shore[:, 0] - x, lake.shore[:, 2] - z).max()
        is_under = (terrain.masks["lakes"] > 0) & (np.hypot(east - x, north + z) <= reach)
        depths[is_under] = np.maximum(level - terrain.heights[is_under], 0)
    return depths


def of_lakes(name: str, terrain: islandgen.Terrain) -> bpy.types.Mesh:
    """A face for each lake. It reaches a cell into the bank, so that no gap shows at the shore."""
    rings = []
    for lake in terrain.lakes:
        outward = lake.shore - np.array(lake.centre, dtype=np.float32)
        outward /= np.linalg.norm(outward, axis=1, keepdims=True)
        rings.append(z_up(lake.shore + terrain.cell_size[0] * outward)[::-1])
    positions = np.concatenate(rings)
    return _surface(name, positions, np.arange(len(positions)).reshape(len(rings), -1))


def lower_under(ground: bpy.types.Mesh, seabed: islandgen.Mesh) -> None:
    flat = np.empty(3 * len(ground.vertices), dtype=np.float32)
    ground.vertices.foreach_get("co", flat)
    positions = flat.reshape(-1, 3)
    places = positions[:, :2]
    patch = z_up(seabed.positions)[:, :2]
    is_under = ((places > patch.min(axis=0)) & (places < patch.max(axis=0))).all(axis=1)
    positions[is_under, 2] -= _SEABED_GAP
    ground.vertices.foreach_set("co", flat)
    ground.update()


def of_mesh(name: str, source: islandgen.Mesh) -> bpy.types.Mesh:
    mesh = _surface(name, z_up(source.positions), source.triangles)
    # Blender's v points up.
    _add_uvs(mesh, (source.uvs * [1, -1] + [0, 1])[source.triangles])
    _add_colour(mesh, source.colours)
    # The mesh is split along the seams of its texture, and these hide that.
    mesh.normals_split_custom_set_from_vertices(z_up(source.normals).tolist())
    return mesh


def of_sea(name: str, terrain: islandgen.Terrain) -> bpy.types.Mesh:
    """The water's surface in the first material, and the deep floor in the second."""
    reach = _SEA_SPAN / 2 * max(terrain.heights.shape) * terrain.cell_size[0]
    floor = min(float(terrain.heights.min()), 0.0) - _FLOOR_GAP
    square = [(-reach, -reach), (reach, -reach), (reach, reach), (-reach, reach)]
    positions = [(x, y, z) for z in (0.0, floor) for x, y in square]
    mesh = _surface(name, positions, np.arange(len(positions)).reshape(2, -1))
    mesh.polygons[1].material_index = 1
    return mesh
