//! Takes steps back, takes them again, and forgets them.

use std::sync::Arc;

use super::super::index::{Index, SampleValues};
use super::{Draft, Step};
use crate::types::Value;

impl Draft {
    /// How many steps are in effect.
    pub(crate) fn position(&self) -> usize {
        self.inverses.len()
    }

    /// Takes back the steps after `position`, and returns them with the latest first.
    pub(crate) fn revert(&mut self, position: usize) -> Vec<Step> {
        let inverses = self.inverses.split_off(position).into_iter().rev();
        inverses.map(|Step(inverse)| Step(self.index_mut().apply(inverse))).collect()
    }

    /// Takes again the steps that were [reverted](Self::revert) last.
    pub(crate) fn replay(&mut self, steps: Vec<Step>) {
        steps.into_iter().rev().for_each(|Step(step)| self.take(step));
    }

    /// Makes every step final, and frees the values that only taking one back would have needed.
    pub(crate) fn forget_history(&mut self) {
        self.inverses = Vec::new();
        if self.layer.index.edits.is_some() {
            self.index_mut().free_unused_values();
        }
    }
}

impl Index {
    fn free_unused_values(&mut self) {
        let (mut is_used, mut pending) = (vec![false; self.owned.len()], vec![super::SpecId::ROOT]);
        while let Some(id) = pending.pop() {
            let samples = match self.sampled.get(&id) {
                Some((times, SampleValues::Index(first))) => &self.samples[*first..][..times.len()],
                _ => &[],
            };
            let fields = self.statements(id).iter().map(|statement| &statement.value);
            for row in fields.chain(samples).filter_map(|value| value.owned_row()) {
                is_used[row] = true;
            }
            pending.extend(self.children(id));
        }
        let nothing = Arc::new(Value::Block);
        for (value, _) in self.owned.iter_mut().zip(is_used).filter(|(_, is_used)| !is_used) {
            *value = nothing.clone();
        }
    }
}
