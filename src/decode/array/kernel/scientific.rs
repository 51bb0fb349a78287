//! Converts four numbers as `printf("%e")` writes them: [short] digits, then `e`, a sign and two
//! digits.
//!
//! Powers of ten up to 10^22 are exact as doubles, so one multiplication or one division gives the
//! correctly rounded result.

use super::{each, short};
use crate::vector::{Processor, Vector};

/// The index of 10^0 in [`SCALES`].
const ONE: usize = 22;

/// For each power of ten, a factor and a divisor, of which one is 1.
static SCALES: [[f64; 2]; 2 * ONE + 1] = {
    let mut scales = [[1.0; 2]; 2 * ONE + 1];
    let mut step = 1;
    while step <= ONE {
        let size = 10_u128.pow(step as u32) as f64;
        (scales[ONE + step][0], scales[ONE - step][1]) = (size, size);
        step += 1;
    }
    scales
};

/// How to read a number: the form of what stands before its exponent, and an entry of [`SCALES`].
pub(super) type Reading = (u8, &'static [u8; 16]);

/// How to read `number`, whose form as a whole is `form`.
#[inline(always)]
pub(super) fn reading(number: &[u8], form: u8) -> Option<Reading> {
    let (digits, &[letter, sign, tens, ones]) = number.split_last_chunk()?;
    let (tens, ones) = (tens.wrapping_sub(b'0'), ones.wrapping_sub(b'0'));
    let is_exponent = (letter | 0x20 == b'e') & matches!(sign, b'+' | b'-') & (tens.max(ones) < 10);
    let (form, decimals) = short::shortened(form, digits.len()).filter(|_| is_exponent)?;
    // `+` and `-` stand on either side of `,`.
    let exponent = (isize::from(b',') - isize::from(sign)) * isize::from(tens * 10 + ones);
    Some((form, bytemuck::cast_ref(SCALES.get((ONE - decimals).wrapping_add_signed(exponent))?)))
}

/// The numbers that `texts` start with, if the rest of each is short.
#[inline(always)]
pub(super) fn reals<P: Processor>(
    cpu: P,
    texts: [&[u8; 16]; 4],
    readings: [Reading; 4],
) -> Option<[f64; 4]> {
    let (digits, signed) = short::fractions(cpu, texts, &each(readings, |(form, _)| form))?;
    let [a, b, c, d] = each(readings, |(_, scale)| scale);
    let (even, odd) = (cpu.load_halves(a, c), cpu.load_halves(b, d));
    let divisors = even.high_lanes(odd).or(signed.and(cpu.reals([-0.0; 4])));
    Some(digits.mul_reals(even.low_lanes(odd)).div_reals(divisors).to_reals())
}
