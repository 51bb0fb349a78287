//! References and payloads.

use std::sync::Arc;

use super::attach::NewArc;
use super::lists::{Listed, compose_list};
use super::{Indexer, Step};
use crate::asset::FormatArguments;
use crate::compose::arc::{ArcKind, Edge};
use crate::compose::composer::Composer;
use crate::compose::graph::{NodeId, ROOT};
use crate::compose::layer_stack::{LayerStack, StackSpec};
use crate::compose::path_map::PathMap;
use crate::{Error, ErrorKind, LayerOffset, Path, Reference, Result, Value};

/// A reference or a payload, with its asset path as written but for expressions. In the key that
/// path is anchored, so that layers in different folders can edit each other's lists.
pub(super) type Target = Listed<Reference, String>;

impl Indexer<'_, '_> {
    pub(super) fn add_references(&mut self, id: NodeId) -> Result<()> {
        let targets = self.targets(id, ArcKind::Reference);
        self.add_targets(id, ArcKind::Reference, &targets, false)
    }

    pub(super) fn add_payloads(&mut self, id: NodeId) -> Result<()> {
        let targets = self.targets(id, ArcKind::Payload);
        if targets.is_empty() {
            return Ok(());
        }
        // Nobody could ask to load an ancestor of an arc's target: it is not on the stage.
        if !self.is_at_ancestor() {
            let wanted = self.composer.settings.payloads.reaches(&self.first_graph()[ROOT].path);
            self.payloads_loaded = Some(wanted);
            if !wanted {
                return Ok(());
            }
        }
        if targets.iter().any(|target| self.is_dynamic(ArcKind::Payload, target)) {
            self.frame.dynamic.push(id);
        }
        self.add_targets(id, ArcKind::Payload, &targets, false)
    }

    pub(super) fn targets(&mut self, id: NodeId, kind: ArcKind) -> Vec<Target> {
        let (graph, loader) = (&self.frame.graph, &self.composer.settings.loader);
        if !graph[id].speaks() {
            return Vec::new();
        }
        let (stack, mut problems) = (graph[id].stack(), Vec::new());
        let targets = compose_list(stack, graph.specs(id), kind, |spec, value| {
            let Value::ReferenceListOp(edits) = value else { return None };
            let is_alone = graph.specs(id).len() == 1
                && edits.lists().map(|(_, items)| items.len()).sum::<usize>() == 1;
            Some(edits.filter_map(|_, written| {
                let expanded = stack.variables.expand(written.asset());
                let place = |cause| problems.push(problem(stack, spec, kind, written, &cause));
                let asset = expanded.map_err(place).ok()?.into_owned();
                if asset.is_empty() && !written.asset().is_empty() {
                    return None;
                }
                let mut key = written.clone();
                if !is_alone && !asset.is_empty() {
                    let anchored = loader.identifier(&asset, Some(&stack.layer(spec).layer));
                    key.asset = anchored.unwrap_or_else(|_| asset.clone());
                }
                Some(Listed { key, detail: asset, spec })
            }))
        });
        problems.into_iter().for_each(|problem| self.report(problem));
        targets
    }

    /// Adds either the dynamic ones among `targets`, or the others.
    pub(super) fn add_targets(
        &mut self,
        id: NodeId,
        kind: ArcKind,
        targets: &[Target],
        dynamic: bool,
    ) -> Result<()> {
        let mut steps = Vec::with_capacity(targets.len());
        for (ordinal, target) in targets.iter().enumerate() {
            if self.is_dynamic(kind, target) == dynamic {
                steps.extend(self.arc_to(id, kind, ordinal, target)?.map(Step::Attach));
            }
        }
        self.take_next(steps);
        Ok(())
    }

    fn arc_to(
        &mut self,
        id: NodeId,
        kind: ArcKind,
        ordinal: usize,
        target: &Target,
    ) -> Result<Option<NewArc>> {
        let near = self.frame.graph[id].stack().clone();
        let (layer, is_internal) = (near.layer(target.spec), target.detail.is_empty());
        let prim = self.first_graph()[ROOT].path.clone();
        let place = |cause: Error| {
            let written = Reference { asset: target.detail.clone(), ..target.key.clone() };
            problem(&near, target.spec, kind, &written, &cause).with_subject(&prim)
        };
        let far = if is_internal {
            near.clone()
        } else {
            match self.load(&near, kind, target, place)? {
                Some(far) => far,
                None => return Ok(None),
            }
        };
        let Some(path) = target.key.path().or(far.default_prim.as_ref()).cloned() else {
            let cause = Error::new(ErrorKind::Composition, "the layer has no valid `defaultPrim`");
            self.report(place(cause.with_help("set one there, or name a prim in the arc")));
            return Ok(None);
        };
        // Both ends of an internal arc are in the times of one layer stack already.
        let (outer, rates) = match is_internal {
            true => (LayerOffset::IDENTITY, [near.rate; 2]),
            false => (layer.offset, [layer.rate, far.rate]),
        };
        let offset = outer * self.composer.retimed(target.key.offset(), rates, place);
        let map = self.map_to(id, &path);
        let map = if is_internal { map.keeping_others() } else { map };
        let author = Some(near.author(target.spec));
        let edge = Edge { kind, stack: far, map, offset, ordinal, author };
        Ok(Some(NewArc { with_ancestors: path.depth() > 1, ..NewArc::new(id, edge, path) }))
    }

    /// The layer stack of another file, unless that is muted or cannot be read.
    fn load(
        &mut self,
        near: &LayerStack,
        kind: ArcKind,
        target: &Target,
        place: impl Fn(Error) -> Error,
    ) -> Result<Option<Arc<LayerStack>>> {
        let asset = &target.detail;
        let search = self.composer.search(&near.layer(target.spec).layer);
        if self.composer.is_muted(asset, search) {
            return Ok(None);
        }
        let arguments = match kind {
            ArcKind::Payload => self.arguments(asset),
            _ => Ok(FormatArguments::new()),
        };
        let loader = &self.composer.settings.loader;
        match arguments.and_then(|arguments| loader.load_in(asset, search, &arguments)) {
            Ok(root) => self.composer.stack(&root, &near.variables).map(Some),
            Err(cause) => {
                self.report(place(cause));
                Ok(None)
            }
        }
    }

    /// The map of an arc from a node to `target`.
    pub(super) fn map_to(&self, id: NodeId, target: &Path) -> PathMap {
        let node = &self.frame.graph[id];
        let here = node.path.without_variant_selections();
        node.stack().relocates.map_below(&here).after(&PathMap::single(target.clone(), here))
    }

    /// Only now is it known that no variant or class supplies the prim that an arc names.
    pub(super) fn report_missing_prims(&mut self) {
        for id in self.frame.graph.ids() {
            let graph = &self.frame.graph;
            if matches!(graph[id].kind(), ArcKind::Reference | ArcKind::Payload)
                && !graph[id].is_ancestral
                && graph[id].speaks()
                && !graph.subtree(id).any(|below| graph[graph.stand_in(below)].has_specs())
            {
                self.report(graph[id].edge.problem(&graph[id].path, "there is no such prim"));
            }
        }
    }
}

fn problem(
    stack: &LayerStack,
    spec: StackSpec,
    kind: ArcKind,
    written: &Reference,
    cause: &Error,
) -> Error {
    let (asset, path) = (written.asset(), written.path().map(Path::to_string).unwrap_or_default());
    let (arc, item) = match (asset, path.as_str()) {
        ("", path) => (format!("the {kind} <{path}>"), path),
        (asset, "") => (format!("the {kind} @{asset}@"), asset),
        (asset, path) => (format!("the {kind} @{asset}@<{path}>"), asset),
    };
    Composer::explain(&arc, cause, stack.author(spec).locate(kind, item))
}
