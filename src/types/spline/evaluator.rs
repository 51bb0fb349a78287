//! The value of a spline at any time.
//!
//! A time is taken to the authored knots in three steps, each of which may add to the value:
//! out of an extrapolating loop, out of the inner loop, and onto a knot, a segment or the straight
//! line beyond the ends.

use super::extrapolation::{Cycle, End, Folded};
use super::repetition::Repetition;
use super::resolved_knot::{ResolvedKnot, round};
use super::{Segment, Spline, segment};
use crate::error::{Error, ErrorKind, Result};
use crate::types::Scalar;

/// A [`Spline`] that is ready to be evaluated, with no stage.
///
/// A value costs a binary search among the knots, however often the spline loops.
///
/// ```
/// use usda_stream::spline::Evaluator;
/// use usda_stream::{Parser, Scalar, Source, Value};
///
/// let source = Source::from(
///     r#"#usda 1.0
///     def "Door" {
///         float angle.spline = {
///             pre: none,
///             post: loop oscillate,
///             0: 0; post curve (8, 0),
///             24: 90; pre (8, 0),
///         }
///     }
///     "#,
/// );
/// let text = Parser::new(&source).find_map(|event| event.ok()?.value()).unwrap();
/// let Value::Spline(spline) = text.to_value()? else { unreachable!() };
///
/// let angle = Evaluator::new(&spline, Scalar::Float)?;
/// assert_eq!(angle.value(6.0), Some(14.0625));
/// assert_eq!(angle.value(36.0), Some(45.0));
/// assert_eq!(angle.value(-1.0), None);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Evaluator {
    scalar: Scalar,
    pub(super) hermite: bool,
    pub(super) knots: Vec<ResolvedKnot>,
    pub(super) repetition: Option<Box<Repetition>>,
    /// Before the first knot and after the last. `None` if there are no knots.
    pub(super) ends: Option<[End; 2]>,
}

impl Evaluator {
    /// Prepares `spline` as the value of an attribute whose type has this `scalar`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Type`] unless `scalar` [is real](Scalar::is_real). [`ErrorKind::Invalid`] if the
    /// times of the knots are not finite and rising, or if an inner loop meets a boundary time.
    pub fn new(spline: &Spline, scalar: Scalar) -> Result<Self> {
        Self::of_layer(spline, scalar, false)
    }

    /// OpenUSD shortens the regressive tangents of a crate file as it reads them, and not only
    /// as it evaluates a segment. That shows where an inner loop gives a tangent another partner.
    pub(crate) fn of_layer(spline: &Spline, scalar: Scalar, is_crate: bool) -> Result<Self> {
        if !scalar.is_real() {
            return Err(Error::new(ErrorKind::Type, "the values of a spline must be real numbers"));
        }
        let times = || spline.knots.iter().map(|knot| knot.time);
        if !(times().all(f64::is_finite) && times().is_sorted_by(|a, b| a < b)) {
            let message = "the times of a spline's knots must be finite and rise";
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        if spline.has_conflicting_loops() {
            return Err(Error::new(ErrorKind::Invalid, super::CONFLICTING_LOOPS));
        }
        let mut knots = ResolvedKnot::all(&spline.knots, scalar);
        if is_crate && !spline.hermite {
            segment::shorten_regressive_tangents(&mut knots);
        }
        let repetition = spline.inner_loop.and_then(|it| Repetition::new(it, &knots)).map(Box::new);
        let ends = End::both(spline, &knots, repetition.as_deref());
        Ok(Self { scalar, hermite: spline.hermite, knots, repetition, ends })
    }

    /// The value at `time`, rounded to the type. `None` where the spline is blocked, and if it has
    /// no knots. It is NaN if `time` is, and for an infinite time in a loop.
    pub fn value(&self, time: f64) -> Option<f64> {
        self.value_from(time, false)
    }

    /// The same, or if `before` is set, what the spline has as it arrives at a knot at `time`.
    pub(crate) fn value_from(&self, time: f64, before: bool) -> Option<f64> {
        let [pre, post] = self.ends.as_ref()?;
        let mut folded = Folded { time, value_offset: 0.0, is_mirrored: false };
        if time < pre.time || time >= post.time {
            let end = if time < pre.time { pre } else { post };
            match end.cycle {
                None => {}
                Some(Cycle::Invalid) => return None,
                // As on every other path, adding zero makes a negative zero positive.
                Some(Cycle::Empty) => return end.line.map(|line| line.at(time) + 0.0),
                Some(Cycle::Repeats(period)) => folded = period.fold(time),
            }
        }
        if folded.time.is_nan() {
            return Some(f64::NAN);
        }
        let inner = self.repetition.as_ref().and_then(|it| it.fold(folded.time));
        if let Some((time, value_offset)) = inner {
            folded = Folded { time, value_offset: folded.value_offset + value_offset, ..folded };
        }
        folded.is_mirrored ^= before;
        let value = self.among_knots(folded, inner.is_some(), [pre, post])?;
        Some(round(value + folded.value_offset, self.scalar))
    }

    fn among_knots(
        &self,
        folded: Folded,
        in_prototype: bool,
        [pre, post]: [&End; 2],
    ) -> Option<f64> {
        let time = folded.time;
        let at = self.knots.partition_point(|knot| knot.time < time);
        let (mut before, mut after) = (self.knots[..at].last(), self.knots.get(at));
        if let Some(knot) = after.filter(|knot| knot.time == time) {
            // As in OpenUSD, the outer authored knots answer to the extrapolation, and the others
            // to their authored neighbours, even where an inner loop puts copies beside them.
            return match (folded.is_mirrored, before) {
                (true, None) => pre.line.map(|_| knot.pre.value),
                (true, Some(before)) if before.segment == Segment::Held => Some(before.post.value),
                (true, Some(before)) => (before.segment != Segment::None).then_some(knot.pre.value),
                _ if at + 1 == self.knots.len() => post.line.map(|_| knot.post.value),
                _ => (knot.segment != Segment::None).then_some(knot.post.value),
            };
        }
        if let Some(repetition) = &self.repetition {
            let ([start, end], [last, closing]) = (repetition.extent, &repetition.closing);
            if in_prototype {
                if time > last.time {
                    (before, after) = (Some(last), Some(closing));
                } else if before.is_none() {
                    // Rounding has put the time just before the prototype.
                    return after.filter(|it| it.segment != Segment::None).map(|it| it.post.value);
                }
            } else if time < start && after.is_none_or(|knot| knot.time >= start) {
                after = Some(&repetition.head[0]);
            } else if time > end && before.is_none_or(|knot| knot.time <= end) {
                before = Some(&repetition.tail[1]);
            }
        }
        match (before, after) {
            (Some(before), Some(after)) => segment::value(before, after, self.hermite, time),
            (None, _) => pre.line.map(|line| line.at(time)),
            (_, None) => post.line.map(|line| line.at(time)),
        }
    }
}
