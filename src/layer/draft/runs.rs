//! Inserts into the runs of children and of time samples, which lie side by side in shared tables.
//!
//! A run is copied to the end of its table before its first change, and again whenever it is full,
//! with twice the room. So adding takes constant time on average, as with a `Vec`.

use std::ops::Range;

use super::super::index::{Index, SampleRun, SampleValues, SpecId, Stored, widen};
use super::super::index_builder::compare_times;
use super::Draft;

pub(super) const NO_SAMPLES: SampleRun = (0..0, SampleValues::Index(0));

/// Copies `run` to the end of `table`, with room for `capacity` items. Returns where it starts now.
fn relocate<T: Copy>(table: &mut Vec<T>, run: Range<usize>, capacity: usize, filler: T) -> usize {
    let start = table.len();
    table.extend_from_within(run);
    table.resize(start + capacity, filler);
    start
}

/// The time samples of an attribute, with their values in the table of the index. Those of a crate
/// file are not there yet.
pub(super) fn copy_samples(draft: &mut Draft, id: SpecId) -> SampleRun {
    let (times, SampleValues::Crate(_)) = draft.layer.index.sampled[&id].clone() else {
        return draft.layer.index.sampled[&id].clone();
    };
    let samples = draft.layer.by_id(id).time_samples().into_iter();
    let values =
        Vec::from_iter(samples.flat_map(|all| (0..all.len()).map(move |at| all.stored(at))));
    let table = &mut draft.index_mut().samples;
    table.extend(values);
    (times.clone(), SampleValues::Index(table.len() - times.len()))
}

impl Index {
    /// The capacity that the run of `id` has to be copied to, if it cannot take `len` items as it is.
    fn new_capacity(&mut self, id: SpecId, len: usize) -> Option<usize> {
        let capacity = self.edits_mut().capacities.entry(id).or_default();
        (*capacity < len).then(|| {
            *capacity = len.next_power_of_two().max(4);
            *capacity
        })
    }

    /// The children of a spec, and `spare` places after them.
    pub(super) fn children_mut(&mut self, id: SpecId, spare: usize) -> &mut [SpecId] {
        let mut run = widen(&self[id].children);
        if let Some(capacity) = self.new_capacity(id, run.len() + spare) {
            let start = relocate(&mut self.children, run.clone(), capacity, SpecId::ROOT);
            run = start..start + run.len();
            self.specs[id.0 as usize].children = run.start as u32..run.end as u32;
        }
        &mut self.children[run.start..run.end + spare]
    }

    pub(super) fn insert_child(&mut self, child: SpecId, at: usize) {
        let parent = self[child].parent;
        insert(self.children_mut(parent, 1), at, child);
        self.specs[parent.0 as usize].children.end += 1;
        self.note_name(child);
    }

    /// Returns where it was.
    pub(super) fn remove_child(&mut self, child: SpecId) -> usize {
        let parent = self[child].parent;
        let children = self.children_mut(parent, 0);
        // Undoing removes the last, and a loop over the children the first.
        let at = match children {
            [first, ..] if *first == child => Some(0),
            _ => children.iter().rposition(|&id| id == child),
        };
        let at = at.expect("only a spec that is in the list of its parent is removed");
        children.copy_within(at + 1.., at);
        self.specs[parent.0 as usize].children.end -= 1;
        self.forget_name(child);
        at
    }

    /// Sets or removes the sample at `time`. Returns the time as it was written, which may be the
    /// other zero, and the value that it had.
    pub(super) fn replace_sample(
        &mut self,
        id: SpecId,
        time: f64,
        value: Option<Stored>,
    ) -> (f64, Option<Stored>) {
        let (run, SampleValues::Index(mut first)) = self.sampled[&id].clone() else {
            unreachable!("the samples of a crate file are copied before one is changed")
        };
        let (mut start, mut len) = (run.start, run.len());
        if let Some(capacity) = self.new_capacity(id, len + 1) {
            start = relocate(&mut self.times, run, capacity, 0.0);
            first = relocate(&mut self.samples, first..first + len, capacity, Stored::Owned(0));
        }
        let times = &mut self.times[start..=start + len];
        let values = &mut self.samples[first..=first + len];
        let old = match (times[..len].binary_search_by(|&it| compare_times(it, time)), value) {
            (Ok(at), Some(value)) => (times[at], Some(std::mem::replace(&mut values[at], value))),
            (Ok(at), None) => {
                let old = (times[at], Some(values[at]));
                times.copy_within(at + 1.., at);
                values.copy_within(at + 1.., at);
                len -= 1;
                old
            }
            (Err(at), Some(value)) => {
                insert(times, at, time);
                insert(values, at, value);
                len += 1;
                (time, None)
            }
            (Err(_), None) => (time, None),
        };
        self.sampled.insert(id, (start..start + len, SampleValues::Index(first)));
        old
    }
}

/// Inserts into a run whose last place is spare.
fn insert<T: Copy>(run: &mut [T], at: usize, item: T) {
    run.copy_within(at..run.len() - 1, at + 1);
    run[at] = item;
}
