"""Draws the layers of a stage to start from, which has a place for each kind of edit target."""

from __future__ import annotations

from editing.layer_text import LayerText
from editing.spelling import offset, spell
from editing.values import Values

PRIMS = ["A", "B", "C"]
SETS = ["look", "lod"]
VARIANTS = ["x", "y"]
TYPES = ["", "", "Xform", "Sphere", "Mesh", "SphereLight", "Studio"]
ATTRIBUTES = {
    "a": "double",
    "b": "float3[]",
    "cue": "timecode",
    "cues": "timecode[]",
    "lag": "duration",
    "members": "pathExpression",
    "radius": "double",
    "ns:d": "string",
}
"""The types that they mostly have."""
RELATIONSHIPS = ["r", "proxyPrim"]
APIS = ["ShapingAPI", "MaterialBindingAPI", "VisibilityAPI", "MotionAPI", "CollectionAPI:x", "CollectionAPI:y"]
OFFSETS: list[list[float]] = [[10, 1], [0, 2], [-2.5, 0.5], [3, 3], [0, 1]]


class SceneText(LayerText):
    """`root` has the sublayer `sub`, and refers to `asset`, which has the sublayer `detail`."""

    def __init__(self, draw: Values) -> None:
        super().__init__(draw)
        self.names = {it: it + draw.choice([".usda", ".usda", ".usdc"]) for it in ("root", "sub", "asset", "detail")}

    def files(self) -> dict[str, str]:
        draw, names = self.draw, self.names
        arc = draw.choice(["references", "references", "payload"])
        place = f"prepend {arc} = @{names['asset']}@{draw.choice(['', '</B>'])}{offset(draw.choice(OFFSETS))}"
        root = [self.prim("A", 0, [place]), self.prim("B", 0), self.prim("C", 0, [self.arc()] * draw.chance(0.6))]
        files = {
            names["root"]: self.layer([self.sublayer("sub")], root),
            names["sub"]: self.layer([], self.some_prims(0)),
            names["asset"]: self.layer(['defaultPrim = "B"', self.sublayer("detail")], [self.prim("B", 0)]),
            names["detail"]: self.layer([], self.some_prims(0)),
        }
        return files | ({"session.usda": self.layer([], self.some_prims(0, 1))} if draw.chance(0.5) else {})

    def sublayer(self, name: str) -> str:
        return f"subLayers = [@{self.names[name]}@{offset(self.draw.choice(OFFSETS))}]"

    def arc(self) -> str:
        return self.draw.choice(
            [
                f"references = </B>{offset(self.draw.choice(OFFSETS))}",
                f"append payload = @{self.names['asset']}@",
                f"references = @{self.names['asset']}@; instanceable = true",
                "inherits = </B>",
                "prepend specializes = </B>",
            ]
        )

    def layer(self, metadata: list[str], prims: list[str]) -> str:
        metadata = metadata + ["timeCodesPerSecond = 48"] * self.draw.chance(0.15)
        return self.file([self.block("(", metadata, ")", "; ")] * bool(metadata), prims)

    def some_prims(self, depth: int, most: int = 2) -> list[str]:
        return [self.prim(name, depth) for name in self.draw.some(lambda: self.draw.choice(PRIMS), 0, most)]

    def prim(self, name: str, depth: int, arcs: list[str] | None = None) -> str:
        draw, metadata, sets = self.draw, list(arcs or []), []
        if draw.chance(0.15):
            metadata.append(
                f'{draw.choice(["prepend ", "append ", "delete ", ""])}apiSchemas = ["{draw.choice(APIS)}"]'
            )
        if depth == 0 and draw.chance(0.4):
            metadata += ['prepend variantSets = "look"', f'variants = {{ string look = "{draw.choice(VARIANTS)}" }}']
            variants = [f'"{it}" {self.contents(depth + 1, [])}' for it in VARIANTS]
            sets = [self.block('variantSet "look" = {', variants, "}", " ")]
        head = " ".join(filter(None, [draw.choice(["def"] * 5 + ["over", "over", "class"]), draw.choice(TYPES)]))
        parentheses = self.block(" (", metadata, ")", "; ") * bool(metadata)
        return f'{head} "{name}"{parentheses} {self.contents(depth, sets)}'

    def contents(self, depth: int, sets: list[str]) -> str:
        draw = self.draw
        lines = [self.property(name) for name in draw.some(lambda: draw.choice([*ATTRIBUTES, "a", "r"]), 0, 2)]
        blocks = sets + (self.some_prims(depth + 1, 2 - depth) if depth < 2 else [])
        return self.block("{", lines + blocks, "}", None if blocks else "; ")

    def property(self, name: str) -> str:
        draw = self.draw
        if name == "r":
            return f"{draw.choice(['prepend ', 'append ', ''])}rel r = <{draw.prim_path()}>"
        declared, value = f"{ATTRIBUTES[name]} {name}", spell(draw.of_type(ATTRIBUTES[name]))
        if draw.chance(0.3):
            return f"{declared}.timeSamples = {{ {draw.time()}: {value} }}"
        return f"{draw.choice(['', '', 'custom ', 'uniform '])}{declared} = {value}"
