"""Settings as keywords and as files."""

import json
import os
import re
import subprocess
import typing
import warnings
from pathlib import Path

import numpy as np
import pytest

import islandgen
from islandgen import _settings

SETTINGS = """
version = 1
size = 200
engine = "unity"
tiles = 3
extent = 5000.125
detail = 0
motu = 0.5
floor = -900
"""


def run_with_notes(installed, *arguments):
    """The warnings of the command, with its flags spelled as keywords."""
    program = os.environ.get("ISLANDGEN_COMMAND", installed)
    words = [program, *map(str, arguments), "--device=cpu"]
    printed = subprocess.run(words, check=True, capture_output=True, text=True).stderr
    lines = [line for line in printed.splitlines() if line.startswith("warning: ")]
    texts = [line.removeprefix("warning: ").removeprefix(f"{arguments[1]}: ") for line in lines]
    return [re.sub(r"--([a-z]+)", r"`\1`", text) for text in texts]


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("name", ["infer", "generate", "reef"])
def test_a_settings_file_gives_the_files_and_the_warnings_of_the_command(
    name, installed, lagoon, sketch, terrain
):
    terrain.save("survey.exr")
    source = {"infer": lagoon, "generate": sketch, "reef": "survey.exr"}[name]
    Path("look.toml").write_text(SETTINGS)
    expected = run_with_notes(installed, name, source, "--settings=look.toml", "-o=command/a.raw")

    device = {} if name == "reef" else {"device": "cpu"}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        getattr(islandgen, name)(source, settings="look.toml", **device).save("python/a.raw")

    assert "`motu` is ignored, as there is no detail" in expected
    assert [str(warning.message) for warning in caught] == expected
    assert len(contents("python")) == 2 * 9
    assert contents("python") == contents("command")


def test_tiles_that_are_chosen_on_saving_have_the_heights_of_the_command(lagoon, command):
    command("infer", lagoon, output="command/a.raw", size=256, engine="unity", tiles=3, extent=6000)
    terrain = islandgen.infer(lagoon, size=256, engine="unity", extent=6000)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        terrain.save("python/a.raw", tiles=3)
    assert not any("resampled" in str(warning.message) for warning in caught)
    assert contents("python") == contents("command")


def test_a_window_of_refined_heights_has_the_heights_of_the_command(terrain, command):
    terrain.save("sculpt.exr")
    command("refine", "sculpt.exr", "--window", -500, 250, 1000, size=100, age=0.9, output="a.npy")
    window = islandgen.refine("sculpt.exr", window=(-500, 250, 1000), size=100, age=0.9)
    assert window.cell_size == (10, 10)
    assert np.array_equal(window.heights, np.load("a.npy"))


def test_a_keyword_beats_the_file_and_a_sidecar_remakes_its_terrain(lagoon):
    Path("look.toml").write_text("size = 40\nseed = 3\nmodel = 'rivers'\ndetail = 0.5")
    terrain = islandgen.infer(lagoon, settings="look.toml", size=64)
    expected = islandgen.infer(lagoon, size=64, seed=3, model="rivers", detail=0.5)
    assert np.array_equal(terrain.heights, expected.heights)

    terrain.save("a.npy")
    assert json.loads(Path("a.json").read_text())["model"] == "rivers"
    assert np.array_equal(islandgen.infer(lagoon, settings="a.json").heights, terrain.heights)


@pytest.mark.parametrize(
    ("kind", "keywords"),
    [
        ("painting", _settings.PaintingKeywords),
        ("sketch", _settings.SketchKeywords),
        ("survey", _settings.SurveyKeywords),
        ("sculpt", _settings.SculptKeywords),
        ("heights", _settings.HeightFileKeywords),
    ],
)
def test_the_types_list_the_settings_of_the_library(kind, keywords):
    expected = {name for name, setting in islandgen.SETTINGS.items() if kind in setting.inputs}
    assert set(typing.get_type_hints(keywords)) == expected


def test_numbers_of_numpy_are_taken_and_nan_is_refused_by_name(lagoon):
    heights = islandgen.infer(lagoon, size=np.int32(32), age=np.float32(0.5)).heights
    assert np.array_equal(heights, islandgen.infer(lagoon, size=32, age=0.5).heights)
    with pytest.raises(ValueError, match="`age` is not a finite number"):
        islandgen.infer(lagoon, age=float("nan"))


def test_a_keyword_for_another_kind_of_input_is_refused(sketch):
    with pytest.raises(TypeError, match="age"):
        islandgen.generate(sketch, age=0.5)


def test_saved_settings_are_keywords(lagoon):
    painting = lagoon.parents[1] / "tests/released/0.2/painting.png"
    saved = islandgen.saved_settings(painting)
    assert (saved["swell"], saved["motu"], saved["floor"]) == (70, 0.4, -900)
    assert islandgen.painting_settings(painting) == islandgen.PaintingSettings(5000, 0.8, 420, 9)


def test_each_form_gives_its_own_island_and_the_checkers_know_them_all(lagoon):
    forms = islandgen.SETTINGS["form"].choices
    assert forms == typing.get_args(_settings.Form)
    islands = [islandgen.infer(lagoon, size=32, detail=0, form=form) for form in forms]
    # At seed 0, `any` is the first of the five.
    assert len({island.heights.tobytes() for island in islands}) == len(forms) - 1
    with pytest.raises(ValueError, match="caldera"):
        islandgen.infer(lagoon, form="cone")


def test_places_as_keywords_give_what_their_file_gives(lagoon):
    examples = lagoon.parent
    keywords = islandgen.saved_settings(examples / "level.toml")
    assert Path(keywords["age"]) == examples / "level-age.png"
    keywords["summit"][0]["at"] = np.array(keywords["summit"][0]["at"])
    keywords |= {"size": 200, "detail": 0}

    terrain = islandgen.infer(examples / "level.png", **keywords)
    by_file = islandgen.infer(
        examples / "level.png", settings=examples / "level.toml", size=200, detail=0
    )
    assert np.array_equal(terrain.heights, by_file.heights)
    assert np.all(terrain.lakes[0].shore[:, 1] == keywords["lake"][0]["level"])
    assert terrain.paths[0].width == 8
    assert terrain.falls[0].top[1] - terrain.falls[0].foot[1] == pytest.approx(40)
    assert terrain.masks["lakes"].max() == 255


def test_a_bad_place_is_named(lagoon):
    with pytest.raises(ValueError, match=r"flat 1 at \[3, 4\] lacks its `height`"):
        islandgen.infer(lagoon, flat=[{"at": (3, 4), "radius": 50}])
    with pytest.raises(TypeError, match="a list of mappings"):
        islandgen.infer(lagoon, summit={"at": (3, 4), "height": 50})


def test_the_colour_of_the_land_settles_an_array():
    picture = np.full((96, 96, 3), (30, 70, 170), np.uint8)
    picture[50:80, 50:80] = (200, 60, 160)
    picture[15:35, 15:35] = (230, 220, 90)
    terrain = islandgen.infer(picture, coast=True, land="#c83ca0", detail=0)
    assert terrain.heights[65, 65] > 0 > terrain.heights[25, 25]
    assert not [note for note in terrain.notes if "ignored" in note]
    with pytest.raises(ValueError, match="a colour like"):
        islandgen.infer(picture, coast=True, land="pink")
