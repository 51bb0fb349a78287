"""Draws the text of a layer to start from, laid out as people and programs might."""

from __future__ import annotations

from pxr import Sdf

from editing.fields import FIELDS, STATEMENTS
from editing.spelling import spell, statements
from editing.values import PRIMS, PROPERTIES, SETS, VARIANTS, Values, typed
from reference import Json


class LayerText:
    def __init__(self, draw: Values) -> None:
        self.draw = draw
        self.indent = draw.choice(["    ", "  ", "\t", ""])
        self.untidiness = draw.choice([0, 0.15, 0.4])

    def is_odd(self) -> bool:
        return self.draw.chance(self.untidiness)

    def is_repeated(self) -> bool:
        """Whether to say a thing a second time, which replaces the first or adds to it."""
        return self.draw.chance(self.untidiness / 2)

    def text(self) -> str:
        metadata = self.metadata("layer", Sdf.Path("/"), 3)
        body = self.order("layer", "primOrder", "rootPrims") + self.prims(Sdf.Path("/"), 0)
        return self.file([metadata.lstrip()] * bool(metadata), body)

    def file(self, metadata: list[str], body: list[str]) -> str:
        text = "\n".join(["#usda 1.4", *metadata, *map(self.commented, body)])
        return (text + "\n" * (not self.is_odd())).replace("\n", self.draw.choice(["\n", "\n", "\r\n"]))

    def commented(self, line: str) -> str:
        before = self.draw.choice(["\n", "# a note }\n", "/* two\n lines */\n", " "]) * self.is_odd()
        return before + line + self.draw.choice(["  # why", " ", " // (so"]) * self.is_odd()

    def block(self, opening: str, lines: list[str], closing: str, separator: str | None) -> str:
        """`separator` stands between statements on one line, if they may be."""
        if separator is not None and not any("\n" in line for line in lines) and self.is_odd():
            inner = separator.join(lines) + ";" * (bool(lines) and (separator, closing) == ("; ", "}"))
            return self.draw.choice(["", " "]).join([opening, inner, closing])
        inner = "".join(f"\n{self.commented(line)}" for line in lines)
        return opening + inner.replace("\n", f"\n{self.indent}") + f"\n{closing}"

    def value(self, kind: str, owner: Sdf.Path) -> Json:
        value = self.draw.of_kind(kind)
        # Only a connection may start from a prim in a variant.
        may_be_relative = kind == "connections" or not owner.ContainsPrimVariantSelection()
        if kind in ("targets", "connections", "classes") and may_be_relative and self.draw.chance(0.4):
            anchor = owner.StripAllVariantSelections()
            for paths in value["value"].values():
                relative = [str(Sdf.Path(path).MakeRelativePath(anchor)) for path in paths]
                # In a variant `..` also counts the selection, so two paths could become the same.
                is_plain = anchor == owner or len(paths) == 1
                paths[:] = [
                    new if not new.endswith(".") and (is_plain or ".." not in new) else old
                    for old, new in zip(paths, relative, strict=True)
                ]
        return typed(kind, "B// C") if kind == "pathExpression" and may_be_relative and self.draw.chance(0.5) else value

    def metadata(self, kind: str, owner: Sdf.Path, most: int) -> str:
        names = self.draw.some(lambda: self.draw.choice([*FIELDS[kind]]), 0, most)
        values = {name: self.value(FIELDS[kind][name], owner) for name in names if name not in STATEMENTS}
        lines = [line for name, value in values.items() for line in statements(name, value)]
        # OpenUSD orders the specs of variant sets by names that a later statement has replaced.
        for name in [name for name in values if name != "variantSetNames" and self.is_repeated()]:
            lines += statements(name, self.value(FIELDS[kind][name], owner))
        self.draw.shuffle(lines)
        return self.block(" (", lines, ")", "; ") if lines or self.is_odd() else ""

    def order(self, kind: str, field: str, keyword: str) -> list[str]:
        return [f"reorder {keyword} = {spell(self.draw.of_kind(FIELDS[kind][field]))}"] * self.draw.chance(0.15)

    def prims(self, parent: Sdf.Path, depth: int) -> list[str]:
        draw, lines = self.draw, []
        for name in draw.some(lambda: draw.choice(PRIMS), depth == 0, [3, 2, 1, 0][depth]):
            path = parent.AppendChild(name)
            head = draw.choice(["def", "def Xform", "over", "class", "def  Mesh"]) + draw.choice([' "%s"', " '%s'"])
            head = head % name + self.metadata("prim", path, 3)
            lines.append(head + draw.choice([" ", "\n"]) + self.body(path, depth + 1))
        return lines

    def body(self, path: Sdf.Path, depth: int) -> str:
        draw = self.draw
        lines = self.order("prim", "primOrder", "nameChildren") + self.order("prim", "propertyOrder", "properties")
        for name in draw.some(lambda: draw.choice(PROPERTIES), 0, 3):
            lines += self.relationship(path, name) if draw.chance(0.3) else self.attribute(path, name)
        lines += self.order("prim", "primOrder", "nameChildren") if self.is_repeated() else []
        blocks = self.prims(path, depth)
        if depth < 3 and draw.chance(0.25):
            blocks += [self.variant_set(path, name, depth) for name in draw.some(lambda: draw.choice(SETS), 1, 2)]
        everything = lines + blocks
        if self.is_odd():
            draw.shuffle(everything)
        return self.block("{", everything, "}", None if blocks else "; ")

    def variant_set(self, owner: Sdf.Path, name: str, depth: int) -> str:
        lines = []
        for variant in self.draw.some(lambda: self.draw.choice(VARIANTS), 1, 3):
            path = owner.AppendVariantSelection(name, variant)
            lines.append(f'"{variant}"{self.metadata("variant", path, 1)} {self.body(path, depth + 1)}')
        return self.block(f'variantSet "{name}" = {{', lines, "}", " ")

    def relationship(self, owner: Sdf.Path, name: str) -> list[str]:
        declaration = "custom " * self.draw.chance(0.3) + f"rel {name}"
        lines = [declaration + self.metadata("relationship", owner, 2)] * self.draw.chance(0.5)
        for _ in range((not lines or self.draw.chance(0.7)) + self.is_repeated()):
            lines += statements(f"rel {name}", self.value("targets", owner))
        return lines

    def attribute(self, owner: Sdf.Path, name: str) -> list[str]:
        draw, type_name = self.draw, self.draw.type_name()
        declared, lines = "uniform " * draw.chance(0.2) + f"{type_name} {name}", []
        for _ in range(draw.chance(0.3) and 1 + self.is_repeated()):
            samples = [f"{time}: {spell(self.value(type_name, owner))}," for time in draw.some(draw.time)]
            if samples and self.is_odd():
                samples[-1] = samples[-1].removesuffix(",")
            lines.append(self.block(f"{declared}.timeSamples = {{", samples, "}", " "))
        if type_name in ("double", "float", "half") and draw.chance(0.2):
            lines.append(f"{declared}.spline = {spell(draw.spline())}")
        if draw.chance(0.2):  # Once only: OpenUSD damages an attribute that it renames after a second list.
            lines += statements(f"{declared}.connect", self.value("connections", owner))
        for _ in range((not lines or draw.chance(0.6)) + self.is_repeated()):
            default = ("=" if self.is_odd() else " = ") + spell(self.value(type_name, owner))
            first = "custom " * draw.chance(0.3) + declared + default * draw.chance(0.8)
            lines.insert(0, first + self.metadata("attribute", owner, 1))
        return lines
