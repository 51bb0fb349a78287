//! The buffers that grow to take an array.

use std::ops::DerefMut;

use crate::types::{AlignedVec, Element};

/// A `Vec` or an [`AlignedVec`].
pub(crate) trait Buffer<T>: DerefMut<Target = [T]> {
    /// Adds `count` items for the caller to overwrite.
    #[inline]
    fn grow(&mut self, count: usize) -> &mut [T] {
        self.grow_in(count, true)
    }

    /// The same for numbers that need no parsing, which ask for huge pages only if they are many.
    /// A virtual machine gives its free huge pages back to its host, and to fetch a few again can
    /// take five times as long as all the rest.
    #[inline]
    fn grow_for_binary(&mut self, count: usize) -> &mut [T] {
        self.grow_in(count, count.saturating_mul(size_of::<T>()) >= 64 << 20)
    }

    fn grow_in(&mut self, count: usize, huge_pages: bool) -> &mut [T];
    fn push_all(&mut self, items: &[T]);
    fn truncate(&mut self, len: usize);
}

impl<T: Element> Buffer<T> for Vec<T> {
    #[inline]
    fn grow_in(&mut self, count: usize, huge_pages: bool) -> &mut [T] {
        let before = self.len();
        if before == 0 && self.capacity() < count {
            // A large zeroed allocation is not written to, unlike one that is resized. Its pages
            // are faulted in only by the threads that decode into them.
            *self = vec![T::ZERO; count];
            huge_pages.then(|| prefer_huge_pages(self));
        } else {
            self.reserve(count);
            huge_pages.then(|| prefer_huge_pages(&mut self.spare_capacity_mut()[..count]));
            self.resize(before + count, T::ZERO);
        }
        &mut self[before..]
    }

    #[inline]
    fn push_all(&mut self, items: &[T]) {
        self.extend_from_slice(items);
    }

    fn truncate(&mut self, len: usize) {
        Vec::truncate(self, len);
    }
}

impl<T: Element> Buffer<T> for AlignedVec<T> {
    fn grow_in(&mut self, count: usize, huge_pages: bool) -> &mut [T] {
        let added = self.lengthen(count);
        huge_pages.then(|| prefer_huge_pages(added));
        added
    }

    fn push_all(&mut self, items: &[T]) {
        self.lengthen(items.len()).copy_from_slice(items);
    }

    fn truncate(&mut self, len: usize) {
        AlignedVec::truncate(self, len);
    }
}

/// Asks for pages of 2 MiB. With pages of 4 KiB, faulting fresh memory in costs about as much as
/// decoding into it.
#[cfg(all(target_os = "linux", not(miri)))]
#[allow(unsafe_code)]
#[inline]
fn prefer_huge_pages<T>(memory: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = memory.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let length = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        let start = memory.as_mut_ptr().wrapping_byte_add(skipped).cast();
        // SAFETY: the range lies within `memory`, and this advice changes no contents. If it is
        // refused, the pages merely stay small.
        unsafe { libc::madvise(start, length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn prefer_huge_pages<T>(_: &mut [T]) {}
