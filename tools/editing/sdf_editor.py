"""Applies edits of a layer through OpenUSD."""

from __future__ import annotations

from pxr import Sdf

from editing import sdf_fields, sdf_namespace
from editing.history import History, arguments
from editing.sdf_specs import duplicate
from editing.sdf_values import parsed, require
from reference import Json


class SdfEditor(History[Sdf.Layer]):
    def __init__(self, layer: Sdf.Layer) -> None:
        super().__init__()
        self.start, self.layer = layer, duplicate(layer)

    def state(self) -> Sdf.Layer:
        return duplicate(self.layer)

    def restore(self, state: Sdf.Layer) -> None:
        self.layer = state

    def apply(self, edit: Json) -> None:
        match edit["op"]:
            case "group" | "apply_metadata":
                for inner in edit["edits"]:
                    self.apply(inner)
                require(not edit.get("fails"), "the group fails")
            case "copy" | "copy_from":
                source = self.start if edit["op"] == "copy_from" else duplicate(self.layer)
                sdf_namespace.copy_spec(source, Sdf.Path(edit["path"]), self.layer, Sdf.Path(edit["to"]))
            case op:
                getattr(sdf_fields if hasattr(sdf_fields, op) else sdf_namespace, op)(self.layer, **arguments(edit))
        if edit.get("doubtful"):
            # `Sdf` takes some values that its reader does not, and that counts as a refusal.
            parsed(self.layer.ExportToString().partition("\n")[2])
