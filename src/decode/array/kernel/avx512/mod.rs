//! The kernel for processors with AVX-512, which can move any byte of a vector to any place.
//!
//! Like the other vector kernel, it works in batches of two passes. But it needs no template and no
//! table of shuffles, so every spacing and every mix of spellings takes the same path.
//!
//! | Pass | File | Does |
//! | --- | --- | --- |
//! | First | [`pack`] | Checks the punctuation, and copies the numbers end to end |
//! | Second | [`group`] | Lines up the digits of eight numbers, one to a lane, and makes integers |
//! | Second | [`reals`] | Finds their points and exponents, and makes doubles |
//!
//! A number that the second pass refuses is converted by itself, so its neighbours lose nothing.

mod group;
mod pack;
mod reals;

use super::{ArrayText, Converted, lanes, portable};
use crate::types::ComponentSlice;
use crate::vector::Avx512;
use group::{LANES, Lanes, Spans};
use pack::Packed;
use reals::Decimals;

/// The most numbers in the first batch. Most arrays end within it, so its buffers are kept small
/// enough to be zeroed in a few instructions.
const FIRST_BATCH: usize = 48;

/// The most numbers in any batch. Their text and their values stay in the first-level cache.
const LARGEST_BATCH: usize = 16 * FIRST_BATCH;

/// Room for one batch of `$numbers`, in text that has up to 21 bytes for each.
macro_rules! buffers {
    ($numbers:expr) => {
        Buffers {
            packed: Packed {
                text: &mut Aligned([0; $numbers / 3 * 64 + group::LARGEST_WINDOW]).0,
                starts: &mut Aligned([0; $numbers + pack::SLACK]).0,
                sequence: &mut Aligned([0; $numbers * 4 + 64]).0,
                tokens: &mut [0; $numbers / 3],
            },
            values: &mut Aligned([[0; LANES]; $numbers / LANES]).0,
        }
    };
}

/// Starts on a cache line, so that no vector of it lies in two.
#[repr(align(64))]
struct Aligned<T>(T);

struct Buffers<'a> {
    packed: Packed<'a>,
    /// The results of the second pass: integers, or the bits of doubles.
    values: &'a mut [[i64; LANES]],
}

/// Converts elements until `out` is full, the array ends or something irregular comes.
pub(super) fn decode(cpu: Avx512, input: ArrayText<'_>, out: &mut ComponentSlice<'_>) -> Converted {
    let mut batches = Batches { cpu, input, out, done: Converted { elements: 0, end: input.at } };
    cpu.run(
        #[inline(always)]
        || {
            if batches.take(FIRST_BATCH, &mut buffers!(FIRST_BATCH)) {
                batches.take_later_batches();
            }
        },
    );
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
    /// It is never inlined, so that a small array does not pay for the large buffers.
    #[inline(never)]
    fn take_later_batches(&mut self) {
        // All that is packed after a number that stops the kernel is wasted, so batches grow.
        let (buffers, mut size) = (&mut buffers!(LARGEST_BATCH), 4 * FIRST_BATCH);
        while self.take(size, buffers) {
            size = LARGEST_BATCH;
        }
    }

    /// Takes up to `size` numbers, and returns whether another batch may follow.
    fn take(&mut self, size: usize, buffers: &mut Buffers<'_>) -> bool {
        self.cpu.run(
            #[inline(always)]
            || self.take_inlined(size, buffers),
        )
    }

    #[inline(always)]
    fn take_inlined(&mut self, size: usize, buffers: &mut Buffers<'_>) -> bool {
        let (cpu, ArrayText { text, at, shape }) = (self.cpu, self.input);
        let (text, width, packed) = (&text[at..], shape.width(), &mut buffers.packed);
        let filled = self.done.elements * width;
        let room = self.out.len() - filled;
        let extent = packed.fill(cpu, text, shape, size.min(room));
        let (count, values) = (extent.elements * width, &mut *buffers.values);
        let next_batch = &text[extent.length()..];
        let converted = match lanes::is_real(self.out) {
            true => convert::<true>(cpu, packed, next_batch, values, count),
            false => convert::<false>(cpu, packed, next_batch, values, count),
        };
        let converted = lanes::store(&values.as_flattened()[..converted], self.out, filled);
        let elements = if converted == count { extent.elements } else { converted / width };
        if elements == 0 {
            return false;
        }
        let end = packed.separator_after(cpu, &extent, elements);
        self.done = Converted { elements: self.done.elements + elements, end: at + end };
        self.input.at = at + end + 1;
        converted == count && count < room && text[end] == b','
    }
}

/// The second pass. Fills `values` as far as the first number that needs the plain decoder, and
/// returns how far. It is busy with arithmetic, so it has the `next_batch` fetched meanwhile.
#[inline(always)]
fn convert<const IS_REAL: bool>(
    cpu: Avx512,
    packed: &Packed<'_>,
    next_batch: &[u8],
    values: &mut [[i64; LANES]],
    count: usize,
) -> usize {
    let (text, groups) = (&*packed.text, count.div_ceil(LANES));
    let starts = &packed.starts[..groups * LANES].as_chunks().0[..groups];
    let ends = &packed.starts[1..=groups * LANES].as_chunks().0[..groups];
    let values = &mut values[..groups];
    let mut pending: Option<Decimals> = None;
    // A group takes so long from its first load to its last store that the processor cannot keep
    // enough of them in flight. So reals are software-pipelined: each turn reads the digits of
    // one group, and does the arithmetic of the one before.
    for turn in 0..groups + usize::from(IS_REAL) {
        cpu.prefetch(next_batch, 128 * turn);
        cpu.prefetch(next_batch, 128 * turn + 64);
        let (index, Lanes { results, faults }) = if IS_REAL {
            let next = match turn < groups {
                true => Some(Decimals::read(Spans::new(cpu, text, &starts[turn], &ends[turn]))),
                false => None,
            };
            let Some(decimals) = std::mem::replace(&mut pending, next) else { continue };
            (turn - 1, decimals.convert(cpu))
        } else {
            (turn, group::integers(Spans::new(cpu, text, &starts[turn], &ends[turn])))
        };
        values[index] = results.to_lanes();
        let (first, refused) = (index * LANES, faults.nonzero_lanes());
        if refused != 0
            && let Some(lane) = one_by_one(packed, first, refused, IS_REAL, &mut values[index])
        {
            return first + lane;
        }
    }
    count
}

/// Converts the `refused` lanes without vectors. Returns the first that needs the plain decoder.
#[cold]
#[inline(never)]
fn one_by_one(
    packed: &Packed<'_>,
    first: usize,
    refused: u8,
    is_real: bool,
    values: &mut [i64; LANES],
) -> Option<usize> {
    let convert = |lane: usize| {
        let (number, mut text) = (packed.number(first + lane), [b','; 64]);
        for (byte, packed) in text.get_mut(..number.len())?.iter_mut().zip(number) {
            *byte = packed ^ b'0';
        }
        let (value, end) = portable::lane(&text, 0, is_real)?;
        (end == number.len()).then_some(value)
    };
    (0..LANES)
        .filter(|lane| refused >> lane & 1 == 1)
        .find(|&lane| convert(lane).map(|value| values[lane] = value).is_none())
}
