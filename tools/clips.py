"""Compares value clips with OpenUSD's on random clip sets: values and sample times.

    clips.py [--seed N] [--count N] [--usda PROGRAM]

A case is a prim and its child in four layers, any of which may have clip sets, parts of them or
values. A batch with a case that differs is kept in `target/clips`.

These faults of OpenUSD are excused, and the cases that show each are counted:

    nan            it blends a default with a sample, in an edited array
    repeated time  it lists a sample time twice
    lost time      it does not list a sample of an edited array, at the time when weaker clips jump
"""

from __future__ import annotations

import batches

LAYERS = ["root.usda", "sub.usd", "weaker.usd", "referenced.usd"]
FRAMES = [0, 4, 8, 12]
"""The numbers of the clips that exist."""

TYPES = {"x": "double", "y": "float[]", "n": "int", "t": "timecode", "s": "double"}
"""The attributes of each prim. `s` has splines, and `y` has array edits."""


class Clips(batches.Batch):
    def __init__(self, seed: str) -> None:
        super().__init__(seed)
        self.layers["root.usda"] = f"(subLayers = [@./sub.usd@ {self.offset()}, @./weaker.usd@ {self.offset()}])\n"

    def time(self) -> float:
        return self.randint(-2, 16) + self.choice([0, 0, 0, 0.5])

    def times(self, least: int, most: int) -> list[float]:
        return sorted({self.time() for _ in range(self.randint(least, most))})

    def value(self, name: str) -> str:
        if name == "y":
            return str([self.randint(0, 99) for _ in range(self.choice([2, 2, 2, 1]))])
        return str(self.randint(0, 999))

    def edit(self) -> str:
        number = self.randint(0, 99)
        return f"edit [{self.choice([f'resize 2 fill {number}', f'write {number} to [0]', f'append {number}'])}]"

    def samples(self, name: str) -> str:
        edits = self.choice([0, 0.5, 0.9]) if name == "y" else 0

        def sample() -> str:
            return "None" if self.chance(0.06) else self.edit() if self.chance(edits) else self.value(name)

        samples = (f"{time}: {sample()}" for time in self.times(1, 5))
        return f"{TYPES[name]} {name}.timeSamples = {{{', '.join(samples)}}}\n"

    def in_clip(self, name: str) -> str:
        if name == "s" and self.chance(0.95):
            knots = (f"{at}: {self.value(name)}; post {self.choice(['linear', 'held'])}" for at in self.times(1, 4))
            return self.maybe(0.7, f"double s.spline = {{{', '.join(knots)}}}\n")
        return self.maybe(0.65, self.samples(name)) + self.maybe(0.1, f"{TYPES[name]} {name} = {self.value(name)}\n")

    def in_manifest(self, name: str) -> str:
        declaration = f"{self.maybe(0.04, 'uniform ')}{TYPES[name]} {name}"
        default = self.maybe(0.3, f" = {'None' if self.chance(0.15) else self.value(name)}")
        if name == "s":
            blocks = ", ".join(f"{time}: 0; post none" for time in FRAMES if self.chance(0.1))
            return self.maybe(0.7, f"{declaration}{default}\n{declaration}.spline = {{{blocks}}}\n")
        blocks = ", ".join(f"{time}: None" for time in FRAMES if self.chance(0.4))
        annotation = self.maybe(0.3, f"{declaration}.timeSamples = {{{blocks}}}\n")
        return self.maybe(0.85, f"{declaration}{default}\n{annotation}")

    def in_layer(self, name: str) -> str:
        default = self.choice([self.value(name)] * 3 + ["None", "AnimationBlock"])
        if name == "y" and self.chance(0.15):
            return f"float[] y = {self.edit()}\n"
        return self.maybe(0.08, f"{TYPES[name]} {name} = {default}\n") + self.maybe(0.05, self.samples(name))

    def time_map(self) -> list[tuple[float, float]]:
        knots = [(time, self.time()) for time in self.times(0, 5) for _ in range(self.choice([1, 1, 1, 2]))]
        return self.sample(knots, len(knots)) if self.chance(0.1) else knots

    def keys(self, case: str) -> list[str]:
        keys = [
            f'string primPath = "/{case}{self.maybe(0.15, "/Child")}"',
            self.maybe(0.5, "asset manifestAssetPath = @./manifest.usd@"),
            self.maybe(0.4, f"bool interpolateMissingClipValues = {int(self.chance(0.9))}"),
        ]
        if self.chance(0.25):
            return [
                *keys,
                'string templateAssetPath = "./clip.##.usd"',
                f"double templateStartTime = {self.choice([0, 0, 4, -4, 0.5])}",
                f"double templateEndTime = {self.choice([4, 8, 12, 15])}",
                f"double templateStride = {self.choice([4, 4, 2, 8, 0.4])}",
                self.maybe(0.3, f"double templateActiveOffset = {self.choice([-1, 0, 0.25, 2])}"),
            ]
        frames = self.choices([*FRAMES * 5, 99], k=self.randint(1, 4))
        starts = self.times(1, 4) if self.chance(0.6) else self.sample(FRAMES, self.randint(1, 4))
        active = [(start, self.randrange(len(frames) + self.chance(0.02))) for start in starts]
        return [
            *keys,
            f"asset[] assetPaths = [{', '.join(f'@./clip.{frame:02}.usd@' for frame in frames)}]",
            f"double2[] active = {active}",
            self.maybe(0.7, f"double2[] times = {self.time_map()}"),
        ]

    def clips(self, case: str) -> str:
        """Whole sets, and now and then some keys of one, which may complete or change another."""
        sets = ""
        for name in self.sample(["a", "b", "default"], self.choice([1, 1, 2])):
            share = self.choice([1, 1, 1, 1, 0.4])
            keys = "\n".join(key for key in self.keys(case) if key and self.chance(share))
            sets += f"dictionary {name} = {{\n{keys}\n}}\n"
        names = self.sample(["a", "b", "default"], self.randint(1, 3))
        order = f"{self.choice(['', 'prepend', 'append', 'delete', 'reorder'])} clipSets = {names}\n"
        return f"clips = {{\n{sets}}}\n{self.maybe(0.15, order)}"

    def retiming(self) -> str:
        """What a shot says to move the clips of an asset."""
        active = self.maybe(0.5, f"double2[] active = {[(start, 0) for start in self.times(1, 2)]}\n")
        keys = active + self.maybe(0.6, f"double2[] times = {self.time_map()}\n")
        sets = "".join(f"dictionary {name} = {{\n{keys}}}\n" for name in ["a", "b", "default"])
        return f"clips = {{\n{sets}}}\n"

    def add_case(self, name: str) -> None:
        for layer in ["manifest.usd", *(f"clip.{frame:02}.usd" for frame in FRAMES)]:
            write = self.in_manifest if layer == "manifest.usd" else self.in_clip
            parent, child = ("".join(map(write, TYPES)) for _ in range(2))
            self.layers[layer] += f'over "{name}" {{\n{parent}over "Child" {{\n{child}}}\n}}\n'
        declarations = "".join(f"{kind} {attribute}\n" for attribute, kind in TYPES.items())
        referrer, declarer, owner = self.choice(LAYERS[:3]), self.choice(LAYERS), self.choice(LAYERS)
        for layer in LAYERS:
            arc = f"references = @./referenced.usd@</{name}> {self.offset()}\n" * (layer == referrer)
            own = self.maybe(1 if layer == owner else 0.25, self.clips(name)) or self.maybe(0.3, self.retiming())
            parent, child = (declarations * (layer == declarer) + "".join(map(self.in_layer, TYPES)) for _ in range(2))
            child = f'def "Child" ({self.maybe(0.15, self.clips(name))}) {{\n{child}}}\n'
            child = self.maybe(1 if layer == declarer else 0.5, child)
            if self.chance(0.1):
                variant = f'variantSet "v" = {{\n"one" ({own}) {{\n{child}}}\n}}\n'
                own, child = 'variantSets = "v"\nvariants = {string v = "one"}\n', variant
            flags = self.maybe(0.05, "instanceable = true\n")
            self.layers[layer] += f'def "{name}" ({arc}{flags}{own}) {{\n{parent}{child}}}\n'
        if self.chance(0.15):
            arc = f"{self.choice(['references', 'inherits'])} = </{name}{self.maybe(0.4, '/Child')}>"
            flags = self.maybe(0.5, "instanceable = true")
            self.layers["root.usda"] += f'def "{name}_copy" ({arc}\n{flags}) {{}}\n'

    def times_to_ask(self) -> list[float]:
        return [-20, *self.sample(range(-2, 17), 3), *(round(self.uniform(-4, 20), 2) for _ in range(4)), 99]


if __name__ == "__main__":
    batches.main("clips", __doc__, Clips)
