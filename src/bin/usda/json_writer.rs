//! Writes JSON as it goes, so that no document is ever held in memory.

use std::fmt::{Display, Write as _};
use std::io::Write;

use usda_stream::{Result, Scalar, Span};

use crate::diagnostic::is_unprintable;
use crate::numbers::{Buffer, Number};
use crate::output::Output;

/// Puts in the commas and the line breaks. The values of USD are in `json_value`.
#[derive(Debug)]
pub(crate) struct JsonWriter<'a> {
    out: &'a mut Output,
    /// This many outer levels get a line for each item.
    expanded_levels: usize,
    depth: usize,
    after: After,
    text: String,
    pub(crate) buffer: Buffer,
}

/// What was written last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum After {
    Opening,
    Key,
    Item,
}

impl<'a> JsonWriter<'a> {
    pub(crate) fn new(out: &'a mut Output, expanded_levels: usize) -> Self {
        let (text, buffer) = Default::default();
        Self { out, expanded_levels, depth: 0, after: After::Opening, text, buffer }
    }

    pub(crate) fn object(&mut self, entries: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.open(b'{')?;
        entries(self)?;
        self.close(b'}')
    }

    pub(crate) fn array(&mut self, items: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.open(b'[')?;
        items(self)?;
        self.close(b']')
    }

    pub(crate) fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.array(|json| items.into_iter().try_for_each(|item| write(json, item)))
    }

    pub(crate) fn strings(&mut self, items: impl IntoIterator<Item = impl Display>) -> Result<()> {
        self.list(items, Self::string)
    }

    pub(crate) fn key(&mut self, key: impl Display) -> Result<&mut Self> {
        self.string(key)?;
        self.out.write_all(b": ")?;
        self.after = After::Key;
        Ok(self)
    }

    /// A time as a key: `24`, `1.5`.
    pub(crate) fn time_key(&mut self, time: f64) -> Result<&mut Self> {
        self.key(Number::Real(Scalar::Double, time))
    }

    pub(crate) fn string(&mut self, text: impl Display) -> Result<()> {
        self.begin_item()?;
        self.text.clear();
        // Writing to a `String` cannot fail.
        let _ = write!(self.text, "{text}");
        self.out.write_all(b"\"")?;
        let mut rest = self.text.as_str();
        while let Some((at, c)) = rest.char_indices().find(|&(_, c)| needs_escape(c)) {
            self.out.write_all(&rest.as_bytes()[..at])?;
            match c {
                '"' | '\\' | '\n' | '\r' | '\t' => write!(self.out, "{}", c.escape_default())?,
                _ => write!(self.out, "\\u{:04x}", u32::from(c))?,
            }
            rest = &rest[at + c.len_utf8()..];
        }
        self.out.write_all(rest.as_bytes())?;
        Ok(self.out.write_all(b"\"")?)
    }

    pub(crate) fn null(&mut self) -> Result<()> {
        self.begin_item()?;
        Ok(self.out.write_all(b"null")?)
    }

    pub(crate) fn bool(&mut self, value: bool) -> Result<()> {
        self.component(Number::Bool(value))
    }

    pub(crate) fn number(&mut self, value: f64) -> Result<()> {
        self.component(Number::Real(Scalar::Double, value))
    }

    pub(crate) fn count(&mut self, count: usize) -> Result<()> {
        self.component(Number::Unsigned(count as u64))
    }

    /// A range of bytes, as `[start, end]`.
    pub(crate) fn span(&mut self, span: Span) -> Result<()> {
        self.list([span.start, span.end], Self::count)
    }

    /// JSON has no `inf` or `nan`, so those become strings.
    #[inline]
    pub(crate) fn component(&mut self, number: Number) -> Result<()> {
        if !number.is_finite() {
            return self.string(number);
        }
        self.begin_item()?;
        Ok(self.out.write_all(number.spell(&mut self.text))?)
    }

    /// Ends a document. Another may follow.
    pub(crate) fn end_line(&mut self) -> Result<()> {
        self.after = After::Opening;
        Ok(self.out.write_all(b"\n")?)
    }

    /// Runs `write` with everything that it opens on one line.
    pub(crate) fn inline(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let levels = self.expanded_levels;
        self.expanded_levels = levels.min(self.depth);
        let outcome = write(self);
        self.expanded_levels = levels;
        outcome
    }

    /// For nesting that follows the input, where closures would recurse.
    #[inline]
    pub(crate) fn open(&mut self, bracket: u8) -> Result<()> {
        self.begin_item()?;
        self.depth += 1;
        self.after = After::Opening;
        Ok(self.out.write_all(&[bracket])?)
    }

    #[inline]
    pub(crate) fn close(&mut self, bracket: u8) -> Result<()> {
        self.depth -= 1;
        if self.after == After::Item && self.depth < self.expanded_levels {
            self.break_line()?;
        }
        self.after = After::Item;
        Ok(self.out.write_all(&[bracket])?)
    }

    #[inline]
    fn begin_item(&mut self) -> Result<()> {
        let is_expanded = (1..=self.expanded_levels).contains(&self.depth);
        match (std::mem::replace(&mut self.after, After::Item), is_expanded) {
            (After::Key, _) | (After::Opening, false) => Ok(()),
            (After::Opening, true) => self.break_line(),
            (After::Item, false) => Ok(self.out.write_all(b", ")?),
            (After::Item, true) => {
                self.out.write_all(b",")?;
                self.break_line()
            }
        }
    }

    fn break_line(&mut self) -> Result<()> {
        self.out.write_all(b"\n")?;
        Ok((0..self.depth).try_for_each(|_| self.out.write_all(b"  "))?)
    }
}

/// More than JSON demands, because the output often goes to a terminal.
fn needs_escape(c: char) -> bool {
    matches!(c, '"' | '\\' | '\u{2028}' | '\u{2029}') || is_unprintable(c)
}
