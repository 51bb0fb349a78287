//! Where the lines of a text start and end, and how they are indented.

use crate::Source;
use crate::scan::Cursor;

/// How far a search for a line break goes. An array may be one line of gigabytes.
const REACH: usize = 64 << 10;

const BLANKS: [char; 2] = [' ', '\t'];

/// How new lines start, so that they look like their neighbours.
#[derive(Clone, Copy)]
pub(super) struct Style<'a> {
    pub(super) line_break: &'static str,
    pub(super) margin: &'a str,
    /// What one more level adds to the margin.
    pub(super) step: &'a str,
}

#[derive(Clone, Copy)]
pub(super) struct Lines<'a> {
    pub(super) source: &'a Source,
    pub(super) text: &'a str,
    /// The style of the first lines, for a place that has no neighbours to go by.
    usual: Style<'a>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        let text = source.text();
        let start = &text[..text.floor_char_boundary(REACH)];
        let step = start.lines().zip(start.lines().skip(1)).find_map(|(opening, inner)| {
            let step = margin_of(inner).strip_prefix(margin_of(opening))?;
            let opens = opening.trim_end().ends_with(['{', '(']) && !opening.contains('#');
            (opens && !step.is_empty() && !inner.trim().is_empty()).then_some(step)
        });
        let line_break = line_break_of(start.split_inclusive('\n').next().unwrap_or_default());
        Self { source, text, usual: Style { line_break, margin: "", step: step.unwrap_or("    ") } }
    }

    pub(super) fn cursor(self, at: usize) -> Cursor<'a> {
        Cursor::new(self.source, at)
    }

    /// The style of the line that `at` is in.
    pub(super) fn style_at(self, at: usize) -> Style<'a> {
        let from = at.saturating_sub(REACH);
        let Some(end) = memchr::memrchr(b'\n', &self.text.as_bytes()[from..at]) else {
            return self.usual;
        };
        let (before, line) = self.text[..at].split_at(from + end + 1);
        let margin = margin_of(line);
        let step = if margin.ends_with('\t') { "\t" } else { self.usual.step };
        Style { line_break: line_break_of(before), margin, step }
    }

    /// Where the line break before `at` is, if only indentation lies between.
    pub(super) fn break_before(self, at: usize) -> Option<usize> {
        let before = self.text[..at].trim_end_matches(BLANKS).strip_suffix('\n')?;
        Some(before.strip_suffix('\r').unwrap_or(before).len())
    }

    /// Where the line ends, if only space and comments follow `at` on it.
    pub(super) fn line_end(self, at: usize) -> Option<usize> {
        let mut cursor = self.cursor(at);
        cursor.spaces().ok()?;
        cursor.at_line_end().then(|| {
            cursor.rest_of_line();
            cursor.at
        })
    }

    /// The line break before the blank lines that end with the one at `at`.
    pub(super) fn before_blank_lines(self, at: usize) -> usize {
        std::iter::successors(Some(at), |&at| self.break_before(at)).last().unwrap_or(at)
    }

    /// The line break after the blank lines that start with the one at `at`.
    pub(super) fn after_blank_lines(self, at: usize) -> usize {
        let mut cursor = self.cursor(at);
        cursor.blanks();
        self.break_before(cursor.at).map_or(at, |last| last.max(at))
    }

    pub(super) fn after_spaces(self, at: usize) -> usize {
        self.text.len() - self.text[at..].trim_start_matches(BLANKS).len()
    }

    pub(super) fn before_spaces(self, at: usize) -> usize {
        self.text[..at].trim_end_matches(BLANKS).len()
    }

    /// Where the `,` or the `;` ends that follows an item at `end`, or else `end`.
    pub(super) fn after_separator(self, end: usize) -> usize {
        let mut cursor = self.cursor(end);
        let has_one = cursor.spaces().is_ok() && (cursor.eat(b',') || cursor.eat(b';'));
        if has_one { cursor.at } else { end }
    }

    /// Whether there is nothing but space from `start` to `end`.
    pub(super) fn is_blank(self, start: usize, end: usize) -> bool {
        self.text[start..end].trim_ascii().is_empty()
    }

    /// Whether a blank line is among the space and the comments from `start` to `end`.
    pub(super) fn has_blank_line(self, start: usize, end: usize) -> bool {
        let mut lines = self.text[start..end].split_inclusive('\n').skip(1);
        lines.any(|line| line.ends_with('\n') && line.trim_ascii().is_empty())
    }
}

fn margin_of(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches(BLANKS).len()]
}

fn line_break_of(line: &str) -> &'static str {
    if line.ends_with("\r\n") { "\r\n" } else { "\n" }
}
