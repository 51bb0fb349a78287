//! Copies a whole prim from one builder to another.
//!
//! The specs of a prim that has ended lie side by side, and so do their children and their
//! statements. So three ranges are copied, with the numbers in them moved.

use std::ops::Range;

use super::super::index::{SampleValues, SpecData, SpecId, Statement};
use super::super::names::{NameId, Names};
use super::IndexBuilder;

/// How many rows the tables have.
#[derive(Clone, Copy)]
pub(in crate::layer) struct Lengths {
    pub(in crate::layer) specs: usize,
    children: usize,
    statements: usize,
}

impl IndexBuilder {
    #[inline]
    pub(in crate::layer) fn lengths(&self) -> Lengths {
        let index = &self.index;
        Lengths {
            specs: index.specs.len(),
            children: index.children.len(),
            statements: index.statements.len(),
        }
    }

    /// Forgets what belongs to the prims that have not ended. Their specs stay, as dead rows.
    pub(in crate::layer) fn abandon_open_prims(&mut self) {
        self.ungrouped.clear();
        self.has_unlisted = false;
    }

    pub(in crate::layer) fn has_unlisted(&self) -> bool {
        self.has_unlisted
    }

    /// Starts again with only the spec of the layer, and keeps the memory of the large tables.
    pub(in crate::layer) fn clear(&mut self) {
        let index = &mut self.index;
        index.specs.truncate(1);
        index.children.clear();
        index.statements.clear();
        index.sampled.clear();
        index.times.clear();
        index.samples.clear();
        index.names = Names::new();
        self.default = index.names.intern("default");
        self.type_names.fill(NameId::EMPTY);
    }

    /// Adds the names of `other`, and appends to `ids` the number that each has here.
    pub(in crate::layer) fn adopt_names(&mut self, other: &Self, ids: &mut Vec<NameId>) {
        ids.extend(other.index.names.tokens().iter().map(|name| self.index.names.adopt(name)));
    }

    /// Makes the spec that was added last a copy of the prim that `other` has in `rows`, with all
    /// that is in it. `names` is from [`adopt_names`](Self::adopt_names).
    pub(in crate::layer) fn graft(&mut self, other: &Self, rows: Range<Lengths>, names: &[NameId]) {
        let (from, Range { start, end }) = (&other.index, rows);
        let Some(SpecData { parent, .. }) = self.index.specs.pop() else { return };
        let here = self.lengths();
        let shift = |here: usize, there: usize| (here as u32).wrapping_sub(there as u32);
        let moved_id = |id: SpecId| SpecId(id.0.wrapping_add(shift(here.specs, start.specs)));
        // An empty range may lie anywhere.
        let moved = |rows: &Range<u32>, by: u32| match rows.is_empty() {
            true => 0..0,
            false => rows.start.wrapping_add(by)..rows.end.wrapping_add(by),
        };

        let (to, specs) = (&mut self.index, &from.specs[start.specs..end.specs]);
        to.specs.extend(specs.iter().map(|data| SpecData {
            name: names[data.name.index()],
            type_name: names[data.type_name.index()],
            parent: moved_id(data.parent),
            children: moved(&data.children, shift(here.children, start.children)),
            statements: moved(&data.statements, shift(here.statements, start.statements)),
            ..*data
        }));
        to.specs[here.specs].parent = parent;
        to.children
            .extend(from.children[start.children..end.children].iter().map(|&id| moved_id(id)));
        let statements = from.statements[start.statements..end.statements].iter();
        to.statements
            .extend(statements.map(|one| Statement { field: names[one.field.index()], ..*one }));

        let ids =
            (start.specs as u32..).map(SpecId).zip(specs).take_while(|_| !from.sampled.is_empty());
        for (id, _) in ids.filter(|(_, data)| data.has_samples) {
            if let Some((times, SampleValues::Index(first))) = from.sampled.get(&id).cloned() {
                let (values, count) = (SampleValues::Index(to.samples.len()), times.len());
                to.sampled.insert(moved_id(id), (to.times.len()..to.times.len() + count, values));
                to.times.extend_from_slice(&from.times[times]);
                to.samples.extend_from_slice(&from.samples[first..first + count]);
            }
        }
    }
}
