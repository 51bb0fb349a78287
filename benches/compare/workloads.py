"""Write the benchmark workloads with OpenUSD's own exporter.

    workloads.py DIR [--scale X] [--seed N] [NAME ...]

At scale 1 each file but `references` is roughly 100 MB. The same seed gives the same bytes.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
from pxr import Gf, Sdf, Vt

Rng = np.random.Generator
Types = Sdf.ValueTypeNames

PROPS = 200
VARIANTS = {"shape": ("small", "medium", "large"), "finish": ("new", "worn", "broken")}


def prim(layer: Sdf.Layer, path: str, type_name: str) -> Sdf.PrimSpec:
    spec = Sdf.CreatePrimInLayer(layer, path)
    spec.specifier = Sdf.SpecifierDef
    spec.typeName = type_name
    return spec


def attribute(owner: Sdf.PrimSpec, name: str, kind: Sdf.ValueTypeName, value: object = None) -> Sdf.AttributeSpec:
    spec = Sdf.AttributeSpec(owner, name, kind)
    if value is not None:
        spec.default = value
    return spec


def vec3f(values: np.ndarray) -> Vt.Vec3fArray:
    return Vt.Vec3fArray.FromNumpy(values.astype(np.float32))


def points(layer: Sdf.Layer, rng: Rng, scale: float) -> None:
    """A scanned point cloud: one huge array of full-precision floats."""
    cloud = prim(layer, "/World/Cloud", "Points")
    attribute(cloud, "points", Types.Point3fArray, vec3f(rng.normal(0, 40, (int(2_800_000 * scale), 3))))


def mesh(layer: Sdf.Layer, rng: Rng, scale: float) -> None:
    """A terrain of quads: indices, normals with small exponents, texture coordinates."""
    side = int(880 * scale**0.5)
    u, v = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 1, side), np.linspace(0, 1, side)))
    height = np.sin(u * 31) * np.cos(v * 17) + rng.normal(0, 0.01, u.size)
    normals = rng.normal(0, 1, (u.size, 3)) * np.where(rng.random((u.size, 3)) < 0.03, 1e-8, 1)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    corner = (np.arange(side - 1)[:, None] * side + np.arange(side - 1)).ravel()
    quads = np.stack([corner, corner + 1, corner + side + 1, corner + side], axis=1).astype(np.int32)
    terrain = prim(layer, "/World/Terrain", "Mesh")
    attribute(terrain, "faceVertexCounts", Types.IntArray, Vt.IntArray.FromNumpy(np.full(len(quads), 4, np.int32)))
    attribute(terrain, "faceVertexIndices", Types.IntArray, Vt.IntArray.FromNumpy(quads.ravel()))
    attribute(terrain, "points", Types.Point3fArray, vec3f(np.stack([u * 200 - 100, height, v * 200 - 100], axis=1)))
    attribute(terrain, "normals", Types.Normal3fArray, vec3f(normals)).SetInfo("interpolation", "vertex")
    st = Vt.Vec2fArray.FromNumpy(np.stack([u, v], axis=1).astype(np.float32))
    attribute(terrain, "primvars:st", Types.TexCoord2fArray, st).SetInfo("interpolation", "vertex")


def animation(layer: Sdf.Layer, rng: Rng, scale: float) -> None:
    """A simulation cache: many medium arrays under timeSamples."""
    rest = rng.normal(0, 2, (12_000, 3))
    samples = attribute(prim(layer, "/World/Cloth", "Points"), "points", Types.Point3fArray)
    for frame in range(1, max(2, int(230 * scale))):
        layer.SetTimeSample(samples.path, frame, vec3f(rest + np.sin(rest + frame / 9)))


def doubles(layer: Sdf.Layer, rng: Rng, scale: float) -> None:
    """Map coordinates: doubles of 16 and 17 digits."""
    values = rng.normal((4.5e5, 5.4e6, 300), (900, 900, 40), (int(1_700_000 * scale), 3))
    attribute(prim(layer, "/World/Terrain", "Scope"), "positions", Types.Point3dArray, Vt.Vec3dArray.FromNumpy(values))


def scene(layer: Sdf.Layer, rng: Rng, scale: float) -> None:
    """A set-dressing layer: very many small prims and hardly any bulk data."""
    for index in range(int(125_000 * scale)):
        group = f"/World/Block_{index // 250}"
        if index % 250 == 0:
            prim(layer, group, "Xform").kind = "group"
        prop = prim(layer, f"{group}/Prop_{index}", "Mesh")
        prop.kind = "component"
        prop.SetInfo("apiSchemas", Sdf.TokenListOp.Create(prependedItems=["MaterialBindingAPI"]))
        prop.customData = {"source": f"lib/prop_{index % 97}", "revision": index % 11}
        corners = rng.normal(0, 1, (4, 3))
        attribute(prop, "extent", Types.Float3Array, vec3f(np.stack([corners.min(0), corners.max(0)])))
        attribute(prop, "points", Types.Point3fArray, vec3f(corners))
        attribute(prop, "faceVertexCounts", Types.IntArray, [4])
        attribute(prop, "faceVertexIndices", Types.IntArray, [0, 1, 2, 3])
        attribute(prop, "xformOp:translate", Types.Double3, Gf.Vec3d(*rng.normal(0, 500, 3).round(3)))
        order = Sdf.AttributeSpec(prop, "xformOpOrder", Types.TokenArray, Sdf.VariabilityUniform)
        order.default = ["xformOp:translate"]
        binding = Sdf.RelationshipSpec(prop, "material:binding", custom=False)
        binding.targetPathList.explicitItems = [f"/World/Looks/Material_{index % 53}"]


def scripted(layer: Sdf.Layer, rng: Rng, scale: float) -> None:
    """What a Windows script writes: fixed decimals, one point a line (see `reflow`)."""
    cloud = prim(layer, "/World/Cloud", "Points")
    attribute(cloud, "points", Types.Point3fArray, vec3f(rng.normal(0, 40, (int(2_600_000 * scale), 3)).round(4)))


def parts(layer: Sdf.Layer, rng: Rng, scale: float) -> None:
    """A machine from CAD: hundreds of triangle soups, whose normals mix 0, 1, fractions and exponents."""
    for index in range(int(290 * scale)):
        faces = int(rng.integers(100, 3600))
        normals = rng.normal(0, 1, (faces, 3)) * rng.choice([1, 0, 1e-16], (faces, 3), p=[0.57, 0.36, 0.07])
        normals[np.abs(normals).max(axis=1) < 1e-9] = (0, 0, 1)
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        corners = rng.normal(0, 0.05, (3 * faces, 3))
        corners *= rng.choice([1, 0, 1e-16], corners.shape, p=[0.935, 0.05, 0.015])
        part = prim(layer, f"/World/Link_{index // 20}/Part_{index}", "Mesh")
        attribute(part, "faceVertexCounts", Types.IntArray, Vt.IntArray.FromNumpy(np.full(faces, 3, np.int32)))
        indices = np.arange(3 * faces, dtype=np.int32)
        attribute(part, "faceVertexIndices", Types.IntArray, Vt.IntArray.FromNumpy(indices))
        attribute(part, "points", Types.Point3fArray, vec3f(corners))
        at_corners = vec3f(normals.repeat(3, axis=0))
        attribute(part, "normals", Types.Normal3fArray, at_corners).SetInfo("interpolation", "faceVarying")


def reflow(text: bytes) -> bytes:
    return text.replace(b", ", b",").replace(b"),(", b"),\n\t\t\t(").replace(b"\n", b"\r\n")


def prop(layer: Sdf.Layer, rng: Rng) -> None:
    """A small asset whose variants choose among three shapes and three finishes."""
    root = prim(layer, "/World", "Xform")
    root.kind = "component"
    prim(layer, "/World/Body", "Mesh")
    for set_name, names in VARIANTS.items():
        root.variantSetNameList.prependedItems.append(set_name)
        root.variantSelections[set_name] = names[0]
        for name in names:
            body = Sdf.CreatePrimInLayer(layer, f"/World{{{set_name}={name}}}Body")
            if set_name == "shape":
                attribute(body, "points", Types.Point3fArray, vec3f(rng.normal(0, 1, (4, 3))))
                attribute(body, "faceVertexCounts", Types.IntArray, [4])
                attribute(body, "faceVertexIndices", Types.IntArray, [0, 1, 2, 3])
            else:
                attribute(body, "primvars:displayColor", Types.Color3fArray, vec3f(rng.random((1, 3))))
    attribute(prim(layer, "/World/Pivot", "Xform"), "xformOp:translate", Types.Double3, Gf.Vec3d(0, 1, 0))


def references(layer: Sdf.Layer, rng: Rng, scale: float) -> None:
    """A set that references the props 20,000 times, each time with its own choice of variants."""
    for index in range(int(20_000 * scale)):
        group = f"/World/Block_{index // 250}"
        if index % 250 == 0:
            prim(layer, group, "Xform").kind = "group"
        placed = prim(layer, f"{group}/Prop_{index}", "Xform")
        placed.referenceList.prependedItems.append(Sdf.Reference(f"./props/prop_{rng.integers(PROPS)}.usda"))
        for set_name, names in VARIANTS.items():
            placed.variantSelections[set_name] = names[rng.integers(len(names))]
        attribute(placed, "xformOp:translate", Types.Double3, Gf.Vec3d(*rng.normal(0, 500, 3).round(3)))


WORKLOADS: dict[str, Callable[[Sdf.Layer, Rng, float], None]] = {
    build.__name__: build for build in (points, mesh, animation, doubles, scene, scripted, parts, references)
}


def export(target: Path, build: Callable[[Sdf.Layer], None]) -> None:
    layer = Sdf.Layer.CreateAnonymous(".usda")
    prim(layer, "/World", "Xform")
    layer.defaultPrim = "World"
    with Sdf.ChangeBlock():
        build(layer)
    target.parent.mkdir(parents=True, exist_ok=True)
    layer.Export(str(target))


def write(folder: Path, name: str, scale: float, seed: int) -> Path:
    rng, target = np.random.default_rng(seed), folder / f"{name}.usda"
    if name == "references":
        for index in range(PROPS):
            export(folder / "props" / f"prop_{index}.usda", lambda layer: prop(layer, rng))
    export(target, lambda layer: WORKLOADS[name](layer, rng, scale))
    if name == "scripted":
        target.write_bytes(reflow(target.read_bytes()))
    return target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help=", ".join(WORKLOADS))
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_intermixed_args()
    if unknown := set(args.names) - set(WORKLOADS):
        parser.error(f"there is no workload {min(unknown)}")
    for name in args.names or WORKLOADS:
        target = write(args.folder, name, args.scale, args.seed)
        print(f"{target}  {target.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
