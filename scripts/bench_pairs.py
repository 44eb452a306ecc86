#!/usr/bin/env python3
"""Measures how fast `islandgen.Pairs` feeds PyTorch's DataLoader.

The same loader is also given ready-made arrays, which shows what the loader itself allows.
"""

import itertools
import multiprocessing
import statistics
import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from torch.utils.data import DataLoader

import islandgen

# Pairs in an epoch of each recipe.
COUNTS = {"volcanic": 480, "natural": 6000}
BATCH = 16
WORKERS = 2
RUNS = 3

Pair = tuple[NDArray[np.uint8], NDArray[np.float32]]


def pairs_per_second(pairs: Sequence[Pair], start_method: str) -> float:
    """The median of some shuffled epochs, after one that starts the workers."""
    loader = DataLoader(
        pairs,
        batch_size=BATCH,
        shuffle=True,
        num_workers=WORKERS,
        multiprocessing_context=start_method,
        persistent_workers=True,
    )
    rates = []
    for _ in range(1 + RUNS):
        start = time.perf_counter()
        count = sum(len(labels) for labels, _ in loader)
        rates.append(count / (time.perf_counter() - start))
    return statistics.median(rates[1:])


def main() -> None:
    for recipe, method in itertools.product(COUNTS, ("fork", "spawn")):
        if method not in multiprocessing.get_all_start_methods():
            continue
        pairs = islandgen.Pairs(COUNTS[recipe], recipe=recipe)
        ours = pairs_per_second(pairs, method)
        ready_made = pairs_per_second([pairs[0]] * len(pairs), method)
        print(
            f"{recipe}, {WORKERS} workers by {method}: {ours:.0f} pairs a second, which is "
            f"{ours / ready_made:.2f} of the {ready_made:.0f} for ready-made arrays"
        )


if __name__ == "__main__":
    main()
