//! Arcs from a moved prim to where it was.

use super::Indexer;
use super::attach::NewArc;
use crate::compose::arc::{ArcKind, Edge};
use crate::compose::graph::{NodeId, ROOT};
use crate::{Error, ErrorKind};

impl Indexer<'_, '_> {
    pub(super) fn add_relocation(&mut self, id: NodeId) {
        let graph = &mut self.frame.graph;
        let stack = graph[id].stack().clone();
        let Some(relocate) = stack.relocates.to(&graph[id].path) else { return };
        if !graph[id].speaks() {
            return;
        }
        // The moved prim replaces whatever the arcs of its new ancestors have at that place.
        let replaced = graph.children(id).filter(|&it| graph[it].kind() != ArcKind::Variant);
        replaced.collect::<Vec<_>>().into_iter().for_each(|child| graph.discard(child));

        for spec in stack.specs_at(&relocate.source) {
            let message = format!("<{}> is relocated, so this opinion is ignored", relocate.source);
            let problem = Error::new(ErrorKind::Composition, message);
            self.report(
                problem.at(stack.spec(spec).location()).with_help("write it at the new path"),
            );
        }
        // The arcs under it already map to the new path, so this one maps nothing.
        let author = Some(relocate.author.clone());
        let edge = Edge { author, ..Edge::new(ArcKind::Relocate, stack.clone()) };
        let arc = NewArc::new(id, edge, relocate.source.clone());
        self.attach(NewArc { speaks: false, with_ancestors: true, ..arc });
    }

    /// Marks the old place in the next layer stack too.
    pub(super) fn imply_relocation(&mut self, id: NodeId) {
        let graph = &self.frame.graph;
        let Some(moved) = graph[id].parent.filter(|_| !graph[id].is_ancestral) else { return };
        let (Some(onto), Some(path)) =
            (graph[moved].parent, graph[moved].edge.map.forward(&graph[id].path))
        else {
            return;
        };
        let is_known = |it: NodeId| graph[it].kind() == ArcKind::Relocate && graph[it].path == path;
        if !graph.children(onto).any(is_known) {
            let edge = Edge { stack: graph[onto].stack().clone(), ..(*graph[id].edge).clone() };
            self.attach(NewArc {
                origin: Some(id),
                speaks: false,
                ..NewArc::new(onto, edge, path)
            });
        }
    }

    /// Empties the index if its prim has been moved away, and says whether it did.
    pub(super) fn discard_if_vacated(&mut self) -> bool {
        let graph = &mut self.frame.graph;
        let mut speaking = graph.nodes.iter().filter(|node| node.speaks());
        if !speaking.any(|node| node.stack().relocates.from(&node.path).is_some()) {
            return false;
        }
        graph.children(ROOT).collect::<Vec<_>>().into_iter().for_each(|it| graph.discard(it));
        graph[ROOT].silent_from = Some(1);
        if let Some(arc) = &self.frame.arc {
            self.report(arc.edge.problem(&arc.path, "that prim has been relocated"));
        }
        true
    }
}
