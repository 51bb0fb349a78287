//! Whole specs, from anything that can walk them.

use std::io::{Seek, Write};

use super::specs::OpenSpecs;
use super::{CrateWriter, values};
use crate::error::Result;
use crate::types::{Form, SpecKind, Specifier, Value};
use crate::usdc::{TokenId, ValueRep};
use crate::write::{Block, Data, Declaration, DecodeShared, Place, SpecSink};

impl<W: Write + Seek> CrateWriter<W> {
    fn store_at(&mut self, at: Place<'_>, value: &Data<'_>) -> Result<ValueRep> {
        let form = match at {
            Place::Property(_, form) | Place::Field(.., form) => form,
            Place::Sample(_) => self.scopes.sample_form()?,
        };
        values::store(&mut self.specs.encoder, value, form, self.scopes.path())
    }

    fn set_stored(&mut self, at: Place<'_>, value: ValueRep) -> Result<()> {
        let specs = &mut self.specs;
        let (is_of_property, name) = match at {
            Place::Property(of, form) => {
                specs.declare(of)?;
                (true, specs.property_field(form)?)
            }
            Place::Field(owner, name, _) => (owner.is_property(), specs.encoder.token(name)?),
            Place::Sample(time) => {
                specs.add_sample(time, value);
                return Ok(());
            }
        };
        specs.set_field(is_of_property, name, value, None);
        Ok(())
    }

    fn set(&mut self, at: Place<'_>, value: &Data<'_>) -> Result<()> {
        self.store_at(at, value).and_then(|value| self.set_stored(at, value))
    }
}

impl<W: Write + Seek> SpecSink for CrateWriter<W> {
    fn is_text(&self) -> bool {
        false
    }

    fn start_prim(&mut self, of: Specifier, type_name: Option<&str>, name: &str) -> Result<()> {
        self.scopes.enter(Block::Prim, name);
        self.specs.start_prim(of, type_name, name)
    }

    fn start_variant_set(&mut self, name: &str) -> Result<()> {
        self.scopes.enter(Block::VariantSet { waiting: None }, name);
        self.specs.start_variant_set(name)
    }

    fn start_variant(&mut self, name: &str) -> Result<()> {
        self.scopes.enter(Block::Variant, name);
        self.specs.start_variant(name)
    }

    fn declare(&mut self, property: &Declaration<'_>) -> Result<()> {
        self.specs.declare(property).map(drop)
    }

    fn property_field(&mut self, of: &Declaration<'_>, form: Form, value: Data<'_>) -> Result<()> {
        self.set(Place::Property(of, form), &value)
    }

    fn field(&mut self, owner: SpecKind, name: &str, form: Form, value: Data<'_>) -> Result<()> {
        match (form, &value) {
            (Form::SubLayers, Data::Literal(text)) => self.specs.set_sublayers(&text.to_value()?),
            (Form::SubLayers, Data::Value(layers)) => self.specs.set_sublayers(layers),
            _ => self.set(Place::Field(owner, name, form), &value),
        }
    }

    fn start_time_samples(&mut self, attribute: &Declaration<'_>) -> Result<()> {
        self.specs.declare(attribute)?;
        self.specs.start_samples();
        self.scopes.enter(Block::Samples { form: Form::of_sample(attribute.value_type()) }, "");
        Ok(())
    }

    fn time_sample(&mut self, time: f64, value: Data<'_>) -> Result<()> {
        self.set(Place::Sample(time), &value)
    }

    fn set_shared(&mut self, at: Place<'_>, key: u64, decode: DecodeShared<'_>) -> Result<()> {
        let known = self.shared.get(&key).copied();
        let value = known.map_or_else(|| self.store_at(at, &decode()?), Ok)?;
        self.shared.insert(key, value);
        self.set_stored(at, value)
    }

    fn end(&mut self) -> Result<()> {
        self.scopes.leave();
        self.specs.end()
    }
}

impl<W: Write + Seek> OpenSpecs<W> {
    /// The field of a property that a value of `form` is for.
    #[inline]
    pub(super) fn property_field(&mut self, form: Form) -> Result<TokenId> {
        form.property_field().map_or(Ok(self.names.default), |name| self.encoder.token(name))
    }

    /// The format has the assets of sublayers in one field, and their offsets in another.
    pub(super) fn set_sublayers(&mut self, value: &Value) -> Result<()> {
        let layers = if let Value::SubLayers(layers) = value { &layers[..] } else { &[] };
        let stored = self.encoder.sublayers(layers)?;
        for (name, value) in ["subLayers", "subLayerOffsets"].into_iter().zip(stored) {
            let name = self.encoder.token(name)?;
            self.set_field(false, name, value, None);
        }
        Ok(())
    }
}
