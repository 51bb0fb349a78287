//! The tokenizer: a cursor that steps over space, comments and single tokens.

mod braces;
mod errors;
mod search;
mod skip;
mod tokens;

use crate::error::{Result, Span};
use crate::source::Source;

pub(crate) use skip::Nesting;
pub(crate) use tokens::{Quoted, continues_word};

/// A position in the text of a source. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'src> {
    pub(crate) source: &'src Source,
    pub(crate) text: &'src str,
    pub(crate) at: usize,
    /// Whether escapes that do not make UTF-8 are replaced. They are legal, so checks allow them.
    pub(crate) lossy: bool,
    /// The first thing passed that this crate reads and OpenUSD refuses.
    pub(crate) strict_violation: Option<(usize, &'static str)>,
}

impl<'src> Cursor<'src> {
    #[inline]
    pub(crate) fn new(source: &'src Source, at: usize) -> Self {
        Self { source, text: source.text(), at, lossy: false, strict_violation: None }
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &'src [u8] {
        self.text.as_bytes()
    }

    #[inline]
    pub(crate) fn rest(&self) -> &'src [u8] {
        &self.bytes()[self.at..]
    }

    #[inline]
    pub(crate) fn peek(&self) -> Option<u8> {
        self.bytes().get(self.at).copied()
    }

    #[inline]
    pub(crate) fn sees(&self, byte: u8) -> bool {
        self.peek() == Some(byte)
    }

    #[inline(always)]
    pub(crate) fn eat(&mut self, byte: u8) -> bool {
        if !self.sees(byte) {
            return false;
        }
        self.at += 1;
        true
    }

    #[inline(always)]
    pub(crate) fn expect(&mut self, byte: u8) -> Result<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.expected_byte(byte)) }
    }

    /// Steps over `byte` and the space on both sides of it.
    #[inline(always)]
    pub(crate) fn expect_padded(&mut self, byte: u8) -> Result<()> {
        // Only the usual cases are inlined: `= ` or ` = `, and then neither space nor a comment.
        match self.rest().first_chunk() {
            Some(&[found, b' ', b'0'.. | b'!'..=b'.', _]) if found == byte => self.at += 2,
            Some(&[b' ', found, b' ', b'0'.. | b'!'..=b'.']) if found == byte => self.at += 3,
            _ => return self.expect_any_padding(byte),
        }
        Ok(())
    }

    #[inline(never)]
    fn expect_any_padding(&mut self, byte: u8) -> Result<()> {
        self.spaces()?;
        self.expect(byte)?;
        self.spaces()
    }

    /// Steps over space only if `byte` comes after it.
    #[inline(always)]
    pub(crate) fn goes_on_with(&mut self, byte: u8) -> Result<bool> {
        let end = self.at;
        self.spaces()?;
        let found = self.sees(byte);
        if !found {
            self.at = end;
        }
        Ok(found)
    }

    /// The span from `start` to here.
    #[inline]
    pub(crate) fn span_from(&self, start: usize) -> Span {
        start..self.at
    }

    /// The text from `start` to here.
    #[inline]
    pub(crate) fn text_from(&self, start: usize) -> &'src str {
        &self.text[start..self.at]
    }

    /// Notes `what` stands at `at`, for strict checks to refuse.
    pub(crate) fn tolerate(&mut self, at: usize, what: &'static str) {
        self.strict_violation.get_or_insert((at, what));
    }

    /// Steps over spaces, tabs and block comments.
    #[inline(always)]
    pub(crate) fn spaces(&mut self) -> Result<()> {
        match self.rest().first_chunk() {
            Some([b'0'.. | b'!'..=b'.' | b'\n', _]) => {}
            Some([b' ', b'0'.. | b'!'..=b'.']) => self.at += 1,
            _ => return self.more_spaces(),
        }
        Ok(())
    }

    #[inline(never)]
    fn more_spaces(&mut self) -> Result<()> {
        loop {
            match self.rest() {
                [b' ' | b'\t', ..] => self.at += 1,
                [b'/', b'*', ..] => self.block_comment()?,
                _ => return Ok(()),
            }
        }
    }

    /// Steps over the space between two words, which a comment alone cannot be.
    #[inline(always)]
    pub(crate) fn word_gap(&mut self, next: &str) -> Result<()> {
        match self.peek() {
            Some(b' ' | b'\t') => self.spaces(),
            _ => self.word_gap_after_comments(next),
        }
    }

    #[cold]
    fn word_gap_after_comments(&mut self, next: &str) -> Result<()> {
        if self.comments_then_space()? {
            self.more_spaces()
        } else {
            Err(self.expected(&format!("a space and {next}")))
        }
    }

    /// Steps over block comments, and says whether a real space comes next.
    pub(crate) fn comments_then_space(&mut self) -> Result<bool> {
        while self.rest().starts_with(b"/*") {
            self.block_comment()?;
        }
        Ok(matches!(self.peek(), Some(b' ' | b'\t')))
    }

    /// Steps over spaces, tabs and line breaks.
    #[inline(always)]
    pub(crate) fn blanks(&mut self) {
        // Only the usual case is inlined: a line feed, and an indentation of up to 31 spaces.
        if let [b'\n', line @ ..] = self.rest()
            && let Some(line) = line.first_chunk()
            && let Some(indentation) = search::indentation(line)
        {
            self.at += 1 + indentation;
            if line[indentation % line.len()] > b' ' {
                return;
            }
        }
        self.more_blanks();
    }

    #[inline(never)]
    fn more_blanks(&mut self) {
        let mut rest = self.rest();
        loop {
            rest = match (rest.split_first_chunk(), rest) {
                (Some((b"    ", more)), _) => more,
                (_, [b' ' | b'\n' | b'\t', more @ ..] | [b'\r', b'\n', more @ ..]) => more,
                _ => break,
            };
        }
        self.at = self.text.len() - rest.len();
    }

    /// Steps over spaces, line breaks and comments.
    #[inline(always)]
    pub(crate) fn lines(&mut self) -> Result<()> {
        match self.rest().first_chunk() {
            Some([b'0'.. | b'$'..=b'.' | b'"', _]) => {}
            Some([b' ', b'0'.. | b'$'..=b'.' | b'"']) => self.at += 1,
            _ => return self.more_lines(),
        }
        Ok(())
    }

    #[inline(never)]
    fn more_lines(&mut self) -> Result<()> {
        loop {
            self.blanks();
            if !self.comment()? {
                return Ok(());
            }
        }
    }

    /// Steps over one comment, if there is one, but not over the line break that ends it.
    #[inline(always)]
    pub(crate) fn comment(&mut self) -> Result<bool> {
        match self.rest() {
            [b'#', ..] | [b'/', b'/', ..] => self.rest_of_line(),
            [b'/', b'*', ..] => self.block_comment()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Steps to the next line break.
    pub(crate) fn rest_of_line(&mut self) {
        let rest = self.rest();
        self.at += match memchr::memchr(b'\n', rest) {
            Some(end) => end - usize::from(rest[..end].ends_with(b"\r")),
            None => rest.len(),
        };
    }

    fn block_comment(&mut self) -> Result<()> {
        let body = &self.rest()[2..];
        let closes = |&slash: &usize| body[..slash].ends_with(b"*");
        let end = memchr::memchr_iter(b'/', body).find(closes);
        self.at += 3 + end.ok_or_else(|| self.never_closed(self.at))?;
        Ok(())
    }

    /// Whether a line break comes next, or a comment that runs to one, or the end of the file.
    #[inline]
    pub(crate) fn at_line_end(&self) -> bool {
        matches!(self.rest(), [] | [b'\n' | b'#', ..] | [b'\r', b'\n', ..] | [b'/', b'/', ..])
    }

    /// After an item of a list that began at `open`: steps to the next item, or past `close`.
    #[inline(always)]
    pub(crate) fn list_continues(&mut self, open: usize, close: u8) -> Result<bool> {
        // Only the usual cases are inlined: the end, or `, ` right before the next item.
        if let Some([b',', b' ', b'0'..=b'9' | b'a'..=b'z' | b'-' | b'(' | b'"']) =
            self.rest().first_chunk()
        {
            self.at += 2;
            return Ok(true);
        }
        if self.eat(close) {
            return Ok(false);
        }
        self.any_separator(open, close)
    }

    #[inline(never)]
    fn any_separator(&mut self, open: usize, close: u8) -> Result<bool> {
        if !self.eat(b',') {
            self.spaces()?;
            if !self.eat(b',') {
                self.lines()?;
                let closed = self.eat(close);
                return if closed { Ok(false) } else { Err(self.bad_separator(open, close)) };
            }
        }
        self.lines()?;
        Ok(!self.eat(close))
    }

    /// Reads `item` for each item between brackets; the cursor is at the opening one.
    pub(crate) fn list(
        &mut self,
        close: u8,
        mut item: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.list_dyn(close, &mut item)
    }

    /// The body of [`list`](Self::list), compiled once and not for each closure.
    #[inline(never)]
    fn list_dyn(&mut self, close: u8, item: &mut dyn FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let open = self.at;
        self.at += 1;
        self.lines()?;
        let mut continues = !self.eat(close);
        while continues {
            item(self).map_err(|error| self.inside(open, error))?;
            continues = self.list_continues(open, close)?;
        }
        Ok(())
    }

    /// After an entry of metadata or of a dictionary: steps over its `;`, or sees that a line
    /// break or `close` ends it.
    #[inline]
    pub(crate) fn end_entry(&mut self, close: u8) -> Result<()> {
        if self.sees(b'\n') { Ok(()) } else { self.end_entry_before_line_feed(close) }
    }

    #[inline(never)]
    fn end_entry_before_line_feed(&mut self, close: u8) -> Result<()> {
        let end = self.at;
        self.spaces()?;
        if self.eat(b';') {
            return Ok(());
        }
        if !(self.at_line_end() || self.sees(close)) {
            return Err(self.expected(&format!("a line break, `;` or `{}`", char::from(close))));
        }
        // Leaves a block comment for the parser to report.
        self.at = end;
        Ok(())
    }
}
