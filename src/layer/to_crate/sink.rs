//! Whole specs, from anything that can walk them.

use std::io::{Seek, Write};

use super::specs::OpenSpecs;
use super::values;
use crate::error::Result;
use crate::types::{Form, SpecKind, Specifier, Value};
use crate::usdc::TokenId;
use crate::write::{Data, Declaration, SpecSink};

/// Writes the specs of a walk as a crate file.
pub(in crate::layer) struct CrateSink<W> {
    pub(super) specs: OpenSpecs<W>,
    /// The form of the time samples that are open.
    sample_form: Form,
}

impl<W: Write + Seek> CrateSink<W> {
    pub(in crate::layer) fn new(sink: W) -> Self {
        Self { specs: OpenSpecs::new(sink), sample_form: Form::UnknownAttribute }
    }

    pub(in crate::layer) fn finish(self) -> Result<W> {
        self.specs.finish()
    }
}

impl<W: Write + Seek> SpecSink for CrateSink<W> {
    fn is_text(&self) -> bool {
        false
    }

    fn start_prim(&mut self, of: Specifier, type_name: Option<&str>, name: &str) -> Result<()> {
        self.specs.start_prim(of, type_name, name)
    }

    fn start_variant_set(&mut self, name: &str) -> Result<()> {
        self.specs.start_variant_set(name)
    }

    fn start_variant(&mut self, name: &str) -> Result<()> {
        self.specs.start_variant(name)
    }

    fn declare(&mut self, property: &Declaration<'_>) -> Result<()> {
        self.specs.declare(property).map(drop)
    }

    fn property_field(&mut self, of: &Declaration<'_>, form: Form, value: Data<'_>) -> Result<()> {
        let value = values::store(&mut self.specs.encoder, &value, form)?;
        let name = self.specs.property_field(form)?;
        self.specs.declare(of)?;
        self.specs.set_field(true, name, value, None);
        Ok(())
    }

    fn field(&mut self, owner: SpecKind, name: &str, form: Form, value: Data<'_>) -> Result<()> {
        match (form, &value) {
            (Form::SubLayers, Data::Literal(text)) => self.specs.set_sublayers(&text.to_value()?),
            (Form::SubLayers, Data::Value(layers)) => self.specs.set_sublayers(layers),
            _ => {
                let name = self.specs.encoder.token(name)?;
                let value = values::store(&mut self.specs.encoder, &value, form)?;
                self.specs.set_field(owner.is_property(), name, value, None);
                Ok(())
            }
        }
    }

    fn start_time_samples(&mut self, attribute: &Declaration<'_>) -> Result<()> {
        self.specs.declare(attribute)?;
        self.specs.start_samples();
        self.sample_form = Form::of_sample(attribute.value_type());
        Ok(())
    }

    fn time_sample(&mut self, time: f64, value: Data<'_>) -> Result<()> {
        let value = values::store(&mut self.specs.encoder, &value, self.sample_form)?;
        self.specs.add_sample(time, value);
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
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
