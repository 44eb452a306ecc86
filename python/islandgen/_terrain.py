"""A height field, and what can be had from it."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import as_heights
from ._geometry import Fall, Footpath, Lake, Mesh, River
from ._life import ReefLife
from ._notes import Saved, issue_warnings
from ._settings import HeightFileKeywords, native_keywords
from ._types import Bytes, Engine, Floats, StrPath

if TYPE_CHECKING:
    from typing_extensions import Unpack

REGIONS = ("island", "beach", "lagoon", "reef", "abyss")
"""What the numbers of `Terrain.regions` stand for."""


class Terrain:
    """Heights in metres above the sea. Row 0 of every array is north.

    It comes from `infer`, `generate`, `reef`, `refine`, `Terrain.open` or `Terrain.from_heights`,
    and a notebook shows its preview.
    """

    notes: tuple[str, ...]
    """What was decided or looked wrong when it was made."""

    def __init__(self, native: _native.Terrain, notes: tuple[str, ...] = ()) -> None:
        self._native = native
        self.notes = notes

    @classmethod
    def open(
        cls,
        path: StrPath,
        *,
        settings: StrPath | None = None,
        **keywords: Unpack[HeightFileKeywords],
    ) -> Terrain:
        """Reads a height file, and adds no reef. The keywords mean what they do for `reef`."""
        native = _native.open_heights(path, native_keywords("heights", keywords, settings=settings))
        return cls(native, issue_warnings(native.notes()))

    @classmethod
    def from_heights(cls, heights: ArrayLike, *, extent: float) -> Terrain:
        """A terrain of exactly these heights, whose longer side spans `extent` metres."""
        return cls(_native.from_heights(as_heights(heights), extent))

    @cached_property
    def heights(self) -> Floats:
        """Metres. It is read-only; to save changed heights, give a copy to `from_heights`."""
        heights = self._native.heights()
        heights.flags.writeable = False
        return heights

    @cached_property
    def regions(self) -> Bytes | None:
        """Each cell's index into `REGIONS`, unless the terrain is only heights."""
        return self._native.regions()

    @property
    def cell_size(self) -> tuple[float, float]:
        """Metres from one cell to the next, eastward and southward."""
        return self._native.cell_size()

    @cached_property
    def masks(self) -> Mapping[str, Bytes]:
        """Pictures for texturing, with the values of the exported files.

        `rock`, `sand`, `vegetation`, `coral`, `wet_sand`, `exposure`, `flow`, `slope` and
        `curvature` run from 0 to 255. So do `lakes` and `paths`, where it has any. `colour` and
        `normals` have three channels.
        """
        masks = self._all_masks.items()
        return MappingProxyType({name: mask for name, mask in masks if "/" not in name})

    @cached_property
    def layers(self) -> Mapping[str, Bytes]:
        """The shares of eight kinds of ground, which add up to 255 in every cell.

        They are `forest`, `grass`, `soil`, `scree`, `rock`, `stream_bed`, `sand` and `coral`.
        """
        masks = self._all_masks.items()
        return MappingProxyType({name.split("/")[1]: mask for name, mask in masks if "/" in name})

    @cached_property
    def _all_masks(self) -> dict[str, Bytes]:
        return self._native.masks()

    @cached_property
    def rivers(self) -> list[River]:
        """Those that reach the sea come first, from the largest down."""
        return [
            River(points, np.array(widths, dtype=np.float32), joins)
            for points, widths, joins in self._native.rivers()
        ]

    @cached_property
    def lakes(self) -> list[Lake]:
        """In the order of its settings, as are `paths` and `falls`."""
        return [Lake(*lake) for lake in self._native.lakes()]

    @cached_property
    def paths(self) -> list[Footpath]:
        return [Footpath(*path) for path in self._native.paths()]

    @cached_property
    def falls(self) -> list[Fall]:
        return [Fall(*fall) for fall in self._native.falls()]

    def mesh(self, error: float | None = None) -> Mesh:
        """Triangles that miss no cell by more than `error` metres, or a tenth of a cell's width."""
        return Mesh(**self._native.mesh(error))

    def preview(self) -> Bytes:
        """A shaded sRGB picture, of at most 2049 pixels a side."""
        return self._native.preview()

    def populate(
        self,
        *,
        land: bool = False,
        count: int | None = None,
        seed: int | None = None,
        centre: tuple[float, float] | None = None,
        rock: float | None = None,
        mesh_detail: int | None = None,
        scene: StrPath | None = None,
    ) -> ReefLife:
        """Grows reef life on it, or with `land` its plants, as the command `populate` does.

        `centre` is the middle of a reef's patch, in metres east and south of the terrain's middle.
        """
        keywords: dict[str, object] = {
            "land": land,
            "count": count,
            "seed": seed,
            "centre": centre,
            "rock": rock,
            "mesh_detail": mesh_detail,
            "scene": scene,
        }
        native = self._native.populate(keywords)
        return ReefLife(native, issue_warnings(native.notes()))

    def save(
        self,
        path: StrPath,
        *,
        engine: Engine | None = None,
        preview: StrPath | None = None,
        masks: StrPath | None = None,
        tiles: int | None = None,
        mesh_error: float | None = None,
    ) -> Saved:
        """Writes a .png, .r16, .raw, .exr, .tif, .npy, .glb, .obj or .stl file, and its sidecar.

        The keywords are the command line's options. By default `engine`, `tiles` and `mesh_error`
        are those that the terrain was made with. All files are written, or none.
        """
        layout = {"engine": engine, "tiles": tiles, "mesh_error": mesh_error}
        given = native_keywords("heights", layout, preview=preview, masks=masks)
        paths, instructions, notes = self._native.save(path, given)
        return Saved(paths, instructions, issue_warnings(notes))

    def _repr_png_(self) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "preview.png"
            self._native.save_preview(path)
            return path.read_bytes()

    def __repr__(self) -> str:
        rows, columns = self.heights.shape
        return (
            f"<Terrain of {columns} x {rows} cells of {self.cell_size[0]:.4g} m, "
            f"from {self.heights.min():.0f} m to {self.heights.max():.0f} m>"
        )
