//! Recognises, decodes and encodes UTF-16 and UTF-32.

use crate::error::{Error, ErrorKind, Result};

const BYTE_ORDER_MARK: u32 = 0xfeff;

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
pub(super) struct WideEncoding {
    pub(super) name: &'static str,
    pub(super) unit_bytes: usize,
    is_big_endian: bool,
}

impl WideEncoding {
    /// A layer starts with a mark, `#` or blank space, so even unmarked files are unambiguous.
    pub(super) fn detect(bytes: &[u8]) -> Option<Self> {
        for (name, unit_bytes) in [("UTF-32", 4), ("UTF-16", 2)] {
            for is_big_endian in [false, true] {
                let encoding = Self { name, unit_bytes, is_big_endian };
                if encoding.starts_a_layer(bytes) {
                    return Some(encoding);
                }
            }
        }
        None
    }

    /// Whether `bytes` in this encoding start with a byte-order mark, or with a header.
    fn starts_a_layer(self, bytes: &[u8]) -> bool {
        const MOST_UNITS: usize = 1024;
        let mut rest = &bytes[..bytes.len().min(MOST_UNITS * self.unit_bytes)];
        let mut first = self.take_unit(&mut rest);
        if first == Some(BYTE_ORDER_MARK) {
            return true;
        }
        while matches!(first, Some(0x09 | 0x0a | 0x0d | 0x20)) {
            first = self.take_unit(&mut rest);
        }
        let mut next = || self.take_unit(&mut rest).and_then(|unit| u8::try_from(unit).ok());
        first == Some(b'#'.into())
            && matches!(
                [next(), next(), next()],
                [Some(b'u'), Some(b's'), Some(b'd')] | [Some(b's'), Some(b'd'), Some(b'f')]
            )
    }

    /// Takes one code unit off the start of `bytes`.
    fn take_unit(self, bytes: &mut &[u8]) -> Option<u32> {
        let (unit, rest) = bytes.split_at_checked(self.unit_bytes)?;
        *bytes = rest;
        Some(match (unit, self.is_big_endian) {
            (&[high, low], true) | (&[low, high], false) => u16::from_be_bytes([high, low]).into(),
            (_, true) => u32::from_be_bytes(*unit.first_chunk()?),
            (_, false) => u32::from_le_bytes(*unit.first_chunk()?),
        })
    }

    /// The start of a file without its byte-order mark.
    pub(super) fn without_mark(self, bytes: &[u8]) -> &[u8] {
        let mut rest = bytes;
        if self.take_unit(&mut rest) == Some(BYTE_ORDER_MARK) { rest } else { bytes }
    }

    #[cfg(feature = "edit")]
    pub(super) fn encode(self, text: &str, has_mark: bool) -> Vec<u8> {
        let mut bytes = Vec::with_capacity((text.len() + 1) * self.unit_bytes);
        let mut push = |unit: u32| match self.is_big_endian {
            true => bytes.extend(&unit.to_be_bytes()[4 - self.unit_bytes..]),
            false => bytes.extend(&unit.to_le_bytes()[..self.unit_bytes]),
        };
        if has_mark {
            push(BYTE_ORDER_MARK);
        }
        match self.unit_bytes {
            2 => text.encode_utf16().map(u32::from).for_each(push),
            _ => text.chars().map(u32::from).for_each(push),
        }
        bytes
    }

    /// Appends to `text` up to the first error. Returns the end of `bytes` that is only part of a
    /// character.
    pub(super) fn decode<'a>(self, mut bytes: &'a [u8], text: &mut String) -> Result<&'a [u8]> {
        loop {
            let start = bytes;
            let Some(unit) = self.take_unit(&mut bytes) else { return Ok(start) };
            let mut code = unit;
            if self.unit_bytes == 2 && (0xd800..0xdc00).contains(&unit) {
                let Some(low) = self.take_unit(&mut bytes) else { return Ok(start) };
                if (0xdc00..0xe000).contains(&low) {
                    code = 0x1_0000 + ((unit - 0xd800) << 10) + (low - 0xdc00);
                }
            }
            text.push(char::from_u32(code).ok_or_else(|| {
                let message = format!("expected {}, found the unit 0x{unit:04X}", self.name);
                Error::new(ErrorKind::Encoding, message)
            })?);
        }
    }
}
