"""Tells from OpenUSD's stage whether a move may be one that `docs/differences.md` lists. Those are not drawn."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from pxr import Pcp, Sdf, Usd

from editing.sdf_specs import all_specs


def nodes_of(top: Pcp.NodeRef) -> Iterator[Pcp.NodeRef]:
    """The strongest first."""
    nodes = [top]
    while nodes and nodes[-1]:
        node = nodes.pop()
        yield node
        nodes += node.children[::-1]


def stack_of(thing: Usd.Object) -> list[Any]:
    return list(thing.GetPrimStack() if isinstance(thing, Usd.Prim) else thing.GetPropertyStack())


def mentions(spec: Any, name: str) -> bool:
    """Whether a path in one of its fields has the name."""
    fields = " ".join(str(spec.GetInfo(key)) for key in spec.ListInfoKeys() if not key.startswith("subLayer"))
    return bool(re.search(rf"[/.]{name}\b", fields))


def is_in_unselected_variant(stage: Usd.Stage, prims: list[Usd.Prim], name: str) -> bool:
    opinions = ((prim.GetPath(), spec) for prim in prims for spec in prim.GetPrimStack())
    shown = {(spec.layer, spec.path) for path, spec in opinions if spec.path.StripAllVariantSelections() == path}
    for layer in stage.GetLayerStack():
        for kind, spec in all_specs(layer):
            is_hidden = kind != "set" and (layer, spec.path.GetPrimOrPrimVariantSelectionPath()) not in shown
            if is_hidden and kind != "layer" and (spec.name == name or mentions(spec, name)):
                return True
    return False


def is_in_idle_item(prims: list[Usd.Prim], name: str) -> bool:
    """Whether a list may name it without effect: among what it deletes, or behind an explicit list."""
    for stack in (stack_of(it) for prim in prims for it in (prim, *prim.GetAuthoredProperties())):
        for field in ("references", "payload", "inheritPaths", "specializes", "targetPaths", "connectionPaths"):
            is_hidden = False
            for edits in [spec.GetInfo(field) for spec in stack if field in spec.ListInfoKeys()]:
                if re.search(rf"[/.]{name}\b", str(edits if is_hidden else [*edits.deletedItems, *edits.orderedItems])):
                    return True
                is_hidden |= edits.isExplicit
    return False


def copies_of(stage: Usd.Stage, prims: list[Usd.Prim], path: Sdf.Path) -> list[Usd.Object]:
    """What arcs to its ancestors make of it."""
    owner, own_stack = path.GetPrimPath(), stage.GetPseudoRoot().GetPrimIndex().rootNode.layerStack

    def is_copy(node: Pcp.NodeRef) -> bool:
        is_whole = path.IsPropertyPath() or node.IsDueToAncestor()
        return bool(is_whole and node.layerStack == own_stack and node.path.StripAllVariantSelections() == owner)

    indexes = [(prim, prim.ComputeExpandedPrimIndex()) for prim in prims if prim.GetPath() != owner]
    holders = [prim for prim, index in indexes if any(map(is_copy, nodes_of(index.rootNode)))]
    return [it.GetProperty(path.name) for it in holders] if path.IsPropertyPath() else holders


def has_hard_copies(stage: Usd.Stage, prims: list[Usd.Prim], thing: Usd.Object, to: Sdf.Path) -> bool:
    """Whether a copy would leave its arc, meet another, or be kept in its place."""
    copies = copies_of(stage, prims, thing.GetPath())
    if copies and to.GetParentPath() != thing.GetPath().GetParentPath():
        return True
    paths, brought = {it.GetPath() for it in copies}, stack_of(thing)
    for copy in copies:
        others = [spec for spec in stack_of(copy) if spec not in brought]
        if (
            stage.GetObjectAtPath(copy.GetPath().ReplaceName(to.name))
            or any(not stage.HasLocalLayer(it.layer) or it.path not in paths for it in others)
            or (
                isinstance(copy, Usd.Property)
                and copy.GetName() in copy.GetPrim().GetPrimDefinition().GetPropertyNames()
            )
        ):
            return True
    return False


def is_named_elsewhere(stage: Usd.Stage, prims: list[Usd.Prim], name: str) -> bool:
    """Whether a referenced file may name it."""
    specs = (spec for prim in prims for spec in prim.GetPrimStack() if not stage.HasLocalLayer(spec.layer))
    return any(mentions(it, name) for spec in specs for it in spec.properties)


def holds_relocated(stage: Usd.Stage, path: Sdf.Path) -> bool:
    """Whether a relocate leads to or from below it. One within a root prim is no special case."""
    pairs = [pair for layer in stage.GetLayerStack() for pair in layer.relocates]
    sources = [source for source, to in pairs if to.GetParentPath().HasPrefix(path) or source.HasPrefix(path)]
    return any(not (path.IsRootPrimPath() and source.HasPrefix(path)) for source in sources)


def leaves_variant_when_relocated(stage: Usd.Stage, thing: Usd.Object, to: Sdf.Path) -> bool:
    path = thing.GetPath()
    is_relocated = any(target == path for layer in stage.GetLayerStack() for _, target in layer.relocates)
    own = [spec.path for spec in stack_of(thing) if spec.path.StripAllVariantSelections() == path]
    variants = (it for spec in own for it in spec.GetParentPath().GetPrefixes() if it.IsPrimVariantSelectionPath())
    return is_relocated and any(not to.HasPrefix(it.StripAllVariantSelections()) for it in variants)


def is_in_rules_or_samples(stage: Usd.Stage, name: str) -> bool:
    specs = (spec for layer in stage.GetLayerStack() for kind, spec in all_specs(layer) if kind == "attribute")
    ruled = [prefix.name for path, _ in stage.GetLoadRules().GetRules() for prefix in path.GetPrefixes()]
    return name in ruled or any(spec.GetNumTimeSamples() and mentions(spec, name) for spec in specs)


def is_payload_relocated_into_arc(stage: Usd.Stage, prims: list[Usd.Prim], prim: Usd.Prim, to: Sdf.Path) -> bool:
    has_payload = any(it.HasAuthoredPayloads() for it in prims if it.GetPath().HasPrefix(prim.GetPath()))
    return (
        has_payload
        and not to.IsRootPrimPath()
        and bool(copies_of(stage, prims, to.GetParentPath().AppendProperty("any")))
    )


def may_differ(stage: Usd.Stage, prims: list[Usd.Prim], thing: Usd.Object, to: Sdf.Path) -> bool:
    if not stack_of(thing):
        return False
    parent = stage.GetPrimAtPath(to.GetParentPath())
    is_in_variant = any(spec.path.ContainsPrimVariantSelection() for spec in stack_of(thing))
    return bool(
        (parent and not parent.IsActive())
        or (isinstance(thing, Usd.Property) and is_in_variant)
        or holds_relocated(stage, thing.GetPath())
        or leaves_variant_when_relocated(stage, thing, to)
        or any(isinstance(error, Pcp.ErrorArcCycle) for error in stage.GetCompositionErrors())
        or is_in_rules_or_samples(stage, thing.GetName())
        or (isinstance(thing, Usd.Prim) and is_payload_relocated_into_arc(stage, prims, thing, to))
        or any(mentions(spec, thing.GetName()) for it in prims if not it.IsLoaded() for spec in it.GetPrimStack())
        or is_in_idle_item(prims, thing.GetName())
        or is_in_unselected_variant(stage, prims, thing.GetName())
        or (stage.HasLocalLayer(stack_of(thing)[-1].layer) and is_named_elsewhere(stage, prims, thing.GetName()))
        or has_hard_copies(stage, prims, thing, to)
    )
