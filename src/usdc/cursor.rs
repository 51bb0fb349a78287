//! Reads little-endian numbers from a file, and never past its end.

use std::fmt::Display;

use crate::error::{Error, ErrorKind, Result};

/// The error for bytes that no writer would have made.
#[cold]
pub(crate) fn damaged(what: impl Display) -> Error {
    Error::new(ErrorKind::Format, format!("the crate file is damaged: {what}"))
}

/// The error for an index that is past the end of its table.
#[cold]
pub(super) fn no_such(thing: &str, index: impl Display, count: usize) -> Error {
    damaged(format_args!("it refers to {thing} {index}, and has {count}"))
}

/// A position in a file. It may be cut off at the end of a section, but never at the start, so
/// that positions in messages are those of the file.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Cursor<'a> {
    #[inline]
    pub(super) fn new(bytes: &'a [u8], offset: u64) -> Result<Self> {
        match usize::try_from(offset) {
            Ok(at) if at <= bytes.len() => Ok(Self { bytes, at }),
            _ => Err(damaged(format_args!("the offset {offset} is out of bounds"))),
        }
    }

    #[inline]
    pub(super) fn position(&self) -> usize {
        self.at
    }

    #[inline]
    pub(super) fn remaining(&self) -> usize {
        self.bytes.len() - self.at
    }

    /// The same bytes from another `offset`.
    pub(super) fn seek(&self, offset: u64) -> Result<Self> {
        Self::new(self.bytes, offset)
    }

    /// Reads a distance, and moves that far from where the distance stood.
    pub(super) fn follow_offset(&mut self) -> Result<()> {
        let from = self.at as u64;
        let distance = self.u64()?;
        *self = self.seek(from.wrapping_add(distance))?;
        Ok(())
    }

    /// The next `count` items of `size` bytes.
    #[inline]
    pub(super) fn items(&mut self, count: u64, size: usize) -> Result<&'a [u8]> {
        let length = self.check_room(count, size)? * size;
        self.at += length;
        Ok(&self.bytes[self.at - length..self.at])
    }

    /// A count of 64 bits, and then that many items of `N` bytes.
    pub(super) fn counted<const N: usize>(&mut self) -> Result<&'a [[u8; N]]> {
        let count = self.u64()?;
        Ok(self.items(count, N)?.as_chunks().0)
    }

    /// Reads a size, steps over that many bytes, and gives a cursor that ends with them.
    pub(super) fn section(&mut self) -> Result<Self> {
        let size = self.counted::<1>()?.len();
        Ok(Self { bytes: &self.bytes[..self.at], at: self.at - size })
    }

    /// A count of 64 bits, of items that follow and take `least_size` bytes or more each.
    pub(super) fn count(&mut self, least_size: usize) -> Result<usize> {
        let count = self.u64()?;
        self.check_room(count, least_size)
    }

    /// `count`, if that many items of `size` bytes fit in what is left.
    #[inline]
    pub(super) fn check_room(&self, count: u64, size: usize) -> Result<usize> {
        match count.checked_mul(size as u64) {
            Some(length) if length <= self.remaining() as u64 => Ok(count as usize),
            _ => Err(self.no_room(count, size)),
        }
    }

    #[cold]
    fn no_room(&self, count: u64, size: usize) -> Error {
        let (needed, at) = (u128::from(count) * size as u128, self.at);
        let left = self.remaining();
        damaged(format_args!("{needed} bytes should follow byte {at}, where {left} are left"))
    }

    #[inline]
    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = self.bytes[self.at..].first_chunk().ok_or_else(|| self.no_room(1, N))?;
        self.at += N;
        Ok(*bytes)
    }

    pub(super) fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    #[inline]
    pub(super) fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    #[inline]
    pub(super) fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    pub(super) fn f64(&mut self) -> Result<f64> {
        self.array().map(f64::from_le_bytes)
    }
}
