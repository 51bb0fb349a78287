//! Counts the elements of an array by its punctuation, and finds them again by their number.
//!
//! Nothing is converted, so the counts are right only if the array is well formed. Whoever
//! decodes by them finds out if it is not.

use super::decoder::Decoder;
use crate::scan::Cursor;
use crate::types::Shape;

/// A count that runs ahead of a decoder. It counts marks: the commas between single numbers, or
/// else the opening parentheses, since a tuple may end in a comma.
#[derive(Clone, Copy)]
pub(super) struct Census<'src> {
    /// Never inside a comment or a string.
    cursor: Cursor<'src>,
    shape: Shape,
    marks: usize,
    /// The end of the last comment or string.
    bare_from: usize,
    /// Whether the last thing before `bare_from`, space and comments aside, was a comma.
    is_after_comma: bool,
}

/// Where a census has come to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reached {
    Middle,
    /// The closing bracket.
    End,
    /// Something that has no place in a flat array of numbers.
    Obstacle,
}

impl<'src> Census<'src> {
    /// Starts at the next element of `decoder`.
    #[inline]
    pub(super) fn new(decoder: &Decoder<'src>) -> Self {
        let (cursor, shape) = (decoder.cursor, decoder.ty.shape());
        Self { cursor, shape, marks: 0, bare_from: cursor.at, is_after_comma: false }
    }

    /// The elements that `decoder` has before it, and the place after the closing bracket.
    #[inline]
    pub(super) fn rest(decoder: &Decoder<'src>) -> Option<(usize, usize)> {
        const STRIDE: usize = 2 << 20;
        let mut census = decoder.is_flat().then(|| Self::new(decoder))?;
        loop {
            let start = census.at();
            match census.advance(STRIDE) {
                Reached::Middle => census.cursor.source.passed(start..census.at()),
                Reached::End => break,
                Reached::Obstacle => return None,
            }
        }
        // A row of parentheses must not make anyone allocate for a row of matrices.
        let most = (census.at() + 1 - decoder.cursor.at) / (2 * census.shape.width());
        (1..=most).contains(&census.total()).then(|| (census.total(), census.at() + 1))
    }

    #[inline]
    pub(super) fn at(&self) -> usize {
        self.cursor.at
    }

    /// Goes on for about `distance` bytes.
    #[inline]
    pub(super) fn advance(&mut self, distance: usize) -> Reached {
        let enough = self.at().saturating_add(distance);
        loop {
            let tally = self.cursor.source.tally(self.at()..self.cursor.text.len(), enough);
            self.marks += if self.shape == Shape::Single { tally.commas } else { tally.opens };
            self.cursor.at = tally.end;
            // Looking at the text here would fault in pages that the survey let it jump over.
            if tally.end >= enough {
                return Reached::Middle;
            }
            if let Some(last) =
                self.cursor.bytes()[self.bare_from..tally.end].trim_ascii_end().last()
            {
                self.is_after_comma = *last == b',';
            }
            if self.cursor.sees(b']') {
                return Reached::End;
            }
            if self.step_over_text().is_none() {
                return Reached::Obstacle;
            }
            self.bare_from = self.at();
        }
    }

    /// Steps over a comment, or a string such as `"inf"`.
    fn step_over_text(&mut self) -> Option<()> {
        if self.cursor.sees_string() {
            self.is_after_comma = false;
            return self.cursor.string("a string").ok().map(drop);
        }
        self.cursor.comment().ok()?.then_some(())
    }

    fn marks_per_element(&self) -> usize {
        match self.shape {
            Shape::Matrix(rows) => usize::from(rows) + 1,
            _ => 1,
        }
    }

    /// How many elements come before the one that [`next_start`](Self::next_start) finds.
    #[inline]
    pub(super) fn begun(&self) -> usize {
        match self.shape {
            Shape::Single => self.marks + 1,
            Shape::Matrix(_) => self.marks.div_ceil(self.marks_per_element()),
            _ => self.marks,
        }
    }

    /// How many elements there were, once it has reached the end.
    #[inline]
    pub(super) fn total(&self) -> usize {
        self.begun() - usize::from(self.shape == Shape::Single && self.is_after_comma)
    }

    /// Where the first element starts that the census has not touched, if there is one.
    pub(super) fn next_start(mut self) -> Option<usize> {
        loop {
            match (self.cursor.peek()?, self.shape) {
                (b',', Shape::Single) => {
                    self.cursor.at += 1;
                    self.cursor.lines().ok()?;
                    return (!self.cursor.sees(b']')).then_some(self.at());
                }
                (b'(', Shape::Single) | (b']', _) => return None,
                (b'(', _) if self.marks.is_multiple_of(self.marks_per_element()) => {
                    return Some(self.at());
                }
                (b'#' | b'/' | b'"' | b'\'', _) => self.step_over_text()?,
                (byte, _) => {
                    self.marks += usize::from(byte == b'(');
                    self.cursor.at += 1;
                }
            }
        }
    }
}
