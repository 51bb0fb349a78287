//! The [`Part`]s of a spline, with its loops written out as far as they are needed.

use super::extrapolation::{Cycle, End, Period};
use super::part::{Part, Shape};
use super::resolved_knot::ResolvedKnot;
use super::segment::without_regression;
use super::{Evaluator, Segment};
use crate::error::{Error, ErrorKind, Result};
use crate::types::LayerOffset;

/// A few numbers can ask for any count of loops.
const MOST_PARTS: usize = 1 << 20;

pub(crate) struct Unrolled {
    /// From the first knot to the last, with the copies of an inner loop.
    parts: Vec<Part>,
    ends: Option<[End; 2]>,
}

impl Unrolled {
    pub(crate) fn new(spline: &Evaluator) -> Result<Self> {
        let knots = match &spline.repetition {
            Some(inner) => inner.unroll(&spline.knots, MOST_PARTS).ok_or_else(too_long)?,
            None => spline.knots.clone(),
        };
        let parts = knots.windows(2).map(|pair| part(&pair[0], &pair[1], spline.hermite));
        Ok(Self { parts: parts.collect(), ends: spline.ends })
    }

    /// Appends the parts between two `times`, which may be infinite.
    pub(crate) fn parts_in(&self, times: [f64; 2], out: &mut Vec<Part>) -> Result<()> {
        let Some([pre, post]) = self.ends else {
            let halves = [[f64::NEG_INFINITY, 0.0], [0.0, f64::INFINITY]];
            out.extend(
                halves.iter().filter_map(|&own| Part { times: own, shape: Shape::Gap }.cut(times)),
            );
            return Ok(());
        };
        self.beyond(pre, [times[0], times[1].min(pre.time)], out)?;
        out.extend(self.between(times));
        self.beyond(post, [times[0].max(post.time), times[1]], out)?;
        if out.len() > MOST_PARTS.max(self.parts.len() + 2) { Err(too_long()) } else { Ok(()) }
    }

    fn between(&self, times: [f64; 2]) -> impl DoubleEndedIterator<Item = Part> {
        let parts = &self.parts[self.parts.partition_point(|it| it.times[1] <= times[0])..];
        let parts = &parts[..parts.partition_point(|it| it.times[0] < times[1])];
        parts.iter().filter_map(move |part| part.cut(times))
    }

    /// The parts in `times`, which lie on the far side of `end`.
    fn beyond(&self, end: End, times: [f64; 2], out: &mut Vec<Part>) -> Result<()> {
        if times[0] >= times[1] {
            return Ok(());
        }
        let shape = match (end.cycle, end.line) {
            (Some(Cycle::Repeats(period)), _) => return self.loops(period, times, out),
            (Some(Cycle::Invalid), _) | (_, None) => Shape::Gap,
            (_, Some(line)) => {
                let anchor = if times[0].is_finite() { times[0] } else { times[1] };
                Shape::Line { value: line.at(anchor), slope: line.slope }
            }
        };
        out.push(Part { times, shape });
        Ok(())
    }

    /// Toward an infinite time, one whole cycle is written out, for a [`Shape::Loop`] to repeat.
    fn loops(&self, period: Period, times: [f64; 2], out: &mut Vec<Part>) -> Result<()> {
        let [start, end] = period.times;
        let (length, cycle) = (end - start, if period.oscillates { 2.0 } else { 1.0 });
        let start_of = |copy: f64| start + copy * length;
        let [from, to] = times.map(|time| (time - start) / length);
        let first = if from.is_finite() { from.floor() } else { to.floor() - cycle };
        let past = if to.is_finite() { to.ceil() } else { from.ceil() + cycle };
        let count = past - first;
        let is_feasible = count * self.between(period.times).count() as f64 <= MOST_PARTS as f64;
        if !is_feasible {
            return Err(too_long());
        }
        let rise = cycle * period.value_offset;
        if from.is_infinite() {
            let shape = Shape::Loop { boundary: start_of(first + cycle), rise };
            out.push(Part { times: [times[0], start_of(first)], shape });
        }
        for copy in (0..count as usize).map(|index| first + index as f64) {
            let values = LayerOffset::new(copy * period.value_offset, 1.0);
            let place = |part: Part, time| part.moved(time, values).cut(times);
            if period.oscillates && copy % 2.0 != 0.0 {
                let mirror = LayerOffset::new(start_of(copy) + end, -1.0);
                out.extend(self.between(period.times).rev().filter_map(|it| place(it, mirror)));
            } else {
                let shift = LayerOffset::new(copy * length, 1.0);
                out.extend(self.between(period.times).filter_map(|it| place(it, shift)));
            }
        }
        if to.is_infinite() {
            let shape = Shape::Loop { boundary: start_of(past - cycle), rise };
            out.push(Part { times: [start_of(past), times[1]], shape });
        }
        Ok(())
    }
}

fn part(start: &ResolvedKnot, end: &ResolvedKnot, hermite: bool) -> Part {
    let (from, to, duration) = (start.post, end.pre, end.time - start.time);
    let shape = match start.segment {
        Segment::None => Shape::Gap,
        Segment::Held => Shape::Line { value: from.value, slope: 0.0 },
        Segment::Linear => Shape::Line { value: from.value, slope: start.slope_to(end) },
        Segment::Curve => {
            let [leaving, arriving] = match hermite {
                true => [duration / 3.0; 2],
                false => without_regression([from.width, to.width], duration),
            };
            Shape::Bezier([
                [start.time, from.value],
                [start.time + leaving, from.value + leaving * from.slope],
                [end.time - arriving, to.value - arriving * to.slope],
                [end.time, to.value],
            ])
        }
    };
    Part { times: [start.time, end.time], shape }
}

fn too_long() -> Error {
    let message = format!("with its loops written out, the spline has over {MOST_PARTS} knots");
    Error::new(ErrorKind::Limit, message)
}
