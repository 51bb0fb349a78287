"""Sequences of edits of a stage."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from pxr import Usd

from editing.cases import Case
from editing.comparison import describe
from editing.scene_text import SceneText
from editing.stage_edits import HISTORY, MOVES, WEIGHTS, StageEdits
from editing.usd_authoring import LIST_KINDS
from editing.usd_editor import UsdEditor
from editing.values import Values
from reference import Json

TARGETS = ("root", "sublayer", "session", "variant", "arc")
LIST_CALLS = ("add_item", "remove_item", "set_items", "clear_items")
NEVER_REFUSED = ("snapshot", "unload")
EXPECTED = [
    *[f"{op} in {kind}" for op in (*WEIGHTS, *MOVES, *HISTORY) for kind in TARGETS],
    *[f"{op} refused" for op in (*WEIGHTS, *MOVES, *HISTORY) if op not in NEVER_REFUSED],
    *[f"{op} of {name}" for op in LIST_CALLS for name in LIST_KINDS],
    *[f"{kind} retimed" for kind in ("timecode", "timecode[]", "duration", "spline", "double")],
    "a relocate",
]
"""What a run has to have exercised."""
TIME = 2.0


def start(name: str, draw: Values) -> Case:
    return Case(name, SceneText(draw).files())


def outline(editor: UsdEditor) -> list[str]:
    """What shows that a snapshot is of the layers and load rules as they are now."""
    lines = []
    for prim in editor.stage.Traverse(Usd.TraverseInstanceProxies(Usd.PrimAllPrimsPredicate)):
        flags = [prim.IsActive(), prim.IsDefined(), prim.IsAbstract(), prim.IsLoaded(), prim.IsInstance()]
        names = " ".join(prim.GetAuthoredPropertyNames())
        lines.append(f"{prim.GetPath()} ({prim.GetTypeName()}) {''.join(str(int(it)) for it in flags)} {names}")
        radius = prim.GetAttribute("radius")
        if radius and radius.GetTypeName() == "double" and isinstance(value := radius.Get(TIME), float):
            lines.append(f"{radius.GetPath()} {'nan' if np.isnan(value) else np.float32(value).view(np.uint32)}")
    return lines


def run(case: Case, folder: Path, draw: Values | None) -> None:
    """Has OpenUSD apply the edits of the case, or those that `draw` gives it."""
    editor, edits = UsdEditor(folder, [*case.files]), list[Json]()
    source: Iterable[Json] = case.edits
    if draw:
        drawing = StageEdits(draw, editor)
        source = (drawing.next() for _ in range(draw.randint(2, 25)))
    for edit in source:
        refusal = editor.run(edit)
        if refusal and re.search(r"pcp\S+ : .Failed verification", refusal):  # A fault in OpenUSD is no answer.
            case.unanswered += 1
            continue
        case.refusals.append(refusal)
        is_retimed = not editor.stage.GetEditTarget().GetMapFunction().timeOffset.IsIdentity()
        edits.append(edit | {"note": {"target": editor.kind, "is_retimed": is_retimed}})
        case.outlines += [outline(editor)] if edit["op"] == "snapshot" else []
    case.edits, case.outlines = edits, [*case.outlines, outline(editor)]
    layers = editor.state().layers.items()
    case.results = {name: describe(layer, name.endswith(".usda")) for name, layer in layers}


def exercised(case: Case) -> Iterator[str]:
    yield from {"a relocate" for lines in case.results.values() for line in lines if "layerRelocates" in line}
    for edit, refusal in zip(case.edits, case.refusals, strict=True):
        op, note = edit["op"], edit["note"]
        yield f"{op} refused" if refusal else f"{op} in {note['target']}"
        if not refusal:
            yield from [f"{op} of {edit['name']}"] if op in LIST_CALLS else []
            yield from [f"{edit['value']['type']} retimed"] if "declared" in edit and note["is_retimed"] else []
