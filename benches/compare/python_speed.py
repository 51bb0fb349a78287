"""The Python package against the library that it calls, and against the packages of the other readers."""

from __future__ import annotations

import subprocess
import sys
import textwrap
from pathlib import Path

import machine
import report
from measure import Series, Trial, warm
from readers import CORES, HERE, LIGHTUSD, OPENUSD, PROJECT, build

OURS, AT_ONCE, RUST = "usda_stream", "usda_stream, just after importing NumPy", "The Rust calls"
ATTRIBUTE = "/World/Cloud.points"


def job(name: str, reader: str, *arguments: str | Path) -> list[str]:
    return [sys.executable, str(HERE / "python_jobs.py"), name, reader.lower(), *map(str, arguments)]


def take_turns(trial: Trial, file: Path, commands: dict[str, list[str]], runs: int) -> None:
    """Whoever runs first after a large process pays for fresh memory, so each of ours follows an untimed run."""
    for _ in range(runs):
        warm(file)
        for reader, command in commands.items():
            if reader in (OURS, AT_ONCE, RUST):
                Series().run(command)
            trial.series.setdefault(reader, Series()).run(command)


def table(heading: str, trial: Trial) -> str:
    def row(reader: str) -> list[str]:
        return [
            reader,
            report.milliseconds(trial, reader),
            report.as_long(trial, reader, OURS),
            report.peak(trial, reader),
        ]

    return report.table(
        heading, ["Reader", "ms (spread)", f"Times as long as {OURS}", "Peak, MB"], [*map(row, trial.series)]
    )


def measure(points: Path, scene: Path, runs: int, setting: str, with_peers: bool) -> tuple[str, bool]:
    """The tables, and whether every reader has finished with the same result."""
    subprocess.run([PROJECT / "tools" / "wheel"], stdout=sys.stderr, check=True)
    probe = build("--bench", "probe")["probe"]
    array = {RUST: [probe, "array", str(CORES), str(points), ATTRIBUTE]}
    array[OURS] = job("array", OURS, points, ATTRIBUTE)
    array[AT_ONCE] = [*array[OURS], "--at-once"]
    array |= {it: job("array", it, points, ATTRIBUTE) for it in (LIGHTUSD, OPENUSD) if with_peers}
    traversal = {it: job("traverse", it, scene) for it in [OURS, *[OPENUSD] * with_peers]}

    trials = Trial("read", "points", points.stat().st_size), Trial("traverse", "scene", scene.stat().st_size)
    take_turns(trials[0], points, array, runs)
    take_turns(trials[1], scene, traversal, runs)
    tables = [
        textwrap.fill(f"{setting} {machine.describe(with_readers=True)}", 100) + "\n\n",
        table("The array of `points`, in NumPy", trials[0]),
        table("Opening `scene`, and the name and type of each prim", trials[1]),
        report.remarks(list(trials)),
    ]
    return "".join(tables), all(map(report.is_sound, trials))
