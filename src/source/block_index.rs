//! An index of the blocks of a source that hold only bare numbers, with counts of their
//! punctuation.
//!
//! Validating UTF-8 has to read every byte anyway. With the two counts that it notes here for each
//! block of 8 KiB, the end of a large array, its length and the offsets to split it at are all
//! found without reading it again. It is the idea of a database's zone map: a summary of each block
//! lets a search skip it.
//!
//! A *stop* is a byte that may start or end something other than numbers and tuples: a bracket, a
//! brace, a quote, a comment, a path, or anything past ASCII. A block with a stop in it is *mixed*,
//! and has no counts. A search reads such a block itself, up to the stop.
//!
//! # Example
//!
//! Stops are found with no comparison for each, by a table lookup on the low four bits of each
//! byte, as in simdjson's vectorized classification. A byte is in the [`ByteSet`] if it finds
//! itself there. In the masks, `1` stands under each byte for which the comparison holds.
//!
//! ```text
//! text      (1, 2), (3, 4)]
//! low bits  81c029c083c049d
//! entry     __<@"_<@_#<@__]    the stop that has those low bits, if any
//! stops     ______________1    where the entry equals the text
//! commas    __1___1___1____
//! opens     1_______1______
//! ```
//!
//! Before the stop at offset 14 there are 3 commas and 2 opening parentheses, which are counted as
//! the set bits of the masks. For a whole block no masks are made. A comparison gives -1 in each
//! byte where it holds, so subtracting it counts in 32 separate bytes, which are added up only now
//! and then.

use crate::vector::{ByteSet, Native, Processor, Vector};

/// The bytes that one entry of the index stands for.
pub(super) const BLOCK: usize = 8 << 10;

/// The stops below [`HIGH_STOPS_FROM`].
const STOPS: &[u8] = b"\"#'/<@[]";

/// Every byte from this one up is a stop: the braces, and all that is not ASCII.
const HIGH_STOPS_FROM: u8 = b'{';

/// How far ahead text is prefetched, in bytes.
const PREFETCH_DISTANCE: usize = 4 << 10;

/// The commas and the opening parentheses in a stretch of bare numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Punctuation {
    /// The offset at which the count ended.
    pub(crate) end: usize,
    pub(crate) commas: usize,
    pub(crate) opens: usize,
}

/// The punctuation of a whole block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BlockCounts {
    commas: u16,
    opens: u16,
}

impl BlockCounts {
    /// Stands for a block with a stop in it, and for the short one at the end. No count gets this
    /// high.
    pub(super) const MIXED: Self = Self { commas: u16::MAX, opens: u16::MAX };

    /// Counts the block that begins at `start`.
    pub(super) fn at(bytes: &[u8], start: usize) -> Self {
        let Some(block) = bytes[start..].first_chunk() else { return Self::MIXED };
        match Native::detect() {
            Some(cpu) => cpu.run(
                #[inline(always)]
                || Self::by_vectors(cpu, block),
            ),
            None => Self::by_scanning(block),
        }
    }

    fn by_scanning(block: &[u8; BLOCK]) -> Self {
        let mut counts = Punctuation::default();
        counts.read(block);
        if counts.end < BLOCK {
            return Self::MIXED;
        }
        Self { commas: counts.commas as u16, opens: counts.opens as u16 }
    }

    /// Asks only whether there is a stop and not where, so all the work stays in vectors.
    #[inline(always)]
    fn by_vectors<P: Processor>(cpu: P, block: &[u8; BLOCK]) -> Self {
        let sum = |counts: P::Vector| -> u16 {
            bytemuck::cast::<_, [u8; 32]>(counts.to_integers()).into_iter().map(u16::from).sum()
        };
        let mut total = Self { commas: 0, opens: 0 };
        // A stretch has 64 vectors, so the counter in each byte cannot overflow.
        for stretch in block.as_chunks::<2048>().0 {
            let [mut commas, mut opens, mut found, mut highest] = [cpu.splat(0); 4];
            for line in stretch.as_chunks::<64>().0 {
                cpu.prefetch(line, PREFETCH_DISTANCE);
                for half in line.as_chunks().0 {
                    let bytes = cpu.load(half);
                    commas = commas.sub_bytes(bytes.equals(cpu.splat(b',')));
                    opens = opens.sub_bytes(bytes.equals(cpu.splat(b'(')));
                    found = found.or(cpu.in_set(bytes, const { ByteSet::of(STOPS) }));
                    highest = highest.max(bytes);
                }
            }
            if found.or(are_high_stops(cpu, highest)).any_top_bit() {
                return Self::MIXED;
            }
            total = Self { commas: total.commas + sum(commas), opens: total.opens + sum(opens) };
        }
        total
    }
}

/// Counts from `at` to the first stop, to the end of `bytes`, or to `enough`. It may pass `enough`
/// by less than a block, where the index spares it the reading.
pub(super) fn count_punctuation(
    bytes: &[u8],
    block_index: &[BlockCounts],
    at: usize,
    enough: usize,
) -> Punctuation {
    let mut counts = Punctuation { end: at, ..Punctuation::default() };
    let block_index = &block_index[..block_index.len().min(bytes.len() / BLOCK)];
    loop {
        let block_end = (counts.end / BLOCK + 1) * BLOCK;
        match block_index.get(counts.end / BLOCK) {
            Some(&block) if counts.end.is_multiple_of(BLOCK) && block != BlockCounts::MIXED => {
                counts.end = block_end;
                counts.commas += usize::from(block.commas);
                counts.opens += usize::from(block.opens);
            }
            _ => counts.read(&bytes[..bytes.len().min(block_end).min(enough.max(at))]),
        }
        if counts.end < block_end || counts.end >= enough {
            return counts;
        }
    }
}

/// The offset of the first stop in `bytes`, if vectors find one within about `most`.
#[inline]
pub(crate) fn bare_numbers(bytes: &[u8], most: usize) -> Option<usize> {
    let cpu = Native::detect()?;
    cpu.run(
        #[inline(always)]
        || first_stop(cpu, &bytes[..most.min(bytes.len())]),
    )
}

/// The same in the whole vectors of `bytes`.
#[inline(always)]
fn first_stop<P: Processor>(cpu: P, bytes: &[u8]) -> Option<usize> {
    for (index, chunk) in bytes.as_chunks().0.iter().enumerate() {
        let found = stops(cpu, cpu.load(chunk)).bits();
        if found != 0 {
            return Some(32 * index + found.trailing_zeros() as usize);
        }
    }
    None
}

/// Whether more than half of the blocks that `span` reaches hold only bare numbers.
#[cfg(any(feature = "parallel", feature = "edit"))]
pub(super) fn is_mostly_numbers(block_index: &[BlockCounts], span: std::ops::Range<usize>) -> bool {
    let end = span.end.div_ceil(BLOCK).min(block_index.len());
    let blocks = &block_index[end.min(span.start / BLOCK)..end];
    2 * blocks.iter().filter(|&&block| block != BlockCounts::MIXED).count() > blocks.len()
}

impl Punctuation {
    /// Goes on to the first stop in `bytes`, or to their end.
    fn read(&mut self, bytes: &[u8]) {
        let stopped = match Native::detect() {
            Some(cpu) => cpu.run(
                #[inline(always)]
                || self.read_vectors(cpu, bytes),
            ),
            None => self.read_portably(bytes),
        };
        if !stopped {
            self.read_bytes(bytes);
        }
    }

    /// Takes 64 bytes at a time, and returns whether it found a stop.
    #[inline(always)]
    fn read_vectors<P: Processor>(&mut self, cpu: P, bytes: &[u8]) -> bool {
        let mut counts = *self;
        for [low, high] in bytes[counts.end..].as_chunks().0.as_chunks().0 {
            cpu.prefetch(bytes, counts.end + PREFETCH_DISTANCE);
            let (low, high) = (cpu.load(low), cpu.load(high));
            let (comma, open) = (cpu.splat(b','), cpu.splat(b'('));
            let commas = Vector::mask(low.equals(comma), high.equals(comma));
            let opens = Vector::mask(low.equals(open), high.equals(open));
            let (low, high) = (stops(cpu, low), stops(cpu, high));
            if low.or(high).any_top_bit() {
                let length = Vector::mask(low, high).trailing_zeros();
                let before = !(u64::MAX << length);
                *self = counts.plus(
                    length,
                    (commas & before).count_ones(),
                    (opens & before).count_ones(),
                );
                return true;
            }
            counts = counts.plus(64, commas.count_ones(), opens.count_ones());
        }
        *self = counts;
        false
    }

    /// Takes whole chunks that have no stop, in loops that a compiler can vectorize. It never
    /// goes as far as a stop, so it returns `false`.
    fn read_portably(&mut self, bytes: &[u8]) -> bool {
        for chunk in bytes[self.end..].as_chunks::<64>().0 {
            let count =
                |test: fn(u8) -> bool| chunk.iter().map(|&byte| u8::from(test(byte))).sum::<u8>();
            if count(is_stop) > 0 {
                break;
            }
            *self =
                self.plus(64, count(|byte| byte == b',').into(), count(|byte| byte == b'(').into());
        }
        false
    }

    fn read_bytes(&mut self, bytes: &[u8]) {
        for &byte in bytes[self.end..].iter().take_while(|&&byte| !is_stop(byte)) {
            *self = self.plus(1, (byte == b',').into(), (byte == b'(').into());
        }
    }

    #[inline(always)]
    fn plus(self, length: u32, commas: u32, opens: u32) -> Self {
        Self {
            end: self.end + length as usize,
            commas: self.commas + commas as usize,
            opens: self.opens + opens as usize,
        }
    }
}

#[inline(always)]
fn stops<P: Processor>(cpu: P, bytes: P::Vector) -> P::Vector {
    cpu.in_set(bytes, const { ByteSet::of(STOPS) }).or(are_high_stops(cpu, bytes))
}

#[inline(always)]
fn are_high_stops<P: Processor>(cpu: P, bytes: P::Vector) -> P::Vector {
    bytes.max(cpu.splat(HIGH_STOPS_FROM)).equals(bytes)
}

#[inline(always)]
fn is_stop(byte: u8) -> bool {
    STOPS.iter().fold(byte >= HIGH_STOPS_FROM, |found, &stop| found | (byte == stop))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytewise(bytes: &[u8], at: usize) -> Punctuation {
        let mut counts = Punctuation { end: at, ..Punctuation::default() };
        counts.read_bytes(bytes);
        counts
    }

    #[test]
    fn the_example_is_what_the_code_does() {
        let text = format!("{:64}", "(1, 2), (3, 4)]").into_bytes();
        let counts = count_punctuation(&text, &[], 0, usize::MAX);
        assert_eq!(counts, Punctuation { end: 14, commas: 3, opens: 2 });
        let entry = |byte: &u8| *STOPS.iter().find(|stop| *stop % 16 == byte % 16).unwrap_or(&b'_');
        assert_eq!(Vec::from_iter(text[..15].iter().map(entry)), b"__<@\"_<@_#<@__]");
    }

    #[test]
    fn vectors_and_chunks_stop_where_single_bytes_do() {
        for (byte, offset) in
            (0..=255).flat_map(|byte| [0, 31, 32, 63, 64, 130].map(|at| (byte, at)))
        {
            let mut bytes = b"(1, 2), ".repeat(17);
            bytes[offset] = byte;
            let mut portable = Punctuation::default();
            portable.read_portably(&bytes);
            portable.read_bytes(&bytes);
            assert_eq!(
                count_punctuation(&bytes, &[], 0, usize::MAX),
                bytewise(&bytes, 0),
                "{byte} at {offset}"
            );
            assert_eq!(portable, bytewise(&bytes, 0), "{byte} at {offset}");
        }
    }

    #[test]
    fn a_block_counts_what_a_scan_counts() {
        for (byte, offset) in (0..=255).zip([0, 33, 2047, 2048, BLOCK - 1].into_iter().cycle()) {
            for filling in [b"(1, 2), ", b",,,,,,,,"] {
                let mut bytes = filling.repeat(BLOCK / 8);
                bytes[offset] = byte;
                let expected = BlockCounts::by_scanning(bytes.first_chunk().unwrap());
                assert_eq!(BlockCounts::at(&bytes, 0), expected, "{byte} at {offset}");
                assert_eq!(expected == BlockCounts::MIXED, is_stop(byte));
            }
        }
    }

    #[test]
    fn the_index_gives_what_reading_gives() {
        for stop in [BLOCK - 1, BLOCK, 2 * BLOCK + 1, 3 * BLOCK] {
            let mut bytes = b"(1, 2),".repeat(BLOCK / 2);
            bytes[stop] = b']';
            let block_index: Vec<_> =
                (0..4).map(|block| BlockCounts::at(&bytes, block * BLOCK)).collect();
            let cut = &bytes[..BLOCK + 5];
            assert_eq!(count_punctuation(cut, &block_index, 0, usize::MAX), bytewise(cut, 0));
            for at in [0, 1, BLOCK, stop + 1] {
                assert_eq!(
                    count_punctuation(&bytes, &block_index, at, usize::MAX),
                    bytewise(&bytes, at)
                );
            }
        }
    }
}
