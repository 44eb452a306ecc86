"""Users' arrays in the form that the library takes."""

import numpy as np
from numpy.typing import ArrayLike

from ._types import Bytes, Floats

_OPAQUE = 255
# The most cells along a side that the library takes. More are refused before they are copied.
_MOST_CELLS = 16_385


def as_rgba(picture: ArrayLike) -> Bytes:
    """A picture as rows, columns and four bytes."""
    # A PIL image may hold the indices of a palette, or CMYK.
    if hasattr(picture, "getbands") and hasattr(picture, "convert"):
        picture = picture.convert("RGBA")
    array = np.asarray(picture)
    _check_numbers(array.dtype, array.shape, "picture")

    is_mask = array.ndim == 2
    if is_mask:
        array = np.stack([array] * 3, axis=-1)
    if array.ndim != 3 or array.shape[2] not in (3, 4):
        raise ValueError(
            f"the picture has the shape {array.shape}, but must have rows, columns, and then 3 or "
            "4 channels; for channels that come first, use `numpy.moveaxis(picture, 0, -1)`"
        )

    low, high = array.min(), array.max()
    if array.dtype.kind in "bf" or (is_mask and high <= 1):
        top = 1
    elif array.dtype == np.uint16 and high > _OPAQUE:
        top = int(np.iinfo(np.uint16).max)
    else:
        top = _OPAQUE
    if not (low >= 0 and high <= top):
        raise ValueError(
            f"the picture's values run from {low} to {high}, but those of {array.dtype} must be "
            f"from 0 to {top}"
        )

    rgba = np.full((*array.shape[:2], 4), _OPAQUE, dtype=np.uint8)
    levels = array if top == _OPAQUE else np.rint(array.astype(np.float32) * (_OPAQUE / top))
    rgba[..., : array.shape[2]] = levels
    return rgba


def as_heights(heights: ArrayLike) -> Floats:
    """Heights as rows and columns of float32, with NaN where a masked array has no data."""
    array = np.asanyarray(heights)
    _check_numbers(array.dtype, array.shape, "heights")
    if array.ndim != 2:
        raise ValueError(f"the heights have the shape {array.shape}, and not rows and columns")
    return np.asarray(np.ma.filled(array.astype(np.float32), np.nan))


def _check_numbers(dtype: np.dtype[np.generic], shape: tuple[int, ...], name: str) -> None:
    if dtype.kind not in "biuf":
        raise TypeError(f"the {name} must be a path or an array of numbers, not of {dtype}")
    if 0 in shape or max(shape, default=0) > _MOST_CELLS:
        raise ValueError(f"the {name} cannot have the shape {shape}; a side has 1 to {_MOST_CELLS}")
