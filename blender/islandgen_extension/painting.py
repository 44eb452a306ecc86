"""Blender's images as paintings."""

import contextlib
import json
import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

import islandgen

from .colour import to_linear, to_srgb

_NAME = "Island painting"
_SIDE = 512
_OPEN_SEA = (1.0, 0.0, 0.0)
# Island, beach, lagoon, reef, open sea, river and ridge, in sRGB.
_PALETTE = (
    (1.0, 1.0, 0.0),
    (0.0, 1.0, 0.0),
    (0.0, 1.0, 1.0),
    (0.0, 0.0, 1.0),
    _OPEN_SEA,
    (1.0, 128 / 255, 0.0),
    (1.0, 0.0, 1.0),
)
# What islandgen reads itself, with its colour profile and the studio's settings.
_READABLE = {".png", ".jpg", ".jpeg", ".bmp", ".tga", ".tif", ".tiff", ".webp"}
# The custom property in which an image remembers the settings that its file held.
_SAVED = "islandgen_settings"
_PNG_SIGNATURE = b"\x89PNG"


def file_of(image: bpy.types.Image) -> Path | None:
    """The file that holds an image as it is now, if there is one that islandgen reads."""
    if image.source != "FILE" or image.packed_file or image.is_dirty:
        return None
    path = Path(bpy.path.abspath(image.filepath, library=image.library))
    return path if path.suffix.lower() in _READABLE and path.is_file() else None


def saved_settings(image: bpy.types.Image) -> dict[str, Any]:
    """The settings that the studio saved in an image's file.

    Blender drops them when it packs or saves strokes, so the image remembers them.
    """
    # What is wrong with a file is reported when the island is made.
    with contextlib.suppress(OSError, ValueError):
        if (in_file := _settings_in_file(image)) is not None:
            if image.library is None:
                image[_SAVED] = json.dumps(in_file)
            return in_file
    remembered: dict[str, Any] = json.loads(image.get(_SAVED, "{}"))
    return remembered


def _settings_in_file(image: bpy.types.Image) -> dict[str, Any] | None:
    """None where the packed or the linked file is not a PNG with our text chunk."""
    if image.packed_file:
        content = bytes(image.packed_file.data)
    elif image.source == "FILE":
        content = Path(bpy.path.abspath(image.filepath, library=image.library)).read_bytes()
    else:
        return None
    # A chunk's keyword follows its type, each kind of which ends in Xt.
    if not content.startswith(_PNG_SIGNATURE) or b"Xtislandgen\0" not in content:
        return None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "painting.png"
        path.write_bytes(content)
        saved = islandgen.saved_settings(path)

    # The pictures that it names lie beside the image's own file, and not beside that copy.
    own_folder = Path(bpy.path.abspath(image.filepath, library=image.library)).parent
    for name, value in saved.items():
        if isinstance(value, str) and Path(value).is_relative_to(folder):
            saved[name] = str(own_folder / Path(value).relative_to(folder))
    return saved


def painting_of(image: bpy.types.Image) -> Path | NDArray[np.float32]:
    """An image in a form that `islandgen.infer` takes."""
    return file_of(image) or _pixels_of(image)


def _pixels_of(image: bpy.types.Image) -> NDArray[np.float32]:
    width, height = image.size
    if width == 0:
        raise ValueError(f"the image {image.name!r} has no pixels; is its file missing?")
    values = np.empty(len(image.pixels), dtype=np.float32)
    image.pixels.foreach_get(values)

    # Blender's first row is the southernmost.
    pixels = values.reshape(height, width, -1)[::-1]
    # A float image is linear, and its colours are multiplied by its alpha.
    if image.is_float and not image.colorspace_settings.is_data:
        alpha = pixels[..., 3:] if pixels.shape[2] == 4 else np.ones(1, dtype=np.float32)
        pixels[..., :3] = to_srgb(pixels[..., :3] / np.where(alpha > 0, alpha, 1))
    return np.clip(pixels, 0, 1)


def keep(image: bpy.types.Image) -> None:
    """Packs strokes that have no file of their own, which Blender would lose on closing."""
    if image.is_dirty and (image.source == "GENERATED" or image.packed_file):
        image.pack()


def blank_painting() -> bpy.types.Image:
    image = bpy.data.images.new(_NAME, _SIDE, _SIDE)
    image.generated_color = (*_OPEN_SEA, 1.0)
    return image


def palette() -> bpy.types.Palette:
    """The seven colours, which are added to the file on first use."""
    if known := bpy.data.palettes.get(_NAME):
        return known
    made = bpy.data.palettes.new(_NAME)
    for colour in np.array(_PALETTE, dtype=np.float32):
        swatch = made.colors.new()
        # Blender 5 keeps these in linear light, and Blender 4 in sRGB.
        is_linear = swatch.bl_rna.properties["color"].subtype == "COLOR"
        swatch.color = (to_linear(colour) if is_linear else colour).tolist()
    return made
