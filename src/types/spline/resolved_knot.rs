//! Knots with nothing left out: each has two values and two tangents.

use super::{Knot, Segment, Tangent, TangentAlgorithm};
use crate::types::{Scalar, round_to_half};

/// A [`Knot`] whose automatic tangents have been worked out.
#[derive(Clone, Copy, Debug)]
pub(super) struct ResolvedKnot {
    pub(super) time: f64,
    pub(super) pre: Side,
    pub(super) post: Side,
    pub(super) is_dual: bool,
    /// The segment that follows.
    pub(super) segment: Segment,
}

/// The value and the tangent on one side of a knot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    pub(super) value: f64,
    pub(super) width: f64,
    pub(super) slope: f64,
}

impl ResolvedKnot {
    /// The knots of a spline whose values are of the type `scalar`.
    pub(super) fn all(knots: &[Knot], scalar: Scalar) -> Vec<Self> {
        let mut all = Vec::from_iter(knots.iter().map(|knot| Self::as_authored(knot, scalar)));
        for (at, knot) in knots.iter().enumerate() {
            let (previous, next) = (at.checked_sub(1).map(|at| all[at]), all.get(at + 1).copied());
            let current = &mut all[at];
            let slope = previous.zip(next).map_or(0.0, |around| current.eased_slope(around));
            for (side, tangent, neighbour) in [
                (&mut current.pre, knot.pre_tangent, previous),
                (&mut current.post, knot.post_tangent, next),
            ] {
                // A tangent that points at no knot stays as it was written.
                if let Some(neighbour) = neighbour
                    && tangent.is_some_and(|it| it.algorithm == Some(TangentAlgorithm::AutoEase))
                {
                    side.width = (neighbour.time - knot.time).abs() / 3.0;
                    side.slope = round(slope, scalar);
                }
            }
        }
        all
    }

    fn as_authored(knot: &Knot, scalar: Scalar) -> Self {
        let side = |value, tangent: Option<Tangent>| {
            let Tangent { width, slope, .. } = tangent.unwrap_or_default();
            Side {
                value: round(value, scalar),
                width: width.unwrap_or(0.0),
                slope: round(slope, scalar),
            }
        };
        Self {
            time: knot.time,
            pre: side(knot.pre_value.unwrap_or(knot.value), knot.pre_tangent),
            post: side(knot.value, knot.post_tangent),
            is_dual: knot.pre_value.is_some(),
            segment: knot.segment,
        }
    }

    /// A copy at `time`, with `offset` added to its values.
    pub(super) fn moved(mut self, time: f64, offset: f64) -> Self {
        self.pre.value += offset;
        self.post.value += offset;
        Self { time, ..self }
    }

    /// The slope of the straight line to `next`.
    pub(super) fn slope_to(&self, next: &Self) -> f64 {
        (next.pre.value - self.post.value) / (next.time - self.time)
    }

    /// The slope of an `autoEase` tangent: flat at a peak, a valley, a jump or a gap, and else a
    /// blend of the slopes to the neighbours in which the nearer one counts for more.
    fn eased_slope(&self, (previous, next): (Self, Self)) -> f64 {
        let (before, after) = (previous.slope_to(self), self.slope_to(&next));
        let is_broken = self.is_dual || [previous.segment, self.segment].contains(&Segment::None);
        if is_broken || before * after <= 0.0 {
            return 0.0;
        }
        let off_centre = (self.time - previous.time) / (next.time - previous.time) - 0.5;
        let weight = 0.5 + off_centre * (0.5 + 2.0 * off_centre * off_centre);
        let blend = (1.0 - weight) * before + weight * after;
        // Any steeper, and the curve would overshoot a neighbour.
        let steepest = 3.0 * before.abs().min(after.abs());
        blend.abs().min(steepest).copysign(before)
    }
}

/// The nearest number of the type `scalar`.
pub(crate) fn round(number: f64, scalar: Scalar) -> f64 {
    match scalar {
        Scalar::Half => round_to_half(number as f32).into(),
        Scalar::Float => (number as f32).into(),
        _ => number,
    }
}
