//! List editing across the layers of a stack, keeping track of which spec wrote each item.

use std::hash::{Hash, Hasher};

use crate::compose::arc::ArcKind;
use crate::compose::layer_stack::{LayerStack, StackSpec};
use crate::types::FastSet;
use crate::{ListOp, Value};

/// An item of a composed list. Only the key decides which items are the same.
#[derive(Clone)]
pub(super) struct Listed<K, T = ()> {
    pub(super) key: K,
    pub(super) detail: T,
    pub(super) spec: StackSpec,
}

impl<K: PartialEq, T> PartialEq for Listed<K, T> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl<K: Eq, T> Eq for Listed<K, T> {}

impl<K: Hash, T> Hash for Listed<K, T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

/// The arcs of one kind that `specs`, strongest first, leave when all their edits are made.
pub(super) fn compose_list<K: Clone + Eq + Hash, T: Clone>(
    stack: &LayerStack,
    specs: &[StackSpec],
    kind: ArcKind,
    mut edits: impl FnMut(StackSpec, Value) -> Option<ListOp<Listed<K, T>>>,
) -> Vec<Listed<K, T>> {
    let mut list = Vec::new();
    for &spec in specs.iter().rev() {
        let value = stack.spec(spec).field(kind.field()).and_then(|field| field.to_value().ok());
        if let Some(edits) = value.and_then(|value| edits(spec, value)) {
            edits.apply(&mut list);
            // An item belongs to the strongest spec that names it, even if that did not move it.
            if specs.len() > 1 {
                let named: FastSet<_> = edits.lists().flat_map(|(_, items)| items).collect();
                for item in &mut list {
                    if let Some(&again) = named.get(&*item) {
                        item.clone_from(again);
                    }
                }
            }
        }
    }
    list
}

/// Edits whose items are their own keys.
pub(super) fn keyed<K: Clone>(edits: &ListOp<K>, spec: StackSpec) -> ListOp<Listed<K>> {
    edits.filter_map(|_, key| Some(Listed { key: key.clone(), detail: (), spec }))
}
