"""Has Dask find the bounds of a huge array on two workers with little memory, and kills one of them midway.

cluster.py [--gigabytes 10] [--megabytes 500]. It needs that much disk under target/compare, and Linux.
"""

from __future__ import annotations

import argparse
import os
import re
import signal
import sys
import time
from pathlib import Path

import numpy as np
from distributed import Client, LocalCluster
from numpy.typing import NDArray

import usda_stream.dask
from readers import SCRATCH


def write_scan(file: Path, size: int) -> NDArray[np.float32]:
    """Writes about `size` bytes of points, and returns their bounds. Each of those six is in another place."""

    def spell(rows: NDArray[np.float32]) -> bytes:
        return "".join(f"({x!s}, {y!s}, {z!s}), " for x, y, z in rows).encode()

    random = np.random.default_rng(1)
    block = spell(random.uniform(-100, 100, (100_000, 3)).astype(np.float32))
    bounds = (random.uniform(200, 300, (2, 3)) * [[-1], [1]]).astype(np.float32)
    extremes = np.concatenate([np.diag(corner) for corner in bounds])
    with file.open("wb") as out:
        out.write(b'#usda 1.0\ndef Points "Scan"\n{\n    point3f[] points = [')
        for extreme in extremes:
            out.writelines([block] * (size // len(block) // len(extremes) + 1))
            out.write(spell(extreme[None]))
        out.write(b"(0, 0, 0)]\n}\n")
    return bounds


def peak_megabytes(process: int) -> int:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[0]) * 1024 // 10**6


def find_bounds(client: Client, file: Path) -> NDArray[np.float32]:
    start = time.perf_counter()
    points = usda_stream.dask.read_array(file, "/Scan.points")
    print(f"{len(points):,} points in {points.npartitions} pieces, split in {time.perf_counter() - start:.1f} s")
    lows, highs = (points.map_blocks(it, axis=0, keepdims=True, chunks=(1, 3)) for it in (np.min, np.max))
    lows, highs = client.persist([lows, highs])
    pieces, workers = client.futures_of(lows), list(client.run(os.getpid).values())
    while sum(piece.done() for piece in pieces) < len(pieces) / 2:
        time.sleep(0.05)
    peaks = [peak_megabytes(workers[0])]
    os.kill(workers[0], signal.SIGKILL)
    print(f"killed a worker after {sum(piece.done() for piece in pieces)} pieces")

    bounds = np.stack(client.compute([lows.min(axis=0), highs.max(axis=0)], sync=True))
    peaks += map(peak_megabytes, client.run(os.getpid).values())
    print(f"{time.perf_counter() - start:.1f} s in all")
    print(f"peaks in MB: workers {peaks}, client {peak_megabytes(os.getpid())}")
    return bounds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=10, help="of the array's text (default: 10)")
    parser.add_argument("--megabytes", type=int, default=500, help="for each worker (default: 500)")
    args = parser.parse_args()
    SCRATCH.mkdir(parents=True, exist_ok=True)
    file, limit = SCRATCH / "cluster.usda", args.megabytes * 10**6
    try:
        expected = write_scan(file, int(args.gigabytes * 1e9))
        print(f"{file.stat().st_size / 1e9:.1f} GB of text")
        with (
            LocalCluster(
                n_workers=2, threads_per_worker=1, memory_limit=limit, host="127.0.0.1", dashboard_address=None
            ) as cluster,
            Client(cluster) as client,
        ):
            is_right = np.array_equal(find_bounds(client, file), expected)
    finally:
        file.unlink(missing_ok=True)
    print("the bounds are", "right" if is_right else "WRONG")
    return 0 if is_right else 1


if __name__ == "__main__":
    sys.exit(main())
