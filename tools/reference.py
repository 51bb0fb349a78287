"""What OpenUSD makes of a file, in the shapes that `usda` prints (see docs/cli.md).

reference.py layer|stage|deps|surface FILE [--time T] [--fallbacks]
"""

from __future__ import annotations

import argparse
import contextlib
import hashlib
import json
import math
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from pxr import Gf, Sdf, Ts, Usd, UsdGeom, UsdSkel, UsdUtils, Vt

Json = Any
ANY = "<any value>"
"""Stands where OpenUSD keeps only text (values of unknown types, array edits)."""

MOST_TRIANGLES = 500_000
LIST_OPS = {"prepend": "prepended", "append": "appended", "delete": "deleted", "add": "added", "reorder": "ordered"}


class Single(float):
    """A number that compares at 32 bits."""


class Half(float):
    """A number that compares at 16 bits."""


class Unsized(float):
    """A number in metadata, where Python hides whether it is a `float` or a `double`."""


def number_type(type_name: str) -> type[float]:
    """The precision of the numbers in a value, from its Python class or C++ type name."""
    name = type_name.removesuffix("Array").lower()
    if name == "float" or (name.startswith(("vec", "quat")) and name.endswith("f")):
        return Single
    if name == "half" or (name.startswith(("vec", "quat")) and name.endswith("h")):
        return Half
    return float


def declared_number_type(type_name: str) -> type[float]:
    return {"float": Single, "half": Half}.get(type_name, float)


def encode(value: Any, number: type[float] = float) -> Json:
    kind = type(value).__name__
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return number(value) if math.isfinite(value) else str(value)
    if isinstance(value, dict):
        return {
            time_key(key) if isinstance(key, float) else str(key): encode(item, number) for key, item in value.items()
        }
    if kind == "ValueBlock":
        return None
    if kind == "AnimationBlock":
        return {"animationBlock": True}
    if kind in ("UnregisteredValue", "OpaqueValue") or kind.endswith("ArrayEdit"):
        return ANY
    if kind in ("TimeCode", "Duration"):
        return encode(value.GetValue())
    if kind == "AssetPath":
        return value.authoredPath
    if kind == "Path":
        return str(value)
    if kind == "PathExpression":
        return value.GetText()
    if kind in ("Specifier", "Variability", "Permission"):
        return value.name.removeprefix("Sdf").removeprefix(kind).lower()
    if kind.endswith("Unit"):
        return Sdf.GetNameForUnit(value)
    if kind == "LayerOffset":
        return {"offset": encode(value.offset), "scale": encode(value.scale)}
    if kind in ("Reference", "Payload"):
        return encode_arc(value)
    if kind.endswith("ListOp"):
        return encode_list_op(value)
    if kind == "Spline":
        return encode_spline(value)
    if number_type(kind) is not float:
        number = number_type(kind)
    if kind in ("Quath", "Quatf", "Quatd"):
        return [encode(part, number) for part in (value.real, *value.imaginary)]
    return [encode(item, number) for item in value]


def time_key(time: float) -> str:
    return repr(time).removesuffix(".0")


def encode_arc(arc: Any) -> Json:
    fields = {
        "asset": arc.assetPath,
        "path": str(arc.primPath),
        "layerOffset": None if arc.layerOffset.IsIdentity() else encode(arc.layerOffset),
        "customData": encode(getattr(arc, "customData", {}), Unsized),
    }
    return {key: value for key, value in fields.items() if value}


def encode_list_op(op: Any) -> Json:
    if op.isExplicit:
        return {"explicit": encode(op.explicitItems)}
    return {key: encode(items) for key, name in LIST_OPS.items() if (items := getattr(op, f"{name}Items"))}


def encode_spline(spline: Ts.Spline) -> Json:
    number = number_type(spline.GetValueTypeName().split("::")[-1])
    knots = [{"time": knot.GetTime(), "value": encode(knot.GetValue(), number)} for knot in spline.GetKnots().values()]
    return {"knots": knots}


@contextmanager
def modernized(file: Path) -> Iterator[Path]:
    """The file itself, or a `.usda` copy of a legacy `.sdf` file, which OpenUSD no longer opens."""
    if file.suffix != ".sdf":
        yield file
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"{file.stem}.usda")
        copy.write_bytes(re.sub(rb"\A#sdf [\d.]+", b"#usda 1.0", file.read_bytes()))
        yield copy


def open_layer(file: Path) -> Sdf.Layer:
    with modernized(file) as modern:
        layer = (Sdf.Layer.FindOrOpen if file.suffix == ".usdz" else Sdf.Layer.OpenAsAnonymous)(str(modern))
    if not layer:
        raise ValueError("OpenUSD cannot open it")
    return layer


def spec_fields(spec: Sdf.Spec) -> dict[str, Json]:
    number = declared_number_type(spec.GetInfo("typeName")) if isinstance(spec, Sdf.AttributeSpec) else float
    fields = {}
    for key in spec.ListInfoKeys():
        if key == "subLayerOffsets":
            value = list(spec.layer.subLayerOffsets)
        elif key == "subLayers":
            value = list(spec.layer.subLayerPaths)
        else:
            value = spec.GetInfo(key)
        fields[key] = encode(value, number if key in ("default", "timeSamples") else Unsized)
    implied = {"custom": False, "variability": "uniform" if isinstance(spec, Sdf.RelationshipSpec) else "varying"}
    if spec.path.IsPrimVariantSelectionPath():
        implied["specifier"] = "over"
    return {key: value for key, value in fields.items() if key not in implied or implied[key] != value}


def prim_specs(prim: Sdf.PrimSpec) -> Iterator[tuple[str, Json]]:
    children = {
        "primChildren": [child.name for child in prim.nameChildren],
        "propertyChildren": [child.name for child in prim.properties],
        "variantSetChildren": sorted(prim.variantSets.keys()),
    }
    yield str(prim.path), spec_fields(prim) | {key: names for key, names in children.items() if names}
    for child in prim.properties:
        yield str(child.path), spec_fields(child)
    for variant_set in prim.variantSets.values():
        names = sorted(set(variant_set.variants.keys()))  # OpenUSD lists a variant as often as it is written.
        yield str(variant_set.path), {"variantChildren": names} if names else {}
        for variant in variant_set.variants.values():
            yield from prim_specs(variant.primSpec)
    for child in prim.nameChildren:
        yield from prim_specs(child)


def layer_json(file: Path) -> Json:
    layer = open_layer(file)
    return dict(prim_specs(layer.pseudoRoot))


def time_code(time: float | None) -> Usd.TimeCode:
    return Usd.TimeCode.Default() if time is None else Usd.TimeCode(time)


def encode_briefly(value: Any, number: type[float]) -> Json:
    """As `encode`, with a digest in the place of an array of numbers."""
    if type(value).__name__.endswith("Array"):
        with contextlib.suppress(TypeError):  # An array of text is no buffer.
            return [type(value).__name__, hashlib.sha256(memoryview(value).tobytes()).hexdigest()]
    return encode(value, number)


def stage_json(
    stage: Usd.Stage, time: float | None, fallbacks: bool = False, is_brief: bool = False, only_active: bool = False
) -> Json:
    everything = Usd.TraverseInstanceProxies(Usd.PrimIsActive if only_active else Usd.PrimAllPrimsPredicate)
    result: Json = {}
    for prim in Usd.PrimRange(stage.GetPseudoRoot(), everything):
        fields: Json = {"primChildren": [child.GetName() for child in prim.GetFilteredChildren(everything)]}
        if not prim.IsPseudoRoot():
            fields |= {
                "specifier": encode(prim.GetSpecifier()),
                "typeName": prim.GetTypeName(),
                "kind": prim.GetMetadata("kind"),
                "inactive": not prim.IsActive(),
                "instance": prim.IsInstance(),
                "apiSchemas": list(
                    prim.GetAppliedSchemas() if fallbacks else prim.GetPrimTypeInfo().GetAppliedAPISchemas()
                ),
            }
        result[str(prim.GetPath())] = {key: value for key, value in fields.items() if value}
        for prop in prim.GetProperties() if fallbacks else prim.GetAuthoredProperties():
            result[str(prop.GetPath())] = property_json(prop, time, is_brief)
    return result


def property_json(prop: Usd.Property, time: float | None, is_brief: bool = False) -> Json:
    if isinstance(prop, Usd.Relationship):
        return {"targetPaths": encode(prop.GetTargets())}
    specs = [spec for spec in prop.GetPropertyStack(time_code(time)) if isinstance(spec, Sdf.AttributeSpec)]
    number = declared_number_type(str(prop.GetTypeName()))
    if number is float and specs:  # A value keeps the type of its own opinion, whatever the schema says.
        number = declared_number_type(str(specs[0].typeName))
    value = (encode_briefly if is_brief else encode)(prop.Get(time_code(time)), number)
    optional = {"sampleTimes": encode(prop.GetTimeSamples()), "connectionPaths": encode(prop.GetConnections())}
    return {"typeName": str(prop.GetTypeName()), "value": value} | {key: item for key, item in optional.items() if item}


def telling_times(stage: Usd.Stage) -> list[float]:
    """A time between the samples of a stage. With clips or splines, more: also on a sample or a knot, and outside."""
    prims = list(Usd.PrimRange(stage.GetPseudoRoot(), Usd.TraverseInstanceProxies(Usd.PrimAllPrimsPredicate)))
    samples: set[float] = set()
    knots: set[float] = set()
    for attribute in (attribute for prim in prims for attribute in prim.GetAttributes()):
        samples.update(attribute.GetTimeSamples())
        if attribute.HasSpline():
            knots.update(attribute.GetSpline().GetKnots().keys())
    if not (times := sorted(filter(math.isfinite, samples | knots))):
        return []
    first, length = times[0], times[-1] - times[0]
    if not knots and not any(prim.HasAuthoredMetadata("clips") for prim in prims):
        return [first + 0.37 * length]
    return [first + part * (length or 1) for part in (0.37, -0.6, 0.11, 0.83, 2.3)] + [times[len(times) // 2]]


def deps_json(file: Path) -> Json:
    layers, assets, unresolved = UsdUtils.ComputeAllDependencies(str(file.resolve()))
    return {
        "layers": sorted({layer.realPath for layer in layers}),
        "assets": sorted(set(assets)),
        "unresolved": sorted(set(unresolved)),
    }


def placed_meshes(root: Usd.Prim, time: Usd.TimeCode, predicate: Any) -> Iterator[tuple[UsdGeom.Mesh, Gf.Matrix4d]]:
    """Each rendered mesh under `root` with its world transform, once for each instance."""
    walk = iter(Usd.PrimRange(root, Usd.TraverseInstanceProxies(predicate)))
    transforms = UsdGeom.XformCache(time)
    for prim in walk:
        shown = UsdGeom.Imageable(prim)
        if shown and shown.GetVisibilityAttr().Get(time) == "invisible":
            walk.PruneChildren()
        elif shown and shown.ComputePurpose() not in ("default", "render"):
            continue
        elif prim.IsA(UsdGeom.Mesh):
            yield UsdGeom.Mesh(prim), transforms.GetLocalToWorldTransform(prim)
        elif prim.IsA(UsdGeom.PointInstancer):
            walk.PruneChildren()
            yield from instanced_meshes(UsdGeom.PointInstancer(prim), time, transforms)


def instanced_meshes(
    instancer: UsdGeom.PointInstancer, time: Usd.TimeCode, transforms: UsdGeom.XformCache
) -> Iterator[tuple[UsdGeom.Mesh, Gf.Matrix4d]]:
    stage = instancer.GetPrim().GetStage()
    world = transforms.GetLocalToWorldTransform(instancer.GetPrim())
    prototypes = []
    for path in instancer.GetPrototypesRel().GetTargets():
        root = stage.GetPrimAtPath(path)
        if not root:
            raise ValueError(f"no prototype at {path}")
        to_parent = transforms.GetParentToWorldTransform(root).GetInverse()
        prototypes.append([(mesh, at * to_parent) for mesh, at in placed_meshes(root, time, Usd.PrimIsActive)])
    placements = instancer.ComputeInstanceTransformsAtTime(
        time, time, instancer.ExcludeProtoXform, instancer.IgnoreMask
    )
    mask = instancer.ComputeMaskAtTime(time) or [True] * len(placements)
    for index, placement, shown in zip(instancer.GetProtoIndicesAttr().Get(time) or [], placements, mask, strict=True):
        if shown:
            yield from ((mesh, at * placement * world) for mesh, at in prototypes[index])


def fan(counts: np.ndarray, keep: np.ndarray) -> np.ndarray:
    """Corner numbers of the triangles that fan out from each kept face's first corner."""
    per_face = np.where(keep, np.maximum(counts - 2, 0), 0)
    first = np.repeat(np.cumsum(counts) - counts, per_face)
    step = np.arange(per_face.sum()) - np.repeat(np.cumsum(per_face) - per_face, per_face)
    return np.stack([first, first + step + 1, first + step + 2], axis=1)


def skin(stage: Usd.Stage, time: float) -> None:
    """Writes the points that skeletons and blend shapes give at `time` into the session layer."""
    prims = Usd.PrimRange(stage.GetPseudoRoot(), Usd.TraverseInstanceProxies())
    if not (roots := [prim for prim in prims if prim.IsA(UsdSkel.Root)]):
        return
    if any(prim.IsInstance() or prim.IsInstanceProxy() for root in roots for prim in Usd.PrimRange(root)):
        raise ValueError("OpenUSD cannot bake the skinning of instances")
    # Baking visits only times that have samples, so each animated input gets one at `time`. It reads an
    # input that has a single sample at the default time, so the value goes there too.
    stage.SetEditTarget(stage.GetSessionLayer())
    animated = [
        attribute for prim in stage.Traverse() for attribute in prim.GetAttributes() if attribute.GetNumTimeSamples()
    ]
    for attribute, value in [(attribute, attribute.Get(time)) for attribute in animated]:
        for at in (Usd.TimeCode(time), Usd.TimeCode.Default()):
            attribute.Set(Sdf.ValueBlock() if value is None else value, at)
    if not UsdSkel.BakeSkinning(stage.Traverse(), Gf.Interval(time)):
        raise ValueError("OpenUSD cannot bake the skinning")


def world_triangles(stage: Usd.Stage, time: float) -> np.ndarray:
    """All rendered triangles, counter-clockwise, as an array of shape (n, 3, 3)."""
    at, soups, total = Usd.TimeCode(time), [np.zeros((0, 3, 3))], 0
    skin(stage, time)
    for mesh, world in placed_meshes(stage.GetPseudoRoot(), at, Usd.PrimDefaultPredicate):
        points = mesh.ComputePointsAtTime(at, at)
        counts, indices = mesh.GetFaceVertexCountsAttr().Get(at), mesh.GetFaceVertexIndicesAttr().Get(at)
        if not isinstance(mesh.GetPointsAttr().Get(at), Vt.Vec3fArray | None):
            raise ValueError("points of the wrong type")
        if not (points and counts and indices):
            continue
        valid, reason = UsdGeom.Mesh.ValidateTopology(indices, counts, len(points))
        if not valid:
            raise ValueError(reason)
        keep = ~np.isin(np.arange(len(counts)), list(mesh.GetHoleIndicesAttr().Get(at) or []))
        matrix = np.array(world)
        soup = (np.array(points, float) @ matrix[:3, :3] + matrix[3, :3])[
            np.array(indices)[fan(np.array(counts), keep)]
        ]
        mirrored = (mesh.GetOrientationAttr().Get() == "leftHanded") != (world.GetDeterminant3() < 0)
        soups.append(soup[:, ::-1] if mirrored else soup)
        if (total := total + len(soup)) > MOST_TRIANGLES:
            raise ValueError(f"more than {MOST_TRIANGLES} triangles")
    return np.concatenate(soups)


def surface_json(triangles: np.ndarray) -> Json:
    """Figures that do not depend on how faces were cut into triangles, and `area` as their scale."""
    if not len(triangles):
        return {"triangles": 0}
    areas = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2
    return {
        "triangles": len(triangles),
        "bounds": [triangles.min((0, 1)).tolist(), triangles.max((0, 1)).tolist()],
        "vectorArea": areas.sum(0).tolist(),
        "area": float(np.linalg.norm(areas, axis=1).sum()),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("view", choices=["layer", "stage", "deps", "surface"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--time", type=float)
    parser.add_argument("--fallbacks", action="store_true")
    args = parser.parse_args()
    if args.view == "layer":
        result = layer_json(args.file)
    elif args.view == "deps":
        result = deps_json(args.file)
    else:
        stage = Usd.Stage.Open(os.fspath(args.file))
        if args.view == "stage":
            result = stage_json(stage, args.time, args.fallbacks)
        else:
            result = surface_json(world_triangles(stage, stage.GetStartTimeCode() if args.time is None else args.time))
    print(json.dumps(result, indent=1, ensure_ascii=False))


if __name__ == "__main__":
    main()
