//! An array under edit, as a piece table: a list of runs that say where the elements come from.
//!
//! An instruction splits a run or two and moves no element. So its cost does not depend on the
//! length of the array, and the final size is known before anything is allocated.

use super::{EditElement, EditInstruction};
use crate::types::Value;

/// A run of elements, with their number.
#[derive(Clone, Copy)]
pub(super) enum Piece<'a> {
    /// Those of the original array from this index on.
    Kept(usize, u64),
    /// Copies of a literal, or of the type's zero.
    Repeated(Option<&'a Value>, u64),
}

impl Piece<'_> {
    fn len(self) -> u64 {
        let (Self::Kept(_, count) | Self::Repeated(_, count)) = self;
        count
    }

    fn slice(self, start: u64, count: u64) -> Self {
        match self {
            Self::Kept(first, _) => Self::Kept(first + start as usize, count),
            Self::Repeated(value, _) => Self::Repeated(value, count),
        }
    }
}

/// Consecutive pieces, and how many elements they have.
#[derive(Default)]
struct Block<'a> {
    pieces: Vec<Piece<'a>>,
    len: u64,
}

/// The pieces are in blocks of about the square root of their number, so that finding an index
/// passes few blocks and then few pieces.
pub(super) struct Pieces<'a> {
    /// Never empty.
    blocks: Vec<Block<'a>>,
    most_per_block: usize,
    len: u64,
}

impl<'a> Pieces<'a> {
    /// An array of `len` elements, on which `steps` instructions will run.
    pub(super) fn new(len: usize, steps: usize) -> Self {
        let most_per_block = (2 * steps.isqrt()).max(8);
        let mut pieces = Self { blocks: vec![Block::default()], most_per_block, len: 0 };
        pieces.insert(0, Piece::Kept(0, len as u64));
        pieces
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Piece<'a>> {
        self.blocks.iter().flat_map(|block| block.pieces.iter().copied())
    }

    pub(super) fn run(&mut self, instruction: &'a EditInstruction) {
        match instruction {
            EditInstruction::Write(element, index) => {
                if let (Some(piece), Some(at)) = (self.piece_for(element), self.element_at(*index))
                {
                    self.erase(at);
                    self.insert(at, piece);
                }
            }
            EditInstruction::Insert(element, index) => {
                if let (Some(piece), Some(at)) = (self.piece_for(element), self.gap_at(*index)) {
                    self.insert(at, piece);
                }
            }
            EditInstruction::Append(element) => {
                if let Some(piece) = self.piece_for(element) {
                    self.insert(self.len, piece);
                }
            }
            EditInstruction::Erase(index) => {
                if let Some(at) = self.element_at(*index) {
                    self.erase(at);
                }
            }
            EditInstruction::MinSize(size, fill) => self.grow(*size, fill.as_ref()),
            EditInstruction::MaxSize(size) => self.truncate(*size),
            EditInstruction::Resize(size, fill) => {
                self.truncate(*size);
                self.grow(*size, fill.as_ref());
            }
        }
    }

    /// The place that `index` names: before an element, or at the end.
    fn gap_at(&self, index: i64) -> Option<u64> {
        let at = u64::try_from(index).ok().or_else(|| self.len.checked_add_signed(index));
        at.filter(|&at| at <= self.len)
    }

    fn element_at(&self, index: i64) -> Option<u64> {
        self.gap_at(index).filter(|&at| at < self.len)
    }

    fn piece_for(&mut self, element: &'a EditElement) -> Option<Piece<'a>> {
        match element {
            EditElement::Literal(value) => Some(Piece::Repeated(Some(value), 1)),
            EditElement::Index(index) => {
                let (block, piece) = self.split(self.element_at(*index)?);
                Some(self.blocks[block].pieces[piece].slice(0, 1))
            }
        }
    }

    /// Makes a piece start at element `at`, and returns its block and its place in that. For the
    /// end of the array, that is the place after the last piece.
    fn split(&mut self, mut at: u64) -> (usize, usize) {
        let mut block = 0;
        while block + 1 < self.blocks.len() && at >= self.blocks[block].len {
            at -= self.blocks[block].len;
            block += 1;
        }
        if self.blocks[block].pieces.len() > self.most_per_block {
            let pieces = self.blocks[block].pieces.split_off(self.most_per_block / 2);
            let len = pieces.iter().map(|piece| piece.len()).sum();
            self.blocks[block].len -= len;
            self.blocks.insert(block + 1, Block { pieces, len });
            if at >= self.blocks[block].len {
                at -= self.blocks[block].len;
                block += 1;
            }
        }
        let (pieces, mut place) = (&mut self.blocks[block].pieces, 0);
        while at > 0 {
            let piece = pieces[place];
            if at < piece.len() {
                pieces[place] = piece.slice(0, at);
                pieces.insert(place + 1, piece.slice(at, piece.len() - at));
            }
            at = at.saturating_sub(piece.len());
            place += 1;
        }
        (block, place)
    }

    fn insert(&mut self, at: u64, piece: Piece<'a>) {
        if piece.len() > 0 {
            let (block, place) = self.split(at);
            self.blocks[block].pieces.insert(place, piece);
            self.blocks[block].len += piece.len();
            self.len += piece.len();
        }
    }

    fn erase(&mut self, at: u64) {
        let (block, place) = self.split(at);
        let Block { pieces, len } = &mut self.blocks[block];
        match pieces[place] {
            piece if piece.len() > 1 => pieces[place] = piece.slice(1, piece.len() - 1),
            _ => drop(pieces.remove(place)),
        }
        *len -= 1;
        self.len -= 1;
    }

    fn grow(&mut self, size: u64, fill: Option<&'a Value>) {
        self.insert(self.len, Piece::Repeated(fill, size.saturating_sub(self.len)));
    }

    fn truncate(&mut self, size: u64) {
        if size < self.len {
            let (block, place) = self.split(size);
            self.blocks.truncate(block + 1);
            let Block { pieces, len } = &mut self.blocks[block];
            *len -= pieces.drain(place..).map(Piece::len).sum::<u64>();
            self.len = size;
        }
    }
}
