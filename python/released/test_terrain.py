"""Making terrain, and what it gives."""

import errno
import io
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import islandgen

SHARED = {
    "size": 150,
    "extent": 5000,
    "subsidence": 0.3,
    "seed": 4,
    "detail": 0.8,
    "swell": 20,
    "motu": 0.5,
    "floor": -900,
}


def cone():
    rows, columns = np.mgrid[:48, :60]
    return np.maximum(300 - 25 * np.hypot(columns - 30, rows - 20), 0)


@pytest.mark.parametrize(
    "options", [{}, {**SHARED, "age": 0.2, "peak": 640}, {"model": "rivers", "size": 64}]
)
def test_infer_gives_the_heights_of_the_command(lagoon, command, options):
    command("infer", lagoon, output="made.npy", **options)
    heights = islandgen.infer(lagoon, **options).heights
    assert heights.dtype == np.float32
    assert np.array_equal(heights, np.load("made.npy"))


def test_generate_gives_the_heights_of_the_command(sketch, command):
    command("generate", sketch, output="made.npy", **SHARED)
    terrain = islandgen.generate(sketch, device="cpu", **SHARED)
    assert np.array_equal(terrain.heights, np.load("made.npy"))


def test_reef_gives_the_heights_of_the_command_for_a_file_and_an_array(command):
    options = {**SHARED, "z_scale": 0.5, "sea_level": 10}
    np.save("cone.npy", cone())
    command("reef", "cone.npy", output="made.npy", **options)
    for heights in ("cone.npy", cone(), np.asfortranarray(cone()), cone().tolist()):
        assert np.array_equal(islandgen.reef(heights, **options).heights, np.load("made.npy"))


def test_masked_heights_have_no_data():
    masked = np.ma.masked_equal(np.where(cone() > 0, cone(), -7777), -7777)
    assert islandgen.reef(masked, extent=3000).heights.min() > -1000


def test_a_sketch_can_be_a_mapping():
    outlines = {"island": np.array([0.3, 0.2, 0.35]), "beach": 0.4, "lagoon": 0.6, "reef": 0.8}
    Path("sketch.toml").write_text(
        "outlines = { island = [0.3, 0.2, 0.35], beach = 0.4, lagoon = 0.6, reef = 0.8 }"
    )
    of_mapping = islandgen.generate({"outlines": outlines}, size=64)
    assert np.array_equal(of_mapping.heights, islandgen.generate("sketch.toml", size=64).heights)
    with pytest.raises(ValueError, match="subsidance"):
        islandgen.generate({"outlines": outlines, "subsidance": 1})


def test_every_usual_form_of_a_picture_is_the_same_painting(lagoon, terrain):
    image = Image.open(lagoon).convert("RGB")
    rgb = np.asarray(image)
    for picture in (
        image,
        image.quantize(),
        rgb,
        np.asarray(image.convert("RGBA")),
        np.asfortranarray(rgb),
        rgb / 255,
        rgb.astype(np.int64),
        rgb.astype(np.uint16) * 257,
    ):
        assert np.array_equal(islandgen.infer(picture, size=200).heights, terrain.heights)


def test_a_mask_is_a_coast_with_its_first_row_in_the_north():
    land = np.zeros((100, 160), dtype=bool)
    land[15:40, 20:60] = True
    for mask in (land, land.astype(int), land.astype(np.uint8) * 255):
        heights = islandgen.infer(mask, coast=True).heights
        assert heights.shape == land.shape
        assert heights[land].min() > -1
        assert heights[60:].max() < 0


@pytest.mark.parametrize(
    ("picture", "expected"),
    [
        (np.zeros((3, 64, 64), np.uint8), "moveaxis"),
        (np.full((64, 64, 3), 255.0), "from 0 to 1"),
        (np.full((64, 64, 3), np.nan), "from 0 to 1"),
        (np.full((64, 64, 3), -1), "from 0 to 255"),
        (np.zeros((0, 64, 3)), "shape"),
        (np.zeros((1, 20_000, 3)), "16385"),
        (np.zeros((64, 64)), "`coast`"),
    ],
)
def test_an_array_that_is_no_painting_is_refused(picture, expected):
    with pytest.raises(ValueError, match=expected):
        islandgen.infer(picture)


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"age": 2}, ValueError),
        ({"size": -1}, ValueError),
        ({"seed": -1}, ValueError),
        ({"size": 100.5}, TypeError),
        ({"extent": "wide"}, TypeError),
        ({"engine": "source"}, ValueError),
        ({"device": "cuda"}, ValueError),
        ({"sizes": 100}, TypeError),
    ],
)
def test_a_bad_option_is_named(lagoon, options, kind):
    with pytest.raises(kind, match=next(iter(options))) as raised:
        islandgen.infer(lagoon, **options)
    assert "--" not in str(raised.value)


def test_files_give_ordinary_exceptions(lagoon, terrain):
    with pytest.raises(FileNotFoundError, match=r"none\.png") as raised:
        islandgen.infer("none.png")
    assert raised.value.errno == errno.ENOENT

    Path("cut.png").write_bytes(lagoon.read_bytes()[:900])
    with pytest.raises(ValueError, match="damaged"):
        islandgen.infer("cut.png")
    with pytest.raises(ValueError, match="must end in"):
        terrain.save("island.jpg")
    with pytest.raises(TypeError, match="path or an array"):
        islandgen.infer(None)


def test_what_looks_wrong_is_a_warning_at_the_callers_line(lagoon):
    with pytest.warns(UserWarning, match="`age` is ignored") as caught:
        terrain = islandgen.infer(lagoon, size=32, model="draft", age=0.5)
    assert caught[0].filename == __file__
    assert str(caught[0].message) in terrain.notes


def test_a_saved_terrain_opens_again_and_records_its_weights(terrain):
    saved = terrain.save(Path("out") / "isla ñ.exr", masks="masks", preview="preview.png")
    assert all(path.is_file() for path in saved.paths)
    assert json.loads(Path("out/isla ñ.json").read_text())["weights"]["sha256"]

    opened = islandgen.Terrain.open("out/isla ñ.exr")
    assert np.array_equal(opened.heights, terrain.heights)
    assert opened.cell_size == terrain.cell_size == (40, 40)
    for name, mask in terrain.masks.items():
        assert np.array_equal(mask, Image.open(f"masks/{name.replace('_', '-')}.png")), name
    assert np.array_equal(terrain.preview(), Image.open("preview.png"))


def test_a_terrain_for_an_engine_is_saved_for_it(lagoon):
    terrain = islandgen.infer(lagoon, size=120, engine="unreal")
    assert terrain.heights.shape == (127, 127)
    assert "Unreal" in terrain.save("island.png").instructions


def test_changed_heights_need_a_terrain_of_their_own(terrain):
    with pytest.raises(ValueError, match="read-only"):
        terrain.heights[0, 0] = 1
    doubled = islandgen.Terrain.from_heights(terrain.heights[:100] * 2, extent=1000)
    doubled.save("doubled.npy")
    assert np.array_equal(np.load("doubled.npy"), terrain.heights[:100] * 2)
    assert doubled.regions is None


def test_the_mesh_the_rivers_and_the_regions_lie_on_the_heights(terrain):
    mesh = terrain.mesh(2.0)
    columns, rows = (mesh.uvs * 200).astype(int).T
    assert np.array_equal(mesh.positions[:, 1], terrain.heights[rows, columns])
    assert mesh.triangles.max() == len(mesh.positions) - 1

    largest = terrain.rivers[0]
    assert largest.joins is None
    assert np.all(np.diff(largest.points[:, 1]) <= 0)
    assert len(largest.widths) == len(largest.points)

    summit = np.unravel_index(terrain.heights.argmax(), terrain.heights.shape)
    assert islandgen.REGIONS[terrain.regions[summit]] == "island"
    assert islandgen.REGIONS[terrain.regions[0, 0]] == "abyss"


def test_reef_life_is_that_of_its_list(terrain):
    life = terrain.populate(count=10, seed=2)
    life.save("reef.glb")
    listed = np.genfromtxt("reef.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    shapes = life.shapes(3)
    assert len(life) == 10
    assert [shapes[index].species for index in life.shape_indices] == list(listed["species"])
    assert np.allclose(life.positions[:, 2], listed["z"])
    assert np.allclose(life.rotations[:, 3], listed["qw"], atol=1e-5)
    assert np.allclose(life.scales, listed["scale"])
    assert life.seabed.positions[:, 1].max() < 0


def test_a_notebook_shows_the_preview(terrain):
    assert np.array_equal(Image.open(io.BytesIO(terrain._repr_png_())), terrain.preview())
    assert "200 x 200" in repr(terrain)
