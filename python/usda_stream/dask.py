"""One huge array of a text layer, or the time samples of an attribute, as a Dask array.

The file is read once, to find where its pieces are. Each task then reads and decodes only the bytes of its own
piece, and fails if those have changed. It needs the extra `dask`.
"""

import contextlib
import functools
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native

try:
    import dask.array as da
    import fsspec
    from dask.base import tokenize
    from fsspec.core import url_to_fs
    from fsspec.implementations.local import LocalFileSystem
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(f'{missing}: install the extra, "usda-stream[dask]"', name=missing.name) from None

__all__ = ["read_array", "read_time_samples"]

# A million points are about 35 MB of text and 12 MB of numbers, so a worker needs little memory.
_DEFAULT_SIZE = 1 << 20

# The five numbers of a piece: the start and the end of its bytes, its first index, its count and its checksum.
_Piece = Sequence[int]


@dataclass(frozen=True)
class _File:
    """A file as any worker can reach it."""

    system: fsspec.AbstractFileSystem
    path: str

    @classmethod
    def of(cls, file: str | os.PathLike[str], storage_options: Mapping[str, Any] | None) -> "_File":
        if isinstance(file, os.PathLike) or "://" not in file:
            return cls(LocalFileSystem(), os.path.abspath(file))
        return cls(*url_to_fs(file, **(storage_options or {})))

    @contextlib.contextmanager
    def on_disk(self) -> Iterator[str]:
        """The path of the file, or of a temporary copy if it is remote."""
        if isinstance(self.system, LocalFileSystem):
            yield self.path
            return
        with tempfile.TemporaryDirectory() as folder:
            copy = os.path.join(folder, "layer")
            self.system.get_file(self.path, copy)
            yield copy


def _read_piece(
    file: _File, decode: Callable[..., NDArray[Any]], type_name: str, piece: _Piece, shape: tuple[int, ...]
) -> NDArray[Any]:
    contents = file.system.cat_file(file.path, start=piece[0], end=piece[1])
    return decode(file.path, type_name, piece, contents).reshape(shape)


def _assemble(
    file: _File, decode: Callable[..., NDArray[Any]], type_name: str, pieces: Sequence[_Piece], row: Sequence[int]
) -> da.Array:
    """An array with one chunk for each piece, whose rows have the shape `row`."""
    name = "usda-" + tokenize(file.path, type_name, pieces)
    graph = {
        (name, index, *[0] * len(row)): (functools.partial(_read_piece, file, decode, type_name, it, (it[3], *row)),)
        for index, it in enumerate(pieces)
    }
    chunks = (tuple(piece[3] for piece in pieces), *[(side,) for side in row])
    dtype, _ = _native.layout(type_name, 0)
    return da.Array(graph, name, chunks, meta=np.empty((0,) * len(chunks), dtype))


def read_array(
    file: str | os.PathLike[str],
    property: str,
    size: int = _DEFAULT_SIZE,
    *,
    time: float | None = None,
    storage_options: Mapping[str, Any] | None = None,
) -> da.Array:
    """The array that `usda_stream.read_array` gives, in chunks of about `size` elements.

    `file` is a path that the workers have too, or a URL for `fsspec`, which gets the `storage_options`.
    """
    source = _File.of(file, storage_options)
    with source.on_disk() as path:
        type_name, pieces = _native.split_array(path, source.path, property, time, size)
    _, shape = _native.layout(type_name, 0)
    return _assemble(source, _native.decode_elements, type_name, pieces, shape[1:])


def read_time_samples(
    file: str | os.PathLike[str],
    property: str,
    size: int = _DEFAULT_SIZE,
    *,
    storage_options: Mapping[str, Any] | None = None,
) -> tuple[NDArray[np.float64], da.Array]:
    """The times of an attribute's samples in order, and an array with one row for each.

    All samples must have the same length. A chunk is whole samples: as many as make about `size` elements.
    """
    source = _File.of(file, storage_options)
    with source.on_disk() as path:
        type_name, authored, count, pieces = _native.split_samples(path, source.path, property, size)
    samples = _assemble(source, _native.decode_samples, type_name, pieces, _native.layout(type_name, count)[1])
    # A file may have its times in any order, and of two equal ones the last counts.
    times, from_end = np.unique(authored[::-1], return_index=True)
    rows = len(authored) - 1 - from_end
    return times, samples if np.array_equal(rows, np.arange(len(authored))) else samples[rows]
