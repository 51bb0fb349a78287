//! Strength ordering: which of two nodes is the stronger.
//!
//! A node is stronger than its children, and a whole subtree is stronger than that of a later
//! sibling. Siblings are ordered by kind of arc (LIVERPS), then by namespace depth, deeper first,
//! then by the strength of their origins, and then by their position in the authored list.
//!
//! Specializes do not fit that tree: their opinions are weaker than all others, even if the arc is
//! authored inside a reference. So such an arc has two nodes. An inert *placeholder* stays where
//! the arc is authored, and a *propagated* copy under the root node contributes the specs and has
//! the children. Here `/A` references `/B` and `/C`, and `/B` specializes `/Base`:
//!
//! ```text
//! /A
//! ├─ reference /B
//! │  └─ specializes /Base    the placeholder
//! ├─ reference /C
//! └─ specializes /Base       the propagated node, whose origin is the placeholder
//! ```

use std::cmp::Ordering;

use super::arc_kind::ArcKind;
use super::graph::{Graph, NodeId, ROOT};

impl Graph {
    /// Makes `id` a child of `parent`, after the children that are as strong or stronger.
    pub(super) fn insert_child(&mut self, id: NodeId, parent: NodeId) {
        self[id].parent = Some(parent);
        let stays_ahead = |sibling: &NodeId| self.compare_siblings(*sibling, id).is_le();
        // The order of specializes is not transitive, so the order of these tests affects the
        // result: the first child, then the last, then each in turn.
        let previous = self[parent].first_child.filter(stays_ahead).and_then(|_| {
            self[parent].last_child.filter(stays_ahead).or_else(|| {
                let is_transitive = |_: &NodeId| self[id].kind() != ArcKind::Specialize;
                let newest = self[parent].newest_child.filter(is_transitive).filter(stays_ahead);
                let onward =
                    self.follow(newest.or(self[parent].first_child), |it| self[it].next_sibling);
                onward.take_while(stays_ahead).last()
            })
        });
        self.insert_child_after(id, parent, previous);
    }

    /// Orders two children of one node, the stronger first.
    fn compare_siblings(&self, a: NodeId, b: NodeId) -> Ordering {
        let (left, right) = (&self[a], &self[b]);
        let by_origin = || match left.kind() {
            ArcKind::Specialize => self.compare_specializes(a, b),
            _ => (right.namespace_depth.cmp(&left.namespace_depth))
                .then_with(|| self.compare(self.origin_or_parent(a), self.origin_or_parent(b))),
        };
        (left.kind().cmp(&right.kind()))
            .then_with(by_origin)
            .then(left.arc.sibling_number.cmp(&right.arc.sibling_number))
    }

    /// Orders any two nodes of the tree, the stronger first.
    pub(super) fn compare(&self, a: NodeId, b: NodeId) -> Ordering {
        let [ours, theirs] = self.branch_ranks(a, b);
        ours.cmp(&theirs)
    }

    /// The same, but a node comes after its descendants.
    pub(super) fn compare_in_post_order(&self, a: NodeId, b: NodeId) -> Ordering {
        let [ours, theirs] = self.branch_ranks(a, b).map(|rank| rank.unwrap_or(u64::MAX));
        ours.cmp(&theirs)
    }

    /// Climbs from two nodes to their common ancestor, and gives the rank of the child through which
    /// each arrives. A node that is that ancestor has none.
    fn branch_ranks(&self, a: NodeId, b: NodeId) -> [Option<u64>; 2] {
        let (mut left, mut right) = (a, b);
        let (mut below_left, mut below_right) = (None, None);
        while left != right {
            self.count_visits(1);
            // A parent has a lower number than its children, so the node with the higher number
            // cannot be the common ancestor.
            let (side, below) = match left > right {
                true => (&mut left, &mut below_left),
                false => (&mut right, &mut below_right),
            };
            *below = Some(*side);
            *side = self[*side].parent.unwrap_or(ROOT);
        }
        [below_left.map(|it| self[it].rank), below_right.map(|it| self[it].rank)]
    }

    /// The node's origin, or else its parent.
    pub(super) fn origin_or_parent(&self, id: NodeId) -> NodeId {
        self[id].origin.or(self[id].parent).unwrap_or(ROOT)
    }

    /// Follows origins back to the node of the authored arc. Gives how many were followed, and that
    /// node.
    pub(super) fn origin_root(&self, id: NodeId) -> (usize, NodeId) {
        self.follow(Some(id), |it| self[it].origin).enumerate().last().unwrap_or((0, id))
    }

    /// Orders two sibling specializes. Under the root node they may have been propagated from
    /// anywhere in the graph, so the order goes by where they came from.
    fn compare_specializes(&self, a: NodeId, b: NodeId) -> Ordering {
        let ((distance_a, authored_a), (distance_b, authored_b)) =
            (self.origin_root(a), self.origin_root(b));
        // The arc of a deeper prim is the stronger, as for other kinds. The exception is an arc
        // that was reached through the other: a class always beats what it specializes.
        let leads_to = |outer, inner| {
            let mut ancestry =
                self.follow(Some(inner), |it| self.placeholder_of(it).or(self[it].parent));
            ancestry.any(|it| it == outer)
        };
        let by_depth = self[b].namespace_depth.cmp(&self[a].namespace_depth);
        if by_depth.is_ne()
            && !leads_to(authored_a, authored_b)
            && !leads_to(authored_b, authored_a)
        {
            return by_depth;
        }
        // One origin can give both an implied node and a propagated one. The implied node is in the
        // stronger layer stack.
        let implied_first =
            || self.placeholder_of(a).is_some().cmp(&self.placeholder_of(b).is_some());
        if self.origin_or_parent(a) == self.origin_or_parent(b) {
            return implied_first();
        }
        if authored_a != authored_b {
            return self.compare(authored_a, authored_b);
        }
        // Both are copies of one authored arc. The copy that was implied more often has come nearer
        // to the root layer stack, and so is the stronger.
        let depth =
            |id: NodeId| self[id].origin.map_or(0, |origin| self.inheritor_namespace_depth(origin));
        let is_local = |id: NodeId| self[id].stack().id == self[ROOT].stack().id;
        (depth(a).cmp(&depth(b)))
            .then(distance_b.cmp(&distance_a))
            .then_with(
                || if is_local(a) && is_local(b) { implied_first() } else { Ordering::Equal },
            )
            .then_with(|| self.compare(self.origin_or_parent(a), self.origin_or_parent(b)))
    }

    /// The namespace depth of the node that inherits or specializes the hierarchy that `class` is
    /// in. Relocate nodes are passed over.
    fn inheritor_namespace_depth(&self, class: NodeId) -> u32 {
        let mut above = self.ancestors(self.class_hierarchy_start(class).0);
        above
            .find(|&up| self[up].kind() != ArcKind::Relocate)
            .map_or(0, |up| self[up].namespace_depth)
    }

    /// A class hierarchy is a run of class-based arcs that were introduced at the same prim, as
    /// when `/Chair` inherits `/Oak`, which inherits `/Wood`. For a `class` in one, this gives the
    /// inheritor (`/Chair`) and the first class (`/Oak`).
    pub(super) fn class_hierarchy_start(&self, class: NodeId) -> (NodeId, NodeId) {
        let authored_node = |id| self.placeholder_of(id).unwrap_or(id);
        let (mut inheritor, mut first) = (authored_node(class), class);
        let depth = self.depth_below_introduction(inheritor);
        while self[inheritor].kind().is_class_based()
            && self.depth_below_introduction(inheritor) == depth
        {
            self.count_visits(1);
            first = inheritor;
            inheritor = authored_node(self[inheritor].parent.unwrap_or(ROOT));
        }
        (inheritor, first)
    }

    /// If `id` is a propagated specializes node, the placeholder that it was copied from.
    pub(super) fn placeholder_of(&self, id: NodeId) -> Option<NodeId> {
        let node = &self[id];
        let is_under_root = node.kind() == ArcKind::Specialize && node.parent == Some(ROOT);
        node.origin.filter(|_| is_under_root && node.is_at_origin)
    }

    /// If `id` is the placeholder of a specializes, its propagated copy. Otherwise `id` itself.
    pub(super) fn propagated_node(&self, id: NodeId) -> NodeId {
        if self[id].kind() != ArcKind::Specialize {
            return id;
        }
        self.children(ROOT).find(|&child| self.placeholder_of(child) == Some(id)).unwrap_or(id)
    }
}
