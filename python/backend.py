"""Builds the package with maturin, and adds the `usda` program to its wheel.

Maturin packs a module or a program, but not both. The program is the one that `cargo install` gives, so it
starts with no interpreter.
"""

import base64
import hashlib
import json
import subprocess
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import build_sdist as build_sdist
from maturin import get_requires_for_build_editable as get_requires_for_build_editable
from maturin import get_requires_for_build_sdist as get_requires_for_build_sdist
from maturin import get_requires_for_build_wheel as get_requires_for_build_wheel
from maturin import prepare_metadata_for_build_editable as prepare_metadata_for_build_editable
from maturin import prepare_metadata_for_build_wheel as prepare_metadata_for_build_wheel

Settings = Mapping[str, Any] | None


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    name: str = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
    add_script(Path(wheel_directory, name), build_program())
    return name


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    name: str = maturin.build_editable(wheel_directory, config_settings, metadata_directory)
    add_script(Path(wheel_directory, name), build_program())
    return name


def build_program() -> Path:
    command = ["cargo", "build", "--release", "--locked", "--bin", "usda", "--message-format=json-render-diagnostics"]
    messages = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    return next(Path(path) for message in messages if (path := json.loads(message).get("executable")))


def add_script(wheel: Path, program: Path) -> None:
    """Rewrites `wheel` with `program` among its scripts, and in its record."""
    with zipfile.ZipFile(wheel) as old:
        members = [(info, old.read(info)) for info in old.infolist()]
    record, listing = next(member for member in members if member[0].filename.endswith(".dist-info/RECORD"))

    script = zipfile.ZipInfo(record.filename.replace(".dist-info/RECORD", f".data/scripts/{program.name}"))
    script.external_attr = 0o100755 << 16
    contents = program.read_bytes()
    digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).rstrip(b"=").decode()
    listing = f"{script.filename},sha256={digest},{len(contents)}\n".encode() + listing

    with zipfile.ZipFile(wheel, "w") as new:
        for info, data in [(script, contents), *members]:
            new.writestr(info, listing if info is record else data, zipfile.ZIP_DEFLATED)
