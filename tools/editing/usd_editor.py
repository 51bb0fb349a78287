"""Applies edits of a stage through OpenUSD, and keeps its edit target."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from pxr import Pcp, Sdf, Usd

from editing import usd_authoring
from editing.history import History, arguments
from editing.move_limits import nodes_of
from editing.sdf_specs import duplicate
from editing.sdf_values import require
from editing.usd_authoring import prim_at
from reference import Json

SESSION = "session.usda"


def name_of(layer: Sdf.Layer) -> str:
    return SESSION if layer.anonymous else Path(layer.identifier).name


def arcs_of(index: Pcp.PrimIndex) -> list[Pcp.NodeRef]:
    """The far sides of references and payloads, the strongest first. They live as long as `index`."""
    kinds = (Pcp.ArcTypeReference, Pcp.ArcTypePayload)
    return [it for it in nodes_of(index.rootNode) if it.arcType in kinds and it.CanContributeSpecs() and is_near(it)]


def is_near(top: Pcp.NodeRef) -> bool:
    """An arc of an ancestor counts as long as it brings in the prim's parent."""
    sites = ((layer, node.path.GetParentPath()) for node in nodes_of(top) for layer in node.layerStack.layers)
    return not top.IsDueToAncestor() or any(layer.GetObjectAtPath(path) for layer, path in sites)


@dataclass
class State:
    layers: dict[str, Sdf.Layer]
    load_rules: Usd.StageLoadRules


class UsdEditor(History[State]):
    def __init__(self, folder: Path, names: list[str]) -> None:
        super().__init__()
        self.layers = {name: Sdf.Layer.FindOrOpen(str(folder / name)) for name in names}
        for layer in self.layers.values():
            layer.Reload(force=True)  # An earlier run of the case may have left it open.
        self.layers.setdefault(SESSION, Sdf.Layer.CreateAnonymous(".usda"))
        self.stage = self.open(Usd.StageLoadRules.LoadAll())
        self.base = self.stage.GetEditTargetForLocalLayer(self.stage.GetRootLayer())
        """The edit target, without its variants."""
        self.kind = "root"
        self.stage.SetEditTarget(self.base)

    def file(self, stem: str) -> str:
        return next(name for name in self.layers if name.startswith(stem))

    def state(self) -> State:
        return State({name: duplicate(layer) for name, layer in self.layers.items()}, self.stage.GetLoadRules())

    def restore(self, state: State) -> None:
        target = self.stage.GetEditTarget()
        del self.stage  # Opening it again costs less than having it follow.
        for name, layer in self.layers.items():
            layer.TransferContent(state.layers[name])
        self.stage = self.open(state.load_rules)
        self.stage.SetEditTarget(target)

    def open(self, load_rules: Usd.StageLoadRules) -> Usd.Stage:
        is_all = load_rules == Usd.StageLoadRules.LoadAll()
        layers = self.layers[self.file("root")], self.layers[SESSION]
        stage = Usd.Stage.Open(*layers, Usd.Stage.LoadAll if is_all else Usd.Stage.LoadNone)
        if not is_all:
            stage.SetLoadRules(load_rules)
        return stage

    def reopen(self) -> None:
        """After a new spec with no fields, a stage of OpenUSD's keeps its old instances and order of children."""
        stage = self.open(self.stage.GetLoadRules())
        stage.SetEditTarget(self.stage.GetEditTarget())
        self.stage = stage

    def apply(self, edit: Json) -> None:
        if edit["op"] == "set_edit_target":
            self.set_edit_target(**edit["target"])
        elif edit["op"] in ("group", "with_edit_target"):
            self.group(edit)
        else:
            getattr(usd_authoring, edit["op"])(self.stage, **arguments(edit))
            self.reopen()

    def group(self, edit: Json) -> None:
        former, is_kept = (self.stage.GetEditTarget(), self.base, self.kind), False
        try:
            if "target" in edit:
                self.set_edit_target(**edit["target"])
            for inner in edit["edits"]:
                self.apply(inner)
            require(not edit["fails"], "the group fails")
            is_kept = "target" not in edit
        finally:
            if not is_kept:
                target, self.base, self.kind = former
                self.stage.SetEditTarget(target)

    def set_edit_target(self, kind: str, **place: str) -> None:
        if kind == "variant":
            target = self.base.ComposeOver(self.variant_target(place["path"], place["set"], place["variant"]))
        elif kind == "arc":
            target = self.arc_target(place["path"], place["layer"], place["source"])
        else:
            layer = self.layers[place.get("layer") or self.file(kind)]
            require(self.stage.HasLocalLayer(layer), "not a local layer")
            target = self.stage.GetEditTargetForLocalLayer(layer)
        self.stage.SetEditTarget(target)
        self.base, self.kind = self.base if kind == "variant" else target, kind

    def variant_target(self, path: str, name: str, variant: str) -> Usd.EditTarget:
        """As `GetVariantEditTarget` makes it, but also for a variant that is not selected."""
        owner = require(self.stage.GetEditTarget().MapToSpecPath(path), "no place in the edit target")
        is_plain = owner == Sdf.Path(path) and self.stage.HasLocalLayer(self.base.GetLayer())
        require(not (prim_at(self.stage, path).IsInstanceProxy() and is_plain), "in an instance")
        return Usd.EditTarget.ForLocalDirectVariant(self.base.GetLayer(), owner.AppendVariantSelection(name, variant))

    def arc_target(self, path: str, layer: str, source: str) -> Usd.EditTarget:
        prim = prim_at(self.stage, path)
        require(not prim.IsInstanceProxy(), "in an instance")
        index = prim.ComputeExpandedPrimIndex()
        for node in sorted(arcs_of(index), key=lambda node: not node.hasSpecs):
            if source in ("", str(node.GetPathAtIntroduction())):
                if not layer and node.layerStack == node.parent.layerStack:
                    return Usd.EditTarget(introducing_layer(prim, node), node)
                if layer and self.layers[layer] in node.layerStack.layers:
                    return Usd.EditTarget(self.layers[layer], node)
        return require(None, "no such arc")


def introducing_layer(prim: Usd.Prim, node: Pcp.NodeRef) -> Sdf.Layer:
    def site(node: Pcp.NodeRef) -> tuple[object, ...]:
        return (
            node.arcType,
            node.path,
            node.layerStack,
            node.parent and node.parent.path,
            str(node.mapToRoot.Evaluate()),
        )

    arcs = Usd.PrimCompositionQuery(prim).GetCompositionArcs()
    return next(arc.GetIntroducingLayer() for arc in arcs if site(arc.GetTargetNode()) == site(node))
