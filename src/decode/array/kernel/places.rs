//! The list of numbers that the first pass makes for the second.

use std::sync::atomic::{Ordering, compiler_fence};

use crate::vector::{Processor, Vector};

/// The room that a list needs beyond its numbers, since a word of text is listed whole.
pub(super) const SLACK: usize = 64;

/// The length of a number that is too long to tell.
pub(super) const UNKNOWN: u8 = u8::MAX;

/// Where each number starts, counted from the start of its batch, how long it is, and its
/// [form](super::short::form).
pub(super) struct Places<'a> {
    pub(super) starts: &'a mut [u16],
    pub(super) lengths: &'a mut [u8],
    pub(super) forms: &'a mut [u8],
}

/// Writes `base` plus the place of each of `bits`. It writes `AT_ONCE` before it looks whether
/// there are more, because a few too many cost less than a loop whose length cannot be foreseen.
#[inline(always)]
pub(super) fn push<const AT_ONCE: usize>(mut bits: u64, base: u16, places: &mut [u16; SLACK]) {
    let (first, others) = places.split_at_mut(AT_ONCE);
    let mut write = |places: &mut [u16]| {
        for place in places {
            *place = base + bits.trailing_zeros() as u16;
            bits &= bits.wrapping_sub(1);
            // Keeps the compiler from gathering the places in a vector, which is slower.
            compiler_fence(Ordering::Release);
        }
        bits == 0
    };
    if !write(first) {
        others.as_chunks_mut::<2>().0.iter_mut().any(|two| write(two));
    }
}

/// Lists the commas until `commas` is nearly full, and returns how many.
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
        let Some(places) = room.first_chunk_mut() else { break };
        let comma = cpu.splat(b',');
        let bits = Vector::mask(cpu.load(low).equals(comma), cpu.load(high).equals(comma));
        push::<AT_ONCE>(bits, base, places);
        room = &mut room[bits.count_ones() as usize..];
        base += 64;
    }
    size - room.len()
}

/// The bytes at `start`, which the first pass has left room for. Put this way, a loop checks the
/// bounds with one comparison.
#[inline(always)]
pub(super) fn window<const N: usize>(text: &[u8], start: u16) -> &[u8; N] {
    let last = text.len().checked_sub(N).expect("a whole word of text");
    assert!(usize::from(start) <= last);
    text[start.into()..].first_chunk().expect("room after `last`")
}
