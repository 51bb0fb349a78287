//! Decodes a run of whole elements from the middle of an array.

use super::decoder::Decoder;
use super::sink::NumberSink;
use crate::decode::list::List;
use crate::decode::typed;
use crate::error::{Error, ErrorKind, Result, Span};
use crate::scan::Cursor;
use crate::source::Source;
use crate::types::{ComponentSlice, ValueType};

/// Consecutive elements of an array. Decoding uses it up from the front.
///
/// The decoder sees the text on both sides of the run, and stops by the count. So its errors are
/// those of the whole array.
#[derive(Clone)]
pub(crate) struct Run {
    /// From the next element to the one after the run, or past the `]`.
    span: Span,
    /// `None` after the `]`.
    list: Option<List>,
    count: usize,
    is_last: bool,
    /// Why the splitter could not get past the first element, if it could not.
    fault: Option<Error>,
}

impl Run {
    pub(super) fn new(span: Span, list: List, count: usize, is_last: bool) -> Self {
        Self { span, list: Some(list), count, is_last, fault: None }
    }

    /// The bad element at `start`. It is still decoded, since a decoder may be stricter than the
    /// splitter, and find another fault in it first.
    pub(super) fn faulty(start: usize, list: List, fault: Error) -> Self {
        Self { fault: Some(fault), ..Self::new(start..usize::MAX, list, 1, true) }
    }

    /// All of an empty array that ends at `end`.
    pub(super) fn empty(end: usize) -> Self {
        Self { span: end..end, list: None, count: 0, is_last: true, fault: None }
    }

    /// All the text of `source`, as `count` elements from the index `first`. The first run of an
    /// array has the `[`, and the last ends in `]`.
    pub(crate) fn whole(
        source: &Source,
        ty: ValueType,
        first: usize,
        count: usize,
    ) -> Result<Self> {
        let (mut cursor, text) = (Cursor::new(source, 0), source.text());
        let list =
            if first == 0 { List::open(&mut cursor, ty)? } else { Some(List::resume(0, first)) };
        Ok(Self {
            span: cursor.at..text.len(),
            list,
            count,
            is_last: text.ends_with(']'),
            fault: None,
        })
    }

    /// How many elements are left.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn fault(&self) -> Option<&Error> {
        self.fault.as_ref()
    }

    pub(crate) fn end(&self) -> usize {
        self.span.end
    }

    /// Whether the array ends with it.
    pub(crate) fn is_last(&self) -> bool {
        self.is_last
    }

    /// Fills `out` with as many elements as fit or are left, and returns how many that was.
    pub(crate) fn read(
        &mut self,
        source: &Source,
        ty: ValueType,
        out: ComponentSlice<'_>,
    ) -> Result<usize> {
        self.decode_to(source, ty, NumberSink::Slice(out))
    }

    /// Decodes every element and keeps none.
    pub(crate) fn verify(mut self, source: &Source, ty: ValueType) -> Result<()> {
        if ty.scalar().is_numeric() {
            return self.decode_to(source, ty, NumberSink::DISCARD_ALL).map(drop);
        }
        let cursor = Cursor { lossy: true, ..Cursor::new(source, 0) };
        self.each(cursor, &mut |cursor| typed::verify_element(cursor, ty))
    }

    /// Brings `cursor` to each element, for `element` to read.
    pub(crate) fn each<'src>(
        mut self,
        mut cursor: Cursor<'src>,
        element: &mut dyn FnMut(&mut Cursor<'src>) -> Result<()>,
    ) -> Result<()> {
        cursor.at = self.span.start;
        while let Some(list) = self.list.as_mut().filter(|_| self.count > 0) {
            element(&mut cursor).map_err(|error| list.blame(&cursor, error))?;
            if !list.advance(&mut cursor)? {
                self.list = None;
            }
            self.count -= 1;
        }
        self.check_end(&cursor, self.list.is_none())
    }

    fn decode_to(
        &mut self,
        source: &Source,
        ty: ValueType,
        mut out: NumberSink<'_>,
    ) -> Result<usize> {
        let cursor = Cursor::new(source, self.span.start);
        let Some(list) = self.list.clone() else {
            return self.check_end(&cursor, true).map(|()| 0);
        };
        let (first, mut decoder) = (list.index, Decoder::resume(cursor, ty, list));
        let wanted = self.count.min(out.room(ty));
        out.part(ty, 0, wanted).fill_from(&mut decoder)?;
        let count = decoder.index() - first;
        self.count -= count;
        if self.count == 0 || decoder.is_done() {
            self.check_end(&decoder.cursor, decoder.is_done()).or_else(|miscount| {
                // The punctuation has misled the splitter, so a bad element is near.
                NumberSink::DISCARD_ALL.fill_from(&mut decoder).and(Err(miscount))
            })?;
        }
        (self.span.start, self.list) = (decoder.cursor.at, decoder.into_list());
        Ok(count)
    }

    /// Sees that the elements and the text have ended together.
    fn check_end(&self, cursor: &Cursor<'_>, has_closed: bool) -> Result<()> {
        if (self.count, cursor.at, has_closed) == (0, self.span.end, self.is_last) {
            return Ok(());
        }
        let message = "the array does not have the number of elements that was counted in it";
        Err(cursor.error(ErrorKind::Value, cursor.at..cursor.at, message))
    }
}
