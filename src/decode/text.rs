//! Strings, tokens and asset paths, with their escapes resolved.

use std::borrow::Cow;

use super::errors;
use crate::error::{ErrorKind, Result};
use crate::scan::{Cursor, Quoted};
use crate::types::Scalar;

/// The bytes that a string stands for. An escape can make any byte.
fn unescaped_bytes(mut raw: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(raw.len());
    while let Some(backslash) = memchr::memchr(b'\\', raw) {
        bytes.extend_from_slice(&raw[..backslash]);
        let escape = &raw[backslash + 1..];
        let digits = |skip: usize, most: usize, radix: u32| {
            let digits = escape[skip..].iter().take(most);
            let digits = digits.map_while(|&digit| char::from(digit).to_digit(radix));
            digits.fold((0, skip), |(value, len), digit| (value * radix + digit, len + 1))
        };
        let (value, len) = match escape.first() {
            Some(b'x') => digits(1, 2, 16),
            Some(b'0'..=b'7') => digits(0, 3, 8),
            // `\a` to `\r` are the control characters 7 to 13.
            Some(&letter) => match b"abtnvfr".iter().position(|&each| each == letter) {
                Some(index) => (7 + index as u32, 1),
                None => (letter.into(), 1),
            },
            None => return bytes,
        };
        bytes.push(value as u8);
        raw = &escape[len..];
    }
    bytes.extend_from_slice(raw);
    bytes
}

/// The text of a string, with U+FFFD for bytes that are not UTF-8.
#[inline(always)]
pub(crate) fn unescape(quoted: Quoted<'_>) -> Cow<'_, str> {
    if quoted.has_escapes { unescaped_lossy(quoted.raw).into() } else { quoted.raw.into() }
}

#[cold]
fn unescaped_lossy(raw: &str) -> String {
    String::from_utf8_lossy(&unescaped_bytes(raw.as_bytes())).into_owned()
}

/// Reads a string.
pub(super) fn string<'src>(cursor: &mut Cursor<'src>) -> Result<Cow<'src, str>> {
    let start = cursor.at;
    let quoted = cursor.string("text in quotes")?;
    if !quoted.has_escapes || cursor.lossy {
        return Ok(unescape(quoted));
    }
    String::from_utf8(unescaped_bytes(quoted.raw.as_bytes())).map(Cow::Owned).map_err(|_| {
        let message = "the escapes in this string make bytes that are not UTF-8";
        cursor.error(ErrorKind::Encoding, cursor.span_from(start), message)
    })
}

/// Reads an asset path between `@` signs.
pub(super) fn asset<'src>(cursor: &mut Cursor<'src>) -> Result<Cow<'src, str>> {
    let start = cursor.at;
    let Quoted { raw, has_escapes } = cursor.asset()?;
    // With no early exit, the compiler checks many bytes at a time.
    let is_printable = raw.bytes().fold(true, |all, byte| all & matches!(byte, b' '..=b'~'));
    if is_printable && !has_escapes {
        return Ok(raw.into());
    }
    let path = if has_escapes { raw.replace("\\@@@", "@@@").into() } else { raw.into() };
    legal_asset(cursor, start, up_to_nul(path))
}

fn legal_asset<'src>(
    cursor: &Cursor<'_>,
    start: usize,
    path: Cow<'src, str>,
) -> Result<Cow<'src, str>> {
    match path.chars().find(|c| c.is_control()) {
        Some(control) => {
            let code = u32::from(control);
            let message = format!("an asset path cannot hold the control character U+{code:04X}");
            Err(cursor.invalid(start, message))
        }
        None => Ok(path),
    }
}

/// OpenUSD keeps tokens and asset paths as C strings.
fn up_to_nul(text: Cow<'_, str>) -> Cow<'_, str> {
    match text.bytes().position(|byte| byte == 0) {
        Some(end) => text[..end].to_owned().into(),
        None => text,
    }
}

/// Reads one element of a type that is not numeric.
pub(super) fn element<'src>(cursor: &mut Cursor<'src>, scalar: Scalar) -> Result<Cow<'src, str>> {
    let start = cursor.at;
    match scalar {
        Scalar::Asset if cursor.sees(b'@') => asset(cursor),
        _ if scalar == Scalar::Opaque || !cursor.sees_string() => {
            Err(errors::not_a(cursor, scalar))
        }
        Scalar::Token => string(cursor).map(up_to_nul),
        Scalar::Asset => {
            let mut exact = Cursor { lossy: false, ..*cursor };
            let path = up_to_nul(string(&mut exact)?);
            cursor.at = exact.at;
            legal_asset(cursor, start, path)
        }
        _ => string(cursor),
    }
}
