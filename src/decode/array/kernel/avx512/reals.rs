//! Converts eight reals of up to 23 digits, with or without exponents, in any mix.
//!
//! The arithmetic is that of the other vector kernel: one exact division as in
//! [`short`](super::super::short) if all eight have up to 15 digits and no exponent, and else a
//! product of pairs of doubles as in [`long`](super::super::long).
//!
//! # Example
//!
//! Take `-12.375e-2`. To find a byte in a [word](super::group), each place that has it is given its
//! own number, counted from 1, and the bytes of the lane are summed. No such byte gives 0.
//!
//! ```text
//! backwards   2  -  e  5  7  3  .  2
//! suffix      3                         where the `e` is, so the length of the exponent
//! exponent    -2
//! word       05 07 03 1e 02 01 1d 00    fetched again, without the exponent
//! point       4                         so 3 decimals
//! digits     05 07 03 02 01 00 00 00    without the point and the minus
//! result     -0.12375                   -12375 × 10^(-2 - 3)
//! ```
//!
//! Two points or two letters give a sum that means nothing. But one of them then stays among the
//! digits, and the number is refused.
//!
//! # The error bound
//!
//! The table has every sixteenth power of ten as a pair of doubles, and the powers between are its
//! products with exact ones. In the terms of `long`, that lets |p'| grow to 3u|p| and adds an error
//! of 3u², and each of the four later errors grows by u². The sum is below 32u² = 2^-101, which is
//! far within the margin.

use super::super::powers::{self, MARGIN, ZERO_EXPONENT};
use super::group::{Group, Lanes, Spans, magnitudes, miscounted, not_digits, places};
use crate::vector::{Avx512, Zmm};

/// The most digits that are always exact in one double.
const EXACT_DIGITS: i64 = 15;

/// A table that [`look_up`] can index by lane.
type Table = [[f64; 8]; 2];

/// 10^0 to 10^15.
static EXACT_POWERS: Table = table(ZERO_EXPONENT, 1, 0);

/// 10^-128, 10^-112 and so on: the larger and the smaller double of each.
static COARSE_POWERS: [Table; 2] = [table(0, 16, 0), table(0, 16, 1)];

/// One `part` of 16 entries of [`powers::POWERS`], `step` apart.
const fn table(first: usize, step: usize, part: usize) -> Table {
    let (mut table, mut at) = ([[0.0; 8]; 2], 0);
    while at < 16 {
        table[at / 8][at % 8] = powers::POWERS[first + at * step][0][part];
        at += 1;
    }
    table
}

#[inline(always)]
fn look_up(cpu: Avx512, [first, second]: &Table, indices: Zmm) -> Zmm {
    indices.look_up_lanes(cpu.reals(first), cpu.reals(second))
}

/// Eight numbers as their digits times a power of ten.
pub(super) struct Decimals {
    /// The words of the digits, with the point left out.
    digits: [Zmm; 3],
    /// How far the point is from their end, once the exponent has moved it. It may be negative.
    decimals: Zmm,
    /// For a number with no point and no exponent, how many digits follow its first. Else zero.
    later_whole_digits: Zmm,
    faults: Zmm,
    negative: u8,
    /// Whether all have up to 15 digits and no exponent.
    are_short: bool,
}

impl Decimals {
    #[inline(always)]
    pub(super) fn read(spans: Spans<'_>) -> Self {
        if spans.fit(2) {
            return Self::of(Group::<2>::new(spans));
        }
        let group = Group::<3>::new(spans);
        let (overhang, decimals) = (group.overhang(), Self::of(group));
        Self { faults: decimals.faults.or(overhang), ..decimals }
    }

    #[inline(always)]
    fn of<const WORDS: usize>(mut group: Group<WORDS>) -> Self {
        let (cpu, words) = (group.cpu, group.words());
        // Of the bytes that a number can have, only letters have this bit.
        if words[0].and(cpu.each_byte(0x40)).nonzero_lanes() == 0 {
            return Self::without_exponents(&group, words);
        }
        let exponents = Exponents::read(cpu, words[0]);
        group.shorten(exponents.lengths);
        let (before, zero) = (Self::without_exponents(&group, group.words()), cpu.each_lane(0));
        let has_exponent = exponents.lengths.nonzero_lanes();
        Self {
            decimals: before.decimals.sub(exponents.values),
            later_whole_digits: before.later_whole_digits.replace_lanes(has_exponent, zero),
            faults: before.faults.or(exponents.faults),
            are_short: false,
            ..before
        }
    }

    #[inline(always)]
    fn without_exponents<const WORDS: usize>(group: &Group<WORDS>, words: [Zmm; WORDS]) -> Self {
        let (cpu, zero, one) = (group.cpu, group.cpu.each_lane(0), group.cpu.each_lane(1));
        let (points, mut digits) = (find_points(cpu, &words), [zero; 3]);
        let (has_point, decimals) = (points.nonzero_lanes(), points.excess(one));
        digits[..WORDS].copy_from_slice(&drop_points(cpu, group.unsigned(words), points));
        let counts = group.unsigned_lengths().sub(zero.replace_lanes(has_point, one));
        Self {
            digits,
            decimals,
            later_whole_digits: counts.sub(one).replace_lanes(has_point, zero),
            faults: miscounted(cpu, counts, 8 * WORDS - 1),
            negative: group.negative,
            are_short: WORDS == 2,
        }
    }

    /// The bits of the doubles.
    #[inline(always)]
    pub(super) fn convert(&self, cpu: Avx512) -> Lanes {
        let (zero, [low, middle, high]) = (cpu.each_lane(0), self.digits);
        let (digits, Lanes { results, mut faults }) = if self.are_short {
            let digits = magnitudes(cpu, &[low, middle]);
            let results = digits.to_reals().div_reals(look_up(cpu, &EXACT_POWERS, self.decimals));
            (digits, Lanes { results, faults: not_digits(cpu, &[low, middle]) })
        } else {
            let (upper, lower) = (magnitudes(cpu, &[middle, high]), magnitudes(cpu, &[low]));
            let Lanes { results, faults } = scale(cpu, upper, lower, self.decimals);
            // The plain decoder rounds a long integer straight to a `float`, not first to a `double`.
            let too_long = self.later_whole_digits.excess(cpu.each_lane(EXACT_DIGITS - 1));
            let faults = faults.or(too_long).or(not_digits(cpu, &self.digits));
            (upper.or(lower), Lanes { results, faults })
        };
        // It also reads `-00` as the integer 0, and not as `-0.0`.
        let minus_zeros = self.negative & digits.equal_lanes(zero);
        faults = faults.replace_lanes(minus_zeros, faults.or(self.later_whole_digits));
        let results = results.replace_lanes(self.negative, results.or(cpu.each_real(-0.0)));
        Lanes { results, faults: faults.or(self.faults) }
    }
}

/// What follows the digits of each number.
struct Exponents {
    /// With the letter and the sign, or 0 for none.
    lengths: Zmm,
    values: Zmm,
    faults: Zmm,
}

impl Exponents {
    /// Reads those of up to three digits from the last `word` of the numbers.
    #[inline(always)]
    fn read(cpu: Avx512, word: Zmm) -> Self {
        let (zero, one) = (cpu.each_lane(0), cpu.each_lane(1));
        let letters = word.or(cpu.each_byte(0x20)).equals(cpu.each_byte(b'E' ^ b'0'));
        let lengths = places(cpu, 1).keep(letters).sum_bytes();
        let sign_at = lengths.sub(cpu.each_lane(2)).shift_left(cpu.each_lane(3));
        let signs = word.shift_right(sign_at).and(cpu.each_lane(0xff));
        let negative = signs.equal_lanes(cpu.each_lane((b'-' ^ b'0').into()));
        let positive = signs.equal_lanes(cpu.each_lane((b'+' ^ b'0').into()));
        let counts = lengths.sub(one.replace_lanes(negative | positive, cpu.each_lane(2)));
        let digits =
            word.and_not(cpu.each_lane(-1).shift_left(counts.shift_left(cpu.each_lane(3))));
        let (sizes, absent) = (digits.fold_digits(), lengths.equal_lanes(zero));
        let values = sizes.replace_lanes(negative, zero.sub(sizes)).replace_lanes(absent, zero);
        Self {
            lengths,
            values,
            faults: miscounted(cpu, counts, 3)
                .or(not_digits(cpu, &[digits]))
                .replace_lanes(absent, zero),
        }
    }
}

/// (`upper` × 10^8 + `lower`) / 10^`decimals`, where that passes the rounding test.
#[inline(always)]
fn scale(cpu: Avx512, upper: Zmm, lower: Zmm, decimals: Zmm) -> Lanes {
    let (upper, lower, shift) = (upper.to_reals(), lower.to_reals(), cpu.each_real(1e8));
    let significand = upper.mul_add(shift, lower);
    // Both steps are exact, since both results are integers below 2^27.
    let significand_rest = upper.mul_sub(shift, significand).add_reals(lower);

    let indices = cpu.each_lane(ZERO_EXPONENT as i64).sub(decimals);
    let past_table = indices.excess(cpu.each_lane(powers::POWERS.len() as i64 - 1));
    let (fine, rows) =
        (look_up(cpu, &EXACT_POWERS, indices), indices.shift_right(cpu.each_lane(4)));
    let (coarse, coarse_rest) =
        (look_up(cpu, &COARSE_POWERS[0], rows), look_up(cpu, &COARSE_POWERS[1], rows));
    let power = coarse.mul_reals(fine);
    let power_rest = coarse_rest.mul_add(fine, coarse.mul_sub(fine, power));

    let product = significand.mul_reals(power);
    let rest = significand.mul_add(power_rest, significand.mul_sub(power, product));
    let rest = significand_rest.mul_add(power, rest);
    let above = product.add_reals(product.mul_add(cpu.each_real(MARGIN), rest));
    let below = product.add_reals(product.mul_add(cpu.each_real(-MARGIN), rest));
    Lanes { results: above, faults: past_table.or(above.xor(below)) }
}

/// The place of each point, counted from 1, or 0 for none.
#[inline(always)]
fn find_points(cpu: Avx512, words: &[Zmm]) -> Zmm {
    let mut found = cpu.each_byte(0);
    for (index, word) in words.iter().enumerate() {
        found = found.replace(word.equals(cpu.each_byte(b'.' ^ b'0')), places(cpu, 8 * index + 1));
    }
    found.sum_bytes()
}

/// Moves the digits before each of `points` down over it.
#[inline(always)]
fn drop_points<const WORDS: usize>(cpu: Avx512, words: [Zmm; WORDS], points: Zmm) -> [Zmm; WORDS] {
    // With no point this is 255, so all bytes stay.
    let (decimals, mut digits) = (points.sub(cpu.each_lane(1)).spread_low_byte(), words);
    for (index, digits) in digits.iter_mut().enumerate() {
        let above = if index + 1 < WORDS { words[index + 1] } else { cpu.each_byte(0) };
        let stay = places(cpu, 8 * index).below(decimals);
        *digits = words[index].shift_byte_from(above).replace(stay, words[index]);
    }
    digits
}

#[cfg(test)]
mod tests {
    use super::super::super::trace::{assert_row, hex, numbers};
    use super::super::group::tests::with_spans;
    use super::*;

    #[test]
    fn the_example_is_what_the_code_does() {
        let row = |label, value: String| assert_row(include_str!("reals.rs"), label, &value);
        let first = |vector: Zmm| vector.to_lanes()[0];
        with_spans("-12.375e-2]", |spans| {
            let mut group = Group::<2>::new(spans);
            let (cpu, exponents) = (group.cpu, Exponents::read(group.cpu, group.words()[0]));
            row("suffix", numbers(&[first(exponents.lengths)]));
            row("exponent", numbers(&[first(exponents.values)]));
            group.shorten(exponents.lengths);
            let (words, points) = (group.words(), find_points(cpu, &group.words()));
            row("word", hex(&first(words[0]).to_le_bytes()));
            row("point", numbers(&[first(points)]));
            row("digits", hex(&first(Decimals::read(spans).digits[0]).to_le_bytes()));
            row(
                "result",
                numbers(&[
                    f64::from_bits(first(Decimals::read(spans).convert(cpu).results) as u64),
                ]),
            );
        });
    }

    #[test]
    fn an_odd_number_is_refused_alone() {
        with_spans("1, nan, -0, 2e-30, 9007199254740993.0, .5, 1e200, 7.]", |spans| {
            assert_eq!(
                Decimals::read(spans).convert(spans.cpu).faults.nonzero_lanes(),
                0b0101_0010
            );
        });
    }
}
