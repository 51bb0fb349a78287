"""Copies the docstrings of the native module to its stubs, or with --check compares them.

Run it with a Python that has the package installed, and then `ruff format`. The signatures are written by hand,
and `mypy.stubtest` compares those.
"""

import ast
import importlib
import inspect
import sys
from collections.abc import Iterator
from pathlib import Path

STUBS = Path(__file__).parent.parent / "python" / "usda_stream" / "_native.pyi"

Definition = ast.ClassDef | ast.FunctionDef


def documented(body: list[ast.stmt], owner: object, indent: str) -> Iterator[tuple[Definition, str]]:
    """Each public definition in `body`, with the docstring of its twin in `owner`, indented for its place."""
    for node in body:
        if not isinstance(node, Definition) or node.name.startswith("_"):
            continue
        if any(isinstance(it, ast.Attribute) and it.attr == "setter" for it in node.decorator_list):
            continue
        twin = getattr(owner, node.name)
        if not twin.__doc__:
            raise SystemExit(f"{node.name} has no doc comment")
        lines = [line and indent + line for line in twin.__doc__.splitlines()]
        yield node, "\n".join(lines).lstrip() + ("\n" + indent if len(lines) > 1 else "")
        if isinstance(node, ast.ClassDef):
            yield from documented(node.body, twin, indent + "    ")


def main() -> None:
    tree = ast.parse(STUBS.read_text())
    definitions = documented(tree.body, importlib.import_module("usda_stream._native"), "    ")
    stale = [(node, text) for node, text in definitions if ast.get_docstring(node) != inspect.cleandoc(text).strip()]
    if "--check" in sys.argv:
        raise SystemExit(f"stale docstrings: {', '.join(node.name for node, _ in stale)}" if stale else 0)
    for node, text in stale:
        rest = [it for it in node.body if isinstance(it, Definition)]
        node.body = [ast.Expr(ast.Constant(text)), *rest]
    STUBS.write_text(ast.unparse(tree) + "\n")


if __name__ == "__main__":
    main()
