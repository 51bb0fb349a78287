//! An inner loop, as a mapping of times. Evaluating makes no copies, so their number costs nothing.

use super::InnerLoop;
use super::resolved_knot::ResolvedKnot;

/// An [`InnerLoop`] that takes effect.
///
/// The stretch that repeats is the *prototype*. It starts at a knot and ends at a copy of that
/// knot. The authored knots that the copies cover are hidden.
#[derive(Clone, Debug)]
pub(super) struct Repetition {
    authored: InnerLoop,
    /// Where the first copy starts and the last one ends.
    pub(super) extent: [f64; 2],
    /// The knots of the first segment of the first copy.
    pub(super) head: [ResolvedKnot; 2],
    /// The knots of the last segment of the last copy.
    pub(super) tail: [ResolvedKnot; 2],
    /// The knots of the last segment of the prototype.
    pub(super) closing: [ResolvedKnot; 2],
}

impl Repetition {
    /// `None` unless the loop starts at a knot, has a length and makes a copy.
    pub(super) fn new(authored: InnerLoop, knots: &[ResolvedKnot]) -> Option<Self> {
        let InnerLoop { start, end, value_offset, .. } = authored;
        // OpenUSD's counts have a sign, and one that is negative makes no copies.
        let [before, after] = [authored.pre_loops, authored.post_loops]
            .map(|count| f64::from(count.cast_signed().max(0)));
        let period = end - start;
        let prototype = &knots[knots.iter().position(|knot| knot.time == start)?..];
        let prototype = &prototype[..prototype.partition_point(|knot| knot.time < end)];
        let (first, last) = (prototype.first()?, prototype.last()?);
        let copy =
            |knot: &ResolvedKnot, n: f64| knot.moved(knot.time + n * period, n * value_offset);
        let second =
            prototype.get(1).map_or_else(|| copy(first, 1.0 - before), |it| copy(it, -before));
        (period.is_finite() && before + after > 0.0).then(|| Self {
            authored,
            extent: [start - before * period, end + after * period],
            head: [copy(first, -before), second],
            tail: [copy(last, after), copy(first, after + 1.0)],
            closing: [*last, copy(first, 1.0)],
        })
    }

    /// `knots` with the copies in the place of those that they hide, unless that makes over `most`.
    pub(super) fn unroll(&self, knots: &[ResolvedKnot], most: usize) -> Option<Vec<ResolvedKnot>> {
        let InnerLoop { start, end, value_offset, pre_loops, post_loops } = self.authored;
        let [before, after] = [pre_loops, post_loops].map(|it| i64::from(it.cast_signed().max(0)));
        let place = |time: f64| knots.partition_point(|knot| knot.time < time);
        let prototype = &knots[place(start)..place(end)];
        ((before + after + 1).checked_mul(prototype.len() as i64)? <= most as i64).then(|| {
            let copies = (-before..=after).map(|n| n as f64).flat_map(|n| {
                prototype
                    .iter()
                    .map(move |it| it.moved(it.time + n * (end - start), n * value_offset))
            });
            let closing = ResolvedKnot { time: self.extent[1], ..self.tail[1] };
            let later = knots.iter().filter(|knot| knot.time > closing.time).copied();
            knots[..place(self.extent[0])]
                .iter()
                .copied()
                .chain(copies)
                .chain([closing])
                .chain(later)
                .collect()
        })
    }

    /// If the loop covers `time`: the same moment of the prototype, and what its copy adds to the
    /// value.
    pub(super) fn fold(&self, time: f64) -> Option<(f64, f64)> {
        let InnerLoop { start, end, value_offset, .. } = self.authored;
        (self.extent[0]..=self.extent[1]).contains(&time).then(|| {
            let copy = if (start..end).contains(&time) {
                0.0
            } else {
                periods_outside([start, end], time)
            };
            (time - copy * (end - start), copy * value_offset)
        })
    }
}

/// In which repetition of a stretch a `time` outside it lies: -1 just before its start, and 1 from
/// its end on.
pub(super) fn periods_outside([start, end]: [f64; 2], time: f64) -> f64 {
    let period = end - start;
    if time < start {
        -((start - time) / period).ceil()
    } else {
        ((time - end) / period).floor() + 1.0
    }
}
