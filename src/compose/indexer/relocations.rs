//! Relocate arcs, which lead from the target of a relocate to its source.

use super::state::{ArcRequest, PrimIndexer};
use crate::compose::arc::CompositionArc;
use crate::compose::arc_kind::ArcKind;
use crate::compose::graph::NodeId;
use crate::{Error, ErrorKind};

impl PrimIndexer<'_, '_> {
    /// If the node's path is the target of a relocate, adds the arc to the source. That node is
    /// inert: the specs come from the ancestral arcs under it.
    pub(super) fn add_relocation(&mut self, id: NodeId) {
        let graph = &mut self.frame.graph;
        let stack = graph[id].stack().clone();
        let Some(relocate) = stack.relocates.with_target(&graph[id].path) else { return };
        if !graph[id].can_contribute_specs() {
            return;
        }
        // The relocated prim replaces whatever the ancestral arcs, other than variants, bring to
        // the target path.
        let replaced = graph.children(id).filter(|&it| graph[it].kind() != ArcKind::Variant);
        replaced.collect::<Vec<_>>().into_iter().for_each(|child| graph.elide_subtree(child));

        for spec in self.specs_at(id, &relocate.source) {
            let message = format!("<{}> is relocated, so this opinion is ignored", relocate.source);
            let problem = Error::new(ErrorKind::Composition, message);
            self.report(
                problem.at(stack.spec(spec).location()).with_help("write it at the new path"),
            );
        }
        // The maps of the arcs under this one already include the relocate, so its own is the
        // identity.
        let authoring_spec = Some(relocate.authoring_spec.clone());
        let arc = CompositionArc {
            authoring_spec,
            ..CompositionArc::new(ArcKind::Relocate, stack.clone())
        };
        let request = ArcRequest::new(id, arc, relocate.source.clone());
        self.add_arc(ArcRequest {
            contributes_specs: false,
            includes_ancestral_opinions: true,
            ..request
        });
    }

    /// Copies a relocate node to its grandparent, as an inert node at the source's path in that
    /// layer stack.
    pub(super) fn imply_relocation(&mut self, id: NodeId) {
        let graph = &self.frame.graph;
        let Some(moved) = graph[id].parent.filter(|_| !graph[id].is_ancestral) else { return };
        let (Some(destination), Some(path)) =
            (graph[moved].parent, graph[moved].arc.map.source_to_target(&graph[id].path))
        else {
            return;
        };
        let is_known = |it: NodeId| graph[it].kind() == ArcKind::Relocate && graph[it].path == path;
        if !graph.children(destination).any(is_known) {
            let arc = CompositionArc {
                stack: graph[destination].stack().clone(),
                ..(*graph[id].arc).clone()
            };
            self.add_arc(ArcRequest {
                origin: Some(id),
                contributes_specs: false,
                ..ArcRequest::new(destination, arc, path)
            });
        }
    }
}
