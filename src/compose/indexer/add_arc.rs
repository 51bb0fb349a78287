//! Adds one arc to the graph, unless it closes a cycle or duplicates a node.
//!
//! If the target has ancestral opinions, this starts a frame for it, and inserts that frame's graph
//! when it is finished.

use std::mem;

use super::state::{ArcRequest, IndexFrame, PrimIndexer, Task};
use crate::Path;
use crate::compose::arc_kind::ArcKind;
use crate::compose::budget::Cost;
use crate::compose::graph::{Graph, NodeId, ROOT, SHORT_PATH};
use crate::compose::map_function::MapFunction;

impl PrimIndexer<'_, '_> {
    /// The map function for an arc from the node `id` to `target`, with the relocates of the node's
    /// layer stack applied.
    pub(super) fn arc_map(&self, id: NodeId, target: &Path) -> MapFunction {
        let node = &self.frame.graph[id];
        let here = node.path.without_variant_selections();
        let relocates = self.composer.relocates_below(node.stack(), &here);
        self.composer.compose_maps(&relocates, &MapFunction::single(target.clone(), here))
    }

    pub(super) fn add_arc(&mut self, request: ArcRequest) {
        self.try_add_arc(request);
    }

    /// Returns the new node. There is none if the arc is dropped, or has to wait for a new frame.
    pub(super) fn try_add_arc(&mut self, mut request: ArcRequest) -> Option<NodeId> {
        self.composer.meter.charge(Cost::ARC, 1);
        let depths = request.path.depth() + self.frame.graph[request.parent].path.depth();
        self.frame.graph.count_walk(2 * depths);
        if self.closes_cycle(&request) {
            self.report(request.arc.problem(&request.path, "it forms a cycle"));
            return None;
        }
        request.skips_duplicates |=
            self.frame.request.as_ref().is_some_and(|waiting| waiting.skips_duplicates);
        if request.skips_duplicates && self.is_duplicate(&request) {
            return None;
        }
        if request.includes_ancestral_opinions && !self.is_plain_target(&request) {
            self.suspend_for(request);
            return None;
        }
        let id = self.frame.graph.push(request.arc.clone(), request.path.clone());
        if !request.contributes_specs {
            // Depth 1 makes the node inert for all its ancestor prims too.
            self.frame.graph[id].restricted_depth = Some(1);
        }
        self.insert_node(id, request);
        self.add_tasks_for_node(id);
        Some(id)
    }

    /// Whether a frame for the arc's target would end with just one node, as for most classes. That
    /// is so if the way down to it has no variant, relocate or instance, and no spec that needs an
    /// index.
    fn is_plain_target(&self, ArcRequest { arc, path, .. }: &ArcRequest) -> bool {
        if path.has_variant_selection()
            || arc.stack.relocates.len() > 0
            || path.depth() > SHORT_PATH
        {
            return false;
        }
        let mut specs = Vec::new();
        path.ancestors().take_while(|up| !up.is_root()).all(|prim| {
            specs.clear();
            self.frame.graph.count_search(arc.stack.append_specs_at(prim, &mut specs), prim);
            !arc.stack.needs_index(&specs)
                && !self.outermost_graph().is_instance_site(&arc.stack, prim)
        })
    }

    /// Starts a frame for the arc's target. It begins at the pseudo-root, or at the innermost
    /// variant in the target's path.
    fn suspend_for(&mut self, request: ArcRequest) {
        let start = request.path.ancestors().find(|up| !up.is_prim()).unwrap_or(&request.path);
        let below = request.path.ancestors().take_while(|up| up.is_prim());
        let remaining = below.filter_map(Path::name_token).cloned().collect();
        let graph = Graph::new(request.arc.stack.clone(), start.clone());
        let frame = IndexFrame { remaining, request: Some(request), ..IndexFrame::default() };
        self.suspended.push(mem::replace(&mut self.frame, frame));
        self.start_prim(graph);
    }

    /// Makes `graph` the frame's graph, for the next prim on the way to its target, and queues the
    /// tasks of all its nodes.
    pub(super) fn start_prim(&mut self, graph: Graph) {
        self.composer.meter.charge(Cost::STEP, graph.nodes.len());
        self.composer.meter.charge(Cost::VISIT, self.frame.graph.take_visits());
        self.frame.graph = graph;
        let IndexFrame { graph, remaining, request, .. } = &mut self.frame;
        if remaining.is_empty() && request.as_ref().is_some_and(|it| !it.contributes_specs) {
            graph[ROOT].make_inert();
        }
        if !self.elide_if_prohibited() {
            self.frame.graph.ids().for_each(|id| self.add_tasks_for_node(id));
        }
    }

    /// If the prim is the source of a relocate, it no longer exists at this path. This then elides
    /// all nodes, and returns true.
    fn elide_if_prohibited(&mut self) -> bool {
        let graph = &mut self.frame.graph;
        let mut contributing = graph.nodes.iter().filter(|node| node.can_contribute_specs());
        if !contributing.any(|node| node.stack().relocates.with_source(&node.path).is_some()) {
            return false;
        }
        graph.children(ROOT).collect::<Vec<_>>().into_iter().for_each(|it| graph.elide_subtree(it));
        graph[ROOT].make_inert();
        if let Some(request) = &self.frame.request {
            self.report(request.arc.problem(&request.path, "that prim has been relocated"));
        }
        true
    }

    /// Adds the graph of a finished frame under the node that asked for it, and queues the work
    /// that an inner frame leaves to the outer ones.
    pub(super) fn insert_subgraph(&mut self, finished: IndexFrame) {
        let Some(request) = finished.request else { return };
        let top = self.frame.graph.append_subgraph(finished.graph);
        self.frame.graph[top].arc = request.arc.clone();
        self.insert_node(top, request);
        for id in (top.0..self.frame.graph.nodes.len() as u32).map(NodeId) {
            let kind = self.frame.graph[id].kind();
            if kind == ArcKind::Relocate && id != top {
                self.add_task(Task::ImpliedRelocation(id));
            }
            if self.is_outermost_frame() {
                self.queue_own_sets(id);
                self.queue_ancestral_sets(id);
                if kind == ArcKind::Specialize {
                    self.add_task(Task::ImpliedSpecializes(top));
                }
            }
        }
        let renumbered = finished.dynamic_payloads.iter().map(|id| NodeId(id.0 + top.0));
        self.frame.dynamic_payloads.extend(renumbered);
    }

    /// Puts a new node under its parent, and queues the arcs that it implies.
    fn insert_node(&mut self, id: NodeId, request: ArcRequest) {
        let graph = &mut self.frame.graph;
        graph[id].origin = request.origin;
        graph[id].is_at_origin = request
            .origin
            .is_some_and(|it| graph[it].is_at_site(&request.arc.stack, &request.path));
        graph[id].namespace_depth =
            request.namespace_depth.unwrap_or(graph[request.parent].prim_depth);
        graph.insert_child(id, request.parent);
        // The classes of a specializes are implied once it has been propagated.
        if !self.is_placeholder(&request) {
            self.add_implied_classes_task(id);
        }
        if request.arc.kind == ArcKind::Relocate {
            self.add_task(Task::ImpliedRelocation(id));
        }
        self.continue_implying(id, request.then_imply);
    }

    /// Where the arc will end up in each frame, from the innermost out: that frame's graph, the
    /// node that it will lie under, and the path that its target will have by then.
    fn final_sites(&self, request: &ArcRequest) -> impl Iterator<Item = (&Graph, NodeId, Path)> {
        let mut next = Some((request.parent, request.path.clone()));
        self.frames().map_while(move |frame| {
            let (parent, path) = next.take()?;
            self.frame.graph.count_visits(8 * frame.remaining.len() + 1);
            next =
                frame.request.as_ref().map(|outer| (outer.parent, frame.final_path(path.clone())));
            Some((&frame.graph, parent, path))
        })
    }

    /// Whether the target is the site of a node above the arc, or an ancestor or descendant of such
    /// a site.
    fn closes_cycle(&self, request: &ArcRequest) -> bool {
        if request.arc.kind == ArcKind::Variant || self.is_implied_onto_relocate(request) {
            return false;
        }
        self.final_sites(request).any(|(graph, parent, path)| {
            let ancestry = graph.ancestors(parent).map(|id| &graph[id]);
            ancestry
                .filter(|node| node.stack().id == request.arc.stack.id)
                .inspect(|node| self.frame.graph.count_walk(node.path.depth().max(path.depth())))
                .any(|node| node.path.starts_with(&path) || path.starts_with(&node.path))
        })
    }

    /// Whether this is a class implied under a relocate node. It is there only to be implied
    /// further, and so is no cycle even where it looks like one.
    fn is_implied_onto_relocate(&self, request: &ArcRequest) -> bool {
        let mut kinds =
            self.frames().zip(self.final_sites(request)).flat_map(|(frame, (graph, parent, _))| {
                graph.ancestors(parent).map(move |id| frame.arc_kind(id))
            });
        request.origin.is_some()
            && request.arc.kind.is_class_based()
            && kinds.find(|kind| !kind.is_class_based()) == Some(ArcKind::Relocate)
    }

    /// Whether a node that contributes, in any frame, already has the arc's site.
    fn is_duplicate(&self, request: &ArcRequest) -> bool {
        self.final_sites(request).any(|(graph, _, path)| {
            self.frame.graph.count_visits(graph.nodes.len());
            graph.nodes.iter().any(|node| {
                node.can_contribute_specs() && node.is_at_site(&request.arc.stack, &path)
            })
        })
    }
}
