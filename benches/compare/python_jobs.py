"""Times one job that a user of Python would write, and prints what `answer.rs` prints.

python_jobs.py array|traverse usda_stream|lightusd|openusd FILE [ATTRIBUTE] [--at-once]
"""

from __future__ import annotations

import json
import os
import resource
import sys
import time
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from measure import peak_bytes

Job = Callable[[], tuple[Any, Any]]
"""It returns its result, and whatever it would be unfair to time the freeing of."""


def read_array(reader: str, file: str, attribute: str) -> Job:
    if reader == "usda_stream":
        import usda_stream

        return lambda: (usda_stream.read_array(file, attribute), None)
    if reader == "lightusd":
        import lightusd

        def with_lightusd() -> tuple[Any, Any]:
            stage, (prim, name) = lightusd.load(file, composed=False), attribute.split(".")
            return np.asarray(stage.prim_at(prim).attribute(name).get()), stage

        return with_lightusd
    from pxr import Sdf

    # The first use of a format loads its plugin, which is no part of reading a file.
    Sdf.Layer.CreateAnonymous(".usda")
    return lambda: (np.asarray((layer := Sdf.Layer.FindOrOpen(file)).GetAttributeAtPath(attribute).default), layer)


def traverse(reader: str, file: str) -> Job:
    if reader == "usda_stream":
        from usda_stream import Stage

        def with_ours() -> tuple[Any, Any]:
            stage = Stage.open(file)
            return [(prim.name, prim.type_name or "") for prim in stage.traverse()], stage

        return with_ours
    from pxr import Usd

    # The first stage of a process loads the schemas, which is no part of opening a file.
    Usd.Stage.CreateInMemory().DefinePrim("/Warm", "Mesh")

    def with_openusd() -> tuple[Any, Any]:
        stage = Usd.Stage.Open(file)
        return [(prim.GetName(), prim.GetTypeName()) for prim in stage.Traverse()], stage

    return with_openusd


def main() -> None:
    name, reader, file, *attribute = (it for it in sys.argv[1:] if it != "--at-once")
    job = read_array(reader, file, *attribute) if name == "array" else traverse(reader, file)
    if "--at-once" not in sys.argv:
        # Importing NumPy starts the threads of OpenBLAS, which spin on the other cores for a tenth of a second.
        time.sleep(0.3)
    before = peak_bytes(resource.getrusage(resource.RUSAGE_SELF))
    start = time.perf_counter()
    result, _kept = job()
    seconds = time.perf_counter() - start
    peak = peak_bytes(resource.getrusage(resource.RUSAGE_SELF)) - before
    contents = result.tobytes() if name == "array" else repr(result).encode()
    print(json.dumps({"seconds": seconds, "peak": peak, "digest": [len(contents), zlib.crc32(contents)]}), flush=True)
    # Freeing a large layer takes a while, and is no part of the comparison.
    os._exit(0)


if __name__ == "__main__":
    main()
