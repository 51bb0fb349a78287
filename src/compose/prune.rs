//! Drops the nodes that have nothing more to say, so that an index does not grow with its depth.

use super::arc::ArcKind;
use super::graph::{Graph, NodeId, ROOT};

impl Graph {
    /// Takes a node and all under it out of the composition.
    pub(super) fn discard(&mut self, top: NodeId) {
        let mut pending = vec![top];
        while let Some(id) = pending.pop() {
            (self[id].is_pruned, self[id].silent_from) = (true, Some(1));
            pending.extend(self.children(id));
            pending.extend(Some(self.stand_in(id)).filter(|&stand_in| stand_in != id));
        }
    }

    /// Removes the arcs of ancestors that lead to no opinion about this prim, and numbers the
    /// other nodes by strength. The arcs of a child are followed in that order, so of two that
    /// lead to one class, the stronger gets it.
    pub(super) fn prune(&mut self) {
        let mut any = false;
        for id in self.ids().rev() {
            if self.is_spent(id) {
                self[id].is_pruned = true;
                self[id].silence();
            }
            any |= self[id].is_pruned;
        }
        if any || !self.subtree(ROOT).is_sorted() {
            self.renumber();
        }
    }

    fn is_spent(&self, id: NodeId) -> bool {
        let node = &self[id];
        let has_opinions = node.has_specs() && node.speaks();
        // A class nested in the stage's own prims may come alive again through a relocation.
        let is_nested_class = || {
            node.kind() == ArcKind::Inherit
                && node.stack().id == self[ROOT].stack().id
                && self.arc_target(self.first_origin(id).1).depth() > 1
        };
        !has_opinions
            && self.age(id) > 0
            && self.children(id).all(|child| self[child].is_pruned)
            && !is_nested_class()
    }

    fn renumber(&mut self) {
        let mut stays = vec![false; self.nodes.len()];
        let mut pending: Vec<_> = self.ids().filter(|&id| !self[id].is_pruned).collect();
        pending.push(ROOT);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut stays[id.0 as usize], true) {
                pending.extend(self[id].parent.into_iter().chain(self[id].origin));
            }
        }
        let by_strength: Vec<_> = self.subtree(ROOT).filter(|id| stays[id.0 as usize]).collect();
        let mut numbers = vec![None; self.nodes.len()];
        for (number, id) in (0..).zip(&by_strength) {
            numbers[id.0 as usize] = Some(NodeId(number));
        }
        let renumber = |id: NodeId| numbers[id.0 as usize];

        self.nodes = by_strength.into_iter().map(|id| self[id].clone()).collect();
        for id in self.ids() {
            let node = &mut self[id];
            node.parent = node.parent.and_then(renumber);
            node.origin = node.origin.and_then(renumber);
            (node.first_child, node.last_child, node.next_sibling) = (None, None, None);
            if let Some(parent) = node.parent {
                self.link_after(id, parent, self[parent].last_child);
            }
        }
    }
}
