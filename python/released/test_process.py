"""Threads, Ctrl-C, and the command that the wheel installs."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import islandgen

posix_only = pytest.mark.skipif(
    os.name != "posix", reason="Windows cannot send Ctrl-C to one child"
)


@pytest.fixture(autouse=True)
def ctrl_c_as_at_a_terminal():
    """A shell starts its background jobs with Ctrl-C ignored, and their children inherit that."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_other_threads_run_while_it_works(sketch):
    worker = threading.Thread(target=islandgen.generate, args=[sketch])
    # With this, a thread keeps the GIL until it gives it up itself.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        turns = 0
        worker.start()
        while worker.is_alive():
            turns += 1
            time.sleep(0.001)
    finally:
        sys.setswitchinterval(interval)
    assert turns > 10


def interrupt_when(is_ready):
    def watch():
        while not is_ready():
            time.sleep(0.001)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=watch, daemon=True).start()


@posix_only
def test_ctrl_c_is_answered_while_a_terrain_is_still_being_made():
    # The work cannot end by itself, as it reads from a pipe that nobody has written to.
    os.mkfifo("sketch.toml")
    pipes = []
    interrupt_when(lambda: not pipes.append(os.open("sketch.toml", os.O_WRONLY)))
    with pytest.raises(KeyboardInterrupt):
        islandgen.generate("sketch.toml")
    os.close(pipes[0])
    assert islandgen.Pairs(1, size=16)[0][1].shape == (16, 16)


@posix_only
def test_ctrl_c_while_saving_leaves_no_file():
    heights = np.random.default_rng(0).normal(0, 50, (2500, 2500))
    terrain = islandgen.Terrain.from_heights(heights, extent=9000)
    interrupt_when(lambda: any(Path().glob(".*.partial")))
    with pytest.raises(KeyboardInterrupt):
        terrain.save("island.png", masks="masks")
    assert list(Path().iterdir()) == []


def test_the_installed_command_makes_the_same_terrain(installed, lagoon, terrain):
    subprocess.run([installed, "infer", lagoon, "--size", "200", "-o", "a.npy"], check=True)
    assert np.array_equal(np.load("a.npy"), terrain.heights)
    version = subprocess.check_output([installed, "--version"], text=True)
    assert version == f"islandgen {islandgen.__version__}\n"


def test_the_installed_command_fails_with_a_message_that_names_the_flag(installed, lagoon):
    words = [installed, "infer", lagoon, "--age", "3"]
    ended = subprocess.run(words, capture_output=True, text=True, check=False)
    assert ended.returncode == 1
    assert ended.stderr == "error: `--age` is 3, but must be from 0 to 1\n"


@posix_only
def test_ctrl_c_ends_the_installed_command(installed):
    words = [installed, "dataset", "--count", "1000000", "--out", "pairs", "--device", "cpu"]
    with subprocess.Popen(words, stderr=subprocess.PIPE) as running:
        try:
            running.stderr.readline()
            running.send_signal(signal.SIGINT)
            assert running.wait(timeout=120) == -signal.SIGINT
        finally:
            running.kill()
    assert list(Path().rglob("*.partial")) == []
