"""Compares posed geometry with OpenUSD's on random scenes, corner by corner.

    poses.py [--seed N] [--count N] [--usda PROGRAM]

Each scene has a skinned mesh, a mesh with velocities or a `PointInstancer`. One that differs is
kept in `target/poses`.
"""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from random import Random

import numpy as np
from plyfile import PlyData
from pxr import Gf, Usd, UsdGeom, UsdUtils

import reference
import seeded

POINTS = 6
FACES = "int[] faceVertexCounts = [3, 3]\nint[] faceVertexIndices = [0, 1, 2, 3, 4, 5]"
BINDING = '(prepend apiSchemas = ["SkelBindingAPI"])'
STRETCHED = "# The joints are scaled unevenly."
JOINTS = ["a", "a/b", "a/b/c/d", "a/e", "f"]


class Author(Random):
    """Random pieces of USDA."""

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def maybe(self, probability: float, text: str) -> str:
        return text if self.chance(probability) else ""

    def vector(self, low: float = -2, high: float = 2) -> tuple[float, ...]:
        return tuple(round(self.uniform(low, high), 3) for _ in range(3))

    def vectors(self, count: int, low: float = -2, high: float = 2) -> list[tuple[float, ...]]:
        return [self.vector(low, high) for _ in range(count)]

    def quaternions(self, count: int) -> list[tuple[float, ...]]:
        parts = np.array([[self.gauss(0, 1) for _ in range(4)] for _ in range(count)])
        return [tuple((row / np.linalg.norm(row)).tolist()) for row in parts]

    def matrix(self, is_rigid: bool = False) -> str:
        turn = Gf.Rotation(Gf.Vec3d(*self.vector()), self.uniform(0, 360))
        scale = Gf.Matrix4d().SetScale(Gf.Vec3d(1) if is_rigid else Gf.Vec3d(*self.vector(0.5, 2)))
        return str(scale * Gf.Matrix4d().SetTransform(turn, Gf.Vec3d(*self.vector())))

    def placed(self) -> str:
        order = '"!resetXformStack!", ' * self.chance(0.1) + '"xformOp:transform"'
        text = f"matrix4d xformOp:transform = {self.matrix()}\nuniform token[] xformOpOrder = [{order}]"
        return self.maybe(0.6, text)

    def sampled(self, declaration: str, value: Callable[[], object], usual: list[int]) -> str:
        """Mostly at the `usual` times, so that attributes line up, and sometimes at others or none."""
        times = usual if self.chance(0.8) else self.choice([[], [0], [0, 10], [0, 4], [4, 10], [0, 2, 4, 10]])
        samples = ", ".join(f"{time}: {value()}" for time in times)
        return f"{declaration}.timeSamples = {{{samples}}}" if times else f"{declaration} = {value()}"

    def skinned(self) -> str:
        is_rigid, count = self.chance(0.4), len(JOINTS)
        animated = self.sample(JOINTS, self.randint(1, count))
        scale = (1, 1) if is_rigid else (0.5, 2)
        order = self.sample(JOINTS, 3) if self.chance(0.3) else None
        per_point, is_constant = self.randint(1, 3), self.chance(0.25)
        groups = [[self.random() for _ in range(per_point)] for _ in range(1 if is_constant else POINTS)]
        total = self.choice([1, 1, 0.8])
        weights = [total * weight / sum(group) for group in groups for weight in group]
        layout = f'(interpolation = "{"constant" if is_constant else "vertex"}"; elementSize = {per_point})'
        influences = f"""
            int[] primvars:skel:jointIndices = {[self.randrange(len(order or JOINTS)) for _ in weights]} {layout}
            float[] primvars:skel:jointWeights = {weights} {layout}"""
        # Each is said by the mesh, by its parent, by the root or not at all.
        places = ["", "", "", ""]
        for text, choices in [
            ("rel skel:skeleton = </Root/Skeleton>", [0, 0, 1, 2]),
            (influences, [0, 0, 0, 0, 1 if is_constant else 0, 3]),
            (f"matrix4d primvars:skel:geomBindTransform = {self.matrix()}", [0, 1, 2, 3]),
            ('uniform token primvars:skel:skinningMethod = "dualQuaternion"', [0, 2, 3, 3]),
            (f"uniform token[] skel:joints = {order}" if order else "", [0, 1]),
        ]:
            places[self.choice(choices)] += text + "\n"
        if "skel:skeleton" not in places[1]:
            places[1] += self.maybe(0.1, f"rel skel:skeleton = {self.choice(['None', '</Root>', '</Absent>'])}")
        source, is_inherited = "rel skel:animationSource = </Root/Animation>", self.chance(0.3)
        shapes = """uniform token[] skel:blendShapes = ["smile", "frown"]
            rel skel:blendShapeTargets = [</Root/Smile>, </Root/Frown>]"""
        return f"""def SkelRoot "Root" {BINDING} {{ {STRETCHED * (not is_rigid)}
            {self.placed()}\n{places[2]}\n{source * is_inherited}
            def Skeleton "Skeleton" {BINDING} {{
                {self.placed()}\n{self.maybe(0.9 * (not is_inherited), source)}
                uniform token[] joints = {JOINTS}
                uniform matrix4d[] bindTransforms = [{", ".join(self.matrix(is_rigid) for _ in JOINTS)}]
                uniform matrix4d[] restTransforms = [{", ".join(self.matrix(is_rigid) for _ in JOINTS)}]
            }}
            def SkelAnimation "Animation" {{
                uniform token[] joints = {animated}
                {self.sampled("float3[] translations", lambda: self.vectors(len(animated)), [0, 10])}
                {self.sampled("quatf[] rotations", lambda: self.quaternions(len(animated)), [0, 10])}
                {self.maybe(0.95, self.sampled("half3[] scales", lambda: self.vectors(len(animated), *scale), [0]))}
                uniform token[] blendShapes = ["frown", "other", "smile"]
                {self.sampled("float[] blendShapeWeights", lambda: list(self.vector(-0.7, 1.5)), [0, 10])}
            }}
            {self.blend_shape("Smile")}\n{self.blend_shape("Frown")}
            def {self.choice(["Xform"] * 8 + ["", "SkelRoot"])} "Group" {BINDING * self.chance(0.95)} {{
                {self.placed()}\n{places[1]}
                def Mesh "Mesh" {BINDING * self.chance(0.95)} {{
                    {self.placed()}\n{places[0]}\n{self.maybe(0.5, shapes)}\n{FACES}
                    {self.sampled("point3f[] points", lambda: self.vectors(POINTS), [])}
                    normal3f[] normals = {self.vectors(POINTS)} (interpolation = "vertex")
                }}
            }}
        }}"""

    def blend_shape(self, name: str) -> str:
        indices = self.sample(range(POINTS), 3) if self.chance(0.5) else []
        count = len(indices) or POINTS
        inbetweens = "".join(
            f"uniform point3f[] inbetweens:at{at} = {self.vectors(count)} (weight = {weight})\n"
            + self.maybe(0.5, f"uniform vector3f[] inbetweens:at{at}:normalOffsets = {self.vectors(count)}\n")
            for at, weight in enumerate(self.sample([-0.5, 0.25, 0.5, 1.25], self.randint(0, 3)))
        )
        return f"""def BlendShape "{name}" {{
            uniform vector3f[] offsets = {self.vectors(count)}\n{inbetweens}
            {self.maybe(0.7, f"uniform vector3f[] normalOffsets = {self.vectors(count)}")}
            {f"uniform int[] pointIndices = {indices}" if indices else ""}
        }}"""

    def rates(self, name: str, count: int, times: list[int], reach: float) -> str:
        count -= self.chance(0.05)
        return self.maybe(0.7, self.sampled(f"vector3f[] {name}", lambda: self.vectors(count, -reach, reach), times))

    def moving(self) -> str:
        times = self.choice([[0, 10], [0, 4, 10], [4]])
        return f"""def Mesh "Mesh" {{ {FACES}
            {self.sampled("point3f[] points", lambda: self.vectors(POINTS), times)}
            {self.rates("velocities", POINTS, times, 9)}\n{self.rates("accelerations", POINTS, times, 9)}
        }}"""

    def instanced(self) -> str:
        times, orientations = self.choice([[0, 10], [0, 4, 10], [4]]), ["quath[] orientations", "quatf[] orientationsf"]
        return f"""def PointInstancer "Instancer" {{
            rel prototypes = </Instancer/Mesh>
            int[] protoIndices = [0, 0, 0]
            {self.sampled("point3f[] positions", lambda: self.vectors(3), times)}
            {self.maybe(0.8, self.sampled("float3[] scales", lambda: self.vectors(3, 0.5, 2), times))}
            {self.maybe(0.8, self.sampled(self.choice(orientations), lambda: self.quaternions(3), times))}
            {self.rates("velocities", 3, times, 9)}\n{self.rates("accelerations", 3, times, 9)}
            {self.rates("angularVelocities", 3, times, 400)}
            def Mesh "Mesh" {{ {FACES}\npoint3f[] points = {self.vectors(POINTS)}\n}}
        }}"""


def difference(usda: str, file: Path, time: float) -> str | None:
    """What differs, if anything. Each triangle has points of its own, in order."""
    stage = Usd.Stage.Open(str(file))
    want = np.sort(reference.world_triangles(stage, time), axis=1)
    out = file.with_suffix(".ply")
    subprocess.run([usda, "export", file, f"--time={time}", "--normals", "-o", out], check=True, capture_output=True)
    vertices = PlyData.read(out, mmap=False)["vertex"]
    out.unlink()
    got = np.sort(np.stack([vertices[axis] for axis in "xyz"], axis=1).reshape(-1, 3, 3), axis=1)
    if (error := np.abs(want - got).max() / np.abs(want).max()) > 1e-4:
        return f"points are off by {error:.2g} of their size"
    # docs/differences.md has the one case in which normals are known to differ.
    is_exempt = "dualQuaternion" in (text := file.read_text()) and STRETCHED in text
    if (mesh := UsdGeom.Mesh(stage.GetPrimAtPath("/Root/Group/Mesh"))) and not is_exempt:
        inverse = np.linalg.inv(np.array(mesh.ComputeLocalToWorldTransform(time))[:3, :3])
        normals = np.array(mesh.GetNormalsAttr().Get(time)) @ inverse.T
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        if (error := np.abs(normals - np.stack([vertices[f"n{axis}"] for axis in "xyz"], axis=1)).max()) > 1e-3:
            return f"normals are off by {error:.2g}"
    return None


def main() -> None:
    args = seeded.options(__doc__).parse_args()
    (folder := Path("target/poses")).mkdir(parents=True, exist_ok=True)
    # Many scenes are flawed on purpose. While this lives, OpenUSD does not print its warnings about them.
    _warnings = UsdUtils.CoalescingDiagnosticDelegate()
    failed = 0
    for number in range(args.count):
        author = Author(f"{args.seed}/{number}")
        kind = author.choice([author.skinned, author.skinned, author.moving, author.instanced])
        file = folder / f"{kind.__name__}-{args.seed}-{number}.usda"
        file.write_text(f"#usda 1.0\n(timeCodesPerSecond = {author.choice([24, 10])})\n{kind()}\n")
        time = author.choice([-2, 0, 3.7, 4, 7, 10, 12])
        if problem := difference(args.usda, file, time):
            print(f"{file} at {time}: {problem}")
            failed += 1
        else:
            file.unlink()
    print(f"poses: {args.count - failed} passed, {failed} failed")
    sys.exit(failed > 0)


if __name__ == "__main__":
    main()
