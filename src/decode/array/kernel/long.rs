//! Converts four numbers of up to 23 digits, with or without exponents.
//!
//! So many digits do not fit one double, and neither do most powers of ten. Each is held as the sum
//! of a double and a far smaller one, which is *double-double arithmetic* (Dekker, *A
//! Floating-Point Technique for Extending the Available Precision*). Their product is right to 102
//! bits. Ziv's rounding test then tells whether that is enough: if the product plus and minus its
//! error bound round to the same double, so does the true value. If not, scalar code decides.
//!
//! # Example
//!
//! Take `-450311.02577285831`, which has 17 digits, and 11 of them after the point. [`split`] drops
//! the point by loading the text twice, one byte apart. Of each 32 bytes, these are the last 20:
//!
//! ```text
//! after     | -450311.02577285831|    ends where the digits end
//! before    |, -450311.0257728583|    ends one byte earlier
//! decimals   _________11111111111     where to take `after`, and not `before`
//! joined    |, -45031102577285831|
//! digits     ___11111111111111111     what to keep, after XOR with `0`
//! values     00045031102577285831
//! ```
//!
//! [`reals`] folds the values to three integers of eight digits, here 4, 50311025 and 77285831, and
//! goes on in pairs of doubles:
//!
//! ```text
//! significand  4.503110257728583e16   -1.0                    exactly 45031102577285831
//! power        -1e-11                 -6.050303071806019e-28
//! product      -450311.0257728583     -1.5341637134552e-11
//! result       -450311.0257728583
//! ```
//!
//! Doubles of this size are 5.8e-11 apart, so the rounding would change if the second part of the
//! product were past 2.9e-11. The margin of the test, 450311 × 2^-90 = 3.6e-22, does not take it
//! there.
//!
//! # The error bound
//!
//! Let u = 2^-53, the most relative error of one rounding, and write the significand as s + s' and
//! the power as p + p'. The significand is exact, and |s'| ≤ u|s|. The table cuts p off and does
//! not round it, so |p'| < 2u|p|. As parts of |sp|, the errors are at most:
//!
//! | Step | Size of the result | Error |
//! | --- | --- | --- |
//! | The table: p' is rounded, after up to 128 steps that lose 2^-119 each | | 1.02u² |
//! | sp as a double, and its rounding error e from a fused multiply-add | u for e | 0 |
//! | Adding sp' to e | 3u | 3u² |
//! | Adding s'p to that | 4u | 4u² |
//! | Leaving out s'p' | | 2u² |
//! | Adding the margin of the rounding test | 4u, and 2^-90 | 4.01u² |
//!
//! The sum is below 16u² = 2^-102, with room for the terms in u³. Nothing overflows or underflows,
//! since a product that is not zero lies between 10^-128 and 10^150.

use super::powers::{MARGIN, POWERS, ZERO_EXPONENT};
use super::{digits, each, short};
use crate::vector::{Processor, Vector};

/// All but the last eight digits must be exact in one double, which holds 15.
const MOST_DIGITS: usize = 15 + 8;

/// How many bytes must exist on each side of a number's start. The loads reach up to 32 bytes back
/// from the end of its digits, and 32 forward from its start.
const MIDDLE: usize = 40;

/// 32 zeros and then 32 bytes of ones, so the 32 bytes at offset `n` are a mask for the last `n`.
static TAILS: [u8; 64] = {
    let mut tails = [0; 64];
    let mut at = 32;
    while at < 64 {
        tails[at] = 0xff;
        at += 1;
    }
    tails
};

/// A number as its digits times a power of ten.
#[derive(Clone, Copy)]
pub(super) struct Decimal {
    /// The values of the digits, with zeros before them.
    values: [u8; 32],
    /// The power of ten, with the sign of the number.
    power: [f64; 2],
}

impl Decimal {
    /// Stands for a number that could not be split. Its values are no digits, so [`reals`] refuses
    /// it.
    pub(super) const NONE: Self = Self { values: [0xff; 32], power: [0.0; 2] };
}

/// The text on both sides of a number's start.
type Around = [u8; 2 * MIDDLE];

/// Where the digits of a number are, and what they are worth.
struct Digits {
    /// The offset after the last, from the start of the number.
    stop: usize,
    has_point: bool,
    /// How many there are, and how many of them come after the point.
    count: usize,
    decimals: usize,
    /// The index in [`POWERS`] of what the last is worth.
    power: usize,
}

/// Splits the number of `length` bytes at `start`, which has the short kernel's `key`, into `parts`.
/// The digits are not checked yet.
#[inline(always)]
pub(super) fn split<P: Processor>(
    cpu: P,
    text: &[u8],
    (start, length, key): (usize, usize, u8),
    parts: &mut Decimal,
) -> Option<()> {
    let around: &Around = text.get(start.wrapping_sub(MIDDLE)..)?.first_chunk()?;
    let sign = usize::from(around[MIDDLE] == b'-');
    // With a call in each arm, the first is compiled for what is known of its digits.
    match Digits::of_fraction(around, length, sign, key) {
        Some(digits) => digits.gather(cpu, around, sign, parts),
        None => Digits::of_any(cpu, around, length, sign)?.gather(cpu, around, sign, parts),
    }
}

impl Digits {
    /// For the usual double, which has a point and no exponent, the first pass has found all there is
    /// to know. An exponent too long to be seen here leaves its letter among the digits.
    #[inline(always)]
    fn of_fraction(around: &Around, length: usize, sign: usize, key: u8) -> Option<Self> {
        /// Of the bytes that a number can have, only letters have this bit.
        const LETTERS: u64 = u64::from_le_bytes([0x40; 8]);
        let point = short::point(key).filter(|&point| point < length)?;
        if !(3..=MOST_DIGITS + 1).contains(&length)
            || u64::from_le_bytes(*around[..MIDDLE + length].last_chunk()?) & LETTERS != 0
        {
            return None;
        }
        let (count, decimals) = (length - sign - 1, length - point - 1);
        let power = ZERO_EXPONENT - decimals;
        Some(Self { stop: length, has_point: true, count, decimals, power })
    }

    #[inline(always)]
    fn of_any<P: Processor>(cpu: P, around: &Around, length: usize, sign: usize) -> Option<Self> {
        let bytes = &around[MIDDLE..];
        let number = cpu.load(bytes.first_chunk()?);
        let letters = number.or(cpu.splat(0x20)).equals(cpu.splat(b'e'));
        let (letters, points) = (letters.bits(), number.equals(cpu.splat(b'.')).bits());
        // The digits stop at the `e` or `E`, or else at the end of the number.
        let (stop, point) =
            (length.min(letters.trailing_zeros() as usize), points.trailing_zeros() as usize);
        let has_point = point < stop;
        let count = stop.wrapping_sub(usize::from(has_point) + sign);
        // With no digit at all, the subtraction wraps around.
        if count.wrapping_sub(1) >= MOST_DIGITS {
            return None;
        }
        let decimals = if has_point { stop - point - 1 } else { 0 };
        let mut power = ZERO_EXPONENT - decimals;
        if stop < length {
            power = power.wrapping_add_signed(exponent(bytes.get(stop + 1..length)?)?);
        } else if !has_point && (count > 15 || (count > 1 && bytes.starts_with(b"-0"))) {
            // The plain decoder reads these as integers. It rounds one straight to a `float`, where
            // going through a `double` would round twice, and it reads `-00` as 0, not as `-0.0`.
            return None;
        }
        Some(Self { stop, has_point, count, decimals, power })
    }

    /// Puts their values side by side in `parts`, as in the example.
    #[inline(always)]
    fn gather<P: Processor>(
        self,
        cpu: P,
        around: &Around,
        sign: usize,
        parts: &mut Decimal,
    ) -> Option<()> {
        let end = MIDDLE + self.stop;
        let after_point = cpu.load(around[..end].last_chunk()?);
        let before_point = cpu.load(around[..end - usize::from(self.has_point)].last_chunk()?);
        // `% 32` changes nothing, but spares a bounds check.
        let are_decimals = cpu.load(TAILS[self.decimals % 32..].first_chunk()?);
        let are_digits = cpu.load(TAILS[self.count % 32..].first_chunk()?);
        let joined = are_decimals.select(after_point, before_point);
        let values = bytemuck::cast(joined.xor(cpu.splat(b'0')).and(are_digits).to_integers());
        *parts = Decimal { values, power: POWERS.get(self.power)?[sign] };
        Some(())
    }
}

/// What follows the `e`, if it has three digits at most.
#[inline(always)]
fn exponent(text: &[u8]) -> Option<isize> {
    let first = *text.first()?;
    let value = |digit: u8| digit.is_ascii_digit().then_some(isize::from(digit & 0xf));
    let size = match text[usize::from((first == b'-') | (first == b'+'))..] {
        [a] => value(a)?,
        [a, b] => value(a)? * 10 + value(b)?,
        [a, b, c] => value(a)? * 100 + value(b)? * 10 + value(c)?,
        _ => return None,
    };
    Some(if first == b'-' { -size } else { size })
}

/// Four numbers, each as the sum of a double and a far smaller one.
type DoubleDouble<V> = (V, V);

/// The four numbers, and a vector that has a top bit set unless all have only digits and pass the
/// rounding test.
#[inline(always)]
pub(super) fn reals<P: Processor>(cpu: P, parts: &[Decimal; 4]) -> (P::Vector, P::Vector) {
    let (significand, invalid) = significands(cpu, parts);
    let power = powers(cpu, each(parts.each_ref(), |part| &part.power));
    let (rounded, doubtful) = round(cpu, multiply(cpu, significand, power));
    // A sum of zeros may have lost its sign.
    (rounded.or(power.0.and(cpu.reals([-0.0; 4]))), invalid.or(doubtful))
}

/// The nearest doubles, and a comparison that holds where the rounding test fails.
#[inline(always)]
pub(super) fn round<P: Processor>(
    cpu: P,
    (product, rest): DoubleDouble<P::Vector>,
) -> (P::Vector, P::Vector) {
    let outer = product.add_reals(product.mul_add(cpu.reals([MARGIN; 4]), rest));
    let inner = product.add_reals(product.mul_add(cpu.reals([-MARGIN; 4]), rest));
    (outer, cpu.splat(0xff).and_not(outer.equal_lanes(inner)))
}

/// The digits as exact numbers, and a vector that has a top bit set if any is not a digit.
#[inline(always)]
fn significands<P: Processor>(
    cpu: P,
    parts: &[Decimal; 4],
) -> (DoubleDouble<P::Vector>, P::Vector) {
    let (a, b) = (cpu.load(&parts[0].values), cpu.load(&parts[1].values));
    let (c, d) = (cpu.load(&parts[2].values), cpu.load(&parts[3].values));
    let invalid = digits::invalid(cpu, a.max(b).max(c.max(d)));
    // Lane `n` of these has the first and the last 16 digits of number `n`, as two integers of
    // eight digits. The very first eight are zeros.
    let [leading, trailing] = a.fold_digits(b).transpose_halves(c.fold_digits(d));
    let first = digits::to_reals(cpu, leading.high_words());
    let second = digits::to_reals(cpu, trailing.and(cpu.integers([0xffff_ffff; 4])));
    let third = digits::to_reals(cpu, trailing.high_words());

    let (shift, minus) = (cpu.reals([1e8; 4]), cpu.reals([-0.0; 4]));
    let upper = first.mul_add(shift, second);
    let rounded = upper.mul_add(shift, third);
    // Both steps are exact, since both results are integers below 2^27.
    let rest = upper.mul_add(shift, rounded.xor(minus)).add_reals(third);
    ((rounded, rest), invalid)
}

/// Four entries of [`POWERS`].
#[inline(always)]
pub(super) fn powers<P: Processor>(cpu: P, entries: [&[f64; 2]; 4]) -> DoubleDouble<P::Vector> {
    let bytes = |lane: usize| bytemuck::cast_ref(entries[lane]);
    let (even, odd) = (cpu.load_halves(bytes(0), bytes(2)), cpu.load_halves(bytes(1), bytes(3)));
    (even.low_lanes(odd), even.high_lanes(odd))
}

#[inline(always)]
pub(super) fn multiply<P: Processor>(
    cpu: P,
    (significand, significand_rest): DoubleDouble<P::Vector>,
    (power, power_rest): DoubleDouble<P::Vector>,
) -> DoubleDouble<P::Vector> {
    let product = significand.mul_reals(power);
    let rounding_error = significand.mul_add(power, product.xor(cpu.reals([-0.0; 4])));
    (product, significand_rest.mul_add(power, significand.mul_add(power_rest, rounding_error)))
}

#[cfg(test)]
mod tests {
    use super::super::trace::{assert_row, bits, numbers};
    use super::*;
    use crate::vector::Native;

    fn split_four(cpu: Native, number: &str) -> [Decimal; 4] {
        let (text, mut parts) = (format!("{:>MIDDLE$}{number:MIDDLE$}", ", "), Decimal::NONE);
        let key = short::key(number.len() as u8, number.find('.').map_or(0, |point| 1 << point));
        split(cpu, text.as_bytes(), (MIDDLE, number.len(), key), &mut parts).unwrap();
        [parts; 4]
    }

    #[test]
    fn the_example_is_what_the_code_does() {
        let Some(cpu) = Native::detect() else { return };
        let row = |label, value: String| assert_row(include_str!("long.rs"), label, &value);
        let tail =
            |count: usize| bits(cpu.load(TAILS[count..].first_chunk().unwrap()).bits() >> 12, 20);
        let pair = |(high, low): DoubleDouble<<Native as Processor>::Vector>| {
            numbers(&[high.to_reals()[0], low.to_reals()[0]])
        };
        let parts = &split_four(cpu, "-450311.02577285831");
        row("decimals", tail(11));
        row("digits", tail(17));
        row("values", parts[0].values[12..].iter().map(u8::to_string).collect());
        let (significand, power) = (significands(cpu, parts).0, powers(cpu, [&parts[0].power; 4]));
        row("significand", pair(significand));
        row("power", pair(power));
        row("product", pair(multiply(cpu, significand, power)));
        row("result", numbers(&reals(cpu, parts).0.to_reals()[..1]));
    }

    #[test]
    fn only_a_tie_fails_the_rounding_test() {
        let Some(cpu) = Native::detect() else { return };
        // 2^53 + 1 is halfway between two doubles.
        let convert = |number| {
            let (results, faults) = reals(cpu, &split_four(cpu, number));
            (!faults.any_top_bit()).then(|| results.to_reals()[0])
        };
        assert_eq!(convert("9007199254740992.9999999"), Some(9007199254740992.0));
        assert_eq!(convert("9007199254740993.0000000"), None);
        assert_eq!(convert("9007199254740993.0000001"), Some(9007199254740994.0));
    }
}
