"""Times the load call of one reader that has a Python interface, and prints what `answer.rs` prints.

peers.py openusd|openusd-stage|lightusd|lightusd-stage FILE [--one-core] [--arrays] [--digest] [--save OUT]
"""

from __future__ import annotations

import argparse
import json
import os
import re
import resource
import time
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from measure import peak_bytes

DIGESTED = re.compile(r"((int|float|double)[234]?|(point|normal|vector|color|texCoord|matrix|frame)\d[fd])\[\]")
"""The types of the arrays that `answer.rs` sums up."""

Reader = tuple[Callable[[str], Any], Callable[[Any], Iterator[Any]]]
"""A load call, and a walk over the arrays of what it returns."""


def openusd() -> Reader:
    from pxr import Sdf

    # The first use of a format loads its plugin, which is no part of reading a file.
    Sdf.Layer.CreateAnonymous(".usdc")

    def arrays(layer: Any) -> Iterator[Any]:
        prims = list(layer.rootPrims)
        while prims:
            prim = prims.pop()
            prims += prim.nameChildren
            for attribute in prim.attributes:
                if DIGESTED.fullmatch(attribute.GetInfo("typeName")):
                    samples = [layer.QueryTimeSample(attribute.path, at) for at in attribute.ListTimeSamples()]
                    values = (attribute.default, *samples)
                    yield from (value for value in values if type(value).__name__.endswith("Array"))

    return Sdf.Layer.FindOrOpen, arrays


def openusd_stage() -> Reader:
    from pxr import Usd

    # The first stage of a process loads the schemas, which is no part of opening a file.
    Usd.Stage.CreateInMemory().DefinePrim("/Warm", "Mesh")
    return Usd.Stage.Open, lambda _: iter(())


def lightusd() -> Reader:
    import lightusd

    def views(values: list[Any]) -> list[memoryview]:
        return [value.memoryview() for value in values if isinstance(value, lightusd.Array)]

    def arrays(stage: Any) -> Iterator[Any]:
        prims = list(stage.root_prims)
        while prims:
            prim = prims.pop()
            prims += prim.children
            for attribute in map(prim.attribute, prim.attributes):
                if DIGESTED.fullmatch(attribute.type_name):
                    samples = [value for _, value in attribute.timesamples] if attribute.has_timesamples else []
                    default = views([attribute.get()])
                    # With no default, `get` gives the first sample.
                    yield from views(samples) + (default if default != views(samples[:1]) else [])

    return lambda file: lightusd.load(file, composed=False), arrays


def lightusd_stage() -> Reader:
    import lightusd

    return lightusd.load, lambda _: iter(())


READERS = {"openusd": openusd, "openusd-stage": openusd_stage, "lightusd": lightusd, "lightusd-stage": lightusd_stage}

SAVERS: dict[str, Callable[[Any, str], bool]] = {
    "openusd": lambda layer, file: layer.Export(file),
    # It raises an error if it fails.
    "lightusd": lambda stage, file: stage.save(file) is not False,
}


def digest(arrays: Iterator[Any]) -> list[int]:
    size = checksums = 0
    for array in arrays:
        contents = memoryview(array).tobytes()
        size += len(contents)
        checksums += zlib.crc32(contents)
    return [size, checksums]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("reader", choices=READERS)
    parser.add_argument("file")
    parser.add_argument("--one-core", action="store_true")
    parser.add_argument("--arrays", action="store_true", help="also time getting every array")
    parser.add_argument("--digest", action="store_true")
    parser.add_argument("--save", metavar="OUT", help="also time saving the layer, in the format that OUT names")
    args = parser.parse_args()
    if args.one_core:
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    load, arrays = READERS[args.reader]()

    before = peak_bytes(resource.getrusage(resource.RUSAGE_SELF))
    start, processor = time.perf_counter(), time.process_time()
    loaded = load(args.file)
    kept = list(arrays(loaded)) if args.arrays and loaded is not None else None
    if args.save and loaded is not None and not SAVERS[args.reader](loaded, args.save):
        raise SystemExit("it cannot save the file")
    seconds, processor = time.perf_counter() - start, time.process_time() - processor
    peak = peak_bytes(resource.getrusage(resource.RUSAGE_SELF)) - before
    if loaded is None:
        raise SystemExit("it cannot open the file")
    summed = digest(arrays(loaded) if kept is None else iter(kept)) if args.digest else None
    print(json.dumps({"seconds": seconds, "processor": processor, "peak": peak, "digest": summed}), flush=True)
    # Freeing a large layer takes a while, and is no part of the comparison.
    os._exit(0)


if __name__ == "__main__":
    main()
