"""The calls of `Usd` that do what `StageEditor` does. Each has the name of that method."""

from __future__ import annotations

import re
from typing import Any

from pxr import Sdf, Usd

from editing import sdf_fields, sdf_namespace
from editing.history import arguments
from editing.sdf_namespace import variability
from editing.sdf_values import attribute_value, list_item, require, to_usd
from reference import Json

ENDS = {
    "FrontOfPrepend": Usd.ListPositionFrontOfPrependList,
    "BackOfPrepend": Usd.ListPositionBackOfPrependList,
    "FrontOfAppend": Usd.ListPositionFrontOfAppendList,
    "BackOfAppend": Usd.ListPositionBackOfAppendList,
}
LIST_KINDS = {
    "references": "references",
    "payloads": "payloads",
    "inherits": "classes",
    "specializes": "classes",
    "targets": "targets",
    "connections": "targets",
}
"""The lists that have calls of their own, and the kind of item in each."""


def prim_at(stage: Usd.Stage, path: Sdf.Path | str) -> Usd.Prim:
    return require(stage.GetPrimAtPath(path), f"there is no prim {path}")


def attribute_at(stage: Usd.Stage, path: str) -> Usd.Attribute:
    """It need not be on the stage: the edit target may have it in a variant that is not selected."""
    require(Sdf.Path(path).IsPropertyPath(), "not the path of a property")
    return prim_at(stage, Sdf.Path(path).GetPrimPath()).GetAttribute(Sdf.Path(path).name)


def object_at(stage: Usd.Stage, path: str) -> Any:
    return stage if path == "/" else require(stage.GetObjectAtPath(path), f"there is no {path}")


def done(answer: Any) -> None:
    require(answer, "the call fails")


def define_prim(stage: Usd.Stage, path: str, type_name: str) -> None:
    done(stage.DefinePrim(path, type_name))
    drop_variant_specifiers(stage, path)
    require(is_defined(stage, path), "only a variant defines it")


def is_defined(stage: Usd.Stage, path: str) -> bool:
    return all(prim_at(stage, prefix).IsDefined() for prefix in Sdf.Path(path).GetPrefixes())


def drop_variant_specifiers(stage: Usd.Stage, path: str) -> None:
    """OpenUSD gives a variant the specifier of its prim, and loses that when it saves text."""
    for prefix in Sdf.Path(path).GetPrefixes():
        spec = stage.GetEditTarget().GetPrimSpecForScenePath(prefix)
        if spec and spec.path.IsPrimVariantSelectionPath():
            spec.specifier = Sdf.SpecifierOver


def override_prim(stage: Usd.Stage, path: str) -> None:
    done(stage.OverridePrim(path))


def create_class(stage: Usd.Stage, path: str) -> None:
    prim = stage.GetPrimAtPath(path)
    is_done = prim and prim.IsAbstract()
    done(stage.CreateClassPrim(path))
    drop_variant_specifiers(stage, path)
    prim = prim_at(stage, path)
    require(is_done or (is_defined(stage, path) and prim.GetSpecifier() == Sdf.SpecifierClass), "it is no class")


def remove_prim(stage: Usd.Stage, path: str) -> None:
    done(stage.RemovePrim(path))


def set_active(stage: Usd.Stage, path: str, flag: bool) -> None:
    done(prim_at(stage, path).SetActive(flag))


def set_instanceable(stage: Usd.Stage, path: str, flag: bool) -> None:
    done(prim_at(stage, path).SetInstanceable(flag))


def set_kind(stage: Usd.Stage, path: str, kind: str) -> None:
    done(prim_at(stage, path).SetKind(kind))


def create_property(stage: Usd.Stage, path: str, declaration: Json) -> None:
    prim, name, custom = prim_at(stage, path), declaration["name"], declaration["custom"]
    defined = prim.GetPrimDefinition().GetPropertyDefinition(name)
    require(not defined or defined.IsRelationship() == (declaration["type"] == "rel"), "its schema has another kind")
    if declaration["type"] == "rel":
        prim.CreateRelationship(name, custom)
    else:
        value_type = Sdf.ValueTypeNames.Find(declaration["type"])
        prim.CreateAttribute(name, value_type, custom, variability(declaration))
    done(stage.GetEditTarget().GetSpecForScenePath(f"{path}.{name}"))


def remove_property(stage: Usd.Stage, path: str) -> None:
    done(attribute_at(stage, path).GetPrim().RemoveProperty(Sdf.Path(path).name))


def mappable_value(stage: Usd.Stage, declared: str, value: Json) -> Any:
    """OpenUSD would drop from an expression each path that the edit target has no place for."""
    if value["type"].startswith("pathExpression"):
        for path in re.findall(r"(?:/\w+)+", str(value["value"])):
            require(stage.GetEditTarget().MapToSpecPath(path), f"{path} has no place")
    return attribute_value(declared, value)


def set_value(stage: Usd.Stage, path: str, value: Json, declared: str) -> None:
    attribute, held = attribute_at(stage, path), mappable_value(stage, declared, value)
    done(attribute.SetSpline(held) if value["type"] == "spline" else attribute.Set(held))
    strip_selections(stage, path)


def set_time_sample(stage: Usd.Stage, path: str, time: float, value: Json, declared: str) -> None:
    done(attribute_at(stage, path).Set(mappable_value(stage, declared, value), time))
    strip_selections(stage, path)


def strip_selections(stage: Usd.Stage, path: str) -> None:
    """OpenUSD maps the paths of an expression into a variant, where they match nothing."""

    def plain(value: Any) -> Any:
        if isinstance(value, Sdf.PathExpressionArray):
            return Sdf.PathExpressionArray([plain(it) for it in value])
        if not isinstance(value, Sdf.PathExpression):
            return value
        return Sdf.PathExpression(re.sub(r"(\{\w+=\w+\})+(\w?)", lambda it: it[2] and f"/{it[2]}", value.GetText()))

    spec = stage.GetEditTarget().GetPropertySpecForScenePath(path)
    if str(spec.typeName).startswith("pathExpression"):
        if spec.HasDefaultValue():
            spec.default = plain(spec.GetInfo("default"))
        for time in spec.ListTimeSamples():
            spec.SetTimeSample(time, plain(spec.QueryTimeSample(time)))


def block_values(stage: Usd.Stage, path: str) -> None:
    attribute_at(stage, path).Block()


def clear_value(stage: Usd.Stage, path: str, time: float | None) -> None:
    done(attribute_at(stage, path).ClearAtTime(Usd.TimeCode.Default() if time is None else time))


def clear_values(stage: Usd.Stage, path: str) -> None:
    done(attribute_at(stage, path).Clear())


def set_metadata(stage: Usd.Stage, path: str, name: str, value: Json) -> None:
    done(object_at(stage, path).SetMetadata(name, to_usd(value)))


def clear_metadata(stage: Usd.Stage, path: str, name: str) -> None:
    done(object_at(stage, path).ClearMetadata(name))


def set_metadata_entry(stage: Usd.Stage, path: str, name: str, key: str, value: Json) -> None:
    done(object_at(stage, path).SetMetadataByDictKey(name, key, to_usd(value)))


def clear_metadata_entry(stage: Usd.Stage, path: str, name: str, key: str) -> None:
    done(object_at(stage, path).ClearMetadataByDictKey(name, key))


def list_owner(stage: Usd.Stage, path: str, name: str) -> Any:
    if name == "connections":
        return attribute_at(stage, path)
    if name == "targets":
        return attribute_at(stage, path).GetPrim().GetRelationship(Sdf.Path(path).name)
    return getattr(prim_at(stage, path), f"Get{name.capitalize()}")()


def item_for(stage: Usd.Stage, path: str, name: str, item: Json) -> Any:
    """In a variant, OpenUSD refuses a relative target."""
    if LIST_KINDS[name] == "targets" and stage.GetEditTarget().MapToSpecPath(path).ContainsPrimVariantSelection():
        return Sdf.Path(item).MakeAbsolutePath(Sdf.Path(path).GetPrimPath())
    return list_item(LIST_KINDS[name], item)


def add_item(stage: Usd.Stage, path: str, name: str, item: Json, end: str) -> None:
    add = getattr(list_owner(stage, path, name), f"Add{name[:-1].capitalize()}")
    done(add(item_for(stage, path, name, item), ENDS[end]))


def remove_item(stage: Usd.Stage, path: str, name: str, item: Json) -> None:
    done(getattr(list_owner(stage, path, name), f"Remove{name[:-1].capitalize()}")(item_for(stage, path, name, item)))


def set_items(stage: Usd.Stage, path: str, name: str, items: list[Json]) -> None:
    replace = getattr(list_owner(stage, path, name), f"Set{name.capitalize()}")
    done(replace([item_for(stage, path, name, item) for item in items]))
    done(stage.GetEditTarget().GetSpecForScenePath(path))  # The call itself does not say.


def clear_items(stage: Usd.Stage, path: str, name: str) -> None:
    clear = getattr(list_owner(stage, path, name), f"Clear{name.capitalize()}")
    done(clear(removeSpec=False) if name == "targets" else clear())


def apply_api(stage: Usd.Stage, path: str, api: str) -> None:
    prim, parts = prim_at(stage, path), api.split(":")
    require(prim.CanApplyAPI(*parts), "the schema does not apply")
    done(prim.ApplyAPI(*parts))


def remove_api(stage: Usd.Stage, path: str, api: str) -> None:
    done(prim_at(stage, path).RemoveAPI(*api.split(":")))


def add_variant_set(stage: Usd.Stage, path: str, name: str, end: str) -> None:
    prim_at(stage, path).GetVariantSets().AddVariantSet(name, ENDS[end])
    done(stage.GetEditTarget().GetPrimSpecForScenePath(path))  # The call itself does not say.


def add_variant(stage: Usd.Stage, path: str, name: str, variant: str) -> None:
    done(prim_at(stage, path).GetVariantSet(name).AddVariant(variant))


def select_variant(stage: Usd.Stage, path: str, name: str, variant: str) -> None:
    variants = prim_at(stage, path).GetVariantSet(name)
    done(variants.SetVariantSelection(variant) if variant else variants.BlockVariantSelection())


def clear_variant_selection(stage: Usd.Stage, path: str, name: str) -> None:
    done(prim_at(stage, path).GetVariantSet(name).ClearVariantSelection())


def edit_layer(stage: Usd.Stage, edit: Json) -> None:
    call = getattr(sdf_namespace if edit["op"] == "reorder" else sdf_fields, edit["op"])
    call(stage.GetEditTarget().GetLayer(), **arguments(edit))


def move_to(stage: Usd.Stage, path: str, to: str) -> None:
    if path == to:
        thing = object_at(stage, path)
        require(not thing.GetPrim().IsInstanceProxy(), "in an instance")
        return
    # OpenUSD moves only under a plain edit target of the root layer stack, to which it writes any relocate.
    layer = stage.GetEditTarget().GetLayer()
    with Usd.EditContext(stage, layer if stage.HasLocalLayer(layer) else stage.GetRootLayer()):
        editor = Usd.NamespaceEditor(stage)
        done((editor.MovePropertyAtPath if Sdf.Path(path).IsPropertyPath() else editor.MovePrimAtPath)(path, to))
        done(editor.ApplyEdits())


def rename(stage: Usd.Stage, path: str, name: str) -> None:
    move_to(stage, path, str(Sdf.Path(path).ReplaceName(name)))


def load(stage: Usd.Stage, path: str) -> None:
    # OpenUSD makes these checks only if something is not loaded.
    prims = [prim for prim in map(stage.GetPrimAtPath, Sdf.Path(path).GetPrefixes()) if prim]
    require(path == "/" or (prims and prims[-1].IsActive()), "it is absent or inactive")
    stage.Load(path)


def unload(stage: Usd.Stage, path: str) -> None:
    stage.Unload(path)
