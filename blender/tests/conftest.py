"""Installs the built extension, which ISLANDGEN_EXTENSION names, into a Blender of its own."""

import importlib.util
import os
import sys
import tempfile

import pytest

# Blender reads this when it starts. The user's own extensions are then left alone.
RESOURCES = tempfile.TemporaryDirectory()
os.environ["BLENDER_USER_RESOURCES"] = RESOURCES.name

import bpy  # noqa: E402

EXIT_STATUS = pytest.StashKey[int]()


def pytest_sessionfinish(session, exitstatus):
    session.config.stash[EXIT_STATUS] = exitstatus


@pytest.hookimpl(trylast=True)
def pytest_unconfigure(config):
    """Ends the process with the tests' status, and without Python's own clean-up.

    In that clean-up, bpy 4.2 crashes once any add-on has registered a PropertyGroup.
    """
    if EXIT_STATUS in config.stash:
        RESOURCES.cleanup()
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(config.stash[EXIT_STATUS])


@pytest.fixture(scope="session")
def extension():
    assert importlib.util.find_spec("islandgen") is None, "only the extension may bring the package"
    bpy.ops.extensions.package_install_files(
        filepath=os.environ["ISLANDGEN_EXTENSION"], repo="user_default", enable_on_install=True
    )
    return sys.modules["bl_ext.user_default.islandgen"]


@pytest.fixture(autouse=True)
def _empty_file(extension):
    bpy.ops.wm.read_homefile(use_empty=True)
