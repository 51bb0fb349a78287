"""What a stage draws."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, repr=False)
class _Drawn:
    path: str
    """The path of its prim. The instances of a `PointInstancer` all have that in their prototype."""
    instance: int | None
    """Its place in the arrays of its `PointInstancer`."""
    geometry_id: int
    """The same for all that share their geometry, within one iteration."""
    transform: NDArray[np.float64]
    """From its own space to world space, for row vectors."""
    color: tuple[float, float, float] | None
    """The display colour that a shape has, or that an instance gives to geometry without one."""
    positions: NDArray[np.float32] | NDArray[np.float64]
    """Of the shape (n, 3). They are doubles if they are authored as such."""
    normals: NDArray[np.float32] | None
    """Of the shape (n, 3)."""
    colors: NDArray[np.float32] | None
    """Display colours in linear RGB, of the shape (n, 3)."""


@dataclass(frozen=True, eq=False, repr=False)
class Mesh(_Drawn):
    """Indexed triangles, from `Stage.meshes`. An array that was not asked for, or not authored, is `None`."""

    triangles: NDArray[np.uint32]
    """The corners of each, counter-clockwise from outside, of the shape (m, 3)."""
    texcoords: NDArray[np.float32] | None
    """Of the shape (n, 2), with the origin at the bottom left."""

    def __repr__(self) -> str:
        return f"<Mesh {self.path!r} of {len(self.positions)} vertices and {len(self.triangles)} triangles>"


@dataclass(frozen=True, eq=False, repr=False)
class Points(_Drawn):
    """A chunk of a point cloud, from `Stage.points`. An array that was not asked for, or not authored, is `None`."""

    widths: NDArray[np.float32] | None
    """The diameter of each point, in the cloud's own space."""
    ids: NDArray[np.int64] | None
    """What names each point from one time to the next."""

    def __repr__(self) -> str:
        return f"<Points {self.path!r}: {len(self.positions)} of them>"
