//! A layer whose index is changed in place, by steps that can be taken back.
//!
//! A draft applies no rule: its callers have checked names and values. Specs keep their ids through
//! every change, so whatever was composed from an earlier snapshot still points at the right ones.

mod history;
mod original;
mod runs;
mod step;

use std::sync::Arc;

pub(crate) use self::step::Step;
use self::step::StepKind;
use super::edits::Edits;
use super::index::{Index, Listing, SpecData, SpecId, Statement, Stored};
use super::index_builder::check_count;
use super::names::NameId;
use super::{Layer, Spec};
use crate::error::Result;
use crate::types::{
    FastMap, Form, ListPosition, SpecKind, Specifier, Token, Value, ValueType, Variability,
};

pub(crate) struct Draft {
    /// Snapshots share it. While one is alive, the next change copies the tables, but no value.
    layer: Arc<Layer>,
    /// The steps that would take each change back, the earliest first.
    inverses: Vec<Step>,
}

/// What stands before the name of a spec in text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Declared<'a> {
    pub(crate) specifier: Option<Specifier>,
    /// Empty for none.
    pub(crate) type_name: &'a str,
    pub(crate) is_custom: bool,
    pub(crate) variability: Variability,
}

impl Declared<'static> {
    /// That of a variant set, and of most variants.
    pub(crate) const NOTHING: Self = Self {
        specifier: None,
        type_name: "",
        is_custom: false,
        variability: Variability::Varying,
    };
}

impl<'a> Spec<'a> {
    pub(crate) fn declared(self) -> Declared<'a> {
        self.layer.index.declaration(&self.layer.index[self.id])
    }
}

impl Draft {
    pub(crate) fn new(layer: Arc<Layer>) -> Self {
        Self { layer, inverses: Vec::new() }
    }

    pub(crate) fn layer(&self) -> &Arc<Layer> {
        &self.layer
    }

    fn index_mut(&mut self) -> &mut Index {
        if Arc::get_mut(&mut self.layer).is_none() {
            let Layer { index, backing } = &*self.layer;
            self.layer = Arc::new(Layer { index: index.clone(), backing: backing.clone() });
        }
        let layer = Arc::get_mut(&mut self.layer).expect("a layer that was shared has been copied");
        &mut layer.index
    }

    fn take(&mut self, step: StepKind) {
        let inverse = self.index_mut().apply(step);
        self.inverses.push(Step(inverse));
    }

    /// `name` as a token, which is shared if the layer has it.
    pub(crate) fn token(&self, name: &str) -> Token {
        let names = &self.layer.index.names;
        names.find(name).map_or_else(|| Token::new(name), |id| names.token(id).clone())
    }

    /// Fails when the 32-bit numbers of the tables are about to run out.
    pub(crate) fn check_room(&self) -> Result<()> {
        let Index { specs, children, statements, names, .. } = &self.layer.index;
        check_count(specs.len() | children.len() | statements.len() | names.len())
    }

    /// A spec with no fields, which is in no list until it is [placed](Self::place).
    pub(crate) fn create(&mut self, kind: SpecKind, declared: Declared<'_>) -> SpecId {
        let index = self.index_mut();
        let data = SpecData::new(SpecId::ROOT, kind, NameId::EMPTY);
        let data = index.declared(data, declared);
        index.push_spec(data)
    }

    /// A copy of `top` and all that is in it, likewise. It shares the values. Returns the copy of
    /// each spec.
    pub(crate) fn duplicate(&mut self, top: SpecId) -> Result<FastMap<SpecId, SpecId>> {
        let originals = Vec::from_iter(self.layer.index.subtree(top));
        check_count(self.layer.index.specs.len() + originals.len())?;
        let (index, mut copies) = (self.index_mut(), FastMap::default());
        for id in originals {
            let data = SpecData { children: 0..0, listing: Listing::Listed, ..index[id].clone() };
            let parent = copies.get(&data.parent).copied();
            let copy = index.push_spec(SpecData { parent: parent.unwrap_or(SpecId::ROOT), ..data });
            copies.insert(id, copy);
            if let Some(run) = index.sampled.get(&id).cloned() {
                index.edits_mut().capacities.remove(&id);
                index.sampled.insert(copy, run);
            }
            if let Some(parent) = parent {
                index.insert_child(copy, index.children(parent).len());
            }
        }
        Ok(copies)
    }

    /// Puts a spec that is in no list among the [members](super::Spec::members) of `parent`.
    pub(crate) fn place(&mut self, id: SpecId, parent: SpecId, name: &str, at: usize) {
        let name = self.index_mut().names.intern(name);
        self.take(StepKind::Link { id, parent, name, at, listing: Listing::Listed });
    }

    /// Takes a spec out of the list of its parent, and returns where in that it was.
    pub(crate) fn remove(&mut self, id: SpecId) -> usize {
        self.take(StepKind::Unlink(id));
        match self.inverses.last() {
            Some(Step(StepKind::Link { at, .. })) => *at,
            _ => unreachable!("the inverse of unlinking is linking"),
        }
    }

    /// Gives the members of `parent` another order. `members` has each of them once.
    pub(crate) fn rearrange(&mut self, parent: SpecId, members: Vec<SpecId>) {
        self.take(StepKind::Order(parent, members.into()));
    }

    pub(crate) fn declare(&mut self, id: SpecId, declared: Declared<'_>) {
        let index = self.index_mut();
        let data = index.declared(index[id].clone(), declared);
        self.take(StepKind::Describe(id, data));
    }

    /// Replaces all statements about a field. With none, the spec no longer has it.
    pub(crate) fn set_field(
        &mut self,
        id: SpecId,
        name: &str,
        form: Form,
        values: Vec<(ListPosition, Value)>,
    ) {
        let index = self.index_mut();
        let (field, old) = (index.names.intern(name), index[id].clone());
        let (start, end) = (old.statements.start as usize, old.statements.end as usize);
        let is_own = |statement: &Statement| statement.field == field;
        let before = start + index.statements(id).iter().take_while(|it| !is_own(it)).count();
        let after =
            before + index.statements[before..end].iter().take_while(|it| is_own(it)).count();

        let first = index.statements.len();
        index.statements.extend_from_within(start..before);
        for (position, value) in values {
            let value = index.own(value);
            index.statements.push(Statement { field, form, position, value });
        }
        index.statements.extend_from_within(after..end);
        let has_arcs = index.statements[first..].iter().any(|it| it.form.is_arc());
        let statements = first as u32..index.statements.len() as u32;
        self.take(StepKind::Describe(id, SpecData { statements, has_arcs, ..old }));
    }

    /// Sets or removes the time sample at `time`.
    pub(crate) fn set_sample(&mut self, id: SpecId, time: f64, value: Option<Value>) {
        if !self.layer.index[id].has_samples {
            self.set_empty_samples(id);
        }
        if !self.index_mut().edits_mut().capacities.contains_key(&id) {
            // Taking this step back restores the very run, which shows that nothing has changed.
            let run = runs::copy_samples(self, id);
            self.take(StepKind::Samples(id, Some(run)));
        }
        let value = value.map(|value| self.index_mut().own(value));
        self.take(StepKind::Sample(id, time, value));
    }

    /// Gives an attribute a block of time samples with none in it.
    pub(crate) fn set_empty_samples(&mut self, id: SpecId) {
        self.take(StepKind::Samples(id, Some(runs::NO_SAMPLES)));
    }

    pub(crate) fn clear_samples(&mut self, id: SpecId) {
        self.take(StepKind::Samples(id, None));
    }

    /// Raises the version that text needs for this layer to `1.minor`.
    pub(crate) fn require_version(&mut self, minor: u8) {
        if minor > self.layer.index.edits.as_ref().map_or(0, |edits| edits.minor_version) {
            self.take(StepKind::Version(minor));
        }
    }
}

impl Index {
    fn edits_mut(&mut self) -> &mut Edits {
        let base_specs = self.specs.len() as u32;
        self.edits.get_or_insert_with(|| {
            let (originals, capacities) = Default::default();
            Box::new(Edits { base_specs, originals, capacities, minor_version: 0 })
        })
    }

    fn push_spec(&mut self, data: SpecData) -> SpecId {
        self.edits_mut();
        self.specs.push(data);
        SpecId(self.specs.len() as u32 - 1)
    }

    fn declaration(&self, data: &SpecData) -> Declared<'_> {
        let SpecData { specifier, is_custom, variability, .. } = *data;
        Declared { specifier, type_name: self.names.token(data.type_name), is_custom, variability }
    }

    /// `data` with another declaration.
    fn declared(&mut self, data: SpecData, declared: Declared<'_>) -> SpecData {
        let Declared { specifier, type_name, is_custom, variability } = declared;
        let is_attribute = data.kind == SpecKind::Attribute;
        let value_type = is_attribute.then(|| ValueType::from_name(type_name)).flatten();
        let type_name = self.names.intern(type_name);
        SpecData { specifier, type_name, value_type, is_custom, variability, ..data }
    }
}

impl Stored {
    fn owned_row(self) -> Option<usize> {
        if let Self::Owned(row) = self { Some(row) } else { None }
    }
}
