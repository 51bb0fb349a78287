"""Sequences of edits of one layer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from pxr import Sdf

from editing.cases import Case
from editing.comparison import describe
from editing.layer_edits import HISTORY, WEIGHTS, LayerEdits
from editing.layer_text import LayerText
from editing.sdf_editor import SdfEditor
from editing.values import LISTS, Values
from reference import Json

NEVER_REFUSED = ("retarget", "snapshot", "clear_history")
EXPECTED = [
    *WEIGHTS,
    *HISTORY,
    *[f"{op} refused" for op in (*WEIGHTS, *HISTORY) if op not in NEVER_REFUSED],
    *[f"from {start}" for start in ("nothing", "start.usda", "start.usdc")],
    *[f"value {kind}" for kind in (*LISTS, "block", "animationBlock", "spline", "arrayEdit", "dictionary")],
    "in a variant",
]
"""What a run has to have exercised."""


def start(name: str, draw: Values) -> Case:
    file = draw.choice([None, "start.usdc", "start.usda", "start.usda", "start.usda"])
    return Case(name, {file: LayerText(draw).text()} if file else {})


def run(case: Case, folder: Path, draw: Values | None) -> None:
    """Has OpenUSD apply the edits of the case, or those that `draw` gives it."""
    layers = [Sdf.Layer.OpenAsAnonymous(str(folder / name)) for name in case.files]
    editor = SdfEditor(layers[0] if layers else Sdf.Layer.CreateAnonymous(".usda"))
    edits: Iterable[Json] = case.edits
    if draw:
        source = LayerEdits(draw, editor)
        edits = (source.next() for _ in range(draw.randint(1, 30)))
    outcomes = [(edit, editor.run(edit)) for edit in edits]
    case.edits, case.refusals = [edit for edit, _ in outcomes], [refusal for _, refusal in outcomes]
    case.results = {"result.usdc": describe(editor.layer, False), "result.usda": describe(editor.layer, True)}


def exercised(case: Case) -> Iterator[str]:
    yield f"from {next(iter(case.files), 'nothing')}"
    for edit, refusal in zip(case.edits, case.refusals, strict=True):
        yield edit["op"] + " refused" * bool(refusal)
        if not refusal:
            yield from [f"value {edit['value']['type']}"] if "value" in edit else []
            yield from ["in a variant"] * ("{" in edit.get("path", ""))
