"""Compares each numeric array of the Python package with `numpy.array` of OpenUSD's: type, shape and bits.

    arrays.py PATH...

Every default and time sample is taken from a `Layer`. `read_array` reads a file anew for each, so in a file with
more than 200 it takes that many, evenly spaced. A quaternion's real part comes first here, and last in OpenUSD.
`tools/wheel` installs the package.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pxr import Sdf, Tf

import usda_stream
from conform import layers, silence_openusd
from reference import open_layer

MOST_READ_ANEW = 200
TEXT_TYPES = ("StringArray", "TokenArray", "AssetPathArray", "PathExpressionArray")


def arrays(layer: Sdf.Layer) -> Iterator[tuple[str, float | None, Any]]:
    paths: list[Sdf.Path] = []
    layer.Traverse("/", paths.append)
    for path in filter(layer.GetAttributeAtPath, paths):
        for time in [None, *layer.ListTimeSamplesForPath(path)]:
            value = layer.GetAttributeAtPath(path).default if time is None else layer.QueryTimeSample(path, time)
            if type(value).__name__.endswith("Array") and type(value).__name__ not in TEXT_TYPES:
                yield str(path), time, value


def in_numpy(value: Any) -> NDArray[Any]:
    array = np.array(value)
    if array.dtype == object or "TimeCode" in type(value).__name__:
        # NumPy sees no numbers in time codes.
        return np.array([float(it) for it in value])
    return np.roll(array, 1, axis=1) if type(value).__name__.startswith("Quat") else array


def describe(array: NDArray[Any]) -> tuple[object, ...]:
    return array.dtype, array.shape, array.tobytes()


def compare(file: Path) -> tuple[Counter[str], list[str]]:
    """The counts, and a line for each array that differs."""
    try:
        theirs = open_layer(file)
    except (Tf.ErrorException, ValueError):
        return Counter({"files that OpenUSD refuses": 1}), []
    ours, found = usda_stream.Layer.open(file), list(arrays(theirs))
    counts, differences, step = Counter(files=1), [], -(-len(found) // MOST_READ_ANEW)
    for index, (path, time, value) in enumerate(found):
        expected, results = describe(in_numpy(value)), {"arrays of a Layer": ours[path].value(time)}
        if index % step == 0:
            results["arrays of read_array"] = usda_stream.read_array(file, path, time)
        counts.update(results.keys())
        wrong = [way for way, array in results.items() if describe(array) != expected]
        differences += [f"{file}: {path} at {time} differs in the {way} from {expected[:2]}" for way in wrong]
    return counts, differences


def main() -> int:
    counts: Counter[str] = Counter()
    with ProcessPoolExecutor(initializer=silence_openusd) as pool:
        for more, differences in pool.map(compare, layers([Path(it) for it in sys.argv[1:]], None)):
            counts.update(more, different=len(differences))
            print(*differences[:5], sep="\n", end="\n" * bool(differences))
    print(", ".join(f"{count} {name}" for name, count in counts.items()))
    return 0 if counts["arrays of a Layer"] and not counts["different"] else 1


if __name__ == "__main__":
    sys.exit(main())
