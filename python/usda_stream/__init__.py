"""Reads USD into NumPy arrays, to the same bits as OpenUSD.

    points = usda_stream.read_array("scan.usda", "/Scan.points")

`read_array`, `read_chunks` and `events` stream one file, a `Layer` indexes one, and a `Stage` composes a scene.
`LayerEditor` and `StageEditor` change them. `usda_stream.dask` shares one huge array among workers.
"""

import importlib as _importlib
import typing as _typing

from ._errors import Error, UsdWarning
from ._geometry import Mesh, Points
from ._native import (
    Attribute,
    EditTarget,
    Event,
    Layer,
    LayerEditor,
    Opinion,
    Prim,
    Prims,
    Property,
    Relationship,
    Snapshot,
    Spec,
    Spline,
    Stage,
    StageEditor,
    check,
    convert,
    events,
    read_array,
    read_chunks,
)
from ._native import __version__ as __version__
from ._resolver import Resolver
from ._values import AssetPath, Block, LayerOffset, ListOp, Reference, Verbatim

__all__ = [
    "AssetPath",
    "Attribute",
    "Block",
    "EditTarget",
    "Error",
    "Event",
    "Layer",
    "LayerEditor",
    "LayerOffset",
    "ListOp",
    "Mesh",
    "Opinion",
    "Points",
    "Prim",
    "Prims",
    "Property",
    "Reference",
    "Relationship",
    "Resolver",
    "Snapshot",
    "Spec",
    "Spline",
    "Stage",
    "StageEditor",
    "UsdWarning",
    "Verbatim",
    "check",
    "convert",
    "events",
    "read_array",
    "read_chunks",
]

# A type checker would take this for leave to use any name.
if not _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Imports `usda_stream.dask` on first use, since Dask is optional and slow to import."""
        if name != "dask":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return _importlib.import_module(".dask", __name__)
