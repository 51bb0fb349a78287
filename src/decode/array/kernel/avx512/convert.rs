//! The second pass: converts listed numbers in groups of eight.
//!
//! A number that the vectors refuse is converted by itself, so its neighbours lose nothing.

use super::super::{lanes, portable};
use super::group::{self, LANES, Lanes, Spans};
use super::reals::Decimals;
use crate::types::ComponentSlice;
use crate::vector::Avx512;

/// Where groups of numbers are in a text, which has a whole window from each start. The ends rise.
pub(super) struct Numbers<'a> {
    pub(super) text: &'a [u8],
    pub(super) starts: &'a [[u16; LANES]],
    pub(super) ends: &'a [[u16; LANES]],
}

impl Numbers<'_> {
    /// Fills `range` of `out` as far as the first number that needs the plain decoder, and returns
    /// how far. This is busy with arithmetic, so it has the `next_batch` fetched meanwhile.
    #[inline(never)]
    pub(super) fn convert(
        &self,
        cpu: Avx512,
        next_batch: &[u8],
        values: &mut [[i64; LANES]],
        (out, range): (&mut ComponentSlice<'_>, std::ops::Range<usize>),
    ) -> usize {
        let values = &mut values[..range.len().div_ceil(LANES)];
        cpu.run(
            #[inline(always)]
            || {
                let count = match lanes::is_real(out) {
                    true => self.fill::<true>(cpu, next_batch, values),
                    false => self.fill::<false>(cpu, next_batch, values),
                };
                lanes::store(&values.as_flattened()[..count.min(range.len())], out, range.start)
            },
        )
    }

    /// Returns how many of `values` are good.
    #[inline(always)]
    fn fill<const IS_REAL: bool>(
        &self,
        cpu: Avx512,
        next_batch: &[u8],
        values: &mut [[i64; LANES]],
    ) -> usize {
        let (text, groups) = (self.text, values.len());
        let (starts, ends) = (&self.starts[..groups], &self.ends[..groups]);
        let mut pending: Option<Decimals> = None;
        // A group takes so long from its first load to its last store that the processor cannot keep
        // enough of them in flight. So reals are software-pipelined: each turn reads the digits of
        // one group, and does the arithmetic of the one before.
        for turn in 0..groups + usize::from(IS_REAL) {
            cpu.prefetch(next_batch, 128 * turn);
            cpu.prefetch(next_batch, 128 * turn + 64);
            let (index, Lanes { results, faults }) = if IS_REAL {
                let next = match turn < groups {
                    true => Some(Decimals::read(Spans::new(cpu, text, &starts[turn], &ends[turn]))),
                    false => None,
                };
                let Some(decimals) = std::mem::replace(&mut pending, next) else { continue };
                (turn - 1, decimals.convert(cpu))
            } else {
                (turn, group::integers(Spans::new(cpu, text, &starts[turn], &ends[turn])))
            };
            values[index] = results.to_lanes();
            let refused = faults.nonzero_lanes();
            if refused != 0
                && let Some(lane) = self.one_by_one(index, refused, IS_REAL, &mut values[index])
            {
                return index * LANES + lane;
            }
        }
        groups * LANES
    }

    /// Converts the `refused` lanes without vectors. Returns the first that needs the plain decoder.
    #[cold]
    #[inline(never)]
    fn one_by_one(
        &self,
        group: usize,
        refused: u8,
        is_real: bool,
        values: &mut [i64; LANES],
    ) -> Option<usize> {
        let convert = |lane: usize| {
            let number =
                self.text.get(self.starts[group][lane].into()..self.ends[group][lane].into())?;
            // A packed number runs on into the next, so it is copied before a comma.
            let mut text = [b','; 64];
            text.get_mut(..number.len())?.copy_from_slice(number);
            let (value, end) = portable::lane(&text, 0, is_real)?;
            (end == number.len()).then_some(value)
        };
        (0..LANES)
            .filter(|lane| refused >> lane & 1 == 1)
            .find(|&lane| convert(lane).map(|value| values[lane] = value).is_none())
    }
}
