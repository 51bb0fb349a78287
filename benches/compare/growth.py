"""Measures how costs grow with the size of a scene, and how fast a film set of many small layers opens."""

from __future__ import annotations

import shutil
import subprocess
import sys
import textwrap
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import machine
from measure import Series
from readers import HERE, SCRATCH, whole
from report import NONE, escaped, rounded, table, times
from shapes import ROOT, SHAPES

FILM_SET_ROOT = "ALab/entry.usda"

TIME_LIMIT = 60
"""The processor seconds after which a run is stopped."""


def limited(command: list[str]) -> list[str]:
    return ["/bin/sh", "-c", f'ulimit -c 0; ulimit -t {TIME_LIMIT}; exec "$@"', "sh", *command]


def scene(name: str, count: int) -> str:
    """The root layer of a shape, which is written on first use."""
    folder = SCRATCH / "growth" / f"{name}-{count}"
    finished = folder / "finished"
    if not finished.exists() or finished.stat().st_mtime < (HERE / "shapes.py").stat().st_mtime:
        folder.mkdir(parents=True, exist_ok=True)
        SHAPES[name].write(folder, count)
        finished.touch()
    return str(folder / ROOT)


def film_set(archive: Path) -> str | None:
    """The root layer of ALab, which is unpacked on first use."""
    folder = SCRATCH / "film-set"
    if not folder.exists() and archive.is_file():
        unfinished = folder.with_suffix(".part")
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir(parents=True)
        subprocess.run(["tar", "-xf", archive, "-C", unfinished], check=True)
        unfinished.rename(folder)
    return next((str(root) for root in sorted(folder.glob(f"**/{FILM_SET_ROOT}"))), None)


def take_turns(commands: list[list[str]], runs: int) -> list[Series]:
    """Runs each command `runs` times. One that fails or takes seconds is not repeated: noise matters little to it."""
    results = [Series() for _ in commands]
    for _ in range(runs):
        for series, command in zip(results, commands, strict=True):
            if not series.failure and sum(series.processor[:1]) < 2:
                series.run(limited(command))
    return results


class Report:
    """The tables, and the failures that were met while measuring them."""

    def __init__(self, usda: str, runs: int, with_peers: bool) -> None:
        self.usda, self.runs, self.with_peers = usda, runs, with_peers
        self.remarks: list[str] = []
        self.is_sound = True

    def compare(self, title: str, ours: list[list[str]], theirs: list[str]) -> list[Series | None]:
        """The runs of each of our commands and then of OpenUSD's, or `None` for one that did not finish."""
        print(f"measuring: {title}", file=sys.stderr)
        results = take_turns([whole(self.usda, *words) for words in ours] + [theirs] * self.with_peers, self.runs)
        for at, series in enumerate(results):
            if series.failure:
                reader = "usda" if at < len(ours) else "OpenUSD"
                self.is_sound &= reader != "usda"
                self.remarks.append(f"- {title}: {reader} failed or took {TIME_LIMIT} s: {escaped(series.failure)}\n")
        return [None if series.failure else series for series in results] + [None] * (not self.with_peers)

    def shape(self, name: str) -> list[str]:
        shape = SHAPES[name]
        files = [scene(name, count) for count in (shape.count, 10 * shape.count)]
        ours = [[*shape.command, file, *shape.operands] for file in files]
        theirs = [sys.executable, str(HERE / "same_job.py"), shape.command[0], files[1], *shape.operands]
        small, large, _ = results = self.compare(shape.title, ours, theirs)
        at_small, at_large, at_peer = (rounded(series.median_processor) if series else NONE for series in results)
        return [
            f"{shape.title}, `{' '.join(shape.command)}`",
            f"{shape.count:,}",
            at_small,
            at_large,
            times(large.median_processor / small.median_processor if small and large else None),
            f"{large.peak / 1e6:,.0f}" if large else NONE,
            at_peer,
        ]

    def growth(self, names: Iterable[str]) -> str:
        columns = ["Shape", "N", "At N", "At 10 N", "Growth", "Peak at 10 N, MB", "OpenUSD at 10 N"]
        return table("Ten times the scene, in processor seconds", columns, [self.shape(name) for name in names])

    def opening(self, archive: Path) -> str:
        root = film_set(archive)
        if not root:
            print(f"ALab is left out: there is no {FILM_SET_ROOT} in {archive}", file=sys.stderr)
            return ""
        theirs = [sys.executable, str(HERE / "peers.py"), "openusd-stage", root]
        ours, peer = results = self.compare("ALab", [["tree", "--stage", root]], theirs)
        durations = [f"{rounded(it.median * 1000)} ({it.spread:.0%})" if it else NONE for it in results]
        peaks = [f"{it.peak / 1e6:,.0f}" if it else NONE for it in results]
        columns = ["Scene", "usda tree --stage, ms (spread)", "OpenUSD, ms (spread)", "Times as fast"]
        row = ["ALab", *durations, times(peer.median / ours.median if ours and peer else None), *peaks]
        heading = "Opening a film set: our whole process, against OpenUSD's `Stage.Open` alone"
        return table(heading, [*columns, "usda, MB", "OpenUSD, MB"], [row])

    def markdown(self, shapes: Iterable[str], archive: Path | None) -> str:
        setting = f"Medians of {self.runs} runs, or one run where it takes over 2 s. {machine.describe(False)}"
        setting += f" OpenUSD {version('usd-core')}." * self.with_peers
        tables = self.growth(shapes) + (self.opening(archive) if archive else "")
        return textwrap.fill(setting, 100) + "\n\n" + tables + "".join(self.remarks)
