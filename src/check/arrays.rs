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
        let (mut scout, mut found, threads) = (parser.clone(), Found::default(), source.threads());
        let end = source.text().floor_char_boundary(start.saturating_add(source.window(threads)));
        scout.cursor.text = &source.text()[..end];
        while scout.cursor.at < start + found.bytes + SPARE_BYTES + found.bytes / 8
            && scout.step(&mut found).is_ok()
        {
            let at = scout.cursor.at;
            match scout.event {
                Some(Event::PrimStart(_)) if !source.is_mostly_numbers(at..at + NEIGHBOURHOOD) => {
                    break;
                }
                Some(_) => {}
                None => break,
            }
        }
        self.searched_to = scout.cursor.at.max(start + NEIGHBOURHOOD);
        array::retain_good(source, threads, &mut found.arrays);
        found.arrays.reverse();
        self.passed = found.arrays;
    }
}

/// Skips each value, and notes the long numeric arrays.
#[derive(Default)]
struct Found {
    arrays: Vec<(Span, ValueType)>,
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
