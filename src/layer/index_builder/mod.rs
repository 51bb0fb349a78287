//! Fills the tables of a layer. It knows nothing of any file format, so every reader can use it.

#[cfg(feature = "parallel")]
mod graft;
#[cfg(feature = "usdc")]
mod grouped;

use std::cmp::Ordering;
use std::ops::Range;

#[cfg(feature = "parallel")]
pub(super) use self::graft::Lengths;
#[cfg(feature = "usdc")]
pub(super) use self::grouped::ChildSlot;
use super::group::Ungrouped;
use super::index::{Index, Listing, SampleValues, SpecData, SpecId, Statement, Stored};
use super::names::NameId;
use crate::error::{Error, ErrorKind, Result};
use crate::types::{Form, ListPosition, SpecKind, Specifier, Value, ValueType, Variability};

/// Takes specs and fields in any order, parents first. It applies no rule: its callers have
/// checked names, and give each spec once.
pub(super) struct IndexBuilder {
    index: Index,
    ungrouped: Ungrouped,
    /// The name `default`, which most fields have.
    default: NameId,
    /// The name of each [`ValueType`] by its index, or the empty one until it is used.
    type_names: [NameId; ValueType::COUNT],
    has_unlisted: bool,
}

impl IndexBuilder {
    /// A builder that holds only the spec of the layer, [`SpecId::ROOT`].
    pub(super) fn new() -> Self {
        let mut index = Index::new();
        index.specs.push(SpecData::new(SpecId::ROOT, SpecKind::Layer, NameId::EMPTY));
        let default = index.names.intern("default");
        let (ungrouped, type_names) = (Ungrouped::new(), [NameId::EMPTY; ValueType::COUNT]);
        Self { index, ungrouped, default, type_names, has_unlisted: false }
    }

    /// The number of specs so far, which is also the id of the next.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.index.specs.len()
    }

    #[inline]
    pub(super) fn data(&self, spec: SpecId) -> &SpecData {
        &self.index[spec]
    }

    #[inline]
    fn data_mut(&mut self, spec: SpecId) -> &mut SpecData {
        &mut self.index.specs[spec.0 as usize]
    }

    #[inline]
    pub(super) fn intern(&mut self, name: &str) -> NameId {
        self.index.names.intern(name)
    }

    /// Fails when the 32-bit numbers of the tables are about to run out.
    #[inline]
    pub(super) fn check_room(&self) -> Result<()> {
        let Index { specs, statements, names, .. } = &self.index;
        let statements = statements.len() + self.ungrouped.statements.len();
        check_count(specs.len() | names.len() | statements)
    }

    #[inline]
    pub(super) fn add_spec(&mut self, parent: SpecId, kind: SpecKind, name: &str) -> SpecId {
        let spec = SpecId(self.len() as u32);
        self.ungrouped.children.push((parent, spec));
        self.index.specs.push(SpecData::new(parent, kind, self.index.names.intern(name)));
        spec
    }

    /// The spec added last, unless it is in a prim that has ended.
    pub(super) fn last_open_spec(&self) -> Option<SpecId> {
        self.ungrouped.children.last().map(|&(_, child)| child)
    }

    /// Promises that all that follows, up to [`end_prim`](Self::end_prim), is inside the prim
    /// added last, and that nothing after that is. It only saves time and memory.
    #[inline]
    pub(super) fn start_prim(&mut self) {
        self.ungrouped.start_prim();
    }

    #[inline]
    pub(super) fn end_prim(&mut self) {
        self.ungrouped.end_prim(&mut self.index);
    }

    #[inline]
    pub(super) fn set_specifier(&mut self, spec: SpecId, specifier: Specifier) {
        self.data_mut(spec).specifier = Some(specifier);
    }

    /// Sets the type of a prim, a variant or an attribute. Only the last has a `value_type`.
    #[inline]
    pub(super) fn set_type(&mut self, spec: SpecId, name: &str, value_type: Option<ValueType>) {
        let name = self.intern(name);
        self.set_interned_type(spec, name, value_type);
    }

    /// The same for an attribute whose type has its usual name, which is then not hashed again.
    #[inline]
    pub(super) fn set_value_type(&mut self, attribute: SpecId, ty: ValueType) {
        if self.type_names[ty.index()] == NameId::EMPTY {
            self.type_names[ty.index()] = self.intern(ty.name());
        }
        self.set_interned_type(attribute, self.type_names[ty.index()], Some(ty));
    }

    #[inline]
    pub(super) fn set_interned_type(
        &mut self,
        spec: SpecId,
        name: NameId,
        value_type: Option<ValueType>,
    ) {
        let data = self.data_mut(spec);
        (data.type_name, data.value_type) = (name, value_type);
    }

    /// Takes the `specifier` or the `typeName` that came as metadata. Neither is kept as a field.
    pub(super) fn set_specifier_or_type(&mut self, spec: SpecId, value: &Value) {
        match value {
            Value::Specifier(specifier) => self.set_specifier(spec, *specifier),
            Value::Token(name) => self.set_type(spec, name, None),
            _ => {}
        }
    }

    /// A property is custom if any of its declarations says so.
    #[inline]
    pub(super) fn qualify(&mut self, property: SpecId, is_custom: bool, variability: Variability) {
        let data = self.data_mut(property);
        data.is_custom |= is_custom;
        data.variability = variability;
    }

    /// Keeps `value` in the layer.
    pub(super) fn own(&mut self, value: Value) -> Stored {
        self.index.own(value)
    }

    /// Sets the field that a statement about a property, with a value of `form`, is for.
    #[inline]
    pub(super) fn set_property_field(
        &mut self,
        property: SpecId,
        form: Form,
        position: ListPosition,
        value: Stored,
    ) {
        let field = form.property_field().map_or(self.default, |it| self.index.names.intern(it));
        self.ungrouped.statements.push((property, Statement { field, form, position, value }));
    }

    /// Sets metadata or an order. If it is a list operation, this edits the list at `position`.
    #[inline]
    pub(super) fn set_field(
        &mut self,
        spec: SpecId,
        name: &str,
        form: Form,
        position: ListPosition,
        value: Stored,
    ) {
        self.data_mut(spec).has_arcs |= form.is_arc();
        let field = self.intern(name);
        self.ungrouped.statements.push((spec, Statement { field, form, position, value }));
    }

    /// Replaces the time samples of an attribute, and leaves `samples` empty for the next. They
    /// come in any order.
    pub(super) fn set_samples(&mut self, attribute: SpecId, samples: &mut Vec<(f64, Stored)>) {
        in_order_of_time(samples);
        let index = &mut self.index;
        let (first, values) = (index.times.len(), SampleValues::Index(index.samples.len()));
        for (time, value) in samples.drain(..) {
            index.times.push(time);
            index.samples.push(value);
        }
        self.set_sorted_samples(attribute, first..self.index.times.len(), values);
    }

    /// Gives an attribute times that are in the index already, and rise.
    pub(super) fn set_sorted_samples(
        &mut self,
        attribute: SpecId,
        times: Range<usize>,
        values: SampleValues,
    ) {
        self.index.sampled.insert(attribute, (times, values));
        self.data_mut(attribute).has_samples = true;
    }

    /// Leaves a spec out of the lists of its parent. It can still be found by name.
    pub(super) fn unlist(&mut self, spec: SpecId) {
        self.data_mut(spec).listing = Listing::Unlisted;
        self.has_unlisted = true;
    }

    pub(super) fn finish(mut self) -> Index {
        self.end_prim();
        let specs = &mut self.index.specs;
        for id in (1..specs.len()).take_while(|_| self.has_unlisted) {
            let parent = specs[id].parent.0 as usize;
            if specs[id].listing == Listing::Listed && specs[parent].listing != Listing::Listed {
                specs[id].listing = Listing::UnderUnlisted;
            }
        }
        self.index
    }
}

/// The order of time samples, in which -0 and 0 are one time.
#[inline]
pub(crate) fn compare_times(left: f64, right: f64) -> Ordering {
    let key = |time: f64| if time.is_nan() { f64::NAN } else { time + 0.0 };
    key(left).total_cmp(&key(right))
}

/// Sorts time samples. Of two at one time, the later wins.
pub(super) fn in_order_of_time<T: Copy>(samples: &mut Vec<(f64, T)>) {
    let order = |left: &(f64, T), right: &(f64, T)| compare_times(left.0, right.0);
    samples.sort_by(order);
    samples.dedup_by(|later, kept| {
        let is_repeat = order(later, kept).is_eq();
        if is_repeat {
            kept.1 = later.1;
        }
        is_repeat
    });
}

#[inline]
pub(super) fn check_count(count: usize) -> Result<()> {
    if count >> 31 == 0 {
        return Ok(());
    }
    Err(Error::new(ErrorKind::Limit, "a layer holds 2 billion specs or fields at most"))
}
