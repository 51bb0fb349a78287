//! Copies the text of a value, indented for its new place. Nothing in it is converted.

use std::io::Write;

use super::output::{Output, pieces};
use crate::decode::Literal;
use crate::error::Result;
use crate::scan::Cursor;
use crate::types::Form;

pub(super) fn copy<W: Write>(out: &mut Output<W>, literal: Literal<'_>) -> Result<()> {
    let mut layout = Layout::of(literal);
    layout.copy(out, literal)?;
    layout.finish(out);
    Ok(())
}

/// How a value is copied, and how far that has come. The text of a long array comes in parts.
pub(super) enum Layout {
    Verbatim,
    Lines { starts_line: bool },
    Reflow(ReflowState),
}

impl Layout {
    /// The layout of the value that `literal` is, or starts.
    pub(super) fn of(literal: Literal<'_>) -> Self {
        let is_numeric = literal.value_type().is_some_and(|ty| ty.scalar().is_numeric());
        match (literal.text().as_bytes().first(), literal.form) {
            (Some(b'{'), form) => Self::Reflow(ReflowState::new(form)),
            // The text of these is their value.
            (_, Form::Unknown | Form::UnknownAttribute) => Self::Verbatim,
            (Some(b'[' | b'('), _) if is_numeric => Self::Lines { starts_line: false },
            (Some(b'[' | b'@' | b'<'), form) => Self::Reflow(ReflowState::new(form)),
            _ => Self::Verbatim,
        }
    }

    /// Copies the next part of the value.
    pub(super) fn copy<W: Write>(&mut self, out: &mut Output<W>, part: Literal<'_>) -> Result<()> {
        match self {
            Self::Verbatim => out.copy(part.source, part.range()),
            Self::Lines { starts_line } => lines(out, part, starts_line),
            Self::Reflow(state) => Reflow { out, state }.run(part),
        }
    }

    pub(super) fn finish<W>(self, out: &mut Output<W>) {
        // Only a value that fails its check leaves brackets open.
        if let Self::Reflow(state) = self {
            out.depth -= state.open.iter().filter(|bracket| bracket.is_indented).count();
        }
    }
}

/// Copies numbers line by line, at the speed of a search for line breaks.
fn lines<W: Write>(
    out: &mut Output<W>,
    literal: Literal<'_>,
    starts_line: &mut bool,
) -> Result<()> {
    pieces(literal.source, literal.range(), |piece| {
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', piece).chain([piece.len()]) {
            let is_broken = end < piece.len();
            let mut line = &piece[start..end];
            if is_broken || line.ends_with(b"\r") {
                line = line.trim_ascii_end();
            }
            if !*starts_line {
                out.put(line)?;
            } else if let line @ [first, ..] = line.trim_ascii_start() {
                let inset = usize::from(!matches!(first, b']' | b')'));
                out.depth += inset;
                out.line(line)?;
                out.depth -= inset;
                *starts_line = false;
            }
            *starts_line |= is_broken;
            start = end + 1;
        }
        Ok(())
    })
}

/// An open bracket.
struct Bracket {
    /// What ends an item, if each item gets a line. Else only the author's line breaks are made.
    separator: Option<u8>,
    is_indented: bool,
    is_empty: bool,
}

/// Copies a value token by token.
struct Reflow<'a, W> {
    out: &'a mut Output<W>,
    state: &'a mut ReflowState,
}

/// What has been copied of a value so far.
pub(super) struct ReflowState {
    form: Form,
    open: Vec<Bracket>,
    wants_space: bool,
    /// Whether an item has ended. A comment may still join its line.
    wants_line: bool,
    has_line_break: bool,
}

impl ReflowState {
    fn new(form: Form) -> Self {
        Self {
            form,
            open: Vec::new(),
            wants_space: false,
            wants_line: false,
            has_line_break: false,
        }
    }
}

impl<W: Write> Reflow<'_, W> {
    fn run(mut self, literal: Literal<'_>) -> Result<()> {
        let mut cursor = Cursor { text: &literal.source.text()[..literal.end], ..literal.cursor() };
        // The first part of an array in a stream follows the `[`.
        let mut last = if self.state.open.is_empty() { "" } else { "[" };
        while let Some(byte) = cursor.peek() {
            let start = cursor.at;
            let is_comment = cursor.comment()?;
            if is_comment {
                self.comment(cursor.text_from(start))?;
            } else if matches!(byte, b'"' | b'\'' | b'@' | b'<') {
                cursor.skip_value("a value")?;
                self.token(b"")?;
                self.out.copy(literal.source, cursor.span_from(start))?;
            } else if cursor.bare().is_empty() {
                cursor.at += 1;
                self.sign(byte, last)?;
            } else {
                self.token(cursor.text_from(start).as_bytes())?;
            }
            if !byte.is_ascii_whitespace() {
                last = cursor.text_from(start);
                if !is_comment && self.lacks_last_comma(cursor, last)? {
                    self.sign(b',', last)?;
                }
            }
            literal.source.passed(cursor.span_from(start));
        }
        Ok(())
    }

    /// Writes a byte that is a token by itself, given the token before.
    fn sign(&mut self, byte: u8, last: &str) -> Result<()> {
        let separator = self.state.open.last().and_then(|bracket| bracket.separator);
        match byte {
            b'\n' => self.state.has_line_break = true,
            b' ' | b'\t' | b'\r' => self.state.wants_space |= !matches!(last, "(" | "["),
            b';' if separator == Some(byte) => self.state.wants_line = true,
            b',' | b';' | b':' | b'=' => {
                self.state.wants_space = byte == b'=';
                self.token(&[byte])?;
                (self.state.wants_space, self.state.wants_line) = (true, separator == Some(byte));
            }
            b'(' | b'[' | b'{' => {
                // OpenUSD insists on a space before a tangent.
                self.state.wants_space |=
                    matches!(last, "pre" | "none" | "held" | "linear" | "curve");
                self.token(&[byte])?;
                let separator = self.separator_after(byte);
                self.state.wants_line = separator.is_some();
                self.state.open.push(Bracket { separator, is_indented: false, is_empty: true });
            }
            b')' | b']' | b'}' => self.close(byte)?,
            _ => self.token(&[byte])?,
        }
        Ok(())
    }

    /// Whether `token` ends the last item of a list with a line for each. OpenUSD wants a comma
    /// between a bare knot and a line break.
    fn lacks_last_comma(&self, mut ahead: Cursor<'_>, token: &str) -> Result<bool> {
        let has_items = matches!(self.state.open[..], [Bracket { separator: Some(b','), .. }])
            && !matches!(token, "," | "[" | "{");
        Ok(has_items && ahead.lines().map(|()| ahead.sees(b']') || ahead.sees(b'}'))?)
    }

    fn separator_after(&self, bracket: u8) -> Option<u8> {
        use Form::{Paths, Payloads, References, Relocates, Spline, SubLayers, Substitutions};
        match (bracket, self.state.form, self.state.open.is_empty()) {
            (b'[', Paths(_) | References | Payloads | SubLayers, true)
            | (b'{', Relocates | Substitutions | Spline(_), true) => Some(b','),
            // A knot is easier to read on one line.
            (b'{', Spline(_), false) => None,
            (b'{', ..) => Some(b';'),
            _ => None,
        }
    }

    fn close(&mut self, byte: u8) -> Result<()> {
        let bracket = self.state.open.pop();
        let bracket = bracket.filter(|bracket| !bracket.is_empty);
        self.out.depth -= usize::from(bracket.as_ref().is_some_and(|it| it.is_indented));
        match bracket {
            Some(it) if it.separator.is_some() || self.state.has_line_break => {
                self.out.line([byte])?
            }
            Some(_) if byte == b'}' && self.state.wants_space => self.out.put(" }")?,
            _ => self.out.put([byte])?,
        }
        (self.state.wants_space, self.state.wants_line, self.state.has_line_break) =
            (false, false, false);
        Ok(())
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        let wants_line = std::mem::take(&mut self.state.wants_line);
        self.state.wants_space = true;
        self.token(b"")?;
        self.state.wants_line = wants_line;
        self.out.comment(text)
    }

    fn token(&mut self, text: &[u8]) -> Result<()> {
        let breaks = self.state.wants_line || self.state.has_line_break;
        if let Some(bracket) = self.state.open.last_mut() {
            self.out.depth += usize::from(breaks && !bracket.is_indented);
            bracket.is_indented |= breaks;
            bracket.is_empty = false;
        }
        if breaks {
            self.out.line("")?;
        } else if self.state.wants_space {
            self.out.put(" ")?;
        }
        (self.state.wants_space, self.state.wants_line, self.state.has_line_break) =
            (false, false, false);
        self.out.put(text)
    }
}
