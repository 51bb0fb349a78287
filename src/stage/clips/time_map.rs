//! The `times` of a clip set: a curve of straight segments from the stage's time to the clips'.
//!
//! The stage's time is that of one layer of the set here, with no layer offset applied.

use std::ops::Range;

use crate::LayerOffset;
use crate::stage::timeline::bracket;

/// How far before a jump its left side lies: OpenUSD's `UsdTimeCode::SafeStep`.
const BEFORE_JUMP: f64 = f64::EPSILON * 1e6 * 10.0 * 2.0;

/// One entry of `times`.
#[derive(Clone, Copy, Debug)]
struct Knot {
    /// The time on the stage, as written.
    written: f64,
    /// The same, but just before it for the first of two knots at one time, which make a jump.
    stage: f64,
    clip: f64,
}

#[derive(Debug)]
pub(super) struct TimeMap {
    /// In the order of the stage's time. With none, the clips have the stage's time.
    knots: Vec<Knot>,
}

impl TimeMap {
    /// `times` are pairs of a stage time and a clip time, sorted by the first.
    pub(super) fn new(mut times: &[[f64; 2]]) -> Self {
        // A jump at the very start has no left side.
        if matches!(times, [first, second, ..] if first[0] == second[0]) {
            times = &times[1..];
        }
        let knots = times.iter().enumerate().map(|(at, &[written, clip])| {
            let jumps = times.get(at + 1).is_some_and(|next| next[0] == written);
            // The knots have to stay in order even if the one before is closer than the step.
            let stage =
                if jumps { (written - BEFORE_JUMP).max(times[at.max(1) - 1][0]) } else { written };
            Knot { written, stage, clip }
        });
        Self { knots: knots.collect() }
    }

    /// The knots on both sides of `time`: the same one twice beyond the ends.
    fn segment(&self, time: f64) -> Option<Segment> {
        let last = self.knots.len().checked_sub(1)?;
        let after = self.knots.partition_point(|knot| knot.stage < time);
        Some(Segment(self.knots[after.saturating_sub(1)], self.knots[after.min(last)]))
    }

    pub(super) fn to_clip(&self, time: f64) -> f64 {
        self.segment(time).map_or(time, |segment| segment.to_clip(time))
    }

    /// The stage times of the knots, as written.
    pub(super) fn knot_times(&self) -> impl Iterator<Item = f64> {
        self.knots.iter().map(|knot| knot.written)
    }

    /// The clips' time at both ends of a stretch that has no knot inside.
    pub(super) fn clip_times(&self, times: [f64; 2]) -> [f64; 2] {
        let after = self.knots.partition_point(|knot| knot.written <= times[0]);
        match (self.knots[..after].last(), self.knots.get(after)) {
            (Some(&start), Some(&end)) => times.map(|time| Segment(start, end).to_clip(time)),
            (Some(outer), None) | (None, Some(outer)) => [outer.clip; 2],
            (None, None) => times,
        }
    }

    /// The clips' time as the stage's leaves `time`, or else as it arrives there, and whether that
    /// side of `time` has earlier clip times. A spline that jumps there has a value for each side.
    pub(super) fn limit(&self, time: f64, arrives: bool) -> (f64, bool) {
        let is_passed =
            |knot: &Knot| if arrives { knot.written < time } else { knot.stage <= time };
        let after = self.knots.partition_point(is_passed);
        // As in OpenUSD, a jump at the very end has no left side here.
        let ends_in_jump = after + 2 == self.knots.len() && self.knots[after + 1].written == time;
        if after == 0 || after == self.knots.len() || ends_in_jump {
            return (self.to_clip(time), arrives && self.knots.is_empty());
        }
        let segment @ Segment(_, end) = Segment::before(&self.knots, after);
        // As in OpenUSD, on a knot that is no jump, the direction is that of the next segment.
        let is_on_knot = arrives && end.stage == time;
        let next = Segment(end, *self.knots.get(after + 1).unwrap_or(&end));
        let Segment(from, to) = if is_on_knot { next } else { segment };
        (segment.to_clip(time), arrives != (to.clip < from.clip))
    }

    /// The line that takes the time codes in a clip to the stage: that of the segment which leads
    /// up to `time`. After a jump it is the next, and beyond the ends the nearest.
    pub(super) fn offset_at(&self, time: f64) -> LayerOffset {
        let Some(last) = self.knots.len().checked_sub(1) else { return LayerOffset::default() };
        let mut end = self.knots.partition_point(|knot| knot.stage < time).max(1).min(last);
        if end < last
            && self.knots[end].written == time
            && Segment::before(&self.knots, end).is_jump()
        {
            end += 1;
        }
        let Segment(start, end) = Segment::before(&self.knots, end);
        if start.clip == end.clip {
            return LayerOffset::new(start.stage, 0.0);
        }
        let scale = (end.written - start.stage) / (end.clip - start.clip);
        LayerOffset::new(start.stage - scale * start.clip, scale)
    }

    /// The stage times of the knots and of a clip's `samples` that lie next to `time`.
    pub(super) fn neighbors(&self, time: f64, samples: &[f64]) -> Vec<f64> {
        let nearest = self.nearest(time, samples);
        let Some(segment) = self.segment(time) else { return nearest.to_vec() };
        if self.knots.last().is_some_and(|last| last.stage <= time) {
            return vec![segment.1.stage];
        }
        let knots = [segment.0.stage, segment.1.stage];
        let knots = if knots[1] == time { &knots[1..] } else { &knots };
        knots.iter().copied().chain(segment.stage_times(nearest)).collect()
    }

    /// The last stage time, up to the segment of `time`, at which a clip shows the sample that holds
    /// at `time`. If it shows neither of the samples around `time`, OpenUSD takes the first knot.
    pub(super) fn last_shown(&self, time: f64, samples: &[f64]) -> Option<f64> {
        let nearest = self.nearest(time, samples);
        let (&held, &next, first) = (nearest.first()?, nearest.last()?, self.knots.first()?);
        let after = self.knots.partition_point(|knot| knot.stage < time);
        let shown = |end, sample| Segment::before(&self.knots, end).time_of(sample);
        let ends = 1..self.knots.len().min(after + 1);
        // A jump at `time` itself shows nothing.
        let ends = ends.filter(|&end| self.knots[end - 1].written != time);
        let earlier = ends.rev().find_map(|end| shown(end, held));
        let passed = self.knots.partition_point(|knot| knot.stage <= time);
        let later = || (passed.max(1)..self.knots.len()).find_map(|end| shown(end, next));
        earlier.or_else(later).or((held < first.clip).then_some(first.stage))
    }

    /// The one or two of a clip's `samples` that bracket the stage's `time`.
    fn nearest<'s>(&self, time: f64, samples: &'s [f64]) -> &'s [f64] {
        if samples.is_empty() {
            return samples;
        }
        let [lower, upper] = bracket(samples, self.to_clip(time));
        &samples[lower..=upper]
    }

    /// The stage times of the knots and of a clip's `samples`, in no order. They include all that
    /// lie in `range`.
    pub(super) fn stage_times<'s>(
        &'s self,
        range: Range<f64>,
        samples: &'s [f64],
    ) -> impl Iterator<Item = f64> + 's {
        let first = self.knots.partition_point(|knot| knot.stage < range.start).saturating_sub(1);
        let end = self.knots.partition_point(|knot| knot.stage <= range.end) + 1;
        let knots = &self.knots[first..end.clamp(first, self.knots.len())];
        let mapped =
            knots.windows(2).flat_map(|ends| Segment(ends[0], ends[1]).stage_times(samples));
        let unmapped = if self.knots.is_empty() { samples } else { &[] };
        let unmapped = &unmapped[unmapped.partition_point(|&sample| sample < range.start)..];
        let unmapped = unmapped.iter().copied().take_while(move |&sample| sample <= range.end);
        knots.iter().map(|knot| knot.stage).chain(mapped).chain(unmapped)
    }
}

/// The line between two knots.
#[derive(Clone, Copy)]
struct Segment(Knot, Knot);

impl Segment {
    fn before(knots: &[Knot], end: usize) -> Self {
        Self(knots[end.saturating_sub(1)], knots[end])
    }

    fn is_jump(self) -> bool {
        self.0.written == self.1.written
    }

    fn to_clip(self, time: f64) -> f64 {
        let Self(start, end) = self;
        if start.stage == end.stage || time == end.written {
            return end.clip;
        }
        (end.clip - start.clip) / (end.written - start.stage) * (time - start.stage) + start.clip
    }

    /// Where it reaches one sample of a clip.
    fn time_of(self, sample: f64) -> Option<f64> {
        let knot = [self.0, self.1].into_iter().find(|knot| knot.clip == sample);
        knot.map(|knot| knot.written).or_else(|| self.stage_times(&[sample]).next())
    }

    /// Where it passes through `samples` of a clip, between its ends.
    fn stage_times(self, samples: &[f64]) -> impl Iterator<Item = f64> {
        let Self(start, end) = self;
        let samples = if self.is_jump() { &[] } else { samples };
        let samples = &samples[samples.partition_point(|&it| it <= start.clip.min(end.clip))..];
        let samples = &samples[..samples.partition_point(|&it| it < start.clip.max(end.clip))];
        let slope = (end.written - start.stage) / (end.clip - start.clip);
        samples.iter().map(move |sample| slope * (sample - start.clip) + start.stage)
    }
}
