//! Composes list operations across a layer stack, and keeps track of which spec authored each item.

use std::hash::{Hash, Hasher};

use crate::compose::arc_kind::ArcKind;
use crate::compose::budget::{Cost, Meter};
use crate::compose::layer_stack::{LayerStack, StackSpec};
use crate::types::FastSet;
use crate::{ListOp, Value};

/// An item of a composed list. Items are equal if their keys are; `data` is only carried along.
#[derive(Clone)]
pub(super) struct ListOpItem<K, T = ()> {
    pub(super) key: K,
    pub(super) data: T,
    pub(super) spec: StackSpec,
}

impl<K: PartialEq, T> PartialEq for ListOpItem<K, T> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl<K: Eq, T> Eq for ListOpItem<K, T> {}

impl<K: Hash, T> Hash for ListOpItem<K, T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

/// Applies the list operations for `kind` in `specs`, which come strongest first. `edits` turns the
/// value of that field in one spec into an operation on items.
pub(super) fn compose_list<K: Clone + Eq + Hash, T: Clone>(
    stack: &LayerStack,
    specs: &[StackSpec],
    kind: ArcKind,
    meter: &Meter<'_>,
    mut edits: impl FnMut(StackSpec, Value) -> Option<ListOp<ListOpItem<K, T>>>,
) -> Vec<ListOpItem<K, T>> {
    let mut list = Vec::new();
    meter.charge(Cost::VISIT, specs.len());
    for &spec in specs.iter().rev() {
        // Each operation goes through the whole list. The caller reports the limit.
        if meter.check().is_err() {
            break;
        }
        let value = stack.spec(spec).field(kind.field()).and_then(|field| field.to_value().ok());
        if let Some(edits) = value.and_then(|value| edits(spec, value)) {
            edits.apply(&mut list);
            let items: usize = edits.lists().map(|(_, items)| items.len()).sum();
            meter.charge(Cost::STEP, items + list.len() / 2);
            // An item takes its spec, and so its anchor and time offset, from the strongest
            // operation that names it, even one that left it where it was.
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

/// Turns an operation on plain values into one on items with those values as keys.
pub(super) fn keyed<K: Clone>(edits: &ListOp<K>, spec: StackSpec) -> ListOp<ListOpItem<K>> {
    edits.filter_map(|_, key| Some(ListOpItem { key: key.clone(), data: (), spec }))
}
