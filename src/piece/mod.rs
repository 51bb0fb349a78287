//! Pieces of an array or of time samples, which another process decodes from their bytes alone.

mod checksum;
mod split;
mod text;

use std::ops::Range;

pub use text::PieceText;

use crate::types::ValueType;

/// Where some consecutive elements of an array lie in a file, or some time samples of an attribute.
///
/// It is five numbers, which can go to another process or machine by any means. That one needs only
/// the declared type and the bytes of the [`range`](Self::range), and gets an error if they are no
/// longer those that were split.
///
/// ```
/// use usda_stream::{Parser, Piece, Source};
///
/// let file = "#usda 1.0\ndef 'A' { int[] ids = [10, 11, 12, 13, 14, 15]; }\n";
/// let source = Source::from(file);
/// let ids = Parser::new(&source).find_map(|event| event.ok()?.value()).unwrap();
/// let numbers = Piece::split_array(ids, 2)?.last().unwrap().to_numbers();
///
/// // Somewhere else:
/// let piece = Piece::from_numbers(numbers);
/// let bytes = &file[piece.range().start as usize..piece.range().end as usize];
/// let text = piece.open("ids.usda", ids.value_type().unwrap(), bytes)?;
/// let mut decoded: Vec<i32> = Vec::new();
/// text.elements()?.decode_into(&mut decoded)?;
/// assert_eq!(decoded, [10, 11, 12, 13, 14, 15][piece.first() as usize..]);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Piece {
    start: u64,
    end: u64,
    first: u64,
    count: u64,
    checksum: u64,
}

/// What a piece counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Unit {
    Elements,
    Samples,
}

impl Piece {
    /// Its bytes in the file.
    pub fn range(&self) -> Range<u64> {
        self.start..self.end
    }

    /// The index of its first element or time sample.
    pub fn first(&self) -> u64 {
        self.first
    }

    /// How many elements or time samples it has.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The start and the end of its range, its first index, its count and its checksum.
    pub fn to_numbers(self) -> [u64; 5] {
        [self.start, self.end, self.first, self.count, self.checksum]
    }

    /// The piece that gave these numbers. They are checked when it is opened.
    pub fn from_numbers([start, end, first, count, checksum]: [u64; 5]) -> Self {
        Self { start, end, first, count, checksum }
    }

    /// Covers what the piece claims as well as its bytes, so that it also fails for a wrong type or
    /// for numbers that were mixed up.
    fn checksum_of(&self, bytes_hash: u64, unit: Unit, ty: ValueType) -> u64 {
        let unit = if unit == Unit::Elements { "elements" } else { "samples" };
        let claim = format!("{unit} {ty} {} {}", self.first, self.count);
        checksum::xxh64(claim.as_bytes(), bytes_hash)
    }
}
