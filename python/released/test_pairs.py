"""Training pairs, in one process and in a DataLoader's workers."""

import multiprocessing
import pickle
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import islandgen

START_METHODS = [
    name for name in ("fork", "spawn") if name in multiprocessing.get_all_start_methods()
]


def assert_same(ours, theirs):
    assert np.array_equal(ours[0], theirs[0])
    assert np.array_equal(ours[1], theirs[1])


@pytest.mark.parametrize("recipe", ["natural", "paper"])
def test_pair_i_is_the_file_that_dataset_writes(command, recipe):
    command("dataset", count=12, seed=9, recipe=recipe, out="pairs")
    pairs = islandgen.Pairs(count=12, seed=9, recipe=recipe)
    assert len(list(pairs)) == 12
    for index, pair in enumerate(pairs):
        name = f"{'val' if pairs.is_validation(index) else 'train'}/{index:06}.png"
        label = Image.open(f"pairs/label/{name}").convert("RGB")
        samples = np.asarray(Image.open(f"pairs/height/{name}"), dtype=np.float32)
        assert_same(pair, (label, samples / 32 - 128))


def test_it_is_a_sequence():
    pairs = islandgen.Pairs(10, size=32)
    assert_same(pairs[-1], pairs[np.int64(9)])
    assert len(pairs[2::3]) == 3
    assert_same(pairs[2::3][1], pairs[5])
    with pytest.raises(IndexError):
        pairs[10]
    with pytest.raises(TypeError):
        pairs[1.0]


@pytest.mark.parametrize("options", [{"count": -1}, {"size": 4096}, {"recipe": "papers"}])
def test_bad_settings_are_refused_at_once(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        islandgen.Pairs(**{"count": 1, **options})


def test_a_pickled_copy_finds_its_recipe_from_another_folder(lagoon, monkeypatch):
    Path("own.toml").write_text((lagoon.parents[1] / "datasets/paper.toml").read_text())
    pairs = islandgen.Pairs(5, seed=1, recipe="own.toml", size=32)[1:]
    monkeypatch.chdir("..")
    assert_same(pickle.loads(pickle.dumps(pairs))[2], pairs[2])


@pytest.mark.parametrize("method", START_METHODS)
def test_workers_make_the_same_pairs_after_the_parent_has_used_its_threads(method):
    pairs = islandgen.Pairs(4, size=64, detail=1)
    expected = list(pairs)
    with multiprocessing.get_context(method).Pool(2) as pool:
        made = pool.map_async(pairs.__getitem__, range(4)).get(timeout=120)
    for ours, theirs in zip(made, expected, strict=True):
        assert_same(ours, theirs)


@pytest.mark.torch
@pytest.mark.parametrize("method", START_METHODS)
def test_a_data_loader_takes_it(method):
    from torch.utils.data import DataLoader

    pairs = islandgen.Pairs(8, size=64)
    expected = pairs[5]
    loader = DataLoader(pairs, 4, num_workers=2, multiprocessing_context=method, timeout=120)
    _, (labels, heights) = loader
    assert labels.shape == (4, 64, 64, 3)
    assert_same((labels[1], heights[1]), expected)
