//! Converts four numbers of up to 23 digits, with or without exponents.
//!
//! The digits and the power of ten are each held as the sum of two doubles, and their product is
//! right to about 100 bits. That settles the rounding unless the product is all but halfway
//! between two doubles, which is noticed and left to the scalar code.

use super::digits;
use crate::vector::{Processor, Vector};

/// With more, the digits before the last eight would not be exact as a double.
const MOST_DIGITS: usize = 23;

/// Where a number starts in the bytes that are read for it.
const MIDDLE: usize = 40;

/// A bound on the relative error of the product, with room to spare.
const ERROR: f64 = 1.0 / (1_u128 << 90) as f64;

/// The index of 10^0 in [`POWERS`].
const ONE: usize = 128;

/// Powers of ten and their negatives, each as a double and what is left over.
static POWERS: [[[f64; 2]; 2]; 2 * ONE] = {
    let mut powers = [[[0.0; 2]; 2]; 2 * ONE];
    let mut step = 0;
    let (mut up, mut down) = (Wide::ONE, Wide::ONE);
    while step < ONE {
        powers[ONE + step] = up.split();
        up = Wide::new(up.fraction * 10, up.scale);
        down = Wide::new((down.fraction << 4) / 10, down.scale / 16.0);
        step += 1;
        powers[ONE - step] = down.split();
    }
    powers
};

/// A fraction of 120 bits times a power of two, for building [`POWERS`].
#[derive(Clone, Copy)]
struct Wide {
    fraction: u128,
    scale: f64,
}

impl Wide {
    const ONE: Self = Self { fraction: 1 << 119, scale: 1.0 / (1_u128 << 119) as f64 };

    const fn new(fraction: u128, scale: f64) -> Self {
        let excess = fraction.ilog2() - 119;
        Self { fraction: fraction >> excess, scale: scale * (1 << excess) as f64 }
    }

    const fn split(self) -> [[f64; 2]; 2] {
        let rest = self.fraction % (1 << (120 - f64::MANTISSA_DIGITS));
        let (most, rest) = ((self.fraction - rest) as f64 * self.scale, rest as f64 * self.scale);
        [[most, rest], [-most, -rest]]
    }
}

/// Masks for the last `n` of 32 bytes, at offset `n`.
static TAILS: [u8; 64] = {
    let mut tails = [0; 64];
    let mut at = 32;
    while at < 64 {
        tails[at] = 0xff;
        at += 1;
    }
    tails
};

/// A number on its way to conversion.
#[derive(Clone, Copy)]
pub(super) struct Parts {
    /// The values of the digits, at the end.
    values: [u8; 32],
    /// The power of ten, with the sign of the number.
    power: [f64; 2],
}

impl Parts {
    /// Stands for a number that could not be taken apart.
    pub(super) const NONE: Self = Self { values: [0xff; 32], power: [0.0; 2] };
}

/// Takes apart the number of `length` bytes at `start`.
#[inline(always)]
pub(super) fn split<P: Processor>(
    cpu: P,
    text: &[u8],
    start: usize,
    length: usize,
    parts: &mut Parts,
) -> Option<()> {
    let around: &[u8; 2 * MIDDLE] = text.get(start.wrapping_sub(MIDDLE)..)?.first_chunk()?;
    let bytes = &around[MIDDLE..];
    let number = cpu.load(bytes.first_chunk()?);
    let letters = number.or(cpu.splat(0x20)).equals(cpu.splat(b'e'));
    let (letters, points) = (letters.bits(), number.equals(cpu.splat(b'.')).bits());
    let (stop, point) =
        (length.min(letters.trailing_zeros() as usize), points.trailing_zeros() as usize);
    let (sign, has_point) = (usize::from(bytes[0] == b'-'), point < stop);
    let count = stop.wrapping_sub(usize::from(has_point) + sign);
    if count.wrapping_sub(1) >= MOST_DIGITS {
        return None;
    }
    let decimals = if has_point { stop - point - 1 } else { 0 };
    let mut index = ONE - decimals;
    if stop < length {
        index = index.wrapping_add_signed(exponent(bytes.get(stop + 1..length)?)?);
    } else if !has_point && (count > 15 || (count > 1 && bytes.starts_with(b"-0"))) {
        // An integer becomes a `float` without being a `double` first, and `-00` has no sign.
        return None;
    }
    let end = MIDDLE + stop;
    let after_point = cpu.load(around[..end].last_chunk()?);
    let before_point = cpu.load(around[..end - usize::from(has_point)].last_chunk()?);
    let digits = cpu.load(TAILS[decimals % 32..].first_chunk()?).select(after_point, before_point);
    let values = digits.xor(cpu.splat(b'0')).and(cpu.load(TAILS[count % 32..].first_chunk()?));
    *parts =
        Parts { values: bytemuck::cast(values.to_integers()), power: POWERS.get(index)?[sign] };
    Some(())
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

/// The four numbers, if all can be settled.
#[inline(always)]
pub(super) fn reals<P: Processor>(cpu: P, parts: &[Parts; 4]) -> Option<[f64; 4]> {
    let (a, b) = (cpu.load(&parts[0].values), cpu.load(&parts[1].values));
    let (c, d) = (cpu.load(&parts[2].values), cpu.load(&parts[3].values));
    let faults = digits::faults(cpu, a.max(b).max(c.max(d)));
    let [leading, trailing] = a.fold_digits(b).transpose_halves(c.fold_digits(d));

    let (group, minus) = (cpu.reals([1e8; 4]), cpu.reals([-0.0; 4]));
    let first = digits::to_reals(cpu, leading.high_words());
    let second = digits::to_reals(cpu, trailing.and(cpu.integers([0xffff_ffff; 4])));
    let third = digits::to_reals(cpu, trailing.high_words());
    let upper = first.mul_add(group, second);
    let whole = upper.mul_add(group, third);
    let whole_rest = upper.mul_add(group, whole.xor(minus)).add_reals(third);

    let bytes = |lane: usize| bytemuck::cast_ref(&parts[lane].power);
    let (even, odd) = (cpu.load_halves(bytes(0), bytes(2)), cpu.load_halves(bytes(1), bytes(3)));
    let (power, power_rest) = (even.low_lanes(odd), even.high_lanes(odd));
    let product = whole.mul_reals(power);
    let rest = whole.mul_add(power, product.xor(minus));
    let rest = whole_rest.mul_add(power, whole.mul_add(power_rest, rest));
    let above = product.add_reals(product.mul_add(cpu.reals([ERROR; 4]), rest));
    let below = product.add_reals(product.mul_add(cpu.reals([-ERROR; 4]), rest));
    if faults.or(cpu.splat(0xff).and_not(above.equal_lanes(below))).any_top_bit() {
        return None;
    }
    Some(above.or(power.and(minus)).to_reals())
}
