import os
import subprocess
import sys
from pathlib import Path

import pytest

import islandgen

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def lagoon():
    return EXAMPLES / "lagoon.png"


@pytest.fixture(scope="session")
def sketch():
    return EXAMPLES / "barrier-reef.toml"


@pytest.fixture(scope="session")
def terrain(lagoon):
    return islandgen.infer(lagoon, size=200)


@pytest.fixture(scope="session")
def installed():
    """The command that the wheel has installed."""
    return Path(sys.executable).with_name("islandgen")


@pytest.fixture(scope="session")
def command(installed):
    """Runs the command that cargo built if ISLANDGEN_COMMAND names it, and else the wheel's."""
    program = os.environ.get("ISLANDGEN_COMMAND", installed)

    def run(*arguments, **options):
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        words = [program, *map(str, arguments), *flags, "--device=cpu"]
        subprocess.run(words, check=True, capture_output=True)

    return run
