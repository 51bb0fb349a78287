"""Compares the members of random collections with OpenUSD's, by the materials that they bind.

    memberships.py [--seed N] [--count N] [--usda PROGRAM]

Each case is a small tree of prims with a few collections, which use expressions or relationships
and refer to each other. Some trees are brought in by a reference, or instanced. A stage that differs
is kept in `target/memberships`.
"""

from __future__ import annotations

import re
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from random import Random

from pxr import Sdf, Usd, UsdGeom, UsdShade, UsdUtils

import seeded

PER_STAGE = 100
NAMES = ["a", "b", "ab", "ba", "c1"]
GLOBS = ["*", "*", "a*", "*a", "?", "??", "*b*", "[ab]", "[!a]*", "[a-c]?", "?[0-9]"]
COLLECTIONS = ["w", "x", "y", "z"]
KINDS = ["model", "group", "assembly", "component", "subcomponent"]
SCHEMAS = ["Mesh", "Cube", "Xform", "Scope", "Gprim", "Xformable", "Typed", "Unknown"]
APIS = ["MotionAPI", "CollectionAPI", "MaterialBindingAPI", "ShadowAPI", "Unknown"]
VARIANTS = ["red", "dark_red", "blue"]
TRIANGLE = """int[] faceVertexCounts = [3]
int[] faceVertexIndices = [0, 1, 2]
point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]"""
MATERIAL = """def Material "{0}" {{
token outputs:surface.connect = <Shader.outputs:surface>
def Shader "Shader" {{
uniform token info:id = "UsdPreviewSurface"
token outputs:surface
}}
}}
"""


class Author(Random):
    """One random case, whose tree is written at `root`."""

    def __init__(self, seed: str, number: int) -> None:
        super().__init__(f"{seed}/{number}")
        self.name = f"Case{number}"
        self.is_referenced = self.chance(0.4)
        self.root = f"/Source{number}" if self.is_referenced else f"/{self.name}"
        self.paths = [self.root, f"{self.root}/top"]

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def some(self, items: list[str]) -> str:
        return ",".join(self.sample(items, self.randint(1, 2)))

    def call(self) -> str:
        flag = self.choice(["abstract", "defined", "model", "group"])
        strict = self.choice(["", "", ", strict=true", ", strict=false", ", strict=1", ", strict=yes"])
        selection = self.choice([*VARIANTS, "'*red'", "'r?d'", "'[a-c]*'", "'*'"])
        return self.choice(
            [
                flag + self.choice(["", "", ":false", ":1", "(true)", f"(is{flag.title()}=0)"]),
                f"kind:{self.some(KINDS)}",
                f"kind({self.some(KINDS)}{strict})",
                f"specifier:{self.some(['def', 'over', 'class'])}",
                f"isa:{self.some(SCHEMAS)}",
                f"isa({self.some(SCHEMAS)}{strict})",
                f"hasAPI:{self.some(APIS)}",
                f"hasAPI({self.some(APIS)}, instanceName={self.choice(['w', 'own'])})",
                f"variant(look={selection})",
            ]
        )

    def formula(self, operand: Callable[[], str], negation: str, operators: list[str], depth: int = 0) -> str:
        def term() -> str:
            is_group = depth < 2 and self.chance(0.15)
            text = f"({self.formula(operand, negation, operators, depth + 1)})" if is_group else operand()
            return negation * self.chance(0.2) + text

        return term() + "".join(self.choice(operators) + term() for _ in range(self.choice([0, 0, 1, 1, 2, 3])))

    def element(self) -> str:
        predicate = f"{{{self.formula(self.call, 'not ', [' and ', ' or ', ' or ', ' '])}}}"
        # A parenthesis after a name would hold its arguments.
        predicate = re.sub(r"(abstract|defined|model|group) \(", r"\1 and (", predicate)
        if self.chance(0.3):
            return predicate
        return self.choice(NAMES + GLOBS) + predicate * self.chance(0.2)

    def pattern(self) -> str:
        text = self.choice([self.choice(self.paths)] * 3 + ["", "", "/*", ".", ".."])
        for left in reversed(range(self.choice([0, 1, 1, 1, 2, 2, 3]))):
            separator = "//" if text in ("", ".") or self.chance(0.6) else "/"
            # OpenUSD crashes on `//{model}/a`, where a bare predicate leads a last segment of several.
            element = self.element()
            is_risky = separator == "//" and element[0] == "{"
            text += separator + element
            if is_risky and left and self.chance(0.5):
                return f"{text}/{self.element()}//"
            if is_risky and left:
                return f"{text}//{self.element()}" + "//" * self.chance(0.5)
        if text and text[-1] != "." and self.chance(0.03):
            return text + ".*"
        return text + "//" * (not text or self.chance(0.4))

    def operand(self) -> str:
        if self.chance(0.25):
            owner = self.choice(["", "", self.root, f"{self.root}/top", "/Absent"])
            return self.choice([f"%{owner}:{self.choice(COLLECTIONS)}"] * 5 + ["%_"])
        return self.pattern()

    def expression(self, name: str, prefix: str = "") -> str:
        text = prefix + self.formula(self.operand, "~", [" + ", " ", " & ", " - "])
        return f'uniform pathExpression collection:{name}:membershipExpression = "{text}"'

    def collection(self, name: str) -> str:
        others = [f"{self.root}{below}.collection:{other}" for other in COLLECTIONS for below in ("", "/top")]

        def targets(paths: list[str]) -> str:
            return ", ".join(f"<{path}>" for path in self.sample(paths, min(len(paths), self.randint(1, 4))))

        rule = self.choice(["explicitOnly", "expandPrims", "expandPrimsAndProperties"])
        mode = self.choice(["automatic", "relationship", "expression"])
        lines = [
            (0.9, self.expression(name)),
            (0.3, f"rel collection:{name}:includes = [{targets(self.paths + others)}]"),
            (0.1, f"rel collection:{name}:excludes = [{targets(self.paths)}]"),
            (0.1, f"uniform bool collection:{name}:includeRoot = {self.randint(0, 1)}"),
            (0.3, f'uniform token collection:{name}:expansionRule = "{rule}"'),
            (0.2, f'uniform token collection:{name}:mode = "{mode}"'),
        ]
        return "\n".join(line for probability, line in lines if self.chance(probability))

    def binder(self) -> tuple[str, str]:
        """The metadata and the properties of a prim with collections, which binds two of them."""
        apis = ["MaterialBindingAPI"] + [f"CollectionAPI:{name}" for name in COLLECTIONS if self.chance(0.95)]
        bindings = [
            f"rel material:binding:collection:{name} = [<.collection:{name}>, <{self.root}/Looks/{name}>]"
            for name in self.sample(COLLECTIONS, self.randint(1, 2))
        ]
        metadata = f'prepend apiSchemas = {apis}; kind = "{self.choice(["group", "group", "assembly", "component"])}"'
        return metadata, "\n".join([*map(self.collection, COLLECTIONS), *bindings])

    def children(self, parent: str, depth: int) -> str:
        text = ""
        for name in self.sample(NAMES, self.randint(1, 3) if depth < 2 else self.randint(0, 4 - depth)):
            self.paths.append(path := f"{parent}/{name}")
            apis = self.sample(["MotionAPI", "ShadowAPI", "CollectionAPI:own"], self.randint(0, 1))
            metadata = [f"apiSchemas = {apis}"] + [f'kind = "{self.choice([*KINDS, "group"])}"'] * self.chance(0.7)
            body = ""
            if self.chance(0.3):
                metadata += ['variantSets = "look"', f'variants = {{string look = "{self.choice(VARIANTS)}"}}']
                body = 'variantSet "look" = {\n"red" {}\n"dark_red" {}\n}\n'
            kind = self.choice(["Mesh", "Mesh", "Mesh", "Cube", "Xform", "Scope", ""])
            body += TRIANGLE * (kind == "Mesh") + "\n" + self.children(path, depth + 1)
            text += f'def {kind} "{name}" ({"; ".join(metadata)}) {{\n{body}}}\n'
        return text

    def case(self) -> str:
        tree = self.children(f"{self.root}/top", 1)
        (outer, outer_body), (inner, inner_body) = self.binder(), self.binder()
        looks = "".join(MATERIAL.format(name) for name in COLLECTIONS)
        text = f"""{"class" if self.is_referenced else "def"} Xform "{self.root[1:]}" ({outer}) {{
            {outer_body}\ndef "Looks" {{\n{looks}}}\ndef Xform "top" ({inner}) {{\n{inner_body}\n{tree}}}\n}}\n"""
        if self.is_referenced:
            arcs = f"{self.choice(['references', 'references', 'inherits'])} = <{self.root}>"
            arcs += "; instanceable = true" * self.chance(0.5)
            self.paths = [path.replace(self.root, f"/{self.name}") for path in self.paths]
            self.root = f"/{self.name}"
            stronger = self.expression(self.choice(COLLECTIONS), self.choice(["%_ - ", "%_ + ", "~%_ & "]))
            text += f'def "{self.name}" ({arcs}) {{\n{stronger * self.chance(0.5)}\n}}\n'
        return text


def their_materials(file: Path) -> dict[str, str | None]:
    stage = Usd.Stage.Open(str(file))
    prims = [prim for prim in stage.Traverse(Usd.TraverseInstanceProxies()) if prim.IsA(UsdGeom.Gprim)]
    materials = [UsdShade.MaterialBindingAPI(prim).ComputeBoundMaterial()[0] for prim in prims]
    return {str(prim.GetPath()): it.GetPath().name if it else None for prim, it in zip(prims, materials, strict=True)}


def our_materials(usda: str, file: Path) -> dict[str, str | None]:
    """In an OBJ, a material has its prim's name and perhaps a number."""
    out = file.with_suffix(".obj")
    subprocess.run([usda, "export", file, "-o", out], check=True, capture_output=True)
    found = re.findall(r"^o (\S+)$.*?^usemtl (\S)", out.read_text(), re.MULTILINE | re.DOTALL)
    out.unlink()
    out.with_suffix(".mtl").unlink()
    return {path: name if name in COLLECTIONS else None for path, name in found}


def main() -> None:
    args = seeded.options(__doc__).parse_args()
    (folder := Path("target/memberships")).mkdir(parents=True, exist_ok=True)
    # While this lives, OpenUSD does not print its warnings about cycles and absent collections.
    _warnings = UsdUtils.CoalescingDiagnosticDelegate()
    failed, bound = 0, Counter[bool]()
    for first in range(0, args.count, PER_STAGE):
        text, crate = (folder / f"{args.seed}-{first}.{suffix}" for suffix in ("usda", "usdc"))
        numbers = range(first, min(first + PER_STAGE, args.count))
        text.write_text("#usda 1.0\n" + "".join(Author(args.seed, number).case() for number in numbers))
        Sdf.Layer.FindOrOpen(str(text)).Export(str(crate))
        cases = set()
        for file in (text, crate):
            want, got = their_materials(file), our_materials(args.usda, file)
            bound.update(material is not None for material in want.values())
            for path in sorted(want.keys() | got.keys()):
                if want.get(path, "absent") != got.get(path, "absent"):
                    print(f"{file}: {path}: want {want.get(path, 'absent')}, got {got.get(path, 'absent')}")
                    cases.add(path.split("/")[1])
        failed += len(cases)
        if not cases:
            text.unlink()
            crate.unlink()
    print(f"Of {bound.total()} prims, {bound[True]} have a material")
    print(f"memberships: {args.count - failed} passed, {failed} failed")
    sys.exit(failed > 0)


if __name__ == "__main__":
    main()
