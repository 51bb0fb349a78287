"""Compares two of OpenUSD's layers: every spec, the order of its members, and every field, exactly."""

from __future__ import annotations

import difflib
from typing import Any

from pxr import Sdf

from editing.sdf_namespace import PARENTS, arrange
from editing.sdf_specs import all_specs, members, spec_at


def says_nothing(name: str, value: Any) -> bool:
    """Whether it is what OpenUSD leaves of a list that has lost its last item, and does not save as text."""
    if type(value).__name__.endswith("ListOp"):
        return bool(value == type(value)())
    return name in ("subLayers", "subLayerOffsets", "variantSelection") and not value


def field_value(spec: Any, name: str) -> Any:
    if name in ("subLayers", "subLayerOffsets"):
        return list(spec.layer.subLayerPaths if name == "subLayers" else spec.layer.subLayerOffsets)
    return spec.GetInfo(name)


def shown(value: Any) -> str:
    """An object whose `repr` hides its value is left to the text of the layer."""
    text = repr(value)
    return type(value).__name__ if " object at 0x" in text else text


def settle_variant_sets(layer: Sdf.Layer) -> None:
    """Reading text makes a spec for each name in `variantSets`, before those that have variants. So under
    that field no text keeps the order of the sets, or says whether an empty one is there."""
    for path in [spec.path for _, spec in all_specs(layer) if spec.HasInfo("variantSetNames")][::-1]:
        sets = spec_at(layer, path).variantSets
        for name in [name for name, it in sets.items() if not it.variants]:
            del sets[name]
        if (names := list(sets.keys())) != sorted(names):
            arrange(layer, path, "set", sorted(names))


def describe(layer: Sdf.Layer, is_text: bool) -> list[str]:
    """Members and fields, and then the layer as text, which has the types that Python hides. Changes `layer`."""
    if is_text:
        settle_variant_sets(layer)
    lines = []
    for kind, spec in list(all_specs(layer)):
        path = str(spec.path)
        lines += [f"{path}: {it} {members(spec, it)}" for it, parents in PARENTS.items() if kind in parents]
        for name in spec.ListInfoKeys():
            value = field_value(spec, name)
            if says_nothing(name, value):
                spec.ClearInfo(name)
            elif (kind, name) != ("variant", "specifier") or value != Sdf.SpecifierOver:
                lines.append(f"{path}: {name} = {shown(value)}")
    return sorted(lines) + str(layer.ExportToString()).split("\n")[1:]


def difference(want: list[str], got: list[str]) -> str | None:
    if want == got:
        return None
    lines = [line for line in difflib.unified_diff(want, got, n=0, lineterm="") if not line.startswith("@@")][2:]
    return "\n".join(("OpenUSD " if line[0] == "-" else "ours    ") + line[1:300] for line in lines[:8])
