"""Times our erosion against fastscapelib's, on one core and in turns.

    pip install numpy fastscapelib
    python scripts/bench_erosion.py target/release/islandgen

Each erodes a volcano on 128 x 128 points until valleys have reached its summit. Ours takes 160
explicit rounds, and its time includes building the volcano and returning to a grid. fastscapelib
takes 30 implicit steps of stream power, with its single flow router and its MST sink resolver. Its
time is that of those steps alone, and its sea is masked so that it does no work there.
"""

import json
import os
import statistics
import subprocess
import sys
import time

import fastscapelib as fs
import numpy as np

SIDE = 128
STEPS = 30
TURNS = 7
CELL_M = 60.0


def fastscapelib_ms(seed: int) -> float:
    south, east = (np.mgrid[:SIDE, :SIDE] + 0.5) / SIDE * 2 - 1
    cone = np.maximum(1 - np.hypot(east, south) / 0.8, 0)
    heights = 1500 * cone * np.random.default_rng(seed).uniform(0.99, 1.01, cone.shape)

    grid = fs.RasterGrid([SIDE, SIDE], [CELL_M, CELL_M], fs.NodeStatus.FIXED_VALUE)
    graph = fs.FlowGraph(grid, [fs.SingleFlowRouter(), fs.MSTSinkResolver()])
    is_shore = (cone == 0) & (np.hypot(east, south) < 0.85)
    graph.base_levels = np.flatnonzero(is_shore).tolist()
    graph.mask = (cone == 0) & ~is_shore
    eroder = fs.SPLEroder(graph, k_coef=1e-5, area_exp=0.5, slope_exp=1.0, tolerance=1e-3)
    area = np.empty_like(heights)

    volume = heights.sum()
    start = time.perf_counter()
    for _ in range(STEPS):
        graph.update_routes(heights)
        graph.accumulate(area, 1.0)
        heights = heights - eroder.erode(heights, area, 1e4)
    elapsed = time.perf_counter() - start
    if not 0.2 < heights.sum() / volume < 0.9:
        raise SystemExit("fastscapelib has not eroded the volcano as far as we do")
    return 1e3 * elapsed


def our_ms(program: str) -> float:
    command = [program, "bench", "--only", "erosion", "--device", "cpu", "--json"]
    one_core = os.environ | {"RAYON_NUM_THREADS": "1"}
    printed = subprocess.run(command, env=one_core, check=True, capture_output=True).stdout
    rows = json.loads(printed)["results"]
    return float(next(row["median_ms"] for row in rows if row["task"] == "erosion: whole landmass"))


def main(program: str) -> None:
    turns = [(our_ms(program), fastscapelib_ms(seed)) for seed in range(TURNS)]
    ours, theirs = (statistics.median(times) for times in zip(*turns, strict=True))
    print(
        f"islandgen {ours:.1f} ms, fastscapelib {theirs:.1f} ms: {theirs / ours:.1f} times as fast"
    )


if __name__ == "__main__":
    main(sys.argv[1])
