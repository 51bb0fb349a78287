//! LZ4 blocks as crate files wrap them.
//!
//! The first byte is a number of chunks. If it is 0, the rest is one block. Otherwise each chunk
//! is a size of 32 bits and a block, which happens only past 2 GB. The specification gives both
//! numbers as 64 bits, and no file has them so.

mod compressor;
mod sequence;
mod stream;
#[cfg(test)]
mod tests;

pub(super) use self::compressor::{Compressor, LARGEST_BLOCK};
pub(super) use self::stream::Stream;
use super::cursor::{Cursor, damaged};
use crate::error::{Error, Result};

/// No byte of a block stands for more bytes than this.
const MOST_EXPANSION: usize = 255;

/// Compressed bytes of a file.
#[derive(Clone, Copy)]
pub(super) struct Compressed<'a>(pub(super) &'a [u8]);

impl<'a> Compressed<'a> {
    /// Reads a size, and takes that many bytes.
    pub(super) fn read(cursor: &mut Cursor<'a>) -> Result<Self> {
        cursor.counted::<1>().map(|bytes| Self(bytes.as_flattened()))
    }

    pub(super) fn len(self) -> usize {
        self.0.len()
    }

    /// The most that these bytes could expand to, whatever they are.
    pub(super) fn largest_size(self) -> usize {
        self.0.len().saturating_mul(MOST_EXPANSION)
    }

    /// `count`, if these bytes could expand to that many items of `size` bytes.
    pub(super) fn check_room(self, count: u64, size: usize) -> Result<usize> {
        match count.checked_mul(size as u64) {
            Some(length) if length <= self.largest_size() as u64 => Ok(count as usize),
            _ => Err(self.cannot_hold(count)),
        }
    }

    #[cold]
    pub(super) fn cannot_hold(self, count: u64) -> Error {
        damaged(format_args!("{} compressed bytes cannot hold {count} items", self.len()))
    }

    /// Expands to `most` bytes or fewer.
    pub(super) fn expand_up_to(self, most: usize) -> Result<Vec<u8>> {
        let mut expanded = vec![0; most.min(self.largest_size())];
        let mut filled = 0;
        for block in self.blocks()? {
            filled += lz4_flex::block::decompress_into(block, &mut expanded[filled..])
                .map_err(invalid_block)?;
        }
        expanded.truncate(filled);
        Ok(expanded)
    }

    /// Expands to exactly `size` bytes.
    pub(super) fn expand(self, size: usize) -> Result<Vec<u8>> {
        match self.expand_up_to(size)? {
            expanded if expanded.len() == size => Ok(expanded),
            short => Err(damaged(format_args!("{size} bytes expand to only {}", short.len()))),
        }
    }

    fn blocks(self) -> Result<Vec<&'a [u8]>> {
        let (&chunks, mut rest) = self.0.split_first().ok_or_else(|| invalid_block("no bytes"))?;
        if chunks == 0 {
            return Ok(vec![rest]);
        }
        let mut next_chunk = || {
            let (size, after) = rest.split_first_chunk()?;
            let block;
            (block, rest) = after.split_at_checked(u32::from_le_bytes(*size) as usize)?;
            Some(block)
        };
        (0..chunks).map(|_| next_chunk().ok_or_else(|| invalid_block("a short chunk"))).collect()
    }
}

#[cold]
fn invalid_block(reason: impl std::fmt::Display) -> Error {
    damaged(format_args!("its LZ4 data is not valid ({reason})"))
}
