"""Draws edits of a stage. Most fit the stage and its edit target as they are by then."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pxr import Pcp, Sdf, Usd

from editing.move_limits import may_differ
from editing.scene_text import APIS, ATTRIBUTES, OFFSETS, PRIMS, RELATIONSHIPS, SETS, TYPES, VARIANTS
from editing.usd_authoring import ENDS, LIST_KINDS
from editing.usd_editor import UsdEditor, arcs_of, name_of
from editing.values import KEYS, Values, typed
from reference import Json

WEIGHTS = {
    "set_edit_target": 12,
    "define_prim": 6,
    "override_prim": 2,
    "create_class": 1.5,
    "remove_prim": 2,
    "set_active": 1.5,
    "set_instanceable": 1,
    "set_kind": 1,
    "create_property": 5,
    "remove_property": 2,
    "set_value": 7,
    "set_time_sample": 7,
    "block_values": 1.5,
    "clear_value": 2,
    "clear_values": 1.5,
    "set_metadata": 4,
    "clear_metadata": 2,
    "set_metadata_entry": 3,
    "clear_metadata_entry": 1.5,
    "add_item": 10,
    "remove_item": 5,
    "set_items": 4,
    "clear_items": 3,
    "apply_api": 4,
    "remove_api": 2,
    "add_variant_set": 2,
    "add_variant": 2,
    "select_variant": 3,
    "clear_variant_selection": 1,
    "load": 1.5,
    "unload": 1.5,
    "edit_layer": 2,
    "group": 3,
    "with_edit_target": 2,
}
MOVES = {"move_to": 5, "rename": 4}
HISTORY = {"undo": 5, "redo": 1, "snapshot": 4}
"""Those that are not drawn in a group. After a snapshot, our editor looks prims up in another way."""
METADATA = {
    "stage": {"documentation": "prose", "startTimeCode": "rate", "customLayerData": "dictionary"},
    "prim": {
        "active": "bool",
        "apiSchemas": "tokens",
        "assetInfo": "dictionary",
        "customData": "dictionary",
        "hidden": "bool",
        "instanceable": "bool",
        "kind": "word",
        "typeName": "type",
    },
    "property": {"displayGroup": "string", "customData": "dictionary", "documentation": "prose"},
}
RANKS = "CABD"
WRONG_APIS = ["CollectionAPI", "CollectionAPI:includes", "MotionAPI:x", "Sphere", "ModelAPI", "NoAPI", "MaterialXAPI"]


class StageEdits:
    """Each method draws the arguments of the edit of its name."""

    def __init__(self, draw: Values, editor: UsdEditor) -> None:
        self.draw, self.editor = draw, editor
        self.prims: list[Usd.Prim] = []
        self.items: list[Json] = []
        self.is_first, self.may_be_internal = True, False

    def next(self) -> Json:
        if self.editor.undone and self.draw.chance(0.5):
            return {"op": self.draw.choice(["undo", "redo", "redo"])}
        self.prims = list(self.editor.stage.Traverse(Usd.TraverseInstanceProxies(Usd.PrimAllPrimsPredicate)))
        base = self.editor.base
        self.may_be_internal = not base.GetMapFunction().isIdentityPathMapping and base.MapToSpecPath("/Any") == "/Any"
        is_first, self.is_first = self.is_first, False
        return self.one_of({"set_edit_target": 1} if is_first and self.draw.chance(0.9) else WEIGHTS | MOVES | HISTORY)

    def one_of(self, weights: dict[str, Any]) -> Json:
        while True:
            (op,) = self.draw.choices([*weights], [*weights.values()])
            try:
                return {"op": op} | ({} if op in HISTORY else getattr(self, op)())
            except LookupError:  # The stage has nothing for such an edit.
                continue

    def is_wrong(self) -> bool:
        return self.draw.chance(0.04)

    def prefer(self, options: list[Any], where: Callable[[Any], Any]) -> Any:
        return self.draw.choice([it for it in options if where(it)] * self.draw.chance(0.85) or options)

    def spec_path(self, thing: Usd.Object) -> Sdf.Path:
        return self.editor.stage.GetEditTarget().MapToSpecPath(thing.GetPath())

    def own(self, thing: Usd.Object) -> Any:
        """Its spec in the edit target."""
        return self.editor.stage.GetEditTarget().GetSpecForScenePath(thing.GetPath())

    def prim(self) -> Usd.Prim:
        """Mostly one whose path the edit target changes, if there are such."""
        return self.prefer(self.prims, lambda prim: self.spec_path(prim) not in (prim.GetPath(), Sdf.Path()))

    def path(self, thing: Usd.Object) -> str:
        return "/Nowhere" if self.draw.chance(0.02) else str(thing.GetPath())

    def on_prim(self, **more: Json) -> Json:
        return {"path": self.path(self.prim()), **more}

    def place(self) -> str:
        """Where a prim may be, or may come to be."""
        start = "" if self.draw.chance(0.2) else self.path(self.prim())
        return start + "".join(f"/{self.draw.choice([*PRIMS, 'D'])}" for _ in range(self.draw.randint(not start, 2)))

    def property(self, kind: type = Usd.Property) -> Usd.Property:
        found = [it for it in self.prim().GetProperties() if isinstance(it, kind) or self.is_wrong()]
        return self.prefer(found, lambda it: it.IsAuthored() or it.GetName() in ATTRIBUTES or self.draw.chance(0.2))

    def own_property(self, kind: type = Usd.Property) -> Usd.Property:
        found = [it for prim in self.prims for it in prim.GetAuthoredProperties() if isinstance(it, kind)]
        return self.prefer([*found, self.property(kind)], self.own)

    def set_edit_target(self) -> Json:
        kind = self.draw.choice(["root", "sublayer", "session", "variant", "variant", "arc", "arc"])
        if kind == "sublayer":
            return {"target": {"kind": kind, "layer": self.editor.file("asset" if self.is_wrong() else "sub")}}
        if kind == "variant":
            # OpenUSD has no target for that, and the one that is composed here would map too many paths.
            if self.may_be_internal:
                raise LookupError("a variant behind an internal arc")
            prim = self.prefer(self.prims, lambda prim: prim.HasVariantSets())
            name = self.prefer(SETS, prim.GetVariantSets().HasVariantSet)
            variant = self.prefer(VARIANTS, lambda it: it == prim.GetVariantSets().GetVariantSelection(name))
            return {"target": {"kind": kind, "path": self.path(prim), "set": name, "variant": variant}}
        if kind == "arc":
            prim = self.prefer(self.prims, lambda prim: arcs_of(prim.GetPrimIndex()))
            index = prim.ComputeExpandedPrimIndex()
            node = self.draw.choice(arcs_of(index))
            layer = "" if self.is_internal(node) else name_of(self.draw.choice(node.layerStack.layers))
            self.may_be_internal |= not layer
            source = str(node.GetPathAtIntroduction()) * self.draw.chance(0.3)
            return {"target": {"kind": kind, "path": self.path(prim), "layer": layer, "source": source}}
        return {"target": {"kind": kind}}

    def is_internal(self, node: Pcp.NodeRef) -> bool:
        return bool(node.layerStack == node.parent.layerStack)

    def define_prim(self) -> Json:
        return {"path": self.place(), "type_name": self.draw.choice(TYPES)}

    def override_prim(self) -> Json:
        return {"path": self.place()}

    def create_class(self) -> Json:
        return {"path": self.place()}

    def remove_prim(self) -> Json:
        return {"path": self.path(self.prefer(self.prims, self.own))}

    def set_active(self) -> Json:
        return self.on_prim(flag=self.draw.chance(0.6))

    def set_instanceable(self) -> Json:
        return self.on_prim(flag=self.draw.chance(0.6))

    def set_kind(self) -> Json:
        return self.on_prim(kind=self.draw.choice(["component", "group", "prop"]))

    def create_property(self) -> Json:
        draw = self.draw
        name = "two words" if self.is_wrong() else draw.choice([*ATTRIBUTES, *RELATIONSHIPS, "visibility"])
        type_name = draw.choice([ATTRIBUTES.get(name, "rel")] * 6 + ["rel", draw.type_name()])
        is_uniform = type_name == "rel" or draw.chance(0.2)
        return self.on_prim(
            declaration={"type": type_name, "name": name, "custom": draw.chance(0.5), "uniform": is_uniform}
        )

    def remove_property(self) -> Json:
        return {"path": self.path(self.own_property())}

    def stage_path(self, kind: str) -> str:
        """A path for a value to name: mostly one that the edit target can map."""
        if self.draw.chance(0.25):
            return self.draw.prim_path()
        return str(self.prim().GetPath()) + self.draw.choice(["", ".a"] if kind == "targets" else [""])

    def set_value(self, is_default: bool = True) -> Json:
        draw, attribute = self.draw, self.property(Usd.Attribute)
        own = self.own(attribute)
        typed_like = own.typeName if isinstance(own, Sdf.AttributeSpec) else attribute.GetMetadata("typeName")
        type_name = str(typed_like or "double").replace("opaque", "double")
        value = draw.of_attribute(type_name, is_default)
        if value["type"] == "pathExpression" and draw.chance(0.7):
            value["value"] = draw.choice(["{0}", "{0}// - {1}", "{0}/* {1}"]).format(*map(self.stage_path, "12"))
        return {"path": self.path(attribute), "value": value, "declared": type_name}

    def set_time_sample(self) -> Json:
        return self.set_value(is_default=False) | {"time": self.draw.time()}

    def block_values(self) -> Json:
        return {"path": self.path(self.draw.choice([self.property, self.own_property])(Usd.Attribute))}

    def clear_values(self) -> Json:
        return {"path": self.path(self.own_property(Usd.Attribute))}

    def clear_value(self) -> Json:
        attribute = self.own_property(Usd.Attribute)
        times = attribute.GetTimeSamples() if isinstance(attribute, Usd.Attribute) else []
        return {"path": self.path(attribute), "time": self.draw.choice([None, self.draw.time(), *times, *times])}

    def field(self, wanted: str | None = None) -> tuple[Json, str]:
        """Where a field is, and the kind of its value."""
        holder = self.draw.choice(["stage", "prim", "prim", "prim", "property", "property"])
        thing = None if holder == "stage" else self.prim() if holder == "prim" else self.property()
        options = [it for it in METADATA[holder].items() if wanted in (None, it[1])]
        name, kind = self.draw.choice(
            options + [it for it in options if thing and thing.HasAuthoredMetadata(it[0])] * 3
        )
        return {"path": self.path(thing) if thing else "/", "name": name}, kind

    def entry(self) -> Json:
        return self.draw.of_type(self.draw.choice(["timecode", "timecode[]", "duration"]))

    def set_metadata(self) -> Json:
        edit, kind = self.field()
        value = typed("token", self.draw.choice(TYPES[2:])) if kind == "type" else self.draw.of_kind(kind)
        if kind == "tokens":  # OpenUSD cannot remove a schema from a list with these.
            value["value"] = {at: it for at, it in value["value"].items() if at not in ("add", "reorder")}
        if kind == "dictionary" and self.draw.chance(0.5):
            value["value"]["k"] = self.draw.choice([self.entry(), typed("dictionary", {"m": self.entry()})])
        return edit | {"value": value}

    def clear_metadata(self) -> Json:
        return self.field()[0]

    def clear_metadata_entry(self) -> Json:
        keys = [self.draw.choice(KEYS[:2]) for _ in range(self.draw.choice([1, 1, 2]))]
        return self.field("dictionary")[0] | {"key": ":".join(keys)}

    def set_metadata_entry(self) -> Json:
        return self.clear_metadata_entry() | {"value": self.draw.choice([self.entry, self.draw.entry])()}

    def item(self, edit: Json) -> Json:
        draw, kind = self.draw, LIST_KINDS[edit["name"]]
        if kind == "targets":
            return draw.choice(["B", "../C", ".a", "B.a"]) if draw.chance(0.15) else self.stage_path(kind)
        if kind == "classes":
            return self.arc_path(edit["path"])
        offset = draw.choice([*OFFSETS[:2], [0, 1], [0, 1]])
        if draw.chance(0.3) or not self.editor.stage.HasLocalLayer(self.editor.base.GetLayer()):
            return {"asset": "", "path": self.arc_path(edit["path"]), "offset": offset}
        return {"asset": self.editor.file(draw.choice(["asset", "detail"])), "path": "/B", "offset": offset}

    def arc_path(self, owner: str) -> str:
        """Arcs lead only to later names, since OpenUSD can take forever to compose a cycle."""

        def ranks(path: str) -> list[int]:
            mapped = self.editor.base.MapToSpecPath(path).StripAllVariantSelections()
            return [RANKS.find(name) for name in str(mapped or path).split("/")[1:]]

        def is_later(path: str) -> bool:
            theirs = ranks(path) if path.count("/") > 1 else [RANKS.find(path[1:])]
            return next((new > old for old, new in zip(ranks(owner), theirs, strict=False) if new != old), False)

        near = [f"{prefix.GetParentPath().AppendChild(it)}" for prefix in Sdf.Path(owner).GetPrefixes() for it in RANKS]
        return self.draw.choice([it for it in [*near, *(self.stage_path("classes") for _ in range(4))] if is_later(it)])

    def clear_items(self) -> Json:
        name = self.draw.choice([*LIST_KINDS])
        if name == "connections":
            return {"path": self.path(self.property(Usd.Attribute)), "name": name}
        if name == "targets":
            return {"path": f"{self.path(self.prim())}.{self.draw.choice([*RELATIONSHIPS, 'r', 'a'])}", "name": name}
        return self.on_prim(name=name)

    def remove_item(self) -> Json:
        """Often an item that has been edited before."""
        if self.items and self.draw.chance(0.4):
            return dict(self.draw.choice(self.items))
        edit = self.clear_items()
        edit |= {"item": self.item(edit)}
        self.items.append(edit)
        return dict(edit)

    def add_item(self) -> Json:
        edit = self.remove_item()
        if self.draw.chance(0.3):
            edit["item"] = self.item(edit)
        return edit | {"end": self.draw.choice([*ENDS])}

    def set_items(self) -> Json:
        edit = self.remove_item()
        del edit["item"]
        return edit | {"items": self.draw.some(lambda: self.item(edit), 0, 2)}

    def apply_api(self) -> Json:
        return self.on_prim(api=self.draw.choice(WRONG_APIS if self.draw.chance(0.15) else APIS))

    def remove_api(self) -> Json:
        prim = self.prefer(self.prims, lambda prim: prim.HasAuthoredMetadata("apiSchemas"))
        listed = prim.GetPrimTypeInfo().GetAppliedAPISchemas()
        return self.draw.choice([self.apply_api(), *[{"path": self.path(prim), "api": api} for api in listed]])

    def clear_variant_selection(self) -> Json:
        return self.on_prim(name=self.draw.choice(SETS))

    def add_variant_set(self) -> Json:
        return self.on_prim(name="a/b" if self.is_wrong() else self.draw.choice(SETS), end=self.draw.choice([*ENDS]))

    def add_variant(self) -> Json:
        return self.clear_variant_selection() | {"variant": "a/b" if self.is_wrong() else self.draw.choice(VARIANTS)}

    def select_variant(self) -> Json:
        return self.clear_variant_selection() | {"variant": self.draw.choice([*VARIANTS, *VARIANTS, ""])}

    def movable(self) -> Usd.Object:
        return self.own_property() if self.draw.chance(0.3) else self.draw.choice(self.prims)

    def new_name(self, thing: Usd.Object) -> str:
        return self.draw.choice(
            ["B", "D", "D", "E", "E", "F"] if isinstance(thing, Usd.Prim) else ["a", "r", "e", "ns:f"]
        )

    def comparable(self, thing: Usd.Object, to: Sdf.Path) -> Json:
        if to != thing.GetPath() and may_differ(self.editor.stage, self.prims, thing, to):
            raise LookupError("a deliberate difference")
        return {"path": self.path(thing)}

    def rename(self) -> Json:
        thing = self.movable()
        name = self.new_name(thing)
        return self.comparable(thing, thing.GetPath().ReplaceName(name)) | {"name": name}

    def move_to(self) -> Json:
        thing, parent = self.movable(), self.draw.choice(self.prims).GetPath()
        if isinstance(thing, Usd.Property):
            to = parent.AppendProperty(self.new_name(thing))
        else:
            to = (Sdf.Path("/") if self.draw.chance(0.2) else parent).AppendChild(self.new_name(thing))
        return self.comparable(thing, to) | {"to": str(to)}

    def load(self) -> Json:
        path = self.path(self.prefer(self.prims, lambda prim: prim.HasAuthoredPayloads()))
        return {"path": self.draw.choice([path, path, path, "/", self.place()])}

    def unload(self) -> Json:
        return self.load()

    def edit_layer(self) -> Json:
        """Changes that the stage has to follow, and that no other call makes."""
        draw, layer = self.draw, self.editor.base.GetLayer()
        sublayer = next(iter(layer.subLayerPaths), "")
        rate = {"op": "set_field", "path": "/", "name": "timeCodesPerSecond", "value": draw.of_kind("rate")}
        order = {"op": "reorder", "path": "/", "family": "prim", "names": draw.sample(PRIMS, 2)}
        shift = {"op": "insert_sublayer", "index": 0, "asset": sublayer, "offset": draw.choice(OFFSETS)}
        return {"edit": draw.choice([rate, order, *[shift] * bool(sublayer)])}

    def group(self) -> Json:
        edits = [self.one_of(WEIGHTS) for _ in range(self.draw.randint(1, 3))]
        return {"edits": edits, "fails": self.draw.chance(0.2)}

    def with_edit_target(self) -> Json:
        return self.set_edit_target() | self.group()
