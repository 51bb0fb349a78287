//! Where a decoder's numbers go: into a slice, or nowhere.

use std::hint::black_box;

use super::COMMON_WIDTH;
use super::decoder::Decoder;
use crate::decode::with_component;
use crate::error::Result;
use crate::types::{Component, ComponentSlice, ValueType};

/// The components in the first scratch buffer of [`discard`]: 288. Many arrays end within it, and
/// zeroing the large buffer would cost them more than decoding does.
const SMALL_SCRATCH: usize = 2 * COMMON_WIDTH;

/// The components in the scratch buffer for the rest of the array: 11,520. A kernel learns the
/// spacing anew each time that the buffer is refilled, so larger is faster. As `f64` this takes 92 KB
/// of the stack.
const LARGE_SCRATCH: usize = 80 * COMMON_WIDTH;

pub(super) enum NumberSink<'a> {
    Slice(ComponentSlice<'a>),
    /// Converts up to this many elements and keeps none, as a check does.
    Discard(usize),
}

impl<'a> NumberSink<'a> {
    /// Checks all that is left of an array.
    pub(super) const DISCARD_ALL: Self = Self::Discard(usize::MAX);

    #[inline]
    pub(super) fn slice<C: Component>(components: &'a mut [C]) -> Self {
        Self::Slice(ComponentSlice::new(components))
    }

    /// How many elements of `ty` it takes.
    pub(super) fn room(&self, ty: ValueType) -> usize {
        match self {
            Self::Slice(slice) => slice.len() / ty.width(),
            Self::Discard(count) => *count,
        }
    }

    /// The sink of the first `count` elements, and that of the others.
    pub(super) fn split(self, ty: ValueType, count: usize) -> (Self, Self) {
        match self {
            Self::Slice(slice) => {
                let (first, rest) = slice.split_at(count * ty.width());
                (Self::Slice(first), Self::Slice(rest))
            }
            Self::Discard(all) => (Self::Discard(count), Self::Discard(all - count)),
        }
    }

    /// The sink of `count` elements after the first `skipped`.
    pub(super) fn part(&mut self, ty: ValueType, skipped: usize, count: usize) -> NumberSink<'_> {
        match self {
            Self::Slice(slice) => {
                NumberSink::Slice(slice.part(skipped * ty.width()..(skipped + count) * ty.width()))
            }
            Self::Discard(_) => NumberSink::Discard(count),
        }
    }

    /// Decodes on this thread until there is no more room or the array ends.
    pub(super) fn fill_from(self, decoder: &mut Decoder<'_>) -> Result<()> {
        match self {
            Self::Slice(slice) => decoder.fill(slice),
            Self::Discard(count) => {
                with_component!(decoder.ty.scalar(), C => discard::<C>(decoder, count))
            }
        }
    }
}

/// Converts `count` elements. It is never inlined, so that the stack holds the buffers of one type.
#[inline(never)]
fn discard<C: Component>(decoder: &mut Decoder<'_>, count: usize) -> Result<()> {
    let end = decoder.index().saturating_add(count);
    let first_end = end.min(decoder.index() + SMALL_SCRATCH / decoder.ty.width());
    discard_through(decoder, first_end, ComponentSlice::new(&mut [C::ZERO; SMALL_SCRATCH]))?;
    if decoder.is_done() {
        return Ok(());
    }
    discard_through(decoder, end, ComponentSlice::new(&mut [C::ZERO; LARGE_SCRATCH]))
}

/// Converts up to the element `end`, overwriting `scratch` again and again.
#[inline(never)]
fn discard_through(
    decoder: &mut Decoder<'_>,
    end: usize,
    mut scratch: ComponentSlice<'_>,
) -> Result<()> {
    let width = decoder.ty.width();
    while decoder.index() < end && !decoder.is_done() {
        let count = (end - decoder.index()).min(scratch.len() / width);
        decoder.fill(scratch.part(0..count * width))?;
        // Without this, the compiler could drop the conversions, since nothing reads the numbers.
        black_box(&scratch);
    }
    Ok(())
}
