"""Draws edits of a layer. Most fit the layer as it is by then, and some have to be refused."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pxr import Sdf

from editing.fields import FIELDS, STATEMENTS
from editing.sdf_editor import SdfEditor
from editing.sdf_namespace import PARENTS, SPECIFIERS
from editing.sdf_specs import all_specs, family_of, member_path, members
from editing.spelling import statements
from editing.values import KEYS, LISTS, PRIMS, PROPERTIES, SETS, VARIANTS, Values, typed
from reference import Json

NAMES = {"prim": PRIMS, "property": PROPERTIES, "set": SETS, "variant": VARIANTS}
MEMBERS = ("prim", "attribute", "relationship", "set", "variant")
OWNERS = PARENTS["property"]
WEIGHTS = {
    "add_prim": 5,
    "ensure": 3,
    "add_property": 7,
    "remove": 3,
    "set_specifier": 1,
    "set_type_name": 1,
    "redeclare": 2,
    "rename": 4,
    "move_to": 4,
    "copy": 3,
    "copy_from": 2,
    "reorder": 3,
    "retarget": 2,
    "set_value": 8,
    "set_field": 8,
    "clear_field": 4,
    "set_time_sample": 5,
    "remove_time_sample": 2,
    "set_field_entry": 4,
    "clear_field_entry": 2,
    "edit_list": 8,
    "remove_items": 2,
    "insert_sublayer": 1,
    "remove_sublayer": 1,
    "apply_metadata": 3,
    "group": 3,
}
HISTORY = {"undo": 6, "redo": 1, "snapshot": 1, "clear_history": 0.5}
"""Those that are not drawn in a group. A snapshot is kept, so that the next change has to leave it alone."""


class LayerEdits:
    """Each method draws the arguments of the edit of its name."""

    def __init__(self, draw: Values, editor: SdfEditor) -> None:
        self.draw, self.editor = draw, editor
        self.specs: list[tuple[str, Any]] = []

    def next(self) -> Json:
        if self.editor.undone and self.draw.chance(0.5):
            return {"op": self.draw.choice(["undo", "redo", "redo"])}
        self.specs = list(all_specs(self.editor.layer))
        return self.one_of(WEIGHTS | HISTORY)

    def one_of(self, weights: dict[str, Any]) -> Json:
        while True:
            (op,) = self.draw.choices([*weights], [*weights.values()])
            try:
                return {"op": op} | ({} if op in HISTORY else getattr(self, op)())
            except LookupError:  # The layer has no spec for such an edit.
                continue

    def is_wrong(self) -> bool:
        return self.draw.chance(0.04)

    def pick(self, *kinds: str, where: Callable[[Any], Any] = lambda _: True) -> tuple[str, Any]:
        """A spec, for which `where` holds if possible."""
        fitting = [(kind, spec) for kind, spec in self.specs if kind in kinds]
        return self.draw.choice([it for it in fitting if where(it[1])] * self.draw.chance(0.85) or fitting)

    def path(self, spec: Any) -> str:
        """Its path, or now and then one where nothing is."""
        return "/Nowhere" if self.draw.chance(0.02) else str(spec.path)

    def any_path(self, *kinds: str) -> str:
        return self.path(self.pick(*([*FIELDS, "set"] if self.is_wrong() else kinds))[1])

    def name(self, family: str) -> str:
        return self.draw.choice(["two words", "a/b"] if self.is_wrong() else NAMES[family])

    def place(self, family: str, parent: Sdf.Path | None = None) -> Sdf.Path:
        return member_path(parent or self.pick(*PARENTS[family])[1].path, family, self.draw.choice(NAMES[family]))

    def prim_type(self) -> str:
        return self.draw.choice(["", "Xform", "Mesh", "Studio"])

    def add_prim(self) -> Json:
        path = self.place("prim")
        if self.draw.chance(0.25):
            path = self.place("prim", self.place("variant", self.place("set", path)) if self.is_wrong() else path)
        return {"path": str(path), "specifier": self.draw.choice([*SPECIFIERS]), "type_name": self.prim_type()}

    def ensure(self) -> Json:
        path = self.place(self.draw.choice(["prim", "set", "set", "variant"]))
        for _ in range(self.draw.randint(0, 2)):
            path = self.place("variant" if family_of(path) == "set" else self.draw.choice(["prim", "set"]), path)
        return {"path": str(self.place("property") if self.is_wrong() else path)}

    def declaration(self, type_name: str, name: str) -> Json:
        is_uniform = self.draw.chance(0.9 if type_name == "rel" else 0.2)
        return {"type": type_name, "name": name, "custom": self.draw.chance(0.3), "uniform": is_uniform}

    def add_property(self) -> Json:
        type_name = "rel" if self.draw.chance(0.25) else self.draw.type_name()
        return {"path": self.any_path(*OWNERS), "declaration": self.declaration(type_name, self.name("property"))}

    def redeclare(self) -> Json:
        kind, spec = self.pick("attribute", "relationship")
        old = "rel" if kind == "relationship" else str(spec.typeName)
        alike = old.replace("float3", "color3f").replace("point3f", "float3").replace("frame", "matrix")
        new = self.draw.choice([alike, alike, self.draw.type_name()])
        return {"path": str(spec.path.GetParentPath()), "declaration": self.declaration(new, spec.name)}

    def remove(self) -> Json:
        return {"path": self.any_path(*MEMBERS)}

    def set_specifier(self) -> Json:
        return {"path": self.any_path("prim"), "specifier": self.draw.choice([*SPECIFIERS])}

    def set_type_name(self) -> Json:
        return {"path": self.path(self.pick("prim")[1]), "type_name": self.prim_type()}

    def rename(self) -> Json:
        _, spec = self.pick(*MEMBERS)
        return {"path": self.path(spec), "name": self.name(family_of(spec.path))}

    def move_to(self, spec: Any = None) -> Json:
        spec = spec or self.pick(*MEMBERS)[1]
        family = self.draw.choice(["prim", "property"]) if self.is_wrong() else family_of(spec.path)
        return {"path": self.path(spec), "to": str(self.place(family))}

    def copy(self) -> Json:
        return self.move_to()

    def copy_from(self) -> Json:
        return self.move_to(self.draw.choice([spec for kind, spec in all_specs(self.editor.start) if kind != "layer"]))

    def reorder(self) -> Json:
        family = self.draw.choice([*NAMES])
        _, parent = self.pick(*PARENTS[family], where=lambda spec: len(members(spec, family)) > 1)
        present = members(parent, family) + ["Nothing"] * self.is_wrong()
        names = self.draw.sample(present, self.draw.choice([len(present), self.draw.randint(0, len(present))]))
        return {"path": self.path(parent), "family": family, "names": names}

    def retarget(self) -> Json:
        draw = self.draw.property_path if self.draw.chance(0.2) else self.draw.prim_path
        return {"path": draw()[: 2 if draw == self.draw.prim_path and self.draw.chance(0.6) else None], "to": draw()}

    def set_value(self) -> Json:
        kind, spec = self.pick("attribute", "relationship")
        if kind == "relationship":
            return {"path": self.path(spec), "value": self.draw.list_op("targets")}
        return {"path": self.path(spec), "value": self.draw.of_attribute(str(spec.typeName), is_default=True)}

    def set_time_sample(self) -> Json:
        _, spec = self.pick("attribute")
        value = self.draw.of_attribute(str(spec.typeName), is_default=False)
        return {"path": self.path(spec), "time": self.draw.time(), "value": value}

    def remove_time_sample(self) -> Json:
        _, spec = self.pick("attribute", where=lambda spec: spec.GetNumTimeSamples())
        return {"path": self.path(spec), "time": self.draw.choice([*spec.ListTimeSamples(), self.draw.time()])}

    def field(self, *kinds: str) -> tuple[Any, str, str]:
        """A spec, a field of it whose value is of one of `kinds`, and which that is. Often it has the field."""
        options = [
            (spec, name, FIELDS[kind][name])
            for kind, spec in (self.specs if self.draw.chance(0.5) else [])
            for name in sorted(spec.ListInfoKeys())
            if name in FIELDS.get(kind, ())
        ]
        options = [option for option in options if not kinds or option[2] in kinds]
        kind, spec = self.pick(*FIELDS)
        return self.draw.choice(options or [(spec, *it) for it in FIELDS[kind].items() if not kinds or it[1] in kinds])

    def set_field(self, *kinds: str) -> Json:
        spec, name, kind = self.field(*kinds)
        edit = {"path": self.path(spec), "name": name, "value": self.draw.of_kind(kind)}
        if (odd := self.draw.odd_values(name, kind)) and self.draw.chance(0.15):
            return edit | {"value": self.draw.choice(odd), "doubtful": True}
        return edit

    def clear_field(self) -> Json:
        if self.draw.chance(0.4):
            name = self.draw.choice(["default", "timeSamples", "spline"])
            return {"path": self.path(self.pick("attribute", where=lambda spec: spec.HasInfo(name))[1]), "name": name}
        spec, name, _ = self.field()
        return {"path": self.path(spec), "name": name}

    def clear_field_entry(self) -> Json:
        spec, name, kind = self.field("dictionary", "selections")
        if kind == "selections":
            return {"path": self.path(spec), "name": name, "key": self.draw.choice(SETS)}
        keys = [self.draw.choice([*spec.GetInfo(name)] * 3 + KEYS)]
        keys += [self.draw.choice(KEYS[:2]) for _ in range(self.draw.choice([0, 0, 1, 2]))]
        return {"path": self.path(spec), "name": name, "key": ":".join(keys)}

    def set_field_entry(self) -> Json:
        edit = self.clear_field_entry()
        is_selection = edit["name"] == "variantSelection"
        return edit | {"value": typed("string", self.draw.choice(VARIANTS)) if is_selection else self.draw.entry()}

    def edit_list(self) -> Json:
        return self.set_field(*LISTS)

    def remove_items(self) -> Json:
        spec, name, kind = self.field(*LISTS)
        items = self.draw.some(lambda: self.draw.item(kind), 1, 6)
        return {"path": self.path(spec), "name": name, "value": typed(kind, {"explicit": items})}

    def insert_sublayer(self) -> Json:
        (asset, offset), *_ = self.draw.of_kind("sublayers")["value"]
        return {"index": self.draw.randint(0, 3), "asset": "" if self.is_wrong() else asset, "offset": offset}

    def remove_sublayer(self) -> Json:
        return {"asset": self.draw.choice([*self.editor.layer.subLayerPaths, "b.usda"])}

    def apply_metadata(self) -> Json:
        """The text, and for OpenUSD the edits that it stands for."""
        kind, spec = self.pick(*FIELDS)
        path, lines, edits = self.path(spec), [], []
        for name in self.draw.some(lambda: self.draw.choice([it for it in FIELDS[kind] if it not in STATEMENTS]), 1):
            value, edit = self.draw.of_kind(FIELDS[kind][name]), {"path": path, "name": name}
            lines += statements(name, value)
            if name == "variantSelection":
                edits += [
                    edit | {"op": "set_field_entry", "key": key, "value": it} for key, it in value["value"].items()
                ]
            elif value["type"] in LISTS:
                # Each statement is a change of its own, and has to leave a list that text can hold.
                parts = (value | {"value": {position: items}} for position, items in value["value"].items())
                edits += [edit | {"op": "edit_list", "value": part} for part in parts]
            else:
                edits.append(edit | {"op": "set_field", "value": value})
        return {"path": path, "text": self.draw.choice(["\n", "; "]).join(lines), "edits": edits}

    def group(self) -> Json:
        edits = [self.one_of(WEIGHTS) for _ in range(self.draw.randint(1, 4))]
        return {"edits": edits, "fails": self.draw.chance(0.2)}
