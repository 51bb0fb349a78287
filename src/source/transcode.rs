//! Turns the ways in which editors save a file into UTF-8 with line feeds.

use std::sync::Arc;

#[cfg(feature = "edit")]
use super::encode::Conversion;
use super::wide::WideEncoding;
use super::{Contents, Source, foreign, utf8};
use crate::error::{Error, ErrorKind, Result, Span};

pub(super) const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
pub(super) const LONGEST_HEADER: usize = 64 << 10;

// The ways of saving a file that OpenUSD refuses.
pub(super) const BYTE_ORDER_MARK: &str = "a byte-order mark";
pub(super) const LEGACY_ENCODING: &str = "an encoding other than UTF-8";
pub(super) const LONE_RETURNS: &str = "a carriage return alone as the line end";
pub(super) const NAMED_AS_BINARY: &str = "text under the name of a package or a crate file";

/// Recognises the format and the encoding, and converts if it must.
pub(super) fn read(mut contents: Contents) -> Result<Source> {
    let wide = WideEncoding::detect(&contents.bytes);
    if let Some(wide) = wide {
        #[cfg(feature = "edit")]
        contents.note(Conversion::Wide {
            encoding: wide,
            has_mark: wide.without_mark(&contents.bytes).len() < contents.bytes.len(),
        });
        contents = convert_wide(contents, wide)?;
    }
    if let Some(error) = foreign::recognise(&contents.name, &contents.bytes) {
        return Err(error);
    }
    if wide.is_none()
        && let Err(offset) = utf8::validate(&mut contents)
    {
        #[cfg(feature = "edit")]
        contents.note(Conversion::Legacy);
        contents = convert_legacy(contents, offset)?;
    }
    if is_named_as_binary(&contents.name) {
        contents.irregularity.get_or_insert((0..0, NAMED_AS_BINARY.into()));
    }
    Ok(finish(contents))
}

/// OpenUSD chooses its reader by the extension, also for the member of a package.
pub(super) fn is_named_as_binary(name: &str) -> bool {
    extension(name).is_some_and(|it| ["usdc", "usdz"].iter().any(|of| it.eq_ignore_ascii_case(of)))
}

/// What follows the last dot in the name of a file, or of the member of a package.
pub(crate) fn extension(name: &str) -> Option<&str> {
    let name = name.trim_end_matches(']');
    let last = name.bytes().rposition(|byte| matches!(byte, b'.' | b'/' | b'\\' | b'['))?;
    name[last..].strip_prefix('.')
}

/// Makes a source of contents that are known to be UTF-8.
pub(super) fn finish(mut contents: Contents) -> Source {
    if contents.bytes.starts_with(UTF8_MARK) {
        contents.irregularity.get_or_insert((0..UTF8_MARK.len(), BYTE_ORDER_MARK.into()));
    }
    if let Some(at) = first_line_end(&contents.bytes)
        && is_lone_return(&contents.bytes, at)
    {
        #[cfg(feature = "edit")]
        contents.note(match contents.bytes[at..].starts_with(b"\r\r\n") {
            true => Conversion::DoubledReturns,
            false => Conversion::LoneReturns,
        });
        let mut text = String::new();
        returns_to_line_feeds(&String::from_utf8_lossy(&contents.bytes), &mut text);
        contents = converted(contents, text, at..at, LONE_RETURNS);
    }
    Source(Arc::new(contents))
}

fn converted(mut contents: Contents, text: String, span: Span, what: &'static str) -> Contents {
    contents.bytes = text.into();
    contents.block_index.clear();
    contents.is_converted = true;
    contents.irregularity.get_or_insert((span, what.into()));
    contents
}

/// The header's line end stands for all, which spares clean files a search.
pub(super) fn first_line_end(bytes: &[u8]) -> Option<usize> {
    memchr::memchr2(b'\r', b'\n', &bytes[..bytes.len().min(LONGEST_HEADER)])
}

pub(super) fn is_lone_return(bytes: &[u8], at: usize) -> bool {
    bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n')
}

pub(super) fn returns_to_line_feeds(text: &str, out: &mut String) {
    out.reserve(text.len());
    let mut copied = 0;
    for at in memchr::memchr_iter(b'\r', text.as_bytes()) {
        out.push_str(&text[copied..at]);
        copied = at + 1;
        match text.as_bytes()[copied..] {
            [b'\n', ..] => out.push('\r'),
            // A Windows script that writes CRLF in text mode doubles the carriage return.
            [b'\r', b'\n', ..] => {}
            _ => out.push('\n'),
        }
    }
    out.push_str(&text[copied..]);
}

fn convert_wide(contents: Contents, encoding: WideEncoding) -> Result<Contents> {
    let mut text = String::new();
    text.try_reserve(contents.bytes.len() / encoding.unit_bytes)
        .map_err(|cause| Error::io(&contents.name, cause.into()))?;
    let failure = match encoding.decode(encoding.without_mark(&contents.bytes), &mut text) {
        Ok(rest) => (!rest.is_empty()).then(cut_short),
        Err(error) => Some(error),
    };
    let end = text.len();
    let contents = converted(contents, text, 0..0, encoding.name);
    match failure {
        None => Ok(contents),
        Some(error) => Err(error.at(contents.into_location(end..end))),
    }
}

/// Reads contents that stop being UTF-8 at `offset` with the caller's decoder, or explains.
fn convert_legacy(contents: Contents, offset: usize) -> Result<Contents> {
    let bytes = &*contents.bytes;
    if let Some(error) = foreign::recognise_binary(&contents.name, bytes) {
        return Err(error);
    }
    let is_marked = bytes.starts_with(UTF8_MARK);
    let legacy = contents.options.legacy_encoding.as_ref().filter(|_| !is_marked);
    let (offset, error) = match legacy.map(|decode| decode(bytes)) {
        Some(Ok(text)) => {
            let first = text.bytes().position(|byte| !byte.is_ascii()).unwrap_or(0);
            return Ok(converted(contents, text, first..first, LEGACY_ENCODING));
        }
        Some(Err(offset)) => (offset, not_legacy(bytes.get(offset..).unwrap_or_default())),
        None => (offset, not_utf8(&bytes[offset..], is_marked)),
    };
    Err(error.at(contents.into_location(offset..offset.saturating_add(1))))
}

/// The error for the `rest` of a file, whose start is no character of UTF-8.
pub(super) fn not_utf8(rest: &[u8], is_marked: bool) -> Error {
    let start = &rest[..rest.len().min(4)];
    if std::str::from_utf8(start).is_err_and(|error| error.error_len().is_none()) {
        return cut_short();
    }
    bad_byte(rest, "UTF-8").with_help(if is_marked {
        "the file is marked as UTF-8 but holds text in another encoding; retype the character"
    } else {
        "save the file as UTF-8, or give its code page with `ReadOptions::legacy_encoding`"
    })
}

/// The same for the caller's decoder.
pub(super) fn not_legacy(rest: &[u8]) -> Error {
    bad_byte(rest, "UTF-8 or the named encoding")
        .with_help("the file may be in another encoding than the one named")
}

fn bad_byte(rest: &[u8], expected: &str) -> Error {
    let byte = rest.first().copied().unwrap_or_default();
    Error::new(ErrorKind::Encoding, format!("expected {expected}, found the byte 0x{byte:02X}"))
}

pub(super) fn cut_short() -> Error {
    Error::new(ErrorKind::UnexpectedEnd, "the file ends too early, in the middle of a character")
}
