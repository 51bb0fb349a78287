//! Compressed arrays of integers.
//!
//! Each integer is stored as its *delta*, the difference from the one before it. A *code* of two
//! bits says how: 0 for the most common delta, which is stored once, and 1, 2 or 3 for a signed
//! number of a quarter, a half or all of the integer's width. All of that is then an LZ4 block:
//!
//! ```text
//! the common delta | the codes, four to a byte from the low bits up | the other deltas
//! ```

mod kernel;
mod plain;
#[cfg(test)]
mod tests;
mod writer;

pub(super) use self::kernel::Lane;
use self::plain::Progress;
pub(super) use self::writer::IntegerWriter;
use super::budget::Budget;
use super::cursor::{Cursor, damaged};
use super::lz4::{Compressed, Stream};
use crate::error::Result;
use crate::vector::{Native, Processor};

/// Data that may expand to more bytes than this is expanded piece by piece, which is slower.
const LARGEST_EXPANDED_WHOLE: usize = 32 << 20;

/// How many integers are decoded from one look at the expanded data.
const BATCH: usize = 16 << 10;

/// Reads the compressed column of `count` rows that is at the cursor.
pub(super) fn read_column(
    cursor: &mut Cursor<'_>,
    count: u64,
    budget: &mut Budget,
) -> Result<Vec<u32>> {
    let mut reader = IntegerReader::<i32>::new(Compressed::read(cursor)?, count)?;
    budget.spend(reader.count, size_of::<u32>())?;
    let mut column = vec![0u32; reader.count];
    reader.read(bytemuck::cast_slice_mut(&mut column))?;
    Ok(column)
}

/// Three compressed columns of one table, which are read in step and never held whole.
pub(super) struct Columns<'a>([IntegerReader<'a, i32>; 3]);

impl<'a> Columns<'a> {
    /// Reads a number of rows, and finds the columns after it.
    pub(super) fn new(cursor: &mut Cursor<'a>) -> Result<Self> {
        let count = cursor.u64()?;
        let mut column = || IntegerReader::new(Compressed::read(cursor)?, count);
        Ok(Self([column()?, column()?, column()?]))
    }

    pub(super) fn len(&self) -> usize {
        self.0[0].count
    }

    #[inline]
    pub(super) fn for_each_row(
        mut self,
        mut take: impl FnMut([i32; 3]) -> Result<()>,
    ) -> Result<()> {
        let mut batches = [(); 3].map(|()| vec![0; self.len().min(BATCH)]);
        for start in (0..self.len()).step_by(BATCH) {
            let size = BATCH.min(self.len() - start);
            for (column, batch) in self.0.iter_mut().zip(&mut batches) {
                column.read(&mut batch[..size])?;
            }
            (0..size).try_for_each(|row| take(batches.each_ref().map(|batch| batch[row])))?;
        }
        Ok(())
    }
}

/// Decodes compressed integers a buffer at a time. Unsigned ones have the bits of the signed.
pub(super) struct IntegerReader<'a, I> {
    compressed: Compressed<'a>,
    count: usize,
    /// Made at the first read, so that asking for the count expands nothing.
    expanded: Option<Expanded<'a>>,
    /// How many integers the caller has had.
    given: usize,
    common: I,
    previous: I,
}

/// The codes and the deltas that have not been used yet.
enum Expanded<'a> {
    Whole {
        bytes: Vec<u8>,
        codes: usize,
        deltas: usize,
    },
    /// The two lie far apart, so each has a stream of its own.
    Streamed {
        codes: Box<Stream<'a>>,
        deltas: Box<Stream<'a>>,
    },
}

impl<'a, I: Lane> IntegerReader<'a, I> {
    pub(super) fn new(compressed: Compressed<'a>, count: u64) -> Result<Self> {
        let has_room = count.div_ceil(4) <= compressed.largest_size() as u64;
        let fitting = usize::try_from(count).ok().filter(|_| has_room);
        let count = fitting.ok_or_else(|| compressed.cannot_hold(count))?;
        let (common, previous) = (I::zeroed(), I::zeroed());
        Ok(Self { compressed, count, expanded: None, given: 0, common, previous })
    }

    /// About how many of the compressed bytes have been used.
    pub(super) fn bytes_read(&self) -> usize {
        match &self.expanded {
            None => 0,
            Some(Expanded::Whole { .. }) => self.compressed.len(),
            Some(Expanded::Streamed { deltas, .. }) => self.compressed.len() - deltas.unread(),
        }
    }

    /// Fills `out`, which is no longer than what is left.
    pub(super) fn read(&mut self, out: &mut [I]) -> Result<()> {
        for batch in out.chunks_mut(BATCH) {
            let expanded = match &mut self.expanded {
                Some(expanded) => expanded,
                none => {
                    let most_whole = LARGEST_EXPANDED_WHOLE;
                    let (expanded, common) = expand(self.compressed, self.count, most_whole)?;
                    self.common = common;
                    none.insert(expanded)
                }
            };
            let first_code = self.given % 4;
            let code_count = first_code + batch.len();
            let (codes, deltas) = expanded.peek(code_count.div_ceil(4), size_of_val(batch))?;
            let mut progress =
                Progress { codes, deltas, common: self.common, previous: self.previous };
            decode(Native::detect(), &mut progress, first_code, batch).ok_or_else(ends_early)?;
            let delta_bytes = deltas.len() - progress.deltas.len();
            self.previous = progress.previous;
            self.given += batch.len();
            expanded.advance(code_count / 4, delta_bytes);
        }
        Ok(())
    }
}

/// The data of `count` integers, and their common delta.
fn expand<I: Lane>(
    compressed: Compressed<'_>,
    count: usize,
    most_whole: usize,
) -> Result<(Expanded<'_>, I)> {
    let (codes, deltas) = (size_of::<I>(), size_of::<I>() + count.div_ceil(4));
    let most = deltas.saturating_add(count.saturating_mul(size_of::<I>()));
    let common = |bytes: &[u8]| bytes.get(..codes).map(I::from_signed_bytes).ok_or_else(ends_early);
    if most.min(compressed.largest_size()) <= most_whole {
        let bytes = compressed.expand_up_to(most)?;
        let common = common(bytes.get(..deltas).ok_or_else(ends_early)?)?;
        return Ok((Expanded::Whole { bytes, codes, deltas }, common));
    }
    let from = |start| {
        let mut stream = Box::new(Stream::new(compressed)?);
        stream.advance(start);
        Result::<_>::Ok(stream)
    };
    let common = common(from(0)?.peek(codes)?)?;
    Ok((Expanded::Streamed { codes: from(codes)?, deltas: from(deltas)? }, common))
}

impl Expanded<'_> {
    /// That many bytes of codes and of deltas or more, unless the data ends first.
    fn peek(&mut self, code_bytes: usize, delta_bytes: usize) -> Result<(&[u8], &[u8])> {
        Ok(match self {
            Self::Whole { bytes, codes, deltas } => (&bytes[*codes..], &bytes[*deltas..]),
            Self::Streamed { codes, deltas } => {
                (codes.peek(code_bytes)?, deltas.peek(delta_bytes)?)
            }
        })
    }

    fn advance(&mut self, code_bytes: usize, delta_bytes: usize) {
        match self {
            Self::Whole { codes, deltas, .. } => {
                *codes += code_bytes;
                *deltas += delta_bytes;
            }
            Self::Streamed { codes, deltas } => {
                codes.advance(code_bytes);
                deltas.advance(delta_bytes);
            }
        }
    }
}

/// Fills `out`, starting with code number `first_code`. `None` if the data ends first.
///
/// The kernel starts on a whole byte of codes, and stops short of the end of the data. The plain
/// decoder takes what is before and after.
fn decode<I: Lane>(
    processor: Option<Native>,
    progress: &mut Progress<'_, I>,
    first_code: usize,
    out: &mut [I],
) -> Option<()> {
    let (head, rest) = out.split_at_mut((first_code.wrapping_neg() % 4).min(out.len()));
    plain::decode(progress, first_code, head)?;
    let next_code = first_code + head.len();
    let done = processor.map_or(0, |it| kernel::decode(it, progress, next_code / 4, rest));
    plain::decode(progress, next_code + done, &mut rest[done..])
}

#[cold]
fn ends_early() -> crate::Error {
    damaged("compressed integers end before their count")
}
