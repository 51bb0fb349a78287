"""The readers that are compared: how each is built, and the command that runs it on a file."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parents[1]
SCRATCH = PROJECT / "target" / "compare"

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

CEILING, CHECK, LAYER, STAGE, EXPORT = "Map and validate", "usda check", "Layer, arrays kept", "Stage", "usda export"
TREE, LENT, COPIED = "usda tree --stage", "Layer, lent", "Layer, copied"
OPENUSD, LIGHTUSD, CRATE = "OpenUSD", "LightUSD", "openusd crate"
PLAIN_READ = "Only reading"
PIPED, DECODER = "cat FILE | usda check -", "Our decoder alone"

# The programs that can unpack each format and write nothing, with `-t`.
UNPACKERS = {".gz": ["igzip", "libdeflate-gunzip", "pigz", "gzip"], ".zst": ["zstd"]}


def whole(*command: str) -> list[str]:
    """`command`, timed as a whole process with its output thrown away."""
    return [sys.executable, "-IS", str(HERE / "whole.py"), *command]


def alone(reader: str) -> str:
    """The name of a reader that is held to one thread."""
    return f"{reader}, one thread"


def build(*arguments: str | Path) -> dict[str, str]:
    """Makes a release build, and gives the programs in it by name."""
    command = ["cargo", "build", "--release", "--message-format=json-render-diagnostics", *map(str, arguments)]
    output = subprocess.run(command, cwd=PROJECT, stdout=subprocess.PIPE, check=True).stdout
    messages = map(json.loads, output.splitlines())
    return {message["target"]["name"]: message["executable"] for message in messages if message.get("executable")}


def build_peer() -> str | None:
    # The crate may ask for a newer compiler than it needs.
    options = ["--locked", "--ignore-rust-version", "--target-dir", str(SCRATCH / "peer")]
    try:
        return build("--manifest-path", HERE / "peer" / "Cargo.toml", *options)["peer"]
    except subprocess.CalledProcessError:
        print("the openusd crate does not build with this compiler, and is left out", file=sys.stderr)
        return None


@dataclass
class Readers:
    usda: str
    probe: str
    crate: str | None
    with_peers: bool

    @classmethod
    def built(cls, with_peers: bool) -> Readers:
        ours = build("--bin", "usda", "--bench", "probe")
        return cls(ours["usda"], ours["probe"], build_peer() if with_peers else None, with_peers)

    def python(self, reader: str, file: Path, *flags: str) -> list[str]:
        return [sys.executable, str(HERE / "peers.py"), reader, str(file), *flags]

    def checking(self, file: Path) -> dict[str, list[str]]:
        return {
            alone(CHECK): whole(self.usda, "check", "--threads", "1", str(file)),
            CHECK: whole(self.usda, "check", str(file)),
        }

    def reading_cold(self, file: Path) -> dict[str, list[str]]:
        commands = {PLAIN_READ: whole("/bin/cat", str(file)), CHECK: whole(self.usda, "check", str(file))}
        return commands | ({LIGHTUSD: self.python("lightusd", file)} if self.with_peers else {})

    def reading(self, file: Path, digest: bool) -> dict[str, list[str]]:
        """OpenUSD and the crate parse a file on one thread whatever they are given, so each runs once."""
        flags = ["--digest"] * digest
        commands = self.checking(file)
        for name, threads in ((alone, "1"), (str, str(CORES))):
            commands[name(CEILING)] = [self.probe, "ceiling", threads, str(file)]
            commands[name(LAYER)] = [self.probe, "layer", threads, str(file), *flags]
        if self.with_peers:
            commands[OPENUSD] = self.python("openusd", file, *flags)
            commands[LIGHTUSD] = self.python("lightusd", file, *flags)
            if hasattr(os, "sched_setaffinity"):
                commands[alone(LIGHTUSD)] = self.python("lightusd", file, "--one-core")
        if self.crate:
            commands[CRATE] = [self.crate, "text", str(file), *flags]
        return commands

    def composing(self, file: Path) -> dict[str, list[str]]:
        return {STAGE: [self.probe, "stage", str(CORES), str(file)]} | self.opening(file)

    def exporting(self, file: Path) -> dict[str, list[str]]:
        return {EXPORT: [self.usda, "export", str(file), "-o", str(SCRATCH / "export.ply")]} | self.opening(file)

    def opening(self, file: Path) -> dict[str, list[str]]:
        return {OPENUSD: self.python("openusd-stage", file)} if self.with_peers else {}

    def opening_binary(self, file: Path) -> dict[str, list[str]]:
        commands = {TREE: whole(self.usda, "tree", "--stage", str(file))}
        if self.with_peers:
            commands |= self.opening(file) | {LIGHTUSD: self.python("lightusd-stage", file)}
        if self.crate:
            commands[CRATE] = [self.crate, "stage", str(file)]
        return commands

    def reading_binary(self, file: Path, digest: bool) -> dict[str, list[str]]:
        """Readers leave the values of a crate file unread, so here the clock runs until they have every array."""
        flags = ["--digest"] * digest
        commands = {
            LENT: [self.probe, "lend", str(CORES), str(file), *flags],
            COPIED: [self.probe, "layer", str(CORES), str(file), *flags],
        }
        if self.with_peers:
            commands[OPENUSD] = self.python("openusd", file, "--arrays", *flags)
            commands[LIGHTUSD] = self.python("lightusd", file, "--arrays", *flags)
        if self.crate:
            commands[CRATE] = [self.crate, "binary", str(file), *flags]
        return commands

    def piping(self, file: Path) -> dict[str, list[str]]:
        """Both go through a shell, so that both pay for one."""
        scripts = {alone(CHECK): '"$0" check --threads 1 "$1"', PIPED: 'cat "$1" | "$0" check -'}
        return {name: whole("/bin/sh", "-c", script, self.usda, str(file)) for name, script in scripts.items()}

    def unpacking(self, file: Path) -> dict[str, list[str]]:
        installed = {name: path for name in UNPACKERS.get(file.suffix, []) if (path := shutil.which(name))}
        return {
            CHECK: whole(self.usda, "check", str(file)),
            DECODER: whole(self.probe, "unpack", "1", str(file)),
        } | {name: whole(path, "-t", str(file)) for name, path in installed.items()}
