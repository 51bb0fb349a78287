"""A sequence of edits with what it starts from, and its way through both sides."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from pxr import Sdf, Tf

from editing.comparison import describe, difference
from editing.spelling import with_texts
from reference import Json

PATIENCE = 600
"""The seconds that replaying may take."""


@dataclass
class Case:
    name: str
    files: dict[str, str]
    """The text of each layer to start from. One named `.usdc` is made a crate file by OpenUSD."""
    edits: list[Json] = field(default_factory=list)
    refusals: list[str | None] = field(default_factory=list)
    """For each edit, why OpenUSD has refused it."""
    results: dict[str, list[str]] = field(default_factory=dict)
    """The description of OpenUSD's layer, for each file that replaying writes or saves."""
    outlines: list[list[str]] = field(default_factory=list)
    """Those of OpenUSD's stage, at each snapshot and at the end."""
    unanswered: int = 0
    """How many edits were left out, because a check of OpenUSD's own failed in them."""

    def with_edits(self, edits: list[Json]) -> Case:
        return replace(self, edits=edits, refusals=[], results={}, outlines=[])

    def write_files(self, folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        for name, text in self.files.items():
            if name.endswith(".usdc"):
                layer = Sdf.Layer.CreateAnonymous(".usda")
                layer.ImportFromString(text)
                layer.Export(str(folder / name))
            else:
                (folder / name).write_bytes(text.encode())

    def write_edits(self, folder: Path) -> None:
        (folder / "edits.jsonl").write_text("".join(json.dumps(with_texts(edit)) + "\n" for edit in self.edits))

    def judge(self, folder: Path) -> str | None:
        """How the replay in `folder` differs, if it does."""
        outcome = json.loads((folder / "outcome.json").read_text())
        for number, (theirs, ours) in enumerate(zip(self.refusals, outcome["refusals"], strict=False)):
            if (theirs is None) != (ours is None):
                return f"edit {number}, {self.edits[number]['op']}:\nOpenUSD {theirs}\nours    {ours}"
        if outcome["failure"] or len(outcome["refusals"]) != len(self.refusals):
            return f"replaying failed: {outcome['failure']}"
        for name, want in self.results.items():
            try:
                got = describe(Sdf.Layer.OpenAsAnonymous(str(folder / name)), name.endswith(".usda"))
            except Tf.ErrorException as error:
                return f"OpenUSD cannot read {name}: {error}"
            if lines := difference(want, got):
                return f"{name} differs:\n{lines}"
        for number, (want, got) in enumerate(zip(self.outlines, outcome["outlines"], strict=True)):
            if lines := difference(want, got):
                return f"snapshot {number} differs:\n{lines}"
        return None


@cache
def driver() -> str:
    """Builds `tests/replay`."""
    command = ["cargo", "test", "--locked", "--quiet", "--test=replay", "--no-run"]
    built = subprocess.run([*command, "--message-format=json-render-diagnostics"], stdout=subprocess.PIPE, check=True)
    messages = [json.loads(line) for line in built.stdout.splitlines()]
    return next(str(it["executable"]) for it in messages if it.get("executable") and it["target"]["name"] == "replay")


def replay(cases: list[Case], folder: Path) -> Iterator[str | None]:
    """Has our editors go through the cases, each of which is in `folder` under its name. Says how each differs."""
    (folder / "cases.txt").write_text("".join(f"{case.name}\n" for case in cases))
    environment = os.environ | {"USDA_REPLAY": str(folder)}
    command = [driver(), "--ignored"]
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True, timeout=PATIENCE)
    return (case.judge(folder / case.name) for case in cases)
