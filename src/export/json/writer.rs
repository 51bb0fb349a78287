//! Writes JSON as it goes, so that no document is ever held in memory.

use std::fmt::{self, Display, Write as _};
use std::io::Write;

use crate::error::{Error, ErrorKind, Result, Span};
use crate::export::numbers::{ChunkBuffer, TypedNumber};
use crate::export::sink::{Buffered, Sink};
use crate::types::Scalar;

/// Writes a JSON document of the caller's own, with USD values in it, as it goes.
///
/// It puts in the commas and the line breaks. In an [`object`](Self::object), each item follows
/// its [`key`](Self::key).
///
/// ```
/// use usda_stream::export::JsonWriter;
/// use usda_stream::{Layer, Source};
///
/// let layer = Layer::new(Source::from("#usda 1.0\ndef 'A' { half2 uv = (0.1, inf); }\n"))?;
/// let uv = layer.spec(&"/A.uv".parse()?).unwrap();
/// let mut text = Vec::new();
/// let mut json = JsonWriter::new(&mut text, 0);
/// json.object(|json| {
///     json.key("path")?.string(uv.path())?;
///     json.key("value")?.decode(&uv.field("default").unwrap())
/// })?;
/// json.finish()?;
/// assert_eq!(text, b"{\"path\": \"/A.uv\", \"value\": [0.1, \"inf\"]}\n");
/// # Ok::<(), usda_stream::Error>(())
/// ```
///
/// # Errors
///
/// Each method fails with [`ErrorKind::Io`] if the output does, and passes on the error of its
/// closure. The document is then incomplete. A key outside an object, an item of an object with no
/// key, a key with no item, and a second item at the top are [`ErrorKind::Usage`].
pub struct JsonWriter<'a> {
    out: Buffered<'a>,
    /// This many outer levels get a line for each item.
    expanded_levels: usize,
    depth: usize,
    /// The depth of the keys of the innermost open [`object`](Self::object), or 0 outside all.
    object_depth: usize,
    after: After,
    text: String,
    pub(super) buffer: ChunkBuffer,
}

/// What was written last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum After {
    Opening,
    Key,
    Item,
}

impl<'a> JsonWriter<'a> {
    /// A writer that gives each item of the outer `expanded_levels` of objects and arrays a line of
    /// its own. With 0, the document is one line.
    pub fn new(out: &'a mut dyn Write, expanded_levels: usize) -> Self {
        let (out, (text, buffer)) = (Sink::Stream(out).buffered(), Default::default());
        Self {
            out,
            expanded_levels,
            depth: 0,
            object_depth: 0,
            after: After::Opening,
            text,
            buffer,
        }
    }

    /// Writes an object, with the keys and items that `entries` writes.
    pub fn object(&mut self, entries: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let outer = self.open_object()?;
        entries(self)?;
        self.close_object(outer)
    }

    /// Writes an array, with the items that `items` writes.
    pub fn array(&mut self, items: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.open(b'[')?;
        items(self)?;
        self.close(b']')
    }

    /// Writes an array, with what `write` makes of each of `items`.
    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.array(|json| items.into_iter().try_for_each(|item| write(json, item)))
    }

    /// Writes an array of strings.
    pub fn strings(&mut self, items: impl IntoIterator<Item = impl Display>) -> Result<()> {
        self.list(items, Self::string)
    }

    /// Writes the key of the next item of an object.
    pub fn key(&mut self, key: impl Display) -> Result<&mut Self> {
        self.write_key(&key).map(|()| self)
    }

    /// Writes a string. Characters that could drive a terminal are escaped.
    pub fn string(&mut self, text: impl Display) -> Result<()> {
        self.begin_item()?;
        self.write_quoted(&text)
    }

    /// A time as a key: `24`, `1.5`.
    pub(super) fn time_key(&mut self, time: f64) -> Result<&mut Self> {
        self.key(TypedNumber::Real(Scalar::Double, time))
    }

    fn write_key(&mut self, key: &dyn Display) -> Result<()> {
        if self.depth == 0 || self.depth != self.object_depth || self.after == After::Key {
            return Err(misuse("a key belongs in an object, before its item"));
        }
        self.separate()?;
        self.write_quoted(key)?;
        self.after = After::Key;
        Ok(self.out.write_all(b": ")?)
    }

    fn write_quoted(&mut self, text: &dyn Display) -> Result<()> {
        self.text.clear();
        // Writing to a `String` cannot fail.
        let _ = write!(self.text, "{text}");
        self.out.write_all(b"\"")?;
        let mut rest = self.text.as_str();
        while let Some((at, c)) = first_escape(rest) {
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

    /// Writes `null`.
    pub fn null(&mut self) -> Result<()> {
        self.begin_item()?;
        Ok(self.out.write_all(b"null")?)
    }

    /// Writes `true` or `false`.
    pub fn bool(&mut self, value: bool) -> Result<()> {
        self.component(TypedNumber::Bool(value))
    }

    /// Writes the fewest digits that read back as `value`, or `"inf"`, `"-inf"` or `"nan"`.
    pub fn number(&mut self, value: f64) -> Result<()> {
        self.component(TypedNumber::Real(Scalar::Double, value))
    }

    /// Writes a whole number.
    pub fn count(&mut self, count: usize) -> Result<()> {
        self.begin_item()?;
        Ok(self.out.write_all(itoa::Buffer::new().format(count).as_bytes())?)
    }

    /// A range of bytes, as `[start, end]`.
    pub(super) fn span(&mut self, span: Span) -> Result<()> {
        self.list([span.start, span.end], Self::count)
    }

    /// JSON has no `inf` or `nan`, so those become strings.
    #[inline]
    pub(super) fn component(&mut self, number: TypedNumber) -> Result<()> {
        if !number.is_finite() {
            return self.string(number);
        }
        self.begin_item()?;
        Ok(self.out.write_all(number.spell(&mut self.text))?)
    }

    /// Ends the document with a line break, and flushes the output.
    ///
    /// # Errors
    ///
    /// Also [`ErrorKind::Usage`] if the document is empty, or an error has left it open.
    pub fn finish(mut self) -> Result<()> {
        if (self.depth, self.after) != (0, After::Item) {
            return Err(misuse("the document is not complete"));
        }
        self.end_line()?;
        self.flush()
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }

    /// Ends a document. Another may follow.
    pub(super) fn end_line(&mut self) -> Result<()> {
        self.after = After::Opening;
        Ok(self.out.write_all(b"\n")?)
    }

    /// Runs `write` with everything that it opens on one line.
    pub fn inline(&mut self, write: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let levels = self.expanded_levels;
        self.expanded_levels = levels.min(self.depth);
        let outcome = write(self);
        self.expanded_levels = levels;
        outcome
    }

    /// Returns what [`close_object`](Self::close_object) needs.
    pub(super) fn open_object(&mut self) -> Result<usize> {
        self.open(b'{')?;
        Ok(std::mem::replace(&mut self.object_depth, self.depth))
    }

    pub(super) fn close_object(&mut self, outer_depth: usize) -> Result<()> {
        if self.after == After::Key {
            return Err(misuse("the last key of an object has no item"));
        }
        self.object_depth = outer_depth;
        self.close(b'}')
    }

    /// For nesting that follows the input, where closures would recurse.
    #[inline]
    pub(super) fn open(&mut self, bracket: u8) -> Result<()> {
        self.begin_item()?;
        self.depth += 1;
        self.after = After::Opening;
        Ok(self.out.write_all(&[bracket])?)
    }

    #[inline]
    pub(super) fn close(&mut self, bracket: u8) -> Result<()> {
        self.depth -= 1;
        if self.after == After::Item && self.depth < self.expanded_levels {
            self.break_line()?;
        }
        self.after = After::Item;
        Ok(self.out.write_all(&[bracket])?)
    }

    #[inline(always)]
    fn begin_item(&mut self) -> Result<()> {
        // Most items are numbers in an array on one line, where at most a comma is due.
        if self.depth > self.object_depth.max(self.expanded_levels) {
            let is_later = std::mem::replace(&mut self.after, After::Item) == After::Item;
            return if is_later { Ok(self.out.write_all(b", ")?) } else { Ok(()) };
        }
        self.begin_any_item()
    }

    fn begin_any_item(&mut self) -> Result<()> {
        // At the top both depths are 0, and there the first item needs no key.
        if self.depth == self.object_depth
            && self.after != if self.depth == 0 { After::Opening } else { After::Key }
        {
            return Err(misuse("an item needs a key in an object, and is alone at the top"));
        }
        self.separate()
    }

    #[inline]
    fn separate(&mut self) -> Result<()> {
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

impl fmt::Debug for JsonWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JsonWriter").field("depth", &self.depth).finish_non_exhaustive()
    }
}

#[cold]
fn misuse(message: &str) -> Error {
    Error::new(ErrorKind::Usage, message)
}

/// The first character of `text` that needs an escape, and where it is.
fn first_escape(text: &str) -> Option<(usize, char)> {
    // Nearly all text is plain ASCII, which needs no decoding to characters.
    let plain = text.bytes().position(|byte| !byte.is_ascii() || needs_escape(byte.into()))?;
    let mut rest = text[plain..].char_indices().map(|(at, c)| (plain + at, c));
    rest.find(|&(_, c)| needs_escape(c))
}

/// More than JSON demands, because the output often goes to a terminal: also the characters that
/// break a line or change the direction of text.
#[inline]
fn needs_escape(c: char) -> bool {
    matches!(c, '"' | '\\' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') || c.is_control()
}
