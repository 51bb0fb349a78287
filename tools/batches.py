"""Compares `usda json --stage` with OpenUSD on many small random cases, a batch to a stage.

Each case is a root prim such as `Case7`, with any others such as `Case7_copy`, spread
over the layers that the batch shares.
"""

from __future__ import annotations

import re
import shutil
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random

from pxr import Sdf, Usd, UsdUtils

import conform
import reference
import seeded
from reference import Json

BATCH = 100

Excused = defaultdict[str, set[str]]
"""The cases that show each fault of OpenUSD."""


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


def case_of(path: str) -> str:
    return re.split("[/._]", path)[1]


def by_case(stage: Json) -> dict[str, Json]:
    cases: defaultdict[str, Json] = defaultdict(dict)
    for path, fields in stage.items():
        cases[case_of(path)][path] = fields
    return cases


def excuse_nan(attribute: Usd.Attribute, want: Json, time: float | None) -> bool:
    """OpenUSD makes `nan` of an edited array where it blends a default, whose time is minus infinity, with a sample.

    Before the first sample, that sample is expected. After a blocked one, there is nothing to compare with.
    """
    if time is None or "nan" not in str(want["value"]):
        return False
    value = reference.property_json(attribute, max(time, want["sampleTimes"][0]))["value"]
    want["value"] = reference.ANY if "nan" in str(value) else value
    return True


def excuse_repeated_time(want: Json) -> bool:
    """OpenUSD lists a time twice where a layer offset rounds two times of a clip set to one."""
    times = want["sampleTimes"]
    want["sampleTimes"] = list(dict.fromkeys(times))
    return len(want["sampleTimes"]) < len(times)


def excuse_lost_time(attribute: Usd.Attribute, want: Json, got: Json) -> bool:
    """Where edits merge samples, OpenUSD does not list one that comes within 1e-6 after a weaker one.

    A time is put back if OpenUSD's own `GetBracketingTimeSamples` has a sample there, and clips jump there.
    """
    lost = set(got.get("sampleTimes", [])) - set(want["sampleTimes"])
    lost = {time for time in lost if attribute.GetBracketingTimeSamples(time) == (time, time)}
    if not lost or not attribute.GetTypeName().isArray or not follows_jump(attribute, lost):
        return False
    want["sampleTimes"] = sorted({*want["sampleTimes"], *lost})
    return True


def follows_jump(attribute: Usd.Attribute, times: set[float]) -> bool:
    """Whether each of `times` is that of a jump in the clips of the attribute's prim or of an ancestor."""
    jumps, prim = set(), attribute.GetPrim()
    while prim and not prim.IsPseudoRoot():
        for spec, offset in prim.GetPrimStackWithLayerOffsets():
            for keys in spec.GetInfo("clips").values() if spec.HasInfo("clips") else []:
                knots = Counter(knot[0] for knot in keys.get("times", []))
                jumps |= {offset * time for time, count in knots.items() if count > 1}
                if keys.get("templateActiveOffset") == 0:
                    jumps |= {offset * keys[end] for end in ("templateStartTime", "templateEndTime") if end in keys}
        prim = prim.GetParent()
    return all(any(abs(time - jump) < 1e-6 for jump in jumps) for time in times)


def expected(stage: Usd.Stage, time: float | None, got: Json, excused: Excused) -> Json:
    """What OpenUSD says, less its faults. Each case that shows one is added to `excused`."""
    answer = reference.stage_json(stage, time)
    for path, want in answer.items():
        if "sampleTimes" in want:
            attribute = stage.GetAttributeAtPath(path)
            faults = {
                "nan": excuse_nan(attribute, want, time),
                "repeated time": excuse_repeated_time(want),
                "lost time": excuse_lost_time(attribute, want, got.get(path, {})),
            }
            for fault in filter(faults.get, faults):
                excused[fault].add(case_of(path))
    return answer


def differences(usda: str, root: Path, batch: Batch, excused: Excused) -> Iterator[tuple[str, str]]:
    """The name of each case that differs at some time, and how."""
    stage, is_held = Usd.Stage.Open(str(root)), batch.chance(0.15)
    stage.SetInterpolationType(Usd.InterpolationTypeHeld if is_held else Usd.InterpolationTypeLinear)
    for time in [None, *batch.times_to_ask()]:
        flags = ["--held"] * is_held + [f"--time={time!r}"] * (time is not None)
        answer = conform.run_json(usda, "json", "--stage", *flags, root)
        got = by_case(answer)
        for name, want in by_case(expected(stage, time, answer, excused)).items():
            try:
                conform.compare(want, got[name], " ".join(flags), exact=False)
            except conform.Differs as difference:
                yield name, str(difference)


def main(title: str, description: str | None, new_batch: Callable[[str], Batch]) -> None:
    args = seeded.options(description).parse_args()
    # Many cases are flawed on purpose. While this lives, OpenUSD does not print its warnings about them.
    _warnings = UsdUtils.CoalescingDiagnosticDelegate()
    failed, excused = 0, Excused(set)
    for first in range(0, args.count, BATCH):
        batch, folder = new_batch(f"{args.seed}/{first}"), Path("target", title, f"{args.seed}-{first}")
        for number in range(first, min(first + BATCH, args.count)):
            batch.add_case(f"Case{number}")
        batch.write(folder)
        found = dict(differences(args.usda, folder / "root.usda", batch, excused))
        for difference in found.values():
            print(f"{folder}/root.usda {difference}")
        failed += len(found)
        if not found:
            shutil.rmtree(folder)
    excuses = ", ".join(f"{fault} in {len(cases)}" for fault, cases in sorted(excused.items())) or "nothing"
    print(f"{title}: {args.count - failed} passed, {failed} failed; excused: {excuses}")
    sys.exit(failed > 0)
