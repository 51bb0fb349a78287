//! Converts four [short] numbers, any of which may have an exponent of one or two digits.
//!
//! Such an exponent lies within the last four bytes, the *tail*, so it is read with no search, and
//! for many numbers at once. What stands before it is a job for the short kernel. Its digits are then
//! multiplied by a power of ten as in [`long`], since few powers are exact as one double.
//!
//! # Example
//!
//! ```text
//! text       -1.2345e-17
//! tail       e-17
//! key        b2               11 bytes, and the point at index 2
//! shortened  72               7 bytes without the exponent, of which 4 are decimals
//! integer    12345.0          from the masks and the shuffle of the short kernel
//! power      -21              -17 - 4
//! result     -1.2345e-17
//! ```

use super::powers::{POWERS, ZERO_EXPONENT};
use super::{each, long, short};
use crate::vector::{Processor, Vector};

/// The numbers whose tails are read together.
pub(super) const AT_ONCE: usize = 32;

/// The four bytes before `end`, or zeros if there are not that many. In a loop, the bounds cost one
/// comparison.
#[inline(always)]
pub(super) fn tail(text: &[u8], end: usize) -> [u8; 4] {
    let (start, last) = (end.wrapping_sub(4), text.len().checked_sub(4).expect("a whole chunk"));
    if start <= last { *text[start..].first_chunk().expect("room after `last`") } else { [0; 4] }
}

/// The tail, the length and the key of each of some numbers.
pub(super) struct Endings {
    /// A row for each of the four bytes, so that one vector holds the same byte of every number.
    tails: [[u8; AT_ONCE]; 4],
    lengths: [u8; AT_ONCE],
    keys: [u8; AT_ONCE],
}

impl Endings {
    pub(super) const NONE: Self =
        Self { tails: [[0; AT_ONCE]; 4], lengths: [0; AT_ONCE], keys: [0; AT_ONCE] };

    #[inline(always)]
    pub(super) fn set<P: Processor>(
        &mut self,
        cpu: P,
        group: usize,
        tails: [[u8; 4]; 4],
        (lengths, keys): ([u8; 4], [u8; 4]),
    ) {
        const TRANSPOSE: [u8; 16] = [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15];
        let columns = cpu.repeat_half(&bytemuck::cast(tails)).shuffle(cpu.repeat_half(&TRANSPOSE));
        let columns: [[u8; 4]; 8] = bytemuck::cast(columns.to_integers());
        for (row, column) in self.tails.iter_mut().zip(columns) {
            row.as_chunks_mut().0[group] = column;
        }
        self.lengths.as_chunks_mut().0[group] = lengths;
        self.keys.as_chunks_mut().0[group] = keys;
    }

    /// For each number, the key of what stands before its exponent, and the index of its power in
    /// [`POWERS`]. There is no branch in this, so the compiler makes vector code of it.
    #[inline(always)]
    pub(super) fn read(&self) -> ([u8; AT_ONCE], [u8; AT_ONCE]) {
        let (mut keys, mut powers) = ([0; AT_ONCE], [0; AT_ONCE]);
        for at in 0..AT_ONCE {
            let (length, exponent) = exponent(each(self.tails.each_ref(), |row| row[at]));
            let (key, decimals) =
                short::shortened(self.keys[at], self.lengths[at].saturating_sub(length));
            (keys[at], powers[at]) = (key, (ZERO_EXPONENT as u8 - decimals).wrapping_add(exponent));
        }
        (keys, powers)
    }
}

/// The length of the exponent that `tail` ends in and its value in two's complement, or zeros. A
/// malformed one counts as none, so its letter stays among the digits and is refused there.
#[inline(always)]
fn exponent([first, second, third, last]: [u8; 4]) -> (u8, u8) {
    let is_letter = |byte: u8| byte | 0x20 == b'e';
    let is_sign = |byte: u8| (byte == b'-') | (byte == b'+');
    let (tens, ones) = (third.wrapping_sub(b'0'), last.wrapping_sub(b'0'));
    let (has_tens, has_ones) = (tens < 10, ones < 10);
    let is_two = has_ones & is_letter(third);
    let is_three = has_ones & is_letter(second) & (has_tens | is_sign(third));
    let is_four = has_ones & is_letter(first) & has_tens & is_sign(second);
    let length = (2 * u8::from(is_two)) | (3 * u8::from(is_three)) | (4 * u8::from(is_four));
    let size = ones.wrapping_add(if has_tens { tens.wrapping_mul(10) } else { 0 });
    let is_negative = (is_three & (third == b'-')) | (is_four & (second == b'-'));
    let value = if is_negative { size.wrapping_neg() } else { size };
    (length, if length == 0 { 0 } else { value })
}

/// The numbers that `texts` start with, and a vector that has a top bit set if any is of no use.
#[inline(always)]
pub(super) fn reals<P: Processor>(
    cpu: P,
    texts: [&[u8; 16]; 4],
    keys: &[u8; 4],
    powers: &[u8; 4],
) -> (P::Vector, P::Vector) {
    let (digits, divisors, malformed) = short::fractions(cpu, texts, keys);
    let powers =
        long::powers(cpu, each(powers.each_ref(), |&index| &POWERS[usize::from(index)][0]));
    let (sizes, doubtful) = long::round(cpu, long::multiply(cpu, (digits, cpu.splat(0)), powers));
    // Of the short kernel's divisors only the signs are wanted: the powers allow for the decimals.
    (sizes.or(divisors.and(cpu.reals([-0.0; 4]))), malformed.or(doubtful))
}

#[cfg(test)]
mod tests {
    use super::super::trace::{assert_row, hex, numbers};
    use super::*;
    use crate::vector::Native;

    #[test]
    fn the_example_is_what_the_code_does() {
        let Some(cpu) = Native::detect() else { return };
        let row = |label, value: String| assert_row(include_str!("scientific.rs"), label, &value);
        let (text, key, mut endings) = (b"-1.2345e-17, 7, ", short::key(11, 1 << 2), Endings::NONE);
        row("tail", String::from_utf8_lossy(&tail(text, 11)).into());
        row("key", hex(&[key]));
        endings.set(cpu, 0, [tail(text, 11); 4], ([11; 4], [key; 4]));
        let ([key, ..], [power, ..]) = endings.read();
        row("shortened", hex(&[key]));
        row("integer", numbers(&short::fractions(cpu, [text; 4], &[key; 4]).0.to_reals()[..1]));
        row("power", numbers(&[isize::from(power) - ZERO_EXPONENT as isize]));
        let (results, faults) = reals(cpu, [text; 4], &[key; 4], &[power; 4]);
        row("result", numbers(&results.to_reals()[..1]));
        assert!(!faults.any_top_bit());
    }
}
