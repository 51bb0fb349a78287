"""Check that the modules in each folder import only those that come before them.

    module_order.py FOLDER...

The order is the numbered list under "The modules, in order" in the folder's `mod.rs`. That file
comes last, so a module may import nothing from it.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path


def stated_order(folder: Path) -> list[str]:
    section = (folder / "mod.rs").read_text().partition("# The modules, in order")[2]
    items = re.findall(r"^//! \d+\. .*(?:\n//!    .*)*", section, re.MULTILINE)
    return re.findall(r"`(\w+)`", "".join(items))


def imports(folder: Path, file: Path) -> Iterator[str]:
    """The first name of each path in a `use` line of `file` that leads into `folder`."""
    inside = file.relative_to(folder)
    levels = len(inside.parts) - (inside.name == "mod.rs")
    relative = "super::" * levels
    absolute = "::".join(["crate", *folder.parts[folder.parts.index("src") + 1 :], ""])
    pattern = rf"^(?:pub\S* )?use (?:{relative}|{absolute})(?!super)\{{?\s*(\w+|\*)"
    yield from re.findall(pattern, file.read_text(), re.MULTILINE)


def faults(folder: Path) -> Iterator[str]:
    order = stated_order(folder)
    for file in sorted(set(folder.rglob("*.rs")) - {folder / "mod.rs"}):
        module = file.relative_to(folder).parts[0].removesuffix(".rs")
        if module not in order:
            yield f"{file}: {folder}/mod.rs does not list `{module}`"
            continue
        allowed = order[: order.index(module) + 1]
        for name in imports(folder, file):
            if name not in allowed:
                yield f"{file}: imports `{name}`, which does not come before `{module}`"


def main() -> int:
    found = [fault for folder in sys.argv[1:] for fault in faults(Path(folder))]
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
