"""An island's objects: the ground, and as its children the sea, lakes, seabed and life."""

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
_PLANTS = "Plants"
# The custom property that says which of those a child is, whatever it is called by now.
_PART = "islandgen_part"


@dataclass
class Population:
    """Organisms or plants, and their shapes at the level of detail that was asked for."""

    life: islandgen.ReefLife
    shapes: list[islandgen.Shape]


@dataclass
class Grown:
    """All that can fail or take long, which is done before the scene is touched."""

    terrain: islandgen.Terrain
    reef: Population | None
    plants: Population | None
    notes: list[str]
    warnings: list[str]


def grow(settings: IslandSettings) -> Grown:
    if settings.version > VERSION:
        raise ValueError("a newer islandgen made this island; upgrade the extension")
    if settings.image is None:
        raise ValueError("choose a painting first, or paint one")

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        terrain = islandgen.infer(painting_of(settings.image), **keywords_of(settings))
        reef = _populate(terrain, settings, land=False) if settings.has_life else None
        plants = _populate(terrain, settings, land=True) if settings.has_plants else None
    notes = [*terrain.notes, *(plants.life.notes if plants else ())]
    return Grown(terrain, reef, plants, notes, [str(warning.message) for warning in caught])


def _populate(terrain: islandgen.Terrain, settings: IslandSettings, *, land: bool) -> Population:
    count = settings.plant_count if land else settings.count
    placed = terrain.populate(land=land, count=count, seed=settings.seed)
    return Population(placed, placed.shapes(int(settings.level)))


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
    if grown.reef is not None:
        seabed = grown.reef.life.seabed
        meshes.lower_under(island.data, seabed)
        _put(island, _SEABED, meshes.of_mesh(_SEABED, seabed), [materials.reef_life()])
    elif part := _part(island, _SEABED):
        _remove(part)

    for name, population in ((_LIFE, grown.reef), (_PLANTS, grown.plants)):
        if population is not None:
            holder = _put(island, name, life.points(name, population.life), [])
            material = materials.plants if name == _PLANTS else materials.reef_life
            life.put_shapes_on(holder, population.shapes, material)
        elif part := _part(island, name):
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
