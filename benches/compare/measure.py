"""Runs a command, and keeps the figures of its runs."""

from __future__ import annotations

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

READ, COMPOSE, EXPORT_PLY = "read", "compose", "export"
COLD, LARGE = "read from the disk", "check ten times the size of"
OPEN_BINARY, READ_BINARY = "open the crate file", "read the crate file"
PIPE, GZIP, ZSTANDARD = "check a pipe of", "check gzip of", "check Zstandard of"


def peak_bytes(usage: resource.struct_rusage) -> int:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def warm(file: Path) -> None:
    """Brings a file into the page cache."""
    with file.open("rb") as contents:
        while contents.read(1 << 20):
            pass


@dataclass
class Series:
    """The runs of one reader on one file."""

    seconds: list[float] = field(default_factory=list)
    processor: list[float] = field(default_factory=list)
    peaks: list[int] = field(default_factory=list)
    digest: list[int] | None = None
    failure: str | None = None

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    @property
    def median_processor(self) -> float:
        """The seconds that all threads spent, in the program and in the system."""
        return statistics.median(self.processor)

    @property
    def spread(self) -> float:
        """The distance from the fastest run to the slowest, as a part of the median."""
        return (max(self.seconds) - min(self.seconds)) / self.median

    @property
    def peak(self) -> int:
        return statistics.median_low(self.peaks)

    def run(self, command: list[str]) -> None:
        """Adds a run. A command that prints no figures of its own is measured as a whole process."""
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=output, stderr=errors)
            _, status, usage = os.wait4(process.pid, 0)
            elapsed = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            output.seek(0)
            errors.seek(0)
            if process.returncode:
                words = errors.read().decode(errors="replace").split()
                self.failure = f"exit {process.returncode}: {' '.join(words)[-300:]}"
                return
            answer = json.loads(output.read() or "{}")
        self.seconds.append(answer.get("seconds", elapsed))
        self.processor.append(answer.get("processor", usage.ru_utime + usage.ru_stime))
        self.peaks.append(answer.get("peak", peak_bytes(usage)))
        self.digest = self.digest or answer.get("digest")


@dataclass
class Trial:
    """One job on one file, and how each reader did."""

    job: str
    name: str
    size: int
    series: dict[str, Series] = field(default_factory=dict)

    def finished(self, reader: str) -> Series | None:
        series = self.series.get(reader)
        return series if series and not series.failure else None

    def speed(self, reader: str) -> float | None:
        """In megabytes a second."""
        series = self.finished(reader)
        return self.size / 1e6 / series.median if series else None

    def ratio(self, reader: str, *peers: str) -> float | None:
        """How many times as fast `reader` is as the fastest of `peers`."""
        ours, theirs = self.speed(reader), [speed for peer in peers if (speed := self.speed(peer))]
        return ours / max(theirs) if ours and theirs else None
