"""Finds the opinions that OpenUSD lets into an instance from outside, and asks it again without them.

Section 11.3.3 of the AOUSD Core Specification says that local opinions below an instance are
discarded. OpenUSD keeps one if a prim inside the instance inherits or specializes the prim that it
is about, and then shows it in every instance of that prototype.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator

from pxr import Pcp, Sdf, Usd

import reference
from reference import Json

ARCS = ("references", "payload", "inheritPaths", "specializes", "variantSetNames")

Site = tuple[Sdf.Layer, Sdf.Path]
"""The root layer of a layer stack, and a path in it."""


def nodes(node: Pcp.NodeRef, is_shared: bool = False) -> Iterator[tuple[Pcp.NodeRef, bool]]:
    """Each node, and whether an arc of the prim itself leads to it: only those count for a prototype."""
    yield node, is_shared
    for child in node.children:
        yield from nodes(child, is_shared or not child.IsDueToAncestor())


def site(node: Pcp.NodeRef) -> Site:
    return node.layerStack.identifier.rootLayer, node.path


def local_sites(instance: Usd.Prim) -> set[Site]:
    found = list(nodes(instance.GetPrimIndex().rootNode))
    shared = {site(node) for node, is_shared in found if is_shared and not node.isInert}
    return {site(node) for node, _ in found} - shared


def is_below(node: Pcp.NodeRef, path: Sdf.Path, sites: set[Site]) -> bool:
    """Whether `path`, in the node's layer stack, names a descendant of one of `sites`."""
    parents = (prefix.GetParentPath() for prefix in path.GetPrefixes() if prefix.IsPrimPath())
    return any((site(node)[0], parent) in sites for parent in parents)


def is_implied(node: Pcp.NodeRef, levels: int, local: set[Site]) -> bool:
    """Whether the node lies under a class below `local`, which was implied less than `levels` above the prim."""
    while node.parent:
        is_class = node.arcType in (Pcp.ArcTypeInherit, Pcp.ArcTypeSpecialize)
        is_inside = node.GetDepthBelowIntroduction() < levels and is_below(node, node.GetPathAtIntroduction(), local)
        if is_class and is_inside and site(node.GetOriginRootNode()) != site(node):
            return True
        node = node.parent
    return False


def leaked_specs(proxy: Usd.Prim) -> Iterator[tuple[Sdf.Layer, Sdf.Path]]:
    """The specs that an implied class brings from below the instance that the proxy's prototype is composed from."""
    root = proxy.GetPrimIndex().rootNode
    for levels, ancestor in enumerate(reversed(root.path.GetPrefixes()[:-1]), start=1):
        if not (prim := proxy.GetStage().GetPrimAtPath(ancestor)) or not prim.IsInstance():
            continue
        local = local_sites(prim)
        for node, _ in nodes(root):
            if node.isInert or not is_implied(node, levels, local):
                continue
            # The arcs of the node's ancestors bring opinions too.
            for layer, path in itertools.product(node.layerStack.layers, node.path.GetPrefixes()):
                spec = layer.GetPrimAtPath(path)
                if spec and is_below(node, path, local) and (path == node.path or any(map(spec.HasInfo, ARCS))):
                    yield layer, path


def without_leaks(stage: Usd.Stage, answer: Json, time: float) -> Json:
    """`answer`, with each prim that has a leak as OpenUSD composes it once those specs are gone. None if none has."""
    proxies: dict[Sdf.Path, set[Sdf.Path]] = defaultdict(set)
    specs: dict[Sdf.Path, set[tuple[Sdf.Layer, Sdf.Path]]] = defaultdict(set)
    for prim in Usd.PrimRange(stage.GetPseudoRoot(), Usd.TraverseInstanceProxies(Usd.PrimAllPrimsPredicate)):
        if prim.IsInstanceProxy() and (leaked := set(leaked_specs(prim))):
            prototype = prim.GetPrimInPrototype().GetPath().GetPrefixes()[0]
            proxies[prototype].add(prim.GetPath())
            specs[prototype] |= leaked
    # Another prototype may have a right to the same specs, so each is mended by itself.
    for prototype, paths in proxies.items():
        for layer, path in specs[prototype]:
            edit = Sdf.BatchNamespaceEdit()
            edit.Add(path, Sdf.Path.emptyPath)
            if layer.GetPrimAtPath(path):
                layer.Apply(edit)
        mended = reference.stage_json(Usd.Stage.Open(stage.GetRootLayer(), None), time)
        answer = {key: fields for key, fields in answer.items() if paths.isdisjoint(Sdf.Path(key).GetPrefixes())}
        answer |= {key: fields for key, fields in mended.items() if not paths.isdisjoint(Sdf.Path(key).GetPrefixes())}
        for layer, _ in specs[prototype]:
            layer.Reload()
    return answer if proxies else None
