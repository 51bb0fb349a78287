//! Gives a spec the fields that its crate file has for it, and reads none of their values.

use super::super::index::{SampleValues, SpecId, Statement, Stored};
use super::super::index_builder::IndexBuilder;
use super::names::{FieldRole, Name};
use super::specs::SpecIndexer;
use super::tree::Node;
use crate::error::Result;
use crate::types::{Form, SpecKind, Specifier, TOKEN, ValueType, Variability};
use crate::usdc::{Field, ValueRep, attribute_form, damaged, spline_form, stored_form};

/// What a field takes in an index. The list of them grows by doubling, and may have to be moved.
const FIELD_COST: usize = 3 * size_of::<Statement>();

/// The fields that list the children of a spec.
#[derive(Clone, Copy, Default)]
pub(super) struct ChildLists {
    pub(super) prims: Option<ValueRep>,
    pub(super) properties: Option<ValueRep>,
    pub(super) variant_sets: Option<ValueRep>,
    pub(super) variants: Option<ValueRep>,
}

impl SpecIndexer<'_> {
    /// Gives `spec`, which was added last, the fields of `node`.
    pub(super) fn add_fields(&mut self, spec: SpecId, node: Node) -> Result<ChildLists> {
        use SpecKind::{Attribute, Layer, Prim, Relationship, Variant};

        let (file, kind) = (self.file, node.kind);
        let fields = self.field_sets.fields(node.field_set)?;
        // Specs share their field sets, so they may have far more fields than the file has.
        self.budget.spend(fields.clone().count(), FIELD_COST)?;
        let declared = self.add_type_name(spec, kind, fields.clone())?;
        let mut lists = ChildLists::default();
        // What OpenUSD takes where a field is left out.
        let (mut specifier, mut is_custom, mut variability) = (None, false, Variability::Varying);
        for Field { name: token, value } in fields.clone() {
            let name = self.name(token)?;
            if name.last_owner.replace(spec) == Some(spec) {
                return Err(damaged("a spec has the same field twice"));
            }
            let (field, value) = (name.id, file.direct(value));
            let append = |builder: &mut IndexBuilder, form| {
                builder.append_field(spec, field, form, Stored::Crate(value));
            };
            match (name.role, kind) {
                _ if value.is_nothing() => {}
                (FieldRole::TypeName, Prim | Variant | Attribute)
                | (FieldRole::InertChildren, _) => {}
                (FieldRole::Prims, _) => lists.prims = Some(value),
                (FieldRole::Properties, _) => lists.properties = Some(value),
                (FieldRole::VariantSets, _) => lists.variant_sets = Some(value),
                (FieldRole::Variants, _) => lists.variants = Some(value),
                (FieldRole::SubLayerOffsets, Layer) => {
                    // They are part of `subLayers`, and a field by themselves only without it.
                    let is_first = self.sublayer_offsets.replace(value).is_none();
                    let mut names = fields.clone().flat_map(|it| file.tokens().text(it.name));
                    if is_first && !names.any(|name| name == "subLayers") {
                        append(&mut self.builder, Form::SubLayers);
                    }
                }
                (FieldRole::Specifier, Prim | Variant) => specifier = Some(file.specifier(value)?),
                (FieldRole::Custom, Attribute | Relationship) => is_custom = file.flag(value)?,
                (FieldRole::Variability, Attribute | Relationship) => {
                    variability = file.variability(value)?;
                }
                (FieldRole::TimeSamples, Attribute) => self.add_samples(spec, value)?,
                (FieldRole::Spline, Attribute) => append(&mut self.builder, spline_form(declared)),
                (FieldRole::Default, Attribute) => {
                    append(&mut self.builder, attribute_form(Form::of_default, declared, value));
                }
                _ => {
                    let form = name.form_on(kind, || file.tokens().text(token))?;
                    append(&mut self.builder, stored_form(form, value));
                }
            }
        }
        if kind.is_property() {
            self.builder.qualify(spec, is_custom, variability);
        } else if let Some(specifier) = specifier.or((kind == Prim).then_some(Specifier::Over)) {
            self.builder.set_specifier(spec, specifier);
        }
        Ok(lists)
    }

    /// Gives `property` the fields of `other`, which has the same name and field set.
    #[inline]
    pub(super) fn share_fields(&mut self, other: SpecId, property: SpecId) -> Result<()> {
        // That takes no memory, but whoever goes through the layer meets each of them again.
        let values = self.builder.share_fields(other, property);
        self.budget.spend(values, size_of::<ValueRep>())
    }

    /// Takes the `typeName` among `fields`, which the forms of the others depend on. Returns the
    /// type of an attribute, if that is a known one.
    #[inline]
    fn add_type_name(
        &mut self,
        spec: SpecId,
        kind: SpecKind,
        fields: impl Iterator<Item = Field>,
    ) -> Result<Option<ValueType>> {
        if !matches!(kind, SpecKind::Prim | SpecKind::Variant | SpecKind::Attribute) {
            return Ok(None);
        }
        for field in fields {
            if self.name(field.name)?.role == FieldRole::TypeName {
                let value = self.file.direct(field.value);
                if value.value_type() != TOKEN.value_type() {
                    return Err(damaged("a `typeName` is not a token"));
                }
                let Name { id, value_type, .. } = *self.name(self.file.word(value)?)?;
                let value_type = value_type.filter(|_| kind == SpecKind::Attribute);
                self.builder.set_interned_type(spec, id, value_type);
                return Ok(value_type);
            }
        }
        Ok(None)
    }

    /// Reads the times, unless another attribute has the same. The values stay in the file.
    fn add_samples(&mut self, attribute: SpecId, samples: ValueRep) -> Result<()> {
        let lists = self.file.sample_lists(samples)?;
        self.budget.spend(lists.count, size_of::<ValueRep>())?;
        let mismatch = || damaged("the times of its samples and their values differ in number");
        let shared = match self.shared_times.get(&lists.times) {
            Some(known) => known.clone(),
            None => {
                let times = self.file.sample_times(lists.times, &mut self.budget)?;
                if !times.is_sorted_by(|earlier, later| earlier < later) {
                    let values = self.file.sample_values(lists.values, lists.count);
                    (times.len() == values.len()).then_some(()).ok_or_else(mismatch)?;
                    return self.add_unsorted_samples(attribute, times, values);
                }
                let shared = self.builder.add_times(&times);
                self.shared_times.insert(lists.times, shared.clone());
                shared
            }
        };
        (shared.len() == lists.count).then_some(()).ok_or_else(mismatch)?;
        self.builder.set_sorted_samples(attribute, shared, SampleValues::Crate(lists.values));
        Ok(())
    }

    /// A time that is NaN is enough to come here.
    #[cold]
    fn add_unsorted_samples(
        &mut self,
        attribute: SpecId,
        times: Vec<f64>,
        values: &[[u8; 8]],
    ) -> Result<()> {
        self.budget.spend(values.len(), 2 * size_of::<(f64, Stored)>())?;
        let values = values.iter().map(|&bytes| self.file.direct(ValueRep::from_bytes(bytes)));
        let mut samples = times.into_iter().zip(values.map(Stored::Crate)).collect();
        self.builder.set_samples(attribute, &mut samples);
        Ok(())
    }
}
