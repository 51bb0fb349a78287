//! The kernel for processors with no vector layer. It also reads values that are not arrays, and
//! the numbers that the vector kernel cannot convert in a group.
//!
//! It is faster than the plain decoder because it may give up, and so needs no errors and knows no
//! comments, and because it reads eight bytes at a time in one `u64`. That is known as SWAR, "SIMD
//! within a register". As in [`short`](super::short), one exact division then places the point.
//!
//! # Example
//!
//! In `-12.375, 4.5`, [`digits`] has read 12, and is called again after the point.
//!
//! ```text
//! text     3  7  5  ,     4  .  5
//! values  03 07 05 1c 10 04 1e 05    XOR with `0`
//! others  00 00 00 80 80 00 80 00    the top bit of each value plus 0x76: above 9
//! ones    00 00 00 00 00 03 07 05    the 3 bytes before the first of those, shifted to the end
//! twos        0     0     3    75    from here on in decimal
//! fours             0         375
//! eight                       375
//! result  -12.375                    -(12 × 1000 + 375) / 1000
//! ```
//!
//! Each folding step is one multiplication. The factor `10 << 8 | 1` adds ten times each byte to
//! the byte after it, and a shift and a mask keep every other sum. The next two steps do the same
//! with 100 on pairs of bytes, and with 10,000 on fours.

use super::{ArrayText, Converted, KernelOutput};
use crate::decode::plain;
use crate::types::{Scalar, Shape};

/// The divisors for up to 15 digits, which is as many as are always exact in a double.
const POWERS: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// Converts elements until `out` is full, the array ends or something irregular comes.
#[inline(never)]
pub(super) fn decode<C: KernelOutput>(input: ArrayText<'_>, mut out: &mut [C]) -> Converted {
    let text = input.text;
    let (mut converted, mut at) =
        (Converted { elements: 0, end: input.at }, blanks(text, input.at));
    while let Some((components, rest)) = out.split_at_mut_checked(input.shape.width()) {
        out = rest;
        let Some(end) = element(text, at, input.shape, components) else { break };
        converted = Converted { elements: converted.elements + 1, end };
        let Some(next) = comma(text, end) else { break };
        at = next;
    }
    converted
}

/// Reads the element at `at` and returns its end.
///
/// One loop serves every shape, because [`number`] is large and is inlined at each call.
#[inline(always)]
fn element<C: KernelOutput>(
    text: &[u8],
    mut at: usize,
    shape: Shape,
    out: &mut [C],
) -> Option<usize> {
    let (columns, depth) = match shape {
        Shape::Single => (1, 0),
        Shape::Matrix(side) => (side.into(), 2),
        Shape::Vector(_) | Shape::Quaternion => (out.len(), 1),
    };
    for _ in 0..depth {
        at = open(text, at)?;
    }
    let (mut index, mut row_end) = (0, columns);
    loop {
        (out[index], at) = number(text, at)?;
        index += 1;
        if index < row_end {
            at = comma(text, at)?;
        } else if index < out.len() {
            at = open(text, comma(text, close(text, at)?)?)?;
            row_end += columns;
        } else {
            break;
        }
    }
    for _ in 0..depth {
        at = close(text, at)?;
    }
    Some(at)
}

/// Steps over a `(` and the blanks after it.
#[inline(always)]
fn open(text: &[u8], at: usize) -> Option<usize> {
    Some(blanks(text, after(text, at, b'(')?))
}

/// Steps over a `)` and the blanks before it.
#[inline(always)]
fn close(text: &[u8], at: usize) -> Option<usize> {
    after(text, blanks(text, at), b')')
}

/// The offset after `byte`, if that is at `at`.
#[inline(always)]
fn after(text: &[u8], at: usize, byte: u8) -> Option<usize> {
    (text.get(at) == Some(&byte)).then_some(at + 1)
}

/// Steps over a comma and the blanks around it. A line break may only come after it.
#[inline(always)]
fn comma(text: &[u8], mut at: usize) -> Option<usize> {
    while matches!(text.get(at), Some(b' ' | b'\t')) {
        at += 1;
    }
    Some(blanks(text, after(text, at, b',')?))
}

/// Steps over spaces, tabs and line breaks.
#[inline(always)]
fn blanks(text: &[u8], mut at: usize) -> usize {
    loop {
        match text.get(at) {
            Some(b' ' | b'\t' | b'\n') => at += 1,
            Some(b'\r') if text.get(at + 1) == Some(&b'\n') => at += 2,
            _ => return at,
        }
    }
}

/// The number at `start` and its end, if it is an ordinary one that fits `C`.
#[inline(always)]
fn number<C: KernelOutput>(text: &[u8], start: usize) -> Option<(C, usize)> {
    let is_negative = *text.get(start)? == b'-';
    let first = start + usize::from(is_negative);
    let (whole, point) = digits(text, first, 0);
    let (value, end) = if C::IS_REAL && text.get(point) == Some(&b'.') {
        // Most doubles have 16 or 17 digits, too many for one exact division. If the text still has
        // digits that far on, go straight to the general parser and do not read them twice.
        if C::SCALAR == Scalar::Double && point > first && has_four_digits(text, first + 13) {
            return other_real(text, start, true);
        }
        digits(text, point + 1, whole)
    } else {
        (whole, point)
    };
    let decimals = (end - point).saturating_sub(1);
    let count = point - first + decimals;
    if count == 0 || !ends_number(*text.get(end)?) {
        return if C::IS_REAL { other_real(text, start, count > 0) } else { None };
    }
    let number = if C::IS_REAL && end > point {
        if count >= POWERS.len() {
            return other_real(text, start, true);
        }
        let size = value as i64 as f64 / POWERS[decimals];
        C::from_real(f64::from_bits(size.to_bits() | u64::from(is_negative) << 63))
    } else if count > 19 || (is_negative & (value == 0)) {
        // `-0` is the real `-0.0`. `-00` and integers past 64 bits are left to the plain decoder.
        return if C::IS_REAL && count == 1 { Some((C::from_real(-0.0), end)) } else { None };
    } else {
        let size = i64::try_from(value).ok()?;
        C::from_integer(if is_negative { -size } else { size })?
    };
    Some((number, end))
}

/// [`number`] as a vector kernel has it in a lane: the bits of a double, or else an integer.
#[inline(never)]
pub(super) fn lane(text: &[u8], start: usize, is_real: bool) -> Option<(i64, usize)> {
    if !is_real {
        return number(text, start);
    }
    let (real, end) = number::<f64>(text, start)?;
    // The plain decoder rounds a long integer straight to a `float`, and not first to a `double`.
    let is_integer = || text[start + 1..end].iter().all(u8::is_ascii_digit);
    (real.abs() < 1e15 || !is_integer()).then_some((real.to_bits() as i64, end))
}

#[inline(always)]
fn has_four_digits(text: &[u8], at: usize) -> bool {
    text.get(at..at + 4).is_some_and(|four| four.iter().all(u8::is_ascii_digit))
}

#[inline(always)]
fn ends_number(byte: u8) -> bool {
    matches!(byte, b',' | b')' | b' ' | b']' | b'\t' | b'\n' | b'\r')
}

/// The `values` and `others` rows of the example. A carry can spoil `others` only after its first
/// bit.
#[inline(always)]
fn digit_values(bytes: &[u8; 8]) -> (u64, u64) {
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    let values = u64::from_le_bytes(*bytes) ^ (EACH_BYTE * u64::from(b'0'));
    (values, (values.wrapping_add(EACH_BYTE * (0x80 - 10)) | values) & (EACH_BYTE * 0x80))
}

/// Folds the first `count` of `values` to a number. Returns each step, of which the last is that
/// number.
#[inline(always)]
fn fold(values: u64, count: u32) -> [u64; 4] {
    let ones = values.checked_shl(64 - 8 * count).unwrap_or(0);
    let twos = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    [ones, twos, fours, fours.wrapping_mul(10_000 << 32 | 1) >> 32]
}

/// Appends the digits at `at` to `value`, and returns it and their end. Past 19 digits it may have
/// wrapped around, which the caller can tell from their count.
#[inline(always)]
fn digits(text: &[u8], mut at: usize, mut value: u64) -> (u64, usize) {
    const SCALES: [u64; 9] =
        [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
    while let Some(bytes) = text.get(at..).and_then(<[u8]>::first_chunk) {
        let (values, others) = digit_values(bytes);
        let count = others.trailing_zeros() / 8;
        let [.., eight] = fold(values, count);
        value = value.wrapping_mul(SCALES[count as usize]).wrapping_add(eight);
        at += count as usize;
        if count < 8 {
            return (value, at);
        }
    }
    while let Some(digit @ b'0'..=b'9') = text.get(at) {
        value = value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
        at += 1;
    }
    (value, at)
}

/// [`read_other_real`] as a component.
#[inline(always)]
fn other_real<C: KernelOutput>(text: &[u8], start: usize, has_digits: bool) -> Option<(C, usize)> {
    let (value, end) = read_other_real(text, start, has_digits)?;
    Some((C::from_real(value), end))
}

/// A real with many digits or an exponent, an infinity or `nan`.
#[inline(never)]
fn read_other_real(text: &[u8], start: usize, has_digits: bool) -> Option<(f64, usize)> {
    let (value, length) = match &text[start..] {
        rest if has_digits => plain::leading_real(rest)?,
        [b'i', b'n', b'f', ..] => (f64::INFINITY, 3),
        [b'-', b'i', b'n', b'f', ..] => (f64::NEG_INFINITY, 4),
        [b'n', b'a', b'n', ..] => (f64::NAN, 3),
        _ => return None,
    };
    ends_number(*text.get(start + length)?).then_some((value, start + length))
}

#[cfg(test)]
mod tests {
    use super::super::trace::{assert_row, hex, numbers};
    use super::*;

    #[test]
    fn the_example_is_what_the_code_does() {
        let row = |label, value: String| assert_row(include_str!("portable.rs"), label, &value);
        let (values, others) = digit_values(b"375, 4.5");
        let [ones, twos, fours, eight] = fold(values, 3);
        row("values", hex(&values.to_le_bytes()));
        row("others", hex(&others.to_le_bytes()));
        row("ones", hex(&ones.to_le_bytes()));
        row("twos", numbers(&[0, 16, 32, 48].map(|shift| (twos >> shift) as u16)));
        row("fours", numbers(&[0, 32].map(|shift| (fours >> shift) as u32)));
        row("eight", numbers(&[eight]));
        row("result", numbers(&[number::<f64>(b"-12.375, 4.5", 0).unwrap().0]));
    }
}
