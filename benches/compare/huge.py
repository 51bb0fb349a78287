"""Converts huge layers to crate files, and has OpenUSD read the last element of each.

    huge.py [CASE...] [--usda PROGRAM] [--scale S]

Prints the peak memory of each conversion. Exits 0 if all stay under 256 MB and read back rightly. It needs
about 6 GB of disk under `target`, and OpenUSD about as much memory.
"""

from __future__ import annotations

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pxr import Sdf

from readers import SCRATCH, whole

MOST_MEGABYTES = 256
BLOCK = 200_000
"""How many elements are spelled. An array repeats them, with a number of its own after each time."""


@dataclass(frozen=True)
class Case:
    type_name: str
    spell: Callable[[np.random.Generator], str]
    """A block of elements."""
    numbered: str
    """The format of an element that holds a number."""
    gigabytes: float
    blocks_a_sample: int | None = None
    """A case with time samples comes through a pipe."""


def points(random: np.random.Generator) -> str:
    return "".join(f"({x:.7g}, {y:.7g}, {z:.7g}), " for x, y, z in random.normal(0, 50, (BLOCK, 3)))


def indices(random: np.random.Generator) -> str:
    return "".join(f"{index}, " for index in random.integers(0, 10_000_000, BLOCK))


CASES = {
    "points": Case("point3f[]", points, "(0.5, 0.25, {})", 2),
    "indices": Case("int[]", indices, "{}", 2),
    "counts": Case("int[]", lambda _: "4, 3, 4, 4, " * (BLOCK // 4), "{}", 2),
    "cache": Case("point3f[]", points, "(0.5, 0.25, {})", 10, blocks_a_sample=3),
}


def text(case: Case, block: bytes, blocks: int) -> Iterator[bytes]:
    """The layer. The last element of each array is the number of blocks so far."""
    is_sampled, length = case.blocks_a_sample is not None, case.blocks_a_sample or blocks
    yield f'#usda 1.0\ndef "A" {{\n{case.type_name} a{".timeSamples = {" if is_sampled else " ="}'.encode()
    for first in range(0, blocks, length):
        yield f"\n{first}: [".encode() if is_sampled else b" ["
        for number in range(first + 1, first + length + 1):
            yield from (block, f"{case.numbered.format(number)}, ".encode())
        yield b"]," if is_sampled else b"]"
    yield b"\n}" * is_sampled + b"\n}\n"


def convert(usda: str, pieces: Iterator[bytes], is_piped: bool, crate: Path) -> tuple[float, float]:
    """The seconds and the peak megabytes of the program."""
    source = crate.with_suffix(".usda")
    if not is_piped:
        with source.open("wb") as file:
            file.writelines(pieces)
    command = whole(usda, "convert", "-" if is_piped else str(source), "-o", str(crate))
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdin
        child.stdin.writelines(pieces)
        report = child.communicate()[0]
    source.unlink(missing_ok=True)
    if child.returncode:
        raise SystemExit(f"usda exited with {child.returncode}")
    measured = json.loads(report)
    return measured["seconds"], measured["peak"] / 1e6


def reads_rightly(crate: Path, case: Case, blocks: int) -> bool:
    """Whether OpenUSD finds the right length and last element in the last array."""
    layer = Sdf.Layer.OpenAsAnonymous(str(crate))
    times = layer.ListTimeSamplesForPath("/A.a")
    array = layer.QueryTimeSample("/A.a", times[-1]) if times else layer.GetAttributeAtPath("/A.a").default
    length = case.blocks_a_sample or blocks
    is_whole = len(array) == length * (BLOCK + 1) and max(len(times), 1) == blocks // length
    return is_whole and str(array[-1]) == case.numbered.format(blocks)


def run(usda: str, name: str, scale: float) -> bool:
    case = CASES[name]
    block, step = case.spell(np.random.default_rng(1)).encode(), case.blocks_a_sample or 1
    blocks = step * math.ceil(case.gigabytes * scale * 1e9 / len(block) / step)
    with tempfile.TemporaryDirectory(dir=SCRATCH) as folder:
        crate = Path(folder, "huge.usdc")
        seconds, peak = convert(usda, text(case, block, blocks), case.blocks_a_sample is not None, crate)
        is_right = reads_rightly(crate, case, blocks)
        sizes = f"{blocks * len(block) / 1e6:,.0f} MB to {crate.stat().st_size / 1e6:,.1f} MB"
    print(f"{name}: {sizes} in {seconds:.1f} s, peak {peak:.0f} MB, {'right' if is_right else 'WRONG'}", flush=True)
    return is_right and peak < MOST_MEGABYTES


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", help=", ".join(CASES))
    parser.add_argument("--usda", default="target/release/usda")
    parser.add_argument("--scale", type=float, default=1)
    args = parser.parse_args()
    SCRATCH.mkdir(parents=True, exist_ok=True)
    outcomes = [run(args.usda, name, args.scale) for name in args.cases or CASES]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
