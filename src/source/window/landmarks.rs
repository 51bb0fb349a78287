//! Places in a stream that an error may still point to when their text has left the window.

use std::sync::Arc;

use crate::error::{Excerpt, Location, Snapshot};
use crate::source::Source;

/// One place, with the bytes around it that make its excerpt.
#[derive(Clone, Copy)]
pub(super) struct Landmark<'a> {
    pub(super) offset: usize,
    pub(super) line_and_column: (usize, usize),
    pub(super) context: &'a [u8],
    /// Where it is in `context`.
    pub(super) at: usize,
}

impl Landmark<'_> {
    /// The location of the `len` bytes that start here.
    pub(super) fn location(self, file: &Arc<str>, len: usize) -> Location {
        Location::of_snapshot(Snapshot {
            file: Arc::clone(file),
            span: self.offset..self.offset + len,
            line_and_column: self.line_and_column,
            excerpt: Excerpt::new(self.context, self.at..self.at + len),
        })
    }
}

/// A stack of places. A check keeps one for each name in the open prims, so they are packed.
#[derive(Default)]
pub(crate) struct Landmarks {
    entries: Vec<Entry>,
    contexts: Vec<u8>,
}

struct Entry {
    offset: usize,
    line_and_column: (usize, usize),
    context_start: usize,
    context_len: u8,
    at: u8,
}

impl Landmarks {
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Adds the place `at` in the text of a window.
    pub(crate) fn add(&mut self, window: &Source, at: usize) {
        let Some(frame) = &window.0.frame else { return };
        let Landmark { offset, line_and_column, context, at } = frame.landmark(&window.0.bytes, at);
        let (context_start, context_len) = (self.contexts.len(), context.len() as u8);
        self.entries.push(Entry {
            offset,
            line_and_column,
            context_start,
            context_len,
            at: at as u8,
        });
        self.contexts.extend_from_slice(context);
    }

    /// Forgets all but the first `len`.
    #[inline]
    pub(crate) fn truncate(&mut self, len: usize) {
        if let Some(first_dropped) = self.entries.get(len) {
            self.contexts.truncate(first_dropped.context_start);
            self.entries.truncate(len);
        }
    }

    /// The location of the byte at `offset` in the stream, if it is among places that were added in
    /// order.
    pub(crate) fn find(&self, window: &Source, offset: usize) -> Option<Location> {
        let index = self.entries.binary_search_by_key(&offset, |entry| entry.offset).ok()?;
        Some(self.get(index).location(window.0.frame.as_ref()?.name(), 1))
    }

    pub(super) fn get(&self, index: usize) -> Landmark<'_> {
        let Entry { offset, line_and_column, context_start, context_len, at } = self.entries[index];
        let context = &self.contexts[context_start..][..context_len.into()];
        Landmark { offset, line_and_column, context, at: at.into() }
    }
}
