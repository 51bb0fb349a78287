//! A spline under a layer offset.

use std::cmp::Ordering;

use super::part::Part;
use super::unrolled::Unrolled;
use super::{Evaluator, Extrapolation, InnerLoop, Spline, round};
use crate::error::Result;
use crate::types::{LayerOffset, Scalar};

impl Spline {
    /// The curve that this is where `offset` leads, in a layer of either format. Its values have the
    /// type `scalar`, and it `is_crate` if it comes from a crate file.
    pub(crate) fn retimed(
        self,
        offset: LayerOffset,
        scalar: Scalar,
        is_crate: bool,
    ) -> Result<Self> {
        let depends_on_format = self.depends_on_format(scalar);
        if offset.is_identity() && !depends_on_format {
            return Ok(self);
        }
        let own = Evaluator::of_layer(&self, scalar, is_crate)?;
        let values = offset_of_values(scalar, offset);
        // The sides of a knot are not alike, so a spline cannot be turned around knot by knot. And
        // rounding can merge two knots, or move one into the stretch that an inner loop hides.
        let moved = self.moved_knots(offset, values, scalar);
        let is_alike = |it: Evaluator| it.knots_against_loop().eq(own.knots_against_loop());
        if offset.scale() > 0.0
            && !depends_on_format
            && Evaluator::new(&moved, scalar).is_ok_and(is_alike)
        {
            return Ok(moved);
        }
        let mut parts = Vec::new();
        Unrolled::new(&own)?.parts_in([f64::NEG_INFINITY, f64::INFINITY], &mut parts)?;
        Part::move_all(&mut parts, offset, values);
        Ok(Self::joined(&parts, scalar))
    }

    /// Whether it has an inner loop, and tangents that are [shortened](Evaluator::of_layer) when they
    /// are read from a crate file.
    fn depends_on_format(&self, scalar: Scalar) -> bool {
        let widths = |is_crate| {
            let read = Evaluator::of_layer(self, scalar, is_crate)
                .ok()
                .filter(|it| it.repetition.is_some())?;
            Some(Vec::from_iter(
                read.knots.iter().map(|it| [it.pre.width, it.post.width].map(f64::to_bits)),
            ))
        };
        self.inner_loop.is_some() && widths(false) != widths(true)
    }

    fn moved_knots(mut self, offset: LayerOffset, values: LayerOffset, scalar: Scalar) -> Self {
        let slope = |slope: f64| slope * (values.scale() / offset.scale());
        for side in [&mut self.pre_extrapolation, &mut self.post_extrapolation] {
            match side {
                Extrapolation::Sloped(it) => *it = slope(*it),
                Extrapolation::Repeat(Some(time))
                | Extrapolation::Reset(Some(time))
                | Extrapolation::Oscillate(Some(time)) => *time = offset.apply(*time),
                _ => {}
            }
        }
        if let Some(inner) = self.inner_loop.as_mut().filter(|it| **it != InnerLoop::default()) {
            (inner.start, inner.end) = (offset.apply(inner.start), offset.apply(inner.end));
            inner.value_offset *= values.scale();
        }
        for knot in &mut self.knots {
            knot.time = offset.apply(knot.time);
            for value in knot.pre_value.iter_mut().chain([&mut knot.value]) {
                *value = values.apply(*value);
            }
            for tangent in knot.pre_tangent.iter_mut().chain(&mut knot.post_tangent) {
                tangent.width = tangent.width.map(|width| width * offset.scale());
                tangent.slope = round(slope(tangent.slope), scalar);
            }
        }
        self
    }
}

impl Evaluator {
    /// How each knot lies to the two ends of the inner loop's copies.
    fn knots_against_loop(&self) -> impl Iterator<Item = Option<Ordering>> {
        let ends = self.repetition.iter().flat_map(|it| it.extent);
        ends.flat_map(|end| self.knots.iter().map(move |knot| knot.time.partial_cmp(&end)))
    }
}

/// What `offset` does to values of the type `scalar`.
pub(crate) fn offset_of_values(scalar: Scalar, offset: LayerOffset) -> LayerOffset {
    match scalar {
        Scalar::TimeCode => offset,
        Scalar::Duration => LayerOffset::new(0.0, offset.scale()),
        _ => LayerOffset::IDENTITY,
    }
}
