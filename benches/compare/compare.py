"""Compares this crate with OpenUSD, LightUSD and the `openusd` crate.

Builds the readers, makes the workloads, runs the readers in turns, checks that they read the same
numbers, and prints the figures. They are also kept, with a chart, in target/compare.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import chart
import machine
import report
from measure import COMPOSE, EXPORT_PLY, OPEN_BINARY, READ, READ_BINARY, Series, Trial
from readers import HERE, PROJECT, SCRATCH, Readers

JOBS = {
    READ: ["points", "animation", "mesh", "scripted", "doubles", "scene"],
    COMPOSE: ["scene", "references"],
    EXPORT_PLY: ["mesh"],
    OPEN_BINARY: ["scene", "points"],
    READ_BINARY: ["mesh", "points", "animation", "scene"],
}
WORKLOADS = list(dict.fromkeys(name for names in JOBS.values() for name in names))
RESULTS = SCRATCH / "results.json"


def workload(name: str, seed: int, scale: float) -> Path:
    """The file of a workload, which is made on first use."""
    folder = SCRATCH / f"seed-{seed}-scale-{scale:g}"
    finished = folder / f"{name}.finished"
    if not finished.exists():
        # A child starts with its parent's peak memory, so this process must stay small.
        command = [sys.executable, str(HERE / "workloads.py"), str(folder), name, f"--seed={seed}", f"--scale={scale}"]
        subprocess.run(command, stdout=sys.stderr, check=True)
        finished.touch()
    return folder / f"{name}.usda"


def saved_as_crate(text: Path) -> Path:
    """The same layer as OpenUSD saves it in a crate file, which is made on first use."""
    crate = text.with_suffix(".usdc")
    if not crate.exists():
        script = "import sys; from pxr import Sdf; sys.exit(not Sdf.Layer.FindOrOpen(sys.argv[1]).Export(sys.argv[2]))"
        subprocess.run([sys.executable, "-c", script, text, crate], check=True)
    return crate


def jobs_for(file: Path) -> tuple[str, str]:
    with file.open("rb") as contents:
        return (READ_BINARY, OPEN_BINARY) if contents.read(8) == b"PXR-USDC" else (READ, COMPOSE)


def plan(args: argparse.Namespace) -> list[tuple[Trial, Path]]:
    jobs = [(job, file.name, file.resolve()) for file in args.files for job in jobs_for(file)]
    if not jobs:
        chosen = [(job, name) for job, names in JOBS.items() for name in names if name in args.only]
        jobs = [(job, name, workload(name, args.seed, args.scale)) for job, name in chosen]
        binary = (OPEN_BINARY, READ_BINARY)
        jobs = [(job, name, saved_as_crate(file) if job in binary else file) for job, name, file in jobs]
    return [(Trial(job, name, file.stat().st_size), file) for job, name, file in jobs]


def take_turns(readers: Readers, trial: Trial, file: Path, first: bool) -> None:
    """Runs each reader once, so that a slow spell of the machine falls on all of them."""
    commands = {
        READ: readers.reading(file, first),
        COMPOSE: readers.composing(file),
        EXPORT_PLY: readers.exporting(file),
        OPEN_BINARY: readers.opening_binary(file),
        READ_BINARY: readers.reading_binary(file, first),
    }
    with file.open("rb") as warming:
        while warming.read(1 << 20):
            pass
    for reader, command in commands[trial.job].items():
        series = trial.series.setdefault(reader, Series())
        if not series.failure:
            series.run(command)
    (SCRATCH / "export.ply").unlink(missing_ok=True)


def measure(args: argparse.Namespace) -> None:
    readers, trials = Readers.built(with_peers=not args.no_peers), plan(args)
    if args.prepare:
        sys.exit(0)
    for turn in range(args.runs):
        for trial, file in trials:
            print(f"run {turn + 1} of {args.runs}: {trial.job} {trial.name}", file=sys.stderr)
            take_turns(readers, trial, file, first=turn == 0)
    made = "" if args.files else f" on workloads of seed {args.seed} and scale {args.scale:g}"
    setting = f"Medians of {args.runs} runs{made}. {machine.describe()}"
    RESULTS.write_text(json.dumps({"setting": setting, "trials": [asdict(trial) for trial, _ in trials]}))


def load() -> tuple[str, list[Trial]]:
    saved = json.loads(RESULTS.read_text())
    for trial in saved["trials"]:
        trial["series"] = {reader: Series(**series) for reader, series in trial["series"].items()}
    return saved["setting"], [Trial(**trial) for trial in saved["trials"]]


def publish(tables: str, picture: str) -> None:
    page, start, end = PROJECT / "docs" / "performance.md", "<!-- figures -->\n", "<!-- end of figures -->\n"
    before, _, rest = page.read_text().partition(start)
    page.write_text(before + start + tables + end + rest.partition(end)[2])
    (PROJECT / "docs" / "speed.svg").write_text(picture)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("benches/compare/run", description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", metavar="FILE", help="your own files, in place of the workloads")
    parser.add_argument("--seed", type=int, default=1, help="of the workloads (default: 1)")
    parser.add_argument("--scale", type=float, default=1.0, help="1 gives files of about 100 MB (default: 1)")
    parser.add_argument("--only", nargs="+", choices=WORKLOADS, default=WORKLOADS, help="the workloads to use")
    parser.add_argument("--runs", type=int, default=5, help="of each reader on each file (default: 5)")
    parser.add_argument("--no-peers", action="store_true", help="measure this crate alone")
    parser.add_argument("--prepare", action="store_true", help="build and make the workloads, then stop")
    parser.add_argument("--last", action="store_true", help="report the last measurement again")
    parser.add_argument("--publish", action="store_true", help="write the figures and the chart to docs/")
    args = parser.parse_args()
    if args.runs < 1 or not args.scale > 0:
        parser.error("--runs and --scale must be above zero")
    if missing := [file for file in args.files if not file.is_file()]:
        parser.error(f"{missing[0]} is not a file")
    if args.last and not RESULTS.exists():
        parser.error("nothing has been measured yet")
    return args


def main() -> int:
    args = arguments()
    SCRATCH.mkdir(parents=True, exist_ok=True)
    if not args.last:
        measure(args)
    setting, trials = load()
    tables, picture = report.tables(setting, trials), chart.draw([trial for trial in trials if trial.job == READ])
    print(tables, end="")
    (SCRATCH / "speed.svg").write_text(picture)
    if not all(map(report.is_sound, trials)):
        print("this crate failed on a file, or read other numbers than OpenUSD", file=sys.stderr)
        return 1
    if args.publish:
        publish(tables, picture)
    return 0


if __name__ == "__main__":
    sys.exit(main())
