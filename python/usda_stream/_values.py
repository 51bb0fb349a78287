"""The values of USD that Python and NumPy have no type for, and the fitting of numbers to a type."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import misfit


class Block(enum.Enum):
    """A value that hides weaker ones."""

    VALUE = "None"
    """Hides them all."""
    ANIMATION = "AnimationBlock"
    """Hides time samples and splines, but not defaults."""


@dataclass(frozen=True)
class AssetPath:
    """An `asset`: the path as it is written, and on a stage where that leads."""

    path: str
    resolved: str | None = None


@dataclass(frozen=True)
class LayerOffset:
    """Takes a time `t` of a layer to `t * scale + offset`."""

    offset: float = 0.0
    scale: float = 1.0


@dataclass(frozen=True)
class Reference:
    """A reference or a payload. With no `asset` it is internal, and with no `path` it leads to the default prim."""

    asset: str = ""
    path: str | None = None
    offset: LayerOffset = LayerOffset()
    custom_data: dict[str, Any] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, repr=False)
class ListOp:
    """What one layer says about a list: all its items, or changes to the weaker list.

    The items are names, integers, `Reference`s, or scene paths, which start with "/" or ".".
    """

    explicit: Sequence[Any] | None = None
    delete: Sequence[Any] = field(default_factory=list)
    add: Sequence[Any] = field(default_factory=list)
    prepend: Sequence[Any] = field(default_factory=list)
    append: Sequence[Any] = field(default_factory=list)
    reorder: Sequence[Any] = field(default_factory=list)

    def __repr__(self) -> str:
        unset = vars(ListOp())
        lists = [f"{name}={items!r}" for name, items in vars(self).items() if items != unset[name]]
        return f"ListOp({', '.join(lists)})"


@dataclass(frozen=True)
class Verbatim:
    """The USDA text of an array edit, or of a value whose type USD does not define."""

    text: str


_SCALARS = {
    "bool": "bool",
    "uint8": "uchar",
    "int32": "int",
    "uint32": "uint",
    "int64": "int64",
    "uint64": "uint64",
    "float16": "half",
    "float32": "float",
    "float64": "double",
}


def nearest_type(value: object) -> str:
    """The type for numbers that nothing declares: a tuple is a vector, and a list or an array is an array."""
    array = _as_array(value, "a value of USD")
    scalar = _SCALARS.get(array.dtype.name, array.dtype.name)
    is_numpy = isinstance(value, np.ndarray | np.generic)
    if scalar == "int64" and not is_numpy and np.array_equal(array, array.astype(np.int32)):
        scalar = "int"
    is_array = array.ndim > 0 and not isinstance(value, tuple)
    match array.shape[is_array:]:
        case ():
            element = scalar
        case (width,):
            element = f"{scalar}{width}"
        case (rows, columns) if rows == columns:
            element = f"matrix{rows}d"
        case _:
            raise misfit(f"USD has no type of the shape {array.shape}")
    return element + "[]" * is_array


def as_numbers(value: object, type_name: str, dtype: np.dtype[Any], element: list[int], is_array: bool) -> NDArray[Any]:
    """`value` as the numbers of a type. Reals may be rounded, but nothing is cut off or wraps around."""
    given = _as_array(value, f"a `{type_name}`")
    if is_array and given.shape == (0,):
        return np.empty((0, *element), dtype)
    if given.ndim != len(element) + is_array or list(given.shape[is_array:]) != element:
        raise misfit(f"numbers of the shape {given.shape} do not make a `{type_name}`")
    with np.errstate(all="ignore"):
        numbers = given.astype(dtype, order="C", copy=False)
    if dtype != given.dtype:
        is_real = dtype.kind == "f"
        if not (np.array_equal(np.isinf(numbers), np.isinf(given)) if is_real else np.array_equal(numbers, given)):
            raise misfit(f"a number does not fit a `{type_name}`")
    return np.require(numbers, requirements="A")


def _as_array(value: object, wanted: str) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError as ragged:
        raise misfit(f"rows of different lengths do not make {wanted}") from ragged
    if array.dtype.kind not in "biuf":
        raise misfit(f"this `{type(value).__name__}` does not make {wanted}")
    return array
