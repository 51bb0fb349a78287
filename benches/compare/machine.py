"""Says what the figures were measured on."""

from __future__ import annotations

import os
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

from readers import CORES, HERE


def output(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def processor() -> str:
    if platform.system() == "Darwin":
        return output("sysctl", "-n", "machdep.cpu.brand_string")
    listing = Path("/proc/cpuinfo")
    facts = listing.read_text() if listing.exists() else ""
    names = re.findall(r"model name\s*: (.*)", facts)
    # A virtual machine gives several generations one name, and they run different kernels.
    kernel = " (AVX-512)" if " avx512_vbmi2" in facts else " (AVX2)" if " avx2" in facts else ""
    return (names[0].strip() if names else platform.machine()) + kernel


def describe(with_readers: bool) -> str:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    compiler = output("rustc", "--version").split()[1]
    crate = re.findall(r'openusd = "=(.*)"', (HERE / "peer" / "Cargo.toml").read_text())[0]
    machine = f"{processor()} with {CORES} cores in use and {memory:.0f} GiB, {platform.system()}, Rust {compiler}."
    readers = f"OpenUSD {version('usd-core')}, LightUSD {version('lightusd')}, `openusd` crate {crate}."
    return f"{machine} {readers}" if with_readers else machine
