//! A position in the text of an expression.

use crate::error::quote;
use crate::{Error, ErrorKind, Result};

/// How deep parentheses may nest. It bounds the recursion, and how often text is copied.
const MOST_NESTED: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    rest: &'a str,
    depth: usize,
    /// Whether predicates are copied as they stand, and not spelled as OpenUSD spells them.
    pub(super) copies_predicates: bool,
}

/// Names in expressions are ASCII, unlike those of prims.
pub(super) fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text, depth: 0, copies_predicates: false }
    }

    pub(super) fn rest(&self) -> &'a str {
        self.rest
    }

    /// The text that has been read since the reader was at `start`.
    pub(super) fn since(&self, start: Self) -> &'a str {
        &start.rest[..start.rest.len() - self.rest.len()]
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    /// Steps over `word`, unless it is only the start of a longer one.
    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let next = self.rest.as_bytes().get(word.len());
        !next.is_some_and(|&byte| is_word_byte(byte)) && self.eat(word)
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&quote(text))) }
    }

    pub(super) fn next_char(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    /// Steps over the ASCII characters that pass `test`.
    pub(super) fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a str {
        let length = self.rest.bytes().take_while(|&byte| byte.is_ascii() && test(byte)).count();
        self.take(length)
    }

    /// Steps over `length` bytes, which end a character.
    pub(super) fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    /// Steps over letters, digits, underscores and the characters of `extra`.
    pub(super) fn word_with(&mut self, extra: &[u8]) -> &'a str {
        self.take_while(|byte| is_word_byte(byte) || extra.contains(&byte))
    }

    pub(super) fn identifier(&mut self) -> Option<&'a str> {
        let starts = self.rest.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        starts.then(|| self.word_with(b""))
    }

    /// Says whether there were any.
    pub(super) fn skip_spaces(&mut self) -> bool {
        !self.take_while(|byte| matches!(byte, b' ' | b'\t')).is_empty()
    }

    /// Whether no operand can follow, so that the spaces before this place are no operator.
    pub(super) fn at_end_of_list(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with([')', '}', '\n', '\r'])
    }

    /// Reads what follows an opening parenthesis, and the closing one.
    pub(super) fn group<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MOST_NESTED {
            let message = format!("the path expression nests more than {MOST_NESTED} deep");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.depth += 1;
        let value = inside(self)?;
        self.depth -= 1;
        self.expect(")")?;
        Ok(value)
    }

    pub(super) fn unexpected(&self, expected: &str) -> Error {
        let found = if self.rest.is_empty() { "its end".to_owned() } else { quote(self.rest) };
        let message = format!("expected {expected} in the path expression, found {found}");
        Error::new(ErrorKind::Value, message)
    }
}
