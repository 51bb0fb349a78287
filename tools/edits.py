"""Applies random sequences of edits here and through OpenUSD's API, and compares the results.

    edits.py [--seed N] [--count N] [--on layers|stages] [--only NUMBER] [--shrink]

Each sequence is drawn while OpenUSD applies it, and is then replayed by `tests/replay`, which this
builds. Both have to refuse the same edits, and OpenUSD has to read the same specs and fields from
each layer. Each snapshot of a stage has to show the same prims.

A sequence that differs is kept in `target/edits`, with its edits in `edits.jsonl`.
--only runs that one again, and with --shrink it is cut down to the edits that make it differ.
"""

from __future__ import annotations

import argparse
import faulthandler
import multiprocessing
import os
import shutil
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from types import ModuleType

os.environ.update(PXR_WORK_THREAD_LIMIT="1", TF_ENV_SETTING_ALERTS_ENABLED="0")

from pxr import Tf, UsdUtils

from editing import layers, stages
from editing.cases import Case, driver, replay
from editing.values import Values

SUBJECTS = {"layers": layers, "stages": stages}
FULL_RUN = 1000
"""From this many sequences on, each kind of edit has to have been exercised."""
BATCH = 100
PATIENCE = 30
"""The seconds that OpenUSD may take for one sequence."""
MEMORY = Path("/dev/shm")
"""On a disk, the many small files can take longer than all else."""


def prepare(subject: ModuleType, case: Case, folder: Path, draw: Values | None = None) -> Case:
    case.write_files(folder / case.name)
    subject.run(case, folder / case.name, draw)
    case.write_edits(folder / case.name)
    return case


def drawn(subject: ModuleType, seed: int, number: int, folder: Path) -> Case:
    draw = Values(f"{seed}/{number}")
    faulthandler.dump_traceback_later(PATIENCE, exit=True)
    try:
        return prepare(subject, subject.start(f"{number:04}", draw), folder, draw)
    except Tf.ErrorException as error:  # It cannot be sent to the first process.
        raise RuntimeError(f"OpenUSD fails in sequence {number}: {error}") from error
    finally:
        faulthandler.cancel_dump_traceback_later()


def shrink(subject: ModuleType, case: Case, folder: Path) -> tuple[Case, str | None]:
    """Leaves out one edit after another, as long as the sequence differs."""
    edits = case.edits
    for at in reversed(range(len(edits))):
        inner = edits[at]["edits"] if edits[at]["op"] == "group" else []
        for replacement in [[], *[[edit] for edit in inner]]:
            shorter = [*edits[:at], *replacement, *edits[at + 1 :]]
            if next(replay([prepare(subject, case.with_edits(shorter), folder)], folder)):
                edits = shorter
                break
    case = prepare(subject, case.with_edits(edits), folder)
    return case, next(replay([case], folder))


def run_batch(name: str, args: argparse.Namespace, numbers: range) -> tuple[Counter[str], list[str]]:
    """What the sequences have exercised, and how they differ."""
    subject, tally, reports = SUBJECTS[name], Counter[str](), []
    with tempfile.TemporaryDirectory(dir=MEMORY if MEMORY.is_dir() else None) as scratch:
        folder = Path(scratch)
        cases = [drawn(subject, args.seed, number, folder) for number in numbers]
        for case, reason in zip(cases, list(replay(cases, folder)), strict=True):
            tally.update(subject.exercised(case))
            tally.update(edits=len(case.edits), refused=sum(map(bool, case.refusals)), unanswered=case.unanswered)
            if reason is None:
                continue
            if args.shrink:
                case, reason = shrink(subject, case, folder)
                reason = f"{reason}\n{(folder / case.name / 'edits.jsonl').read_text()}"
            kept = Path("target/edits", f"{name}-{args.seed}-{case.name}")
            shutil.copytree(folder / case.name, kept, dirs_exist_ok=True)
            reports.append(f"--on {name} --seed {args.seed} --only {int(case.name)}: {reason}")
    return tally, reports


def compare(name: str, args: argparse.Namespace) -> bool:
    numbers = range(args.count) if args.only is None else range(args.only, args.only + 1)
    batches = [numbers[at : at + BATCH] for at in range(0, len(numbers), BATCH)]
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("fork")) as pool:
        outcomes = list(pool.map(partial(run_batch, name, args), batches))
    tally = sum((tally for tally, _ in outcomes), Counter[str]())
    reports = [report for _, reports in outcomes for report in reports]
    expected = SUBJECTS[name].EXPECTED
    for line in reports[: args.show] + [f"{tally[kind]:6} {kind}" for kind in expected if args.tally]:
        print(line)
    edits = f"{tally['edits']} edits, {tally['refused']} of them refused"
    edits += f", and {tally['unanswered']} left out where OpenUSD fails" * bool(tally["unanswered"])
    print(f"{name}: {len(numbers)} sequences, {edits}; {len(reports)} sequences differ", flush=True)
    if missing := [kind for kind in expected if not tally[kind] and len(numbers) >= FULL_RUN]:
        print(f"never exercised: {', '.join(missing)}")
    return not reports and not missing


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=FULL_RUN)
    parser.add_argument("--on", choices=SUBJECTS)
    parser.add_argument("--only", type=int)
    parser.add_argument("--shrink", action="store_true")
    parser.add_argument("--show", type=int, default=20, help="how many differences to print")
    parser.add_argument("--tally", action="store_true", help="print how often each kind of edit was exercised")
    args = parser.parse_args()
    driver()
    _warnings = UsdUtils.CoalescingDiagnosticDelegate()  # Keeps them off the terminal, as long as it lives.
    sys.exit(not all([compare(name, args) for name in SUBJECTS if args.on in (None, name)]))


if __name__ == "__main__":
    main()
