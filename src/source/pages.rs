//! Gives mapped pages back behind a reader, and reports how far it has come.

use super::{Bytes, Contents, ReadOptions};
use crate::error::Span;

/// Pages go back in steps of this many bytes: one system call for each.
pub(super) const STEP: usize = 4 << 20;

/// A smaller map stays resident, because faulting it in again for each pass costs time.
const SMALLEST_RELEASED: usize = 128 << 20;

/// How much text `threads` work on together before its pages go back. They have to meet for that,
/// and may fall asleep, so a text that stays resident is taken whole.
pub(super) fn window(contents: &Contents, threads: usize) -> usize {
    match threads {
        1 => STEP,
        _ if contents.bytes.len() < SMALLEST_RELEASED => SMALLEST_RELEASED,
        _ => 8 * STEP,
    }
}

/// Gives all the pages of a resident map back, on `threads`. Unmapping would do that on one, which
/// can take a sixth as long as a whole check.
pub(super) fn release_all(bytes: &Bytes, threads: usize) {
    if let Some((map, offset)) = bytes.memory_map().filter(|_| bytes.len() > 2 * STEP) {
        crate::threads::for_each(threads, (0..bytes.len()).step_by(STEP), |start| {
            unmap_pages(map, offset + start..offset + bytes.len().min(start + STEP));
        });
    }
}

/// Maps the pages of `span` in one call. A write from pages that are not mapped takes half as long
/// again, since Linux starts it anew at each fault.
#[cfg(target_os = "linux")]
pub(super) fn map_ahead(bytes: &Bytes, span: Span) {
    if let Some((map, offset)) = bytes.memory_map() {
        // If this is refused, the pages come one fault at a time.
        _ = map.advise_range(memmap2::Advice::PopulateRead, offset + span.start, span.len());
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn map_ahead(_: &Bytes, _: Span) {}

#[inline]
pub(super) fn passed(contents: &Contents, span: Span) {
    contents.options.passed(&contents.name, &contents.bytes, span);
}

/// Gives pages back behind a reader that goes from place to place, in either direction. Each place
/// maps its neighbours too, so a few thousand of them would hold most of a file.
#[cfg(feature = "edit")]
pub(crate) struct Trail {
    bytes: Bytes,
    /// The step of the last place.
    step: Option<usize>,
}

#[cfg(feature = "edit")]
impl Trail {
    pub(super) fn new(bytes: &Bytes) -> Self {
        Self { bytes: bytes.clone(), step: None }
    }

    /// Says that the text at `offset` is about to be read.
    pub(crate) fn go_to(&mut self, offset: usize) {
        if let Some(left) = self.step.replace(offset / STEP).filter(|&it| it != offset / STEP) {
            self.bytes.release(left.saturating_sub(1) * STEP..(left + 2) * STEP);
        }
    }
}

impl ReadOptions {
    /// Says that `span` of the file `name` was read. This acts when the span reaches into a new
    /// step. It keeps no state, so threads need not take turns.
    #[inline]
    pub(crate) fn passed(&self, name: &str, bytes: &Bytes, span: Span) {
        if span.start / STEP < span.end / STEP {
            self.crossed(name, bytes, span);
        }
    }

    /// Says that `span` of the stream `name` has arrived. Its length is not known, and given as 0.
    pub(super) fn streamed(&self, name: &str, span: Span) {
        if span.start / STEP < span.end / STEP {
            self.report(name, span.end, 0);
        }
    }

    #[cold]
    fn crossed(&self, name: &str, bytes: &Bytes, span: Span) {
        let end = span.end.min(bytes.len());
        // The kernel maps the neighbours of a page along with it, so the step before may be back.
        let start = (span.start / STEP).saturating_sub(1) * STEP;
        bytes.release(start..end / STEP * STEP);
        self.report(name, end, bytes.len());
    }

    fn report(&self, name: &str, offset: usize, length: usize) {
        if let Some(report) = &self.progress {
            report(name, offset, length);
        }
        self.pass_checkpoint();
    }
}

impl Bytes {
    /// Whether [`release`](Self::release) does anything.
    pub(crate) fn gives_pages_back(&self) -> bool {
        self.memory_map().is_some_and(|(map, _)| map.len() >= SMALLEST_RELEASED)
    }

    /// Gives back the mapped pages of `span`, which stay readable.
    pub(crate) fn release(&self, span: Span) {
        if self.gives_pages_back() {
            self.release_for_good(span);
        }
    }

    /// The same for a map of any size, when no other pass will follow.
    pub(crate) fn release_for_good(&self, span: Span) {
        let span = span.start..span.end.min(self.len());
        if let Some((map, offset)) = self.memory_map()
            && !span.is_empty()
        {
            unmap_pages(map, offset + span.start..offset + span.end);
        }
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn unmap_pages(map: &memmap2::Mmap, span: Span) {
    let advice = memmap2::UncheckedAdvice::DontNeed;
    // SAFETY: the span lies within the map, which is shared and read-only. The next read of these
    // pages fetches the same bytes from the file, so no borrower sees a change.
    let outcome = unsafe { map.unchecked_advise_range(advice, span.start, span.len()) };
    // Pages that the system will not take back merely stay resident.
    drop(outcome);
}

/// Other systems trim the pages of a mapped file by themselves.
#[cfg(not(unix))]
fn unmap_pages(_: &memmap2::Mmap, _: Span) {}
