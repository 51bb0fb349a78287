//! The wording of errors in the text. Nothing here runs on a valid file.

use super::Cursor;
use crate::error::{Error, ErrorKind, Span, quote};
use crate::source::LOOKAROUND;
use crate::types::is_identifier;

const AT_IN_PATH: &str =
    "a path with `@` in it is written `@@@...@@@`, as in `@@@./icon@2x.png@@@`";
const ENDS_EARLY: &str = "the file ends too early";

impl Cursor<'_> {
    #[cold]
    pub(crate) fn error(&self, kind: ErrorKind, span: Span, message: impl Into<String>) -> Error {
        Error::new(kind, message).at(self.source.location(span))
    }

    /// The text from `start` to here is well formed but breaks a rule.
    #[cold]
    pub(crate) fn invalid(&self, start: usize, message: impl Into<String>) -> Error {
        self.error(ErrorKind::Invalid, self.span_from(start), message)
    }

    /// `what` should stand here.
    #[cold]
    pub(crate) fn expected(&self, what: &str) -> Error {
        self.expected_as(ErrorKind::Syntax, what)
    }

    /// `what` should stand at `start`.
    #[cold]
    pub(crate) fn expected_at(&self, start: usize, what: &str) -> Error {
        Self { at: start, ..*self }.expected(what)
    }

    #[cold]
    pub(super) fn expected_byte(&self, byte: u8) -> Error {
        self.expected(&format!("`{}`", char::from(byte)))
    }

    #[cold]
    pub(crate) fn expected_as(&self, kind: ErrorKind, what: &str) -> Error {
        let mut ahead = *self;
        let is_word = !ahead.bare().is_empty();
        if !is_word && ahead.skip_token().is_none() {
            ahead.at = self.at + usize::from(self.peek().is_some());
        }
        let span = ahead.span_from(self.at);
        let token = &self.text[span.clone()];
        // The last word of a file that was cut short may be half of a good one.
        if token.is_empty() || (is_word && ahead.peek().is_none()) {
            let message = format!("{ENDS_EARLY}: expected {what}");
            return self.error(ErrorKind::UnexpectedEnd, span, message);
        }
        let found = if self.at_line_end() { "the end of the line".into() } else { quote(token) };
        let error = self.error(kind, span, format!("expected {what}, found {found}"));
        match self.advice(token) {
            Some(help) => error.with_help(help),
            None => error,
        }
    }

    fn skip_token(&mut self) -> Option<()> {
        match self.peek()? {
            b'"' | b'\'' | b'@' | b'<' => self.skip_value("a token").ok(),
            _ => None,
        }
    }

    /// What editors and other programs commonly put where `token` stands.
    fn advice(&self, token: &str) -> Option<&'static str> {
        let between_digits = || {
            let digit_at = |at: usize| self.bytes().get(at).is_some_and(u8::is_ascii_digit);
            digit_at(self.at.wrapping_sub(1)) && digit_at(self.at + 1)
        };
        if self.is_inside_asset_path(self.at) {
            return Some(AT_IN_PATH);
        }
        Some(match token.chars().next()? {
            '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
                "curly quotes are not quotes in USDA: use straight ones, \" or '"
            }
            '−' | '–' => "this is a typographic dash: write a minus sign as `-`",
            '\u{feff}' => "this is a byte-order mark, perhaps of a second file joined to the first",
            '\u{a0}' | '\u{202f}' | '\u{200b}' | '\u{3000}' => {
                "this is an invisible character: replace it with a plain space"
            }
            '\r' if !self.at_line_end() => "a carriage return ends a line only before a line feed",
            '\0' => "NUL bytes are often what a crash or a full disk left of a file",
            ',' if between_digits() => "perhaps a decimal comma: USDA writes 1.5, not 1,5",
            '<' if self.rest().starts_with(b"<<<<<<<") => "resolve this merge conflict first",
            _ => return None,
        })
    }

    /// Whether the `@` just before `at` seems meant as part of an asset path, as in
    /// `@icon@2x.png@`: more of a path follows it at once, and then another `@`.
    fn is_inside_asset_path(&self, at: usize) -> bool {
        let (before, rest) = self.bytes().split_at(at);
        let ends_path = |byte: &&u8| matches!(byte, b'@' | b'\n' | b'<' | b'"');
        before.ends_with(b"@")
            && rest.first().is_some_and(|byte| !b" \t,;@)]".contains(byte))
            && rest.iter().take(LOOKAROUND / 2).find(ends_path) == Some(&b'@')
    }

    /// Neither a comma nor `close` follows an item of the list at `open`.
    #[cold]
    pub(crate) fn bad_separator(&self, open: usize, close: u8) -> Error {
        if self.sees(b',') {
            let message = "a comma cannot start a line";
            let error = self.error(ErrorKind::Syntax, self.at..self.at + 1, message);
            return error.with_help("put it at the end of the line before");
        }
        let error = self.expected(&format!("`,` or `{}`", char::from(close)));
        self.opened_at(open, error)
    }

    #[cold]
    pub(super) fn mismatched(&self, open: usize) -> Error {
        let close = match self.bytes()[open] {
            b'(' => b')',
            b'[' => b']',
            _ => b'}',
        };
        self.opened_at(open, self.expected_byte(close))
    }

    /// The file ends inside what began at `open`.
    #[cold]
    pub(crate) fn never_closed(&self, open: usize) -> Error {
        self.cut_off(open, self.text.len())
    }

    /// The line or the file ends at `end`, inside what began at `open`.
    #[cold]
    pub(super) fn cut_off(&self, open: usize, end: usize) -> Error {
        let (thing, _) = self.opener(open);
        let error = if end == self.text.len() {
            let message = format!("{ENDS_EARLY}: {thing} is not closed");
            self.error(ErrorKind::UnexpectedEnd, end..end, message)
        } else {
            let message = format!("the line ends too early: {thing} is not closed");
            let error = self.error(ErrorKind::Syntax, end..end, message);
            match self.bytes()[open..end] {
                [quote, .., b'\\', last] if last == quote => {
                    error.with_help("a backslash escapes the quote after it: write it as `\\\\`")
                }
                // Stepping over a list takes the last `@` of `@icon@2x.png@` to open a path.
                [b'@', ..] if self.follows_asset_path(open) => error.with_help(AT_IN_PATH),
                _ => error,
            }
        };
        self.opened_at(open, error)
    }

    /// Whether an earlier `@` of its line, which ended an asset path, was meant as part of it.
    fn follows_asset_path(&self, open: usize) -> bool {
        let bytes = self.bytes();
        let line = (0..open).rev().take(LOOKAROUND / 2).take_while(|&at| bytes[at] != b'\n');
        let mut closers = line.filter(|&at| bytes[at] == b'@').step_by(2);
        closers.any(|at| self.is_inside_asset_path(at + 1))
    }

    /// Adds where the bracket at `open` is, if the file ended with nothing else open.
    #[cold]
    pub(crate) fn inside(&self, open: usize, error: Error) -> Error {
        let unexplained = error.kind() == ErrorKind::UnexpectedEnd && error.related().is_none();
        if unexplained { self.opened_at(open, error) } else { error }
    }

    fn opened_at(&self, open: usize, error: Error) -> Error {
        error.with_related(self.source.location(open..open + 1), self.opener(open).1)
    }

    fn opener(&self, open: usize) -> (&'static str, &'static str) {
        match self.bytes()[open] {
            b'"' | b'\'' => ("a string", "the string began here"),
            b'@' => ("an asset path", "the asset path began here"),
            b'<' => ("a path", "the path began here"),
            b'/' => ("a comment", "the comment began here"),
            b'(' => ("a `(`", "the open `(` began here"),
            b'[' => ("a `[`", "the open `[` began here"),
            _ => ("a `{`", "the open `{` began here"),
        }
    }

    /// The string from `start` to here, which says `name`, cannot name a prim.
    #[cold]
    pub(crate) fn bad_prim_name(&self, start: usize, name: &str) -> Error {
        let illegal = |&c: &char| !is_identifier(&format!("a{c}"));
        let why = match (name.chars().next(), name.chars().find(illegal)) {
            (None, _) => "it is empty".into(),
            (_, Some(' ')) => "it has a space".into(),
            (_, Some(c)) => format!("it has the character {c:?}"),
            (Some(first), None) if first.is_numeric() => "it starts with a digit".into(),
            (Some(first), None) => format!("it starts with {first:?}"),
        };
        let error = self.invalid(start, format!("{} is not a legal name: {why}", quote(name)));
        error.with_help(
            "a name has letters, digits and `_`, and does not start with a digit; \
             other text can go in `displayName`",
        )
    }

    /// The same, for a variant or a variant set.
    #[cold]
    pub(crate) fn bad_variant_name(&self, start: usize, name: &str) -> Error {
        let error = self.invalid(start, format!("{} is not a legal variant name", quote(name)));
        error.with_help("it can have letters, digits, `_`, `-` and `|`, and can start with a dot")
    }

    /// `things` nest deeper here than the `limit` that the setting `name` allows.
    #[cold]
    pub(crate) fn too_deep(&self, things: &str, name: &str, limit: usize) -> Error {
        let here = self.at..self.at + 1;
        crate::error::too_deep(things, name, limit).at(self.source.location(here))
    }

    #[cold]
    pub(crate) fn lists_too_deep(&self) -> Error {
        self.too_deep("lists and tuples", "list", self.source.limits().list_depth)
    }

    #[cold]
    pub(crate) fn dictionaries_too_deep(&self) -> Error {
        self.too_deep("dictionaries", "dictionary", self.source.limits().dictionary_depth)
    }
}
