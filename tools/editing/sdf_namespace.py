"""The calls of `Sdf` that do what `LayerEditor` does to specs. Each has the name of that method."""

from __future__ import annotations

from typing import Any

from pxr import Sdf

from editing.sdf_fields import remove_items, set_field_entry
from editing.sdf_specs import copy_unchanged, duplicate, family_of, member_path, members, name_of, parent_of, spec_at
from editing.sdf_values import require
from editing.values import typed
from reference import Json

SPECIFIERS = {"def": Sdf.SpecifierDef, "over": Sdf.SpecifierOver, "class": Sdf.SpecifierClass}
PARENTS = {
    "prim": ("layer", "prim", "variant"),
    "property": ("prim", "variant"),
    "set": ("prim", "variant"),
    "variant": ("set",),
}


def vacancy(layer: Sdf.Layer, path: Sdf.Path) -> Any:
    """The parent of a spec to come. `CopySpec` would overwrite one that is there, where we refuse."""
    require(family_of(path) in PARENTS and not layer.GetObjectAtPath(path), f"{path} is taken")
    return spec_at(layer, parent_of(path), *PARENTS[family_of(path)])


def add_missing(layer: Sdf.Layer, path: Sdf.Path, specifier: str) -> None:
    if layer.GetObjectAtPath(path):
        return
    if family_of(path) == "set":
        add_missing(layer, parent_of(path), specifier)
        require(Sdf.VariantSetSpec(spec_at(layer, parent_of(path)), name_of(path)), "no variant set")
        name_new_set(layer, path)
        return
    missing = [prefix for prefix in path.GetPrefixes() if not layer.GetObjectAtPath(prefix)]
    require(Sdf.CreatePrimInLayer(layer, path), "no prim")
    for prim in (prefix for prefix in missing if family_of(prefix) == "prim"):
        layer.GetPrimAtPath(prim).specifier = SPECIFIERS[specifier]


def name_new_set(layer: Sdf.Layer, path: Sdf.Path) -> None:
    if family_of(path) == "set":
        spec_at(layer, parent_of(path)).variantSetNameList.Prepend(name_of(path))


def add_prim(layer: Sdf.Layer, path: str, specifier: str, type_name: str) -> None:
    prim = Sdf.Path(path)
    require(family_of(prim) == "prim", "not the path of a prim")
    add_missing(layer, parent_of(prim), "def" if specifier == "def" else "over")
    require(Sdf.PrimSpec(spec_at(layer, parent_of(prim)), prim.name, SPECIFIERS[specifier], type_name), "no prim")


def ensure(layer: Sdf.Layer, path: str) -> None:
    require(not Sdf.Path(path).IsPropertyPath(), "a property needs a type")
    add_missing(layer, Sdf.Path(path), "over")


def variability(declaration: Json) -> Sdf.Variability:
    return Sdf.VariabilityUniform if declaration["uniform"] else Sdf.VariabilityVarying


def add_property(layer: Sdf.Layer, path: str, declaration: Json) -> None:
    owner, name, custom = spec_at(layer, path, *PARENTS["property"]), declaration["name"], declaration["custom"]
    if declaration["type"] == "rel":
        require(Sdf.RelationshipSpec(owner, name, custom, variability(declaration)), "no relationship")
    else:
        value_type = Sdf.ValueTypeNames.Find(declaration["type"])
        require(Sdf.AttributeSpec(owner, name, value_type, variability(declaration), custom), "no attribute")


def redeclare(layer: Sdf.Layer, path: str, declaration: Json) -> None:
    spec_at(layer, path, *PARENTS["property"])
    kind = "relationship" if declaration["type"] == "rel" else "attribute"
    spec = spec_at(layer, Sdf.Path(path).AppendProperty(declaration["name"]), kind)
    if kind == "attribute":
        # OpenUSD would keep the values under any type, and could then not read what it saves.
        has_values = any(map(spec.HasInfo, ("default", "timeSamples", "spline")))
        require(not has_values or Sdf.ValueTypeNames.Find(declaration["type"]).type == spec.typeName.type, "values")
        spec.SetInfo("typeName", declaration["type"])
    spec.SetInfo("variability", variability(declaration))
    spec.custom = declaration["custom"]


def set_specifier(layer: Sdf.Layer, path: str, specifier: str) -> None:
    spec_at(layer, path, "prim").specifier = SPECIFIERS[specifier]


def set_type_name(layer: Sdf.Layer, path: str, type_name: str) -> None:
    spec = spec_at(layer, path, "prim")
    if type_name:
        spec.typeName = type_name
    else:
        spec.ClearInfo("typeName")


def apply(layer: Sdf.Layer, edit: Sdf.NamespaceEdit) -> None:
    batch = Sdf.BatchNamespaceEdit()
    batch.Add(edit)
    require(layer.Apply(batch), "the edit does not apply")


def detach(layer: Sdf.Layer, path: Sdf.Path) -> None:
    match family_of(path):
        case "set":
            del spec_at(layer, parent_of(path)).variantSets[name_of(path)]
        case "variant":
            spec_at(layer, parent_of(path)).RemoveVariant(layer.GetObjectAtPath(path))
        case _:
            apply(layer, Sdf.NamespaceEdit.Remove(path))


def remove(layer: Sdf.Layer, path: str) -> None:
    old = Sdf.Path(path)
    require(spec_at(layer, old) and family_of(old) != "layer", "the layer cannot be removed")
    detach(layer, old)
    if family_of(old) == "set":
        remove_items(layer, str(parent_of(old)), "variantSetNames", typed("names", {"explicit": [name_of(old)]}))


def arrange(layer: Sdf.Layer, parent: Sdf.Path, family: str, names: list[str]) -> None:
    """Puts the members in that order. OpenUSD fails at its namespace edit for that, so each goes and comes back."""
    before = duplicate(layer)
    for path in (member_path(parent, family, name) for name in names):
        detach(layer, path)
        copy_unchanged(before, path, layer, path)


def reorder(layer: Sdf.Layer, path: str, family: str, names: list[str]) -> None:
    present = members(spec_at(layer, path), family)
    require(set(names) <= set(present), "no such member")
    order = Sdf.StringListOp()
    order.orderedItems = names
    arrange(layer, Sdf.Path(path), family, list(order.ApplyOperations(present)))


def rename(layer: Sdf.Layer, path: str, name: str) -> None:
    old = Sdf.Path(path)
    family, spec = family_of(old), spec_at(layer, old)
    if family in ("prim", "property"):
        spec.name = name
        if family == "property" and name != old.name:  # OpenUSD does this itself only for a prim.
            order = spec_at(layer, parent_of(old)).propertyOrder
            if name in order:
                order.remove(name)
            if old.name in order:
                order.replace(old.name, name)
        return
    require(family != "layer", "the layer has no name")
    new = member_path(parent_of(old), family, name)
    require(Sdf.Path.IsValidPathString(str(new)), "not a name")
    if new == old:
        return
    names = [name if it == name_of(old) else it for it in members(vacancy(layer, new), family)]
    copy_unchanged(duplicate(layer), old, layer, new)
    detach(layer, old)
    arrange(layer, parent_of(old), family, names)
    owner, (set_name, variant) = spec_at(layer, old.GetParentPath()), old.GetVariantSelection()
    selected = owner.variantSelections.get(set_name)
    if family == "variant" and selected == variant:
        owner.variantSelections[set_name] = name
    if family == "set":
        owner.variantSetNameList.RemoveItemEdits(name)
        owner.variantSetNameList.ReplaceItemEdits(set_name, name)
        if selected is not None:
            del owner.variantSelections[set_name]
            set_field_entry(layer, str(owner.path), "variantSelection", name, typed("string", selected))


def move_to(layer: Sdf.Layer, path: str, to: str) -> None:
    old, new = Sdf.Path(path), Sdf.Path(to)
    require(spec_at(layer, old) and family_of(old) == family_of(new) != "layer", "not alike")
    if parent_of(old) == parent_of(new):
        rename(layer, path, name_of(new))
    elif family_of(old) in ("prim", "property"):
        apply(layer, Sdf.NamespaceEdit(old, new, Sdf.NamespaceEdit.atEnd))
    else:
        vacancy(layer, new)
        copy_unchanged(duplicate(layer), old, layer, new)
        remove(layer, path)
        require(layer.GetObjectAtPath(new), "it cannot move into itself")
        name_new_set(layer, new)


def copy_spec(source: Sdf.Layer, old: Sdf.Path, layer: Sdf.Layer, new: Sdf.Path) -> None:
    require(spec_at(source, old) and family_of(old) == family_of(new), "not alike")
    vacancy(layer, new)
    require(Sdf.CopySpec(source, old, layer, new), "the copy failed")
    name_new_set(layer, new)
