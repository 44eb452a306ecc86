"""Between sRGB and the linear light that Blender computes in.

The curve is that of IEC 61966-2-1. From Blender 5 on, a file chooses the primaries of its light.
"""

import numpy as np
from mathutils import Color
from numpy.typing import ArrayLike, NDArray


def _working_primaries() -> NDArray[np.floating]:
    """A row for the red, the green and the blue of sRGB, in the file's working space."""
    return np.array([Color(primary).from_rec709_linear_to_scene_linear() for primary in np.eye(3)])


def from_rec709(linear: ArrayLike) -> NDArray[np.float32]:
    return np.asarray(np.asarray(linear) @ _working_primaries(), dtype=np.float32)


def to_linear(srgb: NDArray[np.floating]) -> NDArray[np.float32]:
    curved = ((srgb + 0.055) / 1.055) ** 2.4
    return from_rec709(np.where(srgb <= 0.04045, srgb / 12.92, curved))


def to_srgb(working: NDArray[np.floating]) -> NDArray[np.float32]:
    linear: NDArray[np.floating] = working @ np.linalg.inv(_working_primaries())
    curved = 1.055 * np.maximum(linear, 0) ** (1 / 2.4) - 0.055
    return np.asarray(np.where(linear <= 0.0031308, 12.92 * linear, curved), dtype=np.float32)
