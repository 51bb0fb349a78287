//! What an attribute has from all its opinions, in the terms of one spec: a default, and samples or
//! a spline.

use super::corrections::are_close;
use super::resolve::{Resolution, Winner};
use super::sampler::{ALL_TIMES, SampleSource, Sampler};
use super::samples::Samples;
use super::sparse::{PATH_EXPRESSION, ascending};
use super::{Attribute, ResolveTarget, ResolvedValue, spline};
use crate::spline::Spline;
use crate::{Result, TimeCode, Value, ValueType};

/// What an attribute has besides its default, in the time of the stage.
pub(crate) enum Animation<'a> {
    None,
    Samples(Sampler<'a>),
    Spline(Spline, ValueType),
}

impl<'a> Attribute<'a> {
    fn flat_resolution(self, animated: bool) -> Resolution<'a> {
        let mut resolution = Resolution::new(self, ResolveTarget::ALL, animated);
        resolution.anchors_edits = true;
        resolution
    }

    /// The default of its one spec: `None` if that needs none, and `Some(None)` for a block.
    pub(crate) fn flat_default(self) -> Result<Option<Option<ResolvedValue<'a>>>> {
        let resolution = self.flat_resolution(false);
        match resolution.winner {
            Winner::Default(..) => resolution.value(TimeCode::DEFAULT).map(Some),
            _ => Ok(resolution.hides_fallback().then_some(None)),
        }
    }

    /// The samples or the spline of its one spec.
    pub(crate) fn animation(self) -> Result<Animation<'a>> {
        let resolution = self.flat_resolution(true);
        let is_expression = resolution.value_type() == PATH_EXPRESSION;
        let source = match &resolution.winner {
            Winner::Failed(error) => return Err(error.clone()),
            Winner::Nobody | Winner::Block(_) => return Ok(Animation::None),
            Winner::Default(_, value) if !value.is_array_edit() && !is_expression => {
                return Ok(Animation::None);
            }
            &Winner::Spline(opinion, field) => {
                let ty = spline::value_type(opinion.spec(), field)?;
                let Value::Spline(spline) = field.to_value()? else { return Ok(Animation::None) };
                let is_crate = opinion.spec().layer().is_crate();
                let spline = spline.retimed(opinion.offset(), ty.scalar(), is_crate)?;
                return Ok(Animation::Spline(spline, ty));
            }
            Winner::ClipSplines(track) => {
                let (spline, ty) = track.joined_spline()?;
                let ty = ty.or(self.value_type()).filter(|ty| ty.takes_spline());
                let ty = ty.unwrap_or(ValueType::known("double"));
                return Ok(Animation::Spline(spline, ty));
            }
            Winner::Samples(Samples::Layer(timeline))
                if !is_expression && !timeline.values().any(|it| it.is_array_edit()) =>
            {
                SampleSource::Layer(*timeline)
            }
            Winner::Samples(Samples::Clips(track)) if !is_expression && track.is_regular()? => {
                SampleSource::Clips(track.clone())
            }
            _ => match resolution.visible_times(&resolution.samples()?, ALL_TIMES)? {
                times if !times.is_empty() => {
                    SampleSource::Composed(resolution.corrected(ascending(times))?)
                }
                _ if are_close(resolution.value(0.0.into())?, self.flat_default()?.flatten())? => {
                    return Ok(Animation::None);
                }
                // An edit over a block, for one, has no value at the default time and one at others.
                _ => SampleSource::Composed(vec![0.0]),
            },
        };
        Ok(Animation::Samples(Sampler { resolution, source }))
    }
}
