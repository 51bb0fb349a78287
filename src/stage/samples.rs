//! The time samples of an attribute, whether a layer or value clips have them.

use std::ops::Bound;

use super::clips::Track;
use super::stored::Stored;
use super::timeline::Timeline;
use super::{Prim, ResolvedValue, ValueSource};
use crate::{LazyValue, Result};

/// At least one sample, in the time of the stage.
#[derive(Clone, Debug)]
pub(super) enum Samples<'a> {
    Layer(Timeline<'a>),
    Clips(Track<'a>),
}

/// The sample that holds at some time, unless it is a block, and between two that are not, the next
/// with its weight.
pub(super) type Around<'a> = (Option<ResolvedValue<'a>>, Option<(ResolvedValue<'a>, f64)>);

impl<'a> Samples<'a> {
    pub(super) fn times_in(&self, range: (Bound<f64>, Bound<f64>)) -> Result<Vec<f64>> {
        match self {
            Self::Layer(timeline) => Ok(timeline.times_in(range).collect()),
            Self::Clips(track) => track.times_in(range),
        }
    }

    pub(super) fn bracketing_times(&self, time: f64) -> Result<(f64, f64)> {
        match self {
            Self::Layer(timeline) => Ok(timeline.bracketing_times(time)),
            Self::Clips(track) => track.bracketing_times(time),
        }
    }

    /// The sample that holds at `time`, unless it is a block.
    pub(super) fn held(&self, prim: Prim<'a>, time: f64) -> Result<Option<ResolvedValue<'a>>> {
        match self {
            Self::Layer(timeline) => {
                Ok(timeline.around(time).0.map(|it| in_layer(prim, timeline, it)))
            }
            Self::Clips(track) => track.held(time),
        }
    }

    /// Whether the sample that holds at `time` is an edit that sends the search on to weaker
    /// opinions. As in OpenUSD, one that a clip holds from another time does not.
    pub(super) fn holds_open_edit(&self, prim: Prim<'a>, time: f64) -> Result<bool> {
        let is_edit = self.held(prim, time)?.is_some_and(|value| value.is_array_edit());
        match self {
            Self::Clips(track) if is_edit => track.holds_written_sample(time),
            _ => Ok(is_edit),
        }
    }

    pub(super) fn around(&self, prim: Prim<'a>, time: f64) -> Result<Around<'a>> {
        match self {
            Self::Layer(timeline) => {
                let ((lower, next), value) =
                    (timeline.around(time), |it| in_layer(prim, timeline, it));
                Ok((lower.map(value), next.map(|(upper, weight)| (value(upper), weight))))
            }
            Self::Clips(track) => track.around(time),
        }
    }
}

pub(super) fn in_layer<'a>(
    prim: Prim<'a>,
    timeline: &Timeline<'a>,
    sample: LazyValue<'a>,
) -> ResolvedValue<'a> {
    ResolvedValue::new(
        prim,
        ValueSource::TimeSamples,
        Stored::Layer(sample, Some(timeline.opinion)),
    )
}
