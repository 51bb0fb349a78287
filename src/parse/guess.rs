//! Where a thread that starts in the middle of a text may find a prim.

use crate::error::Span;

/// A wrong guess can cost a scan of all the text that may be read.
pub(crate) const MOST_WRONG_GUESSES: usize = 8;

/// The first line in `span` that may start a prim, or the start of the span if that may.
pub(crate) fn next_prim(bytes: &[u8], span: Span) -> Option<usize> {
    let (mut at, searched) = (span.start, &bytes[..span.end.min(bytes.len())]);
    loop {
        at += searched.get(at..)?.iter().position(|byte| !byte.is_ascii_whitespace())?;
        if ["def ", "over ", "class "].iter().any(|word| bytes[at..].starts_with(word.as_bytes())) {
            return Some(at);
        }
        at += memchr::memchr(b'\n', &searched[at..])?;
    }
}
