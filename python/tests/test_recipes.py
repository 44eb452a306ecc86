import numpy as np
from PIL import Image

import islandgen


def test_the_default_pairs_are_the_volcanic_ones_that_dataset_writes(command):
    command("dataset", count=12, seed=9, recipe="volcanic", out="pairs")
    pairs = islandgen.Pairs(count=12, seed=9)
    for index, (label, heights) in enumerate(pairs):
        name = f"{'val' if pairs.is_validation(index) else 'train'}/{index:06}.png"
        samples = np.asarray(Image.open(f"pairs/height/{name}"), dtype=np.float32)
        assert np.array_equal(label, Image.open(f"pairs/label/{name}").convert("RGB"))
        assert np.array_equal(heights, samples / 32 - 128)
