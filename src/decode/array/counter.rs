//! Counts the elements of an array by its punctuation, and finds where an element starts.
//!
//! Nothing is converted, and the source has counted most blocks of a large array already, so this
//! costs very little. The counts are right only if the array is well formed. If it is not, the
//! decoder that relies on them meets the error.

use super::decoder::Decoder;
use crate::scan::Cursor;
use crate::types::Shape;

/// Runs ahead of a decoder and counts *marks*. Among single numbers those are the commas. Among
/// tuples and matrices they are the opening parentheses, because a trailing comma, as in `(1, 2,)`,
/// would spoil a count of commas.
#[derive(Clone, Copy)]
pub(super) struct ElementCounter<'src> {
    /// Never inside a comment or a string.
    cursor: Cursor<'src>,
    shape: Shape,
    marks: usize,
    /// The end of the last comment or string.
    bare_from: usize,
    /// Whether the last thing passed, space and comments aside, was a comma. At the end, that is a
    /// trailing comma, which begins no element.
    is_after_comma: bool,
}

/// Where [`ElementCounter::advance`] has stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reached {
    /// The distance that it was asked to go, with more of the array ahead.
    Middle,
    /// The closing bracket.
    End,
    /// Something that cannot be in a flat array of numbers.
    Obstacle,
}

impl<'src> ElementCounter<'src> {
    /// Starts at the next element of `decoder`.
    #[inline]
    pub(super) fn new(decoder: &Decoder<'src>) -> Self {
        let (cursor, shape) = (decoder.cursor, decoder.ty.shape());
        Self { cursor, shape, marks: 0, bare_from: cursor.at, is_after_comma: false }
    }

    /// How many elements `decoder` has still to read, and the offset after the closing bracket.
    /// `None` if they cannot be counted in this way.
    pub(super) fn count_rest(decoder: &Decoder<'src>) -> Option<(usize, usize)> {
        const STRIDE: usize = 2 << 20;
        let mut counter = decoder.is_flat().then(|| Self::new(decoder))?;
        loop {
            let start = counter.at();
            match counter.advance(STRIDE) {
                Reached::Middle => counter.cursor.source.passed(start..counter.at()),
                Reached::End => break,
                Reached::Obstacle => return None,
            }
        }
        // The caller allocates by this count, so it must be one that the text can hold: each number
        // takes a digit and a separator. A row of `(` must not ask for a row of matrices.
        let most = (counter.at() + 1 - decoder.cursor.at) / (2 * counter.shape.width());
        (1..=most).contains(&counter.total()).then(|| (counter.total(), counter.at() + 1))
    }

    #[inline]
    pub(super) fn at(&self) -> usize {
        self.cursor.at
    }

    /// Goes on for `distance` bytes, or to the end of the source's block there, which needs no reading.
    #[inline]
    pub(super) fn advance(&mut self, distance: usize) -> Reached {
        self.advance_to(self.at().saturating_add(distance), self.cursor.text.len())
    }

    /// Goes on for `distance` bytes, and further only to the end of a comment or a string.
    pub(super) fn advance_exactly(&mut self, distance: usize) -> Reached {
        let enough = self.at().saturating_add(distance);
        self.advance_to(enough, enough.min(self.cursor.text.len()))
    }

    fn advance_to(&mut self, enough: usize, furthest: usize) -> Reached {
        loop {
            let span = self.at()..furthest.max(self.at());
            let found = self.cursor.source.count_punctuation(span, enough);
            self.marks += if self.shape == Shape::Single { found.commas } else { found.opens };
            self.cursor.at = found.end;
            // Looking at the text first would fault in a page that the index let it skip.
            if found.end >= enough {
                return Reached::Middle;
            }
            if let Some(last) =
                self.cursor.bytes()[self.bare_from..found.end].trim_ascii_end().last()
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

    /// A matrix has a `(` of its own, and one for each row.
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

    /// Where the first element starts that begins after the count so far, if there is one.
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
