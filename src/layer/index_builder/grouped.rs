//! The calls for a source that has all the children and all the fields of a spec at hand, and its
//! own table of names. They go straight to their places, with nothing left to sort.

use std::ops::Range;

use super::super::index::{SpecData, SpecId, Statement, Stored};
use super::super::names::NameId;
use super::{IndexBuilder, check_count};
use crate::error::Result;
use crate::types::{Form, ListPosition, Path, SpecKind};

/// The place that one child has in the list of its parent.
#[derive(Clone, Copy)]
pub(in crate::layer) struct ChildSlot {
    parent: SpecId,
    at: u32,
}

impl IndexBuilder {
    pub(in crate::layer) fn reserve_specs(&mut self, count: usize) -> Result<()> {
        check_count(count)?;
        self.index.specs.reserve_exact(count);
        self.index.children.reserve_exact(count);
        Ok(())
    }

    pub(in crate::layer) fn reserve_names(&mut self, count: usize) {
        self.index.names.reserve(count);
    }

    pub(in crate::layer) fn name_count(&self) -> usize {
        self.index.names.len()
    }

    pub(in crate::layer) fn path(&self, spec: SpecId) -> Path {
        self.index.path(spec)
    }

    /// The places of all the children of `parent`, each of which has to get a spec.
    #[inline]
    pub(in crate::layer) fn reserve_children(
        &mut self,
        parent: SpecId,
        count: usize,
    ) -> impl Iterator<Item = ChildSlot> + use<> {
        let start = self.index.children.len();
        self.index.children.resize(start + count, SpecId::ROOT);
        let places = start as u32..(start + count) as u32;
        self.data_mut(parent).children = places.clone();
        places.map(move |at| ChildSlot { parent, at })
    }

    #[inline]
    pub(in crate::layer) fn add_spec_at(
        &mut self,
        slot: ChildSlot,
        kind: SpecKind,
        name: NameId,
    ) -> SpecId {
        let (spec, end) = (SpecId(self.len() as u32), self.index.statements.len() as u32);
        self.index.children[slot.at as usize] = spec;
        self.index
            .specs
            .push(SpecData { statements: end..end, ..SpecData::new(slot.parent, kind, name) });
        spec
    }

    /// Sets a field, once and whole, of the spec that was added last.
    #[inline]
    pub(in crate::layer) fn append_field(
        &mut self,
        spec: SpecId,
        field: NameId,
        form: Form,
        value: Stored,
    ) {
        let position = ListPosition::Explicit;
        self.index.statements.push(Statement { field, form, position, value });
        let data = self.data_mut(spec);
        data.statements.end += 1;
        data.has_arcs |= form.is_arc();
    }

    /// Gives the property `to` the declaration, the fields and the samples of one of its name.
    /// Returns how many values that is.
    #[inline]
    pub(in crate::layer) fn share_fields(&mut self, from: SpecId, to: SpecId) -> usize {
        let SpecData { parent, listing, .. } = self.index[to];
        *self.data_mut(to) = SpecData { parent, listing, ..self.index[from].clone() };
        let mut values = self.index[to].statements.len();
        if self.index[to].has_samples
            && let Some((times, first)) = self.index.sampled.get(&from).cloned()
        {
            values += times.len();
            self.index.sampled.insert(to, (times, first));
        }
        values
    }

    /// Keeps times that rise, for any number of attributes to have.
    pub(in crate::layer) fn add_times(&mut self, times: &[f64]) -> Range<usize> {
        self.index.times.extend_from_slice(times);
        self.index.times.len() - times.len()..self.index.times.len()
    }
}
