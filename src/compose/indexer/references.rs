//! References and payloads.

use std::sync::Arc;

use super::list_ops::{ListOpItem, compose_list};
use super::state::{ArcRequest, IndexFrame, PrimIndexer, Subtask};
use crate::asset::FormatArguments;
use crate::compose::arc::CompositionArc;
use crate::compose::arc_kind::{ArcKind, arc_problem, bad_target};
use crate::compose::graph::{NodeId, ROOT};
use crate::compose::layer_stack::{LayerStack, StackSpec};
use crate::{Error, ErrorKind, LayerOffset, Path, Reference, Result, Value};

/// A reference or a payload. `data` is its asset path as authored, with any expression evaluated.
/// In `key` that path is anchored to its layer, so that layers in different folders can edit each
/// other's items.
type ReferenceItem = ListOpItem<Reference, String>;

impl PrimIndexer<'_, '_> {
    pub(super) fn add_references(&mut self, id: NodeId) -> Result<()> {
        let items = self.compose_items(id, ArcKind::Reference);
        self.add_items(id, ArcKind::Reference, &items, false)
    }

    pub(super) fn add_payloads(&mut self, id: NodeId) -> Result<()> {
        let items = self.compose_items(id, ArcKind::Payload);
        if items.is_empty() {
            return Ok(());
        }
        let rules = &self.composer.cache.settings.payloads;
        let wanted = if self.is_at_ancestor() {
            // An ancestor of an arc's target that no load rule could name is always loaded.
            self.ancestor_on_stage(id).is_none_or(|path| rules.includes(&path))
        } else {
            let wanted = rules.includes(&self.outermost_graph()[ROOT].path);
            *self.payloads_loaded.insert(wanted)
        };
        if !wanted {
            return Ok(());
        }
        if items.iter().any(|item| self.is_dynamic(ArcKind::Payload, &item.data)) {
            self.frame.dynamic_payloads.push(id);
        }
        self.add_items(id, ArcKind::Payload, &items, false)
    }

    /// The path on the stage of a node in an inner frame, if it has one. Classes lead there from any
    /// path, and internal references and payloads only from what they bring in.
    fn ancestor_on_stage(&self, mut id: NodeId) -> Option<Path> {
        let mut path = self.frame.graph[id].path.without_variant_selections();
        for IndexFrame { graph, request, .. } in self.frames() {
            let own = graph.ancestors(id).filter(|&it| it != ROOT).map(|it| &graph[it].arc);
            for arc in own.chain(request.as_ref().map(|it| &it.arc)) {
                let mapped = arc.map.source_to_target(&path)?;
                if matches!(arc.kind, ArcKind::Reference | ArcKind::Payload)
                    && mapped == path
                    && arc.map.source_to_target(&Path::root()).is_some()
                {
                    return None;
                }
                path = mapped;
            }
            id = request.as_ref().map_or(ROOT, |it| it.parent);
        }
        Some(path)
    }

    pub(super) fn add_dynamic_payloads(&mut self, id: NodeId) -> Result<()> {
        let items = self.compose_items(id, ArcKind::Payload);
        self.add_items(id, ArcKind::Payload, &items, true)
    }

    /// The composed list of references, or of payloads, at a node.
    fn compose_items(&mut self, id: NodeId, kind: ArcKind) -> Vec<ReferenceItem> {
        let (graph, loader) = (&self.frame.graph, &self.composer.cache.settings.loader);
        if !graph[id].can_contribute_specs() {
            return Vec::new();
        }
        let (stack, mut problems) = (graph[id].stack(), Vec::new());
        let items =
            compose_list(stack, graph.specs(id), kind, &self.composer.meter, |spec, value| {
                let Value::ReferenceListOp(edits) = value else { return None };
                // Anchoring asks the resolver, which is needless if there is no other item to compare
                // with.
                let is_only_item = graph.specs(id).len() == 1
                    && edits.lists().map(|(_, items)| items.len()).sum::<usize>() == 1;
                Some(edits.filter_map(|_, authored| {
                    let expanded = stack.variables.expand(authored.asset());
                    let locate = |cause| {
                        problems.push(reference_problem(stack, spec, kind, authored, &cause))
                    };
                    let asset = expanded.map_err(locate).ok()?.into_owned();
                    if asset.is_empty() && !authored.asset().is_empty() {
                        return None;
                    }
                    let mut key = authored.clone();
                    if !is_only_item && !asset.is_empty() {
                        let anchored = loader.identifier(&asset, Some(&stack.layer(spec).layer));
                        key.asset = anchored.unwrap_or_else(|_| asset.clone());
                    }
                    Some(ListOpItem { key, data: asset, spec })
                }))
            });
        problems.into_iter().for_each(|problem| self.report(problem));
        items
    }

    /// Queues the arcs for either the dynamic ones among `items`, or the others.
    fn add_items(
        &mut self,
        id: NodeId,
        kind: ArcKind,
        items: &[ReferenceItem],
        dynamic: bool,
    ) -> Result<()> {
        let (cache, stack) = (self.composer.cache, self.frame.graph[id].stack());
        cache.load_ahead(items, |ReferenceItem { data: asset, spec, .. }| {
            let (loader, search) =
                (&cache.settings.loader, cache.search(&stack.layer(*spec).layer));
            let is_plain = !asset.is_empty() && loader.parameters(asset).is_empty();
            if is_plain && !cache.is_muted(asset, search) {
                _ = loader.load_in(asset, search, &FormatArguments::new());
            }
        });
        let mut subtasks = Vec::with_capacity(items.len());
        for (sibling_number, item) in items.iter().enumerate() {
            if self.is_dynamic(kind, &item.data) == dynamic {
                subtasks
                    .extend(self.request_for(id, kind, sibling_number, item)?.map(Subtask::AddArc));
            }
        }
        self.add_subtasks(subtasks);
        Ok(())
    }

    /// The arc for one item. It is `None` if the layer is muted, or a problem was reported.
    fn request_for(
        &mut self,
        id: NodeId,
        kind: ArcKind,
        sibling_number: usize,
        item: &ReferenceItem,
    ) -> Result<Option<ArcRequest>> {
        let stack = self.frame.graph[id].stack().clone();
        let (layer, is_internal) = (stack.layer(item.spec), item.data.is_empty());
        let prim = self.outermost_graph()[ROOT].path.clone();
        let locate = |cause: Error| {
            let authored = Reference { asset: item.data.clone(), ..item.key.clone() };
            reference_problem(&stack, item.spec, kind, &authored, &cause).with_subject(&prim)
        };
        if let Some(cause) = item.key.path().and_then(bad_target) {
            self.report(locate(cause));
            return Ok(None);
        }
        let target_stack = if is_internal {
            stack.clone()
        } else {
            match self.load(&stack, kind, item, locate)? {
                Some(target_stack) => target_stack,
                None => return Ok(None),
            }
        };
        let Some(path) = item.key.path().or(target_stack.default_prim.as_ref()).cloned() else {
            let cause = Error::new(ErrorKind::Composition, "the layer has no valid `defaultPrim`");
            self.report(locate(cause.with_help("set one there, or name a prim in the arc")));
            return Ok(None);
        };
        // An internal arc stays in its layer stack, whose layers have their offsets applied
        // already.
        let (outer, rates) = match is_internal {
            true => (LayerOffset::IDENTITY, [stack.time_codes_per_second; 2]),
            false => {
                (layer.offset, [layer.time_codes_per_second, target_stack.time_codes_per_second])
            }
        };
        let offset = outer * self.composer.scaled_offset(item.key.offset(), rates, locate);
        let map = self.arc_map(id, &path);
        let map = if is_internal { self.composer.with_root_identity(&map) } else { map };
        let authoring_spec = Some(stack.authoring_spec(item.spec));
        let arc = CompositionArc {
            kind,
            stack: target_stack,
            map,
            offset,
            sibling_number,
            authoring_spec,
        };
        Ok(Some(ArcRequest {
            includes_ancestral_opinions: path.depth() > 1,
            ..ArcRequest::new(id, arc, path)
        }))
    }

    /// The layer stack of another file, unless that is muted or cannot be read.
    fn load(
        &mut self,
        stack: &LayerStack,
        kind: ArcKind,
        item: &ReferenceItem,
        locate: impl Fn(Error) -> Error,
    ) -> Result<Option<Arc<LayerStack>>> {
        let asset = &item.data;
        let search = self.composer.cache.search(&stack.layer(item.spec).layer);
        if self.composer.cache.is_muted(asset, search) {
            return Ok(None);
        }
        let arguments = match kind {
            ArcKind::Payload => self.arguments(asset),
            _ => Ok(FormatArguments::new()),
        };
        let loader = &self.composer.cache.settings.loader;
        match arguments.and_then(|arguments| loader.load_in(asset, search, &arguments)) {
            Ok(root) => {
                let root = self.composer.cache.settings.overlay.over(root);
                self.composer.referenced_stack(&root, &stack.variables).map(Some)
            }
            Err(cause) => {
                self.report(locate(cause));
                Ok(None)
            }
        }
    }

    /// Reports the references and payloads whose target has no spec. This has to wait until the
    /// index is finished, since a variant or a class may supply the only spec.
    pub(super) fn report_missing_prims(&mut self) {
        for id in self.frame.graph.ids() {
            let graph = &self.frame.graph;
            if matches!(graph[id].kind(), ArcKind::Reference | ArcKind::Payload)
                && !graph[id].is_ancestral
                && graph[id].can_contribute_specs()
                && !graph.subtree(id).any(|below| graph[graph.propagated_node(below)].has_specs())
            {
                self.report(graph[id].arc.problem(&graph[id].path, "there is no such prim"));
            }
        }
    }
}

fn reference_problem(
    stack: &LayerStack,
    spec: StackSpec,
    kind: ArcKind,
    authored: &Reference,
    cause: &Error,
) -> Error {
    let (asset, path) =
        (authored.asset(), authored.path().map(Path::to_string).unwrap_or_default());
    let (arc, located_by) = match (asset, path.as_str()) {
        ("", path) => (format!("the {kind} <{path}>"), path),
        (asset, "") => (format!("the {kind} @{asset}@"), asset),
        (asset, path) => (format!("the {kind} @{asset}@<{path}>"), asset),
    };
    arc_problem(&arc, cause, stack.authoring_spec(spec).locate(kind, located_by))
}
