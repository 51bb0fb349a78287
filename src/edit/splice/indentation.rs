//! Moves old text to another depth.

use std::io::Write;

use crate::error::Span;
use crate::types::Form;
use crate::write::Inserter;
use crate::{Literal, Parser, Result, Source, SpecKind};

/// How much is searched for line breaks before its pages are given back.
const PIECE_BYTES: usize = 1 << 20;

/// Gives the lines of a statement a new margin in the place of the one that they had.
#[derive(Default)]
pub(super) struct Shift<'a> {
    from: &'a str,
    to: String,
    /// The values in which a line break and the space after it mean something, in order.
    verbatim: Vec<Span>,
}

impl<'a> Shift<'a> {
    /// For the statement at `span`, which stands in the body of a `parent`.
    pub(super) fn new(
        source: &Source,
        (span, parent): (Span, SpecKind),
        (from, to): (&'a str, &str),
    ) -> Result<Self> {
        let mut shift = Self { from, to: to.to_owned(), verbatim: Vec::new() };
        let mut parser = Parser::inside(source, parent, span.start);
        while from != to
            && parser.cursor.at < span.end
            && let Some(event) = parser.next().transpose()?
        {
            shift.verbatim.extend(event.value().filter(is_verbatim).map(|value| value.range()));
        }
        Ok(shift)
    }

    /// What `margin` becomes. A line that starts further left than the statement stays where it is.
    pub(super) fn apply(&self, margin: &str) -> String {
        margin.strip_prefix(self.from).map_or(margin.to_owned(), |rest| self.to.clone() + rest)
    }

    pub(super) fn copy<W: Write>(
        &self,
        source: &Source,
        span: Span,
        out: &mut Inserter<W>,
    ) -> Result<()> {
        if self.from == self.to {
            return out.copy(source, span);
        }
        let (text, mut copied) = (source.text().as_bytes(), span.start);
        for start in span.clone().step_by(PIECE_BYTES) {
            let piece = start..span.end.min(start + PIECE_BYTES);
            for line in memchr::memchr_iter(b'\n', &text[piece.clone()]).map(|at| start + at + 1) {
                let next = self.verbatim.partition_point(|value| value.end < line);
                let is_in_value = self.verbatim.get(next).is_some_and(|value| value.start < line);
                let is_empty = matches!(text.get(line), Some(b'\r' | b'\n'));
                if !is_in_value
                    && !is_empty
                    && text[line..span.end].starts_with(self.from.as_bytes())
                {
                    out.copy(source, copied..line)?;
                    out.put(&self.to)?;
                    copied = line + self.from.len();
                }
            }
            out.copy(source, copied..piece.end)?;
            copied = copied.max(piece.end);
        }
        Ok(())
    }
}

/// Whether a value has a string of several lines, or is kept as its text.
fn is_verbatim(value: &Literal<'_>) -> bool {
    let text = value.text();
    match value.form {
        Form::UnknownAttribute => true,
        Form::Unknown if !text.starts_with('{') => true,
        _ if value.is_array_edit() => true,
        _ if value.value_type().is_some_and(|ty| ty.scalar().is_numeric()) => false,
        _ => text.contains("\"\"\"") || text.contains("'''"),
    }
}
