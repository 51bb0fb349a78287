//! Further samples for an attribute that does not simply go from each of its samples to the next.
//!
//! As in OpenUSD, a stage can blend with a sample that it does not list: one that an array edit
//! hides, or one that lies before a gap in the clips. The value then jumps between two samples.

use super::ResolvedValue;
use super::resolve::Resolution;
use super::sampler::ALL_TIMES;
use super::samples::Samples;
use super::sparse::ascending;
use super::timeline::{SAME_TIME, bracket};
use crate::types::Storage;
use crate::{Result, Scalar, Value};

/// How far from a jump the samples on its sides lie. Any nearer, and they would count as on it.
const BESIDE: f64 = 2.0 * SAME_TIME;

impl<'a> Resolution<'a> {
    /// `times`, which ascend, and those that one layer needs besides to give the same values.
    pub(super) fn corrected(&self, times: Vec<f64>) -> Result<Vec<f64>> {
        let mut edges = times.clone();
        for samples in self.samples()? {
            edges.extend(samples.times_in(ALL_TIMES)?);
            if let Samples::Clips(track) = samples {
                edges.extend(track.times_in_gaps()?.into_iter().map(|it| track.offset().apply(it)));
            }
        }
        let mut edges = ascending(edges);
        edges.retain(|time| time.is_finite());
        let (Some(&first), Some(&last)) = (edges.first(), edges.last()) else { return Ok(times) };
        edges.insert(0, first - 1.0);
        edges.push(last + 1.0);
        let mut all = times.clone();
        for pair in edges.windows(2).filter(|pair| pair[1] - pair[0] > 8.0 * BESIDE) {
            // Between two edges both are straight, so two points tell whether they are the same.
            let [early, late] = [0.3, 0.7].map(|share| pair[0] + share * (pair[1] - pair[0]));
            if !(self.is_met_by(&times, early)? && self.is_met_by(&times, late)?) {
                let jumps = pair.iter().filter(|edge| (first..=last).contains(edge));
                all.extend(jumps.flat_map(|edge| [edge - BESIDE, *edge, edge + BESIDE]));
            }
        }
        Ok(ascending(all))
    }

    /// Whether a layer with samples at `times` has the value that the stage has at `time`.
    fn is_met_by(&self, times: &[f64], time: f64) -> Result<bool> {
        let [start, end] = bracket(times, time).map(|at| times[at]);
        let in_layer = match (self.value_from(start)?, self.value_from(end)?) {
            (Some(value), Some(next)) if start < end => {
                Some(value.toward(next, (time - start) / (end - start))?)
            }
            (value, _) => value,
        };
        are_close(in_layer, self.value(time.into())?)
    }
}

/// Whether the two differ only by rounding.
pub(super) fn are_close(
    left: Option<ResolvedValue<'_>>,
    right: Option<ResolvedValue<'_>>,
) -> Result<bool> {
    fn within<T: Copy + Into<f64>>(left: &[T], right: &[T], share: f64) -> bool {
        let largest =
            left.iter().map(|&it| it.into().abs()).filter(|it| it.is_finite()).fold(0.0, f64::max);
        let is_close = |a: f64, b: f64| {
            a == b || (a - b).abs() <= share * largest || (a.is_nan() && b.is_nan())
        };
        left.len() == right.len()
            && left.iter().zip(right).all(|(&a, &b)| is_close(a.into(), b.into()))
    }
    let [left, right] = [left, right].map(|value| value.map(|it| it.to_anchored()).transpose());
    Ok(match (&left?, &right?) {
        (Some(Value::Numbers(left)), Some(Value::Numbers(right))) => {
            let share = if left.ty.scalar() == Scalar::Half { 4e-3 } else { 1e-6 };
            match (&left.storage, &right.storage) {
                (Storage::Float(left), Storage::Float(right)) => within(left, right, share),
                (Storage::Double(left), Storage::Double(right)) => within(left, right, 1e-8),
                (left, right) => left == right,
            }
        }
        (left, right) => left == right,
    })
}
