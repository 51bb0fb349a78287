//! Converts the counts and indices of meshes: small integers with no sign, evenly spaced.
//!
//! All that stands between two commas fits one lane of 64 bits, so a shift lines the digits up and
//! one pass both checks and converts them.

use super::places::{self, window};
use super::{Lane, each};
use crate::vector::{Processor, Vector};

/// The numbers that are converted together.
const GROUP: usize = 8;

/// The shift for a number that does not fit a lane, or is missing.
const MISFIT: u8 = 0x80;

/// How far ahead text is fetched, to be there for the next batch.
const AHEAD: usize = 8 << 10;

/// Whether `C` has room for any number that fits a lane.
pub(super) fn suits<C: Lane>() -> bool {
    !C::IS_REAL && size_of::<C>() >= 4
}

/// Fills `out` from `text`, which starts at a comma, as long as each number comes right after
/// a comma, or after one space if `is_spaced`, and right before the next. Returns how many it
/// converted, and where the comma after them is.
pub(super) fn convert<P: Processor, C: Lane>(
    cpu: P,
    text: &[u8],
    is_spaced: bool,
    (commas, shifts): (&mut [u16], &mut [u8]),
    out: &mut [C],
) -> (usize, usize) {
    cpu.run(
        #[inline(always)]
        move || {
            let room = &mut commas[..out.len() + 1 + places::SLACK];
            let found = places::find_commas::<P, 10>(cpu, text, room);
            let count = found.saturating_sub(1).min(out.len());
            for ((before, after), shift) in
                commas[..count].iter().zip(&commas[1..]).zip(&mut *shifts)
            {
                let unused = before.wrapping_add(9).wrapping_sub(*after);
                *shift = if unused < 8 - u16::from(is_spaced) { 8 * unused as u8 } else { MISFIT };
            }
            let groups = commas[..count].as_chunks().0.iter().zip(shifts.as_chunks().0);
            let mut done = 0;
            for ((commas, shifts), out) in groups.zip(out.as_chunks_mut().0) {
                cpu.prefetch(text, usize::from(commas[0]) + AHEAD);
                let Some(numbers) = group(cpu, text, is_spaced, commas, shifts) else { break };
                *out = numbers;
                done += GROUP;
            }
            (done, if done == 0 { 0 } else { commas[done].into() })
        },
    )
}

#[inline(always)]
fn group<P: Processor, C: Lane>(
    cpu: P,
    text: &[u8],
    is_spaced: bool,
    commas: &[u16; GROUP],
    shifts: &[u8; GROUP],
) -> Option<[C; GROUP]> {
    // In this order, folding puts them in theirs.
    let (first, faults) =
        line_up(cpu, text, is_spaced, each([0, 1, 4, 5], |at| (commas[at], shifts[at])));
    let (second, more_faults) =
        line_up(cpu, text, is_spaced, each([2, 3, 6, 7], |at| (commas[at], shifts[at])));
    if faults.or(more_faults).any_top_bit() {
        return None;
    }
    let numbers: [u32; GROUP] = bytemuck::cast(first.fold_digits(second).to_integers());
    let mut out = [C::ZERO; GROUP];
    for (out, number) in out.iter_mut().zip(numbers) {
        *out = C::from_integer((number & u32::MAX >> 1).into())?;
    }
    Some(out)
}

/// The digit values of four numbers, each given by the comma before it and its shift, and a top bit
/// in some byte if one is not as it should be.
#[inline(always)]
fn line_up<P: Processor>(
    cpu: P,
    text: &[u8],
    is_spaced: bool,
    numbers: [(u16, u8); 4],
) -> (P::Vector, P::Vector) {
    // A digit becomes its value and the space a zero. Adding `limits` shows whatever is more.
    let zeros = i64::from_le_bytes(if is_spaced { *b" 0000000" } else { *b"00000000" });
    let limits = i64::from_le_bytes([0x80 - 10; 8]) | if is_spaced { 0x7f } else { 0 };
    let words = each(numbers, |(comma, _)| i64::from_le_bytes(*window(&text[1..], comma)));
    let shifts = cpu.integers(each(numbers, |(_, shift)| shift.into()));
    let values = cpu.integers(words).xor(cpu.integers([zeros; 4]));
    let faults = values.saturating_add(cpu.integers([limits; 4])).shift_lanes(shifts);
    (values.shift_lanes(shifts), faults.or(shifts))
}
