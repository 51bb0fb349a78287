//! Turns the ways in which editors save a file into UTF-8 with line feeds.

use std::sync::Arc;

use super::{Contents, Source, foreign, utf8};
use crate::error::{Error, ErrorKind, Result, Span};

pub(super) const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const BYTE_ORDER_MARK: u32 = 0xfeff;

/// Recognises the format and the encoding, and converts if it must.
pub(super) fn read(mut contents: Contents) -> Result<Source> {
    let wide = WideEncoding::detect(&contents.bytes);
    if let Some(wide) = wide {
        contents = wide.convert(contents)?;
    }
    if let Some(error) = foreign::recognise(&contents) {
        return Err(error);
    }
    if wide.is_none()
        && let Err(offset) = utf8::validate(&mut contents)
    {
        contents = convert_legacy(contents, offset)?;
    }
    if is_named_as_binary(&contents.name) {
        let what = "text under the name of a package or a crate file";
        contents.irregularity.get_or_insert((0..0, what.into()));
    }
    Ok(finish(contents))
}

/// OpenUSD chooses its reader by the extension, also for the member of a package.
fn is_named_as_binary(name: &str) -> bool {
    extension(name).is_some_and(|it| ["usdc", "usdz"].iter().any(|of| it.eq_ignore_ascii_case(of)))
}

/// What follows the last dot in the name of a file, or of the member of a package.
pub(crate) fn extension(name: &str) -> Option<&str> {
    let file = name.trim_end_matches(']').rsplit(['/', '\\', '[']).next()?;
    file.rsplit_once('.').map(|(_, extension)| extension)
}

/// Makes a source of contents that are known to be UTF-8.
pub(super) fn finish(mut contents: Contents) -> Source {
    if contents.bytes.starts_with(UTF8_MARK) {
        contents.irregularity.get_or_insert((0..UTF8_MARK.len(), "a byte-order mark".into()));
    }
    if let Some(at) = first_line_ends_in_return(&contents.bytes) {
        let text = returns_to_line_feeds(&contents.bytes);
        contents = converted(contents, text, at..at, "a carriage return alone as the line end");
    }
    Source(Arc::new(contents))
}

fn converted(mut contents: Contents, text: Vec<u8>, span: Span, what: &'static str) -> Contents {
    contents.bytes = text.into();
    contents.block_index.clear();
    contents.irregularity.get_or_insert((span, what.into()));
    contents
}

/// The header's line end stands for all, which spares clean files a search.
fn first_line_ends_in_return(bytes: &[u8]) -> Option<usize> {
    const LONGEST_HEADER: usize = 64 << 10;
    let at = memchr::memchr2(b'\r', b'\n', &bytes[..bytes.len().min(LONGEST_HEADER)])?;
    (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n')).then_some(at)
}

fn returns_to_line_feeds(bytes: &[u8]) -> Vec<u8> {
    let mut text = Vec::with_capacity(bytes.len());
    let mut copied = 0;
    for at in memchr::memchr_iter(b'\r', bytes) {
        text.extend_from_slice(&bytes[copied..at]);
        copied = at + 1;
        match bytes[copied..] {
            [b'\n', ..] => text.push(b'\r'),
            // A Windows script that writes CRLF in text mode doubles the carriage return.
            [b'\r', b'\n', ..] => {}
            _ => text.push(b'\n'),
        }
    }
    text.extend_from_slice(&bytes[copied..]);
    text
}

/// Reads contents that stop being UTF-8 at `offset` with the caller's decoder, or explains.
fn convert_legacy(contents: Contents, offset: usize) -> Result<Contents> {
    let bytes = &*contents.bytes;
    if !foreign::has_header(bytes) && bytes[..bytes.len().min(4096)].contains(&0) {
        return Err(foreign::refuse(&contents, "binary data", "a layer starts with `#usda 1.0`"));
    }
    let is_marked = bytes.starts_with(UTF8_MARK);
    if let Some(decode) = contents.options.legacy_encoding.as_ref().filter(|_| !is_marked) {
        return match decode(bytes) {
            Ok(text) => {
                let first = text.bytes().position(|byte| !byte.is_ascii()).unwrap_or(0);
                Ok(converted(contents, text.into(), first..first, "an encoding other than UTF-8"))
            }
            Err(offset) => {
                let help = "the file may be in another encoding than the one named";
                Err(bad_byte(contents, offset, "UTF-8 or the named encoding").with_help(help))
            }
        };
    }
    let is_cut = std::str::from_utf8(&bytes[offset..bytes.len().min(offset + 4)])
        .is_err_and(|error| error.error_len().is_none());
    if is_cut {
        return Err(cut_short().at(contents.into_location(offset..offset + 1)));
    }
    let help = if is_marked {
        "the file is marked as UTF-8 but holds text in another encoding; retype the character"
    } else {
        "save the file as UTF-8, or give its code page with `ReadOptions::legacy_encoding`"
    };
    Err(bad_byte(contents, offset, "UTF-8").with_help(help))
}

fn bad_byte(contents: Contents, offset: usize, expected: &str) -> Error {
    let byte = contents.bytes.get(offset).copied().unwrap_or_default();
    Error::new(ErrorKind::Encoding, format!("expected {expected}, found the byte 0x{byte:02X}"))
        .at(contents.into_location(offset..offset.saturating_add(1)))
}

fn cut_short() -> Error {
    Error::new(ErrorKind::UnexpectedEnd, "the file ends too early, in the middle of a character")
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct WideEncoding {
    name: &'static str,
    unit_bytes: usize,
    is_big_endian: bool,
}

impl WideEncoding {
    /// A layer starts with a mark, `#` or blank space, so even unmarked files are unambiguous.
    fn detect(bytes: &[u8]) -> Option<Self> {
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

    fn convert(self, contents: Contents) -> Result<Contents> {
        let mut text = String::new();
        text.try_reserve(contents.bytes.len() / self.unit_bytes)
            .map_err(|cause| Error::io(&contents.name, cause.into()))?;
        let outcome = self.decode(&contents.bytes, &mut text);
        let end = text.len();
        let contents = converted(contents, text.into(), 0..0, self.name);
        match outcome {
            Ok(()) => Ok(contents),
            Err(error) => Err(error.at(contents.into_location(end..end))),
        }
    }

    /// Appends to `text` up to the first error.
    fn decode(self, mut bytes: &[u8], text: &mut String) -> Result<()> {
        if self.take_unit(&mut { bytes }) == Some(BYTE_ORDER_MARK) {
            bytes = &bytes[self.unit_bytes..];
        }
        while let Some(unit) = self.take_unit(&mut bytes) {
            let mut code = unit;
            if self.unit_bytes == 2 && (0xd800..0xdc00).contains(&unit) {
                let low = self.take_unit(&mut bytes).ok_or_else(cut_short)?;
                if (0xdc00..0xe000).contains(&low) {
                    code = 0x1_0000 + ((unit - 0xd800) << 10) + (low - 0xdc00);
                }
            }
            text.push(char::from_u32(code).ok_or_else(|| {
                let message = format!("expected {}, found the unit 0x{unit:04X}", self.name);
                Error::new(ErrorKind::Encoding, message)
            })?);
        }
        if bytes.is_empty() { Ok(()) } else { Err(cut_short()) }
    }
}
