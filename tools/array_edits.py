"""Compares array edits with OpenUSD's on random stacks of opinions: values and sample times.

    array_edits.py [--seed N] [--count N] [--usda PROGRAM]

A batch with a case that differs is kept in `target/array_edits`. OpenUSD does not apply edits of
`asset[]` and `pathExpression[]`, so there are none of those.

One fault of OpenUSD is excused, and the cases that show it are counted: `nan`, where it blends a
default with a sample.
"""

from __future__ import annotations

import batches

LAYERS = ["root.usda", "sub.usd", "referenced.usd", "weakest.usd"]
NUMBERS = ["int", "int64", "uchar", "bool", "half", "double", "timecode", "float3", "double2", "quatf", "matrix2d"]
TYPES = ["float"] * 4 + [*NUMBERS, "string", "token"]


class Edits(batches.Batch):
    def __init__(self, seed: str) -> None:
        super().__init__(seed)
        self.layers["root.usda"] = f"(subLayers = [@./sub.usd@ {self.offset()}])\n"

    def element(self, kind: str) -> str:
        def numbers(count: int) -> str:
            return str(tuple(self.randint(-9, 9) for _ in range(count)))

        return {
            "bool": str(self.randint(0, 1)),
            "string": f'"s{self.randint(0, 9)}"',
            "token": f'"t{self.randint(0, 9)}"',
            "float3": numbers(3),
            "double2": numbers(2),
            "quatf": self.choice(["(1, 0, 0, 0)", "(0, 1, 0, 0)", "(0.6, 0, 0.8, 0)", "(0.5, -0.5, 0.5, 0.5)"]),
            "matrix2d": f"({numbers(2)}, {numbers(2)})",
        }.get(kind, str(self.randint(0, 99)))

    def instruction(self, kind: str) -> str:
        index, size = f"[{self.randint(-4, 4)}]", self.randint(0, 5)
        operand = f"[{self.randint(-4, 4)}]" if self.chance(0.3) else self.element(kind)
        fill = self.maybe(0.5, f" fill {self.element(kind)}")
        keeping_the_length = [f"write {operand} to {index}"] * 4 + [f"resize 3{fill}"] * 2
        growing = [f"append {operand}", f"prepend {operand}", f"insert {operand} at {index}", f"minsize {size}{fill}"]
        return self.choice([*keeping_the_length, *growing, f"erase {index}", f"resize {size}{fill}", f"maxsize {size}"])

    def value(self, kind: str, edits: float) -> str:
        if self.chance(0.08):
            return "None"
        if self.chance(edits):
            count = self.choice([0, 1, 1, 1, 2, 2, 3, 5, 30])
            return f"edit [{'; '.join(self.instruction(kind) for _ in range(count))}]"
        return f"[{', '.join(self.element(kind) for _ in range(self.choice([3, 3, 3, 3, 0, 1, 4])))}]"

    def opinion(self, kind: str, name: str, edits: float) -> str:
        times = self.sample(range(0, 20, 2), self.randint(1, 4))
        samples = ", ".join(f"{time}: {self.value(kind, edits)}" for time in sorted(times))
        default = "AnimationBlock" if self.chance(0.05) else self.value(kind, edits)
        declaration = f"{kind}[] {name}"
        statements = self.maybe(0.55, f"{declaration} = {default}\n")
        return statements + self.maybe(0.5, f"{declaration}.timeSamples = {{{samples}}}\n")

    def add_case(self, name: str) -> None:
        # The extent of a sphere has a fallback.
        kind, attribute = ("float3", "extent") if self.chance(0.15) else (self.choice(TYPES), "a")
        for depth, layer in enumerate(LAYERS):
            arc = f"(references = @./{LAYERS[depth + 1]}@</{name}> {self.offset()})" if depth in (1, 2) else ""
            own_kind = self.choice(TYPES) if depth and self.chance(0.03) else kind
            opinion = self.opinion(own_kind, attribute, edits=0.85 - 0.2 * depth)
            self.layers[layer] += f'def Sphere "{name}" {arc} {{\n{opinion}}}\n'

    def times_to_ask(self) -> list[float]:
        return [-9, *self.sample(range(20), 4), *(round(self.uniform(-2, 24), 2) for _ in range(4)), 99]


if __name__ == "__main__":
    batches.main("array_edits", __doc__, Edits)
