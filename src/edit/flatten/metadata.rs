//! The metadata of the layer, of prims and of properties.

use super::walk::Walk;
use crate::stage::{Prim, Property, is_structural};
use crate::types::{FastSet, Form, Meaning, Scalar, keyword_of, meaning};
use crate::usdc::metadata_form;
use crate::write::Data;
use crate::{LazyValue, Result, Spec, SpecKind, Value};

/// The name of a field, its form in the new layer, and its strongest opinion.
pub(super) type Field<'a> = (&'a str, Form, LazyValue<'a>);

/// Whether the new layer has a field's effect already, or gets the field in another way.
fn is_spent(name: &str) -> bool {
    // Children are written in their final order, which a second reordering could change.
    is_structural(name)
        || matches!(name, "clips" | "clipSets" | "primOrder" | "subLayerOffsets" | "typeName")
}

/// The metadata that `specs`, strongest first, give to an `owner`.
pub(super) fn fields<'a>(owner: SpecKind, specs: impl Iterator<Item = Spec<'a>>) -> Vec<Field<'a>> {
    let mut seen = FastSet::default();
    let all =
        specs.flat_map(Spec::fields).filter(|(name, _)| !is_spent(name) && seen.insert(*name));
    let all = all.map(|(name, value)| (name, metadata_form(name, owner), value));
    // A variant, or a property of the other kind, can have fields that mean nothing here.
    let fits = |&(name, form, value): &Field<'_>| match form {
        Form::Unknown => {
            !value.is_registered() && meaning(keyword_of(name), owner) == Meaning::Unregistered
        }
        _ => value.is_registered(),
    };
    all.filter(fits).collect()
}

/// Whether the strongest opinion is all that counts, and means the same in any layer.
fn is_plain((_, form, strongest): Field<'_>) -> bool {
    let is_alike = |ty: crate::ValueType| strongest.value_type() == Some(ty);
    matches!(form, Form::Typed(ty) if ty.scalar() != Scalar::Asset && is_alike(ty))
}

impl<'a> Walk<'a, '_> {
    pub(super) fn layer_metadata(&mut self) -> Result<()> {
        let stage = self.stage;
        let layers = stage.session_layer().into_iter().chain([stage.root_layer()]);
        for field @ (name, form, _) in fields(SpecKind::Layer, layers.map(|it| it.root())) {
            let value = match name {
                // These follow rules of their own, where a session layer has a say.
                "startTimeCode" if is_plain(field) => Some(stage.start_time_code().into()),
                "endTimeCode" if is_plain(field) => Some(stage.end_time_code().into()),
                _ => stage.root().flat_metadata(name)?,
            };
            self.composed(SpecKind::Layer, name, form, value)?;
        }
        Ok(())
    }

    pub(super) fn prim_metadata(&mut self, prim: Prim<'a>) -> Result<()> {
        let mut fields = fields(SpecKind::Prim, prim.opinions().map(|it| it.spec()));
        // An order is a statement in the prim's body.
        fields.sort_by_key(|(_, form, _)| *form == Form::Order);
        self.fields(SpecKind::Prim, &fields, &|name| prim.flat_metadata(name))
    }

    pub(super) fn property_metadata(
        &mut self,
        property: Property<'a>,
        kind: SpecKind,
        fields: &[Field<'a>],
    ) -> Result<()> {
        self.fields(kind, fields, &|name| property.flat_metadata(name))
    }

    fn fields(
        &mut self,
        owner: SpecKind,
        fields: &[Field<'a>],
        compose: &dyn Fn(&str) -> Result<Option<Value>>,
    ) -> Result<()> {
        for &field @ (name, form, strongest) in fields {
            if !is_plain(field) {
                self.composed(owner, name, form, compose(name)?)?;
            } else if !self.skips_values {
                let value = self.checked(Data::new(strongest)?)?;
                self.sink.field(owner, name, form, value)?;
            }
        }
        Ok(())
    }

    fn composed(
        &mut self,
        owner: SpecKind,
        name: &str,
        form: Form,
        value: Option<Value>,
    ) -> Result<()> {
        let Some(mut value) = value else { return Ok(()) };
        // An empty order says nothing, and text has no way to say that.
        if form == Form::Order && matches!(&value, Value::Tokens(names) if names.is_empty()) {
            return Ok(());
        }
        self.relocate(&mut value)?;
        self.sink.field(owner, name, form, Data::owned(value))
    }

    /// A writer of text copies a literal as it is.
    pub(super) fn checked<'d>(&self, value: Data<'d>) -> Result<Data<'d>> {
        match &value {
            Data::Literal(text) if self.sink.is_text() => text.verify().map(|()| value),
            _ => Ok(value),
        }
    }
}
