//! Checks the long numeric arrays that lie ahead of the parser, on all threads at once.
//!
//! A copy of the parser, the *scout*, runs ahead and notes where they are, which the block index
//! lets it do without reading them. They are checked together, so that threads need not meet after
//! each. The parser then jumps over those that passed. Any that did not is left to its own turn, so
//! errors and their order are those of one thread.

use crate::decode::{ValueContext, array};
use crate::error::{Result, Span};
use crate::parse::event::Event;
use crate::parse::{self, Parser, Values};
use crate::scan::Cursor;
use crate::types::ValueType;

/// For an array of fewer bytes, finding it costs as much as checking it.
const SHORTEST: usize = if cfg!(fuzzing) { 8 } else { 1 << 10 };

/// All else is parsed twice. So the scout stops once it has met this many bytes of that, and an
/// eighth of the bytes of the arrays.
const SPARE_BYTES: usize = 64 << 10;

/// The scout leaves a prim to [`read_ahead`](super::read_ahead) if so many bytes from its start are
/// not mostly numbers. It is also how far the parser goes before a scout that found little is sent
/// again.
const NEIGHBOURHOOD: usize = 256 << 10;

/// The other threads start once so many bytes of arrays have been found. While they check those, the
/// scout finds eight times as many, and so on.
const FIRST_STRIDE: usize = 2 << 20;

#[derive(Default)]
pub(super) struct ArraysAhead {
    /// Good arrays ahead of the parser, the nearest last.
    passed: Vec<(Span, ValueType)>,
    /// No scout starts before this offset.
    searched_to: usize,
}

impl ArraysAhead {
    /// Moves `cursor` past the value at it, if that is known to be a good array.
    #[inline]
    pub(super) fn jump(&mut self, cursor: &mut Cursor<'_>, context: ValueContext<'_>) -> bool {
        while let Some((span, checked_as)) = self.passed.pop_if(|(span, _)| span.start <= cursor.at)
        {
            if span.start == cursor.at && context.numeric_array_at(cursor) == Some(checked_as) {
                cursor.at = span.end;
                return true;
            }
        }
        false
    }

    /// Looks ahead if `parser` has just read a long statement, since more are likely to follow.
    #[inline]
    pub(super) fn follow(&mut self, parser: &Parser<'_>) {
        if let Some(event @ (Event::Attribute(_) | Event::TimeSample(_))) = &parser.event
            && event.range().len() >= SHORTEST
            && parser.cursor.at >= self.searched_to
        {
            self.look_ahead(parser);
        }
    }

    #[inline(never)]
    fn look_ahead(&mut self, parser: &Parser<'_>) {
        let (source, start) = (parser.cursor.source, parser.cursor.at);
        let (threads, mut stride) = (source.threads(), FIRST_STRIDE);
        let mut scout =
            Scout { parser: parser.clone(), start, found: Found::default(), is_done: false };
        let end = source.text().floor_char_boundary(start.saturating_add(source.window(threads)));
        scout.parser.cursor.text = &source.text()[..end];
        scout.advance(stride);
        self.passed.clear();
        while !scout.found.arrays.is_empty() {
            let mut arrays = std::mem::take(&mut scout.found.arrays);
            stride = stride.saturating_mul(8);
            array::retain_good(source, threads, &mut arrays, || scout.advance(stride));
            self.passed.append(&mut arrays);
        }
        self.passed.reverse();
        self.searched_to = scout.parser.cursor.at.max(start + NEIGHBOURHOOD);
    }
}

struct Scout<'src> {
    parser: Parser<'src>,
    start: usize,
    found: Found,
    is_done: bool,
}

impl Scout<'_> {
    /// Goes on until it has found `stride` more bytes of arrays, or is done.
    fn advance(&mut self, stride: usize) {
        let (source, enough) = (self.parser.cursor.source, self.found.bytes.saturating_add(stride));
        while !self.is_done && self.found.bytes < enough {
            let has_failed = self.parser.step(&mut self.found).is_err();
            let (at, bytes) = (self.parser.cursor.at, self.found.bytes);
            self.is_done = match self.parser.event {
                _ if has_failed || at >= self.start + bytes + SPARE_BYTES + bytes / 8 => true,
                Some(Event::PrimStart(_)) => !source.is_mostly_numbers(at..at + NEIGHBOURHOOD),
                Some(_) => false,
                None => true,
            };
        }
    }
}

/// Skips each value, and notes the long numeric arrays.
#[derive(Default)]
struct Found {
    arrays: Vec<(Span, ValueType)>,
    /// The length of all that have been found, those that were taken away too.
    bytes: usize,
}

impl<'src> Values<'src> for Found {
    fn pass(&mut self, cursor: &mut Cursor<'src>, context: ValueContext<'_>) -> Result<()> {
        let (start, ty) = (cursor.at, context.numeric_array_at(cursor));
        parse::skip(cursor, context.form)?;
        if let Some(ty) = ty.filter(|_| cursor.at - start >= SHORTEST) {
            self.arrays.push((cursor.span_from(start), ty));
            self.bytes += cursor.at - start;
        }
        Ok(())
    }
}
