//! The time samples of one opinion, seen in the time of the stage.

use std::ops::{Bound, RangeBounds};

use super::Opinion;
use crate::{LayerOffset, LazyValue, TimeSamples};

/// OpenUSD does not interpolate between samples that are closer than this in their layer.
pub(super) const SAME_TIME: f64 = 1e-6;

/// At least one sample, and the offset that places them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timeline<'a> {
    pub(super) opinion: Opinion<'a>,
    pub(super) samples: TimeSamples<'a>,
    offset: LayerOffset,
}

impl<'a> Timeline<'a> {
    pub(super) fn new(opinion: Opinion<'a>) -> Option<Self> {
        let samples = opinion.spec().time_samples().filter(|samples| !samples.is_empty())?;
        Some(Self { opinion, samples, offset: opinion.offset() })
    }

    pub(super) fn len(self) -> usize {
        self.samples.len()
    }

    pub(super) fn values(self) -> impl Iterator<Item = LazyValue<'a>> {
        (0..self.len()).filter_map(move |index| self.samples.get(index))
    }

    /// The times that lie in `range`. They descend if the offset's scale is negative.
    pub(super) fn times_in(self, range: (Bound<f64>, Bound<f64>)) -> impl Iterator<Item = f64> {
        let (from, to) = ((range.0, Bound::Unbounded), (Bound::Unbounded, range.1));
        let (first, last) = if self.offset.scale() < 0.0 { (to, from) } else { (from, to) };
        let times = self.samples.times();
        let times = &times[times.partition_point(|&it| !first.contains(&self.offset.apply(it)))..];
        let times = &times[..times.partition_point(|&it| last.contains(&self.offset.apply(it)))];
        times.iter().map(move |&local| self.offset.apply(local))
    }

    /// The samples on both sides of `time`, each with its time on the stage.
    fn bracket(self, time: f64) -> [(usize, f64); 2] {
        let times = self.samples.times();
        bracket(times, self.offset.inverse().apply(time))
            .map(|at| (at, self.offset.apply(times[at])))
    }

    pub(super) fn bracketing_times(self, time: f64) -> (f64, f64) {
        let [(_, lower), (_, upper)] = self.bracket(time);
        (lower, upper)
    }

    /// The sample that holds at `time`, unless it is a block, and between two that are not, the
    /// next with its weight.
    pub(super) fn around(self, time: f64) -> (Option<LazyValue<'a>>, Option<(LazyValue<'a>, f64)>) {
        let [(lower, start), (upper, end)] = self.bracket(time);
        let sample = |at| self.samples.get(at).filter(|sample| !sample.is_block());
        let gap = self.samples.times()[upper] - self.samples.times()[lower];
        // OpenUSD holds the samples of a layer whose time runs backwards.
        let next = if gap >= SAME_TIME && start < end { sample(upper) } else { None };
        (sample(lower), next.zip(Some((time - start) / (end - start))))
    }
}

/// The places on both sides of `time` in `times`, which ascend and are not empty: the same one
/// twice on a sample and beyond the ends.
pub(super) fn bracket(times: &[f64], time: f64) -> [usize; 2] {
    match times.partition_point(|&earlier| earlier < time) {
        0 => [0, 0],
        after if after == times.len() => [after - 1, after - 1],
        after if times[after] == time => [after, after],
        after => [after - 1, after],
    }
}
