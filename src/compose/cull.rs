//! Culling: drops the nodes that can contribute nothing more, so that the index of a deep prim does
//! not carry every arc of every ancestor.

use super::arc_kind::ArcKind;
use super::graph::{Graph, NodeId, ROOT};

impl Graph {
    /// Marks a node and its subtree as culled and inert. As in OpenUSD, the propagated copies of any
    /// specializes in it stay.
    pub(super) fn elide_subtree(&mut self, top: NodeId) {
        for id in self.subtree(top).collect::<Vec<_>>() {
            (self[id].is_culled, self[id].restricted_depth) = (true, Some(1));
        }
    }

    /// Ignores the specs of a node and its subtree, for this prim and all descendants.
    pub(super) fn make_subtree_inert(&mut self, top: NodeId) {
        self.subtree(top).collect::<Vec<_>>().into_iter().for_each(|id| self[id].make_inert());
    }

    /// Marks the ancestral nodes whose subtrees have no specs for this prim.
    pub(super) fn cull(&mut self) {
        for id in self.ids().rev() {
            if self.can_be_culled(id) {
                self[id].is_culled = true;
                self[id].make_inert();
            }
        }
    }

    /// Prepares the graph for the indexes of child prims: removes the culled nodes, and renumbers
    /// the rest in strength order. The indexer evaluates nodes by number, so where two arcs of a
    /// child lead to one class, the stronger is added and the weaker is the duplicate.
    pub(super) fn compacted(mut self) -> Self {
        if self.nodes.iter().any(|node| node.is_culled) || !self.subtree(ROOT).is_sorted() {
            self.renumber();
        }
        self
    }

    fn can_be_culled(&self, id: NodeId) -> bool {
        let node = &self[id];
        let has_opinions = (node.has_specs() || node.has_clips) && node.can_contribute_specs();
        // In the root layer stack, an inherit of a class below the root is kept even with no specs.
        // Through a relocate, it may have some again for a descendant of this prim.
        let is_nested_class = || {
            node.kind() == ArcKind::Inherit
                && node.stack().id == self[ROOT].stack().id
                && self.path_at_introduction(self.origin_root(id).1).depth() > 1
        };
        !has_opinions
            && self.depth_below_introduction(id) > 0
            && self.children(id).all(|child| self[child].is_culled)
            && !is_nested_class()
    }

    /// Rebuilds the graph in strength order, without the culled nodes that no other node needs as
    /// its parent or origin.
    fn renumber(&mut self) {
        let mut stays = vec![false; self.nodes.len()];
        let mut pending = Vec::with_capacity(2 * self.nodes.len() + 1);
        pending.extend(self.ids().filter(|&id| !self[id].is_culled));
        pending.push(ROOT);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut stays[id.0 as usize], true) {
                pending.extend(self[id].parent.into_iter().chain(self[id].origin));
            }
        }
        let mut by_strength = pending;
        by_strength.extend(self.subtree(ROOT).filter(|id| stays[id.0 as usize]));
        let mut numbers = vec![None; self.nodes.len()];
        for (number, id) in (0..).zip(&by_strength) {
            numbers[id.0 as usize] = Some(NodeId(number));
        }
        let renumber = |id: NodeId| numbers[id.0 as usize];

        let mut old: Vec<_> = std::mem::take(&mut self.nodes).into_iter().map(Some).collect();
        self.nodes.reserve_exact(by_strength.len());
        self.nodes.extend(by_strength.into_iter().filter_map(|id| old[id.0 as usize].take()));
        for id in self.ids() {
            let node = &mut self[id];
            node.parent = node.parent.and_then(renumber);
            node.origin = node.origin.and_then(renumber);
            (node.first_child, node.last_child) = (None, None);
            (node.next_sibling, node.newest_child) = (None, None);
            if let Some(parent) = node.parent {
                self.insert_child_after(id, parent, self[parent].last_child);
            }
        }
    }
}
