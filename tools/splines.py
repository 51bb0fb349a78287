"""Compares the values of random splines with OpenUSD's, in a text file and in a crate file.

    splines.py [--seed N] [--count N] [--usda PROGRAM]

All splines of a stage share a grid of times, so each run of the program puts many of them on a
knot, on the seam of a loop, between knots or far outside. A stage that differs is kept in
`target/splines`.
"""

from __future__ import annotations

import json
import math
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import numpy as np
from pxr import Sdf, Tf, Usd, UsdUtils

import seeded

PER_STAGE = 100
TYPES = ["double"] * 4 + ["float", "float", "half", "timecode", "duration"]
LOOPS = ["loop repeat", "loop reset", "loop oscillate"]
TOLERANCE = {"half": 1e-3, "float": 2e-7}
"""One step of the narrow types, as a share of the value. Doubles have `DOUBLE_TOLERANCE`."""
DOUBLE_TOLERANCE = 1e-8


class Author(Random):
    """Random splines whose knots lie on one grid."""

    def __init__(self, seed: str) -> None:
        super().__init__(seed)
        # Sums of whole numbers and of quarters are exact. Other steps test the rounding at seams.
        step = self.choice([1, 1, 0.25, 0.1, 1.37])
        self.grid = [round(step * at, 2) for at in range(-12, 13)]

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def number(self, low: float, high: float) -> float:
        return round(self.uniform(low, high), self.choice([0, 1, 3]))

    def tangent(self, is_hermite: bool, gap: float) -> str:
        # A third of the gap makes time linear, and more than the gap can make it run backwards.
        width = self.choice([0, gap / 3, gap, self.number(0, gap), self.number(0, gap), self.number(0, 4 * gap)])
        parts = [str(width)] * (not is_hermite) + [str(self.number(-3, 3))]
        return f"({', '.join(parts + self.choice([[], [], [], ['custom'], ['autoEase'], ['autoEase']]))})"

    def knot(self, times: list[float], at: int, is_hermite: bool) -> str:
        before, after = times[at] - times[max(at - 1, 0)], times[min(at + 1, len(times) - 1)] - times[at]
        text = f"{times[at]}: " + f"{self.number(-9, 9)} & " * self.chance(0.2) + str(self.number(-9, 9))
        text += f"; pre {self.tangent(is_hermite, before or 1)}" * self.chance(0.9)
        text += "; post " + self.choice(["none", "held", "linear", "linear", *["curve"] * 6])
        return text + f" {self.tangent(is_hermite, after or 1)}" * self.chance(0.9)

    def extrapolation(self, times: list[float], may_be_bounded: bool) -> str:
        mode = self.choice(["none", "held", "linear", "linear", f"sloped({self.number(-2, 2)})", *LOOPS, *LOOPS])
        is_bounded = mode in LOOPS and may_be_bounded and self.chance(0.4)
        return mode + f"({self.knot_time(times)})" * is_bounded

    def knot_time(self, times: list[float]) -> float:
        """Mostly the time of a knot, as a loop needs it."""
        return self.choice(times if times and self.chance(0.9) else self.grid)

    def spline(self) -> str:
        times = sorted(self.sample(self.grid, self.choice([0, 1, 1, *[2, 3, 4, 5, 8] * 5])))
        # OpenUSD can fail to save an inner loop that has no knots as a crate file.
        is_hermite, has_inner_loop = self.chance(0.3), bool(times) and self.chance(0.3)
        items = ["hermite" if is_hermite else "bezier"]
        items += [f"{side}: {self.extrapolation(times, not has_inner_loop)}" for side in ("pre", "post")]
        if has_inner_loop:
            start, counts = self.knot_time(times), [self.choice([0, 1, 1, 2, 3, 1000, -1]) for _ in range(2)]
            end = self.choice([*[time for time in self.grid if time > start][:8], self.knot_time(times)])
            items.append(f"loop: ({start}, {end}, {counts[0]}, {counts[1]}, {self.number(-3, 3)})")
        knots = [self.knot(times, at, is_hermite) for at in range(len(times))]
        if self.chance(0.1):
            self.shuffle(knots)
        return "{" + "".join(f"{item}, " for item in items + knots) + "}"

    def prim(self, number: int) -> str:
        """A spline, which is sometimes brought in with a layer offset."""
        attribute = f"{self.choice(TYPES)} x.spline = {self.spline()}"
        if self.chance(0.7):
            return f'def "S{number}" {{\n{attribute}\n}}\n'
        offset = f"(offset = {self.number(-9, 9)}; scale = {self.choice([1, 2, 0.5, 0.3, 1.7])})"
        return f'class "C{number}" {{\n{attribute}\n}}\ndef "S{number}" (references = </C{number}> {offset}) {{}}\n'

    def times(self) -> list[float]:
        reach = self.grid[-1]
        on_grid = self.sample(self.grid, 10) + [round(time * 3, 2) for time in self.sample(self.grid, 4)]
        between = [self.uniform(-reach, reach) for _ in range(10)]
        return on_grid + between + [self.uniform(-far, far) for far in (3 * reach, 3 * reach, 1e2, 1e3, 1e4, 1e6)]


@dataclass
class Tally:
    """How the values compare, and the largest difference of each type as a share of the value."""

    counts: Counter[str] = field(default_factory=Counter)
    largest: dict[str, float] = field(default_factory=dict)

    def agrees(self, attribute: Usd.Attribute, time: float, got: float | str | None) -> bool:
        name = str(attribute.GetTypeName())
        try:
            want = value(attribute, time)
        except Tf.ErrorException:
            self.counts["raise an error in OpenUSD"] += 1
            return True
        # The program prints the shortest text that reads back as a value of the type.
        narrow = {"half": "float16", "float": "float32"}.get(name, "float64")
        ours = None if got is None else float(np.array(float(got), dtype=narrow))
        if repr(want) == repr(ours):
            self.counts["have the same bits"] += 1
        elif (share := difference(want, ours)) <= TOLERANCE.get(name, DOUBLE_TOLERANCE):
            self.counts["differ in the last bits"] += 1
            self.largest[name] = max(self.largest.get(name, 0), share)
        elif is_glitch(attribute, time, ours):
            self.counts["are glitches of OpenUSD"] += 1
        else:
            self.counts["differ"] += 1
            print(f"{attribute.GetPath()} at {time}: want {want}, got {ours}")
            return False
        return True


def value(attribute: Usd.Attribute, time: float) -> float | None:
    found = attribute.Get(time)
    return None if found is None else float(found)


def difference(want: float | None, got: float | None) -> float:
    if want is None or got is None:
        return 0 if want is got else math.inf
    return abs(want - got) / max(1, abs(want))


def is_glitch(attribute: Usd.Attribute, time: float, ours: float | None) -> bool:
    """Whether OpenUSD's value is unlike its own just before and just after, and ours is one of those.

    That happens where rounding puts a time beside a knot: docs/testing.md has the cases."""
    around = [value(attribute, time + step) for step in (-1e-10, 1e-10)]

    def is_among(found: float | None) -> bool:
        return any(difference(neighbour, found) < 2e-3 for neighbour in around)

    return is_among(ours) and not is_among(value(attribute, time))


def differing(usda: str, file: Path, times: list[float], tally: Tally) -> set[str]:
    """The splines of `file` whose values differ at some time."""
    stage = Usd.Stage.Open(str(file))
    attributes = [prim.GetAttribute("x") for prim in stage.Traverse()]
    found = set()
    for time in times:
        command = [usda, "json", "--stage", f"--time={time}", str(file)]
        ours = json.loads(subprocess.run(command, check=True, capture_output=True).stdout, parse_int=float)
        for attribute in attributes:
            if not tally.agrees(attribute, time, ours[path := str(attribute.GetPath())]["value"]):
                found.add(path)
    return found


def main() -> None:
    args = seeded.options(__doc__).parse_args()
    (folder := Path("target/splines")).mkdir(parents=True, exist_ok=True)
    # While this lives, OpenUSD does not print that inner loops are deprecated.
    _warnings = UsdUtils.CoalescingDiagnosticDelegate()
    failed, tally = 0, Tally()
    for first in range(0, args.count, PER_STAGE):
        author = Author(f"{args.seed}/{first}")
        text, crate = (folder / f"{args.seed}-{first}.{suffix}" for suffix in ("usda", "usdc"))
        numbers = range(first, min(first + PER_STAGE, args.count))
        text.write_text("#usda 1.4\n" + "".join(author.prim(number) for number in numbers))
        Sdf.Layer.FindOrOpen(str(text)).Export(str(crate))
        if found := set().union(*(differing(args.usda, file, author.times(), tally) for file in (text, crate))):
            print(f"{text}: {len(found)} differ")
            failed += len(found)
        else:
            text.unlink()
            crate.unlink()
    print(f"Of {tally.counts.total()} values,", ", ".join(f"{n} {what}" for what, n in tally.counts.most_common()))
    for name, share in sorted(tally.largest.items()):
        print(f"The largest difference of a {name} is {share:.2g}")
    print(f"splines: {args.count - failed} passed, {failed} failed")
    sys.exit(failed > 0)


if __name__ == "__main__":
    main()
