"""Meshes, rivers, lakes and paths, in metres, with x east, y up and z south, as in glTF."""

from dataclasses import dataclass

from ._types import Floats, Indices


@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """Triangles. On a terrain, the origin is at sea level in its middle."""

    positions: Floats
    """A row of x east, y up and z south for each vertex."""
    normals: Floats
    colours: Floats
    """sRGB, from 0 to 1."""
    uvs: Floats
    """v points down. A terrain's run across its masks, and others have one unit to a metre."""
    triangles: Indices
    """A row of three vertices for each, counter-clockwise from outside."""

    def __repr__(self) -> str:
        return f"<Mesh of {len(self.positions)} vertices and {len(self.triangles)} triangles>"


@dataclass(frozen=True, eq=False)
class River:
    """A river from its source to the sea, or to the larger river that it joins."""

    points: Floats
    """The water's surface, in the coordinates of the terrain's mesh."""
    widths: Floats
    """Metres across, at each point."""
    joins: int | None
    """The index of an earlier river, one of whose points is this one's last."""


@dataclass(frozen=True, eq=False)
class Lake:
    """A lake that the settings asked for."""

    centre: tuple[float, float, float]
    """A point on its surface. Triangles from there to each piece of its shore cover it."""
    shore: Floats
    """Its waterline, clockwise from above."""
    outlet: tuple[float, float, float] | None
    """Where it overflows, unless it lies in a crater."""


@dataclass(frozen=True, eq=False)
class Footpath:
    """A path that the settings asked for."""

    points: Floats
    width: float


@dataclass(frozen=True)
class Fall:
    """A waterfall that the settings asked for."""

    top: tuple[float, float, float]
    foot: tuple[float, float, float]
