"""The calls of `Sdf` that do what `LayerEditor` does to fields. Each has the name of that method."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pxr import Sdf, Usd

from editing.fields import FIELDS
from editing.sdf_specs import all_specs, copy_fields, duplicate, spec_at
from editing.sdf_values import ITEMS, attribute_value, list_item, list_op, parsed, require, to_usd
from editing.spelling import spell
from editing.values import LISTS, typed
from reference import Json

PROXIES = {
    "clipSets": "clipSetsList",
    "connectionPaths": "connectionPathList",
    "inheritPaths": "inheritPathList",
    "payload": "payloadList",
    "references": "referenceList",
    "specializes": "specializesList",
    "targetPaths": "targetPathList",
    "variantSetNames": "variantSetNameList",
}


@contextmanager
def list_editor(spec: Any, name: str, kind: str) -> Iterator[tuple[Any, Any]]:
    """OpenUSD's editor of a list, and what turns a drawn item into one of its own."""
    if name in PROXIES:
        yield require_proxy(spec, name), lambda item: anchored(spec, list_item(kind, item))
        return
    # API schemas and ids have no editor in Python, so they are edited as names on a prim aside.
    require(kind in LISTS and type(spec.GetFallbackForInfo(name)) is type(list_op(kind, {})), "not such a list")
    aside, old = parsed('def "P" {}'), spec.GetInfo(name)
    proxy = aside.GetPrimAtPath("/P").clipSetsList
    if old.isExplicit:
        proxy.ClearEditsAndMakeExplicit()
    for position in positions(old):
        setattr(proxy, ITEMS[position], [str(item) for item in getattr(old, ITEMS[position])])
    yield proxy, str
    restore = int if kind == "ids" else str
    spec.SetInfo(name, list_op(kind, {at: map(restore, getattr(proxy, ITEMS[at])) for at in positions(proxy)}))


def anchored(spec: Any, item: Any) -> Any:
    """In a variant, OpenUSD's editor makes a relative path one with a selection, and then refuses it."""
    prim = spec.path.GetPrimOrPrimVariantSelectionPath()
    is_in_variant = isinstance(item, Sdf.Path) and prim.ContainsPrimVariantSelection()
    return item.MakeAbsolutePath(prim.StripAllVariantSelections()) if is_in_variant else item


def require_proxy(spec: Any, name: str) -> Any:
    require(hasattr(spec, PROXIES[name]), f"{spec.path} has no {name}")
    return getattr(spec, PROXIES[name])


def positions(op: Any) -> list[str]:
    return ["explicit"] if op.isExplicit else [position for position in ITEMS if position != "explicit"]


def edit_list(layer: Sdf.Layer, path: str, name: str, value: Json) -> None:
    kind = value["type"]
    with list_editor(spec_at(layer, path), name, kind) as (proxy, convert):
        for position, drawn in value["value"].items():
            items = [convert(item) for item in drawn]
            if position == "delete" and proxy.isExplicit and name in PROXIES:
                # OpenUSD checks only the items that it stores, so it is asked about these in a copy.
                aside = duplicate(layer)
                set_field(aside, path, name, typed(kind, {position: drawn}))
                parsed(aside.ExportToString().partition("\n")[2])
            if position == "explicit":
                proxy.ClearEditsAndMakeExplicit()
                proxy.explicitItems = items
            elif position == "reorder" and proxy.isExplicit:
                order = list_op("names" if kind == "ids" else kind, {})
                order.orderedItems = items
                proxy.explicitItems = order.ApplyOperations(list(proxy.explicitItems))
            elif position == "reorder":
                proxy.orderedItems = items
            else:
                call = getattr(proxy, "Remove" if position == "delete" else position.capitalize())
                for item in reversed(items) if position == "prepend" else items:
                    call(item)
        require(not has_no_text(name, proxy), "no variant set would be left")


def remove_items(layer: Sdf.Layer, path: str, name: str, value: Json) -> None:
    with list_editor(spec_at(layer, path), name, value["type"]) as (proxy, convert):
        for item in value["value"]["explicit"]:
            proxy.RemoveItemEdits(convert(item))
        if has_no_text(name, proxy):
            proxy.ClearEdits()


def has_no_text(name: str, proxy: Any) -> bool:
    """OpenUSD saves an empty explicit list of variant sets as text that it cannot read."""
    return bool(name == "variantSetNames" and proxy.isExplicit and not proxy.explicitItems)


def set_field(layer: Sdf.Layer, path: str, name: str, value: Json) -> None:
    spec, kind = spec_at(layer, path), value["type"]
    if kind in LISTS:
        with list_editor(spec, name, kind) as (proxy, convert):
            proxy.ClearEditsAndMakeExplicit() if "explicit" in value["value"] else proxy.ClearEdits()
            for position, items in value["value"].items():
                setattr(proxy, ITEMS[position], [convert(item) for item in items])
    elif kind == "unregistered":
        aside, path_aside = stand_in(spec, f"({name} = {spell(value)})")
        copy_fields(aside.GetObjectAtPath(path_aside), spec, name)
    elif kind == "sublayers":
        layer.subLayerPaths.clear()
        for index, (asset, offset) in enumerate(value["value"]):
            insert_sublayer(layer, index, asset, offset)
    elif kind == "selections":
        spec.variantSelections.clear()
        for key, variant in value["value"].items():
            set_field_entry(layer, path, name, key, variant)
    elif kind == "relocates":
        # OpenUSD keeps relative paths until it reads them as text.
        layer.relocates = [tuple(it and it.MakeAbsolutePath("/") for it in pair) for pair in to_usd(value)]
    elif name == "propertyOrder":
        spec.propertyOrder = value["value"]
    elif name == "primOrder":
        setattr(*((layer, "rootPrimOrder") if path == "/" else (spec, "nameChildrenOrder")), value["value"])
    else:
        spec.SetInfo(name, to_usd(value))


def stand_in(spec: Any, metadata: str = "") -> tuple[Sdf.Layer, str]:
    """A new layer, and the path in it of a spec of the same kind that has `metadata`."""
    require(not isinstance(spec, Sdf.VariantSetSpec), "a variant set has no fields")
    text, path = {
        Sdf.PseudoRootSpec: (metadata, "/"),
        Sdf.AttributeSpec: (f'over "P" {{\nint a {metadata}\n}}', "/P.a"),
        Sdf.RelationshipSpec: (f'over "P" {{\nrel a {metadata}\n}}', "/P.a"),
    }.get(type(spec), (f'over "P" {metadata} {{}}', "/P"))
    return parsed(text), path


def clear_field(layer: Sdf.Layer, path: str, name: str) -> None:
    spec = spec_at(layer, path, *FIELDS)
    if name == "subLayers":
        layer.subLayerPaths.clear()
    elif name in PROXIES:
        require_proxy(spec, name).ClearEdits()
    else:
        spec.ClearInfo(name)


def set_value(layer: Sdf.Layer, path: str, value: Json) -> None:
    spec = spec_at(layer, path, "relationship" if value["type"] == "targets" else "attribute")
    if value["type"] == "targets":
        set_field(layer, path, "targetPaths", value)
    elif value["type"] == "spline":
        spec.SetSpline(attribute_value(str(spec.typeName), value))
    else:
        spec.default = attribute_value(str(spec.typeName), value)


def set_time_sample(layer: Sdf.Layer, path: str, time: float, value: Json) -> None:
    spec = spec_at(layer, path, "attribute")
    spec.SetTimeSample(time, attribute_value(str(spec.typeName), value))


def remove_time_sample(layer: Sdf.Layer, path: str, time: float) -> None:
    spec_at(layer, path, "attribute").EraseTimeSample(time)


def set_field_entry(layer: Sdf.Layer, path: str, name: str, key: str, value: Json) -> None:
    spec = spec_at(layer, path)
    if name == "variantSelection":
        if value is not None and not value["value"]:
            spec.BlockVariantSelection(key)
        elif value is not None:
            spec.variantSelections[key] = value["value"]
        elif key in spec.variantSelections:
            del spec.variantSelections[key]
        return
    # In Python only `Usd` has the calls for a nested entry, so the field goes through a stage aside.
    require(isinstance(spec.GetFallbackForInfo(name), dict), "not a dictionary")
    aside, path_aside = stand_in(spec)
    copy_fields(spec, aside.GetObjectAtPath(path_aside), name)
    stage = Usd.Stage.Open(aside)
    holder = stage if path == "/" else stage.GetObjectAtPath(path_aside)
    if value is None:
        require(holder.ClearMetadataByDictKey(name, key), "the entry stays")
    else:
        require(holder.SetMetadataByDictKey(name, key, to_usd(value)), "the entry is not set")
    copy_fields(aside.GetObjectAtPath(path_aside), spec, name)


def clear_field_entry(layer: Sdf.Layer, path: str, name: str, key: str) -> None:
    set_field_entry(layer, path, name, key, None)


def insert_sublayer(layer: Sdf.Layer, index: int, asset: str, offset: list[float]) -> None:
    if asset in layer.subLayerPaths:
        layer.subLayerPaths.remove(asset)
    index = min(index, len(layer.subLayerPaths))
    layer.subLayerPaths.insert(index, asset)
    layer.subLayerOffsets[index] = Sdf.LayerOffset(*offset)


def remove_sublayer(layer: Sdf.Layer, asset: str) -> None:
    require(asset in layer.subLayerPaths, "no such sublayer")
    layer.subLayerPaths.remove(asset)


def retarget(layer: Sdf.Layer, path: str, to: str) -> None:
    old, new = Sdf.Path(path), Sdf.Path(to)

    def moved(item: Any) -> Any:
        if isinstance(item, Sdf.Path):
            return item.ReplacePrefix(old, new) if item else item
        if isinstance(item, Sdf.PathExpression):
            return item.ReplacePrefix(old, new)
        if isinstance(item, Sdf.PathExpressionArray):
            return Sdf.PathExpressionArray([moved(it) for it in item])
        if not isinstance(item, Sdf.Reference | Sdf.Payload) or item.assetPath:
            return item
        data = [item.customData] if isinstance(item, Sdf.Reference) else []
        return type(item)("", moved(item.primPath), item.layerOffset, *data)

    for kind, spec in list(all_specs(layer)):
        for name in set(spec.ListInfoKeys()) & set(PROXIES) - {"clipSets", "variantSetNames"}:
            getattr(spec, PROXIES[name]).ModifyItemEdits(moved)
        if kind == "attribute" and str(spec.typeName).startswith("pathExpression"):
            if spec.HasDefaultValue():
                spec.default = moved(spec.GetInfo("default"))
            for time in spec.ListTimeSamples():
                spec.SetTimeSample(time, moved(spec.QueryTimeSample(time)))
    if layer.HasRelocates():
        layer.relocates = [(moved(source), moved(target)) for source, target in layer.relocates]
    if (default := layer.GetDefaultPrimAsPath()) != moved(default):
        is_name = moved(default).IsRootPrimPath() and not layer.defaultPrim.startswith("/")
        layer.defaultPrim = moved(default).name if is_name else str(moved(default))
