//! The samples that one layer needs in order to give an attribute's values.

use std::ops::Bound;

use super::clips::Track;
use super::resolve::{Resolution, Winner};
use super::samples::Samples;
use super::sparse::{PATH_EXPRESSION, just_after};
use super::timeline::Timeline;
use super::{Attribute, ResolvedValue, samples};
use crate::{LayerOffset, Result, ValueType};

/// A range of the times of a clip set.
pub(crate) type Window = (Bound<f64>, Bound<f64>);

pub(crate) const ALL_TIMES: Window = (Bound::Unbounded, Bound::Unbounded);

/// Names a sample by its time in its own layer or clip set. The way there from the stage's time can
/// round to just before it.
#[derive(Clone, Copy)]
pub(crate) struct SampleKey(pub(crate) f64);

pub(crate) struct Sampler<'a> {
    pub(super) resolution: Resolution<'a>,
    pub(super) source: SampleSource<'a>,
}

pub(super) enum SampleSource<'a> {
    Layer(Timeline<'a>),
    Clips(Track<'a>),
    /// Several opinions together, which have samples at these ascending times of the stage.
    Composed(Vec<f64>),
}

impl<'a> Sampler<'a> {
    pub(crate) fn attribute(&self) -> Attribute<'a> {
        self.resolution.attribute
    }

    /// The known types that its layer or its clips declare.
    pub(crate) fn value_types(&self) -> Result<Vec<ValueType>> {
        match &self.resolution.winner {
            Winner::Samples(Samples::Clips(track)) => track.value_types(),
            _ => Ok(Vec::from_iter(self.resolution.value_type())),
        }
    }

    /// The clips that it plays forward, if the stage cannot keep them all open.
    fn long_track(&self) -> Option<&Track<'a>> {
        let SampleSource::Clips(track) = &self.source else { return None };
        (track.starts().len() > self.most_open_clips() && track.offset().scale() > 0.0)
            .then_some(track)
    }

    fn most_open_clips(&self) -> usize {
        self.attribute().prim().stage().options().most_open_clips()
    }

    /// A number for such a set of clips.
    pub(crate) fn long_clip_set(&self) -> Option<usize> {
        self.long_track().map(Track::set_id)
    }

    /// Cuts its time into ranges, in each of which the stage can keep the clips open.
    pub(crate) fn windows(&self) -> Vec<Window> {
        // The times of a window are looked for in the clips beside it too.
        let step = (self.most_open_clips() / 2).max(1);
        let starts = self.long_track().into_iter().flat_map(|it| it.starts().step_by(step).skip(1));
        let mut windows = vec![ALL_TIMES];
        for start in starts {
            windows.last_mut().into_iter().for_each(|last| last.1 = Bound::Excluded(start));
            windows.push((Bound::Included(start), Bound::Unbounded));
        }
        windows
    }

    /// The samples in one of its [`windows`](Self::windows) or at [`ALL_TIMES`], each with its time
    /// on the stage. Those rise.
    pub(crate) fn times(&self, window: Window) -> Result<Vec<(f64, SampleKey)>> {
        Ok(match &self.source {
            SampleSource::Layer(it) => on_stage(it.samples.times(), it.opinion.offset()),
            SampleSource::Clips(track) => {
                on_stage(&track.times_under(LayerOffset::IDENTITY, window)?, track.offset())
            }
            SampleSource::Composed(times) => on_stage(times, LayerOffset::IDENTITY),
        })
    }

    /// `None` is a block.
    pub(crate) fn sample(&self, SampleKey(time): SampleKey) -> Result<Option<ResolvedValue<'a>>> {
        match &self.source {
            SampleSource::Layer(timeline) => {
                let sample = timeline.samples.at(time).filter(|it| !it.is_block());
                Ok(sample.map(|it| samples::in_layer(self.attribute().prim(), timeline, it)))
            }
            SampleSource::Clips(track) => track.sample(time),
            SampleSource::Composed(_) => self.resolution.value_from(time),
        }
    }
}

impl<'a> Resolution<'a> {
    /// The value of a sample at the stage's `time`, even if that rounds to just before it.
    pub(super) fn value_from(&self, time: f64) -> Result<Option<ResolvedValue<'a>>> {
        let later = just_after(time);
        let falls_short = self.value_type() == PATH_EXPRESSION
            || self.bracketing_times(time)?.is_some_and(|(start, end)| start < end && end <= later);
        self.value(if falls_short && time.is_finite() { later } else { time }.into())
    }
}

/// Where `offset` puts the samples at `times`, which ascend.
fn on_stage(times: &[f64], offset: LayerOffset) -> Vec<(f64, SampleKey)> {
    let mut placed: Vec<(f64, SampleKey)> = Vec::with_capacity(times.len());
    let is_reversed = offset.scale() < 0.0;
    for step in 0..times.len() {
        let own = times[if is_reversed { times.len() - 1 - step } else { step }];
        let time = if offset.is_identity() { own } else { offset.apply(own) };
        match placed.last() {
            // Rounding can bring two samples to one time, and then the later one holds.
            Some(&(last, _)) if last >= time => drop(placed.pop()),
            // Where time runs backwards, nothing is interpolated: a sample holds until the one before.
            Some(&(last, _)) if is_reversed && last.next_up() < time => {
                placed.push((last.next_up(), SampleKey(own)));
            }
            _ => {}
        }
        placed.push((time, SampleKey(own)));
    }
    placed
}
