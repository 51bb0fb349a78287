//! The time samples of an attribute in a clip set, in the time of the stage.
//!
//! The stage sees a sample wherever the active clip has one, at each knot of `times`, and where a
//! clip becomes active. At the last two the clip may have none, and is then interpolated itself.

use std::cmp::Ordering;
use std::ops::{Bound, RangeBounds};

use super::contents;
use super::set::Clip;
use super::track::Track;
use crate::stage::ResolvedValue;
use crate::stage::samples::Around;
use crate::stage::stored::Place;
use crate::stage::timeline::{SAME_TIME, bracket};
use crate::{Error, ErrorKind, LayerOffset, Result};

/// How many times one answer may hold. `times` can play a clip over and over.
const MOST_TIMES: usize = 1 << 24;

impl<'a> Track<'a> {
    /// Whether a clip counts. With `interpolateMissingClipValues`, one that has no value does not,
    /// so that the samples around it are blended across it.
    pub(super) fn counts(&self, clip: usize) -> Result<bool> {
        let set = self.set();
        if !set.interpolates_missing || self.has_default() {
            return Ok(true);
        }
        // A block in the manifest says that the clip has no samples, which saves opening it.
        let blocks = self.declared.and_then(|(_, spec)| spec.time_samples());
        if blocks.and_then(|it| it.at(set.clips[clip].start)).is_some_and(|it| it.is_block()) {
            return Ok(false);
        }
        let contents = set.files.contents(self.stage(), set.clips[clip].file)?;
        Ok(!contents.sample_times(&self.path).is_empty())
    }

    fn first_that_counts(&self, mut clips: impl Iterator<Item = usize>) -> Result<Option<usize>> {
        clips
            .find_map(|clip| self.counts(clip).map(|counts| counts.then_some(clip)).transpose())
            .transpose()
    }

    /// The times in `range`, ascending. It reads the clips that are active then.
    pub(in crate::stage) fn times_in(&self, range: (Bound<f64>, Bound<f64>)) -> Result<Vec<f64>> {
        self.times_under(self.offset(), range)
    }

    /// The same, with `offset` in the place of the one that leads to the stage.
    pub(in crate::stage) fn times_under(
        &self,
        offset: LayerOffset,
        range: (Bound<f64>, Bound<f64>),
    ) -> Result<Vec<f64>> {
        let set = self.set();
        let limit = |bound, unbounded| match bound {
            Bound::Included(time) | Bound::Excluded(time) => time,
            Bound::Unbounded => unbounded,
        };
        let ends = [limit(range.0, f64::NEG_INFINITY), limit(range.1, f64::INFINITY)];
        let [a, b] = ends.map(|time| offset.inverse().apply(time));
        // The margin is for rounding. The range itself is tested in the time of the stage.
        let (from, to) = (a.min(b) - SAME_TIME, a.max(b) + SAME_TIME);
        let mut times = Vec::new();
        for clip in set.active(from)..=set.active(to) {
            if !self.counts(clip)? {
                continue;
            }
            let active = set.range(clip);
            let contents = set.files.contents(self.stage(), set.clips[clip].file)?;
            let wanted = active.start.max(from)..active.end.min(to);
            let all = set.times.stage_times(wanted, contents.sample_times(&self.path));
            let all = all.chain([set.clips[clip].start]);
            let room = MOST_TIMES + 1 - times.len();
            let all = all.filter(|time| active.contains(time)).map(|time| offset.apply(time));
            times.extend(all.filter(|time| range.contains(time)).take(room));
            self.check_count(times.len())?;
        }
        let first = offset.apply(set.clips[0].start);
        if times.is_empty()
            && range.contains(&first)
            && self.first_that_counts(0..set.clips.len())?.is_none()
        {
            times.push(first);
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        Ok(times)
    }

    pub(super) fn check_count(&self, times: usize) -> Result<()> {
        if times <= MOST_TIMES {
            return Ok(());
        }
        let message = format!("the clips give more than {MOST_TIMES} time samples");
        let error = Error::new(ErrorKind::Limit, message).at(self.set().location.clone());
        Err(error.with_subject(self.attribute.path()))
    }

    /// The samples on both sides of `time`: the same one on a sample and beyond the ends.
    pub(in crate::stage) fn bracketing_times(&self, time: f64) -> Result<(f64, f64)> {
        let (lower, upper) = self.bracket(time)?;
        Ok((self.offset().apply(lower), self.offset().apply(upper)))
    }

    /// The sample that holds at `time`, unless it is blocked or missing.
    pub(in crate::stage) fn held(&self, time: f64) -> Result<Option<ResolvedValue<'a>>> {
        self.sample(self.bracket(time)?.0)
    }

    /// Whether the sample that holds at `time` is written in the active clip. It is not if only
    /// `times` or `active` puts it there.
    pub(in crate::stage) fn holds_written_sample(&self, time: f64) -> Result<bool> {
        let (set, time) = (self.set(), self.bracket(time)?.0);
        let (file, time) = (set.clips[set.active(time)].file, set.times.to_clip(time));
        set.files.with_sample_times(self.stage(), file, &self.path, |times| {
            times.binary_search_by(|it| it.partial_cmp(&time).unwrap_or(Ordering::Greater)).is_ok()
        })
    }

    /// Whether the sample that holds at `time` is missing, which is not the same as blocked.
    pub(in crate::stage) fn is_missing(&self, time: f64) -> Result<bool> {
        let set = self.set();
        let file = set.clips[set.active(self.bracket(time)?.0)].file;
        Ok(!self.has_default()
            && set.files.with_sample_times(self.stage(), file, &self.path, <[f64]>::is_empty)?)
    }

    pub(in crate::stage) fn around(&self, time: f64) -> Result<Around<'a>> {
        let (lower, upper) = self.bracket(time)?;
        let [start, end] = [lower, upper].map(|time| self.offset().apply(time));
        let value = self.sample(lower)?;
        // The next sample may be in another clip, which stays closed if it cannot matter.
        let is_needed = upper - lower >= SAME_TIME
            && start < end
            && value.as_ref().is_none_or(ResolvedValue::blends);
        let next = if is_needed { self.sample(upper)? } else { None };
        Ok((value, next.zip(Some((time - start) / (end - start)))))
    }

    /// The samples on both sides of the stage's `time`, in the time of the set.
    fn bracket(&self, time: f64) -> Result<(f64, f64)> {
        self.bracket_in_set(self.offset().inverse().apply(time))
    }

    pub(super) fn bracket_in_set(&self, time: f64) -> Result<(f64, f64)> {
        let (set, active) = (self.set(), self.set().active(time));
        let lower = match self.first_that_counts((0..=active).rev())? {
            Some(clip) => match self.bracket_in(clip, time)? {
                (lower, upper) if upper >= time => return Ok((lower, upper)),
                (_, last) => Some(last),
            },
            None => None,
        };
        let upper =
            self.first_that_counts(active + 1..set.clips.len())?.map(|it| set.clips[it].start);
        let lower = lower.or(upper).unwrap_or(set.clips[0].start);
        Ok((lower, upper.unwrap_or(lower)))
    }

    /// The same for a `time` of the set, among the samples of one clip.
    ///
    /// As in OpenUSD, only the clip's start and what lies next to `time` are looked at. For a clip
    /// that ends before `time` and has samples past its end, that leaves the start.
    fn bracket_in(&self, clip: usize, time: f64) -> Result<(f64, f64)> {
        let set = self.set();
        let (active, Clip { start, file }) = (set.range(clip), set.clips[clip]);
        let mut times = set.files.with_sample_times(self.stage(), file, &self.path, |samples| {
            let mut times = set.times.neighbors(time, samples);
            if time >= active.end {
                times.extend(set.times.last_shown(time, samples));
            }
            times
        })?;
        times.retain(|time| active.contains(time));
        times.push(start);
        times.sort_by(f64::total_cmp);
        Ok(bracket(&times, time).map(|at| times[at]).into())
    }

    /// The value at one of the set's sample times, unless it is blocked or missing.
    pub(in crate::stage) fn sample(&self, time: f64) -> Result<Option<ResolvedValue<'a>>> {
        let set = self.set();
        let layer = set.files.open(self.stage(), set.clips[set.active(time)].file)?;
        let spec = layer.as_ref().and_then(|layer| layer.spec(&self.path));
        let (Some(layer), Some(spec), times @ [_, ..]) =
            (&layer, spec, contents::sample_times(spec))
        else {
            return Ok(self.default());
        };
        let (clip_time, offset) = (set.times.to_clip(time), self.offset_of_values(spec, time));
        let [lower, upper] = bracket(times, clip_time);
        let sample = |at| self.value_in(layer, spec, Place::Sample(at), offset);
        let gap = times[upper] - times[lower];
        match (sample(lower), sample(upper)) {
            (Some(value), Some(next))
                if gap >= SAME_TIME && !value.is_array_edit() && !next.is_array_edit() =>
            {
                value.toward(next, (clip_time - times[lower]) / gap).map(Some)
            }
            (value, _) => Ok(value),
        }
    }
}
