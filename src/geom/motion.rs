//! Values that move on from a time sample at an authored rate.

use glam::DVec3;

use super::primvar::Holder;
use super::read::{Field, FieldReader};
use crate::error::Result;

/// The time sample of an attribute that is in force at some time.
struct Sample<'a> {
    field: Field<'a>,
    /// Its time and that of the next. They are the same before the first and from the last on.
    interval: (f64, f64),
}

impl<'a> Sample<'a> {
    fn at(holder: &Holder<'a>, name: &str, time: f64) -> Result<Option<Self>> {
        let attribute = holder.prim.attribute(name).filter(|it| it.may_be_authored());
        let Some(attribute) = attribute else { return Ok(None) };
        let query = attribute.query();
        let Some((lower, upper)) = query.bracketing_times(time)? else { return Ok(None) };
        let next = if lower == time { query.bracketing_times(time.next_up())? } else { None };
        let interval = (lower, next.map_or(upper, |(_, upper)| upper));
        Ok(Field::new(attribute, lower.into())?.map(|field| Self { field, interval }))
    }

    /// Whether this gives a rate for each value of `other`, over the same stretch of time.
    fn fits(&self, other: &Self) -> Result<bool> {
        Ok(self.interval == other.interval && self.field.count()? == other.field.count()?)
    }
}

/// The value of an attribute at its last sample, with no interpolation.
pub(super) fn held<'a>(holder: &Holder<'a>, name: &str) -> Result<Option<Field<'a>>> {
    let sample = holder.time.value().map(|time| Sample::at(holder, name, time)).transpose()?;
    sample.flatten().map_or_else(|| holder.field(name), |sample| Ok(Some(sample.field)))
}

/// The last sample of some values, and how fast they change from there.
pub(super) struct Motion<'a> {
    start: Field<'a>,
    pub(super) rates: Field<'a>,
    accelerations: Option<Field<'a>>,
    /// The time since the sample.
    pub(super) seconds: f64,
}

impl<'a> Motion<'a> {
    /// The motion of `points` or `positions` by `velocities` and `accelerations`.
    pub(super) fn linear(holder: &Holder<'a>, values: &str) -> Result<Option<Self>> {
        Self::find(holder, values, "velocities", Some("accelerations"))
    }

    /// The motion of `orientations` by `angularVelocities`.
    pub(super) fn angular(holder: &Holder<'a>, values: &str) -> Result<Option<Self>> {
        Self::find(holder, values, "angularVelocities", None)
    }

    /// As in OpenUSD, rates count only if they are sampled at the same times as the values, and are
    /// as many.
    fn find(
        holder: &Holder<'a>,
        values: &str,
        rates: &str,
        accelerations: Option<&str>,
    ) -> Result<Option<Self>> {
        let Some(time) = holder.time.value() else { return Ok(None) };
        let Some(rates) = Sample::at(holder, rates, time)? else { return Ok(None) };
        let Some(start) = Sample::at(holder, values, time)? else { return Ok(None) };
        if !rates.fits(&start)? || start.field.count()? == 0 {
            return Ok(None);
        }
        let accelerations = match accelerations.map(|name| Sample::at(holder, name, time)) {
            Some(Ok(Some(sample))) if sample.fits(&rates)? => Some(sample.field),
            Some(Err(error)) => return Err(error),
            _ => None,
        };
        let seconds = (time - start.interval.0) / holder.prim.stage().time_codes_per_second();
        Ok(Some(Self { start: start.field, rates: rates.field, accelerations, seconds }))
    }

    /// Reads where the points of a linear motion have got to.
    pub(super) fn reader(&self) -> Result<FieldReader<'a, [f64; 3]>> {
        let mut start = self.start.double_reader()?;
        let mut terms = vec![(self.rates.double_reader()?, self.seconds)];
        if let Some(accelerations) = &self.accelerations {
            terms.push((accelerations.double_reader()?, self.seconds * self.seconds / 2.0));
        }
        terms.retain(|&(_, factor)| factor != 0.0);
        let mut rates = Vec::new();
        Ok(Box::new(move |out| {
            let count = start(out)?;
            for (reader, factor) in &mut terms {
                rates.resize(count, [0.0; 3]);
                reader(&mut rates)?;
                for (point, &rate) in out.iter_mut().zip(&rates) {
                    *point = (DVec3::from(*point) + DVec3::from(rate) * *factor).into();
                }
            }
            Ok(count)
        }))
    }
}
