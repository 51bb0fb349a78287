//! The kernel for processors with AVX-512, which can move any byte of a vector to any place.
//!
//! Like the other vector kernel, it works in batches of two passes: the first lists where the numbers
//! are, and the second [`convert`]s them, eight at a time. It needs no table of shuffles, so every mix
//! of spellings takes the same path.
//!
//! | Pass | File | Does |
//! | --- | --- | --- |
//! | List | [`pack`] | Checks any spacing, and copies the numbers end to end |
//! | List | [`template`] | Goes by the commas, while elements are all spaced alike |
//! | Convert | [`group`] | Lines up the digits, one number to a lane, and makes integers |
//! | Convert | [`reals`] | Finds points and exponents, and makes doubles |

mod convert;
mod group;
mod pack;
mod reals;
mod template;

use super::{ArrayText, Converted};
use crate::types::ComponentSlice;
use crate::vector::Avx512;
use group::LANES;
use pack::Packed;
use template::{GAP, Offsets, TILE, Template};

/// The most numbers in the first batch. Most arrays end within it, so its buffers are kept small
/// enough to be zeroed in a few instructions.
const FIRST_BATCH: usize = 48;

/// The most numbers in any batch. Their text and their values stay in the first-level cache.
const LARGEST_BATCH: usize = 16 * FIRST_BATCH;

/// Room to pack so many `$numbers`, from text that has up to 21 bytes for each.
macro_rules! packed {
    ($numbers:expr) => {
        Packed {
            text: &mut Aligned([0; $numbers / 3 * 64 + group::LARGEST_WINDOW]).0,
            starts: &mut Aligned([0; $numbers + pack::SLACK]).0,
            sequence: &mut Aligned([0; $numbers * 4 + 64]).0,
            tokens: &mut [0; $numbers / 3],
        }
    };
}

/// Starts on a cache line, so that no vector of it lies in two.
#[repr(align(64))]
struct Aligned<T>(T);

/// Room for the results of the second pass: integers, or the bits of doubles.
type Values = [[i64; LANES]];

/// Converts elements until `out` is full, the array ends or something irregular comes.
pub(super) fn decode(cpu: Avx512, input: ArrayText<'_>, out: &mut ComponentSlice<'_>) -> Converted {
    let mut batches = Batches { cpu, input, out, done: Converted { elements: 0, end: input.at } };
    let values = &mut Aligned([[0; LANES]; FIRST_BATCH / LANES]).0;
    if batches.by_packing(FIRST_BATCH, &mut packed!(FIRST_BATCH), values) {
        batches.take_later_batches(input.at);
    }
    batches.done
}

/// The state of the kernel between two batches.
struct Batches<'a, 'out> {
    cpu: Avx512,
    /// The text from the next element on.
    input: ArrayText<'a>,
    out: &'a mut ComponentSlice<'out>,
    done: Converted,
}

impl Batches<'_, '_> {
    /// Goes on after a first batch that began at `start`. It is never inlined, so that a small array
    /// does not pay for the large buffers.
    #[inline(never)]
    fn take_later_batches(&mut self, start: usize) {
        let values = &mut Aligned([[0; LANES]; LARGEST_BATCH / LANES]).0;
        let (text, width) = (&self.input.text[start..self.done.end], self.input.shape.width());
        if let Some(template) = Template::learn(text, self.filled(), width) {
            let offsets = &mut Offsets {
                commas: &mut Aligned([0; LARGEST_BATCH + 2 * TILE]).0,
                starts: &mut Aligned([0; LARGEST_BATCH + TILE]).0,
                ends: &mut Aligned([0; LARGEST_BATCH + TILE]).0,
            };
            // A small batch gets past an odd gap, or to the end of the array. A template that
            // fails again at once is given up.
            while self.by_template(&template, offsets, values) > FIRST_BATCH {
                if !self.by_packing(FIRST_BATCH, &mut packed!(FIRST_BATCH), values) {
                    return;
                }
            }
        }
        // All that is packed after a number that stops the kernel is wasted, so batches grow.
        let (packed, mut size) = (&mut packed!(LARGEST_BATCH), 2 * FIRST_BATCH);
        while self.by_packing(size, packed, values) {
            size = LARGEST_BATCH.min(4 * size);
        }
    }

    /// Takes up to `size` numbers, and returns whether another batch may follow.
    fn by_packing(&mut self, size: usize, packed: &mut Packed<'_>, values: &mut Values) -> bool {
        let (cpu, ArrayText { text, at, shape }) = (self.cpu, self.input);
        let (text, wanted) = (&text[at..], size.min(self.room()));
        let extent = cpu.run(
            #[inline(always)]
            || packed.fill(cpu, text, shape, wanted),
        );
        let (count, filled) = (extent.elements * shape.width(), self.filled());
        let (next_batch, out) =
            (&text[extent.length()..], (&mut *self.out, filled..filled + count));
        let converted = packed.numbers().convert(cpu, next_batch, values, out);
        let elements = if converted == count { extent.elements } else { converted / shape.width() };
        if elements == 0 {
            return false;
        }
        let end = cpu.run(
            #[inline(always)]
            || packed.separator_after(cpu, &extent, elements),
        );
        self.keep(elements, at + end);
        converted == count && self.room() > 0 && text[end] == b','
    }

    /// Takes batches for as long as they fit `template`, and returns how many numbers they had.
    fn by_template(
        &mut self,
        template: &Template,
        offsets: &mut Offsets<'_>,
        values: &mut Values,
    ) -> usize {
        let (cpu, width, before) = (self.cpu, self.input.shape.width(), self.filled());
        while let Some(at) = self.done.end.checked_sub(GAP) {
            let (text, wanted) = (&self.input.text[at..], LARGEST_BATCH.min(self.room()));
            let listed = cpu.run(
                #[inline(always)]
                || template.list(cpu, text, wanted, offsets),
            );
            let (count, filled) = (listed - listed % width, self.filled());
            let (next_batch, out) = (
                text.get(offsets.comma(count)..).unwrap_or_default(),
                (&mut *self.out, filled..filled + count),
            );
            let elements = offsets.numbers(text).convert(cpu, next_batch, values, out) / width;
            if elements > 0 {
                self.keep(elements, at + offsets.comma(elements * width));
            }
            if elements * width < LARGEST_BATCH {
                break;
            }
        }
        self.filled() - before
    }

    /// Records that more `elements` are done, and that the separator after them is at `end`.
    fn keep(&mut self, elements: usize, end: usize) {
        self.done = Converted { elements: self.done.elements + elements, end };
        self.input.at = end + 1;
    }

    /// How many components of `out` are filled.
    fn filled(&self) -> usize {
        self.done.elements * self.input.shape.width()
    }

    fn room(&self) -> usize {
        self.out.len() - self.filled()
    }
}
