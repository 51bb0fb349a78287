"""Draws values, as JSON with a `type` and a `value`. Numbers are flat lists of text, so no bit is lost."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from random import Random

import numpy as np

from reference import Json

NUMERIC = [
    *("bool", "uchar", "int", "uint", "int64", "uint64", "half", "float", "double", "timecode", "duration"),
    *(f"{scalar}{size}" for scalar in ("int", "half", "float", "double") for size in (2, 3, 4)),
    *("point3f", "normal3h", "vector3d", "color3f", "color4d", "texCoord2f", "quath", "quatf", "quatd"),
    *("matrix2d", "matrix3d", "matrix4d", "frame4d"),
]
TEXTUAL = ["string", "token", "asset", "pathExpression"]
INTEGERS = {
    "bool": (0, 1),
    "uchar": (0, 255),
    "int": (-(2**31), 2**31 - 1),
    "uint": (0, 2**32 - 1),
    "int64": (-(2**63), 2**63 - 1),
    "uint64": (0, 2**64 - 1),
}
PRIMS = ["A", "B", "C", "D", "Leaf_1"]
PROPERTIES = ["a", "b", "c", "ns:d", "größe"]
SETS = ["look", "lod", "v_2"]
VARIANTS = ["x", "y", "0", "z-1"]
KEYS = ["k", "m", "n", "two words", "é"]
POSITIONS = ["delete", "add", "prepend", "append", "reorder"]
"""The lists of a list operation, in the order in which they apply."""
LISTS = ["classes", "targets", "connections", "references", "payloads", "tokens", "names", "ids"]
TEXTS = ["", "plain", "two words", 'a "quote"', "it's", "line\nbreak", "tab\t\\", "żółć ☃", "# } ) ]", "</A>", "\r\n"]


@cache
def components(type_name: str) -> tuple[str, int, int]:
    """The scalar of a numeric type, and the rows and columns of one element."""
    name = type_name.removesuffix("[]")
    if name in INTEGERS:
        return name, 1, 1
    if plain := re.fullmatch(r"(int|half|float|double)(\d?)", name):
        return plain[1], 1, int(plain[2] or 1)
    if name in ("timecode", "duration"):
        return "double", 1, 1
    size = 4 if name.startswith("quat") else int(name[-2])
    rows = size if name.startswith(("matrix", "frame")) else 1
    return {"h": "half", "f": "float", "d": "double"}[name[-1]], rows, size


def typed(type_name: str, value: Json = None) -> Json:
    return {"type": type_name, "value": value}


class Values(Random):
    """Few names are used, so that edits often meet what earlier ones have made."""

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def some(self, draw: Callable[[], Json], least: int = 0, most: int = 3) -> list[Json]:
        """A few distinct things."""
        drawn = [draw() for _ in range(self.randint(least, most))]
        return [item for at, item in enumerate(drawn) if item not in drawn[:at]]

    def number(self, scalar: str) -> str:
        if scalar in INTEGERS:
            low, high = INTEGERS[scalar]
            return str(self.choice([low, high, self.randint(low, high), *[self.randint(0, min(high, 9))] * 3]))
        if self.chance(0.02):
            return self.choice(["inf", "-inf", "nan"])
        number = self.choice([self.randint(-9, 9), self.uniform(-9, 9), self.uniform(-1, 1) * 1e-3, 0.1])
        return repr(np.array(number, {"half": "f2", "float": "f4", "double": "f8"}[scalar]).item())

    def time(self) -> float:
        return self.choice([-2.0, 0.0, 0.1, 1.0, 2.5, 3.0, 24.0, 1e6])

    def offset(self) -> list[float]:
        return self.choice([[0, 1], [0, 1], [10, 1], [0, 2], [-2.5, 0.5]])

    def prim_path(self) -> str:
        return "".join(f"/{self.choice(PRIMS[:3])}" for _ in range(self.choice([1, 1, 2, 2, 3])))

    def property_path(self) -> str:
        return f"{self.prim_path()}.{self.choice(PROPERTIES[:3])}"

    def text(self, type_name: str) -> str:
        if type_name == "asset":
            return self.choice(["", "a.png", "./dir/b c.exr", "at@sign.usd", "ü.usda"])
        if type_name == "pathExpression":
            one, other = self.prim_path(), self.prim_path()
            return self.choice(["", one, f"{one}//", f"{one} {other}/*", f"{one}// - {other}", self.property_path()])
        return self.choice(TEXTS)

    def type_name(self) -> str:
        name = self.choice(self.choice([NUMERIC, NUMERIC, TEXTUAL, ["double", "float", "half"]]))
        return name + "[]" * self.chance(0.3)

    def of_type(self, type_name: str) -> Json:
        name, is_array = type_name.removesuffix("[]"), type_name.endswith("[]")
        count = self.choice([0, 1, 2, 3, 20]) if is_array else 1
        if name in TEXTUAL:
            texts = [self.text(name) for _ in range(count)]
            return typed(type_name, texts if is_array else texts[0])
        scalar, rows, columns = components(name)
        return typed(type_name, [self.number(scalar) for _ in range(count * rows * columns)])

    def misfit(self, type_name: str) -> Json:
        """A value that no conversion makes one of the type."""
        if type_name.removesuffix("[]") in TEXTUAL:
            return self.of_type("float3")
        return self.choice([typed("asset", "a.png"), self.of_type("int2" if "matrix" in type_name else "matrix3d")])

    def of_attribute(self, type_name: str, is_default: bool) -> Json:
        """Anything that may be offered to an attribute. What is `spelled` is given to both sides as text."""
        luck = self.random()
        if luck < 0.05:
            return self.misfit(type_name)
        if luck < 0.15:
            return typed("animationBlock" if is_default and self.chance(0.3) else "block")
        if luck < 0.25 and type_name.endswith("[]"):
            return typed("arrayEdit", self.choice(["edit [erase [0]]", "edit [minsize 3; write [0] to [1]]"]))
        if luck < 0.45 and is_default and type_name in ("double", "float", "half"):
            return self.spline()
        value = self.of_type(type_name)
        return value | {"spelled": True} if luck > 0.8 else value

    def entry(self, depth: int = 0) -> Json:
        if depth < 2 and self.chance(0.25):
            return self.dictionary(depth + 1)
        name = self.choice(["int", "string", "token", "asset", "bool", "double", self.choice(NUMERIC)])
        return self.of_type(name + "[]" * self.chance(0.2))

    def dictionary(self, depth: int = 0) -> Json:
        return typed("dictionary", {self.choice(KEYS): self.entry(depth) for _ in range(self.randint(0, 3))})

    def spline(self) -> Json:
        segments = ["held", "linear", "curve (0.03125, 1)", "none"]
        times = sorted(self.some(self.time, 1))
        knots = "".join(f"{time}: {self.randint(-9, 9)}; post {self.choice(segments)}, " for time in times)
        return typed("spline", "{ " + "pre: linear, " * self.chance(0.3) + knots + "}") | {"spelled": True}

    def arc(self, may_have_data: bool) -> Json:
        asset = self.choice(["", "", "a.usda", "./b.usdc"])
        arc = {"asset": asset, "path": self.prim_path() if not asset or self.chance(0.5) else "", "offset": [0, 1]}
        if self.chance(0.3):
            arc["offset"] = self.offset()
        if may_have_data and self.chance(0.1):
            arc["data"] = typed("dictionary", {"k": typed("int", ["1"])})
        return arc

    def item(self, kind: str) -> Json:
        match kind:
            case "references" | "payloads":
                return self.arc(kind == "references")
            case "classes":
                return self.prim_path()
            case "targets" | "connections":
                return self.prim_path() if self.chance(0.5) else self.property_path()
            case "ids":
                return self.choice([0, 1, 2, -7, 2**40])
            case "names":
                return self.choice(SETS)
        return self.choice(["OneAPI", "TwoAPI", "ManyAPI:x", "ManyAPI:y"])

    def list_op(self, kind: str) -> Json:
        if self.chance(0.25):
            return typed(kind, {"explicit": self.some(lambda: self.item(kind), kind == "names")})
        chosen = self.some(lambda: self.choice([*POSITIONS, "prepend", "append", "delete"]), 1)
        return typed(kind, {at: self.some(lambda: self.item(kind), 1) for at in POSITIONS if at in chosen})

    def odd_values(self, name: str, kind: str) -> list[Json]:
        """Values at the edge of what a field takes, on either side."""
        at = self.choice(["explicit", "prepend", "append", "delete"])
        match kind:
            case "classes" | "targets" | "connections":
                paths = [["/A{look=x}"], ["/A{look=x}B"], ["/A.a"], ["B"], ["../C"], [".a"], ["/"]]
                paths += [["/A", "/B", "/A"]]
                return [typed(kind, {at: it}) for it in paths]
            case "references" | "payloads":
                arc = self.arc(False)
                return [typed(kind, {at: [arc | {"path": it}]}) for it in ("/A.a", "A", "/A{look=x}B", "/", "")]
            case "primOrder" | "propertyOrder":
                return [typed("token[]", it) for it in ([], ["two words"], ["A", "A"])]
            case "relocates":
                pairs = [[], [["/A", "/B"]], [["/A/B.a", "/A/C"]], [["A/B", "A/C"]], [["/A/B", "/A/B"]]]
                return [typed(kind, it) for it in pairs]
            case "sublayers":
                return [typed(kind, it) for it in ([], [["", [0, 1]]])]
            case "selections":
                return [typed(kind, it) for it in ({}, {"look": typed("string", "two words")})]
            case "rate" if name == "framesPerSecond":
                return [typed("double", ["0.0"])]
            case "bool" | "word" | "double" | "int" | "string" | "dictionary":
                return [self.of_type("matrix2d")]
        return []

    def of_kind(self, kind: str) -> Json:
        """A value of one of the kinds in `fields.py`."""
        match kind:
            case _ if kind in LISTS:
                return self.list_op(kind)
            case "dictionary":
                return self.dictionary()
            case "selections":
                names = self.some(lambda: self.choice(SETS), 1)
                return typed(kind, {name: typed("string", self.choice([*VARIANTS, ""])) for name in names})
            case "substitutions":
                return typed(kind, {self.choice(KEYS): typed("string", self.choice(KEYS))})
            case "primOrder" | "propertyOrder":
                return typed("token[]", self.some(lambda: self.choice(PRIMS if kind == "primOrder" else PROPERTIES), 1))
            case "permission":
                return typed(kind, self.choice(["public", "private"]))
            case "rate":
                return typed("double", [self.choice(["24.0", "29.97", "48.0"])])
            case "prim":
                return typed("token", self.choice([self.choice(PRIMS[:3]), self.prim_path()]))
            case "word":
                return typed("token", self.choice(["component", "group", "Y"]))
            case "prose":
                return typed("string", self.choice(TEXTS[1:]))
            case "sublayers":
                assets = self.some(lambda: self.choice(["a.usda", "b.usda", "./c.usd"]), 1)
                return typed(kind, [[asset, self.offset()] for asset in assets])
            case "relocates":
                sources = self.some(lambda: f"{self.prim_path()}/D", 1)
                return typed(kind, [[source, "" if self.chance(0.2) else self.prim_path()] for source in sources])
            case "unregistered":
                return typed(kind, self.choice(["5", '"text"', "[1, 2]", "(1, 2)"]))
        return self.of_type(kind)
