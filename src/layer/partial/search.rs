//! Shares the search of a huge text among threads, a window at a time.

use crate::error::Span;
use crate::source::Source;
use crate::threads;

/// What one thread searches at a time. It is one page table of a map, so threads do not contend for
/// its lock.
const PIECE_BYTES: usize = if cfg!(fuzzing) { 64 } else { 2 << 20 };

pub(super) struct Search<'a> {
    pub(super) source: &'a Source,
    pub(super) threads: usize,
    pub(super) piece_size: usize,
}

impl<'a> Search<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        let threads = if source.text().len() > 2 * PIECE_BYTES { source.threads() } else { 1 };
        Self { source, threads, piece_size: PIECE_BYTES }
    }

    /// Searches as much text from `start` as may be in memory, and gives its pages back. Returns
    /// where that text ends, and what `find` has found in its pieces, in order.
    pub(super) fn window<T: Send>(
        &self,
        start: usize,
        find: impl Fn(Span) -> Vec<T> + Sync,
    ) -> (usize, Vec<T>) {
        let end = self.source.text().len().min(start + self.source.window(self.threads));
        let starts = (start..end).step_by(self.piece_size);
        let mut pieces = Vec::from_iter(starts.map(|start| (start, Vec::new())));
        threads::for_each(self.threads, pieces.iter_mut(), |(start, found)| {
            *found = find(*start..end.min(*start + self.piece_size));
        });
        self.source.passed(start..end);
        (end, pieces.into_iter().flat_map(|(_, found)| found).collect())
    }
}
