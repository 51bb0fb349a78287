//! Arrays of any length, in flat memory.
//!
//! A short array is gathered whole, and then stored unless the file has it. A long one is known to
//! be new only at its end, so its *beginning* decides what is done until then:
//!
//! | It begins as | It is |
//! | --- | --- |
//! | Numbers that compress | Compressed in memory |
//! | An earlier array did | Held, since it is likely to be the same |
//! | Anything else | Written as it comes |
//!
//! One that outgrows its memory is written as it comes too. If it turns out to be a repeat, the
//! output goes back to its start.

use std::io::{Seek, Write};

use twox_hash::XxHash3_128;

use super::super::numbers::stored_size;
use super::super::rep::{Kind, ValueRep};
use super::Encoder;
use super::numbers::stored_bytes;
use super::output::Output;
use super::packing::Packer;
use crate::error::Result;
use crate::types::ValueType;

/// The bytes of the beginning. An array with no more is short.
const BEGINNING: usize = 1 << 20;

/// The most bytes of a likely repeat that are held.
const MOST_HELD: usize = 64 << 20;

/// The elements of a short array are aligned for any type, and those of a long one for any vector.
const SHORT_ALIGNMENT: u64 = 8;
const LONG_ALIGNMENT: u64 = 64;

/// An array that takes its elements in pieces. Nothing else may be stored until it has ended, or
/// has been dropped.
pub(crate) struct OpenArray {
    ty: ValueType,
    /// The bytes so far.
    size: usize,
    state: State,
    /// Has had every byte, once the array is long.
    hasher: Option<Box<XxHash3_128>>,
}

enum State {
    Held(Vec<u8>),
    Packed(Box<Packer>),
    /// With the offset of the room for its count.
    Written(u64),
}

impl OpenArray {
    pub(crate) fn new(ty: ValueType) -> Self {
        Self { ty, size: 0, state: State::Held(Vec::new()), hasher: None }
    }

    pub(crate) fn value_type(&self) -> ValueType {
        self.ty
    }
}

impl<W: Write + Seek> Encoder<W> {
    /// Adds whole elements to an array of numbers. Halves are given as `f32`.
    pub(crate) fn push_numbers<C: bytemuck::NoUninit>(
        &mut self,
        array: &mut OpenArray,
        components: &[C],
    ) -> Result<()> {
        self.push_bytes(array, &stored_bytes(array.ty, bytemuck::cast_slice(components)))
    }

    /// Adds one element to an array of strings, tokens, asset paths or path expressions.
    pub(crate) fn push_text(&mut self, array: &mut OpenArray, text: &str) -> Result<()> {
        let index = self.text_index(array.ty, text)?;
        self.push_bytes(array, &index.to_le_bytes())
    }

    pub(crate) fn end_array(&mut self, array: OpenArray) -> Result<ValueRep> {
        let OpenArray { ty, size, state, hasher } = array;
        let digest = match (hasher, &state) {
            (None, State::Held(bytes)) => return self.short_array(ty, bytes),
            (hasher, _) => hasher.map_or(0, |hasher| hasher.finish_128()).into(),
        };
        if let Some(known) = self.values.get(&digest) {
            if let State::Written(start) = state {
                self.out.seek(start)?;
            }
            return Ok(known);
        }
        self.require_type(ty);
        let value = match state {
            State::Packed(packer) => write_packed(&mut self.out, ty, *packer)?,
            held_or_written => {
                let start = self.write_out(held_or_written)?;
                self.out.patch(start, &(count(ty, size) as u64).to_le_bytes())?;
                ValueRep::stored(Kind::Plain(ty), start)
            }
        };
        Ok(self.values.get_or_add(digest, || value))
    }

    /// Stores an array whose stored `bytes` are all at hand.
    #[inline]
    pub(super) fn whole_array(&mut self, ty: ValueType, bytes: &[u8]) -> Result<ValueRep> {
        if bytes.len() <= BEGINNING {
            return self.short_array(ty, bytes);
        }
        let mut array = OpenArray::new(ty);
        // A packer learns that it holds too much only after each piece.
        bytes.chunks(BEGINNING).try_for_each(|piece| self.push_bytes(&mut array, piece))?;
        self.end_array(array)
    }

    fn short_array(&mut self, ty: ValueType, bytes: &[u8]) -> Result<ValueRep> {
        let kind = Kind::Plain(ty);
        self.require_type(ty);
        if bytes.is_empty() {
            return Ok(ValueRep::stored(kind, 0));
        }
        let out = &mut self.out;
        self.values.get_or_try_add(self.digests.of(kind, bytes), || {
            if let Some(packer) = Packer::new(ty, bytes) {
                return write_packed(out, ty, packer);
            }
            out.align_after_count(SHORT_ALIGNMENT)?;
            let value = ValueRep::stored(kind, out.position());
            out.put_count(count(ty, bytes.len()))?;
            out.put(bytes).map(|()| value)
        })
    }

    fn push_bytes(&mut self, array: &mut OpenArray, mut bytes: &[u8]) -> Result<()> {
        array.size += bytes.len();
        if let (None, State::Held(held)) = (&array.hasher, &mut array.state) {
            let (first, rest) = bytes.split_at(bytes.len().min(BEGINNING - held.len()));
            held.extend_from_slice(first);
            if rest.is_empty() {
                return Ok(());
            }
            bytes = rest;
            let beginning = std::mem::take(held);
            self.begin_long_array(array, beginning)?;
        }
        array.hasher.iter_mut().for_each(|hasher| hasher.write(bytes));
        let rest = match &mut array.state {
            State::Held(held) if array.size <= MOST_HELD => {
                held.extend_from_slice(bytes);
                return Ok(());
            }
            State::Packed(packer) => match packer.push(bytes) {
                Ok(()) => return Ok(()),
                Err(rest) => rest,
            },
            _ => bytes,
        };
        let state = std::mem::replace(&mut array.state, State::Held(Vec::new()));
        array.state = State::Written(self.write_out(state)?);
        self.out.put(rest)
    }

    fn begin_long_array(&mut self, array: &mut OpenArray, beginning: Vec<u8>) -> Result<()> {
        let mut hasher = self.digests.hasher(Kind::Plain(array.ty));
        hasher.write(&beginning);
        let mut is_new = false;
        self.beginnings.get_or_add(hasher.finish_128().into(), || is_new = true);
        array.hasher = Some(Box::new(hasher));
        array.state = match Packer::new(array.ty, &beginning) {
            Some(packer) => State::Packed(Box::new(packer)),
            None if is_new => State::Written(self.write_out(State::Held(beginning))?),
            None => State::Held(beginning),
        };
        Ok(())
    }

    /// Sees that the elements so far are in the file, plainly. Returns the offset of their count.
    fn write_out(&mut self, state: State) -> Result<u64> {
        if let State::Written(start) = state {
            return Ok(start);
        }
        self.out.align_after_count(LONG_ALIGNMENT)?;
        let start = self.out.position();
        self.out.put_count(0)?;
        match state {
            State::Held(bytes) => self.out.put(&bytes)?,
            State::Packed(packer) => packer.write_plainly(&mut self.out)?,
            State::Written(_) => {}
        }
        Ok(start)
    }
}

fn write_packed(
    out: &mut Output<impl Write + Seek>,
    ty: ValueType,
    packer: Packer,
) -> Result<ValueRep> {
    let value = ValueRep::stored(Kind::Plain(ty), out.position()).compressed();
    packer.write(out).map(|()| value)
}

/// How many elements of `ty` take `size` bytes. Any kind of text is an index of four.
fn count(ty: ValueType, size: usize) -> usize {
    size / if ty.scalar().is_numeric() { ty.width() * stored_size(ty.scalar()) } else { 4 }
}
