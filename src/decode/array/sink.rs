//! Where a decoder's numbers go: into a slice, or nowhere.

use std::hint::black_box;

use super::decoder::Decoder;
use crate::decode::with_component;
use crate::error::Result;
use crate::types::{Component, ValueType};

pub(super) trait Sink: Send + Sized {
    /// How many elements of `ty` it takes.
    fn room(&self, ty: ValueType) -> usize;
    /// The sink of the first `count` elements, and that of the others.
    fn split(self, ty: ValueType, count: usize) -> (Self, Self);
    /// The sink of up to `count` elements after the first `skipped`.
    fn part(&mut self, ty: ValueType, skipped: usize, count: usize) -> impl Sink;
    /// Decodes until there is no more room or the array ends.
    fn take(self, decoder: &mut Decoder<'_>) -> Result<()>;
}

impl<C: Component> Sink for &mut [C] {
    #[inline]
    fn room(&self, ty: ValueType) -> usize {
        self.len() / ty.width()
    }

    fn split(self, ty: ValueType, count: usize) -> (Self, Self) {
        self.split_at_mut(count * ty.width())
    }

    #[inline]
    fn part(&mut self, ty: ValueType, skipped: usize, count: usize) -> impl Sink {
        &mut self[skipped * ty.width()..][..count * ty.width()]
    }

    #[inline]
    fn take(self, decoder: &mut Decoder<'_>) -> Result<()> {
        decoder.fill(self).map(drop)
    }
}

/// Takes this many elements, converts them all, and keeps none.
pub(super) struct Discard(pub(super) usize);

impl Sink for Discard {
    #[inline]
    fn room(&self, _: ValueType) -> usize {
        self.0
    }

    fn split(self, _: ValueType, count: usize) -> (Self, Self) {
        (Self(count), Self(self.0 - count))
    }

    #[inline]
    fn part(&mut self, _: ValueType, _: usize, count: usize) -> impl Sink {
        Self(count)
    }

    fn take(self, decoder: &mut Decoder<'_>) -> Result<()> {
        with_component!(decoder.ty.scalar(), C => discard::<C>(decoder, self.0))
    }
}

#[inline(never)]
fn discard<C: Component>(decoder: &mut Decoder<'_>, count: usize) -> Result<()> {
    // Clearing the larger buffer would cost an array of a few hundred numbers too much.
    let end = decoder.index().saturating_add(count);
    discard_through(
        decoder,
        end.min(decoder.index() + 288 / decoder.ty.width()),
        &mut [C::ZERO; 288],
    )?;
    if decoder.is_done() { Ok(()) } else { discard_through(decoder, end, &mut [C::ZERO; 5760]) }
}

/// Converts up to the element `end`.
fn discard_through<C: Component>(
    decoder: &mut Decoder<'_>,
    end: usize,
    buffer: &mut [C],
) -> Result<()> {
    let width = decoder.ty.width();
    while decoder.index() < end && !decoder.is_done() {
        let count = (end - decoder.index()).min(buffer.len() / width);
        decoder.fill(&mut buffer[..count * width])?;
        // Nothing reads the numbers, and the compiler must not notice.
        black_box(&*buffer);
    }
    Ok(())
}
