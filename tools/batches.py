"""Compares `usda json --stage` with OpenUSD on many small random cases, a batch to a stage.

Each case is a root prim such as `Case7`, with any others such as `Case7_copy`, spread
over the layers that the batch shares.
"""

from __future__ import annotations

import argparse
import re
import shutil
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random

from pxr import Sdf, Usd, UsdUtils

import conform
import reference
from reference import Json

BATCH = 100


class Batch(Random):
    """Random layers, by file name. `root.usda` is the one to open."""

    def __init__(self, seed: str) -> None:
        super().__init__(seed)
        self.layers: defaultdict[str, str] = defaultdict(str)

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def maybe(self, probability: float, text: str) -> str:
        return text if self.chance(probability) else ""

    def offset(self) -> str:
        return self.maybe(0.4, f"(offset = {self.choice([-3, 0, 2, 0.5])}; scale = {self.choice([1, 1, 2, 0.5])})")

    def add_case(self, name: str) -> None:
        raise NotImplementedError

    def times_to_ask(self) -> list[float]:
        raise NotImplementedError

    def write(self, folder: Path) -> None:
        """Some layers become crate files, which a `.usd` may be."""
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        for name, text in self.layers.items():
            (file := folder / name).write_text(f"#usda 1.3\n{text}")
            if file.suffix == ".usd" and self.chance(0.3):
                text_file = file.rename(file.with_suffix(".txt.usda"))
                Sdf.Layer.OpenAsAnonymous(str(text_file)).Export(str(file), args={"format": "usdc"})


def by_case(stage: Json) -> dict[str, Json]:
    cases: defaultdict[str, Json] = defaultdict(dict)
    for path, fields in stage.items():
        cases[re.split("[/._]", path)[1]][path] = fields
    return cases


def expected(stage: Usd.Stage, time: float | None) -> Json:
    """OpenUSD makes `nan` of an edited array where it blends a default, whose time is minus infinity, with a sample.

    Before the first sample, that sample is expected. After a blocked one, there is nothing to compare with.
    """
    answer = reference.stage_json(stage, time)
    for path, fields in answer.items():
        if time is not None and "nan" in str(fields.get("value")):
            first = fields["sampleTimes"][0]
            value = reference.property_json(stage.GetAttributeAtPath(path), max(time, first))["value"]
            fields["value"] = reference.ANY if "nan" in str(value) else value
    return answer


def differences(usda: str, root: Path, batch: Batch) -> Iterator[tuple[str, str]]:
    """The name of each case that differs at some time, and how."""
    stage, is_held = Usd.Stage.Open(str(root)), batch.chance(0.15)
    stage.SetInterpolationType(Usd.InterpolationTypeHeld if is_held else Usd.InterpolationTypeLinear)
    for time in [None, *batch.times_to_ask()]:
        flags = ["--held"] * is_held + [f"--time={time!r}"] * (time is not None)
        got = by_case(conform.run_json(usda, "json", "--stage", *flags, root))
        for name, want in by_case(expected(stage, time)).items():
            try:
                conform.compare(want, got[name], " ".join(flags), exact=False)
            except conform.Differs as difference:
                yield name, str(difference)


def main(title: str, description: str | None, new_batch: Callable[[str], Batch]) -> None:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--usda", default="target/release/usda")
    args = parser.parse_args()
    # Many cases are flawed on purpose. While this lives, OpenUSD does not print its warnings about them.
    _warnings = UsdUtils.CoalescingDiagnosticDelegate()
    failed = 0
    for first in range(0, args.count, BATCH):
        batch, folder = new_batch(f"{args.seed}/{first}"), Path("target", title, f"{args.seed}-{first}")
        for number in range(first, min(first + BATCH, args.count)):
            batch.add_case(f"Case{number}")
        batch.write(folder)
        found = dict(differences(args.usda, folder / "root.usda", batch))
        for difference in found.values():
            print(f"{folder}/root.usda {difference}")
        failed += len(found)
        if not found:
            shutil.rmtree(folder)
    print(f"{title}: {args.count - failed} passed, {failed} failed")
    sys.exit(failed > 0)
