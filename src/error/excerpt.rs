//! The part of a line that a diagnostic shows.

use super::Span;
use super::quote::Printable;

/// How many bytes are shown on each side of a place.
const REACH: usize = 48;

/// Part of a line, from [`Location::excerpt`](super::Location::excerpt).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    text: String,
    mark: Span,
}

impl Excerpt {
    /// How many bytes on each side of a place its excerpt can depend on: those that it shows, and
    /// enough more to tell whether the line goes on.
    pub(crate) const CONTEXT: usize = REACH + 2;

    /// The line around `span` in `bytes`, which need not be UTF-8.
    pub(crate) fn new(bytes: &[u8], span: Span) -> Self {
        let start = span.start;
        let ends_line = |at: usize| matches!(bytes[at..], [] | [b'\n', ..] | [b'\r', b'\n', ..]);
        let starts_char = |at: &usize| bytes.get(*at).is_none_or(|&byte| starts_char(byte));

        let earliest = (start.saturating_sub(REACH)..start).find(starts_char).unwrap_or(start);
        let line_start =
            memchr::memrchr(b'\n', &bytes[earliest..start]).map(|at| earliest + at + 1);
        let latest = (start..=bytes.len().min(start + REACH)).rfind(starts_char).unwrap_or(start);
        let line_end = (start..=latest).find(|&at| ends_line(at));
        let end = line_end.unwrap_or(latest);
        let marked_end = (start..=span.end.min(end)).rfind(starts_char).unwrap_or(start);

        let shown = |span: Span| {
            let text = String::from_utf8_lossy(&bytes[span]).replace('\t', " ");
            Printable(text.trim_start_matches('\u{feff}')).to_string()
        };
        let mut text = String::from(if line_start.is_none() && earliest > 0 { "..." } else { "" });
        text += &shown(line_start.unwrap_or(earliest)..start);
        let mark_start = text.len();
        text += &shown(start..marked_end);
        let mark = mark_start..text.len();
        text += &shown(marked_end..end);
        text += if line_end.is_none() { "..." } else { "" };
        Self { text, mark }
    }

    /// The bytes around `at` that are enough to make its excerpt.
    pub(crate) fn context(bytes: &[u8], at: usize) -> Span {
        let near = at.saturating_sub(Self::CONTEXT)..bytes.len().min(at + Self::CONTEXT);
        let line_start = memchr::memrchr(b'\n', &bytes[near.start..at]).map(|it| near.start + it);
        let line_end = memchr::memchr(b'\n', &bytes[at..near.end]).map(|it| at + it + 1);
        line_start.unwrap_or(near.start)..line_end.unwrap_or(near.end)
    }

    /// The text, with control characters escaped and `...` where the line goes on.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes of [`text`](Self::text) to underline.
    pub fn mark(&self) -> Span {
        self.mark.clone()
    }
}

pub(super) fn starts_char(byte: u8) -> bool {
    byte & 0xc0 != 0x80
}
