//! Time samples, one at a time.

use super::LayerEditor;
use crate::types::Form;
use crate::write::Data;
use crate::{Error, ErrorKind, Path, Result, SpecKind, Writable};

const FIELD: &str = "timeSamples";

impl LayerEditor {
    /// Sets the value of an attribute at `time`. The other samples stay, and are not decoded.
    pub fn set_time_sample(
        &mut self,
        attribute: &Path,
        time: f64,
        value: impl Writable,
    ) -> Result<()> {
        self.set_sample_data(attribute, time, Data::new(value)?)
    }

    pub(super) fn set_sample_data(
        &mut self,
        attribute: &Path,
        time: f64,
        data: Data<'_>,
    ) -> Result<()> {
        let spec = self.spec_of(attribute, &[SpecKind::Attribute])?;
        if time.is_nan() {
            let error = Error::new(ErrorKind::Value, "the time of a sample cannot be NaN");
            return Err(error.with_subject(attribute));
        }
        let (id, form) = (spec.id(), Form::of_sample(spec.value_type()));
        self.group(|editor| {
            let values = editor.coerce(attribute, form, data);
            for (_, value) in values.map_err(|error| error.with_subject(attribute))? {
                editor.draft.set_sample(id, time, Some(value));
            }
            editor.record_field(attribute, FIELD);
            Ok(())
        })
    }

    /// Removes the sample at `time`, if there is one. The last takes the block of samples with it.
    pub fn remove_time_sample(&mut self, attribute: &Path, time: f64) -> Result<()> {
        let spec = self.spec_of(attribute, &[SpecKind::Attribute])?;
        let id = spec.id();
        match spec.time_samples().filter(|samples| samples.at(time).is_some()) {
            None => Ok(()),
            Some(samples) if samples.len() == 1 => self.clear_time_samples(attribute),
            Some(_) => self.group(|editor| {
                editor.draft.set_sample(id, time, None);
                editor.record_field(attribute, FIELD);
                Ok(())
            }),
        }
    }

    pub(super) fn clear_time_samples(&mut self, attribute: &Path) -> Result<()> {
        let spec = self.spec(attribute)?;
        let Some(id) = spec.time_samples().map(|_| spec.id()) else { return Ok(()) };
        self.group(|editor| {
            editor.draft.clear_samples(id);
            editor.record_field(attribute, FIELD);
            Ok(())
        })
    }
}
