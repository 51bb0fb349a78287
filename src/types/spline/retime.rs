//! A spline under a layer offset.

use super::{Extrapolation, Spline, round};
use crate::error::{Error, ErrorKind, Result};
use crate::types::{LayerOffset, Scalar};

impl Spline {
    /// The curve that this is on a stage, where `offset` leads. Its values have the type `scalar`.
    pub(crate) fn retimed(
        mut self: Box<Self>,
        offset: LayerOffset,
        scalar: Scalar,
    ) -> Result<Box<Self>> {
        if offset.is_identity() {
            return Ok(self);
        }
        if offset.scale() <= 0.0 {
            return Err(Error::new(ErrorKind::Unsupported, "a spline cannot be turned around"));
        }
        let values = match scalar {
            Scalar::TimeCode => offset,
            Scalar::Duration => LayerOffset::new(0.0, offset.scale()),
            _ => LayerOffset::IDENTITY,
        };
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
        if let Some(inner) = self.inner_loop.as_mut().filter(|it| **it != Default::default()) {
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
        Ok(self)
    }
}
