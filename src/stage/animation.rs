//! What an attribute has from all its opinions, in the terms of one spec: a default, and samples or
//! a spline.

use std::ops::Bound;

use super::clips::Track;
use super::resolve::{Resolution, Winner};
use super::samples::{self, Samples};
use super::sparse::{PATH_EXPRESSION, just_after};
use super::timeline::Timeline;
use super::{Attribute, ResolveTarget, ResolvedValue, spline};
use crate::spline::Spline;
use crate::{Error, ErrorKind, LayerOffset, Result, TimeCode, Value, ValueType};

const ALL_TIMES: (Bound<f64>, Bound<f64>) = (Bound::Unbounded, Bound::Unbounded);

/// What an attribute has besides its default, in the time of the stage.
pub(crate) enum Animation<'a> {
    None,
    Samples(Sampler<'a>),
    Spline(Box<Spline>, ValueType),
}

/// The samples that one layer needs in order to give an attribute's values.
pub(crate) struct Sampler<'a> {
    resolution: Resolution<'a>,
    source: SampleSource<'a>,
}

enum SampleSource<'a> {
    Layer(Timeline<'a>),
    Clips(Track<'a>),
    /// Several opinions together, which have samples at these times.
    Composed(Vec<f64>),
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
                return Ok(Animation::Spline(spline.retimed(opinion.offset(), ty.scalar())?, ty));
            }
            Winner::ClipSplines(_) => {
                return Err(Error::new(
                    ErrorKind::Unsupported,
                    "splines in clips cannot be joined",
                ));
            }
            Winner::Samples(Samples::Layer(timeline))
                if !is_expression && !timeline.values().any(|it| it.is_array_edit()) =>
            {
                SampleSource::Layer(*timeline)
            }
            Winner::Samples(Samples::Clips(track))
                if !is_expression && !resolution.shows_weaker_samples()? =>
            {
                SampleSource::Clips(track.clone())
            }
            _ => match resolution.visible_times(&resolution.samples()?, ALL_TIMES)? {
                times if !times.is_empty() => SampleSource::Composed(times),
                _ if resolution.is_as_at_default_time()? => return Ok(Animation::None),
                _ => SampleSource::Composed(vec![0.0]),
            },
        };
        Ok(Animation::Samples(Sampler { resolution, source }))
    }
}

impl Resolution<'_> {
    fn shows_weaker_samples(&self) -> Result<bool> {
        Ok(self.samples()?.len() > 1)
    }

    /// An edit over a block, for one, has a value on the time line and none at the default time.
    fn is_as_at_default_time(&self) -> Result<bool> {
        let decoded =
            |value: Option<ResolvedValue<'_>>| value.map(|it| it.to_anchored()).transpose();
        let timed = decoded(self.value(0.0.into())?)?;
        let default = decoded(self.attribute.flat_default()?.flatten())?;
        // Unlike `==`, this takes a NaN for itself.
        Ok(timed == default || format!("{timed:?}") == format!("{default:?}"))
    }
}

impl<'a> Sampler<'a> {
    /// The type that the strongest opinion declares, or that the first sample of clips has.
    pub(crate) fn value_type(&self) -> Result<Option<ValueType>> {
        match &self.resolution.winner {
            Winner::Samples(Samples::Clips(track)) => {
                Ok(track.held(f64::MIN)?.and_then(|first| first.value_type()))
            }
            _ => Ok(self.resolution.value_type()),
        }
    }

    /// Gives `take` each sample in the order of time, with `None` for a block.
    pub(crate) fn for_each(
        &self,
        take: &mut dyn FnMut(f64, Option<&ResolvedValue<'a>>) -> Result<()>,
    ) -> Result<()> {
        let prim = self.resolution.attribute.prim();
        match &self.source {
            SampleSource::Layer(timeline) => {
                in_stage_order(timeline.samples.times(), timeline.opinion.offset(), take, &|at| {
                    let sample = timeline.samples.get(at).filter(|it| !it.is_block());
                    Ok(sample.map(|it| samples::in_layer(prim, timeline, it)))
                })
            }
            SampleSource::Clips(track) => {
                let times = track.times_under(LayerOffset::IDENTITY, ALL_TIMES)?;
                in_stage_order(&times, track.offset(), take, &|at| match track.sample(times[at])? {
                    Some(edit) if edit.is_array_edit() => {
                        self.composed(track.offset().apply(times[at]))
                    }
                    sample => Ok(sample),
                })
            }
            SampleSource::Composed(times) => {
                let times = super::sparse::ascending(times.clone());
                in_stage_order(&times, LayerOffset::IDENTITY, take, &|at| self.composed(times[at]))
            }
        }
    }

    /// The value from `time` on. Under a layer offset, `time` can round to just before its sample.
    fn composed(&self, time: f64) -> Result<Option<ResolvedValue<'a>>> {
        let resolution = &self.resolution;
        let is_exact = resolution.value_type() != PATH_EXPRESSION
            && resolution.bracketing_times(time)?.is_none_or(|it| it == (time, time));
        let time = if is_exact || time.is_infinite() { time } else { just_after(time) };
        resolution.value(time.into())
    }
}

/// Gives `take` what `sample` has for each of `times`, which ascend until `offset` moves them.
fn in_stage_order<'a>(
    times: &[f64],
    offset: LayerOffset,
    take: &mut dyn FnMut(f64, Option<&ResolvedValue<'a>>) -> Result<()>,
    sample: &dyn Fn(usize) -> Result<Option<ResolvedValue<'a>>>,
) -> Result<()> {
    let is_reversed = offset.scale() < 0.0;
    let index = |step: usize| if is_reversed { times.len() - 1 - step } else { step };
    let time = |step: usize| match offset.is_identity() {
        true => times[index(step)],
        false => offset.apply(times[index(step)]),
    };
    let mut last: Option<f64> = None;
    for step in 0..times.len() {
        // Rounding can bring two samples to one time, and then the later one holds.
        if step + 1 < times.len() && time(step + 1) == time(step) {
            continue;
        }
        let value = sample(index(step))?;
        // Where time runs backwards, each sample holds until the one before it.
        if let Some(start) = last.filter(|_| is_reversed).map(f64::next_up)
            && start < time(step)
        {
            take(start, value.as_ref())?;
        }
        take(time(step), value.as_ref())?;
        last = Some(time(step));
    }
    Ok(())
}
