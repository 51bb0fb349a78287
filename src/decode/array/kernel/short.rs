//! Converts four numbers of up to 15 characters with no exponent, which is nearly every `float`
//! and integer that programs write.
//!
//! The length of a number and the place of its point choose a shuffle that lines its digits up,
//! and multiplications fold them to an integer. That and the power of ten are both exact as
//! doubles, so one division gives the correctly rounded result.

use super::{digits, each};
use crate::vector::{Processor, Vector};

/// The last of the 16 bytes that are read for a number, which is never part of it.
const LAST: usize = 15;

/// How to read the numbers of one length that have their point in one place.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Form {
    /// Moves the digits to the end of 16 bytes. A leading `-` counts as the digit 0.
    shuffle: [u8; 16],
    /// Starts with the power of ten to divide by. That is negated where a minus and a value of
    /// zero do not make `-0.0`: `-` and `-.` are not numbers, and `-00` is the integer 0.
    divisor: [u8; 16],
}

/// By the length times 16, plus the place of the first point, which may be past the number.
static FORMS: [Form; 256] = {
    let mut forms = [Form::new(0, 0); 256];
    let mut index = 0;
    while index < 256 {
        forms[index] = Form::new(index / 16, index % 16);
        index += 1;
    }
    forms
};

impl Form {
    const fn new(length: usize, point: usize) -> Self {
        let has_point = point < length;
        let (mut shuffle, mut from, mut to) = ([0x80; 16], length, 16);
        // With no digit to replace it, this picks a byte that is never left as one.
        shuffle[LAST] = LAST as u8;
        while from > 0 {
            from -= 1;
            if from != point {
                to -= 1;
                shuffle[to] = from as u8;
            }
        }
        let decimals = if has_point { length - point - 1 } else { 0 };
        let size = 10_u64.pow(decimals as u32) as f64;
        let divisor = if has_point == (length == 2) { -size } else { size };
        Self { shuffle, divisor: (divisor.to_bits() as u128).to_le_bytes() }
    }
}

/// The form of a number of `length` bytes, given a bit for each point from its start on.
#[inline(always)]
pub(super) fn form(length: u8, points: u32) -> u8 {
    let points = (points | 1 << LAST) as i32;
    // The exponent of the lowest bit is its place, and vectors can work it out.
    let point = ((points & points.wrapping_neg()) as f32).to_bits() >> 23;
    let row = if length < 16 { length << 4 } else { 0 };
    row | (point - 127) as u8
}

/// The form of the first `length` bytes of a number and how many of them are decimals, if they
/// are short.
#[inline(always)]
pub(super) fn shortened(form: u8, length: usize) -> Option<(u8, usize)> {
    let point = usize::from(form) & LAST;
    (length <= LAST).then_some(((length << 4 | point) as u8, length.saturating_sub(point + 1)))
}

/// Whether any of `forms` is that of a number too long to be short.
#[inline(always)]
pub(super) fn has_long(forms: [u8; 4]) -> bool {
    forms.iter().fold(false, |found, &form| found | (form < 16))
}

/// Four numbers with their points left out.
struct Parts<V> {
    magnitudes: V,
    /// The top bit of each lane, where the number has a minus.
    signs: V,
    /// A top bit in some byte, if one of the numbers has something else than digits.
    faults: V,
}

#[inline(always)]
fn split<P: Processor>(cpu: P, texts: [&[u8; 16]; 4], forms: [&Form; 4]) -> Parts<P::Vector> {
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
    low: &Form,
    high: &Form,
) -> (P::Vector, P::Vector) {
    // No byte of UTF-8 is 0xff, so only the first can be equal.
    let minus = text.equals(cpu.twice(&(!0xff | u128::from(b'-')).to_le_bytes()));
    let last = cpu.twice(&(0xff_u128 << (8 * LAST)).to_le_bytes());
    let values = text.xor(cpu.splat(b'0')).and_not(minus).or(last);
    (values.shuffle(cpu.load_halves(&low.shuffle, &high.shuffle)), minus)
}

/// The numbers that `texts` start with, if all are short.
#[inline(always)]
pub(super) fn reals<P: Processor>(
    cpu: P,
    texts: [&[u8; 16]; 4],
    forms: &[u8; 4],
) -> Option<[f64; 4]> {
    let (digits, divisors) = fractions(cpu, texts, forms)?;
    Some(digits.div_reals(divisors).to_reals())
}

/// The same numbers as their digits, and as divisors that carry their signs.
#[inline(always)]
pub(super) fn fractions<P: Processor>(
    cpu: P,
    texts: [&[u8; 16]; 4],
    forms: &[u8; 4],
) -> Option<(P::Vector, P::Vector)> {
    let forms = each(forms.each_ref(), |&form| &FORMS[usize::from(form)]);
    let Parts { magnitudes, signs, faults } = split(cpu, texts, forms);
    let divisors = cpu.load_halves(&forms[0].divisor, &forms[2].divisor);
    let divisors = divisors.low_lanes(cpu.load_halves(&forms[1].divisor, &forms[3].divisor));
    let odd_zeros = magnitudes.equal_lanes(cpu.splat(0)).and(signs).and(divisors);
    if faults.or(odd_zeros).any_top_bit() {
        return None;
    }
    Some((digits::to_reals(cpu, magnitudes), divisors.and_not(cpu.reals([-0.0; 4])).or(signs)))
}

/// The integers that `texts` start with, if all are short.
#[inline(always)]
pub(super) fn integers<P: Processor>(
    cpu: P,
    texts: [&[u8; 16]; 4],
    forms: &[u8; 4],
) -> Option<[i64; 4]> {
    // Taken for a digit, a point is a fault.
    let forms = each(forms.each_ref(), |&form| &FORMS[usize::from(form) | LAST]);
    let Parts { magnitudes, signs, faults } = split(cpu, texts, forms);
    let zero = cpu.splat(0);
    let values = signs.equal_lanes(zero).select(magnitudes, zero.sub_lanes(magnitudes));
    // A lone minus reads as minus zero.
    let odd_zeros = magnitudes.equal_lanes(zero).and(signs);
    (!faults.or(odd_zeros).any_top_bit()).then_some(values.to_integers())
}
