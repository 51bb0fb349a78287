"""Finds, lists and copies the specs of OpenUSD's layers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pxr import Sdf

from editing.sdf_values import require

KINDS = {
    Sdf.PseudoRootSpec: "layer",
    Sdf.PrimSpec: "prim",
    Sdf.AttributeSpec: "attribute",
    Sdf.RelationshipSpec: "relationship",
    Sdf.VariantSetSpec: "set",
    Sdf.VariantSpec: "variant",
}


def family_of(path: Sdf.Path) -> str:
    if path.IsPrimVariantSelectionPath():
        return "variant" if path.GetVariantSelection()[1] else "set"
    return "property" if path.IsPropertyPath() else "prim" if path.IsPrimPath() else "layer"


def name_of(path: Sdf.Path) -> str:
    set_name, variant = path.GetVariantSelection() if path.IsPrimVariantSelectionPath() else ("", path.name)
    return str(variant or set_name)


def parent_of(path: Sdf.Path) -> Sdf.Path:
    """That of a variant is its set."""
    if family_of(path) == "variant":
        return path.GetParentPath().AppendVariantSelection(path.GetVariantSelection()[0], "")
    return path.GetParentPath()


def member_path(parent: Sdf.Path, family: str, name: str) -> Sdf.Path:
    match family:
        case "prim":
            return parent.AppendChild(name)
        case "property":
            return parent.AppendProperty(name)
        case "set":
            return parent.AppendVariantSelection(name, "")
    return parent.GetParentPath().AppendVariantSelection(parent.GetVariantSelection()[0], name)


def spec_at(layer: Sdf.Layer, path: Sdf.Path | str, *kinds: str) -> Any:
    """The spec, which has to be of one of `kinds` if any are given. A variant comes as its prim."""
    spec = require(layer.GetObjectAtPath(path), f"there is no {path}")
    kind = KINDS[type(spec)]
    require(not kinds or kind in kinds, f"{path} is a {kind}")
    return spec.primSpec if kind == "variant" else spec


def members(spec: Any, family: str) -> list[str]:
    if isinstance(spec, Sdf.VariantSetSpec):
        return [variant.name for variant in spec.variantList] * (family == "variant")
    if isinstance(spec, Sdf.PropertySpec) or family == "variant":
        return []
    return list(getattr(spec, {"prim": "nameChildren", "property": "properties", "set": "variantSets"}[family]).keys())


def all_specs(layer: Sdf.Layer) -> Iterator[tuple[str, Any]]:
    """Each spec with its kind, parents first. A variant comes as its prim."""
    pending = [("layer", layer.pseudoRoot)]
    while pending:
        kind, spec = pending.pop()
        yield kind, spec
        if kind != "layer":
            yield from ((KINDS[type(it)], it) for it in spec.properties.values())
            for variant_set in spec.variantSets.values():
                yield "set", variant_set
                pending += [("variant", variant.primSpec) for variant in variant_set.variantList]
        pending += [("prim", child) for child in spec.nameChildren.values()]


def duplicate(layer: Sdf.Layer) -> Sdf.Layer:
    copy = Sdf.Layer.CreateAnonymous(".usda")
    copy.TransferContent(layer)
    return copy


def copy_unchanged(source: Sdf.Layer, old: Sdf.Path, layer: Sdf.Layer, new: Sdf.Path) -> None:
    """Copies a spec, and leaves the paths in it as they are."""
    require(Sdf.CopySpec(source, old, layer, new, lambda *_: True, lambda *_: True), "the copy failed")


def copy_fields(source: Any, spec: Any, *names: str) -> None:
    """Copies fields that no call sets: those that are not registered, or that are fixed when a spec is made."""
    is_named = lambda _, name, *__: name in names  # noqa: E731
    require(Sdf.CopySpec(source.layer, source.path, spec.layer, spec.path, is_named, lambda *_: False), "no copy")
