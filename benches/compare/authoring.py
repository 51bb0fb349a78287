"""Builds the layer that `authoring.rs` builds with this crate, saves it as FILE, and prints the time."""

import json
import os
import sys
import time

from pxr import Gf, Sdf

PRIMS = 100_000


def author(file: str) -> Sdf.Layer:
    layer, types = Sdf.Layer.CreateAnonymous(), Sdf.ValueTypeNames
    string, double, double3, define = types.String, types.Double, types.Double3, Sdf.SpecifierDef
    # OpenUSD's advice for speed: with no change block, it sends a notice for each call.
    with Sdf.ChangeBlock():
        world = Sdf.PrimSpec(layer, "World", define, "Xform")
        for index in range(PRIMS):
            prim = Sdf.PrimSpec(world, f"Ball_{index}", define, "Sphere")
            Sdf.AttributeSpec(prim, "label", string).default = f"ball {index}"
            Sdf.AttributeSpec(prim, "radius", double).default = index / 8
            Sdf.AttributeSpec(prim, "xformOp:translate", double3).default = Gf.Vec3d(index, 0.5, -2)
    if not layer.Export(file):
        raise SystemExit("it cannot save the file")
    return layer


if __name__ == "__main__":
    start = time.perf_counter()
    kept = author(sys.argv[1])
    print(json.dumps({"seconds": time.perf_counter() - start}), flush=True)
    # Freeing a large layer takes a while, and is no part of the comparison.
    os._exit(0)
