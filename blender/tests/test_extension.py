"""The extension in real Blender."""

import json
import os
import zipfile
from pathlib import Path
from unittest.mock import MagicMock

import bpy
import numpy as np
import pytest
from mathutils import Color, Matrix, Quaternion

LAGOON = Path(__file__).resolve().parents[2] / "examples" / "lagoon.png"
SIZE = 128


def painted(**options):
    """An image of 96 x 64 with an island in its north-west. Blender's first row is the south."""
    rows, columns = np.mgrid[:64, :96]
    radius = np.hypot(columns - 28, rows - 42)
    pixels = np.tile(np.float32([1, 0, 0, 1]), (64, 96, 1))
    for reach, colour in [(19, (0, 0, 1)), (16, (0, 1, 1)), (13, (0, 1, 0)), (11, (1, 1, 0))]:
        pixels[radius < reach, :3] = colour
    image = bpy.data.images.new("painted", 96, 64, **options)
    image.pixels.foreach_set(pixels.ravel())
    return image


def add(image=None, **values):
    settings = bpy.context.scene.islandgen
    settings.image = image or bpy.data.images.load(str(LAGOON))
    for name, value in {"size": SIZE, **values}.items():
        setattr(settings, name, value)
    assert bpy.ops.islandgen.add() == {"FINISHED"}
    return bpy.context.active_object


def vertices(owner):
    values = np.empty(3 * len(owner.data.vertices), np.float32)
    owner.data.vertices.foreach_get("co", values)
    return values.reshape(-1, 3)


def peak(island):
    return vertices(island)[:, 2].max()


def library():
    import islandgen

    return islandgen


def test_an_island_has_its_size_its_height_and_its_north():
    island = add(painted(), extent=6000, peak=450)
    points = vertices(island)
    cell = 6000 / SIZE
    assert np.ptp(points[:, 0]) + cell == pytest.approx(6000)
    assert np.ptp(points[:, 1]) + cell == pytest.approx(4000, abs=cell)
    assert peak(island) == pytest.approx(450, abs=1)

    # The painted middle is 19.5 pixels west and 10.5 north of the frame's, at 62.5 m each.
    land = points[points[:, 2] > 0]
    assert land[:, :2].mean(axis=0) == pytest.approx([-1219, 656], abs=cell)
    assert all(face.normal.z > 0 for face in island.data.polygons)


def test_it_has_the_heights_and_the_masks_of_the_library():
    island = add(age=0.3, seed=5)
    terrain = library().infer(LAGOON, size=SIZE, age=0.3, seed=5)
    assert np.array_equal(vertices(island)[:, 2], terrain.heights.ravel())

    sand = [item.value for item in island.data.attributes["sand"].data]
    assert np.allclose(sand, terrain.masks["sand"].ravel() / 255)
    nodes = island.active_material.node_tree.nodes
    used = {node.attribute_name for node in nodes if node.type == "ATTRIBUTE"}
    assert (
        {"colour", "rock", "vegetation", "wet_sand"} <= used <= set(island.data.attributes.keys())
    )

    (sea,) = island.children
    assert vertices(sea)[:, 2].max() == 0
    assert sea.dimensions.x > island.dimensions.x


@pytest.mark.parametrize("is_float", [False, True])
def test_pixels_in_blender_give_the_island_of_their_file(is_float, tmp_path):
    def darkened(level, **options):
        image = painted(**options)
        pixels = np.float32(image.pixels).reshape(-1, 4) * [level, level, level, 1]
        image.pixels.foreach_set(pixels.ravel().tolist())
        return image

    # Half as bright in sRGB, which is a subsidence of a half.
    darkened(128 / 255).save(filepath=str(tmp_path / "dark.png"))
    image = darkened(0.21586 if is_float else 128 / 255, float_buffer=is_float)

    of_file = library().infer(tmp_path / "dark.png", size=SIZE)
    assert "subsidence of 0.50" in " ".join(of_file.notes)
    assert np.array_equal(vertices(add(image))[:, 2], of_file.heights.ravel())


def test_updating_keeps_the_place_the_materials_and_the_modifiers():
    island = add(peak=400)
    island.location = (100, 200, 3)
    island.rotation_euler.z = 1
    island.name = "Mine"
    island.modifiers.new("Smooth", "SMOOTH")
    own = bpy.data.materials.new("Own")
    island.data.materials[0] = own
    counts = len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.materials)

    island.islandgen.peak = 800
    # The sea stands for its island.
    bpy.context.view_layer.objects.active = island.children[0]
    assert bpy.ops.islandgen.update() == {"FINISHED"}

    assert peak(bpy.data.objects["Mine"]) == pytest.approx(800, abs=1)
    assert tuple(island.location) == (100, 200, 3)
    assert island.rotation_euler.z == 1
    assert list(island.data.materials) == [own]
    assert island.modifiers.keys() == ["Smooth"]
    assert (len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.materials)) == counts


def test_an_update_can_be_undone():
    island = add(peak=400)
    island.islandgen.peak = 800
    bpy.ops.ed.undo_push(message="Peak")
    # The second argument lets the operator record its own step, as a button does.
    bpy.ops.islandgen.update("EXEC_DEFAULT", True)
    assert peak(island) == pytest.approx(800, abs=1)

    bpy.ops.ed.undo()
    assert peak(bpy.data.objects["Island"]) == pytest.approx(400, abs=1)
    bpy.ops.ed.redo()
    assert peak(bpy.data.objects["Island"]) == pytest.approx(800, abs=1)


def test_a_failure_names_its_cause_and_changes_nothing():
    with pytest.raises(RuntimeError, match="choose a painting"):
        bpy.ops.islandgen.add()
    island = add()
    before = vertices(island)

    island.islandgen.image = bpy.data.images.new("black", 32, 32)
    with pytest.raises(RuntimeError, match="no colour"):
        bpy.ops.islandgen.update()
    island.islandgen.image = bpy.data.images.load(str(LAGOON))
    island.islandgen.version += 1
    with pytest.raises(RuntimeError, match="upgrade"):
        bpy.ops.islandgen.update()
    assert np.array_equal(vertices(island), before)


def test_reef_life_arrives_as_instances_where_the_library_puts_it():
    island = add(has_life=True, count=15, level="3", seed=2)
    life = library().infer(LAGOON, size=SIZE, seed=2).populate(count=15, seed=2)
    shapes = life.shapes(3)

    graph = bpy.context.evaluated_depsgraph_get()
    instances = [
        (each.object.original["islandgen_species"], each.matrix_world.copy())
        for each in graph.object_instances
        if each.is_instance
    ]
    assert len(instances) == 15
    z_up = Matrix.Rotation(np.pi / 2, 4, "X")
    for index, (species, matrix) in enumerate(instances):
        assert species == shapes[life.shape_indices[index]].species
        rotation = Quaternion(np.roll(life.rotations[index], 1))
        y_up = Matrix.LocRotScale(life.positions[index], rotation, [life.scales[index]] * 3)
        assert np.allclose(matrix, z_up @ y_up @ z_up.inverted(), atol=1e-3)

    counts = len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.node_groups)
    bpy.ops.islandgen.update()
    assert (len(bpy.data.objects), len(bpy.data.meshes), len(bpy.data.node_groups)) == counts

    island.islandgen.has_life = False
    bpy.ops.islandgen.update()
    assert bpy.data.objects.keys() == ["Island", "Sea"]
    assert len(bpy.data.meshes) == 2


def test_plants_arrive_as_instances_of_a_few_meshes_on_the_ground():
    island = add(has_plants=True, plant_count=500, level="3")
    graph = bpy.context.evaluated_depsgraph_get()
    instances = [
        (each.object.original.name, each.matrix_world.translation.copy())
        for each in graph.object_instances
        if each.is_instance
    ]
    assert len(instances) == 500
    assert len({name for name, _ in instances}) <= 24

    plants = library().infer(LAGOON, size=SIZE).populate(land=True, count=500)
    places = np.array([place for _, place in instances])
    assert np.allclose(places, plants.positions[:, [0, 2, 1]] * [1, -1, 1], atol=1e-2)

    island.islandgen.has_plants = False
    bpy.ops.islandgen.update()
    assert bpy.data.objects.keys() == ["Island", "Sea"]


def test_the_plants_of_an_imported_glb_share_their_meshes(tmp_path):
    terrain = library().infer(LAGOON, size=SIZE)
    terrain.populate(land=True, count=300).save(tmp_path / "plants.glb")
    bpy.ops.import_scene.gltf(filepath=str(tmp_path / "plants.glb"))
    assert len(bpy.data.objects) == 300
    assert len({plant.data.name for plant in bpy.data.objects}) <= 24


def test_the_ground_gives_way_under_the_seabed_and_nowhere_else():
    island = add(has_life=True, count=15, level="3", size=512, extent=2000)
    heights = library().infer(LAGOON, size=512, extent=2000).heights.ravel()
    points = vertices(island)
    lowered = points[points[:, 2] < heights, :2]
    patch = vertices(bpy.data.objects["Seabed"])[:, :2]
    cell = 2000 / 512
    assert lowered.min(axis=0) == pytest.approx(patch.min(axis=0), abs=cell)
    assert lowered.max(axis=0) == pytest.approx(patch.max(axis=0), abs=cell)


def test_a_painted_island_can_be_made_again_from_its_blend_file(tmp_path):
    before = vertices(add(painted(), seed=3))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "island.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "island.blend"))
    assert bpy.ops.islandgen.update() == {"FINISHED"}
    assert np.array_equal(vertices(bpy.context.active_object), before)


SEA = {"swell": 70, "motu": 0.9, "floor": -900}


def saved_painting(folder):
    from PIL import Image, PngImagePlugin

    chunks = PngImagePlugin.PngInfo()
    saved = {"version": 1, "extent": 3000, "age": 0.25, "form": "ridge", "seed": 8, "sea": SEA}
    chunks.add_text("islandgen", json.dumps(saved))
    Image.open(LAGOON).save(folder / "saved.png", pnginfo=chunks)
    return folder / "saved.png"


def test_choosing_a_painting_shows_the_settings_that_the_studio_saved(tmp_path):
    settings = bpy.context.scene.islandgen
    settings.peak = 123
    settings.image = bpy.data.images.load(str(saved_painting(tmp_path)))
    assert (settings.extent, settings.age, settings.seed, settings.peak) == (3000, 0.25, 8, 123)


@pytest.mark.parametrize("is_ticked", [False, True])
def test_a_form_counts_once_it_is_ticked(is_ticked):
    island = add(form="caldera", use_form=is_ticked)
    expected = library().infer(LAGOON, size=SIZE, form="caldera" if is_ticked else None)
    assert np.array_equal(vertices(island)[:, 2], expected.heights.ravel())


@pytest.mark.parametrize("steps", ["paint", "pack", "paint pack", "paint save"])
def test_a_painted_or_packed_image_keeps_its_sea(steps, tmp_path):
    path = saved_painting(tmp_path)
    expected = library().infer(path, size=SIZE).heights.ravel()
    assert expected.min() < -300
    image = bpy.data.images.load(str(path))
    if steps == "pack":
        image.pack()
        path.unlink()
    island = add(image)

    if "paint" in steps:
        image.pixels[0] = 1
        assert image.is_dirty
    if steps == "paint pack":
        image.pack()
    if steps == "paint save":
        image.save()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "island.blend"))
    assert bpy.ops.islandgen.update() == {"FINISHED"}
    assert np.array_equal(vertices(island)[:, 2], expected)


def test_each_number_of_the_library_can_be_set_and_beats_the_paintings_own(tmp_path):
    path = saved_painting(tmp_path)
    values = {"subsidence": 0.25, "detail": 0.5, "swell": 200, "motu": 0.25, "floor": -300}
    ticks = {f"use_{name}": True for name in values}
    island = add(bpy.data.images.load(str(path)), **values, **ticks)
    expected = library().infer(path, size=SIZE, **values).heights
    assert np.array_equal(vertices(island)[:, 2], expected.ravel())

    for setting in library().SETTINGS.values():
        if "painting" in setting.inputs and setting.group in ("island", "land", "sea"):
            assert setting.name == "model" or hasattr(island.islandgen, setting.name)


def test_paint_starts_on_open_sea_with_the_seven_colours():
    assert bpy.ops.islandgen.paint() == {"FINISHED"}
    assert bpy.context.scene.islandgen.image.pixels[:4] == (1, 0, 0, 1)
    assert len(bpy.context.scene.tool_settings.image_paint.palette.colors) == 7


def test_the_panel_shows_real_settings_and_operators(extension):
    settings = add(painted()).islandgen
    settings.has_life = True
    panel = MagicMock()
    extension.panel.ISLANDGEN_PT_island.draw(panel, bpy.context)

    shown = {call.args[1] for call in panel.layout.column().prop.call_args_list}
    assert {"extent", "peak", "age", "seed"} <= shown <= set(settings.bl_rna.properties.keys())
    buttons = {call.args[0] for call in panel.layout.operator.call_args_list}
    assert buttons == {f"islandgen.{name}" for name in dir(bpy.ops.islandgen)}


def test_a_settings_file_gives_places_and_its_lake_is_water():
    level = LAGOON.with_name("level.png")
    island = add(bpy.data.images.load(str(level)), file=str(level.with_suffix(".toml")))
    terrain = library().infer(level, settings=level.with_suffix(".toml"), size=SIZE)
    assert np.array_equal(vertices(island)[:, 2], terrain.heights.ravel())

    (lakes,) = (child for child in island.children if child.name == "Lakes")
    assert vertices(lakes).mean(axis=0) == pytest.approx([300, 600, 210], abs=15)
    assert lakes.data.polygons[0].normal.z > 0
    assert lakes.active_material.name == "Sea"
    depths = [item.value for item in island.data.attributes["lake_depth"].data]
    assert max(depths) == pytest.approx(20, abs=1)

    island.islandgen.file = ""
    assert bpy.ops.islandgen.update() == {"FINISHED"}
    assert "Lakes" not in bpy.data.objects


def test_the_bundled_wheel_names_the_python_that_blender_4_3_looks_for():
    names = zipfile.ZipFile(os.environ["ISLANDGEN_EXTENSION"]).namelist()
    (wheel,) = [name for name in names if name.endswith(".whl")]
    assert "cp311" in wheel.split("-")[2].split(".")


# Blender 4 has only the first.
SPACES = ["Linear Rec.709", "Linear Rec.2020", "ACEScg"][: 3 if bpy.app.version >= (5,) else 1]


@pytest.mark.parametrize("space", SPACES)
def test_colours_are_the_same_in_every_working_space(space):
    if space != SPACES[0]:
        bpy.ops.wm.set_working_color_space(working_space=space, convert_colors=False)
    expected = vertices(add(painted()))
    # An island that is there would lend the next one its own image.
    bpy.data.objects.remove(bpy.context.active_object)

    image = painted(float_buffer=True)
    pixels = np.float32(image.pixels).reshape(-1, 4)
    pixels[:, :3] = [Color(pixel[:3]).from_rec709_linear_to_scene_linear() for pixel in pixels]
    image.pixels.foreach_set(pixels.ravel())
    assert np.array_equal(vertices(add(image)), expected)
    bpy.data.objects.remove(bpy.context.active_object)

    stored = [point.color_srgb[:3] for point in add().data.attributes["colour"].data]
    colours = library().infer(LAGOON, size=SIZE).masks["colour"].reshape(-1, 3)
    assert np.abs(255 * np.array(stored) - colours).max() < 1

    bpy.ops.islandgen.paint()
    swatch = Color(bpy.context.scene.tool_settings.image_paint.palette.colors[0].color[:])
    assert swatch.from_scene_linear_to_rec709_linear()[:] == pytest.approx((1, 1, 0), abs=1e-3)


def test_the_algae_of_an_imported_reef_sway_and_share_their_meshes(tmp_path):
    library().infer(LAGOON, size=SIZE).populate(count=400).save(tmp_path / "reef.glb")
    bpy.ops.import_scene.gltf(filepath=str(tmp_path / "reef.glb"))
    algae = [thing for thing in bpy.data.objects if thing.name.startswith("asparagopsis")]
    assert len(algae) > 3 * len({alga.data.name for alga in algae})

    before = [alga.matrix_world.copy() for alga in algae]
    bpy.context.scene.frame_set(30)
    moved = sum(alga.matrix_world != place for alga, place in zip(algae, before, strict=True))
    assert moved > 0.8 * len(algae)
