"""Compares this crate with OpenUSD, LightUSD and the `openusd` crate.

Builds the readers, makes the workloads, runs the readers in turns, checks that they read the same
numbers, and prints the figures. They are also kept, with a chart, in target/compare.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import chart
import conversion
import edit_speed
import growth
import machine
import python_speed
import report
from measure import (
    COLD,
    COMPOSE,
    EXPORT_PLY,
    GZIP,
    LARGE,
    OPEN_BINARY,
    PIPE,
    READ,
    READ_BINARY,
    ZSTANDARD,
    Series,
    Trial,
    warm,
)
from readers import HERE, PROJECT, SCRATCH, Readers, build
from shapes import SHAPES

JOBS = {
    READ: ["points", "animation", "mesh", "scripted", "doubles", "parts", "scene"],
    COLD: ["points", "parts"] if hasattr(os, "posix_fadvise") else [],
    LARGE: ["points", "parts"],
    COMPOSE: ["scene", "references"],
    EXPORT_PLY: ["mesh"],
    OPEN_BINARY: ["scene", "points"],
    READ_BINARY: ["mesh", "points", "animation", "scene"],
}
STREAM_JOBS = dict.fromkeys((PIPE, GZIP, ZSTANDARD), JOBS[READ])
COMPRESSORS = {GZIP: ("gzip", "gz"), ZSTANDARD: ("zstd", "zst")}
WORKLOADS = list(dict.fromkeys(name for names in JOBS.values() for name in names))
RESULTS = SCRATCH / "results.json"
FILM_SET = "alab"
GROWTH_PARTS = [*SHAPES, FILM_SET]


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
    if not crate.exists() and not conversion.exported_by_openusd(text, crate):
        sys.exit(f"OpenUSD cannot save {crate}")
    return crate


def compressed(text: Path, program: str, extension: str) -> Path:
    """The file as `program` compresses it by default, which is made on first use."""
    packed = SCRATCH / f"{text.parent.name}-{text.name}-{text.stat().st_mtime_ns}.{extension}"
    if not packed.exists():
        unfinished = packed.with_suffix(".part")
        with unfinished.open("wb") as output:
            subprocess.run([program, "-c", text], stdout=output, check=True)
        unfinished.rename(packed)
    return packed


def input_for(job: str, text: Path) -> Path:
    """The form of a text file that `job` reads."""
    if job in COMPRESSORS:
        return compressed(text, *COMPRESSORS[job])
    return saved_as_crate(text) if job in (OPEN_BINARY, READ_BINARY) else text


def jobs_for(file: Path) -> tuple[str, str]:
    with file.open("rb") as contents:
        return (READ_BINARY, OPEN_BINARY) if contents.read(8) == b"PXR-USDC" else (READ, COMPOSE)


def plan(args: argparse.Namespace) -> list[tuple[Trial, Path]]:
    if args.files and not args.streams:
        jobs = [(job, file.name, file.resolve()) for file in args.files for job in jobs_for(file)]
    elif args.files:
        jobs = [(job, file.name, input_for(job, file.resolve())) for job in STREAM_JOBS for file in args.files]
    else:
        table = STREAM_JOBS if args.streams else JOBS
        chosen = [(job, name) for job, names in table.items() for name in names if name in args.only]
        jobs = [
            (job, name, input_for(job, workload(name, args.seed, args.scale * (10 if job == LARGE else 1))))
            for job, name in chosen
        ]
        jobs += [(READ, file.stem, file.resolve()) for file in args.models]
    return [(Trial(job, name, file.stat().st_size), file) for job, name, file in jobs]


def evict(file: Path) -> None:
    """Drops a file from the page cache, which keeps any page that has not been written out yet."""
    with file.open("rb") as contents:
        os.fsync(contents.fileno())
        os.posix_fadvise(contents.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def take_turns(readers: Readers, trial: Trial, file: Path, first: bool) -> None:
    """Runs each reader once, so that a slow spell of the machine falls on all of them."""
    commands = {
        READ: readers.reading(file, first),
        COLD: readers.reading_cold(file),
        LARGE: readers.checking(file),
        COMPOSE: readers.composing(file),
        EXPORT_PLY: readers.exporting(file),
        OPEN_BINARY: readers.opening_binary(file),
        READ_BINARY: readers.reading_binary(file, first),
        PIPE: readers.piping(file),
        GZIP: readers.unpacking(file),
        ZSTANDARD: readers.unpacking(file),
    }
    warm(file)
    for reader, command in commands[trial.job].items():
        series = trial.series.setdefault(reader, Series())
        if trial.job == COLD:
            evict(file)
        if not series.failure:
            series.run(command)
    (SCRATCH / "export.ply").unlink(missing_ok=True)


def measure(args: argparse.Namespace) -> None:
    readers, trials = Readers.built(with_peers=not (args.no_peers or args.streams)), plan(args)
    if args.prepare:
        sys.exit(0)
    for turn in range(args.runs):
        for trial, file in trials:
            print(f"run {turn + 1} of {args.runs}: {trial.job} {trial.name}", file=sys.stderr)
            take_turns(readers, trial, file, first=turn == 0)
    made = "" if args.files else f" on workloads of seed {args.seed} and scale {args.scale:g}"
    setting = f"Medians of {args.runs} runs{made}. {machine.describe(with_readers=not args.streams)}"
    RESULTS.write_text(json.dumps({"setting": setting, "trials": [asdict(trial) for trial, _ in trials]}))


def load() -> tuple[str, list[Trial]]:
    saved = json.loads(RESULTS.read_text())
    for trial in saved["trials"]:
        trial["series"] = {reader: Series(**series) for reader, series in trial["series"].items()}
    return saved["setting"], [Trial(**trial) for trial in saved["trials"]]


def publish(tables: str, section: str) -> None:
    page, start, end = PROJECT / "docs" / "performance.md", f"<!-- {section} -->\n", f"<!-- end of {section} -->\n"
    before, found, rest = page.read_text().partition(start)
    if not found:
        sys.exit(f"{page} has no line {start.strip()}")
    page.write_text(before + start + tables + end + rest.partition(end)[2])


def program(args: argparse.Namespace) -> str:
    return str(args.usda.resolve()) if args.usda else build("--bin", "usda")["usda"]


def measure_conversion(args: argparse.Namespace) -> int:
    usda, names = program(args), conversion.WORKLOADS if args.only is WORKLOADS else args.only
    texts = {name: workload(name, args.seed, args.scale) for name in names}
    files = {name: (text, saved_as_crate(text)) for name, text in texts.items()}
    conversions = conversion.measure(usda, files, args.runs, with_peers=not args.no_peers)
    setting = f"Medians of {args.runs} runs on workloads of seed {args.seed} and scale {args.scale:g}."
    tables = conversion.markdown(conversions, setting, with_peers=not args.no_peers)
    is_sound = all(it.is_sound for it in conversions)
    print(tables, end="")
    if args.publish and is_sound:
        publish(tables, "figures of conversion")
    return 0 if is_sound else 1


def measure_editing(args: argparse.Namespace) -> int:
    programs = build("--bin", "usda", "--bench", "probe")
    tables, is_sound = edit_speed.measure(programs, args.runs, args.scale, with_peers=not args.no_peers)
    print(tables, end="")
    if args.publish and is_sound:
        publish(tables, "figures of editing")
    return 0 if is_sound else 1


def measure_python(args: argparse.Namespace) -> int:
    points, scene = (workload(name, args.seed, args.scale) for name in ("points", "scene"))
    setting = f"Medians of {args.runs} runs on workloads of seed {args.seed} and scale {args.scale:g}."
    tables, is_sound = python_speed.measure(points, scene, args.runs, setting, with_peers=not args.no_peers)
    print(tables, end="")
    if args.publish and is_sound:
        publish(tables, "figures of Python")
    return 0 if is_sound else 1


def measure_growth(args: argparse.Namespace) -> int:
    parts, figures = args.growth or GROWTH_PARTS, growth.Report(program(args), args.runs, with_peers=not args.no_peers)
    tables = figures.markdown([name for name in SHAPES if name in parts], args.alab if FILM_SET in parts else None)
    print(tables, end="")
    if args.publish and figures.is_sound:
        publish(tables, "figures of growth")
    return 0 if figures.is_sound else 1


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("benches/compare/run", description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", metavar="FILE", help="your own files, in place of the workloads")
    parser.add_argument("--models", type=Path, nargs="+", default=[], metavar="FILE", help="text files to read as well")
    parser.add_argument("--seed", type=int, default=1, help="of the workloads (default: 1)")
    parser.add_argument("--scale", type=float, default=1.0, help="1 gives files of about 100 MB (default: 1)")
    parser.add_argument("--only", nargs="+", choices=WORKLOADS, default=WORKLOADS, help="the workloads to use")
    parser.add_argument("--runs", type=int, default=5, help="of each reader on each file (default: 5)")
    parser.add_argument("--no-peers", action="store_true", help="measure this crate alone")
    parser.add_argument("--streams", action="store_true", help="measure pipes, gzip and Zstandard instead")
    parser.add_argument(
        "--growth",
        nargs="*",
        choices=GROWTH_PARTS,
        metavar="PART",
        help=f"measure how costs grow, and a film set, instead: all parts, or some of {', '.join(GROWTH_PARTS)}",
    )
    parser.add_argument("--convert", action="store_true", help="measure conversion to crate and to text instead")
    parser.add_argument("--edit", action="store_true", help="measure authoring, and one edit of a huge text, instead")
    parser.add_argument("--python", action="store_true", help="measure the Python package instead")
    parser.add_argument("--usda", type=Path, metavar="PROGRAM", help="for --growth and --convert: another build")
    parser.add_argument(
        "--alab",
        type=Path,
        default=PROJECT.parent / "shared" / "scenes" / "alab.tar.gz",
        metavar="ARCHIVE",
        help=f"for --growth: a tar file that holds {growth.FILM_SET_ROOT} (default: ../shared/scenes/alab.tar.gz)",
    )
    parser.add_argument("--prepare", action="store_true", help="build and make the workloads, then stop")
    parser.add_argument("--last", action="store_true", help="report the last measurement again")
    parser.add_argument("--publish", action="store_true", help="write the figures and the chart to docs/")
    args = parser.parse_args()
    if args.runs < 1 or not args.scale > 0:
        parser.error("--runs and --scale must be above zero")
    if missing := [file for file in args.files + args.models + [args.usda] if file and not file.is_file()]:
        parser.error(f"{missing[0]} is not a file")
    if args.models and (args.files or args.streams):
        parser.error("--models goes only with the usual workloads")
    parts = args.convert + args.edit + args.python + (args.growth is not None)
    if parts > 1 or (parts and (args.files or args.models or args.streams or args.prepare or args.last)):
        parser.error("--growth, --convert, --edit and --python each go alone, with no files and no other mode")
    if args.usda and (args.edit or args.python or not parts):
        parser.error("--usda goes only with --growth or --convert")
    if args.convert and args.only is not WORKLOADS and "scripted" in args.only:
        parser.error("--convert checks against OpenUSD's own text, which `scripted` is not")
    if args.last and not RESULTS.exists():
        parser.error("nothing has been measured yet")
    return args


def main() -> int:
    args = arguments()
    SCRATCH.mkdir(parents=True, exist_ok=True)
    if args.growth is not None:
        return measure_growth(args)
    if args.convert:
        return measure_conversion(args)
    if args.edit:
        return measure_editing(args)
    if args.python:
        return measure_python(args)
    if not args.last:
        measure(args)
    setting, trials = load()
    tables, is_of_streams = report.tables(setting, trials), any(trial.job in STREAM_JOBS for trial in trials)
    print(tables, end="")
    picture = None if is_of_streams else chart.draw([trial for trial in trials if trial.job == READ])
    if picture:
        (SCRATCH / "speed.svg").write_text(picture)
    if not all(map(report.is_sound, trials)):
        print("this crate failed on a file, or read other numbers than OpenUSD", file=sys.stderr)
        return 1
    if args.publish:
        publish(tables, "figures of streams" if is_of_streams else "figures")
        if picture:
            (PROJECT / "docs" / "speed.svg").write_text(picture)
    return 0


if __name__ == "__main__":
    sys.exit(main())
