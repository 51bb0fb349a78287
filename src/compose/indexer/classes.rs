//! Class-based arcs: inherits and specializes, authored and implied.
//!
//! Every layer stack between a class and the stage can override that class. Where a referenced prim
//! inherits `/Class`, the referring prim inherits `/Class` of its own layer stack too. That second
//! arc is *implied*, and the first is its *origin*. Implying repeats, one node at a time, up to the
//! root.

use super::list_ops::{compose_list, keyed};
use super::state::{ArcRequest, Implication, PrimIndexer, Subtask};
use crate::compose::arc::CompositionArc;
use crate::compose::arc_kind::{ArcKind, arc_problem, bad_target};
use crate::compose::graph::{NodeId, ROOT};
use crate::compose::map_function::MapFunction;
use crate::{LayerOffset, Path, Value};

impl PrimIndexer<'_, '_> {
    /// Queues the inherits, or the specializes, that are authored at a node.
    pub(super) fn add_classes(&mut self, id: NodeId, kind: ArcKind) {
        let graph = &self.frame.graph;
        if !graph[id].can_contribute_specs() {
            return;
        }
        let stack = graph[id].stack();
        let classes =
            compose_list(stack, graph.specs(id), kind, &self.composer.meter, |spec, value| {
                match value {
                    Value::PathListOp(edits) => Some(keyed(&edits, spec)),
                    _ => None,
                }
            });
        let mut problems = Vec::new();
        let arcs = classes.iter().enumerate().filter_map(|(sibling_number, class)| {
            if let Some(cause) = bad_target(&class.key) {
                let location = stack.authoring_spec(class.spec).locate(kind, "");
                problems.push(arc_problem(&format!("the class <{}>", class.key), &cause, location));
                return None;
            }
            let map = self.composer.with_root_identity(&self.arc_map(id, &class.key));
            let authoring_spec = Some(stack.authoring_spec(class.spec));
            let arc = CompositionArc {
                map,
                sibling_number,
                authoring_spec,
                ..CompositionArc::new(kind, stack.clone())
            };
            Some(ArcRequest::new(id, arc, class.key.clone()))
        });
        let subtasks = arcs.map(Subtask::Class).collect();
        self.add_subtasks(subtasks);
        problems.into_iter().for_each(|problem| self.report(problem));
    }

    /// The path of the class `source` when it is implied under `parent`. If the parent is inside a
    /// variant, the class is looked for in that variant.
    fn implied_path(&self, source: NodeId, parent: NodeId, transfer: &MapFunction) -> Option<Path> {
        let graph = &self.frame.graph;
        let class = transfer.source_to_target(&graph[source].path.without_variant_selections())?;
        let mut prefixes =
            graph[parent].path.ancestors().take_while(|up| up.has_variant_selection());
        match prefixes.find(|up| up.variant_selection().is_some()) {
            Some(variant) => inside_variant(&class, variant),
            None => Some(class),
        }
    }

    /// Adds an authored or implied class-based arc, and propagates it if it is a specializes.
    pub(super) fn add_class(&mut self, mut request: ArcRequest) {
        let graph = &self.frame.graph;
        let depth = graph.depth_below_introduction(request.origin.unwrap_or(request.parent));
        if let Some(known) = self.matching_child(request.parent, &request.arc, &request.path, depth)
        {
            if !self.replaces(&request, known) {
                return self.continue_implying(known, request.then_imply);
            }
            self.frame.graph.make_subtree_inert(known);
        }
        let graph = &self.frame.graph;
        // An implied arc to the same site as its origin has no new specs. It is added as an inert
        // node, since it may lead to a new site when it is implied further.
        let is_unchanged = request
            .origin
            .is_some_and(|it| graph[it].is_at_site(&request.arc.stack, &request.path));
        let is_placeholder = self.is_placeholder(&request);
        request.contributes_specs =
            !is_placeholder && !is_unchanged && request.path != graph[request.parent].path;
        request.skips_duplicates = request.contributes_specs;
        request.includes_ancestral_opinions = request.contributes_specs && request.path.depth() > 1;
        if !is_placeholder || !self.is_outermost_frame() {
            return self.add_arc(request);
        }
        let then_imply = request.then_imply.take();
        match self.try_add_arc(request) {
            Some(placeholder) if self.is_relocate_placeholder(placeholder) => {
                self.continue_implying(placeholder, then_imply);
            }
            Some(placeholder) => self.propagate_specializes(placeholder, true, then_imply),
            None => {}
        }
    }

    /// Whether an implied specializes takes the place of `known`, which leads to the same class. Under
    /// the root node, where the order of specializes goes by their origins, the stronger origin wins.
    fn replaces(&self, request: &ArcRequest, known: NodeId) -> bool {
        let graph = &self.frame.graph;
        [request.arc.kind, graph[known].kind()] == [ArcKind::Specialize; 2]
            && self.is_root_node(request.parent)
            && (request.origin.zip(graph[known].origin))
                .is_some_and(|(new, old)| graph.compare(new, old).is_lt())
    }

    /// The child of `parent` that already stands for this arc. `depth` is how far the arc's origin
    /// is below its introduction.
    fn matching_child(
        &self,
        parent: NodeId,
        arc: &CompositionArc,
        path: &Path,
        depth: u32,
    ) -> Option<NodeId> {
        let graph = &self.frame.graph;
        graph.count_walk(path.depth());
        // Under a relocate node, different classes can have the same site, so their maps are
        // compared.
        let by_map = self.frame.arc_kind(parent) == ArcKind::Relocate;
        graph.children(parent).find(|&id| match by_map {
            true => {
                let CompositionArc { kind, map, .. } = &*graph[id].arc;
                *kind == arc.kind
                    && *map == arc.map
                    && graph.depth_below_introduction(graph.origin_or_parent(id)) == depth
            }
            false => graph[id].is_at_site(&arc.stack, path),
        })
    }

    /// Whether the node is an implied class with the same site as the relocate node above it. It
    /// only carries the class upward, and is never propagated.
    fn is_relocate_placeholder(&self, id: NodeId) -> bool {
        let (graph, node) = (&self.frame.graph, &self.frame.graph[id]);
        let is_source = |up: NodeId| {
            graph[up].kind() == ArcKind::Relocate && graph[up].is_at_site(node.stack(), &node.path)
        };
        node.origin.is_some() && node.parent.is_some_and(is_source)
    }

    /// Queues the propagation of each specializes placeholder in a subtree that came from an inner
    /// frame.
    pub(super) fn propagate_subtree_specializes(&mut self, top: NodeId) {
        let graph = &self.frame.graph;
        let mut subtasks = Vec::new();
        let mut next = Some(top);
        while let Some(id) = next {
            let is_skipped = self.is_relocate_placeholder(id);
            if !is_skipped
                && graph[id].kind() == ArcKind::Specialize
                && !graph[id].can_contribute_specs()
            {
                subtasks.push(Subtask::PropagateSpecializes(id));
            }
            next = graph[id]
                .first_child
                .filter(|_| !is_skipped)
                .or_else(|| graph.next_outside(id, top));
        }
        self.add_subtasks(subtasks);
    }

    /// Copies a specializes from its placeholder to the root node. The copy gets the map and the
    /// offset of all the arcs in between. A placeholder `is_new` unless it came from an inner frame.
    pub(super) fn propagate_specializes(
        &mut self,
        placeholder: NodeId,
        is_new: bool,
        then_imply: Option<(NodeId, MapFunction)>,
    ) {
        let (map, offset) = self.compose_to_root(placeholder);
        let graph = &self.frame.graph;
        let (arc, path) = (
            CompositionArc { map, offset, ..(*graph[placeholder].arc).clone() },
            &graph[placeholder].path,
        );
        if let Some(known) = self.matching_child(ROOT, &arc, path, 0) {
            // A new copy would queue this. So nothing is implied from a specializes whose copy is
            // dropped as the duplicate of a node that is not under the root.
            if is_new {
                self.add_implied_classes_task(placeholder);
            }
            return self.continue_implying(known, then_imply);
        }
        self.add_arc(ArcRequest {
            origin: Some(placeholder),
            includes_ancestral_opinions: path.depth() > 1,
            skips_duplicates: true,
            then_imply,
            ..ArcRequest::new(ROOT, arc, path.clone())
        });
    }

    /// The map and the offset of all the arcs from a node to the root node.
    fn compose_to_root(&mut self, id: NodeId) -> (MapFunction, LayerOffset) {
        let graph = &self.frame.graph;
        let unknown: Vec<_> =
            graph.ancestors(id).take_while(|up| !self.to_root.contains_key(up)).collect();
        let known = unknown.last().map_or(Some(id), |&outermost| graph[outermost].parent);
        let identity = (MapFunction::IDENTITY, LayerOffset::IDENTITY);
        let known = known.map_or(identity, |up| self.to_root[&up].clone());
        unknown.into_iter().rev().fold(known, |(map, offset), id| {
            let arc = &graph[id].arc;
            let composed = (self.composer.compose_maps(&map, &arc.map), offset * arc.offset);
            self.to_root.insert(id, composed.clone());
            composed
        })
    }

    /// Implies the classes of a node onto its parent.
    pub(super) fn imply_classes(&mut self, id: NodeId) {
        let graph = &self.frame.graph;
        let source = graph.placeholder_of(id).unwrap_or(id);
        if let Some(destination) = graph[source].parent
            && self.has_classes(source)
        {
            let map = self.composer.with_root_identity(&graph[source].arc.map);
            self.imply_all(Implication { source, destination, map }, true);
        }
    }

    /// Queues the implying of each class of the source. `starts_hierarchy` is false when the source
    /// is a class that has just been implied itself.
    pub(super) fn imply_all(&mut self, implication: Implication, starts_hierarchy: bool) {
        let Implication { source, mut destination, mut map } = implication;
        // A relocate node is inert, so the classes pass through it to its parent. It still gets a
        // task, for the classes that it has of its own.
        while self.frame.graph[destination].kind() == ArcKind::Relocate {
            self.add_inheritor(destination);
            let passed = &self.frame.graph[destination];
            map = self
                .composer
                .compose_maps(&self.composer.with_root_identity(&passed.arc.map), &map);
            destination = passed.parent.unwrap_or(ROOT);
        }
        let graph = &self.frame.graph;
        let (class_parent, destination) =
            (graph.propagated_node(source), graph.propagated_node(destination));
        // Classes that continue the source's own hierarchy are implied with it, under its implied
        // copy. They must not also land directly on the inheritor.
        let is_in_hierarchy = |class| {
            starts_hierarchy
                && graph[source].kind().is_class_based()
                && graph.depth_below_introduction(source) == graph.depth_below_introduction(class)
        };
        let classes = graph.children(class_parent).filter(|&it| graph[it].kind().is_class_based());
        let subtasks = (classes.filter(|&class| !is_in_hierarchy(class)))
            .map(|source| Subtask::Imply(Implication { source, destination, map: map.clone() }));
        self.add_subtasks(subtasks.collect());
    }

    /// Adds the implied copy of the class `source` under `destination`.
    pub(super) fn imply(
        &mut self,
        Implication { source, destination, map: transfer }: Implication,
    ) {
        let (graph, composer) = (&self.frame.graph, &*self.composer);
        let source_arc = &*graph[source].arc;
        let map = composer.implied_class(&transfer, &source_arc.map);
        let then_imply = self.has_classes(source).then(|| (source, transfer.clone()));
        let is_implied = |&id: &NodeId| {
            graph[id].origin == Some(source)
                && graph[id].arc.map == map
                && graph.placeholder_of(id).is_none()
        };
        let known = graph.children(destination).find(is_implied);
        if let Some(known) = known {
            return self.continue_implying(known, then_imply);
        }
        let arc =
            CompositionArc { stack: graph[destination].stack().clone(), map, ..source_arc.clone() };
        if let Some(path) = self.implied_path(source, destination, &transfer) {
            let request = ArcRequest::new(destination, arc, path);
            self.add_class(ArcRequest { origin: Some(source), then_imply, ..request });
        }
    }
}

/// The path of the spec for `path` in `variant`: `/A/B` in `/A{v=x}` is `/A{v=x}B`. A path outside
/// the variant's prim stays as it is.
pub(super) fn inside_variant(path: &Path, variant: &Path) -> Option<Path> {
    path.replace_prefix(&variant.without_variant_selections(), variant)
}
