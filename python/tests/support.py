"""Samples, and a way to run a script in a process of its own."""

import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
SCENE = ROOT / "examples" / "scene.usda"


def layer(body, head=""):
    return f"#usda 1.0\n{head}\n{body}\n".encode()


def prim(statements):
    """A layer whose one prim, /A, starts on line 3."""
    return layer(f'def "A" {{\n{statements}\n}}')


def points(count):
    return (np.arange(3 * count, dtype=np.float32).reshape(count, 3) - 7) / 4


def spell(rows):
    return "[" + ", ".join(f"({x}, {y}, {z})" for x, y, z in rows.tolist()) + "]"


def cloud(count):
    return layer(f'def Points "A" {{\npoint3f[] points = {spell(points(count))}\n}}')


def assert_same(actual, expected):
    assert (actual.dtype, actual.shape) == (expected.dtype, expected.shape)
    assert actual.tobytes() == expected.tobytes()


def run(script, *arguments, folder=Path(__file__).parent):
    """The output of `script`, which has to succeed. A hang fails the test."""
    command = [sys.executable, "-W", "error", "-c", textwrap.dedent(script), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, cwd=folder)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
