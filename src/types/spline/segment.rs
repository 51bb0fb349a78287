//! The value between two knots.

use super::Segment;
use super::cubic::Cubic;
use super::resolved_knot::ResolvedKnot;

/// The value at `time` on the segment from `start` to `end`.
pub(super) fn value(
    start: &ResolvedKnot,
    end: &ResolvedKnot,
    hermite: bool,
    time: f64,
) -> Option<f64> {
    let (from, to, duration) = (start.post, end.pre, end.time - start.time);
    Some(match start.segment {
        Segment::None => return None,
        Segment::Held => from.value,
        Segment::Linear => from.value + start.slope_to(end) * (time - start.time),
        Segment::Curve if hermite => {
            Cubic::hermite(from.value, to.value, [from.slope * duration, to.slope * duration])
                .at((time - start.time) / duration)
        }
        // Time and value are both cubics of one parameter. The time tells which parameter it is.
        Segment::Curve => {
            let [leaving, arriving] = without_regression([from.width, to.width], duration);
            let times = [start.time, start.time + leaving, end.time - arriving, end.time];
            let values = [
                from.value,
                from.value + leaving * from.slope,
                to.value - arriving * to.slope,
                to.value,
            ];
            Cubic::bezier(values).at(Cubic::bezier(times.map(|it| it - time)).root())
        }
    })
}

/// Applies [`without_regression`] to each curved segment.
pub(super) fn shorten_regressive_tangents(knots: &mut [ResolvedKnot]) {
    for at in 1..knots.len() {
        let (start, end) = (knots[at - 1], knots[at]);
        if start.segment == Segment::Curve {
            [knots[at - 1].post.width, knots[at].pre.width] =
                without_regression([start.post.width, end.pre.width], end.time - start.time);
        }
    }
}

/// Shortens the two tangents of a Bézier segment in proportion, if they are so wide that the curve
/// would run backwards in time.
///
/// Take the widths as shares `x` and `y` of the segment. Time never falls if both are at most 1,
/// or if they lie in the ellipse `x² + xy + y² - 2 (x + y) + 1 ≤ 0`. On its outer edge the curve
/// is vertical at one point, so the tangents are taken to just inside that edge.
pub(super) fn without_regression(widths: [f64; 2], duration: f64) -> [f64; 2] {
    /// Tangents that come this near to the edge are shortened.
    const TOLERANCE: f64 = 1e-6;
    /// They end up this far inside it.
    const MARGIN: f64 = 1e-5;

    let [x, y] = widths.map(|width| width / duration);
    let in_ellipse = |x: f64, y: f64| x * x + y * y - 2.0 * (x + y) + x * y + 1.0 <= 0.0;
    let inside = |share: f64| (share - MARGIN) * duration;
    if (x <= 1.0 && y <= 1.0) || in_ellipse(x + TOLERANCE, y + TOLERANCE) {
        widths
    } else if x < TOLERANCE {
        [widths[0], inside(1.0)]
    } else if y < TOLERANCE {
        [inside(1.0), widths[1]]
    } else {
        let ratio = x / y;
        let y = (ratio.sqrt() + ratio + 1.0) / (ratio * ratio + ratio + 1.0);
        [inside(y * ratio), inside(y)]
    }
}
