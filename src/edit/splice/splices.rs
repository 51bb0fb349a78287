//! A change of the text, and the pieces that the new text is made of.

use std::borrow::Cow;

use super::lines::{Lines, Style};
use crate::error::Span;
use crate::types::Form;
use crate::{LazyValue, Spec, SpecKind, Value};

/// Part of the new text. Values are spelled only as they go out, so no array is held as text.
pub(super) enum Piece<'a> {
    Text(Cow<'a, str>),
    /// Starts a line.
    Break,
    /// Ends a line, and leaves the next one empty for a `Break` to end.
    BlankLine,
    /// Has the following lines start one level deeper, or one less deep.
    Indent,
    Outdent,
    /// The value of one statement about a spec.
    Value(Spec<'a>, LazyValue<'a>),
    /// The value of an entry in one of its dictionaries.
    Entry(Spec<'a>, Box<Value>, Form),
    /// A spec that has no text yet, with all that is in it.
    Spec(Spec<'a>),
    /// Such a prim or variant, up to the specs in it.
    Head(Spec<'a>),
    /// A statement of the old text that stood in the body of this kind of spec.
    Statement(Span, SpecKind),
    /// Any other old text.
    Copy(Span),
}

impl<'a> Piece<'a> {
    pub(super) fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Self::Text(text.into())
    }
}

/// `lines` between two `brackets`, each on a line of its own and one level deeper.
pub(super) fn bracketed<'a>(
    [open, close]: [&'static str; 2],
    lines: impl IntoIterator<Item = Vec<Piece<'a>>>,
) -> Vec<Piece<'a>> {
    let mut pieces = vec![Piece::text(open), Piece::Indent];
    for line in lines {
        pieces.push(Piece::Break);
        pieces.extend(line);
    }
    pieces.extend([Piece::Outdent, Piece::Break, Piece::text(close)]);
    pieces
}

/// Replaces a span of the old text, which may be empty.
pub(super) struct Splice<'a> {
    pub(super) span: Span,
    /// An offset within the innermost thing that this changes, such as the opening bracket of a list.
    /// Where two statements meet, the span alone would not tell which of them it goes with.
    pub(super) within: usize,
    pub(super) style: Style<'a>,
    pub(super) pieces: Vec<Piece<'a>>,
}

/// The splices so far. Those at one offset, within one thing, apply in the order of their making.
pub(super) struct Splices<'a> {
    pub(super) lines: Lines<'a>,
    all: Vec<Splice<'a>>,
}

impl<'a> Splices<'a> {
    pub(super) fn new(lines: Lines<'a>) -> Self {
        Self { lines, all: Vec::new() }
    }

    pub(super) fn push(&mut self, splice: Splice<'a>) {
        self.all.push(splice);
    }

    /// Adds a splice whose lines are like the one that `within` is in.
    pub(super) fn replace(&mut self, span: Span, within: usize, pieces: Vec<Piece<'a>>) {
        self.push(Splice { span, within, style: self.lines.style_at(within), pieces });
    }

    pub(super) fn insert(&mut self, at: usize, within: usize, pieces: Vec<Piece<'a>>) {
        self.replace(at..at, within, pieces);
    }

    /// Removes `span`, and with it every splice within. Such spans may overlap.
    pub(super) fn cut(&mut self, span: Span, within: usize) {
        if !span.is_empty() {
            self.replace(span, within, Vec::new());
        }
    }

    /// In the order of the text. At one offset, what ends there comes before what starts there: the
    /// insertions from the inside out, and then the others from the outside in.
    pub(super) fn into_sorted(mut self) -> Vec<Splice<'a>> {
        self.all.sort_by_key(|Splice { span, within, .. }| {
            (span.start, !span.is_empty(), if span.is_empty() { !within } else { *within })
        });
        self.all
    }
}
