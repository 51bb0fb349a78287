//! Converts four numbers of up to 14 characters with no exponent, which is nearly every `float`
//! and integer that programs write.
//!
//! The length of a number and the place of its point choose a shuffle that lines its digits up,
//! and multiplications fold them to an integer. That and the power of ten are both exact as
//! doubles, so one division gives the correctly rounded result.

use super::digits::{self, number_ends};
use crate::vector::{Processor, Vector};

/// The index that stands for "nowhere in the 15 bytes before".
const LAST: usize = 15;

/// How to read a number, by its length times 16 plus the place of its point.
struct Forms {
    /// Moves the digits to the end of 16 bytes. A leading `-` counts as the digit 0.
    shuffles: [[u8; 16]; 256],
    /// The power of ten to divide by. It is negated for the forms in which a minus and a value of
    /// zero do not make `-0.0`: `-` and `-.` are not numbers, and `-00` is the integer 0.
    divisors: [f64; 256],
}

static FORMS: Forms = {
    // A form that is no number takes the last byte, which is never left as a digit.
    let mut forms = Forms { shuffles: [[LAST as u8; 16]; 256], divisors: [1.0; 256] };
    let mut form = 0;
    while form < 256 {
        let (length, point) = (form / 16, form % 16);
        let has_point = point < length;
        if length < LAST && length > has_point as usize {
            let (mut shuffle, mut from, mut to) = ([0x80; 16], length, 16);
            while from > 0 {
                from -= 1;
                if from != point {
                    to -= 1;
                    shuffle[to] = from as u8;
                }
            }
            let decimals = if has_point { length - point - 1 } else { 0 };
            let divisor = 10_u64.pow(decimals as u32) as f64;
            let zero_is_odd = if has_point { length == 2 } else { length != 2 };
            forms.shuffles[form] = shuffle;
            forms.divisors[form] = if zero_is_odd { -divisor } else { divisor };
        }
        form += 1;
    }
    forms
};

/// The forms of the numbers that `texts` start with.
#[inline(always)]
fn forms<P: Processor>(cpu: P, texts: [&[u8; 16]; 4], with_points: bool) -> [usize; 4] {
    let (even, odd) = (cpu.load_halves(texts[0], texts[2]), cpu.load_halves(texts[1], texts[3]));
    let ends = firsts(number_ends(cpu, even), number_ends(cpu, odd));
    let point = cpu.splat(b'.');
    let points =
        if with_points { firsts(even.equals(point), odd.equals(point)) } else { [LAST; 4] };
    let form = |lane: usize| (ends[lane] * 16 + points[lane]);
    [form(0), form(1), form(2), form(3)]
}

/// Where the comparisons first hold in each of four numbers, or [`LAST`].
#[inline(always)]
fn firsts<V: Vector>(even: V, odd: V) -> [usize; 4] {
    let [even, odd] = V::bits(even, odd);
    let (even, odd) = (even | 0x8000_8000, odd | 0x8000_8000);
    let first = |bits: u32| bits.trailing_zeros() as usize;
    [first(even), first(odd), first(even >> 16), first(odd >> 16)]
}

/// Four numbers with their points left out.
struct Parts<V> {
    magnitudes: V,
    /// The top bit of each lane, where the number has a minus.
    signs: V,
    /// A top bit in some byte, if one of the numbers is not short.
    faults: V,
}

#[inline(always)]
fn split<P: Processor>(cpu: P, texts: [&[u8; 16]; 4], forms: &[usize; 4]) -> Parts<P::Vector> {
    let (even, odd) = (cpu.load_halves(texts[0], texts[2]), cpu.load_halves(texts[1], texts[3]));
    let (even, even_minus) = line_up(cpu, even, forms[0], forms[2]);
    let (odd, odd_minus) = line_up(cpu, odd, forms[1], forms[3]);
    Parts {
        magnitudes: digits::join(cpu, even.fold_digits(odd)),
        signs: even_minus.low_lanes(odd_minus).low_bit_to_sign(),
        faults: digits::faults(cpu, even.max(odd)),
    }
}

/// The digit values of two numbers, and whether each starts with a minus.
#[inline(always)]
fn line_up<P: Processor>(
    cpu: P,
    text: P::Vector,
    low_form: usize,
    high_form: usize,
) -> (P::Vector, P::Vector) {
    // No byte of UTF-8 is 0xff, so only the first can be equal.
    let minus = text.equals(cpu.twice(&(!0xff | u128::from(b'-')).to_le_bytes()));
    let last = cpu.twice(&(0xff_u128 << (8 * LAST)).to_le_bytes());
    let values = text.xor(cpu.splat(b'0')).and_not(minus).or(last);
    let shuffles = cpu.load_halves(&FORMS.shuffles[low_form], &FORMS.shuffles[high_form]);
    (values.shuffle(shuffles), minus)
}

/// The numbers that `texts` start with, if all four are short.
#[inline(always)]
pub(super) fn reals<P: Processor>(cpu: P, texts: [&[u8; 16]; 4]) -> Option<[f64; 4]> {
    let forms = &forms(cpu, texts, true);
    let Parts { magnitudes, signs, faults } = split(cpu, texts, forms);
    let divisor = |lane: usize| FORMS.divisors[forms[lane]];
    let divisors = cpu.reals([divisor(0), divisor(1), divisor(2), divisor(3)]);
    let odd_zeros = magnitudes.equal_lanes(cpu.splat(0)).and(signs).and(divisors);
    if faults.or(odd_zeros).any_top_bit() {
        return None;
    }
    let sizes = digits::to_reals(cpu, magnitudes).div_reals(divisors);
    Some(sizes.and_not(cpu.reals([-0.0; 4])).or(signs).to_reals())
}

/// The integers that `texts` start with, if all four are short.
#[inline(always)]
pub(super) fn integers<P: Processor>(cpu: P, texts: [&[u8; 16]; 4]) -> Option<[i64; 4]> {
    let Parts { magnitudes, signs, faults } = split(cpu, texts, &forms(cpu, texts, false));
    let zero = cpu.splat(0);
    let values = signs.equal_lanes(zero).select(magnitudes, zero.sub_lanes(magnitudes));
    // A lone minus reads as minus zero.
    let odd_zeros = magnitudes.equal_lanes(zero).and(signs);
    (!faults.or(odd_zeros).any_top_bit()).then_some(values.to_integers())
}
