//! The variant sets that have no selection yet, in the order in which they are evaluated.

use std::collections::VecDeque;

use super::list_ops::ListOpItem;
use crate::compose::graph::{Graph, NodeId};
use crate::{Path, Token};

pub(super) struct PendingVariantSet {
    pub(super) node: NodeId,
    /// The prim that has the set: the node's, or an ancestor of it.
    pub(super) prim: Path,
    /// Whether `prim` is the node's own path.
    pub(super) is_own: bool,
    pub(super) name: ListOpItem<Token>,
    pub(super) sibling_number: usize,
    pub(super) next_search: SelectionSearch,
}

/// Where to look next for a set's selection. Fallbacks wait until no set has an authored selection,
/// since each variant that is added may author more of those.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SelectionSearch {
    Authored,
    Fallback,
    Exhausted,
}

/// The sets of ancestors and then a node's own, each by their next search, and then by strength.
#[derive(Default)]
pub(super) struct PendingSets([[VecDeque<PendingVariantSet>; 3]; 2]);

impl PendingSets {
    pub(super) fn push(&mut self, set: PendingVariantSet, graph: &Graph) {
        let queue = &mut self.0[usize::from(set.is_own)][set.next_search as usize];
        let place = queue.partition_point(|other| {
            let by_place =
                || (&other.prim, other.sibling_number).cmp(&(&set.prim, set.sibling_number));
            graph.compare(other.node, set.node).then_with(by_place).is_le()
        });
        graph.count_visits(1 + place.min(queue.len() - place) / 8);
        queue.insert(place, set);
    }

    /// Takes the set to evaluate next.
    pub(super) fn pop(&mut self) -> Option<PendingVariantSet> {
        let mut searchable =
            self.0.iter_mut().flat_map(|[authored, fallback, _]| [authored, fallback]);
        searchable.find_map(VecDeque::pop_front)
    }

    /// Starts the search over for every set.
    pub(super) fn restart(&mut self, graph: &Graph) {
        let searched = self.0.iter_mut().flat_map(|[_, fallback, exhausted]| [fallback, exhausted]);
        for set in searched.flat_map(std::mem::take).collect::<Vec<_>>() {
            self.push(PendingVariantSet { next_search: SelectionSearch::Authored, ..set }, graph);
        }
    }
}
