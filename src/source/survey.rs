//! Remembers which blocks of a source hold only bare numbers, and how many.
//!
//! Validation has to read every byte anyway. With what it notes here, the end of an array, its
//! length and the places to split it are all found without reading it again.

use crate::vector::{Class, Native, Processor, Vector};

/// The bytes that one entry of a survey stands for.
pub(super) const BLOCK: usize = 32 << 10;

/// What starts or ends a list, a string, a path or a comment, below [`FIRST_FOREIGN`].
const STOPS: &[u8] = b"\"#'/<@[]";

/// Bytes from here on stop a tally too: braces, and all that is not ASCII.
const FIRST_FOREIGN: u8 = b'{';

/// How far ahead text is fetched.
const AHEAD: usize = 4 << 10;

/// The commas and the opening parentheses in a stretch of bare numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) end: usize,
    pub(crate) commas: usize,
    pub(crate) opens: usize,
}

/// The tally of a whole block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Block {
    commas: u16,
    opens: u16,
}

impl Block {
    /// A block with something else than numbers in it, or the short one at the end.
    pub(super) const MIXED: Self = Self { commas: u16::MAX, opens: u16::MAX };

    pub(super) fn at(bytes: &[u8], start: usize) -> Self {
        let Some(block) = bytes[start..].first_chunk() else { return Self::MIXED };
        match Native::detect() {
            Some(cpu) => cpu.run(
                #[inline(always)]
                || Self::by_vectors(cpu, block),
            ),
            None => Self::by_tally(block),
        }
    }

    fn by_tally(block: &[u8; BLOCK]) -> Self {
        let mut tally = Tally::default();
        tally.read(block);
        if tally.end < BLOCK {
            return Self::MIXED;
        }
        Self { commas: tally.commas as u16, opens: tally.opens as u16 }
    }

    /// It need not know where a stop is, so it counts within vectors and keeps up with memory.
    #[inline(always)]
    fn by_vectors<P: Processor>(cpu: P, block: &[u8; BLOCK]) -> Self {
        let sum = |counts: P::Vector| -> u16 {
            bytemuck::cast::<_, [u8; 32]>(counts.to_integers()).into_iter().map(u16::from).sum()
        };
        let mut total = Self { commas: 0, opens: 0 };
        // A byte can count the vectors of a stretch.
        for stretch in block.as_chunks::<2048>().0 {
            let [mut commas, mut opens, mut found, mut highest] = [cpu.splat(0); 4];
            for line in stretch.as_chunks::<64>().0 {
                cpu.prefetch(line, AHEAD);
                for half in line.as_chunks().0 {
                    let bytes = cpu.load(half);
                    commas = commas.sub_bytes(bytes.equals(cpu.splat(b',')));
                    opens = opens.sub_bytes(bytes.equals(cpu.splat(b'(')));
                    found = found.or(cpu.among(bytes, const { Class::of(STOPS) }));
                    highest = highest.max(bytes);
                }
            }
            if found.or(are_foreign(cpu, highest)).any_top_bit() {
                return Self::MIXED;
            }
            total = Self { commas: total.commas + sum(commas), opens: total.opens + sum(opens) };
        }
        total
    }
}

#[inline]
pub(super) fn tally(bytes: &[u8], survey: &[Block], at: usize, enough: usize) -> Tally {
    let mut tally = Tally { end: at, ..Tally::default() };
    let survey = &survey[..survey.len().min(bytes.len() / BLOCK)];
    loop {
        let block_end = (tally.end / BLOCK + 1) * BLOCK;
        match survey.get(tally.end / BLOCK) {
            Some(&block) if tally.end.is_multiple_of(BLOCK) && block != Block::MIXED => {
                tally.end = block_end;
                tally.commas += usize::from(block.commas);
                tally.opens += usize::from(block.opens);
            }
            _ => tally.read(&bytes[..bytes.len().min(block_end).min(enough.max(at))]),
        }
        if tally.end < block_end || tally.end >= enough {
            return tally;
        }
    }
}

impl Tally {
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
        let mut tally = *self;
        for [low, high] in bytes[tally.end..].as_chunks().0.as_chunks().0 {
            cpu.prefetch(bytes, tally.end + AHEAD);
            let (low, high) = (cpu.load(low), cpu.load(high));
            let (comma, open) = (cpu.splat(b','), cpu.splat(b'('));
            let commas = Vector::mask(low.equals(comma), high.equals(comma));
            let opens = Vector::mask(low.equals(open), high.equals(open));
            let (low, high) = (stops(cpu, low), stops(cpu, high));
            if low.or(high).any_top_bit() {
                let length = Vector::mask(low, high).trailing_zeros();
                let before = !(u64::MAX << length);
                *self = tally.plus(
                    length,
                    (commas & before).count_ones(),
                    (opens & before).count_ones(),
                );
                return true;
            }
            tally = tally.plus(64, commas.count_ones(), opens.count_ones());
        }
        *self = tally;
        false
    }

    /// Takes whole chunks that have no stop, in loops that a compiler can vectorize.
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
    cpu.among(bytes, const { Class::of(STOPS) }).or(are_foreign(cpu, bytes))
}

#[inline(always)]
fn are_foreign<P: Processor>(cpu: P, bytes: P::Vector) -> P::Vector {
    bytes.max(cpu.splat(FIRST_FOREIGN)).equals(bytes)
}

#[inline(always)]
fn is_stop(byte: u8) -> bool {
    STOPS.iter().fold(byte >= FIRST_FOREIGN, |found, &stop| found | (byte == stop))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytewise(bytes: &[u8], at: usize) -> Tally {
        let mut tally = Tally { end: at, ..Tally::default() };
        tally.read_bytes(bytes);
        tally
    }

    #[test]
    fn vectors_and_chunks_stop_where_single_bytes_do() {
        for (byte, place) in
            (0..=255).flat_map(|byte| [0, 31, 32, 63, 64, 130].map(|at| (byte, at)))
        {
            let mut bytes = b"(1, 2), ".repeat(17);
            bytes[place] = byte;
            let mut portable = Tally::default();
            portable.read_portably(&bytes);
            portable.read_bytes(&bytes);
            assert_eq!(tally(&bytes, &[], 0, usize::MAX), bytewise(&bytes, 0), "{byte} at {place}");
            assert_eq!(portable, bytewise(&bytes, 0), "{byte} at {place}");
        }
    }

    #[test]
    fn a_block_counts_what_a_tally_counts() {
        for (byte, place) in (0..=255).zip([0, 33, 2047, 2048, BLOCK - 1].into_iter().cycle()) {
            for filling in [b"(1, 2), ", b",,,,,,,,"] {
                let mut bytes = filling.repeat(BLOCK / 8);
                bytes[place] = byte;
                let expected = Block::by_tally(bytes.first_chunk().unwrap());
                assert_eq!(Block::at(&bytes, 0), expected, "{byte} at {place}");
                assert_eq!(expected == Block::MIXED, is_stop(byte));
            }
        }
    }

    #[test]
    fn a_survey_gives_what_reading_gives() {
        for stop in [BLOCK - 1, BLOCK, 2 * BLOCK + 1, 3 * BLOCK] {
            let mut bytes = b"(1, 2),".repeat(BLOCK / 2);
            bytes[stop] = b']';
            let survey: Vec<_> = (0..4).map(|block| Block::at(&bytes, block * BLOCK)).collect();
            let cut = &bytes[..BLOCK + 5];
            assert_eq!(tally(cut, &survey, 0, usize::MAX), bytewise(cut, 0));
            for at in [0, 1, BLOCK, stop + 1] {
                assert_eq!(tally(&bytes, &survey, at, usize::MAX), bytewise(&bytes, at));
            }
        }
    }
}
