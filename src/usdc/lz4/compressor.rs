//! Compresses bytes as they come, into one block.
//!
//! The LZ4 crate compresses only what it is given whole. So this gives it a piece at a time, and
//! joins the blocks: the literals that end one become the first of the next.

use super::sequence::Sequence;

/// How many bytes are compressed at a time. No match crosses from one piece into the next.
const PIECE: usize = 1 << 20;

/// The most bytes that LZ4 lets one block stand for.
pub(in crate::usdc) const LARGEST_BLOCK: usize = 0x7e00_0000;

/// Its result depends on the bytes alone, and not on the calls that bring them.
#[derive(Default)]
pub(in crate::usdc) struct Compressor {
    /// Less than a piece, which is yet to be compressed.
    input: Vec<u8>,
    /// Every sequence so far that has a match.
    sequences: Vec<u8>,
    /// What follows the last match.
    literals: Vec<u8>,
    /// How many bytes `sequences` and `literals` stand for.
    expanded: usize,
}

impl Compressor {
    #[inline]
    pub(in crate::usdc) fn push(&mut self, mut bytes: &[u8]) {
        while let Some(rest_of_piece) = bytes.split_off(..PIECE - self.input.len()) {
            self.input.extend_from_slice(rest_of_piece);
            self.compress_input();
        }
        self.input.extend_from_slice(bytes);
    }

    /// How many bytes the whole pieces so far have become.
    pub(in crate::usdc) fn size(&self) -> usize {
        self.sequences.len() + self.literals.len()
    }

    /// How many bytes it has been given.
    pub(in crate::usdc) fn taken(&self) -> usize {
        self.expanded + self.input.len()
    }

    /// Whether one block can hold the bytes so far, and so many `more`.
    pub(in crate::usdc) fn has_room_for(&self, more: usize) -> bool {
        self.taken() + more <= LARGEST_BLOCK
    }

    /// Goes on with all that `later` was given.
    pub(in crate::usdc) fn append(&mut self, mut later: Self) {
        if later.size() > 0 {
            self.compress_input();
            later.end_block();
            self.join(&later.sequences);
            self.expanded += later.expanded;
        }
        self.push(&later.input);
    }

    /// The block, with the byte before it that says that there is only one.
    pub(in crate::usdc) fn finish(mut self) -> Vec<u8> {
        self.compress_input();
        self.end_block();
        self.sequences.insert(0, 0);
        self.sequences
    }

    /// The blocks of `parts` as chunks, each with its size, after a byte that says how many there are.
    pub(in crate::usdc) fn finish_chunks(parts: [Self; 2]) -> Vec<u8> {
        let mut chunks = vec![0];
        for part in parts.into_iter().filter(|part| part.taken() > 0) {
            let block = &part.finish()[1..];
            chunks[0] += 1;
            chunks.extend((block.len() as u32).to_le_bytes());
            chunks.extend_from_slice(block);
        }
        chunks
    }

    fn end_block(&mut self) {
        let literals = &std::mem::take(&mut self.literals);
        Sequence { literals, ..Sequence::default() }.write(&mut self.sequences);
    }

    fn compress_input(&mut self) {
        if !self.input.is_empty() {
            self.join(&lz4_flex::block::compress(&self.input));
            self.expanded += self.input.len();
            self.input.clear();
        }
    }

    /// Adds the sequences of a whole `block`.
    fn join(&mut self, mut block: &[u8]) {
        while let Some(sequence) = Sequence::read(&mut block) {
            if sequence.match_length > 0 && self.literals.is_empty() {
                sequence.write(&mut self.sequences);
                continue;
            }
            self.literals.extend_from_slice(sequence.literals);
            if sequence.match_length > 0 {
                Sequence { literals: &self.literals, ..sequence }.write(&mut self.sequences);
                self.literals.clear();
            }
        }
    }
}
