//! Byte spans, and lines and columns worked out on demand.

use std::fmt;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::excerpt::{Excerpt, starts_char};
use super::quote::{Printable, shorten};
use crate::once::get_or_keep_first;

/// A range of bytes in the text of a [`Source`](crate::Source).
pub type Span = Range<usize>;

/// The file that a [`Location`] points into.
pub(crate) trait Origin: Send + Sync + RefUnwindSafe {
    fn name(&self) -> &str;

    /// The whole text. It need not be UTF-8: that may be the very error.
    fn bytes(&self) -> &[u8];

    /// Says that `span` was read and is not needed again soon.
    fn passed(&self, span: Span);

    /// The line and column at every multiple of [`STRIDE`] counted so far, so that many errors
    /// in one file cost one pass over it.
    fn milestones(&self) -> &Mutex<Vec<(usize, usize)>>;
}

const STRIDE: usize = 64 << 10;

/// A place in a file. In text it shows as `FILE:LINE:COLUMN`, and keeps the text alive unless that
/// is a stream.
///
/// A layer that was not read from text has no lines. A place in one is the [`spec`](Self::spec),
/// and shows as `FILE</Prim.property>`.
#[derive(Clone)]
pub struct Location {
    position: Position,
}

#[derive(Clone)]
enum Position {
    Text(TextPosition),
    Snapshot(Arc<Snapshot>),
    Spec { file: Arc<str>, path: Box<str> },
}

/// A place in a stream, which has to be worked out before its text is gone.
pub(crate) struct Snapshot {
    pub(crate) file: Arc<str>,
    pub(crate) span: Span,
    pub(crate) line_and_column: (usize, usize),
    pub(crate) excerpt: Excerpt,
}

#[derive(Clone)]
struct TextPosition {
    origin: Arc<dyn Origin>,
    span: Span,
    line_and_column: OnceLock<(usize, usize)>,
}

impl Location {
    pub(crate) fn new(origin: Arc<dyn Origin>, span: Span) -> Self {
        let len = origin.bytes().len();
        let span = span.start.min(len)..span.end.max(span.start).min(len);
        let text = TextPosition { origin, span, line_and_column: OnceLock::new() };
        Self { position: Position::Text(text) }
    }

    pub(crate) fn of_snapshot(snapshot: Snapshot) -> Self {
        Self { position: Position::Snapshot(Arc::new(snapshot)) }
    }

    pub(crate) fn of_spec(file: Arc<str>, path: impl fmt::Display) -> Self {
        Self { position: Position::Spec { file, path: path.to_string().into() } }
    }

    /// The name of the file.
    pub fn file(&self) -> &str {
        match &self.position {
            Position::Text(text) => text.origin.name(),
            Position::Snapshot(snapshot) => &snapshot.file,
            Position::Spec { file, .. } => file,
        }
    }

    /// The path of the spec, if this place has no line.
    pub fn spec(&self) -> Option<&str> {
        match &self.position {
            Position::Text(_) | Position::Snapshot(_) => None,
            Position::Spec { path, .. } => Some(path),
        }
    }

    /// The bytes concerned, or `0..0` if there is no text.
    pub fn span(&self) -> Span {
        match &self.position {
            Position::Text(text) => text.span.clone(),
            Position::Snapshot(snapshot) => snapshot.span.clone(),
            Position::Spec { .. } => 0..0,
        }
    }

    /// The line, from 1, or 0 if there is no text.
    pub fn line(&self) -> usize {
        self.line_and_column().0
    }

    /// The column, from 1, in characters, or 0 if there is no text.
    pub fn column(&self) -> usize {
        self.line_and_column().1
    }

    /// The line around this place, cut to a readable width and safe to print. It is empty if
    /// there is no text.
    pub fn excerpt(&self) -> Excerpt {
        match &self.position {
            Position::Text(text) => Excerpt::new(text.origin.bytes(), text.span.clone()),
            Position::Snapshot(snapshot) => snapshot.excerpt.clone(),
            Position::Spec { .. } => Excerpt::new(b"", 0..0),
        }
    }

    fn line_and_column(&self) -> (usize, usize) {
        let (line, column) = match &self.position {
            Position::Text(text) => text.line_and_column(),
            Position::Snapshot(snapshot) => snapshot.line_and_column,
            Position::Spec { .. } => return (0, 0),
        };
        (line, column.max(1))
    }
}

impl TextPosition {
    fn line_and_column(&self) -> (usize, usize) {
        *get_or_keep_first(&self.line_and_column, || {
            let (bytes, offset) = (self.origin.bytes(), self.span.start);
            let nearest = offset / STRIDE;
            line_and_column_after(self.milestone(nearest), &bytes[nearest * STRIDE..offset])
        })
    }

    /// The line and column at `index * STRIDE`.
    fn milestone(&self, index: usize) -> (usize, usize) {
        let bytes = self.origin.bytes();
        loop {
            let milestones = self.origin.milestones().lock();
            let mut milestones = milestones.unwrap_or_else(PoisonError::into_inner);
            if milestones.is_empty() {
                milestones.push(first_line_and_column(bytes));
            }
            if let Some(&known) = milestones.get(index) {
                return known;
            }
            let last = milestones.len() - 1;
            let stretch = last * STRIDE..(last + 1) * STRIDE;
            let next = line_and_column_after(milestones[last], &bytes[stretch.clone()]);
            milestones.push(next);
            // `passed` calls the user's progress callback, which may ask for a line itself.
            drop(milestones);
            self.origin.passed(stretch);
        }
    }
}

/// The line and column at the start of a text.
pub(crate) fn first_line_and_column(text: &[u8]) -> (usize, usize) {
    // A byte-order mark is not a character of the first line.
    (1, usize::from(!text.starts_with(b"\xef\xbb\xbf")))
}

/// The line and column after `bytes`, given those before.
pub(crate) fn line_and_column_after(
    (line, column): (usize, usize),
    bytes: &[u8],
) -> (usize, usize) {
    let chars = |bytes: &[u8]| match bytes.is_ascii() {
        true => bytes.len(),
        false => bytes.iter().filter(|&&byte| starts_char(byte)).count(),
    };
    match memchr::memrchr(b'\n', bytes) {
        Some(last) => (line + memchr::memchr_iter(b'\n', bytes).count(), chars(&bytes[last..])),
        None => (line, column + chars(bytes)),
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = Printable(self.file());
        match self.spec() {
            Some(path) => write!(f, "{file}<{}>", Printable(&shorten(path.to_owned()))),
            None => write!(f, "{file}:{}:{}", self.line(), self.column()),
        }
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
