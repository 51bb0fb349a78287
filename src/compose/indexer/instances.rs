//! Keeps opinions from outside an instance out of the prims inside it, in the frame of an arc's
//! target.
//!
//! Say `/I` is an instance, and its child `Metal` specializes the sibling `Base`. That arc is
//! implied as `/I/Base` in the layer stack of `/I`, where an `over` must not count. The frame for
//! `/I/Base` passes `/I` on its way down, but cannot see by itself that it is an instance: it skips
//! the reference on `/I` as a duplicate. So it asks the graph of the prim being composed.

use super::state::PrimIndexer;
use crate::compose::graph::{Graph, NodeId, ROOT};

impl PrimIndexer<'_, '_> {
    /// Silences the nodes that must not contribute to the children of the frame's prim.
    pub(super) fn restrict_instance(&mut self) {
        let Some(outermost) = self.suspended.first().map(|frame| &frame.graph) else { return };
        let graph = &self.frame.graph;
        graph.count_walk(2 * graph[ROOT].path.depth());
        let is_known = outermost.is_instance_site(graph[ROOT].stack(), &graph[ROOT].path);
        let is_on_stage = || {
            graph[ROOT].stack().id == outermost[ROOT].stack().id
                && outermost[ROOT].path.starts_with(&graph[ROOT].path)
        };
        // As in OpenUSD, a frame takes a prim for an instance only if one of its own arcs leads
        // straight to specs.
        let has_direct_specs =
            || graph.nodes[1..].iter().any(|it| !it.is_ancestral && it.has_specs());
        if (has_direct_specs() && graph.is_instance()) || (is_known && is_on_stage()) {
            self.frame.graph.restrict_to_instanceable();
        }
        // An authored arc means the same in every instance, wherever it leads. An implied one
        // leads into whichever instance the prototype is composed from. Its specs are hidden, and
        // its nodes not made inert, so that where it has none the index is exactly OpenUSD's.
        let (outermost, graph) = (&self.suspended[0].graph, &self.frame.graph);
        if is_known && self.is_in_implied_class() {
            graph.nodes.iter().for_each(|node| graph.count_walk(node.path.depth()));
            let local = graph
                .ids()
                .filter(|&id| outermost.is_instance_site(graph[id].stack(), &graph[id].path));
            for id in local.collect::<Vec<_>>() {
                let node = &mut self.frame.graph[id];
                node.hidden_depth.get_or_insert(node.path.depth() as u32 + 1);
            }
        }
    }

    /// Whether the innermost frame is for an implied class, or for an arc under one.
    fn is_in_implied_class(&self) -> bool {
        let outer_frames = self.frames().skip(1);
        self.frames().zip(outer_frames).any(|(frame, outer)| {
            let Some(request) = &frame.request else { return false };
            let graph = &outer.graph;
            self.frame.graph.count_walk(request.path.depth());
            let is_copy =
                |origin: NodeId| graph[origin].is_at_site(&request.arc.stack, &request.path);
            let is_implied = |origin| !is_copy(origin) || graph[origin].origin.is_some();
            (request.arc.kind.is_class_based() && request.origin.is_some_and(is_implied))
                || graph.ancestors(request.parent).any(|id| is_implied_class(graph, id))
        })
    }
}

fn is_implied_class(graph: &Graph, id: NodeId) -> bool {
    let node = &graph[graph.placeholder_of(id).unwrap_or(id)];
    node.kind().is_class_based() && node.origin.is_some()
}
