//! Which of two nodes is the stronger.
//!
//! A class that is specialized is weaker than everything else about the prim, wherever the arc is
//! written. Such an arc therefore has two nodes: a silent *marker* where it is written, and a
//! *stand-in* under the root, which gives the opinions and has the children.

use std::cmp::Ordering;

use super::arc::ArcKind;
use super::graph::{Graph, NodeId, ROOT};

impl Graph {
    /// Orders two children of one node, the stronger first.
    pub(super) fn compare_siblings(&self, a: NodeId, b: NodeId) -> Ordering {
        let (left, right) = (&self[a], &self[b]);
        let by_origin = || match left.kind() {
            ArcKind::Specialize => self.compare_specializes(a, b),
            _ => (right.arc_level.cmp(&left.arc_level))
                .then_with(|| self.compare(self.cause(a), self.cause(b))),
        };
        (left.kind().cmp(&right.kind()))
            .then_with(by_origin)
            .then(left.edge.ordinal.cmp(&right.edge.ordinal))
    }

    /// Orders any two linked nodes, the stronger first.
    pub(super) fn compare(&self, a: NodeId, b: NodeId) -> Ordering {
        let (mut left, mut right) = (a, b);
        let (mut below_left, mut below_right) = (None, None);
        while left != right {
            self.look(1);
            // A parent has a lower number than its child, so the higher is no common ancestor.
            let (side, below) = match left > right {
                true => (&mut left, &mut below_left),
                false => (&mut right, &mut below_right),
            };
            *below = Some(*side);
            *side = self[*side].parent.unwrap_or(ROOT);
        }
        match (below_left, below_right) {
            (Some(ours), Some(theirs)) => {
                let first = self.children(left).find(|&child| child == ours || child == theirs);
                if first == Some(ours) { Ordering::Less } else { Ordering::Greater }
            }
            _ => below_left.cmp(&below_right),
        }
    }

    /// The node's origin, or else its parent.
    pub(super) fn cause(&self, id: NodeId) -> NodeId {
        self[id].origin.or(self[id].parent).unwrap_or(ROOT)
    }

    /// The node of the written arc that this one goes back to, and in how many steps.
    pub(super) fn first_origin(&self, id: NodeId) -> (usize, NodeId) {
        self.follow(Some(id), |it| self[it].origin).enumerate().last().unwrap_or((0, id))
    }

    fn compare_specializes(&self, a: NodeId, b: NodeId) -> Ordering {
        let ((steps_a, written_a), (steps_b, written_b)) =
            (self.first_origin(a), self.first_origin(b));
        // A class is stronger than what it specializes in turn, at whatever level either is added.
        let leads_to = |outer, inner| {
            let mut way = self.follow(Some(inner), |it| self.marker(it).or(self[it].parent));
            way.any(|it| it == outer)
        };
        let by_level = self[b].arc_level.cmp(&self[a].arc_level);
        if by_level.is_ne() && !leads_to(written_a, written_b) && !leads_to(written_b, written_a) {
            return by_level;
        }
        let implied_first = || self.marker(a).is_some().cmp(&self.marker(b).is_some());
        if self.cause(a) == self.cause(b) {
            return implied_first();
        }
        if written_a != written_b {
            return self.compare(written_a, written_b);
        }
        let level = |id: NodeId| self[id].origin.map_or(0, |origin| self.instance_level(origin));
        let is_local = |id: NodeId| self[id].stack().id == self[ROOT].stack().id;
        (level(a).cmp(&level(b)))
            .then(steps_b.cmp(&steps_a))
            .then_with(
                || if is_local(a) && is_local(b) { implied_first() } else { Ordering::Equal },
            )
            .then_with(|| self.compare(self.cause(a), self.cause(b)))
    }

    /// The level of the arc that brought in the prim whose classes `class` is among.
    fn instance_level(&self, class: NodeId) -> u32 {
        let mut above = self.ancestors(self.class_chain(class).0);
        above.find(|&up| self[up].kind() != ArcKind::Relocate).map_or(0, |up| self[up].arc_level)
    }

    /// The start of the chain of classes that `class` is in: the prim, and its first class.
    pub(super) fn class_chain(&self, class: NodeId) -> (NodeId, NodeId) {
        let written = |id| self.marker(id).unwrap_or(id);
        let (mut instance, mut first) = (written(class), class);
        let age = self.age(instance);
        while self[instance].kind().is_class() && self.age(instance) == age {
            self.look(1);
            first = instance;
            instance = written(self[instance].parent.unwrap_or(ROOT));
        }
        (instance, first)
    }

    /// The marker of a stand-in.
    pub(super) fn marker(&self, id: NodeId) -> Option<NodeId> {
        let node = &self[id];
        let is_under_root = node.kind() == ArcKind::Specialize && node.parent == Some(ROOT);
        node.origin.filter(|&origin| is_under_root && self[origin].is_at(node.stack(), &node.path))
    }

    /// The stand-in of a marker, or else the node itself.
    pub(super) fn stand_in(&self, id: NodeId) -> NodeId {
        if self[id].kind() != ArcKind::Specialize {
            return id;
        }
        self.children(ROOT).find(|&child| self.marker(child) == Some(id)).unwrap_or(id)
    }
}
