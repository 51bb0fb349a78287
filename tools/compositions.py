"""Compares composition with OpenUSD's on random scenes.

    compositions.py [--density studio|dense|moved] [--seed N] [--count N] [--usda PROGRAM] [--shrink]

Scenes are made until OpenUSD has found no error in `count` of them, and none of those may differ.
Where OpenUSD lets an opinion from outside an instance into it, `leaks.py` takes that out first.
On the others the program must end; how many of them differ is only reported. A scene that differs
is kept in `target/compositions`. With --shrink, it is first cut down to what makes it differ.
"""

from __future__ import annotations

import copy
import itertools
import json
import os
import resource
import shutil
import sys
from collections import Counter
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import Any

# With threads, OpenUSD's answer on some scenes varies from run to run.
os.environ.update(PXR_WORK_THREAD_LIMIT="1", TF_ENV_SETTING_ALERTS_ENABLED="0")

from pxr import Usd

import conform
import reference
import seeded
from leaks import without_leaks
from random_scenes import Scene, Spec
from reference import Json

TIME = 3.7
PATIENCE = 5
"""OpenUSD never finishes a few scenes. It gets this many processor seconds."""

Layers = dict[str, Spec]


class Verdict(Enum):
    SAME = "the same"
    SAME_WITHOUT_LEAKS = "the same but for leaks into instances"
    DIFFERENT = "different"
    SAME_WITH_ERRORS = "the same, with errors"
    DIFFERENT_WITH_ERRORS = "different, with errors"
    UNANSWERED = "not answered by OpenUSD"
    BROKEN = "crashed or never ended"


WITHOUT_ERRORS = (Verdict.SAME, Verdict.SAME_WITHOUT_LEAKS, Verdict.DIFFERENT)


def write(layers: Layers, folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for name, layer in layers.items():
        (folder / f"{name}.usda").write_text("\n".join(["#usda 1.0", *layer.lines("", braces=False), ""]))
    return folder / "root.usda"


def ask_openusd(root: Path) -> Json:
    """Whether it finds errors, its stage, and that stage `without_leaks`. None if it hangs or crashes."""
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        try:
            conform.silence_openusd()
            resource.setrlimit(resource.RLIMIT_CPU, (PATIENCE, PATIENCE))
            stage = Usd.Stage.Open(str(root))
            has_errors, answer = bool(stage.GetCompositionErrors()), reference.stage_json(stage, TIME)
            with os.fdopen(writer, "w") as pipe:
                json.dump([has_errors, answer, None if has_errors else without_leaks(stage, answer, TIME)], pipe)
        finally:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader) as pipe:
        text = pipe.read()
    return json.loads(text) if os.waitpid(child, 0)[1] == 0 and text else None


def judge(usda: str, root: Path, answer: Json) -> tuple[Verdict, str]:
    try:
        done = conform.run(usda, "json", "--stage", f"--time={TIME}", root, codes=(0, 1))
    except conform.Differs as failure:
        return Verdict.BROKEN, str(failure)
    if answer is None:
        return Verdict.UNANSWERED, ""
    has_errors, want, mended = answer
    try:
        conform.compare(mended or want, json.loads(done.stdout or "{}"), exact=False)
        if done.returncode and not has_errors:
            raise conform.Differs(done.stderr.decode().strip().splitlines()[0])
    except conform.Differs as difference:
        return Verdict.DIFFERENT_WITH_ERRORS if has_errors else Verdict.DIFFERENT, str(difference).strip()
    return Verdict.SAME_WITH_ERRORS if has_errors else Verdict.SAME_WITHOUT_LEAKS if mended else Verdict.SAME, ""


def removable(spec: Spec) -> Iterator[tuple[dict[str, Any], str]]:
    """Each thing that could be left out of a spec, as its table and its key. Larger ones come first."""
    tables: list[dict[str, Any]] = [spec.children, spec.variant_sets, *spec.variant_sets.values()]
    for table in [*tables, spec.properties, spec.selections, spec.metadata]:
        yield from ((table, key) for key in list(table) if key in table)
    variants = [variant for variant_set in spec.variant_sets.values() for variant in variant_set.values()]
    for inner in [*spec.children.values(), *variants]:
        yield from removable(inner)


def shrink(usda: str, layers: Layers, folder: Path, verdict: Verdict) -> Layers:
    """Leaves out one thing after another, as long as the verdict stays."""
    layers, has_shrunk = copy.deepcopy(layers), True
    while has_shrunk:
        has_shrunk = False
        for table, key in itertools.chain.from_iterable(map(removable, layers.values())):
            whole = dict(table)
            del table[key]
            root = write(layers, folder)
            if judge(usda, root, ask_openusd(root))[0] is verdict:
                has_shrunk = True
            else:
                table.clear()
                table.update(whole)
    return layers


def make(density: str, seed: int, number: int) -> Layers:
    scene = Scene(f"{seed}/{number}")
    {"studio": scene.studio, "dense": scene.dense, "moved": scene.moved}[density]()
    return scene.layers


def main() -> None:
    parser = seeded.options(__doc__, count=300)
    parser.add_argument("--density", choices=("studio", "dense", "moved"), default="studio")
    parser.add_argument("--shrink", action="store_true")
    args = parser.parse_args()
    Usd.Stage.CreateInMemory().DefinePrim("/A", "Mesh")  # Loads the schemas once, for all child processes.
    tally: Counter[Verdict] = Counter()
    while sum(tally[verdict] for verdict in WITHOUT_ERRORS) < args.count:
        layers = make(args.density, args.seed, tally.total())
        folder = Path("target/compositions", f"{args.density}-{args.seed}-{tally.total():04}")
        root = write(layers, folder)
        verdict, reason = judge(args.usda, root, ask_openusd(root))
        tally[verdict] += 1
        if verdict in (Verdict.DIFFERENT, Verdict.BROKEN):
            print(f"{root}: {reason}", flush=True)
            if args.shrink:
                write(shrink(args.usda, layers, folder, verdict), folder)
        elif verdict is not Verdict.DIFFERENT_WITH_ERRORS:
            shutil.rmtree(folder)
    print(f"{args.density}: " + "; ".join(f"{tally[verdict]} {verdict.value}" for verdict in Verdict))
    sys.exit(tally[Verdict.DIFFERENT] + tally[Verdict.BROKEN] > 0)


if __name__ == "__main__":
    main()
