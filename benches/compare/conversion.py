"""Measures `usda convert`, to crate and to text, against the load and save calls of the other programs."""

from __future__ import annotations

import filecmp
import subprocess
import sys
import tempfile
import textwrap
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

import machine
from measure import Series, Trial, warm
from readers import HERE, LIGHTUSD, OPENUSD, SCRATCH, whole
from report import NONE, duration, escaped, peak, table, times

CONVERT = "usda convert"
TO_CRATE, TO_TEXT = "to crate", "to text"
EXTENSIONS = {TO_CRATE: "usdc", TO_TEXT: "usda"}
PEERS = {LIGHTUSD: "lightusd", OPENUSD: "openusd"}

WORKLOADS = ["points", "mesh", "scene"]

MOST_GROWTH = 1.1
"""How many times the size of OpenUSD's file ours may have."""

PEER_SECONDS = 30
"""A peer is not run again on a file once it has spent this long on it."""


def exported_by_openusd(source: Path, target: Path) -> bool:
    """Has OpenUSD save `source` as `target`, in a process of its own, and says whether it could."""
    script = "import sys; from pxr import Sdf; sys.exit(not Sdf.Layer.FindOrOpen(sys.argv[1]).Export(sys.argv[2]))"
    return subprocess.run([sys.executable, "-c", script, source, target], check=False).returncode == 0


@dataclass
class Conversion:
    """One workload in one direction."""

    trial: Trial
    source: Path
    text: Path
    """The workload as OpenUSD wrote it."""
    sizes: dict[str, int] = field(default_factory=dict)
    holds_the_data: bool = False

    def take_turns(self, usda: str, peers: dict[str, str], folder: Path) -> None:
        """Runs each program once. Each writes a new file, since replacing one may wait for the disk."""
        source, output = str(self.source), folder / f"out.{EXTENSIONS[self.trial.job]}"
        commands = {CONVERT: whole(usda, "convert", source, "-o", str(output))}
        for name, reader in peers.items():
            commands[name] = [sys.executable, str(HERE / "peers.py"), reader, source, "--save", str(output)]
        warm(self.source)
        for name, command in commands.items():
            series = self.trial.series.setdefault(name, Series())
            if series.failure or (name != CONVERT and sum(series.seconds) >= PEER_SECONDS):
                continue
            series.run(command)
            if not series.failure and name not in self.sizes:
                self.sizes[name] = output.stat().st_size
                if name == CONVERT:
                    self.holds_the_data = self.reads_back(output, folder / "again.usda")
            output.unlink(missing_ok=True)

    def reads_back(self, output: Path, again: Path) -> bool:
        """Whether OpenUSD makes of `output` the very text that it first wrote for the workload."""
        is_same = exported_by_openusd(output, again) and filecmp.cmp(again, self.text, shallow=False)
        again.unlink(missing_ok=True)
        return is_same

    @property
    def title(self) -> str:
        return f"{self.trial.name}, {self.trial.job}"

    @property
    def growth(self) -> float | None:
        return self.sizes[CONVERT] / self.sizes[OPENUSD] if {CONVERT, OPENUSD} <= self.sizes.keys() else None

    @property
    def is_sound(self) -> bool:
        return bool(self.trial.finished(CONVERT)) and self.holds_the_data and (self.growth or 0) <= MOST_GROWTH

    def remarks(self) -> list[str]:
        remarks = [f"{name} failed: {escaped(it.failure)}" for name, it in self.trial.series.items() if it.failure]
        if CONVERT in self.sizes and not self.holds_the_data:
            remarks.append("OpenUSD does not find the workload in our file.")
        if (self.growth or 0) > MOST_GROWTH:
            remarks.append(f"our file is over {MOST_GROWTH} times the size of OpenUSD's.")
        return [f"- {self.title}: {remark}\n" for remark in remarks]


def measure(usda: str, files: dict[str, tuple[Path, Path]], runs: int, with_peers: bool) -> list[Conversion]:
    """`files` has the text and the crate file of each workload."""
    conversions = []
    for job in EXTENSIONS:
        for name, (text, crate) in files.items():
            source = text if job == TO_CRATE else crate
            conversions.append(Conversion(Trial(job, name, source.stat().st_size), source, text))
    with tempfile.TemporaryDirectory(dir=SCRATCH) as folder:
        for turn in range(runs):
            for conversion in conversions:
                print(f"run {turn + 1} of {runs}: {conversion.title}", file=sys.stderr)
                conversion.take_turns(usda, PEERS if with_peers else {}, Path(folder))
    return conversions


def markdown(conversions: list[Conversion], setting: str, with_peers: bool) -> str:
    setting += f" A peer gets no further run on a file after {PEER_SECONDS} s." * with_peers
    setting += f" {machine.describe(False)}"
    setting += f" OpenUSD {version('usd-core')}, LightUSD {version('lightusd')}." * with_peers
    programs, speeds, sizes = [CONVERT, *PEERS], [], []
    for it in conversions:
        trial = it.trial
        speeds.append([it.title, *(duration(trial, name) for name in programs), times(trial.ratio(CONVERT, *PEERS))])
        files = [f"{it.sizes[name] / 1e6:,.1f}" if name in it.sizes else NONE for name in (CONVERT, OPENUSD)]
        growth = f"{it.growth:.2f}x" if it.growth else NONE
        sizes.append([it.title, *(peak(trial, name) for name in programs), *files, growth])
    peaks = [f"Peak of {name}" for name in programs]
    remarks = "".join(remark for it in conversions for remark in it.remarks())
    parts = [
        textwrap.fill(setting, 100) + "\n\n",
        table(
            "Our whole process, against the load and save calls of the others, in s (spread)",
            ["Workload", *programs, "Times the faster"],
            speeds,
        ),
        table("Memory and output, in MB", ["Workload", *peaks, "Our file", "OpenUSD's", "Times the size"], sizes),
        remarks or "From each of our files, OpenUSD wrote the workload's text again, byte for byte.\n",
    ]
    return "".join(parts)
