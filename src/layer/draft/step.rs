//! The smallest changes of an index. Applying one gives the one that takes it back.

use std::mem::replace;

use super::super::edits::Original;
use super::super::index::{Index, Listing, SampleRun, SpecData, SpecId, Stored};
use super::super::names::NameId;

/// Part of a change that has been taken back, to be [replayed](super::Draft::replay).
pub(crate) struct Step(pub(super) StepKind);

pub(super) enum StepKind {
    /// Replaces the declaration and the fields of a spec.
    Describe(SpecId, SpecData),
    Link {
        id: SpecId,
        parent: SpecId,
        name: NameId,
        at: usize,
        listing: Listing,
    },
    Unlink(SpecId),
    /// Gives the children of a spec another order.
    Order(SpecId, Box<[SpecId]>),
    /// Sets or removes one time sample.
    Sample(SpecId, f64, Option<Stored>),
    /// Replaces or removes all of them.
    Samples(SpecId, Option<SampleRun>),
    Version(u8),
}

impl Index {
    /// Takes `step`, and returns its inverse.
    pub(super) fn apply(&mut self, step: StepKind) -> StepKind {
        match step {
            StepKind::Describe(id, new) => {
                let data = self.change(id);
                let SpecData { name, parent, listing, has_samples, .. } = *data;
                let children = data.children.clone();
                let new = SpecData { name, parent, children, listing, has_samples, ..new };
                StepKind::Describe(id, replace(data, new))
            }
            StepKind::Link { id, parent, name, at, listing } => {
                self.change(parent);
                let data = self.change(id);
                (data.parent, data.name, data.listing) = (parent, name, listing);
                self.insert_child(id, at);
                StepKind::Unlink(id)
            }
            StepKind::Unlink(id) => {
                let SpecData { parent, name, listing, .. } = self[id];
                self.change(parent);
                StepKind::Link { id, parent, name, at: self.remove_child(id), listing }
            }
            StepKind::Order(id, mut order) => {
                self.change(id);
                self.children_mut(id, 0).swap_with_slice(&mut order);
                StepKind::Order(id, order)
            }
            StepKind::Sample(id, time, value) => {
                let (time, value) = self.replace_sample(id, time, value);
                StepKind::Sample(id, time, value)
            }
            StepKind::Samples(id, run) => {
                self.change(id).has_samples = run.is_some();
                self.edits_mut().capacities.remove(&id);
                let old = match run {
                    Some(run) => self.sampled.insert(id, run),
                    None => self.sampled.remove(&id),
                };
                StepKind::Samples(id, old)
            }
            StepKind::Version(minor) => {
                StepKind::Version(replace(&mut self.edits_mut().minor_version, minor))
            }
        }
    }

    /// The row of a spec that is about to change. Before its first change, this notes how it was.
    fn change(&mut self, id: SpecId) -> &mut SpecData {
        let edits = self.edits_mut();
        if id.0 < edits.base_specs && !edits.originals.contains_key(&id) {
            let original =
                Original { data: self[id].clone(), samples: self.sampled.get(&id).cloned() };
            self.edits_mut().originals.insert(id, original);
        }
        &mut self.specs[id.0 as usize]
    }
}
