//! The plain decoder of one number, tuple or matrix. It defines what every fast path must give.

use super::{mistakes, text};
use crate::error::Result;
use crate::scan::{Cursor, continues_word};
use crate::types::{Component, FromNumber, Number, Scalar, Shape, ValueType, round_to_half};

/// The most components that one element has.
pub(crate) const WIDEST: usize = 16;

/// Reads one element of `ty` into `out`, which is as long as the type is wide.
#[inline]
pub(crate) fn element<C: Component>(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    out: &mut [C],
) -> Result<()> {
    let row = |cursor: &mut Cursor<'_>, out: &mut [C]| {
        tuple(cursor, ty, out.iter_mut(), |cursor, slot| {
            *slot = component(cursor, ty.scalar())?;
            Ok(())
        })
    };
    match ty.shape() {
        Shape::Single => component(cursor, ty.scalar()).map(|value| out[0] = value),
        Shape::Vector(_) | Shape::Quaternion => row(cursor, out),
        Shape::Matrix(side) => tuple(cursor, ty, out.chunks_exact_mut(side.into()), row),
    }
}

/// Reads one `item` for each of `slots`, between parentheses.
#[inline]
fn tuple<'src, S>(
    cursor: &mut Cursor<'src>,
    ty: ValueType,
    slots: impl ExactSizeIterator<Item = S>,
    mut item: impl FnMut(&mut Cursor<'src>, S) -> Result<()>,
) -> Result<()> {
    let (open, width) = (cursor.at, slots.len());
    if !cursor.eat(b'(') {
        return Err(mistakes::wrong_shape(cursor, ty.element()));
    }
    cursor.lines()?;
    for (index, slot) in slots.enumerate() {
        item(cursor, slot).map_err(|error| cursor.inside(open, error))?;
        if cursor.list_continues(open, b')')? != (index + 1 < width) {
            return Err(mistakes::wrong_width(cursor, open, ty, width));
        }
    }
    Ok(())
}

/// Reads one number as a `scalar`.
#[inline]
pub(super) fn component<C: Component>(cursor: &mut Cursor<'_>, scalar: Scalar) -> Result<C> {
    let start = cursor.at;
    let Some(mut number) = number(cursor).or_else(|| spelled(cursor, scalar)) else {
        return Err(mistakes::not_a(cursor, scalar));
    };
    if C::SCALAR == Scalar::Float && scalar == Scalar::Half {
        let single = f32::from_number(number);
        number = single.map_or(number, |single| Number::Real(round_to_half(single).into()));
    }
    C::from_number(number).ok_or_else(|| mistakes::out_of_range(cursor, start, scalar))
}

/// Steps over the number here, if there is one and nothing clings to it.
#[inline]
pub(super) fn number(cursor: &mut Cursor<'_>) -> Option<Number> {
    let (number, len) = number_in(cursor.rest())?;
    let after = Cursor { at: cursor.at + len, ..*cursor };
    let clings = match after.peek() {
        Some(b'#' | b'(') => after.windows_number_tail() > 0,
        Some(next) => continues_word(next),
        None => false,
    };
    if clings {
        return None;
    }
    cursor.at = after.at;
    Some(number)
}

/// The number that `bytes` start with, and its length.
#[inline]
fn number_in(bytes: &[u8]) -> Option<(Number, usize)> {
    let sign = usize::from(bytes.first() == Some(&b'-'));
    let unsigned = &bytes[sign..];
    let digits = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    match (digits, &unsigned[digits..]) {
        (_, [b'.', ..]) | (1.., [b'e' | b'E', ..]) => {}
        (1.., _) => {
            if let Some(whole) = integer(&unsigned[..digits], sign == 1) {
                return Some((whole, sign + digits));
            }
        }
        (0, [b'i', b'n', b'f', ..]) => {
            return Some((Number::Real([f64::INFINITY, f64::NEG_INFINITY][sign]), sign + 3));
        }
        (0, [b'n', b'a', b'n', ..]) if sign == 0 => return Some((Number::Real(f64::NAN), 3)),
        (0, _) => return None,
    }
    let (real, len) = fast_float2::parse_partial(bytes).ok()?;
    Some((Number::Real(real), len))
}

/// `None` for what only a real can hold: more than 64 bits, and the sign of `-0`.
#[inline]
fn integer(digits: &[u8], is_negative: bool) -> Option<Number> {
    let push = |size: u64, digit: &u8| size.checked_mul(10)?.checked_add((digit - b'0').into());
    let size = digits.iter().try_fold(0, push)?;
    match digits {
        _ if !is_negative => Some(Number::Unsigned(size)),
        b"0" => None,
        _ => 0_i64.checked_sub_unsigned(size).map(Number::Negative),
    }
}

/// Steps over a word or a string that stands for a number: `true`, `"inf"`.
fn spelled(cursor: &mut Cursor<'_>, scalar: Scalar) -> Option<Number> {
    let mut ahead = *cursor;
    let word =
        if ahead.sees_string() { text::string(&mut ahead).ok()? } else { ahead.bare().into() };
    let is_any = |words: [&str; 3]| words.iter().any(|each| each.eq_ignore_ascii_case(&word));
    let real = match &*word {
        _ if scalar == Scalar::Bool && is_any(["true", "yes", "1"]) => 1.0,
        _ if scalar == Scalar::Bool && is_any(["false", "no", "0"]) => 0.0,
        "inf" if scalar.is_real() => f64::INFINITY,
        "-inf" if scalar.is_real() => f64::NEG_INFINITY,
        "nan" if scalar.is_real() => f64::NAN,
        _ => return None,
    };
    cursor.at = ahead.at;
    Some(Number::Real(real))
}

/// A number with no declared type, such as a time or an offset; `what` names it if there is none.
pub(crate) fn real(cursor: &mut Cursor<'_>, what: &str) -> Result<f64> {
    let real = number(cursor).and_then(f64::from_number);
    real.ok_or_else(|| mistakes::misspelled(cursor, what))
}
