//! The value of an attribute for which an array edit is read.
//!
//! Each opinion gives the one or two samples around the time that is asked for. They are merged,
//! strongest first: at the time of each sample, the stronger edit that holds there goes over the
//! weaker value that holds there. Only the two results around the time are then interpolated.

use std::iter;

use super::resolve::{Resolution, Winner};
use super::samples::Samples;
use super::timeline::SAME_TIME;
use super::{Interpolation, ResolvedValue, sparse};
use crate::{ArrayEdit, Result, TimeCode, ValueType};

/// The time of a default, which holds before every sample.
const ALWAYS: f64 = f64::NEG_INFINITY;

/// A value and its time on the stage. `None` is a block.
type Sample<'a> = (f64, Option<ResolvedValue<'a>>);

/// The values of one time, from the strongest down to the first that is no edit.
#[derive(Clone, Copy)]
struct Stack {
    time: f64,
    /// The link of the weakest value. `None` for a block.
    weakest: Option<usize>,
    /// The type of the array, while the weakest value is still an edit.
    open: Option<ValueType>,
}

/// The values of all stacks, each with the link of the next stronger one. Stacks share these.
#[derive(Default)]
struct Links<'a>(Vec<(ResolvedValue<'a>, Option<usize>)>);

impl<'a> Links<'a> {
    fn start(&mut self, (time, value): &Sample<'a>) -> Stack {
        self.link(*time, None, value.as_ref())
    }

    /// `stack` over `value`, unless it is whole already, or that is a block or of another type.
    fn extend(
        &mut self,
        stack: Stack,
        time: f64,
        value: Option<&ResolvedValue<'a>>,
    ) -> Option<Stack> {
        let fits = value?.value_type()?.is_stored_like(stack.open?);
        fits.then(|| self.link(time, stack.weakest, value))
    }

    fn link(
        &mut self,
        time: f64,
        stronger: Option<usize>,
        value: Option<&ResolvedValue<'a>>,
    ) -> Stack {
        let open = value.filter(|it| it.is_array_edit()).and_then(ResolvedValue::value_type);
        let weakest = value.map(|_| self.0.len());
        self.0.extend(value.map(|value| (value.clone(), stronger)));
        Stack { time, weakest, open }
    }

    /// The stacks at the times of both. A weaker sample that no edit takes adds no time.
    fn merge(&mut self, stronger: &[Stack], weaker: &[Sample<'a>]) -> Vec<Stack> {
        let mut merged = Vec::new();
        for &stack in stronger {
            let value = holding(weaker, stack.time, |it| it.0).1.as_ref();
            merged.push(self.extend(stack, stack.time, value).unwrap_or(stack));
        }
        for (time, value) in weaker {
            if !stronger.iter().any(|it| it.time == *time || (it.time - time).abs() < SAME_TIME) {
                merged.extend(self.extend(
                    *holding(stronger, *time, |it| it.time),
                    *time,
                    value.as_ref(),
                ));
            }
        }
        merged.sort_by(|left, right| left.time.total_cmp(&right.time));
        merged
    }

    /// Applies the edits of a stack. The result has the source and the place of the strongest.
    fn apply(
        &self,
        stack: Stack,
        resolution: &Resolution<'_>,
    ) -> Result<Option<ResolvedValue<'a>>> {
        let links = iter::successors(stack.weakest, |&link| self.0[link].1);
        let values: Vec<_> = links.map(|link| &self.0[link].0).collect();
        let (array, edits) = values.split_at(values.len().min(stack.open.is_none().into()));
        let anchors = resolution.anchors_edits;
        let edits: Vec<_> = edits.iter().map(|it| it.to_edit(anchors)).collect::<Result<_>>()?;
        let (Some(&strongest), Some(edit)) = (values.last(), edits.last()) else {
            return Ok(array.first().copied().cloned());
        };
        let array = array
            .first()
            .map(|it| if anchors { it.to_anchored() } else { it.to_value() })
            .transpose()?;
        let edited = ArrayEdit::apply_all(edit.ty, &edits, array.as_ref());
        let edited = edited.map_err(|error| resolution.blame(error, strongest))?;
        Ok(Some(strongest.clone().with_computed(edited)))
    }
}

/// The last of `all` that has begun at `time`, or else the first.
fn holding<T>(all: &[T], time: f64, time_of: impl Fn(&T) -> f64) -> &T {
    all.iter().rfind(|it| time_of(it) <= time + SAME_TIME).unwrap_or(&all[0])
}

impl<'a> Resolution<'a> {
    pub(super) fn edited(&self, time: TimeCode) -> Result<Option<ResolvedValue<'a>>> {
        let Some(time) = time.value() else { return self.edited_default() };
        let (mut links, mut stacks) = (Links::default(), Vec::new());
        // Once only a later sample is an edit, weaker layers are asked at its time. Clips are not.
        let mut later_time = None;
        for current in self.chain() {
            let is_clips = matches!(current.winner, Winner::Samples(Samples::Clips(_)));
            let asked = later_time.filter(|_| !is_clips).unwrap_or(time);
            let samples = current.samples_around(asked)?;
            let taken = match samples[..] {
                [_, (end, _)] if current.takes_later_sample(asked, end)? => &samples[..],
                _ => &samples[..1],
            };
            stacks = match stacks.is_empty() {
                true => taken.iter().map(|sample| links.start(sample)).collect(),
                false => links.merge(&stacks, taken),
            };
            stacks.drain(..stacks.iter().rposition(|it| it.time <= time).unwrap_or(0));
            stacks.truncate(if stacks[0].time < time { 2 } else { 1 });
            // As in OpenUSD, the samples of the opinion itself decide whether the search goes on,
            // whatever the stacks have taken of them.
            let earlier_is_open = current.holds_open_edit(asked)?;
            let (end, later_is_open) = match samples[..] {
                [_, (end, _)] => (end, current.holds_open_edit(sparse::just_after(end))?),
                _ => (samples[0].0, earlier_is_open),
            };
            if later_time.is_some() || !earlier_is_open {
                if !later_is_open {
                    break;
                }
                if !earlier_is_open {
                    later_time = Some(end);
                }
            }
        }
        let Some(value) = links.apply(stacks[0], self)? else { return Ok(None) };
        if let [lower, upper] = stacks[..]
            && lower.time != ALWAYS
            && upper.time - lower.time >= SAME_TIME
            && value.blends()
            && let Some(next) = links.apply(upper, self)?
        {
            return value.toward(next, (time - lower.time) / (upper.time - lower.time)).map(Some);
        }
        Ok(Some(value))
    }

    /// The one or two values of the winner around `time`, as they are stored.
    fn samples_around(&self, time: f64) -> Result<Vec<Sample<'a>>> {
        let Winner::Samples(samples) = &self.winner else {
            return Ok(vec![(ALWAYS, self.stored_value(time.into())?)]);
        };
        let (start, end) = samples.bracketing_times(time)?;
        let mut found = vec![(start, self.held(time)?)];
        // The samples of a layer whose time runs backwards are held.
        if start < end {
            found.push((end, self.held(sparse::just_after(end))?));
        }
        Ok(found)
    }

    /// Whether the sample at `end`, the next after `time`, is merged. It is not on a stage that
    /// holds its samples, nor if clips have no value on one side.
    fn takes_later_sample(&self, time: f64, end: f64) -> Result<bool> {
        if self.attribute.prim().stage().interpolation() == Interpolation::Held {
            return Ok(false);
        }
        let Winner::Samples(Samples::Clips(track)) = &self.winner else { return Ok(true) };
        Ok(!track.is_missing(time)? && !track.is_missing(sparse::just_after(end))?)
    }

    fn edited_default(&self) -> Result<Option<ResolvedValue<'a>>> {
        let (mut links, mut stack) = (Links::default(), None);
        let is_edit =
            |it: &Self| matches!(it.winner, Winner::Default(_, value) if value.is_array_edit());
        let last = self.chain().find(|it| !is_edit(it));
        let passes_animation_block = last.is_some_and(|it| it.is_past_animation_block);
        for current in self.chain() {
            let value = current.stored_value(TimeCode::DEFAULT)?;
            let extended = stack.and_then(|stack| links.extend(stack, ALWAYS, value.as_ref()));
            // OpenUSD gives up the edits for a weaker block, or for a value of another type, unless
            // it passes an `AnimationBlock`.
            let is_opinion = value.is_some() || matches!(current.winner, Winner::Block(_));
            let replaces = stack.is_none() || (is_opinion && !passes_animation_block);
            let passes = value.as_ref().is_some_and(ResolvedValue::is_array_edit);
            stack = extended.or_else(|| replaces.then(|| links.start(&(ALWAYS, value)))).or(stack);
            if !passes {
                break;
            }
        }
        stack.map_or(Ok(None), |stack| links.apply(stack, self))
    }
}
