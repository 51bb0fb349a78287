//! Keeps scattered reads of a large mapped file from making all of it resident.
//!
//! Text is read in order, and gives pages back behind the reader. In a crate file, a pass over the
//! counts of the arrays reads a few bytes here and there, and the system maps a block of their
//! neighbours each time. So this counts the blocks, and now and then gives them all back.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::source::Bytes;

/// What Linux maps around a page that is read.
const BLOCK: usize = 64 << 10;

/// 32 MB of them.
const MOST_RESIDENT: usize = 512;

pub(super) struct Visits {
    /// For each block. Empty if the file keeps its pages in any case.
    is_visited: Vec<AtomicBool>,
    count: AtomicUsize,
}

impl Visits {
    pub(super) fn new(bytes: &Bytes) -> Self {
        let blocks = if bytes.gives_pages_back() { bytes.len().div_ceil(BLOCK) } else { 0 };
        let is_visited = std::iter::repeat_with(AtomicBool::default).take(blocks).collect();
        Self { is_visited, count: AtomicUsize::new(0) }
    }

    /// Says that the byte at `offset` is about to be read. Threads that race here only miscount.
    #[inline]
    pub(super) fn note(&self, bytes: &Bytes, offset: usize) {
        if let Some(block) = self.is_visited.get(offset / BLOCK).filter(|it| !it.load(Relaxed)) {
            if self.count.fetch_add(1, Relaxed) % MOST_RESIDENT == MOST_RESIDENT - 1 {
                self.is_visited.iter().for_each(|block| block.store(false, Relaxed));
                bytes.release(0..bytes.len());
            }
            block.store(true, Relaxed);
        }
    }
}
