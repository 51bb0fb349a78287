//! Expands a block of any size in constant memory.
//!
//! The LZ4 crate expands a block only as a whole, and one block may hold gigabytes. So this cuts
//! it into small blocks, and gives the crate each with the last 64 KB of output as its dictionary.
//!
//! Cutting needs only the lengths of its [`Sequence`]s: a long run of literals or a long match is as
//! good as several short ones.

use super::sequence::{SHORTEST_MATCH, Sequence};
use super::{Compressed, invalid_block};
use crate::error::Result;

/// About how many bytes are expanded at a time.
const PIECE: usize = 256 << 10;

/// How far back a match can reach.
const REACH: usize = 64 << 10;

/// The expanded bytes of [`Compressed`], through a window that only moves forward.
pub(in crate::usdc) struct Stream<'a> {
    blocks: std::vec::IntoIter<&'a [u8]>,
    /// What follows `pending` in the current block.
    input: &'a [u8],
    pending: Sequence<'a>,
    /// The small block that is being put together.
    piece: Vec<u8>,
    window: Vec<u8>,
    /// Where in `window` the caller is.
    at: usize,
}

impl<'a> Stream<'a> {
    pub(in crate::usdc) fn new(compressed: Compressed<'a>) -> Result<Self> {
        Ok(Self {
            blocks: compressed.blocks()?.into_iter(),
            input: &[],
            pending: Sequence::default(),
            piece: Vec::new(),
            window: Vec::new(),
            at: 0,
        })
    }

    /// The next bytes: `wanted` or more, unless the data ends first.
    pub(in crate::usdc) fn peek(&mut self, wanted: usize) -> Result<&[u8]> {
        while self.window.len() < self.at + wanted && self.expand_piece()? {}
        Ok(self.window.get(self.at..).unwrap_or_default())
    }

    /// Steps over `count` bytes, which need not have been looked at.
    pub(in crate::usdc) fn advance(&mut self, count: usize) {
        self.at += count;
    }

    /// About how many compressed bytes have not been read yet.
    pub(in crate::usdc) fn unread(&self) -> usize {
        let later: usize = self.blocks.as_slice().iter().map(|block| block.len()).sum();
        later + self.input.len() + self.pending.literals.len()
    }

    /// Adds a piece to the window, unless the data has ended.
    fn expand_piece(&mut self) -> Result<bool> {
        let size = self.cut_piece()?;
        let needless = self.at.min(self.window.len().saturating_sub(REACH));
        self.window.drain(..needless);
        self.at -= needless;

        let start = self.window.len();
        self.window.resize(start + size, 0);
        let (earlier, output) = self.window.split_at_mut(start);
        lz4_flex::block::decompress_into_with_dict(&self.piece, output, earlier)
            .map_err(invalid_block)?;
        Ok(size > 0)
    }

    /// Makes `piece` the next small block, and returns the size that it expands to.
    fn cut_piece(&mut self) -> Result<usize> {
        self.piece.clear();
        let mut size = 0;
        while size < PIECE && self.find_sequence()? {
            let pending = &mut self.pending;
            let literals;
            (literals, pending.literals) =
                pending.literals.split_at(pending.literals.len().min(PIECE));
            let match_length = match pending.match_length {
                _ if !pending.literals.is_empty() => 0,
                // What is left of the match must be long enough to be one too.
                long if long >= PIECE + SHORTEST_MATCH => PIECE,
                whole => whole,
            };
            pending.match_length -= match_length;
            Sequence { literals, match_length, ..*pending }.write(&mut self.piece);
            size += literals.len() + match_length;
            if match_length == 0 {
                return Ok(size);
            }
        }
        Sequence::default().write(&mut self.piece);
        Ok(size)
    }

    /// Sees that `pending` has something in it, unless the data has ended.
    fn find_sequence(&mut self) -> Result<bool> {
        while self.pending.literals.is_empty() && self.pending.match_length == 0 {
            if self.input.is_empty() {
                let Some(block) = self.blocks.next() else { return Ok(false) };
                self.input = block;
            }
            let sequence = Sequence::read(&mut self.input);
            self.pending = sequence.ok_or_else(|| invalid_block("a sequence is cut short"))?;
        }
        Ok(true)
    }
}
