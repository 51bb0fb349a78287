//! Estimates how much text each part of a layer makes, with no value decoded.
//!
//! The unit of *weight* is one number of an array, which is about a dozen bytes.

use super::index::SpecId;
use super::value::Held;
use super::{Layer, LazyValue, Spec};
use crate::threads;
use crate::types::Value;

/// The weight of a spec, a field or a time sample apart from its value: a line of text.
const LINE: usize = 4;

const BYTES_A_NUMBER: usize = 12;

/// How many specs a thread weighs at a time.
const SPECS_AT_ONCE: usize = 4096;

/// The weight of each spec with all that is in it. It stops growing at `u32::MAX`.
pub(super) struct Weights(Vec<u32>);

impl Weights {
    pub(super) fn new(layer: &Layer, threads: usize) -> Self {
        let specs = &layer.index.specs;
        let mut weights = vec![0u32; specs.len()];
        let chunks = weights.chunks_mut(SPECS_AT_ONCE).enumerate();
        threads::for_each(threads, chunks, |(index, chunk)| {
            for (id, weight) in (index * SPECS_AT_ONCE..).zip(chunk) {
                *weight = own_weight(layer.by_id(SpecId(id as u32))).try_into().unwrap_or(u32::MAX);
            }
        });
        let mut add_to_parent = |id: usize| {
            let parent = specs[id].parent.0 as usize;
            weights[parent] = weights[parent].saturating_add(weights[id]);
        };
        // A parent comes before its children in the table, unless the layer has been edited.
        if layer.index.edits.is_none() {
            (1..specs.len()).rev().for_each(add_to_parent);
        } else {
            let tree = Vec::from_iter(layer.index.reachable());
            tree[1..].iter().rev().for_each(|id| add_to_parent(id.0 as usize));
        }
        Self(weights)
    }

    pub(super) fn of(&self, id: SpecId) -> usize {
        self.0[id.0 as usize] as usize
    }
}

fn own_weight(spec: Spec<'_>) -> usize {
    spec.values().map(|value| value.weight()).fold(LINE, usize::saturating_add)
}

impl LazyValue<'_> {
    /// The weight of the line that has this value. That of a long string or a large dictionary is
    /// far too low, unless the layer is text.
    pub(super) fn weight(&self) -> usize {
        LINE.saturating_add(match self.held() {
            Held::Text(text) => text.range().len() / BYTES_A_NUMBER,
            #[cfg(feature = "usdc")]
            Held::Crate(held) => held.backing.file.claimed_components(held.rep),
            Held::Owned(owned) => match owned.value {
                Value::Numbers(numbers) => numbers.storage.len(),
                _ => 0,
            },
        })
    }
}
