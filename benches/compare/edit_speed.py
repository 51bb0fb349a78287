"""Measures authoring against OpenUSD's `Sdf` calls, and one edit of a huge text against copying it."""

from __future__ import annotations

import filecmp
import itertools
import os
import random
import shutil
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

import machine
from conversion import exported_by_openusd
from measure import Series, Trial, warm
from readers import HERE, OPENUSD, SCRATCH, whole
from report import duration, escaped, peak, table, times

EDITOR, EDIT, COPY = "LayerEditor", "usda edit", "Copying"
HUGE_BYTES = 2e9
EDITED, OLD_LINE, NEW_LINE = "/World/Last.radius", b"        double radius = 1.5\n", b"        double radius = 2.5\n"

SMALL_PROP = """\
        def Mesh "Prop_{0}" (
            kind = "component"
        )
        {{
            int[] faceVertexCounts = [4]
            int[] faceVertexIndices = [0, 1, 2, 3]
            rel material:binding = </World/Looks/Material_{0}>
            point3f[] points = [(0.25, -1.5, {0}), (1.75, 0.125, {0}), (-0.5, 2.25, {0}), (3.5, -0.75, {0})]
            double3 xformOp:translate = ({0}.125, -310.5, 72.875)
            uniform token[] xformOpOrder = ["xformOp:translate"]
        }}
"""
SCENE_PROP = """\
        def Mesh "Prop_{0}" (
            prepend apiSchemas = ["MaterialBindingAPI"]
            customData = {{
                int revision = 7
                string source = "lib/prop_{0}"
            }}
            kind = "component"
        )
        {{
            float3[] extent = [(-1.2780433, -0.6417023, -0.9153186), (1.3402152, 0.4898421, 1.0639105)]
            int[] faceVertexCounts = [4]
            int[] faceVertexIndices = [0, 1, 2, 3]
            rel material:binding = </World/Looks/Material_{0}>
            point3f[] points = [(0.2987455, -1.5, {0}), (1.75, 0.125, {0}), (-0.5, 2.25, {0}), (3.5, -0.75, {0})]
            double3 xformOp:translate = ({0}.125, -310.5, 72.875)
            uniform token[] xformOpOrder = ["xformOp:translate"]
        }}
"""


def points() -> Iterator[bytes]:
    """One prim with one array, which ends after any part of this."""
    numbers = random.Random(1)
    point = "({:.7g}, {:.7g}, {:.7g}), "
    block = "".join(point.format(*(numbers.gauss(0, 50) for _ in range(3))) for _ in range(100_000))
    yield b'    def Points "Scan"\n    {\n        point3f[] points = ['
    yield from itertools.repeat(block.encode())


def props(prop: str) -> Iterator[bytes]:
    """Millions of prims, in groups of 250."""
    group = "\n".join(map(prop.format, range(250)))
    for index in itertools.count():
        yield f'    def Xform "Block_{index}"\n    {{\n{group}    }}\n\n'.encode()


HUGE: dict[str, tuple[Callable[[], Iterator[bytes]], bytes]] = {
    "one array": (points, b"]\n    }\n\n"),
    "prims as in `scene`": (lambda: props(SCENE_PROP), b""),
    "smaller prims": (lambda: props(SMALL_PROP), b""),
}


def write_huge(name: str, file: Path, size: float) -> int:
    """Writes a layer whose last prim is the one to edit. Returns where the line to change starts."""
    parts, ending = HUGE[name]
    with file.open("wb") as out:
        out.write(b'#usda 1.0\n\ndef Xform "World"\n{\n')
        out.writelines(itertools.takewhile(lambda _: out.tell() < size, parts()))
        out.write(ending + b'    def Sphere "Last"\n    {\n')
        line = out.tell()
        out.write(OLD_LINE + b"    }\n}\n")
    return line


def differs_in_one_line(old: Path, new: Path, line: int) -> bool:
    same = ["cmp", "-s", "-n", str(line), str(old), str(new)]
    with old.open("rb") as before, new.open("rb") as after:
        before.seek(line)
        after.seek(line)
        rest_is_right = after.read() == before.read().replace(OLD_LINE, NEW_LINE, 1)
    return rest_is_right and subprocess.run(same, check=False).returncode == 0


def one_edit(usda: str, name: str, folder: Path, runs: int, scale: float) -> tuple[list[Trial], bool]:
    """To a new file, which stays in the page cache, and over an old one, which has to reach the disk first."""
    source, output = folder / "huge.usda", folder / "edited.usda"
    line = write_huge(name, source, HUGE_BYTES * scale)
    edit = whole(usda, "edit", str(source), "--set", EDITED, "2.5", "-o", str(output))
    cp, dd = (shutil.which(program) or program for program in ("cp", "dd"))
    copies = {
        "to a new file": whole(cp, str(source), str(output)),
        "over a file": whole(dd, f"if={source}", f"of={output}", "bs=1048576", "conv=fsync"),
    }
    trials, is_right = [Trial(job, name, source.stat().st_size) for job in copies], True
    for turn, trial, program in itertools.product(range(runs), trials, (COPY, EDIT)):
        print(f"run {turn + 1} of {runs}: {program}, {name}, {trial.job}", file=sys.stderr)
        warm(source)
        output.unlink(missing_ok=True)
        if trial.job == "over a file":
            output.write_text("#usda 1.0\n")
        os.sync()
        series = trial.series.setdefault(program, Series())
        series.run(edit if program == EDIT else copies[trial.job])
        if program == EDIT and turn == 0:
            is_right &= not series.failure and differs_in_one_line(source, output, line)
    return trials, is_right


def authoring(probe: str, extension: str, folder: Path, runs: int, with_peers: bool) -> tuple[Trial, bool]:
    ours, theirs, trial = folder / f"ours.{extension}", folder / f"theirs.{extension}", Trial("author", extension, 1)
    commands = {EDITOR: [probe, "author", "1", str(ours)]}
    commands |= {OPENUSD: [sys.executable, str(HERE / "authoring.py"), str(theirs)]} if with_peers else {}
    for turn in range(runs):
        print(f"run {turn + 1} of {runs}: authoring a .{extension}", file=sys.stderr)
        for file in (ours, theirs):
            file.unlink(missing_ok=True)
        for name, command in commands.items():
            trial.series.setdefault(name, Series()).run(command)
    texts = [folder / "ours-again.usda", folder / "theirs-again.usda"]
    is_same = not with_peers or (
        all(map(exported_by_openusd, (ours, theirs), texts)) and filecmp.cmp(texts[0], texts[1], shallow=False)
    )
    return trial, is_same


def ratio_of_fastest(trial: Trial) -> float | None:
    edits, copies = (trial.series[program].seconds for program in (EDIT, COPY))
    return min(edits) / min(copies) if edits and copies else None


def measure(programs: dict[str, str], runs: int, scale: float, with_peers: bool) -> tuple[str, bool]:
    """The tables, and whether every file was right."""
    with tempfile.TemporaryDirectory(dir=SCRATCH) as name:
        folder = Path(name)
        authored = [authoring(programs["probe"], it, folder, runs, with_peers) for it in ("usda", "usdc")]
        edited = [one_edit(programs["usda"], it, folder, runs, scale) for it in HUGE]
    layers, edits = [trial for trial, _ in authored], [trial for trials, _ in edited for trial in trials]
    failures = [
        f"- {trial.name}: {program} failed: {escaped(series.failure)}\n"
        for trial in layers + edits
        for program, series in trial.series.items()
        if series.failure
    ]
    if not all(is_right for _, is_right in [*authored, *edited]):
        failures.append("- A file that was saved is not as it should be.\n")
    setting = f"Medians of {runs} runs. {machine.describe(False)}" + f" OpenUSD {version('usd-core')}." * with_peers

    def row(title: str, trial: Trial, ours: str, other: str, *ratios: float | None) -> list[str]:
        return [title, duration(trial, ours), duration(trial, other), *map(times, ratios), peak(trial, ours)]

    parts = [
        textwrap.fill(setting, 100) + "\n\n",
        table(
            "Defining 100,000 prims with three attributes each, and saving, in s (spread)",
            ["Saved as", EDITOR, OPENUSD, "Times as fast", "Our peak, MB"],
            [row(f".{it.name}", it, EDITOR, OPENUSD, it.ratio(EDITOR, OPENUSD)) for it in layers],
        ),
        table(
            f"Setting one value at the end of {HUGE_BYTES * scale / 1e9:g} GB of text, in s (spread)",
            ["Text", EDIT, COPY, "Times as long", "Of the fastest runs", "Our peak, MB"],
            [row(f"{it.name}, {it.job}", it, EDIT, COPY, it.ratio(COPY, EDIT), ratio_of_fastest(it)) for it in edits],
        ),
    ]
    return "".join(parts + failures), not failures
