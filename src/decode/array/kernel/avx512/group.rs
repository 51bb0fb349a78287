//! Lines up the digits of eight numbers, one number to a lane, and converts integers.
//!
//! The numbers lie close together, so they fit a *window* of one, two or four vectors, and one
//! look-up in that fetches eight bytes of each. They are fetched backwards. So byte `n` of a lane is
//! at *place* `n` from the end of its number, and holds the digit for 10^`n`. A *word* is a vector of
//! such lanes, and longer numbers take two or three words.
//!
//! # Example
//!
//! Take `1024`, packed between `7` and `-35`.
//!
//! ```text
//! window    7  1  0  2  4  -  3  5
//! places    0  1  2  3  4  5  6  7
//! offsets  04 03 02 01 00 ff fe fd    its last byte is at 4, less each place
//! word     04 02 00 01 00 00 00 00    the bytes at those offsets after XOR with `0`, and zeros past its length
//! result   1024
//! ```

use super::super::each;
use super::super::spans::bytes_at;
use crate::vector::{Avx512, Zmm};

/// The numbers that are converted together.
pub(super) const LANES: usize = 8;

/// The bytes of the window for three words. It may reach past the numbers by that much.
pub(super) const LARGEST_WINDOW: usize = 256;

/// Where eight numbers are.
#[derive(Clone, Copy)]
pub(super) struct Spans<'a> {
    pub(super) cpu: Avx512,
    /// The text from the start of the first.
    text: &'a [u8; LARGEST_WINDOW],
    starts: Zmm,
    lengths: Zmm,
    /// Where the last ends.
    end: u16,
}

impl<'a> Spans<'a> {
    /// The numbers between `starts` and `ends` in `text`.
    #[inline(always)]
    pub(super) fn new(
        cpu: Avx512,
        text: &'a [u8],
        starts: &[u16; LANES],
        ends: &[u16; LANES],
    ) -> Self {
        let (text, base) = (bytes_at(text, starts[0]), cpu.each_lane(starts[0].into()));
        let end = ends[LANES - 1].wrapping_sub(starts[0]);
        let (starts, ends) = (cpu.widen(starts), cpu.widen(ends));
        Self { cpu, text, starts: starts.sub(base), lengths: ends.sub(starts), end }
    }

    /// Whether each number fits so many `words`, and all fit the window for those.
    #[inline(always)]
    pub(super) fn fit(&self, words: i64) -> bool {
        self.cpu.each_lane(8 * words).lanes_below(self.lengths) == 0 && self.end <= 32 << words
    }
}

/// What has been made of eight numbers.
pub(super) struct Lanes {
    pub(super) results: Zmm,
    /// Not zero in each lane whose result is of no use.
    pub(super) faults: Zmm,
}

/// Eight numbers, of which the last `WORDS` × 8 bytes can be fetched.
pub(super) struct Group<const WORDS: usize> {
    pub(super) cpu: Avx512,
    window: [Zmm; 4],
    /// The offset of the last byte of each.
    lasts: Zmm,
    lengths: Zmm,
    pub(super) negative: u8,
}

impl<const WORDS: usize> Group<WORDS> {
    #[inline(always)]
    pub(super) fn new(Spans { cpu, text, starts, lengths, .. }: Spans<'_>) -> Self {
        let [a, b, c, d] = text.as_chunks().0 else { unreachable!("four vectors") };
        let (zeros, one) = (cpu.each_byte(b'0'), cpu.each_lane(1));
        let window = each(
            [a, b, c, d],
            #[inline(always)]
            |bytes| cpu.load(bytes).xor(zeros),
        );
        let lasts = starts.add(lengths).sub(one);
        let group = Self { cpu, window, lasts, lengths, negative: 0 };
        let firsts = group.fetch(starts).and(cpu.each_lane(0xff));
        let negative = firsts.equal_lanes(cpu.each_lane((b'-' ^ b'0').into()));
        Self { negative, ..group }
    }

    /// Not zero for the numbers that end past the window. Those that [fit](Spans::fit) never do.
    #[inline(always)]
    pub(super) fn overhang(&self) -> Zmm {
        self.lasts.excess(self.cpu.each_lane((32 << WORDS) - 1))
    }

    /// The byte of the window at each of `offsets`.
    #[inline(always)]
    fn fetch(&self, offsets: Zmm) -> Zmm {
        let [a, b, c, d] = self.window;
        match WORDS {
            1 => offsets.look_up(a),
            2 => offsets.look_up_in_two(a, b),
            _ => {
                let is_early = offsets.below(self.cpu.each_byte(128));
                offsets.look_up_in_two(c, d).replace(is_early, offsets.look_up_in_two(a, b))
            }
        }
    }

    /// The last bytes of each number, backwards, with zeros after its first byte.
    #[inline(always)]
    pub(super) fn words(&self) -> [Zmm; WORDS] {
        let (lasts, lengths) = (self.lasts.spread_low_byte(), self.lengths.spread_low_byte());
        let mut words = [lasts; WORDS];
        for (index, word) in words.iter_mut().enumerate() {
            let places = places(self.cpu, 8 * index);
            *word = self.fetch(lasts.sub_bytes(places)).keep(places.below(lengths));
        }
        words
    }

    /// The same `words` with a zero for the minus. This is a step of its own, so that the search
    /// for a point need not wait for it.
    #[inline(always)]
    pub(super) fn unsigned(&self, mut words: [Zmm; WORDS]) -> [Zmm; WORDS] {
        let lengths = self.unsigned_lengths().spread_low_byte();
        for (index, word) in words.iter_mut().enumerate() {
            *word = word.keep(places(self.cpu, 8 * index).below(lengths));
        }
        words
    }

    #[inline(always)]
    pub(super) fn unsigned_lengths(&self) -> Zmm {
        self.lengths.replace_lanes(self.negative, self.lengths.sub(self.cpu.each_lane(1)))
    }

    /// Leaves out the last `count` bytes of each number.
    #[inline(always)]
    pub(super) fn shorten(&mut self, count: Zmm) {
        (self.lasts, self.lengths) = (self.lasts.sub(count), self.lengths.sub(count));
    }
}

/// In each lane, the eight bytes that count up from `first`.
#[inline(always)]
pub(super) fn places(cpu: Avx512, first: usize) -> Zmm {
    cpu.each_lane(0x0706_0504_0302_0100 + 0x0101_0101_0101_0101 * first as i64)
}

/// Not zero in each lane unless its count is from 1 to `most`.
#[inline(always)]
pub(super) fn miscounted(cpu: Avx512, counts: Zmm, most: usize) -> Zmm {
    counts.sub(cpu.each_lane(1)).excess(cpu.each_lane(most as i64 - 1))
}

/// Not zero in each lane that has anything but digits in any of `words`.
#[inline(always)]
pub(super) fn not_digits(cpu: Avx512, words: &[Zmm]) -> Zmm {
    let mut faults = cpu.each_lane(0);
    for word in words {
        faults = faults.or(word.excess(cpu.each_byte(9)));
    }
    faults
}

/// The integers that one or two `words` of digits spell.
#[inline(always)]
pub(super) fn magnitudes(cpu: Avx512, words: &[Zmm]) -> Zmm {
    let low = words[0].fold_digits();
    match words.get(1) {
        Some(high) => high.fold_digits().mul_low_words(cpu.each_lane(100_000_000)).add(low),
        None => low,
    }
}

/// Converts integers of up to 16 digits.
#[inline(always)]
pub(super) fn integers(spans: Spans<'_>) -> Lanes {
    if spans.fit(1) {
        return integers_of(&Group::<1>::new(spans));
    }
    let group = Group::<2>::new(spans);
    let Lanes { results, faults } = integers_of(&group);
    Lanes { results, faults: faults.or(group.overhang()) }
}

#[inline(always)]
fn integers_of<const WORDS: usize>(group: &Group<WORDS>) -> Lanes {
    let (cpu, words, zero) = (group.cpu, group.unsigned(group.words()), group.cpu.each_lane(0));
    let faults = miscounted(cpu, group.unsigned_lengths(), 8 * WORDS).or(not_digits(cpu, &words));
    let sizes = magnitudes(cpu, &words);
    // `-0` is a real, and is left to the plain decoder.
    let false_zeros = group.negative & sizes.equal_lanes(zero);
    Lanes {
        results: sizes.replace_lanes(group.negative, zero.sub(sizes)),
        faults: faults.replace_lanes(false_zeros, cpu.each_lane(1)),
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::super::super::trace::{assert_row, hex, numbers};
    use super::super::pack::{Packed, SLACK};
    use super::*;
    use crate::types::Shape;

    /// Packs a few single `numbers`, and gives them to `work`.
    pub(in super::super) fn with_spans(numbers: &str, work: impl FnOnce(Spans<'_>)) {
        let Some(cpu) = Avx512::detect() else { return };
        let (starts, sequence) = (&mut [0; SLACK], &mut [0; 64]);
        let mut packed = Packed { text: &mut [0; 512], starts, sequence, tokens: &mut [0] };
        packed.fill(cpu, format!("{numbers:64}").as_bytes(), Shape::Single, LANES);
        let offsets = |from: usize| packed.starts[from..].first_chunk().unwrap();
        work(Spans::new(cpu, packed.text, offsets(0), offsets(1)));
    }

    #[test]
    fn the_example_is_what_the_code_does() {
        let row = |label, value: String| assert_row(include_str!("group.rs"), label, &value);
        let second = |vector: Zmm| hex(&vector.to_lanes()[1].to_le_bytes());
        with_spans("7, 1024, -35]", |spans| {
            let group = Group::<1>::new(spans);
            row("offsets", second(group.lasts.spread_low_byte().sub_bytes(places(group.cpu, 0))));
            row("word", second(group.words()[0]));
            let Lanes { results, faults } = integers(spans);
            row("result", numbers(&results.to_lanes()[1..2]));
            assert_eq!((results.to_lanes()[2], faults.nonzero_lanes()), (-35, 0));
        });
    }
}
