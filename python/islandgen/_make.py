"""The three ways to a terrain. Their keywords are the options of the commands of the same names."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import as_heights, as_rgba
from ._notes import told
from ._terrain import Terrain
from ._types import Device, Engine, StrPath


def infer(
    painting: StrPath | ArrayLike,
    *,
    size: int | None = None,
    extent: float | None = None,
    subsidence: float | None = None,
    seed: int | None = None,
    detail: float = 1.0,
    swell: float | None = None,
    motu: float | None = None,
    floor: float | None = None,
    engine: Engine | None = None,
    age: float | None = None,
    peak: float | None = None,
    coast: bool = False,
    model: StrPath = "builtin",
    device: Device = "auto",
) -> Terrain:
    """Turns a painting into terrain.

    Args:
        painting: A picture file, a PIL image, or an sRGB array of rows, columns and 3 or 4
            channels. Whole numbers run to 255, and floats to 1.
        size: Cells along the longer side. By default the painting's own.
        extent: Metres along the longer side. By default the painting's own, else 8000.
        subsidence: How far the land has sunk, from 0 to 1, in place of what the colours say.
        seed: Seeds the rivers and the detail.
        detail: The strength of erosion, shores and reefs. 0 is the bare model.
        swell: The bearing that the swell comes from, in degrees.
        motu: How many islets a barrier reef or an atoll has, from 0 to 1.
        floor: The ocean floor that the island's flank falls toward, at -100 m or lower.
        engine: Takes the nearest size that this engine accepts, and `save` follows its conventions.
        age: From 0 for a smooth young volcano to 1 for a deeply cut old one.
        peak: Metres of the highest point. By default it follows the island's size.
        coast: The picture is a mask or a map that shows only a coast. It may have no channels.
        model: "builtin", one of the rules "rivers" and "draft", or a model file.
        device: Where to compute.
    """
    keywords: dict[str, object] = {
        "size": size,
        "extent": extent,
        "subsidence": subsidence,
        "seed": seed,
        "detail": detail,
        "swell": swell,
        "motu": motu,
        "floor": floor,
        "engine": engine,
        "age": age,
        "peak": peak,
        "coast": coast,
        "model": model,
        "device": device,
    }
    source = painting if isinstance(painting, str | os.PathLike) else as_rgba(painting)
    native = _native.infer(source, keywords)
    return Terrain(native, told(native.notes()), engine)


def generate(
    sketch: StrPath | Mapping[str, object],
    *,
    size: int | None = None,
    extent: float | None = None,
    subsidence: float | None = None,
    seed: int | None = None,
    detail: float = 1.0,
    swell: float | None = None,
    motu: float | None = None,
    floor: float | None = None,
    engine: Engine | None = None,
    device: Device = "auto",
) -> Terrain:
    """Turns a sketch into terrain, of 1025 cells a side by default.

    `sketch` is a file, or a mapping with the keys of one. The keywords are as for `infer`.
    """
    keywords: dict[str, object] = {
        "size": size,
        "extent": extent,
        "subsidence": subsidence,
        "seed": seed,
        "detail": detail,
        "swell": swell,
        "motu": motu,
        "floor": floor,
        "engine": engine,
        "device": device,
    }
    if isinstance(sketch, Mapping):
        native = _native.generate(None, json.dumps(sketch, default=_plain), keywords)
    else:
        native = _native.generate(sketch, "", keywords)
    return Terrain(native, told(native.notes()), engine)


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
    size: int | None = None,
    extent: float | None = None,
    subsidence: float | None = None,
    seed: int | None = None,
    detail: float = 1.0,
    swell: float | None = None,
    motu: float | None = None,
    floor: float | None = None,
    engine: Engine | None = None,
    range: tuple[float, float] | None = None,
    z_scale: float | None = None,
    sea_level: float | None = None,
) -> Terrain:
    """Sinks a height field, and grows a reef along its old shore.

    Args:
        heights: A height file, or an array of rows and columns with row 0 in the north. NaN or a
            mask marks the cells without data.
        range: For heights that are levels of grey or run from 0 to 1, the metres of black and of
            white.
        z_scale: The metres of the heights' unit: 0.3048 for feet, or -1 for depths.
        sea_level: The metres at which the heights have the sea.

    The other keywords are as for `infer`.
    """
    keywords: dict[str, object] = {
        "size": size,
        "extent": extent,
        "subsidence": subsidence,
        "seed": seed,
        "detail": detail,
        "swell": swell,
        "motu": motu,
        "floor": floor,
        "engine": engine,
        "range": range,
        "z_scale": z_scale,
        "sea_level": sea_level,
    }
    source = heights if isinstance(heights, str | os.PathLike) else as_heights(heights)
    native = _native.reef(source, keywords)
    return Terrain(native, told(native.notes()), engine)


@dataclass(frozen=True)
class PaintingSettings:
    """The values that `infer` takes for a painting where its keywords are left out."""

    extent: float
    age: float
    peak: float | None
    seed: int


def painting_settings(path: StrPath) -> PaintingSettings:
    """The settings that the studio saved in a painting, or else the defaults."""
    return PaintingSettings(*_native.painting_settings(path))
