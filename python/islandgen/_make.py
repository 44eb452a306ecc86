"""The four ways to a terrain. Their keywords are the options of the commands of the same names."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import as_heights, as_rgba
from ._notes import issue_warnings
from ._settings import (
    SETTINGS,
    PaintingKeywords,
    SculptKeywords,
    SketchKeywords,
    SurveyKeywords,
    describe,
    native_keywords,
)
from ._terrain import Terrain
from ._types import Device, StrPath

if TYPE_CHECKING:
    from typing_extensions import Unpack


def infer(
    painting: StrPath | ArrayLike,
    *,
    settings: StrPath | None = None,
    device: Device = "auto",
    **keywords: Unpack[PaintingKeywords],
) -> Terrain:
    """Turns a painting into terrain.

    Args:
        painting: A picture file, a PIL image, or an sRGB array of rows, columns and 3 or 4
            channels. Whole numbers run to 255, and floats to 1. With `coast`, it may have no
            channels.
        settings: A settings file or a terrain's sidecar. Keywords beat it.
        device: Where to compute.
    """
    if isinstance(painting, str | os.PathLike):
        given = native_keywords("painting", keywords, settings=settings, device=device)
        native = _native.infer(painting, given)
    else:
        # An array is read as a coast before the settings are looked at.
        coast = keywords.pop("coast", None)
        land = keywords.pop("land", None) if coast else None
        given = native_keywords(
            "painting", keywords, settings=settings, device=device, coast=coast, land=land
        )
        native = _native.infer(as_rgba(painting), given)
    return Terrain(native, issue_warnings(native.notes()))


def generate(
    sketch: StrPath | Mapping[str, object],
    *,
    settings: StrPath | None = None,
    device: Device = "auto",
    **keywords: Unpack[SketchKeywords],
) -> Terrain:
    """Turns a sketch into terrain, of 1025 cells a side by default.

    Args:
        sketch: A file, or a mapping with the keys of one.
        settings: A settings file or a terrain's sidecar. Keywords beat it.
        device: Where to compute.
    """
    given = native_keywords("sketch", keywords, settings=settings, device=device)
    if isinstance(sketch, Mapping):
        native = _native.generate(None, json.dumps(sketch, default=_plain), given)
    else:
        native = _native.generate(sketch, "", given)
    return Terrain(native, issue_warnings(native.notes()))


def _plain(value: object) -> object:
    """A value in a sketch, as something that JSON can hold."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a sketch cannot hold a {type(value).__name__}")


def reef(
    heights: StrPath | ArrayLike,
    *,
    settings: StrPath | None = None,
    **keywords: Unpack[SurveyKeywords],
) -> Terrain:
    """Sinks a height field, and grows a reef along its old shore.

    Args:
        heights: A height file, or an array of rows and columns with row 0 in the north. NaN or a
            mask marks the cells without data.
        settings: A settings file or a terrain's sidecar. Keywords beat it.
    """
    source = heights if isinstance(heights, str | os.PathLike) else as_heights(heights)
    native = _native.reef(source, native_keywords("survey", keywords, settings=settings))
    return Terrain(native, issue_warnings(native.notes()))


def refine(
    heights: StrPath | ArrayLike,
    *,
    settings: StrPath | None = None,
    device: Device = "auto",
    **keywords: Unpack[SculptKeywords],
) -> Terrain:
    """Adds detail to a height field, and keeps its large shapes, its hollows and its sea bed.

    Args:
        heights: A height file, or an array of rows and columns with row 0 in the north. NaN or a
            mask marks the cells without data.
        settings: A settings file or a terrain's sidecar. Keywords beat it.
        device: Where to compute.
    """
    source = heights if isinstance(heights, str | os.PathLike) else as_heights(heights)
    given = native_keywords("sculpt", keywords, settings=settings, device=device)
    native = _native.refine(source, given)
    return Terrain(native, issue_warnings(native.notes()))


infer.__doc__ = f"{infer.__doc__}{describe('painting')}"
generate.__doc__ = f"{generate.__doc__}{describe('sketch')}"
reef.__doc__ = f"{reef.__doc__}{describe('survey')}"
refine.__doc__ = f"{refine.__doc__}{describe('sculpt')}"


def saved_settings(path: StrPath) -> dict[str, Any]:
    """The settings in a painting or in a settings file, as keywords for `infer`.

    A painting always gives the extent, the age and the seed, with their defaults if it has none.
    """
    saved: dict[str, Any] = json.loads(_native.saved_settings(path))
    return saved


@dataclass(frozen=True)
class PaintingSettings:
    """The values that `infer` takes for a painting where its keywords are left out."""

    extent: float
    age: float
    peak: float | None
    seed: int


def painting_settings(path: StrPath) -> PaintingSettings:
    """Four of the `saved_settings` of a painting. An age that is painted gives the default."""
    saved = saved_settings(path)
    age = SETTINGS["age"].default if isinstance(saved["age"], str) else saved["age"]
    return PaintingSettings(saved["extent"], cast(float, age), saved.get("peak"), saved["seed"])
