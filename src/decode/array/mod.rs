//! Decodes numeric arrays into the caller's buffer.
//!
//! Each function takes a cursor at `[` and an array type that fits `T`, and leaves the cursor after
//! `]`. A *component* is one number, and an *element* is one number, tuple or matrix of the array:
//! `[(1, 2, 3), (4, 5, 6)]` has two elements of *width* three. Counts that go back to the caller
//! are in units of `T`, which is a component or a whole element.
//!
//! From the top down:
//!
//! 1. An array of a few numbers goes straight to a [`kernel`], with no set-up.
//! 2. For a larger one, a [`counter`] finds the length from the punctuation, so that the [`buffer`]
//!    grows only once.
//! 3. [`parallel`] cuts a long array into pieces for threads.
//! 4. On each thread, a [`decoder`] gives as much as it can to a kernel, and the rest to the
//!    [`plain`] decoder, which alone reports errors.
//!
//! An array that is not at hand as a whole goes through a [`splitter`] first, which cuts it into
//! [`run`]s of whole elements. Each of those starts at step 4.

mod buffer;
mod counter;
mod decoder;
#[cfg(any(test, fuzzing))]
mod differential;
mod kernel;
mod parallel;
mod reader;
mod run;
mod sink;
mod splitter;
#[cfg(test)]
mod tests;

pub(crate) use buffer::Buffer;
#[cfg(feature = "parallel")]
pub(crate) use parallel::retain_good;
pub(crate) use reader::TextReader;
pub(crate) use run::Run;
pub(crate) use splitter::{Limit, Splitter};

use std::hint::black_box;

use super::list::List;
use super::plain::{self, WIDEST};
use super::with_component;
use crate::error::{Error, ErrorKind, Result};
use crate::scan::Cursor;
use crate::types::{Component, ComponentSlice, Element, Layout, ValueType, with_slice};
use counter::{ElementCounter, Reached};
use decoder::Decoder;
use kernel::Kernel;
use parallel::Parallelism;
use sink::NumberSink;

/// The least common multiple of the widths of all elements, which are 1, 2, 3, 4, 9 and 16: 144. A
/// buffer whose length is a multiple of this holds whole elements of any type.
const COMMON_WIDTH: usize = 9 * 16;

/// How many components one thread decodes before it tells the source how far it has read.
const STRIDE: usize = 64 << 10;

/// A sink with room for fewer components than this is filled by one thread.
const FEWEST_FOR_THREADS: usize = 8 << 10;

/// The most components of a small array, which is decoded into a buffer on the stack.
const SMALL: usize = 3 * WIDEST;

/// Reads one number, tuple or matrix, with the same result as [`plain::element`].
#[inline]
pub(super) fn element<C: Component>(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    out: &mut [C],
) -> Result<()> {
    decode_element(cursor, ty, ComponentSlice::new(out))
}

#[inline(never)]
fn decode_element(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    mut out: ComponentSlice<'_>,
) -> Result<()> {
    // A kernel steps over any line break before an element, but before a value that is an error.
    if cursor.peek().is_some_and(|byte| byte > b' ') {
        let converted = Kernel::Portable.decode(cursor.bytes(), cursor.at, ty, &mut out);
        if converted.elements == 1 {
            cursor.at = converted.end;
            return Ok(());
        }
    }
    with_slice!(out, out => plain::element(cursor, ty, out))
}

/// Decodes a whole array into `out` if it fits and a kernel takes all of it, which is so for most
/// arrays of a scene. Returns the number of components, or else leaves the cursor where it was.
#[inline(never)]
fn decode_small(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    mut out: ComponentSlice<'_>,
) -> Option<usize> {
    let (text, first) = (cursor.bytes(), cursor.sees(b'[').then_some(cursor.at + 1)?);
    // For a few short numbers, as the counts and indices of one face are, vectors do not pay.
    let is_tiny = || {
        text[first..]
            .first_chunk::<16>()
            .is_some_and(|start| start.iter().fold(false, |found, &byte| found | (byte == b']')))
    };
    let kernel = if is_tiny() { Kernel::Portable } else { Kernel::best() };
    let converted = kernel.decode(text, first, ty, &mut out);
    if converted.elements == 0 || text.get(converted.end) != Some(&b']') {
        return None;
    }
    cursor.at = converted.end + 1;
    Some(converted.elements * ty.width())
}

/// Converts every number and keeps none.
pub(crate) fn verify(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<()> {
    let is_small = with_component!(ty.scalar(), C => {
        let scratch = &mut [C::ZERO; SMALL];
        decode_small(cursor, ty, ComponentSlice::new(black_box(scratch))).is_some()
    });
    if is_small {
        return Ok(());
    }
    verify_large(cursor, ty)
}

#[inline(never)]
fn verify_large(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<()> {
    let Some(decoder) = &mut Decoder::open(cursor, ty)? else { return Ok(()) };
    decode_to(decoder, NumberSink::DISCARD_ALL)?;
    cursor.at = decoder.cursor.at;
    Ok(())
}

/// The number of elements, with none converted.
pub(super) fn count(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<usize> {
    let open = cursor.at;
    let Some(decoder) = Decoder::open(cursor, ty)? else { return Ok(0) };
    if let Some((count, end)) = ElementCounter::count_rest(&decoder) {
        cursor.at = end;
        return Ok(count);
    }
    cursor.at = open;
    List::each(cursor, ty, |cursor| cursor.skip_value("an element"))
}

/// Appends to `out`. After an error, the caller has to cut `out` back to its old length.
pub(super) fn append<T: Element>(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    out: &mut impl Buffer<T>,
) -> Result<usize> {
    let small = &mut [<T::Component>::ZERO; SMALL];
    if let Some(components) = decode_small(cursor, ty, ComponentSlice::new(small)) {
        out.push_all(T::group(&small[..components]));
        return Ok(components / T::WIDTH);
    }
    let (before, per_element) = (out.len(), ty.width() / T::WIDTH);
    let elements = append_large(cursor, ty, &mut |decoder, more| {
        decode_to(decoder, NumberSink::slice(T::flatten_mut(out.grow(more * per_element))))
    })?;
    out.truncate(before + elements * per_element);
    Ok(elements * per_element)
}

/// Calls `grow_and_decode` with a number of elements to make room for, until the array ends.
/// Returns how many there were.
fn append_large(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    grow_and_decode: &mut dyn FnMut(&mut Decoder<'_>, usize) -> Result<()>,
) -> Result<usize> {
    let Some(decoder) = &mut Decoder::open(cursor, ty)? else { return Ok(0) };
    let mut more = ElementCounter::count_rest(decoder).map_or(1, |(count, _)| count);
    while !decoder.is_done() {
        grow_and_decode(decoder, more)?;
        // If the array could not be counted, the buffer doubles.
        more = decoder.index();
    }
    cursor.at = decoder.cursor.at;
    Ok(decoder.index())
}

/// Fills the start of `out`.
pub(super) fn fill<T: Element>(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    out: &mut [T],
) -> Result<usize> {
    let Some(decoder) = &mut Decoder::open(cursor, ty)? else { return Ok(0) };
    decode_to(decoder, NumberSink::slice(T::flatten_mut(out)))?;
    if !decoder.is_done() {
        return Err(too_small(out.len()));
    }
    cursor.at = decoder.cursor.at;
    Ok(decoder.index() * (ty.width() / T::WIDTH))
}

/// Decodes until `out` is full or the array ends, on as many threads as the source allows.
fn decode_to(decoder: &mut Decoder<'_>, out: NumberSink<'_>) -> Result<()> {
    let is_large = out.room(decoder.ty) >= FEWEST_FOR_THREADS / decoder.ty.width();
    let threads = if is_large && is_long(decoder) { decoder.cursor.source.threads() } else { 1 };
    decode_with(decoder, Parallelism { threads, smallest_piece: parallel::SMALLEST_PIECE }, out)
}

/// Whether threads are allowed, and enough of the array is left for two pieces.
fn is_long(decoder: &Decoder<'_>) -> bool {
    let (rest, enough) = (decoder.cursor.rest(), 2 * parallel::SMALLEST_PIECE);
    decoder.cursor.source.is_parallel()
        && rest.len() > enough
        && ElementCounter::new(decoder).advance(enough) == Reached::Middle
}

/// [`decode_to`] with the number of threads decided.
fn decode_with(
    decoder: &mut Decoder<'_>,
    parallelism: Parallelism,
    mut out: NumberSink<'_>,
) -> Result<()> {
    let (ty, first, room) = (decoder.ty, decoder.index(), out.room(decoder.ty));
    let mut uses_threads = parallelism.threads > 1 && decoder.is_flat();
    while decoder.index() - first < room && !decoder.is_done() {
        let (start, done) = (decoder.cursor.at, decoder.index() - first);
        if uses_threads {
            parallel::decode(decoder, parallelism, out.part(ty, done, room - done));
            // If even the first piece failed, an error lies in it, which one thread has to report.
            uses_threads = decoder.cursor.at > start;
        } else {
            out.part(ty, done, (room - done).min(STRIDE / ty.width())).fill_from(decoder)?;
        }
        decoder.cursor.source.passed(start..decoder.cursor.at);
    }
    Ok(())
}

/// The error for a buffer of `room` items that cannot take the value.
pub(crate) fn too_small(room: usize) -> Error {
    Error::new(ErrorKind::Type, format!("a buffer of {room} is too small for this value"))
}
