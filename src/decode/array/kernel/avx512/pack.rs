//! The first pass: checks the punctuation of 64 bytes at a time, and copies the numbers end to end.
//!
//! Both rest on *compressing* a vector, which moves the bytes that a mask selects to its start.
//!
//! # Example
//!
//! Take the rest of a `float2[]`. Any byte that is no separator counts as part of a number, which
//! the second pass will check. A *token* is a comma, a parenthesis or the first byte of a number.
//!
//! ```text
//! text      (1.5, -2 ), (30,4)]
//! numbers   _111__11_____11_1__
//! tokens    11__1_1__11_11_1111
//! sequence  (n,n),(n,n)]           the tokens, compressed, with `n` for a number
//! packed    1.5-2304               the numbers, compressed
//! starts    0 3 5 7 8              where each is in `packed`, and where the last ends
//! ```
//!
//! The text is well formed for as long as the sequence repeats the [`Pattern`] of an element,
//! `(n,n),`. So one comparison checks it, whatever the spacing. Here the first token to differ is
//! the twelfth, and it is the `]`, which may stand for the comma after an element. Twelve tokens, at
//! six for each element, make two.
//!
//! One rule is left for [`LineBreaks`], since the sequence does not show them.

use super::super::counting;
use super::super::spans::room_at;
use super::convert::Numbers;
use crate::types::Shape;
use crate::vector::{Avx512, Zmm};

/// The spare entries that [`Packed::starts`] needs. A chunk has up to 32 numbers, and is listed whole
/// even if only its first is wanted.
pub(super) const SLACK: usize = 48;

/// Each separator at the index of its low six bits, so that only those bytes find themselves there.
const SEPARATORS: [u8; 64] = {
    let (mut table, mut members) = ([0; 64], b" \t\r\n,()]".as_slice());
    table[0] = 1;
    while let [member, rest @ ..] = members {
        table[*member as usize % 64] = *member;
        members = rest;
    }
    table
};

const INDICES: [u8; 64] = counting();

/// The numbers of a batch, with nothing between them.
pub(super) struct Packed<'a> {
    pub(super) text: &'a mut [u8],
    /// Where each starts in `text`, which is where the one before it ends.
    pub(super) starts: &'a mut [u16],
    /// The tokens, compressed.
    pub(super) sequence: &'a mut [u8],
    /// The mask of the tokens of each chunk of the source.
    pub(super) tokens: &'a mut [u64],
}

/// How much has been packed.
pub(super) struct Extent {
    /// The elements that are wanted and have good punctuation, the separator after them included.
    pub(super) elements: usize,
    chunks: usize,
    /// The tokens of those chunks, good or not.
    tokens: usize,
    period: usize,
}

impl Extent {
    /// How many bytes were read.
    #[inline(always)]
    pub(super) fn length(&self) -> usize {
        64 * self.chunks
    }
}

impl Packed<'_> {
    /// Packs the elements that `text` starts with, up to `wanted` numbers. Numbers `0` follow them, to
    /// fill the last group.
    #[inline(always)]
    pub(super) fn fill(&mut self, cpu: Avx512, text: &[u8], shape: Shape, wanted: usize) -> Extent {
        let (pattern, width) = (Pattern::of(shape), shape.width());
        let (chunks, tokens) = self.compress(cpu, text, wanted);
        let good = pattern.count_good(cpu, self.sequence, tokens);
        let mut elements = (good as u32 / pattern.period as u32) as usize;
        if elements * width > wanted {
            elements = wanted / width;
        }
        let starts = self.starts[elements * width..].first_chunk_mut().expect("slack");
        let end = starts[0];
        cpu.load(&INDICES).store_offsets(end, starts);
        self.text[end.into()..][..8].fill(b'0');
        Extent { elements, chunks, tokens, period: pattern.period }
    }

    /// Takes chunks until there are more than `wanted` numbers, a buffer is full or the array ends.
    /// Returns how many chunks and tokens.
    #[inline(always)]
    fn compress(&mut self, cpu: Avx512, text: &[u8], wanted: usize) -> (usize, usize) {
        let (packed, masks) = (&mut *self.text, &mut *self.tokens);
        let (starts, sequence) = (&mut self.starts[..wanted + 32], &mut *self.sequence);
        let (mut chunks, mut length, mut numbers, mut tokens) = (0, 0, 0, 0);
        let (mut in_number, mut lines) = (0, LineBreaks::default());
        let text = text.as_chunks().0;
        let most_chunks = text.len().min(masks.len());
        while chunks < most_chunks
            && let Some(packed) = room_at(packed, length)
            && let Some(starts) = room_at(starts, numbers)
            && let Some(sequence) = room_at(sequence, tokens)
        {
            let mut chunk = Chunk::classify(cpu, &text[chunks], in_number);
            chunk.bytes.compress(chunk.numbers).store(packed);
            let firsts = cpu.extract_bits(chunk.firsts, chunk.numbers);
            cpu.load(&INDICES).compress(firsts).store_offsets(length as u16, starts);
            chunk.sequence(cpu).store(sequence);
            let is_last = (chunk.has_rare || lines.is_pending) && chunk.cut_short(cpu, &mut lines);
            (masks[chunks], in_number) = (chunk.tokens, chunk.numbers >> 63);
            chunks += 1;
            length += chunk.numbers.count_ones() as usize;
            numbers += chunk.firsts.count_ones() as usize;
            tokens += chunk.tokens.count_ones() as usize;
            if is_last {
                break;
            }
        }
        self.starts[numbers] = length as u16;
        (chunks, tokens)
    }

    /// Where the comma or the bracket is that follows the first `elements`, which are not none.
    #[inline(always)]
    pub(super) fn separator_after(&self, cpu: Avx512, extent: &Extent, elements: usize) -> usize {
        let (token, mut chunk, mut before) =
            (elements * extent.period - 1, extent.chunks, extent.tokens);
        while before > token {
            chunk -= 1;
            before -= self.tokens[chunk].count_ones() as usize;
        }
        64 * chunk + cpu.nth_bit(self.tokens[chunk], token - before)
    }

    #[inline(always)]
    pub(super) fn numbers(&self) -> Numbers<'_> {
        let (starts, ends) = (self.starts.as_chunks().0, self.starts[1..].as_chunks().0);
        Numbers { text: self.text, starts, ends }
    }
}

/// 64 bytes, and masks of their kinds.
struct Chunk {
    bytes: Zmm,
    numbers: u64,
    /// The first byte of each number.
    firsts: u64,
    tokens: u64,
    /// Whether it has a tab, a line break or a `]`.
    has_rare: bool,
}

impl Chunk {
    /// `in_number` is 1 if the byte before these is part of a number.
    #[inline(always)]
    fn classify(cpu: Avx512, bytes: &[u8; 64], in_number: u64) -> Self {
        let (bytes, zeros) = (cpu.load(bytes), cpu.each_byte(b'0'));
        let (values, separators) =
            (bytes.xor(zeros), bytes.look_up(cpu.load(&SEPARATORS)).equals(bytes));
        let marks = separators & cpu.each_byte(b' ').below(bytes);
        // The XOR puts the comma above the other usual separators, and below the rare ones.
        let has_rare = separators & cpu.each_byte(b',' ^ b'0').below(values) != 0;
        let numbers = !separators;
        let firsts = numbers & !(numbers << 1 | in_number);
        Self { bytes, numbers, firsts, tokens: marks | firsts, has_rare }
    }

    #[inline(always)]
    fn sequence(&self, cpu: Avx512) -> Zmm {
        self.bytes.replace(self.numbers, cpu.each_byte(b'n')).compress(self.tokens)
    }

    /// Drops the tokens after a `]` or from a misplaced byte on, and returns whether there is either.
    #[inline(always)]
    fn cut_short(&mut self, cpu: Avx512, lines: &mut LineBreaks) -> bool {
        let (misplaced, brackets) =
            (lines.check(cpu, self), self.bytes.equals(cpu.each_byte(b']')));
        if misplaced | brackets == 0 {
            return false;
        }
        let ends = misplaced | brackets << 1;
        self.tokens &= !ends & ends.wrapping_sub(1);
        true
    }
}

/// The rules for line breaks: no comma starts a line, and a CR comes only before an LF. The fields
/// carry from one chunk into the next.
#[derive(Default)]
struct LineBreaks {
    /// Whether the chunk ended in a CR, or in an LF and blanks. Either counts as a line break just
    /// before the next chunk.
    is_pending: bool,
    /// 1 if it ended in a CR.
    after_return: u64,
}

impl LineBreaks {
    /// The bytes that break a rule.
    #[inline(always)]
    fn check(&mut self, cpu: Avx512, chunk: &Chunk) -> u64 {
        let feeds = chunk.bytes.equals(cpu.each_byte(b'\n'));
        let returns = chunk.bytes.equals(cpu.each_byte(b'\r'));
        let commas = chunk.bytes.equals(cpu.each_byte(b','));
        // Adding a bit to a run of blanks carries it to the first byte after the run.
        let blanks = !(chunk.numbers | chunk.tokens);
        let (sum, carried) = blanks.carrying_add(feeds | returns, self.is_pending);
        let misplaced = sum & commas | (returns << 1 | self.after_return) & !feeds;
        (self.is_pending, self.after_return) = (carried, returns >> 63);
        misplaced
    }
}

/// The tokens of one element and the comma after it, again and again.
struct Pattern {
    tokens: [u8; 64],
    /// How many tokens repeat.
    period: usize,
    /// How many tokens the whole elements in `tokens` have.
    stride: usize,
}

impl Pattern {
    const fn new(element: &str) -> Self {
        let (period, mut tokens, mut at) = (element.len(), [0; 64], 0);
        while at < tokens.len() {
            tokens[at] = element.as_bytes()[at % period];
            at += 1;
        }
        Self { tokens, period, stride: 64 / period * period }
    }

    #[inline(always)]
    fn of(shape: Shape) -> &'static Self {
        match shape {
            Shape::Single => &const { Self::new("n,") },
            Shape::Vector(2) => &const { Self::new("(n,n),") },
            Shape::Vector(3) => &const { Self::new("(n,n,n),") },
            Shape::Vector(_) | Shape::Quaternion => &const { Self::new("(n,n,n,n),") },
            Shape::Matrix(2) => &const { Self::new("((n,n),(n,n)),") },
            Shape::Matrix(3) => &const { Self::new("((n,n,n),(n,n,n),(n,n,n)),") },
            Shape::Matrix(_) => &const { Self::new("((n,n,n,n),(n,n,n,n),(n,n,n,n),(n,n,n,n)),") },
        }
    }

    /// How many of the first `count` tokens of `sequence` follow this pattern. The last may be a `]`.
    /// Inside an element that does no harm, since only an element with all its tokens counts.
    #[inline(always)]
    fn count_good(&self, cpu: Avx512, sequence: &[u8], count: usize) -> usize {
        let (expected, mut at) = (cpu.load(&self.tokens), 0);
        while at < count
            && let Some(tokens) = sequence[at..].first_chunk()
        {
            let wrong = !cpu.load(tokens).equals(expected);
            if wrong != 0 {
                let first = wrong.trailing_zeros() as usize;
                return count.min(at + first + usize::from(tokens[first] == b']'));
            }
            at += self.stride;
        }
        count.min(at)
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::trace::{assert_row, bits, numbers};
    use super::*;

    #[test]
    fn the_example_is_what_the_code_does() {
        let Some(cpu) = Avx512::detect() else { return };
        let row = |label, value: String| assert_row(include_str!("pack.rs"), label, &value);
        let text = format!("{:64}", "(1.5, -2 ), (30,4)]").into_bytes();
        let (chunk, mut sequence) = (Chunk::classify(cpu, text.first_chunk().unwrap(), 0), [0; 64]);
        row("numbers", bits(chunk.numbers, 19));
        row("tokens", bits(chunk.tokens, 19));
        chunk.sequence(cpu).store(&mut sequence);
        row("sequence", String::from_utf8_lossy(&sequence[..12]).into());
        let (starts, sequence) = (&mut [0; SLACK], &mut sequence);
        let mut packed = Packed { text: &mut [0; 64], starts, sequence, tokens: &mut [0] };
        let extent = packed.fill(cpu, &text, Shape::Vector(2), 8);
        row("packed", String::from_utf8_lossy(&packed.text[..8]).into());
        row("starts", numbers(&packed.starts[..5]));
        assert_eq!((extent.elements, packed.separator_after(cpu, &extent, 2)), (2, 18));
    }
}
