//! Gives a spec the fields that its crate file has for it, and reads none of their values.

use super::super::index::{SampleValues, SpecId, Stored};
use super::children::Child;
use super::names::FieldRole;
use super::specs::SpecIndexer;
use crate::error::Result;
use crate::types::{Form, ListPosition, Scalar, SpecKind, ValueType, Variability};
use crate::usdc::{Field, Kind, ValueRep, attribute_form, damaged, metadata_form};

/// The fields that list the children of a spec.
#[derive(Clone, Copy, Default)]
pub(super) struct ChildLists {
    pub(super) prims: Option<ValueRep>,
    pub(super) properties: Option<ValueRep>,
    pub(super) variant_sets: Option<ValueRep>,
    pub(super) variants: Option<ValueRep>,
}

impl SpecIndexer<'_> {
    pub(super) fn add_fields(&mut self, spec: SpecId, child: &Child<'_>) -> Result<ChildLists> {
        use SpecKind::{Attribute, Layer, Prim, Relationship, Variant, VariantSet};

        let (file, tables, kind) = (self.file, self.tables, child.kind);
        let row = tables.specs[child.row as usize];
        let declared = self.add_type_name(spec, kind, tables.fields(row))?;
        let mut lists = ChildLists::default();
        let (mut is_custom, mut variability) = (false, Variability::Varying);
        for Field { name: token, value } in tables.fields(row) {
            let (name, value) = (self.name(token)?, file.direct(value));
            match (name.role, kind) {
                _ if value.kind() == Kind::Nothing => {}
                (FieldRole::TypeName, Prim | Variant | Attribute)
                | (FieldRole::InertChildren, _) => {}
                (FieldRole::Prims, _) => lists.prims = Some(value),
                (FieldRole::Properties, _) => lists.properties = Some(value),
                (FieldRole::VariantSets, _) => lists.variant_sets = Some(value),
                (FieldRole::Variants, _) => lists.variants = Some(value),
                (FieldRole::SubLayerOffsets, Layer) => self.sublayer_offsets = Some(value),
                (FieldRole::Specifier, Prim | Variant) => {
                    self.builder.set_specifier(spec, file.specifier(value)?);
                }
                (FieldRole::Custom, Attribute | Relationship) => is_custom = file.flag(value)?,
                (FieldRole::Variability, Attribute | Relationship) => {
                    variability = file.variability(value)?;
                }
                (FieldRole::TimeSamples, Attribute) => self.add_samples(spec, value)?,
                (FieldRole::Default, Attribute) => {
                    let (form, stored) =
                        (attribute_form(Form::of_default, declared, value), Stored::Crate(value));
                    self.builder.set_property_field(spec, form, ListPosition::Explicit, stored);
                }
                (role, _) => {
                    let form = match (role, kind) {
                        (FieldRole::Other, VariantSet) => Form::Unknown,
                        _ => metadata_form(self.builder.name(name.id), kind, declared, value),
                    };
                    let (position, stored) = (ListPosition::Explicit, Stored::Crate(value));
                    self.builder.set_interned_field(spec, name.id, form, position, stored);
                }
            }
        }
        if kind.is_property() {
            self.builder.qualify(spec, is_custom, variability);
        }
        Ok(lists)
    }

    /// Takes the `typeName` among `fields`, which the forms of the others depend on. Returns the
    /// type of an attribute, if that is a known one.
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
                let is_token = |ty: ValueType| ty.scalar() == Scalar::Token && !ty.is_array();
                if !value.value_type().is_some_and(is_token) {
                    return Err(damaged("a `typeName` is not a token"));
                }
                let name = self.name(self.file.word(value)?)?;
                let value_type = name.value_type.filter(|_| kind == SpecKind::Attribute);
                self.builder.set_interned_type(spec, name.id, value_type);
                return Ok(value_type);
            }
        }
        Ok(None)
    }

    /// Reads the times, unless another attribute has the same. The values stay in the file.
    fn add_samples(&mut self, attribute: SpecId, samples: ValueRep) -> Result<()> {
        let lists = self.file.sample_lists(samples)?;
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
