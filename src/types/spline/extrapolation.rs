//! What a spline does before its first knot and after its last.

use super::repetition::{Repetition, periods_outside};
use super::resolved_knot::ResolvedKnot;
use super::{Extrapolation, Segment, Spline};

/// Past this many loops, subtracting them from a time leaves too few digits.
const MOST_SUBTRACTED_LOOPS: f64 = i32::MAX as f64;

/// The [`Extrapolation`] of one side, worked out for the knots.
#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    /// Where the knots end, with the copies of an inner loop.
    pub(super) time: f64,
    /// What the value follows from there on, unless it loops. `None` if there is no value.
    pub(super) line: Option<Line>,
    pub(super) cycle: Option<Cycle>,
}

/// A point and a slope.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    time: f64,
    value: f64,
    pub(super) slope: f64,
}

/// An extrapolating loop.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cycle {
    Repeats(Period),
    /// Its boundary time is that of the outer knot, which leaves nothing to repeat.
    Empty,
    /// Its boundary time is that of no knot, so there is no value.
    Invalid,
}

/// The stretch that an extrapolating loop repeats.
#[derive(Clone, Copy, Debug)]
pub(super) struct Period {
    pub(super) times: [f64; 2],
    /// What each repetition adds to the value of the one before.
    pub(super) value_offset: f64,
    pub(super) oscillates: bool,
}

/// A time that has been taken out of a loop.
#[derive(Clone, Copy)]
pub(super) struct Folded {
    pub(super) time: f64,
    /// What the loop adds to the value at that time.
    pub(super) value_offset: f64,
    /// Whether time runs backwards, so that a knot is met from its other side.
    pub(super) is_mirrored: bool,
}

impl End {
    /// The side before the knots and the side after them, unless there are no knots.
    pub(super) fn both(
        spline: &Spline,
        knots: &[ResolvedKnot],
        repetition: Option<&Repetition>,
    ) -> Option<[Self; 2]> {
        let (first, last) = (knots.first()?, knots.last()?);
        // The outer segments are copies where an inner loop reaches past the authored knots.
        let head = repetition.filter(|it| it.extent[0] < first.time);
        let tail = repetition.filter(|it| it.extent[1] > last.time);
        let outer = [head.map_or(first, |it| &it.head[0]), tail.map_or(last, |it| &it.tail[1])];
        let times = [outer[0].time, tail.map_or(last.time, |it| it.extent[1])];
        let segments = [
            head.map(|it| &it.head).or(knots.first_chunk()),
            tail.map(|it| &it.tail).or(knots.last_chunk()),
        ];
        Some([false, true].map(|is_post| {
            let side = usize::from(is_post);
            let mode = [spline.pre_extrapolation, spline.post_extrapolation][side];
            let facing = |knot: &ResolvedKnot| if is_post { knot.post } else { knot.pre };
            let slope = match (mode, segments[side]) {
                (Extrapolation::Sloped(slope), _) => slope,
                (Extrapolation::Linear, Some(segment))
                    if knots.len() > 1 && !outer[side].is_dual =>
                {
                    slope_at_end(segment, is_post)
                }
                _ => 0.0,
            };
            let line = Line { time: outer[side].time, value: facing(outer[side]).value, slope };
            let cycle = mode.boundary().filter(|_| times[0] < times[1]).map(|boundary| {
                let (mut times, mut values) = (times, outer.map(|knot| facing(knot).value));
                // A boundary time takes the place of the far end of the knots.
                if let Some(boundary) = boundary {
                    let Some(knot) = knots.iter().find(|knot| knot.time == boundary) else {
                        return Cycle::Invalid;
                    };
                    (times[1 - side], values[1 - side]) = (boundary, facing(knot).value);
                }
                Cycle::new(mode, times, values)
            });
            Self { time: times[side], line: (mode != Extrapolation::None).then_some(line), cycle }
        }))
    }
}

/// The slope that a segment has at its end, or else at its start.
fn slope_at_end([start, end]: &[ResolvedKnot; 2], at_end: bool) -> f64 {
    match start.segment {
        Segment::None | Segment::Held => 0.0,
        Segment::Linear => start.slope_to(end),
        Segment::Curve if at_end => end.pre.slope,
        Segment::Curve => start.post.slope,
    }
}

impl Line {
    pub(super) fn at(self, time: f64) -> f64 {
        // A flat line has its value even at an infinite time.
        if self.slope == 0.0 { self.value } else { self.value + self.slope * (time - self.time) }
    }
}

impl Cycle {
    fn new(mode: Extrapolation, times: [f64; 2], values: [f64; 2]) -> Self {
        if times[0] == times[1] {
            return Self::Empty;
        }
        let is_joined = matches!(mode, Extrapolation::Repeat(_));
        Self::Repeats(Period {
            times,
            value_offset: if is_joined { values[1] - values[0] } else { 0.0 },
            oscillates: matches!(mode, Extrapolation::Oscillate(_)),
        })
    }
}

impl Period {
    /// Takes a `time` outside the stretch to the same moment inside it.
    pub(super) fn fold(self, time: f64) -> Folded {
        let ([start, end], count) = (self.times, periods_outside(self.times, time));
        let length = end - start;
        let (time, is_odd) = if count.abs() <= MOST_SUBTRACTED_LOOPS {
            (time - count * length, count % 2.0 != 0.0)
        } else {
            let in_pair = (time % (2.0 * length) - start).rem_euclid(2.0 * length);
            (start + in_pair % length, in_pair >= length)
        };
        let is_mirrored = self.oscillates && is_odd;
        Folded {
            time: if is_mirrored { start + (length - (time - start)) } else { time },
            value_offset: if self.value_offset == 0.0 { 0.0 } else { count * self.value_offset },
            is_mirrored,
        }
    }
}
