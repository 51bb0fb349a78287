//! Sets, blocks and clears the values of attributes.

use super::specs::check_kind;
use crate::edit::StageEditor;
use crate::{Path, Result, Spec, SpecKind, TimeCode, Value, ValueType, Writable};

const ATTRIBUTE: Option<SpecKind> = Some(SpecKind::Attribute);

impl StageEditor {
    /// Sets the default or the [`Spline`](crate::spline::Spline) of an attribute that the prim has
    /// from a layer or from a schema. Its type decides what fits, as [`Writable`] says.
    pub fn set_value(&mut self, attribute: &Path, value: impl Writable) -> Result<()> {
        self.group(|editor| match editor.attribute_spec(attribute)? {
            (spec, None) => editor.target_layer().set_value(&spec, value),
            (spec, Some(ty)) => {
                let value = editor.map_attribute_value(attribute, ty, value)?;
                editor.target_layer().set_value(&spec, value)
            }
        })
    }

    /// Sets its value at a time of the stage. [`Value::Block`] leaves it with none from then on.
    pub fn set_time_sample(
        &mut self,
        attribute: &Path,
        time: f64,
        value: impl Writable,
    ) -> Result<()> {
        let time = self.target.offset().inverse().apply(time);
        self.group(|editor| match editor.attribute_spec(attribute)? {
            (spec, None) => editor.target_layer().set_time_sample(&spec, time, value),
            (spec, Some(ty)) => {
                let value = editor.map_attribute_value(attribute, ty, value)?;
                editor.target_layer().set_time_sample(&spec, time, value)
            }
        })
    }

    /// Clears its values in the edit target, and hides those of weaker layers.
    pub fn block_values(&mut self, attribute: &Path) -> Result<()> {
        self.group(|editor| {
            editor.clear_animation(attribute)?;
            editor.set_value(attribute, Value::Block)
        })
    }

    /// Removes from the edit target the sample at `time`, or the default for [`TimeCode::DEFAULT`].
    pub fn clear_value(&mut self, attribute: &Path, time: impl Into<TimeCode>) -> Result<()> {
        let Some(spec) = self.existing_spec(attribute, ATTRIBUTE)? else { return Ok(()) };
        let time = time.into().value().map(|time| self.target.offset().inverse().apply(time));
        self.edit_layer(|layer| match time {
            Some(time) => layer.remove_time_sample(&spec, time),
            None => layer.clear_field(&spec, "default"),
        })
    }

    /// Removes from the edit target its default, its time samples and its spline.
    pub fn clear_values(&mut self, attribute: &Path) -> Result<()> {
        self.group(|editor| {
            editor.clear_animation(attribute)?;
            editor.clear_value(attribute, TimeCode::DEFAULT)
        })
    }

    /// The type that a value of `attribute` has to fit: that of its spec in the edit target, or else
    /// of the spec that setting it would make. `None` if there is no such attribute or type.
    ///
    /// # Errors
    ///
    /// As [`set_value`](Self::set_value), if it is a relationship or its prim cannot be edited.
    pub fn value_type(&mut self, attribute: &Path) -> Result<Option<ValueType>> {
        if let Some(own) = self.existing_spec(attribute, ATTRIBUTE)? {
            return Ok(self.layer().layer().spec(&own).and_then(Spec::value_type));
        }
        let declared = self.with_declaring_spec(attribute, |spec, _| {
            check_kind(attribute, spec.kind(), ATTRIBUTE).map(|()| spec.value_type())
        })?;
        declared.unwrap_or(Ok(None))
    }

    fn clear_animation(&mut self, attribute: &Path) -> Result<()> {
        let Some(spec) = self.existing_spec(attribute, ATTRIBUTE)? else { return Ok(()) };
        self.target_layer().clear_field(&spec, "timeSamples")?;
        self.target_layer().clear_field(&spec, "spline")
    }

    /// The spec to write to, and its type if values of that have to be mapped.
    fn attribute_spec(&mut self, attribute: &Path) -> Result<(Path, Option<ValueType>)> {
        let spec = self.property_spec(attribute, ATTRIBUTE, None)?;
        let ty = self.layer().layer().spec(&spec).and_then(|spec| spec.value_type());
        Ok((spec, ty.filter(|&ty| self.needs_mapping(ty))))
    }
}
