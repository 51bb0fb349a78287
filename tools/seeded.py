"""The command line that all the generators of random cases share."""

from __future__ import annotations

import argparse


def options(description: str | None, count: int = 1000) -> argparse.ArgumentParser:
    """`--seed`, `--count` and `--usda`. A script may add options of its own."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=count)
    parser.add_argument("--usda", default="target/release/usda")
    return parser
