"""Has OpenUSD save the layers of tests/crates/files as the crate files that the tests read.

Run it after changing one of those layers. The oldest versions have padding that OpenUSD does not
clear, so their bytes change from run to run.
"""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "tests" / "crates" / "files"

VERSIONS = {"classic": ["0.0.1", "0.1.0", "0.4.0", "0.5.0", "0.6.0", "0.7.0", "0.8.0"], "recent": ["0.16.0"]}
"""For each layer, the versions at which something in it is laid out anew."""

SAVE = "import sys; from pxr import Sdf; Sdf.Layer.FindOrOpen(sys.argv[1]).Export(sys.argv[2])"


def save(layer: str, version: str) -> None:
    crate = FOLDER / f"{layer}-{version}.usdc"
    crate.unlink(missing_ok=True)
    # OpenUSD reads the version once a process. It writes the oldest, and then fails to open them.
    environment = os.environ | {"USD_WRITE_NEW_USDC_FILES_AS_VERSION": version}
    command = [sys.executable, "-c", SAVE, str(FOLDER / f"{layer}.usda"), str(crate)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if not crate.exists() or list(crate.read_bytes()[8:11]) != [int(part) for part in version.split(".")]:
        raise SystemExit(f"OpenUSD did not write {crate.name} as version {version}:\n{done.stderr}")


if __name__ == "__main__":
    for name, versions in VERSIONS.items():
        for number in versions:
            save(name, number)
