"""Corals, sponges and algae, or plants and boulders."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import _native
from ._geometry import Mesh
from ._notes import Saved, issue_warnings
from ._types import Floats, Indices, StrPath


@dataclass(frozen=True, eq=False)
class Shape:
    """A mesh that some organisms share. Its origin is where it meets the ground."""

    species: str
    variant: int
    sways: bool
    """Whether it bends in the water, as algae do."""
    mesh: Mesh


class ReefLife:
    """What `Terrain.populate` gives. Each array has a row for each organism."""

    shape_indices: Indices
    """Indices into `shapes()`."""
    positions: Floats
    """In the coordinates of the terrain's mesh."""
    rotations: Floats
    """Unit quaternions, as x, y, z and w."""
    scales: Floats
    notes: tuple[str, ...]
    """What was decided or fell short when they were placed."""

    def __init__(self, native: _native.ReefLife, notes: tuple[str, ...] = ()) -> None:
        self._native = native
        self.notes = notes
        shape_indices, self.positions, self.rotations, scales = native.organisms()
        self.shape_indices = np.array(shape_indices, dtype=np.uint32)
        self.scales = np.array(scales, dtype=np.float32)

    @cached_property
    def seabed(self) -> Mesh:
        """The rock and sand under reef life, which are finer than the terrain. Plants have none."""
        return Mesh(**self._native.seabed())

    def shapes(self, level: int = 0) -> list[Shape]:
        """The shapes at a level of detail, from 0 for the whole meshes to 3 for the lightest."""
        return [
            Shape(species, variant, sways, Mesh(**mesh))
            for species, variant, sways, mesh in self._native.shapes(level)
        ]

    def save(self, path: StrPath, *, lods: bool = False) -> Saved:
        """Writes a .glb and a .csv of the organisms, or given a .csv that alone.

        `lods` adds a .glb for each lower level of detail.
        """
        paths, instructions, notes = self._native.save(path, lods)
        return Saved(paths, instructions, issue_warnings(notes))

    def __len__(self) -> int:
        return len(self.scales)

    def __repr__(self) -> str:
        return f"<ReefLife of {len(self)} organisms>"
