//! The list of numbers that the first pass makes for the second, and how masks become its entries.

use std::sync::atomic::{Ordering, compiler_fence};

use crate::vector::{Processor, Vector};

/// The spare entries that a list needs at its end. A mask of 64 bytes is always listed whole, even
/// if only its first number is wanted.
pub(super) const SLACK: usize = 64;

/// Stands for any length of 255 bytes or more. Such a number is left to the plain decoder.
pub(super) const TOO_LONG: u8 = u8::MAX;

/// For each number of a batch: its offset from the start of the batch, its length, and its
/// [key](super::short::key). They are separate slices so that vector code can work on each.
pub(super) struct NumberSpans<'a> {
    pub(super) starts: &'a mut [u16],
    pub(super) lengths: &'a mut [u8],
    pub(super) keys: &'a mut [u8],
    /// What the second pass makes of them, as [`lanes`](super::lanes).
    pub(super) values: &'a mut [i64],
}

/// Writes `base` plus the index of each set bit to `offsets`, and may write garbage after them.
///
/// A loop over the bits would end at a different count for each mask, and so be mispredicted. This
/// writes `AT_ONCE` entries with no branch, and only then asks if there are more, as simdjson does.
/// The caller counts the bits, and overwrites the garbage with the next mask.
#[inline(always)]
pub(super) fn push<const AT_ONCE: usize>(mut bits: u64, base: u16, offsets: &mut [u16; SLACK]) {
    let (first, others) = offsets.split_at_mut(AT_ONCE);
    let mut write = |offsets: &mut [u16]| {
        for offset in offsets {
            *offset = base + bits.trailing_zeros() as u16;
            bits &= bits.wrapping_sub(1);
            // Keeps the compiler from gathering the offsets in a vector, which is slower.
            compiler_fence(Ordering::Release);
        }
        bits == 0
    };
    if !write(first) {
        others.as_chunks_mut::<2>().0.iter_mut().any(|two| write(two));
    }
}

/// Lists the offsets of commas until fewer than [`SLACK`] entries are free, and returns how many.
#[inline(always)]
pub(super) fn find_commas<P: Processor, const AT_ONCE: usize>(
    cpu: P,
    text: &[u8],
    commas: &mut [u16],
) -> usize {
    // A number starts up to 16 bytes after its comma, and its conversion reads 16 more.
    let end = text.len().min(u16::MAX.into()).saturating_sub(32);
    let (size, mut room, mut base) = (commas.len(), commas, 0);
    for [low, high] in text[..end].as_chunks().0.as_chunks().0 {
        let Some(offsets) = room.first_chunk_mut() else { break };
        let comma = cpu.splat(b',');
        let bits = Vector::mask(cpu.load(low).equals(comma), cpu.load(high).equals(comma));
        push::<AT_ONCE>(bits, base, offsets);
        room = &mut room[bits.count_ones() as usize..];
        base += 64;
    }
    size - room.len()
}

/// The `N` bytes at each of some offsets in a text, which are in rows of `K`. The offsets are checked
/// together, by vector code. To check each by itself would add a tenth to the work of a kernel.
#[derive(Clone, Copy)]
pub(super) struct Excerpts<'a, const N: usize, const K: usize> {
    text: &'a [u8],
    starts: &'a [[u16; K]],
}

impl<'a, const N: usize, const K: usize> Excerpts<'a, N, K> {
    /// The first pass has made sure that all those bytes exist.
    #[inline(always)]
    pub(super) fn new(text: &'a [u8], starts: &'a [[u16; K]]) -> Self {
        let last = starts.as_flattened().iter().fold(0, |last, &start| last.max(start));
        assert!(starts.is_empty() || usize::from(last) + N <= text.len());
        Self { text, starts }
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    pub(super) fn at(&self, row: usize, column: usize) -> &'a [u8; N] {
        let start = usize::from(self.starts[row][column]);
        // SAFETY: `new` has seen that the text has `N` bytes at the largest of the starts, and
        // neither can change while it is borrowed.
        unsafe { &*self.text.as_ptr().add(start).cast() }
    }
}

/// The `N` bytes at `start`, which the first pass has made sure exist. `last` is the same for every
/// number, so in a loop the bounds cost one comparison each.
#[inline(always)]
pub(super) fn bytes_at<const N: usize>(text: &[u8], start: u16) -> &[u8; N] {
    let last = text.len().checked_sub(N).expect("a whole chunk of text");
    assert!(usize::from(start) <= last);
    text[start.into()..].first_chunk().expect("room after `last`")
}

/// The `N` items from `at`, if there are that many. In a loop, this costs one comparison.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn room_at<T, const N: usize>(list: &mut [T], at: usize) -> Option<&mut [T; N]> {
    if at <= list.len().checked_sub(N)? { list[at..].first_chunk_mut() } else { None }
}
