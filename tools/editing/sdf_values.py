"""Drawn values as OpenUSD's objects."""

from __future__ import annotations

from typing import Any

from pxr import Gf, Sdf, Vt

from editing.spelling import spell
from editing.values import INTEGERS, LISTS, TEXTUAL, components
from reference import LIST_OPS, Json

SCALARS = {
    "bool": Vt.Bool,
    "uchar": Vt.UChar,
    "int": Vt.Int,
    "uint": Vt.UInt,
    "int64": Vt.Int64,
    "uint64": Vt.UInt64,
    "half": Vt.Half,
    "float": Vt.Float,
    "double": Vt.Double,
    "token": Vt.Token,
}
"""Python has no such types, so these say which one is meant."""
ELEMENTS = {
    "asset": Sdf.AssetPath,
    "pathExpression": Sdf.PathExpression,
    "timecode": Sdf.TimeCode,
    "duration": Gf.Duration,
    "bool": bool,
}
LIST_TYPES = {
    "references": Sdf.ReferenceListOp,
    "payloads": Sdf.PayloadListOp,
    "tokens": Sdf.TokenListOp,
    "names": Sdf.StringListOp,
    "ids": Sdf.Int64ListOp,
}
ITEMS = {"explicit": "explicitItems"} | {position: f"{name}Items" for position, name in LIST_OPS.items()}


class Refusal(Exception):
    """OpenUSD has answered a call with false or with nothing, where it raises no error of its own."""


def require(answer: Any, what: str) -> Any:
    if not answer:
        raise Refusal(what)
    return answer


def parsed(body: str) -> Sdf.Layer:
    layer = Sdf.Layer.CreateAnonymous(".usda")
    require(layer.ImportFromString(f"#usda 1.4\n{body}\n"), "the text does not parse")
    return layer


def parsed_value(type_name: str, value: Json) -> Any:
    """What OpenUSD reads where an attribute of the type is given the text of `value`."""
    is_spline = value["type"] == "spline"
    layer = parsed(f'def "P" {{\n{type_name} a{".spline" * is_spline} = {spell(value)}\n}}')
    attribute = layer.GetAttributeAtPath("/P.a")
    return attribute.GetSpline() if is_spline else attribute.default


def list_item(kind: str, item: Json) -> Any:
    if kind not in ("references", "payloads"):
        return item if kind in LIST_TYPES else Sdf.Path(item)
    arc = (item["asset"], Sdf.Path(item["path"]) if item["path"] else Sdf.Path(), Sdf.LayerOffset(*item["offset"]))
    if kind == "payloads":
        return Sdf.Payload(*arc)
    return Sdf.Reference(*arc, to_usd(item["data"]) if "data" in item else {})


def list_op(kind: str, lists: Json) -> Any:
    op = LIST_TYPES.get(kind, Sdf.PathListOp)()
    for position, items in lists.items():
        setattr(op, ITEMS[position], [list_item(kind, item) for item in items])
    return op


def elements(name: str, held: list[str]) -> list[Any]:
    if name in TEXTUAL:
        return [ELEMENTS.get(name, str)(text) for text in held]
    scalar, rows, columns = components(name)
    numbers, width = [(int if scalar in INTEGERS else float)(text) for text in held], rows * columns
    if width == 1:
        return [ELEMENTS[name](number) for number in numbers] if name in ELEMENTS else numbers
    make = Sdf.ValueTypeNames.Find(name).type.pythonClass
    return [make(*numbers[at : at + width]) for at in range(0, len(numbers), width)]


def to_usd(value: Json) -> Any:
    kind, held = value["type"], value["value"]
    match kind:
        case "block":
            return Sdf.ValueBlock()
        case "animationBlock":
            return Sdf.AnimationBlock()
        case "dictionary" | "selections" | "substitutions":
            return {key: to_usd(entry) for key, entry in held.items()}
        case "permission":
            return Sdf.PermissionPublic if held == "public" else Sdf.PermissionPrivate
        case "relocates":
            return [(Sdf.Path(source), Sdf.Path(target) if target else Sdf.Path()) for source, target in held]
        case _ if kind in LISTS:
            return list_op(kind, held)
    if kind.endswith("[]"):
        return Sdf.ValueTypeNames.Find(kind).type.pythonClass(elements(kind.removesuffix("[]"), held))
    (element,) = elements(kind, [held] if kind in TEXTUAL else held)
    return SCALARS[kind](element) if kind in SCALARS else element


def attribute_value(type_name: str, value: Json) -> Any:
    is_text = value.get("spelled") or value["type"] == "arrayEdit"
    return parsed_value(type_name, value) if is_text else to_usd(value)
