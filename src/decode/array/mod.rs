//! Numeric arrays, to wherever the caller wants the numbers.
//!
//! Each function takes a cursor at `[`, an array type that fits `T`, and leaves the cursor after
//! `]`. Counts are in units of `T`.

#[cfg(any(test, fuzzing))]
mod agreement;
mod buffer;
mod census;
mod decoder;
mod kernel;
mod pieces;
mod reader;
mod sink;
#[cfg(test)]
mod tests;

pub(super) use buffer::Buffer;
pub(crate) use reader::ArrayReader;

use std::hint::black_box;

use super::list::List;
use super::plain::{self, WIDEST};
use super::with_component;
use crate::error::{Error, ErrorKind, Result};
use crate::scan::Cursor;
use crate::types::{Component, Element, Layout, ValueType};
use census::Census;
use decoder::Decoder;
use kernel::Kernel;
use pieces::Sharing;
use sink::{Discard, Sink};

/// The components that one thread decodes before it tells the source what it has passed.
const STRIDE: usize = 64 << 10;

/// Fewer components than this are not worth a census for threads.
const FEWEST_SHARED: usize = 8 << 10;

/// The components of an array that needs no more than a small buffer on the stack.
const SHORT: usize = 3 * WIDEST;

/// Reads one number, tuple or matrix, with the result of [`plain::element`].
#[inline]
pub(super) fn element<C: Component>(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    out: &mut [C],
) -> Result<()> {
    // The kernels would step over a line break, which cannot stand before a value.
    if cursor.peek().is_some_and(|byte| byte > b' ') {
        let run = Kernel::Portable.decode(cursor.bytes(), cursor.at, ty, out);
        if run.elements == 1 {
            cursor.at = run.end;
            return Ok(());
        }
    }
    plain::element(cursor, ty, out)
}

/// Decodes an array that is short and regular, as most are, and steps over it.
#[inline]
fn short<'a, C: Component>(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    buffer: &'a mut [C; SHORT],
) -> Option<&'a [C]> {
    let (text, first) = (cursor.bytes(), cursor.sees(b'[').then_some(cursor.at + 1)?);
    let run = Kernel::best().decode(text, first, ty, buffer);
    if run.elements == 0 || text.get(run.end) != Some(&b']') {
        return None;
    }
    cursor.at = run.end + 1;
    Some(&buffer[..run.elements * ty.width()])
}

/// Converts every number and keeps none.
#[inline]
pub(crate) fn verify(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<()> {
    let is_short = with_component!(ty.scalar(), C => {
        short(cursor, ty, &mut [C::ZERO; SHORT]).map(black_box).is_some()
    });
    if is_short {
        Ok(())
    } else {
        verify_by(cursor, ty, |decoder| pour(decoder, Discard(usize::MAX)))
    }
}

/// The same on the calling thread only, for a caller that has spread the work already.
pub(crate) fn verify_alone(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<()> {
    verify_by(cursor, ty, |decoder| Discard(usize::MAX).take(decoder))
}

#[inline(never)]
fn verify_by(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    discard: fn(&mut Decoder<'_>) -> Result<()>,
) -> Result<()> {
    let Some(decoder) = &mut Decoder::open(cursor, ty)? else { return Ok(()) };
    discard(decoder)?;
    cursor.at = decoder.cursor.at;
    Ok(())
}

/// The number of elements, with none converted.
pub(super) fn count(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<usize> {
    let open = cursor.at;
    let Some(decoder) = Decoder::open(cursor, ty)? else { return Ok(0) };
    if let Some((count, end)) = Census::rest(&decoder) {
        cursor.at = end;
        return Ok(count);
    }
    cursor.at = open;
    List::each(cursor, ty, |cursor| cursor.skip_value("an element"))
}

/// Appends to `out`. After an error, it is for the caller to cut `out` back.
pub(super) fn append<T: Element>(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    out: &mut impl Buffer<T>,
) -> Result<usize> {
    if let Some(components) = short(cursor, ty, &mut [<T::Component>::ZERO; SHORT]) {
        out.push_all(T::group(components));
        return Ok(components.len() / T::WIDTH);
    }
    let Some(decoder) = &mut Decoder::open(cursor, ty)? else { return Ok(0) };
    let (before, items) = (out.len(), ty.width() / T::WIDTH);
    let mut expected = Census::rest(decoder).map_or(1, |(count, _)| count);
    while !decoder.is_done() {
        pour(decoder, T::flatten_mut(out.grow(expected * items)))?;
        expected = decoder.index();
    }
    out.truncate(before + decoder.index() * items);
    cursor.at = decoder.cursor.at;
    Ok(out.len() - before)
}

/// Fills the start of `out`.
pub(super) fn fill<T: Element>(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    out: &mut [T],
) -> Result<usize> {
    let Some(decoder) = &mut Decoder::open(cursor, ty)? else { return Ok(0) };
    pour(decoder, T::flatten_mut(out))?;
    if !decoder.is_done() {
        return Err(too_small(out.len()));
    }
    cursor.at = decoder.cursor.at;
    Ok(decoder.index() * (ty.width() / T::WIDTH))
}

/// Decodes until `sink` is full or the array ends, on as many threads as the source allows.
#[inline]
fn pour(decoder: &mut Decoder<'_>, sink: impl Sink) -> Result<()> {
    let is_large = sink.room(decoder.ty) >= FEWEST_SHARED / decoder.ty.width();
    let threads = if is_large && is_long(decoder) { decoder.cursor.source.threads() } else { 1 };
    pour_shared(decoder, Sharing { threads, smallest: pieces::SMALLEST }, sink)
}

/// Whether there seems to be enough text ahead for two threads.
fn is_long(decoder: &Decoder<'_>) -> bool {
    let (rest, enough) = (decoder.cursor.rest(), 2 * pieces::SMALLEST);
    decoder.cursor.source.is_parallel()
        && rest.len() > enough
        && Census::new(decoder).advance(enough) == census::Reached::Middle
}

#[inline]
fn pour_shared(decoder: &mut Decoder<'_>, sharing: Sharing, mut sink: impl Sink) -> Result<()> {
    let (ty, first, room) = (decoder.ty, decoder.index(), sink.room(decoder.ty));
    let mut is_shared = sharing.threads > 1 && decoder.is_flat();
    while decoder.index() - first < room && !decoder.is_done() {
        let (start, done) = (decoder.cursor.at, decoder.index() - first);
        if is_shared {
            pieces::decode(decoder, sharing, sink.part(ty, done, room - done));
            // Pieces fail only ahead of an error, which one thread has to find.
            is_shared = decoder.cursor.at > start;
        } else {
            sink.part(ty, done, (room - done).min(STRIDE / ty.width())).take(decoder)?;
        }
        decoder.cursor.source.passed(start..decoder.cursor.at);
    }
    Ok(())
}

/// The caller's buffer, of `room` items, cannot take the value.
pub(super) fn too_small(room: usize) -> Error {
    Error::new(ErrorKind::Type, format!("a buffer of {room} is too small for this value"))
}
