"""Plants, and the layers of the ground."""

import numpy as np
import pytest
from PIL import Image

import islandgen


def test_plants_are_those_of_the_list_that_is_saved(terrain, tmp_path):
    plants = terrain.populate(land=True, count=2000, seed=4)
    assert len(plants) == 2000
    assert len(plants.seabed.triangles) == 0

    saved = plants.save(tmp_path / "plants.csv")
    assert saved.paths == [tmp_path / "plants.csv"]
    rows = np.loadtxt(tmp_path / "plants.csv", delimiter=",", skiprows=1, dtype=str)
    assert np.array_equal(rows[:, 2:5].astype(np.float32), plants.positions)
    species = [shape.species for shape in plants.shapes(3)]
    assert rows[:, 0].tolist() == [species[index] for index in plants.shape_indices]


def test_land_that_is_too_small_for_the_count_gives_a_warning():
    terrain = islandgen.Terrain.from_heights(np.full((32, 32), 50.0), extent=40)
    with pytest.warns(UserWarning, match="has room for only"):
        plants = terrain.populate(land=True, count=100_000)
    assert 0 < len(plants) < 1000


def test_a_scene_of_reef_life_is_not_taken_for_one_on_land(tmp_path):
    (tmp_path / "scene.toml").write_text("count = 10")
    terrain = islandgen.Terrain.from_heights(np.full((32, 32), 50.0), extent=40)
    with pytest.raises(ValueError, match="land = true"):
        terrain.populate(land=True, scene=tmp_path / "scene.toml")


def test_the_layers_are_those_of_the_files(terrain, tmp_path):
    terrain.save(tmp_path / "island.exr", masks=tmp_path)
    assert len(terrain.layers) == 8
    for name, shares in terrain.layers.items():
        path = tmp_path / "layers" / f"{name.replace('_', '-')}.png"
        assert np.array_equal(shares, Image.open(path)), name
