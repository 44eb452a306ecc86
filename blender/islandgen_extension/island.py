"""An island's objects: the ground, and as its children the sea, lakes, seabed and reef life."""

import warnings
from dataclasses import dataclass

import bpy

import islandgen

from . import life, materials, meshes
from .painting import painting_of
from .settings import VERSION, IslandSettings, keywords_of

_SEA = "Sea"
_LAKES = "Lakes"
_SEABED = "Seabed"
_LIFE = "Reef life"
# The custom property that says which of those a child is, whatever it is called by now.
_PART = "islandgen_part"


@dataclass
class Grown:
    """All that can fail or take long, which is done before the scene is touched."""

    terrain: islandgen.Terrain
    life: islandgen.ReefLife | None
    shapes: list[islandgen.Shape]
    warnings: list[str]


def grow(settings: IslandSettings) -> Grown:
    if settings.version > VERSION:
        raise ValueError("a newer islandgen made this island; upgrade the extension")
    if settings.image is None:
        raise ValueError("choose a painting first, or paint one")

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        terrain = islandgen.infer(painting_of(settings.image), **keywords_of(settings))
    grown = Grown(terrain, None, [], [str(warning.message) for warning in caught])
    if settings.has_life:
        grown.life = terrain.populate(count=settings.count, seed=settings.seed)
        grown.shapes = grown.life.shapes(int(settings.level))
    return grown


def add_island(collection: bpy.types.Collection, grown: Grown) -> bpy.types.Object:
    """Adds the ground and the sea. A sea that the user deletes does not come back."""
    mesh = meshes.of_terrain("Island", grown.terrain)
    mesh.materials.append(materials.island())
    island = bpy.data.objects.new("Island", mesh)
    collection.objects.link(island)
    _put(island, _SEA, meshes.of_sea(_SEA, grown.terrain), materials.sea())
    _put_lakes(island, grown.terrain)
    _put_life(island, grown)
    return island


def update_island(island: bpy.types.Object, grown: Grown) -> None:
    _replace_mesh(island, meshes.of_terrain("Island", grown.terrain))
    if sea := _part(island, _SEA):
        _replace_mesh(sea, meshes.of_sea(_SEA, grown.terrain))
    _put_lakes(island, grown.terrain)
    _put_life(island, grown)


def _put_lakes(island: bpy.types.Object, terrain: islandgen.Terrain) -> None:
    if terrain.lakes:
        _put(island, _LAKES, meshes.of_lakes(_LAKES, terrain), materials.sea()[:1])
    elif part := _part(island, _LAKES):
        _remove(part)


def _put_life(island: bpy.types.Object, grown: Grown) -> None:
    if grown.life is not None:
        seabed = grown.life.seabed
        meshes.lower_under(island.data, seabed)
        _put(island, _SEABED, meshes.of_mesh(_SEABED, seabed), [materials.reef_life()])
        holder = _put(island, _LIFE, life.points(_LIFE, grown.life), [])
        life.put_shapes_on(holder, grown.shapes)
        return
    for name in (_SEABED, _LIFE):
        if part := _part(island, name):
            life.remove_shapes(part)
            _remove(part)


def _remove(part: bpy.types.Object) -> None:
    mesh = part.data
    bpy.data.objects.remove(part)
    _remove_if_unused(mesh)


def _part(island: bpy.types.Object, name: str) -> bpy.types.Object | None:
    return next((child for child in island.children if child.get(_PART) == name), None)


def _put(
    island: bpy.types.Object,
    name: str,
    mesh: bpy.types.Mesh,
    first_materials: list[bpy.types.Material],
) -> bpy.types.Object:
    """Gives a part this mesh, and adds the part if the island lacks it."""
    if part := _part(island, name):
        _replace_mesh(part, mesh)
        return part
    for material in first_materials:
        mesh.materials.append(material)
    part = bpy.data.objects.new(name, mesh)
    part[_PART] = name
    part.parent = island
    for collection in island.users_collection:
        collection.objects.link(part)
    return part


def _replace_mesh(owner: bpy.types.Object, mesh: bpy.types.Mesh) -> None:
    """Swaps an object's mesh, and keeps its materials."""
    old = owner.data
    name = old.name
    for material in old.materials:
        mesh.materials.append(material)
    owner.data = mesh
    _remove_if_unused(old)
    mesh.name = name


def _remove_if_unused(mesh: bpy.types.Mesh) -> None:
    if mesh.users == 0:
        bpy.data.meshes.remove(mesh)
