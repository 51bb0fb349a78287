//! Converts four numbers of up to 15 characters with no exponent, which is nearly every `float`
//! and integer that programs write.
//!
//! A byte shuffle from a table lines the digits up, and multiply-adds fold them to an integer. The
//! rest is Clinger's fast path (*How to Read Floating Point Numbers Accurately*): an integer below
//! 2^53 and a power of ten up to 10^22 are both exact as doubles, so their quotient is rounded only
//! once, and is the nearest double to the decimal.
//!
//! # Example
//!
//! Take `-12.375`. The first pass found its length, 7, and the index of its point, 3. Those are the
//! two hexadecimal digits of its [`key`], which picks a [`Shuffle`]. Sixteen bytes are loaded, so
//! what follows the number comes along.
//!
//! ```text
//! text       -  1  2  .  3  7  5  ,     4  .  5  ,     6  ,
//! key       73
//! values    00 01 02 1e 03 07 05 1c 10 04 1e 05 1c 10 06 ff
//! indices   80 80 80 80 80 80 80 80 80 80 00 01 02 04 05 06
//! digits    00 00 00 00 00 00 00 00 00 00 00 01 02 03 07 05
//! integer   12375
//! divisor   -1000.0
//! result    -12.375
//! ```
//!
//! 1. XOR with `0` turns each digit into its *value*, and any other byte into something above 9. A
//!    minus in the first byte is noted and made a leading zero.
//! 2. The shuffle picks bytes by the *indices*, where `80` gives zero. That drops the point and all
//!    after the number, and moves the *digits* to the end. A byte above 9 among them, such as the
//!    `e` of an exponent, makes the kernel refuse the group.
//! 3. Three multiply-adds join neighbours into numbers of two digits (1, 23, 75), of four (1, 2375)
//!    and of eight, and one more joins the two eights to the *integer*.
//! 4. The table has 10^3 for three decimals. With the sign of the number, that is the *divisor*.
//!
//! A vector holds the text of two numbers, and so two vectors go through steps 1 and 2. From step 3
//! on, all four numbers are in one.

use super::{digits, each};
use crate::vector::{Processor, Vector};

/// The index of the last of the 16 bytes that are loaded for a number. It is never part of a short
/// number, so as the index of a point it means that there is none.
const LAST: usize = 15;

/// How to read the numbers that have one length, and their point at one index.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Shuffle {
    /// Moves all bytes of the number but its point to the end of 16 bytes.
    indices: [u8; 16],
    /// The power of ten to divide by, as a double that is padded to half a vector.
    ///
    /// Its sign bit is a flag: with this length and point, a minus and a value of zero are not
    /// `-0.0`. That is so for `-` and `-.`, which are no numbers, and for `-00`, `-000` and so on,
    /// which OpenUSD reads as the integer 0. They are left to the plain decoder.
    divisor: [u8; 16],
}

/// The shuffle for each [`key`].
static SHUFFLES: [Shuffle; 256] = {
    let mut shuffles = [Shuffle::new(0, 0); 256];
    let mut key = 0;
    while key < 256 {
        shuffles[key] = Shuffle::new(key / 16, key % 16);
        key += 1;
    }
    shuffles
};

impl Shuffle {
    /// A `point` that is not below `length` belongs to a later number, and is ignored.
    const fn new(length: usize, point: usize) -> Self {
        let has_point = point < length;
        let (mut indices, mut from, mut to) = ([0x80; 16], length, 16);
        // The last digit overwrites this. If there is none, as for `.` or a length of 0, it picks
        // the byte that `digit_values` sets to 0xff, and the number is refused.
        indices[LAST] = LAST as u8;
        while from > 0 {
            from -= 1;
            if from != point {
                to -= 1;
                indices[to] = from as u8;
            }
        }
        let decimals = if has_point { length - point - 1 } else { 0 };
        let power = 10_u64.pow(decimals as u32) as f64;
        // `-0` is `-0.0` and `-.` is not. At any other length it takes a point to make `-0.0`.
        let allows_minus_zero = if length == 2 { !has_point } else { has_point };
        let divisor = if allows_minus_zero { power } else { -power };
        Self { indices, divisor: (divisor.to_bits() as u128).to_le_bytes() }
    }
}

/// The index in [`SHUFFLES`] for a number: its `length` in the high four bits, and the index of its
/// point in the low four. `points` has a bit for each `.` from its start on. A number that is too
/// long gets the length 0, whose shuffles refuse it.
#[inline(always)]
pub(super) fn key(length: u8, points: u32) -> u8 {
    let points = (points | 1 << LAST) as i32;
    // This is `trailing_zeros`, for which AVX2 has no vector instruction, in a way that the
    // compiler can vectorize: the lowest set bit is a power of two, and as a float it shows its
    // exponent.
    let biased_point = ((points & points.wrapping_neg()) as f32).to_bits() >> 23;
    let row = if length < 16 { length << 4 } else { 0 };
    row | (biased_point - 127) as u8
}

/// The index of the first point from the start of the number that has `key`, if that is near. It may
/// lie past the end of the number.
#[inline(always)]
pub(super) fn point(key: u8) -> Option<usize> {
    Some(usize::from(key) & LAST).filter(|&point| point != LAST)
}

/// The key for the first `length` bytes of the number that has `key`, and how many of them come
/// after the point.
#[inline(always)]
pub(super) fn shortened(key: u8, length: u8) -> (u8, u8) {
    let (point, length) = (key & LAST as u8, if length < 16 { length } else { 0 });
    (length << 4 | point, length.saturating_sub(point + 1))
}

/// The digits of four numbers as integers, with their points left out.
struct Significands<V> {
    magnitudes: V,
    /// The top bit of a lane is set if its number has a minus.
    signs: V,
    /// The top bit of some byte is set if one of the numbers has anything but digits.
    invalid: V,
}

/// Steps 1 to 3.
#[inline(always)]
fn significands<P: Processor>(
    cpu: P,
    texts: [&[u8; 16]; 4],
    [a, b, c, d]: [&Shuffle; 4],
) -> Significands<P::Vector> {
    // `fold_digits` takes lanes from its two vectors in turn, so one gets numbers 0 and 2, and the
    // other 1 and 3.
    let (even, even_minus) = digit_values(cpu, cpu.load_halves(texts[0], texts[2]));
    let (odd, odd_minus) = digit_values(cpu, cpu.load_halves(texts[1], texts[3]));
    let even = even.shuffle(cpu.load_halves(&a.indices, &c.indices));
    let odd = odd.shuffle(cpu.load_halves(&b.indices, &d.indices));
    Significands {
        magnitudes: digits::join(cpu, even.fold_digits(odd)),
        signs: even_minus.low_lanes(odd_minus).low_bit_to_sign(),
        invalid: digits::invalid(cpu, even.max(odd)),
    }
}

/// Step 1 for two numbers. Also returns a comparison that holds at a leading minus.
#[inline(always)]
fn digit_values<P: Processor>(cpu: P, text: P::Vector) -> (P::Vector, P::Vector) {
    // The first byte is compared with `-` and the others with 0xff, which UTF-8 never has.
    let minus = text.equals(cpu.repeat_half(&(!0xff | u128::from(b'-')).to_le_bytes()));
    let last = cpu.repeat_half(&(0xff_u128 << (8 * LAST)).to_le_bytes());
    (text.xor(cpu.splat(b'0')).and_not(minus).or(last), minus)
}

/// The numbers that `texts` start with, and a vector that has a top bit set unless all are short.
#[inline(always)]
pub(super) fn reals<P: Processor>(
    cpu: P,
    texts: [&[u8; 16]; 4],
    keys: &[u8; 4],
) -> (P::Vector, P::Vector) {
    let (digits, divisors, faults) = fractions(cpu, texts, keys);
    (digits.div_reals(divisors), faults)
}

/// The same before the division: their digits, divisors that carry their signs, and the faults.
#[inline(always)]
pub(super) fn fractions<P: Processor>(
    cpu: P,
    texts: [&[u8; 16]; 4],
    keys: &[u8; 4],
) -> (P::Vector, P::Vector, P::Vector) {
    let shuffles = each(keys.each_ref(), |&key| &SHUFFLES[usize::from(key)]);
    let Significands { magnitudes, signs, invalid } = significands(cpu, texts, shuffles);
    let divisors = cpu.load_halves(&shuffles[0].divisor, &shuffles[2].divisor);
    let divisors = divisors.low_lanes(cpu.load_halves(&shuffles[1].divisor, &shuffles[3].divisor));
    // A zero with a minus, where the flag in the divisor says that it is not `-0.0`.
    let false_zeros = magnitudes.equal_lanes(cpu.splat(0)).and(signs).and(divisors);
    let divisors = divisors.and_not(cpu.reals([-0.0; 4])).or(signs);
    (digits::to_reals(cpu, magnitudes), divisors, invalid.or(false_zeros))
}

/// As [`reals`], for integers.
#[inline(always)]
pub(super) fn integers<P: Processor>(
    cpu: P,
    texts: [&[u8; 16]; 4],
    keys: &[u8; 4],
) -> (P::Vector, P::Vector) {
    // The shuffle for no point keeps a point among the digits, where it is found invalid.
    let shuffles = each(keys.each_ref(), |&key| &SHUFFLES[usize::from(key) | LAST]);
    let Significands { magnitudes, signs, invalid } = significands(cpu, texts, shuffles);
    let zero = cpu.splat(0);
    let values = signs.equal_lanes(zero).select(magnitudes, zero.sub_lanes(magnitudes));
    // A lone `-` looks like `-0`, so both are left to the plain decoder.
    let false_zeros = magnitudes.equal_lanes(zero).and(signs);
    (values, invalid.or(false_zeros))
}

#[cfg(test)]
mod tests {
    use super::super::trace::{assert_row, bytes, hex, numbers};
    use super::*;
    use crate::vector::Native;

    #[test]
    fn the_example_is_what_the_code_does() {
        let Some(cpu) = Native::detect() else { return };
        let row = |label, value: String| assert_row(include_str!("short.rs"), label, &value);
        let (text, key) = (b"-12.375, 4.5, 6,", key(7, 1 << 3 | 1 << 10));
        let shuffle = &SHUFFLES[usize::from(key)];
        let (values, _) = digit_values(cpu, cpu.repeat_half(text));
        row("key", hex(&[key]));
        row("values", hex(&bytes(values)[..16]));
        row("indices", hex(&shuffle.indices));
        row("digits", hex(&bytes(values.shuffle(cpu.repeat_half(&shuffle.indices)))[..16]));
        let integers = significands(cpu, [text; 4], [shuffle; 4]).magnitudes;
        row("integer", numbers(&integers.to_integers()[..1]));
        let (_, divisors, _) = fractions(cpu, [text; 4], &[key; 4]);
        row("divisor", numbers(&divisors.to_reals()[..1]));
        row("result", numbers(&reals(cpu, [text; 4], &[key; 4]).0.to_reals()[..1]));
    }
}
