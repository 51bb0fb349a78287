//! The second pass: converts listed numbers in groups of four, each group in the cheapest way that
//! suits all four.
//!
//! The ways are, in order, [`short`], [`scientific`], [`long`], and one number at a time by
//! [`portable`]. Each checks every byte of its numbers, which the first pass has not done, and
//! refuses a group that it cannot convert exactly. A refused group is only put on a list for the
//! next way. So no branch depends on the spelling, and real data, in which one number in twenty has
//! an exponent, costs no mispredictions.

use super::spans::{Excerpts, NumberSpans, TOO_LONG, bytes_at};
use super::{counting, each, long, portable, scientific, short};
use crate::vector::{Processor, Vector};

/// The most groups in a batch.
pub(super) const MOST_GROUPS: usize = 192;

/// How many groups the slower ways prepare before they multiply any out. With both steps in one
/// loop, an iteration would be too long for the processor to overlap with the next.
///
/// A way that refuses so many groups at the start of a batch passes the others on untried, since
/// they are likely to be spelled alike.
const AT_ONCE: usize = scientific::AT_ONCE / 4;

/// How far ahead text is prefetched, in bytes, to be in the cache for the next batch. This pass
/// does it because it is busy with arithmetic, and leaves the memory idle.
const PREFETCH_DISTANCE: usize = 16 << 10;

/// The index of each group.
static ALL: [u8; MOST_GROUPS] = counting();

/// [`NumberSpans`] in groups of four, and their results. The starts count from `at` in `text`.
pub(super) struct Groups<'a> {
    text: &'a [u8],
    at: usize,
    starts: &'a [[u16; 4]],
    lengths: &'a [[u8; 4]],
    keys: &'a [[u8; 4]],
    values: &'a mut [[i64; 4]],
}

/// The indices of some groups, in order.
struct List {
    indices: [u8; MOST_GROUPS + 1],
    len: usize,
}

impl List {
    const EMPTY: Self = Self { indices: [0; MOST_GROUPS + 1], len: 0 };

    /// Adds `index` if `is_wanted`, with no branch.
    #[inline(always)]
    fn push_if(&mut self, is_wanted: bool, index: usize) {
        self.indices[self.len] = index as u8;
        self.len += usize::from(is_wanted);
    }

    #[inline(always)]
    fn extend(&mut self, indices: &[u8]) {
        self.indices[self.len..][..indices.len()].copy_from_slice(indices);
        self.len += indices.len();
    }

    fn as_slice(&self) -> &[u8] {
        &self.indices[..self.len]
    }
}

impl<'a> Groups<'a> {
    /// Groups the first `count` of `spans`. The last group is padded with copies of the last
    /// number.
    #[inline]
    pub(super) fn new(
        text: &'a [u8],
        at: usize,
        spans: &'a mut NumberSpans<'_>,
        count: usize,
    ) -> Self {
        if let Some(last) = count.checked_sub(1) {
            repeat(spans.starts, last);
            repeat(spans.lengths, last);
            repeat(spans.keys, last);
        }
        let (starts, lengths) = (spans.starts.as_chunks().0, spans.lengths.as_chunks().0);
        let values = &mut spans.values.as_chunks_mut().0[..count.div_ceil(4)];
        Self { text, at, starts, lengths, keys: spans.keys.as_chunks().0, values }
    }

    /// Works out the values as far as the first number that needs the plain decoder, and returns how
    /// far, padding included.
    #[inline(never)]
    pub(super) fn convert<P: Processor>(&mut self, cpu: P, is_real: bool) -> usize {
        let mut refused = List::EMPTY;
        match is_real {
            true => cpu.run(
                #[inline(always)]
                || self.short::<P, true>(cpu, &mut refused),
            ),
            false => cpu.run(
                #[inline(always)]
                || self.short::<P, false>(cpu, &mut refused),
            ),
        }
        if is_real && refused.len > 0 {
            refused = cpu.run(
                #[inline(always)]
                || self.scientific(cpu, refused.as_slice()),
            );
        }
        if is_real && refused.len > 0 {
            refused = cpu.run(
                #[inline(always)]
                || self.long(cpu, refused.as_slice()),
            );
        }
        let stop =
            refused.as_slice().iter().find_map(|&group| self.one_by_one(group.into(), is_real));
        stop.unwrap_or(4 * self.values.len())
    }

    #[inline(always)]
    fn short<P: Processor, const IS_REAL: bool>(&mut self, cpu: P, refused: &mut List) {
        let (text, count) = (&self.text[self.at..], self.values.len());
        let (starts, keys) = (&self.starts[..count], &self.keys[..count]);
        let (excerpts, values) = (Excerpts::new(text, starts), &mut *self.values);
        // A store to a list would have an address that depends on the last group, and hold up the
        // loads of the next.
        let are_refused = &mut [false; MOST_GROUPS][..count];
        for group in 0..count {
            if group == AT_ONCE && are_refused[..AT_ONCE] == [true; AT_ONCE] {
                return refused.extend(&ALL[..count]);
            }
            cpu.prefetch(text, usize::from(starts[group][0]) + PREFETCH_DISTANCE);
            let texts = each(
                [0, 1, 2, 3],
                #[inline(always)]
                |lane| excerpts.at(group, lane),
            );
            let (results, faults) = match IS_REAL {
                true => short::reals(cpu, texts, &keys[group]),
                false => short::integers(cpu, texts, &keys[group]),
            };
            (values[group], are_refused[group]) = (results.to_integers(), faults.any_top_bit());
        }
        if are_refused.iter().fold(false, |any, &one| any | one) {
            are_refused.iter().enumerate().for_each(|(group, &one)| refused.push_if(one, group));
        }
    }

    /// Converts these `groups`, and returns those that it could not.
    #[inline(always)]
    fn scientific<P: Processor>(&mut self, cpu: P, groups: &[u8]) -> List {
        let (whole, at) = (self.text, self.at);
        let (text, mut refused) = (&whole[at..], List::EMPTY);
        let mut endings = scientific::Endings::NONE;
        for (index, some) in groups.chunks(AT_ONCE).enumerate() {
            if index == 1 && refused.len == AT_ONCE {
                refused.extend(&groups[AT_ONCE..]);
                break;
            }
            for (slot, group) in some.iter().map(|&group| usize::from(group)).enumerate() {
                let (starts, lengths) = (self.starts[group], self.lengths[group]);
                cpu.prefetch(text, usize::from(starts[0]) + PREFETCH_DISTANCE);
                let end = |lane: usize| at + usize::from(starts[lane]) + usize::from(lengths[lane]);
                let tails = each(
                    [0, 1, 2, 3],
                    #[inline(always)]
                    |lane| scientific::tail(whole, end(lane)),
                );
                endings.set(cpu, slot, tails, (lengths, self.keys[group]));
            }
            let (keys, powers) = endings.read();
            let (keys, powers) = (keys.as_chunks().0, powers.as_chunks().0);
            // As in `short`, the list is kept out of the loop.
            let mut are_refused = [false; AT_ONCE];
            for (slot, group) in some.iter().map(|&group| usize::from(group)).enumerate() {
                let texts = bytes_at_each(text, &self.starts[group]);
                let (results, faults) = scientific::reals(cpu, texts, &keys[slot], &powers[slot]);
                (self.values[group], are_refused[slot]) =
                    (results.to_integers(), faults.any_top_bit());
            }
            if are_refused != [false; AT_ONCE] {
                for (&group, is_refused) in some.iter().zip(are_refused) {
                    refused.push_if(is_refused, group.into());
                }
            }
        }
        refused
    }

    /// The same for reals of any spelling.
    #[inline(always)]
    fn long<P: Processor>(&mut self, cpu: P, groups: &[u8]) -> List {
        let (text, at, mut refused) = (self.text, self.at, List::EMPTY);
        let mut parts = [[long::Decimal::NONE; 4]; AT_ONCE];
        for some in groups.chunks(AT_ONCE) {
            for (&group, parts) in some.iter().zip(&mut parts) {
                let group = usize::from(group);
                let (starts, lengths, keys) =
                    (&self.starts[group], &self.lengths[group], &self.keys[group]);
                for (lane, parts) in parts.iter_mut().enumerate() {
                    let start = at + usize::from(starts[lane]);
                    cpu.prefetch(text, start + PREFETCH_DISTANCE);
                    let number = (start, lengths[lane].into(), keys[lane]);
                    if long::split(cpu, text, number, parts).is_none() {
                        *parts = long::Decimal::NONE;
                    }
                }
            }
            for (&group, parts) in some.iter().zip(&parts) {
                let (results, faults) = long::reals(cpu, parts);
                self.values[usize::from(group)] = results.to_integers();
                if faults.any_top_bit() {
                    refused.extend(&[group]);
                }
            }
        }
        refused
    }

    /// Converts a group without vectors. Returns the index of a number that needs the plain decoder.
    fn one_by_one(&mut self, group: usize, is_real: bool) -> Option<usize> {
        for lane in 0..4 {
            let (start, length) =
                (self.at + usize::from(self.starts[group][lane]), self.lengths[group][lane]);
            match portable::lane(self.text, start, is_real) {
                Some((value, end)) if length != TOO_LONG && end == start + usize::from(length) => {
                    self.values[group][lane] = value;
                }
                _ => return Some(4 * group + lane),
            }
        }
        None
    }
}

/// Copies the item at `last` over the three after it.
#[inline(always)]
fn repeat<T: Copy>(list: &mut [T], last: usize) {
    let item = list[last];
    list[last + 1..last + 4].fill(item);
}

/// The 16 bytes at each of `starts`.
#[inline(always)]
fn bytes_at_each<'a>(text: &'a [u8], &[a, b, c, d]: &[u16; 4]) -> [&'a [u8; 16]; 4] {
    [bytes_at(text, a), bytes_at(text, b), bytes_at(text, c), bytes_at(text, d)]
}
