//! The version in the header of text, which has to be known before anything is written.

use super::Flattener;
use super::walk::{self, Walk};
use crate::types::Form;
use crate::write::{Data, Needs, SpecSink, spell_value};
use crate::{Declaration, LazyValue, Result, Scalar, Spec, SpecKind, Specifier, Value};

/// The number after `1.` in the earliest version that holds the flattened layer.
pub(super) fn lowest(flattener: &Flattener<'_>) -> Result<u8> {
    let stage = flattener.stage;
    // Most scenes have nothing that could raise it, and that is much quicker to see.
    let mut specs = stage.layers().flat_map(|layer| layer.specs());
    let mut needs = VersionSink::default();
    if specs.any(may_need_more) || walk::prims(stage).any(|prim| prim.may_have_clips()) {
        let mut walk = Walk::new(flattener, &mut needs)?;
        walk.skips_values = true;
        walk.run()?;
    }
    Ok(needs.0.minor)
}

/// Array edits do not count, since flattening applies them.
fn may_need_more(spec: Spec<'_>) -> bool {
    let has_durations = |value: LazyValue<'_>| {
        let dictionary = value.value_type().is_none().then(|| value.to_value());
        matches!(dictionary, Some(Ok(it @ Value::Dictionary(_))) if needs(&it, Form::Dictionary).minor > 0)
    };
    spec.value_type().is_some_and(|ty| ty.scalar() == Scalar::Duration)
        || spec.fields().any(|(name, value)| {
            name == "spline" || (!crate::stage::is_structural(name) && has_durations(value))
        })
}

/// What cannot be spelled is an error when it is written.
fn needs(value: &Value, form: Form) -> Needs {
    spell_value(value, form).map(|(_, needs)| needs).unwrap_or_default()
}

/// Notes the version that the specs need, and writes nothing.
#[derive(Default)]
struct VersionSink(Needs);

impl VersionSink {
    fn note(&mut self, form: Form, value: &Data<'_>) -> Result<()> {
        if let Data::Value(value) = value
            && matches!(**value, Value::Spline(_) | Value::Dictionary(_))
        {
            self.0.include(needs(value, form));
        }
        Ok(())
    }
}

impl SpecSink for VersionSink {
    fn is_text(&self) -> bool {
        true
    }

    fn start_prim(&mut self, _: Specifier, _: Option<&str>, _: &str) -> Result<()> {
        Ok(())
    }

    fn start_variant_set(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start_variant(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn declare(&mut self, property: &Declaration<'_>) -> Result<()> {
        self.0.include(property.needs());
        Ok(())
    }

    fn property_field(&mut self, _: &Declaration<'_>, form: Form, value: Data<'_>) -> Result<()> {
        self.note(form, &value)
    }

    fn field(&mut self, _: SpecKind, _: &str, form: Form, value: Data<'_>) -> Result<()> {
        self.note(form, &value)
    }

    fn start_time_samples(&mut self, _: &Declaration<'_>) -> Result<()> {
        Ok(())
    }

    fn time_sample(&mut self, _: f64, _: Data<'_>) -> Result<()> {
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        Ok(())
    }
}
