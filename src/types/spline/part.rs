//! A curve as a list of parts, which can be cut, moved and joined to a spline again.

use super::cubic::Cubic;
use super::{Extrapolation, Knot, Segment, Spline, Tangent, round};
use crate::types::{LayerOffset, Scalar};

/// A curve between two times, with no knot in between.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    /// They rise. At most one is infinite.
    pub(crate) times: [f64; 2],
    pub(crate) shape: Shape,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    /// There is no value.
    Gap,
    /// Through this value at the first of its times that is finite.
    Line { value: f64, slope: f64 },
    /// The time and the value of each control point.
    Bezier([[f64; 2]; 4]),
    /// Repeats the parts from its finite time to `boundary` for ever. Each copy lies `rise` above
    /// the one before it.
    Loop { boundary: f64, rise: f64 },
}

impl Part {
    fn anchor(self) -> f64 {
        if self.times[0].is_finite() { self.times[0] } else { self.times[1] }
    }

    /// What lies within `times`, if anything does. A loop is never cut.
    pub(super) fn cut(self, [from, to]: [f64; 2]) -> Option<Self> {
        let times = [self.times[0].max(from), self.times[1].min(to)];
        let mut cut = Self { times, ..self };
        (times[0] < times[1]).then(|| {
            match &mut cut.shape {
                Shape::Line { value, slope } if *slope != 0.0 => {
                    *value += *slope * (Self { times, ..self }.anchor() - self.anchor());
                }
                Shape::Bezier(points) => {
                    if times[1] < self.times[1] {
                        *points = split(*points, times[1])[0];
                    }
                    if times[0] > self.times[0] {
                        *points = split(*points, times[0])[1];
                    }
                }
                _ => {}
            }
            cut
        })
    }

    /// Moves each of `parts`, and keeps them in the order of time.
    pub(crate) fn move_all(parts: &mut [Self], time: LayerOffset, values: LayerOffset) {
        parts.iter_mut().for_each(|part| *part = part.moved(time, values));
        if time.scale() < 0.0 {
            parts.reverse();
        }
    }

    /// The same with `time` applied to its times, and `values` to its values.
    pub(super) fn moved(self, time: LayerOffset, values: LayerOffset) -> Self {
        let (mut times, is_reversed) = (self.times.map(|it| time.apply(it)), time.scale() < 0.0);
        let mut shape = self.shape;
        match &mut shape {
            Shape::Gap => {}
            Shape::Line { value, slope } => {
                let length = self.times[1] - self.times[0];
                let rise = if is_reversed && length.is_finite() { *slope * length } else { 0.0 };
                *value = values.apply(*value + rise);
                *slope *= values.scale() / time.scale();
            }
            Shape::Bezier(points) => {
                *points = points.map(|[at, value]| [time.apply(at), values.apply(value)]);
                if is_reversed {
                    points.reverse();
                }
            }
            Shape::Loop { boundary, rise } => {
                *boundary = time.apply(*boundary);
                *rise *= values.scale() * time.scale().signum();
            }
        }
        if is_reversed {
            times.reverse();
        }
        Self { times, shape }
    }
}

/// The control points before and after `time`, by de Casteljau's construction.
fn split(points: [[f64; 2]; 4], time: f64) -> [[[f64; 2]; 4]; 2] {
    let u = Cubic::bezier(points.map(|[at, _]| at - time)).root_by_bisection();
    let mix = |a: [f64; 2], b: [f64; 2]| [0, 1].map(|axis| a[axis] + u * (b[axis] - a[axis]));
    let [a, b, c] = [0, 1, 2].map(|at| mix(points[at], points[at + 1]));
    let (d, e) = (mix(a, b), mix(b, c));
    let middle = [time, mix(d, e)[1]];
    [[points[0], a, d, middle], [middle, e, c, points[3]]]
}

impl Spline {
    /// The spline of `parts`, which follow one another and cover all times.
    pub(crate) fn joined(parts: &[Part], scalar: Scalar) -> Self {
        let mut spline = Self::default();
        // What the part before leaves for the next knot: its last value and its tangent.
        let mut arrival: (Option<f64>, Option<Tangent>) = (None, None);
        for part in parts {
            let [start, end] = part.times;
            let (value, segment, tangents, last) = match part.shape {
                Shape::Gap | Shape::Loop { .. } => (None, Segment::None, [None; 2], None),
                Shape::Line { value, slope } if slope == 0.0 || (end - start).is_infinite() => {
                    (Some(value), Segment::Held, [None; 2], Some(value))
                }
                Shape::Line { value, slope } => {
                    (Some(value), Segment::Linear, [None; 2], Some(value + slope * (end - start)))
                }
                Shape::Bezier([a, b, c, d]) => {
                    let tangents = [tangent(a, b, scalar), tangent(c, d, scalar)].map(Some);
                    (Some(a[1]), Segment::Curve, tangents, Some(d[1]))
                }
            };
            // Rounding can leave a part no time at all.
            if start.is_finite() && spline.knots.last().is_none_or(|it| it.time < start) {
                let value = round(value.or(arrival.0).unwrap_or(0.0), scalar);
                let pre_value = arrival.0.map(|it| round(it, scalar)).filter(|&it| it != value);
                let (pre_tangent, post_tangent) = (arrival.1, tangents[0]);
                let knot = Knot { time: start, value, segment, ..Knot::default() };
                spline.knots.push(Knot { pre_value, pre_tangent, post_tangent, ..knot });
            } else if let Some(knot) = spline.knots.last_mut() {
                let (pre_value, own) =
                    (knot.pre_value.unwrap_or(knot.value), value.unwrap_or(knot.value));
                (knot.value, knot.segment, knot.post_tangent) =
                    (round(own, scalar), segment, tangents[0]);
                knot.pre_value = Some(pre_value).filter(|&it| it != knot.value);
            }
            arrival = (last, tangents[1]);
        }
        if let (Some(first), Some(last)) = (parts.first(), parts.last()) {
            spline.pre_extrapolation = spline.extrapolate(first.shape, false);
            spline.post_extrapolation = spline.extrapolate(last.shape, true);
        }
        spline
    }

    /// What gives `shape` beyond the last knot, or else before the first.
    fn extrapolate(&mut self, shape: Shape, is_post: bool) -> Extrapolation {
        let (boundary, rise) = match shape {
            Shape::Line { slope: 0.0, .. } => return Extrapolation::Held,
            Shape::Line { slope, .. } => return Extrapolation::Sloped(slope),
            Shape::Gap | Shape::Bezier(_) => return Extrapolation::None,
            Shape::Loop { boundary, rise } => (boundary, rise),
        };
        let distance = |knot: &&Knot| (knot.time - boundary).abs();
        let Some(inner) = self.knots.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
        else {
            return Extrapolation::None;
        };
        let (boundary, before, after) =
            (inner.time, inner.pre_value.unwrap_or(inner.value), inner.value);
        // A loop takes its rise from the values that its two ends show outward.
        if let Some(last) = self.knots.last_mut().filter(|_| is_post) {
            let arriving = last.pre_value.unwrap_or(last.value);
            last.value = after + rise;
            last.pre_value = Some(arriving).filter(|&it| it != last.value);
        } else if let Some(first) = self.knots.first_mut() {
            first.pre_value = Some(before - rise).filter(|&it| it != first.value);
        }
        if rise == 0.0 {
            Extrapolation::Reset(Some(boundary))
        } else {
            Extrapolation::Repeat(Some(boundary))
        }
    }
}

fn tangent(from: [f64; 2], to: [f64; 2], scalar: Scalar) -> Tangent {
    let width = (to[0] - from[0]).max(0.0);
    let slope = if width > 0.0 { (to[1] - from[1]) / width } else { 0.0 };
    // Nearly upright, a tangent can be too steep for the type, and an infinite one is refused.
    let steepest = match scalar {
        Scalar::Half => 65504.0,
        Scalar::Float => f32::MAX.into(),
        _ => f64::MAX,
    };
    Tangent {
        width: Some(width),
        slope: round(slope.clamp(-steepest, steepest), scalar),
        algorithm: None,
    }
}
