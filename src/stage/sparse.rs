//! Opinions that let weaker ones show: array edits, and path expressions with `%_`.
//!
//! Such a sample lets the weaker samples show until the next sample that is whole.

use std::iter;
use std::ops::Bound;

use super::resolve::{Resolution, Winner};
use super::samples::Samples;
use super::timeline::{SAME_TIME, bracket};
use super::{ResolvedValue, path_expression};
use crate::{Error, Result, TimeCode, Value, ValueType};

pub(super) const PATH_EXPRESSION: Option<ValueType> = Some(ValueType::known("pathExpression"));

impl<'a> Resolution<'a> {
    /// This and each weaker one.
    pub(super) fn chain(&self) -> impl Iterator<Item = Self> + use<'a> {
        let mut last = None;
        let mut first = Some(self.clone());
        // Unlike `iter::successors`, this does not search before it is asked to.
        iter::from_fn(move || {
            last = first.take().or_else(|| last.as_ref().and_then(Self::weaker));
            last.clone()
        })
    }

    /// The winner's value at `time`, with no interpolation and no edit applied.
    pub(super) fn held(&self, time: f64) -> Result<Option<ResolvedValue<'a>>> {
        match &self.winner {
            Winner::Samples(samples) => samples.held(self.attribute.prim(), time),
            _ => self.stored_value(time.into()),
        }
    }

    /// Whether the winner has an edit at `time` that sends the search on to weaker opinions.
    pub(super) fn holds_open_edit(&self, time: f64) -> Result<bool> {
        match &self.winner {
            Winner::Samples(samples) => samples.holds_open_edit(self.attribute.prim(), time),
            _ => Ok(self.held(time)?.is_some_and(|value| value.is_array_edit())),
        }
    }

    pub(super) fn blame(&self, error: Error, value: &ResolvedValue<'_>) -> Error {
        error.at(value.location()).with_subject(self.attribute.path())
    }

    /// The nearest samples on both sides of `time`, among the opinions that count then.
    fn bracket_through_edits(&self, time: f64) -> Result<Option<(f64, f64)>> {
        let mut nearest = None;
        for current in self.chain() {
            match &current.winner {
                Winner::Samples(samples) => {
                    nearest = Some(narrowed(nearest, samples.bracketing_times(time)?, time));
                }
                Winner::Default(..) | Winner::Failed(_) => {}
                _ => break,
            }
            if !current.holds_open_edit(time)? {
                break;
            }
        }
        Ok(nearest)
    }

    /// Puts the weaker opinions of a path expression where it has `%_`.
    pub(super) fn complete(
        &self,
        value: ResolvedValue<'a>,
        time: TimeCode,
    ) -> Result<Option<ResolvedValue<'a>>> {
        let text_of = |value: &ResolvedValue<'_>| {
            value.to_value().map(|it| it.as_str().unwrap_or_default().to_owned())
        };
        let located = |error| self.blame(error, &value);
        let mut text = text_of(&value)?;
        let mut next = self.weaker();
        let is_default = time.value().is_none();
        while let Some(weaker) =
            next.filter(|_| is_default || path_expression::is_incomplete(&text))
        {
            match weaker.own_value(time)? {
                Some(weaker) if weaker.value_type() == PATH_EXPRESSION => {
                    text = path_expression::over(&text, &text_of(&weaker)?).map_err(located)?;
                }
                // At the default time, OpenUSD gives up even a whole expression for a weaker
                // block, or for a weaker value of another type.
                other
                    if is_default
                        && weaker.opinion().is_some()
                        && !weaker.is_past_animation_block =>
                {
                    return Ok(other);
                }
                // It also looks past a blocked sample if the next one has a value.
                None if weaker.has_next_sample(time)? => {}
                _ => break,
            }
            next = weaker.weaker();
        }
        let text = path_expression::over(&text, "").map_err(located)?;
        Ok(Some(value.with_computed(Value::PathExpression(text))))
    }

    fn has_next_sample(&self, time: TimeCode) -> Result<bool> {
        match (&self.winner, time.value()) {
            (Winner::Samples(samples), Some(time)) => {
                Ok(samples.around(self.attribute.prim(), time)?.1.is_some())
            }
            _ => Ok(false),
        }
    }

    /// The samples that may count: those of the winner, and those that show through it.
    pub(super) fn samples(&self) -> Result<Vec<Samples<'a>>> {
        let (mut found, mut unread) = (Vec::new(), None);
        for current in self.chain() {
            let ty = current.value_type();
            let goes_on = match current.winner {
                Winner::Failed(error) => return Err(error),
                Winner::Default(_, value) => value.is_array_edit(),
                Winner::Samples(samples) => {
                    // Samples are searched for edits only if there are weaker ones to show.
                    if let Some(Samples::Layer(stronger)) = unread.take()
                        && !stronger.values().any(|value| value.is_array_edit())
                    {
                        break;
                    }
                    let is_array = ty.is_some_and(ValueType::is_array);
                    unread = is_array.then(|| samples.clone());
                    found.push(samples);
                    is_array
                }
                // As in OpenUSD, splines in clips hide the values of weaker samples, but not their times.
                Winner::ClipSplines(_) => true,
                _ => break,
            };
            if !goes_on && ty != PATH_EXPRESSION {
                break;
            }
        }
        Ok(found)
    }

    /// The times in `range` of those of `all`, from [`samples`](Self::samples), that are not hidden.
    pub(super) fn visible_times(
        &self,
        all: &[Samples<'a>],
        range: (Bound<f64>, Bound<f64>),
    ) -> Result<Vec<f64>> {
        let mut times = Vec::new();
        for samples in all.iter().rev() {
            let mut visible = samples.times_in(range)?;
            let own = if times.is_empty() { Vec::new() } else { ascending(visible.clone()) };
            for time in times {
                // Times that are all but equal count as one.
                let (earlier, later) = own.split_at(own.partition_point(|&it| it <= time));
                let is_near = |it: &&f64| (*it - time).abs() < SAME_TIME;
                if earlier.last().filter(is_near).is_some() {
                    continue;
                }
                let holding = later.first().filter(is_near).or(earlier.last());
                let (prim, after) = (self.attribute.prim(), just_after(*holding.unwrap_or(&time)));
                if samples.holds_open_edit(prim, after)?
                    || samples
                        .held(prim, after)?
                        .is_some_and(|it| it.value_type() == PATH_EXPRESSION)
                {
                    visible.push(time);
                }
            }
            times = if all.len() > 1 { ascending(visible) } else { visible };
        }
        Ok(times)
    }

    pub(super) fn bracketing_times(&self, time: f64) -> Result<Option<(f64, f64)>> {
        if self.value_type() != PATH_EXPRESSION && !matches!(self.winner, Winner::ClipSplines(_)) {
            return match &self.winner {
                Winner::Failed(error) => Err(error.clone()),
                Winner::Samples(samples) if !self.value_type().is_some_and(ValueType::is_array) => {
                    samples.bracketing_times(time).map(Some)
                }
                _ => self.bracket_through_edits(time),
            };
        }
        let all = self.samples()?;
        if let [only] = &all[..] {
            return only.bracketing_times(time).map(Some);
        }
        let times = self.visible_times(&all, (Bound::Unbounded, Bound::Unbounded))?;
        Ok((!times.is_empty()).then(|| bracket(&times, time).map(|at| times[at]).into()))
    }
}

/// A time at which the sample at `time` holds. Under a layer offset, `time` itself can round to
/// just before the sample.
pub(super) fn just_after(time: f64) -> f64 {
    time + (time.abs() + 1e3) * 1e-13
}

/// The nearest times on both sides of `time`, of two such pairs.
fn narrowed(first: Option<(f64, f64)>, second: (f64, f64), time: f64) -> (f64, f64) {
    let Some(first) = first else { return second };
    let mut times = [first.0, first.1, second.0, second.1];
    times.sort_by(f64::total_cmp);
    bracket(&times, time).map(|at| times[at]).into()
}

pub(super) fn ascending(mut times: Vec<f64>) -> Vec<f64> {
    // The stable sort merges runs that are already in order.
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}
