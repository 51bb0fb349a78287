//! The kernel for processors with no vector layer, and the single numbers that the vector kernels
//! leave. It is faster than the plain decoder only because it may give up.

use super::{Lane, Run, Stretch};
use crate::types::{Scalar, Shape};

const POWERS: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

pub(super) fn decode<C: Lane>(stretch: Stretch<'_>, out: &mut [C]) -> Run {
    let text = stretch.text;
    let (mut run, mut at) = (Run { elements: 0, end: stretch.at }, blanks(text, stretch.at));
    for components in out.chunks_exact_mut(stretch.shape.width()) {
        let Some(end) = element(text, at, stretch.shape, components) else { break };
        run = Run { elements: run.elements + 1, end };
        let Some(next) = comma(text, end) else { break };
        at = next;
    }
    run
}

/// Reads the element at `at` and returns its end.
#[inline(always)]
fn element<C: Lane>(text: &[u8], at: usize, shape: Shape, out: &mut [C]) -> Option<usize> {
    let row = |at, out: &mut [C]| tuple(text, at, out.iter_mut(), |at, out| store(text, at, out));
    match shape {
        Shape::Single => store(text, at, &mut out[0]),
        Shape::Vector(_) | Shape::Quaternion => row(at, out),
        Shape::Matrix(size) => tuple(text, at, out.chunks_exact_mut(size.into()), row),
    }
}

#[inline(always)]
fn tuple<T>(
    text: &[u8],
    at: usize,
    mut items: impl Iterator<Item = T>,
    read: impl Fn(usize, T) -> Option<usize>,
) -> Option<usize> {
    let mut at = read(blanks(text, after(text, at, b'(')?), items.next()?)?;
    for item in items {
        at = read(comma(text, at)?, item)?;
    }
    after(text, blanks(text, at), b')')
}

#[inline(always)]
fn store<C: Lane>(text: &[u8], at: usize, out: &mut C) -> Option<usize> {
    let end;
    (*out, end) = number(text, at)?;
    Some(end)
}

#[inline(always)]
fn after(text: &[u8], at: usize, byte: u8) -> Option<usize> {
    (text.get(at) == Some(&byte)).then_some(at + 1)
}

#[inline(always)]
fn comma(text: &[u8], mut at: usize) -> Option<usize> {
    while matches!(text.get(at), Some(b' ' | b'\t')) {
        at += 1;
    }
    Some(blanks(text, after(text, at, b',')?))
}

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
pub(super) fn number<C: Lane>(text: &[u8], start: usize) -> Option<(C, usize)> {
    let is_negative = *text.get(start)? == b'-';
    let first = start + usize::from(is_negative);
    let (whole, point) = digits(text, first, 0);
    let (value, end) = if C::IS_REAL && text.get(point) == Some(&b'.') {
        // Most doubles are too long for what follows, and a look ahead saves reading them twice.
        let is_long = |ahead: &[u8]| ahead.iter().all(u8::is_ascii_digit);
        if C::SCALAR == Scalar::Double
            && point > first
            && text.get(first + 13..first + 17).is_some_and(is_long)
        {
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
    let number = if end > point {
        if count >= POWERS.len() {
            return other_real(text, start, true);
        }
        let size = value as i64 as f64 / POWERS[decimals];
        C::from_real(f64::from_bits(size.to_bits() | u64::from(is_negative) << 63))
    } else if count > 19 || (is_negative & (value == 0)) {
        return (C::IS_REAL && count == 1).then(|| (C::from_real(-0.0), end));
    } else {
        let size = i64::try_from(value).ok()?;
        C::from_integer(if is_negative { -size } else { size })?
    };
    Some((number, end))
}

#[inline(always)]
fn ends_number(byte: u8) -> bool {
    matches!(byte, b',' | b')' | b' ' | b']' | b'\t' | b'\n' | b'\r')
}

/// Appends the digits at `at` to `value`, which wraps if they are many, and returns their end.
#[inline(always)]
fn digits(text: &[u8], mut at: usize, mut value: u64) -> (u64, usize) {
    const ONES: u64 = u64::MAX / 0xff;
    const SCALES: [u64; 9] =
        [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
    while let Some(bytes) = text.get(at..).and_then(<[u8]>::first_chunk) {
        let values = u64::from_le_bytes(*bytes) ^ (ONES * u64::from(b'0'));
        let others = (values.wrapping_add(ONES * (0x80 - 10)) | values) & (ONES * 0x80);
        let count = others.trailing_zeros() / 8;
        let ones = values.checked_shl(64 - 8 * count).unwrap_or(0);
        let twos = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
        let eight = fours.wrapping_mul(10_000 << 32 | 1) >> 32;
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

/// A real with many digits or an exponent, an infinity or `nan`.
#[inline(never)]
fn other_real<C: Lane>(text: &[u8], start: usize, has_digits: bool) -> Option<(C, usize)> {
    let (value, length) = match &text[start..] {
        rest if has_digits => fast_float2::parse_partial(rest).ok()?,
        [b'i', b'n', b'f', ..] => (f64::INFINITY, 3),
        [b'-', b'i', b'n', b'f', ..] => (f64::NEG_INFINITY, 4),
        [b'n', b'a', b'n', ..] => (f64::NAN, 3),
        _ => return None,
    };
    ends_number(*text.get(start + length)?).then(|| (C::from_real(value), start + length))
}
