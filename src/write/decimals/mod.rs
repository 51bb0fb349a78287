//! Spells floats and integers many at a time, with no branch that depends on their digits.
//!
//! Take `-26.657478`:
//!
//! 1. [`Short::decimal`] finds its digits as one integer, and how many follow the point: 26657478
//!    and 6.
//! 2. [`Batch::fill`] turns that integer into a record of 16 characters, `0000000026657478`, and
//!    notes where the whole part starts, where the fraction starts, and how long the text is
//!    without its spare zeros.
//! 3. [`Batch::join`] writes a sign, 16 bytes from the start of the whole part, a point, and 16
//!    bytes from the start of the fraction. The punctuation follows. Each write covers whatever the
//!    one before put out in excess, so all have a fixed size.
//!
//! The first two steps treat all the numbers of a batch alike, so the compiler makes vector code of
//! them for any processor.
//!
//! Very large and very small numbers are left to the plain spelling, which defines the text.

#[cfg(test)]
mod tests;

use super::digits;
use super::elements::Arrangement;
use crate::vector::{Native, Processor};

/// How many numbers a batch has.
const BATCH: usize = 32;

/// How many of them fill a vector. What is left after the last batch goes in such groups.
pub(super) const GROUP: usize = 8;

/// The characters in the record of one number.
const RECORD: usize = 16;

/// The most bytes that a number takes with its punctuation.
const LONGEST: usize = 16 + 6;

/// How far a read or a write for one number could reach, from an offset of one byte. With that
/// much room, no bounds have to be checked.
const REACH: usize = 256 + 2 * RECORD;

/// `digits / 10^decimals`, with at most nine digits and twelve decimals.
#[derive(Clone, Copy)]
pub(super) struct Decimal {
    digits: u32,
    decimals: u32,
    is_negative: bool,
    /// False if the number has no such form. Its digits and decimals are then zero.
    is_short: bool,
}

/// A type of which most numbers are a [`Decimal`].
pub(super) trait Short: Copy + Default {
    const HAS_FRACTION: bool;

    fn decimal(self) -> Decimal;

    /// Spells any number at the start of `out`, and returns its length.
    fn spell(self, out: &mut [u8]) -> u8;
}

fn copy(text: &str, out: &mut [u8]) -> u8 {
    out[..text.len()].copy_from_slice(text.as_bytes());
    text.len() as u8
}

impl Short for i32 {
    const HAS_FRACTION: bool = false;

    #[inline(always)]
    fn decimal(self) -> Decimal {
        let is_short = self.unsigned_abs() < 1_000_000_000;
        let digits = if is_short { self.unsigned_abs() } else { 0 };
        Decimal { digits, decimals: 0, is_negative: self < 0, is_short }
    }

    #[inline(never)]
    fn spell(self, out: &mut [u8]) -> u8 {
        copy(itoa::Buffer::new().format(self), out)
    }
}

impl Short for f32 {
    const HAS_FRACTION: bool = true;

    /// The number is scaled by the power of ten that puts its neighbours from 1 to 10 away. What
    /// lies within half of that distance reads back as the number. So the nearest integer does, and
    /// at most one multiple of ten, which has fewer digits and is taken if there is one.
    ///
    /// From 2^-16 up to 2^23 that power is at most 10^12, whose 28 bits leave room in a double for
    /// the 24 of a float. So the scaling is exact, and no multiple of ten is just halfway.
    #[inline(always)]
    fn decimal(self) -> Decimal {
        const EXPONENT: u32 = 0xff << 23;
        // Adding this rounds a double to an integer, ties to even, which is then its low bits.
        const ROUNDER: f64 = (1u64 << 52) as f64;

        let bits = self.abs().to_bits();
        let is_in_range = ((127 - 16) << 23..(127 + 23) << 23).contains(&bits);
        let kept = if is_in_range { bits } else { 0 };
        // Neighbours are 2^-fraction_bits apart, and 1233 / 4096 is nearly log10(2).
        let fraction_bits = if is_in_range { 127 + 23 - (bits >> 23) } else { 0 };
        let decimals = (fraction_bits * 1233 + 4095) >> 12;
        // A table would have to be read one number at a time. Each of these is exact as a float.
        let factor = |bit: u32, power: f32| if decimals & bit == 0 { 1.0 } else { power };
        let scale =
            f64::from(factor(1, 1e1) * factor(2, 1e2) * factor(4, 1e4)) * f64::from(factor(8, 1e8));

        let scaled = f64::from(f32::from_bits(kept)) * scale;
        let margin = f64::from(f32::from_bits(kept & EXPONENT) / (1 << 24) as f32) * scale;
        let tens = (scaled * 0.1 + ROUNDER - ROUNDER) * 10.0;
        let shortest = if (scaled - tens).abs() < margin { tens } else { scaled };
        Decimal {
            digits: (shortest + ROUNDER).to_bits() as u32,
            decimals,
            is_negative: self.is_sign_negative(),
            is_short: is_in_range | (bits == 0),
        }
    }

    #[inline(never)]
    fn spell(self, out: &mut [u8]) -> u8 {
        copy(digits::tidy(digits::float(self, &mut zmij::Buffer::new())), out)
    }
}

/// The digits of a number below 10,000, one to a byte, with the first in the lowest.
#[inline(always)]
fn four_digits(number: u32) -> u32 {
    // Each product and shift is a division, by 100 and then of both halves by 10.
    let hundreds = (number * 5243) >> 19;
    let pairs = hundreds | (number - hundreds * 100) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f;
    tens | (pairs - tens * 10) << 8
}

/// How many of `bounds` are above `number`.
#[inline(always)]
fn count_above<const N: usize>(bounds: [u32; N], number: u32) -> u32 {
    let mut count = 0;
    for bound in bounds {
        // All are below 2^31, and vectors compare signed numbers in one step.
        count += u32::from(number.cast_signed() < bound.cast_signed());
    }
    count
}

/// The records of some numbers, and what to take from each.
struct Batch {
    /// Four characters to a word.
    records: [[u32; 4]; BATCH + REACH / RECORD],
    /// A byte each: where in the record the whole part starts, and the fraction; and where in the
    /// text the whole part starts, and ends. A vector stores them at once.
    cuts: [u32; BATCH],
    /// Of the text of each number, or zero for one that is not short.
    lengths: [u32; BATCH],
}

impl Batch {
    /// Makes the records of the first `N` of a batch. One long loop would keep the processor
    /// waiting for each step, where in short ones it overlaps the steps of several vectors.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "each loop goes through several arrays")]
    fn fill<const N: usize>(&mut self, numbers: &[impl Short; N]) {
        const ZEROS: u32 = u32::from_le_bytes(*b"0000");
        const BYTES: [u32; 4] = [1, 1 << 8, 1 << 16, 1 << 24];
        const POWERS: [u32; 8] =
            [10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

        let [mut digits, mut decimals, mut signs, mut masks] = [[0; N]; 4];
        for at in 0..N {
            let decimal = numbers[at].decimal();
            (digits[at], decimals[at]) = (decimal.digits, decimal.decimals);
            signs[at] = u32::from(decimal.is_negative);
            masks[at] = if decimal.is_short { u32::MAX } else { 0 };
        }
        let [mut first, mut high, mut low] = [[0; N]; 3];
        for at in 0..N {
            let five = digits[at] / 10_000;
            first[at] = digits[at] / 100_000_000;
            high[at] = four_digits(five - first[at] * 10_000);
            low[at] = four_digits(digits[at] - five * 10_000);
        }
        for at in 0..N {
            let word = |digits: u32| (digits | ZEROS).to_le();
            self.records[at] = [word(0), word(first[at] << 24), word(high[at]), word(low[at])];
        }
        for at in 0..N {
            let fraction = RECORD as u32 - decimals[at];
            let whole = (RECORD as u32 - 9 + count_above(POWERS, digits[at])).min(fraction - 1);
            let point = signs[at] + fraction - whole;
            self.cuts[at] = (whole | fraction << 8 | signs[at] << 16 | point << 24).to_le();

            let more_zeros = if low[at] == 0 { count_above(BYTES, high[at]) } else { 0 };
            let kept = decimals[at].saturating_sub(count_above(BYTES, low[at]) + more_zeros);
            self.lengths[at] = (point + kept + kept.min(1)) & masks[at];
        }
    }

    /// Writes `number`, which has this `index`, at the start of `out`, and returns its length.
    #[inline(always)]
    fn join<C: Short>(&self, index: usize, number: &C, out: &mut [u8; REACH]) -> u8 {
        let cuts: &[u8; 4] = bytemuck::cast_ref(&self.cuts[index]);
        let [whole, fraction, sign, point] = [0, 1, 2, 3].map(|at| usize::from(cuts[at]));
        let record = &bytemuck::cast_slice::<_, u8>(&self.records)[index * RECORD..][..REACH];
        out[0] = b'-';
        out[sign..][..RECORD].copy_from_slice(&record[whole..][..RECORD]);
        if C::HAS_FRACTION {
            out[point] = b'.';
            out[point + 1..][..RECORD].copy_from_slice(&record[fraction..][..RECORD]);
        }
        match self.lengths[index] as u8 {
            0 => number.spell(out),
            length => length,
        }
    }
}

/// What follows a component: up to seven bytes of punctuation, and then how many count.
type Punctuation = [u8; 8];

/// The punctuation between two numbers, by how many brackets close between them.
const BETWEEN: [Punctuation; 3] = [*b",      \x02", *b"), (   \x04", *b")), (( \x06"];

/// The most components in an element.
const WIDEST: usize = 16;

/// Appends `components`, which are one whole element or more, with commas between the elements.
pub(super) fn spell<C: Short>(arrangement: Arrangement, components: &[C], out: &mut Vec<u8>) {
    match Native::detect() {
        Some(processor) => processor.run(
            #[inline(always)]
            || spell_batches(arrangement, components, out),
        ),
        None => spell_batches(arrangement, components, out),
    }
}

#[inline(always)]
fn spell_batches<C: Short>(arrangement: Arrangement, components: &[C], out: &mut Vec<u8>) {
    let Arrangement { width, row_width, .. } = arrangement;
    let brackets = usize::from(width > 1) + usize::from(width > row_width);
    // The punctuation after each number of a batch, wherever in an element that starts.
    let mut following = [BETWEEN[0]; WIDEST + BATCH];
    let needed = components.len().min(following.len());
    for (step, closed) in [(row_width, 1), (width, brackets)] {
        let mut end = step;
        while end <= needed {
            following[end - 1] = BETWEEN[closed];
            end += step;
        }
    }
    out.extend_from_slice(&b"(("[..brackets]);

    let mut batch = Batch { records: [[0; 4]; _], cuts: [0; BATCH], lengths: [0; BATCH] };
    let (mut rest, mut end, mut place) = (components, out.len(), 0);
    while !rest.is_empty() {
        let count = if let Some(numbers) = rest.first_chunk::<BATCH>() {
            batch.fill(numbers);
            BATCH
        } else {
            let (mut numbers, count) = ([C::default(); GROUP], rest.len().min(GROUP));
            numbers[..count].copy_from_slice(&rest[..count]);
            batch.fill(&numbers);
            count
        };
        out.resize(end + count * LONGEST + REACH, 0);
        let text = &mut out[..];
        for (index, (number, punctuation)) in
            rest[..count].iter().zip(&following[place..]).enumerate()
        {
            let room = text[end..].first_chunk_mut().expect("there is room for the longest text");
            let length = usize::from(batch.join(index, number, room));
            room[length..][..8].copy_from_slice(punctuation);
            end += length + usize::from(punctuation[7]);
        }
        (rest, place) = (&rest[count..], (place + count) % width);
    }
    // The last element was followed by the start of another.
    out.truncate(end - ", ".len() - brackets);
}
