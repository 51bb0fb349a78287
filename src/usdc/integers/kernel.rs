//! Decodes compressed integers a vector at a time: eight of 32 bits, or four of 64.
//!
//! The codes for one half of the vector are a byte, or half of one. They pick a row of a table
//! that was worked out beforehand, so nothing branches on them. Take the codes 1, 0, 2, 1 for
//! 32-bit integers, a common delta of 1, and 100 as the last integer so far:
//!
//! ```text
//! load 16 bytes of deltas      05 | 00 01 | fe | ...
//! shuffle, by the row               5      0    256    254     each in a lane of its own
//! (x ^ sign) - sign                 5      0    256     -2     the row has each one's sign bit
//! put in the common delta           5      1    256     -2     where there is no sign bit
//! add the lanes before each         5      6    262    260     shifted by one lane, then by two
//! add the last integer            105    106    362    360
//! ```
//!
//! The row also says that the deltas took 4 bytes, which is where those of the next half start.

use super::plain::{Integer, Progress, delta_size};
use crate::vector::{Processor, Vector};

/// The bytes in half a vector.
const HALF: usize = 16;

/// In a shuffle, this index gives zero.
const ZERO: u8 = 0x80;

/// What to do for one combination of codes.
#[derive(Clone, Copy)]
pub(in crate::usdc) struct Row {
    shuffle: [u8; HALF],
    sign_bits: [u8; HALF],
    delta_bytes: u8,
}

/// An integer type, with the instructions and the table for its width.
pub(in crate::usdc) trait Lane: Integer {
    /// By the codes for half a vector.
    const ROWS: &'static [Row];

    fn add<V: Vector>(left: V, right: V) -> V;
    fn sub<V: Vector>(left: V, right: V) -> V;
    fn equals<V: Vector>(left: V, right: V) -> V;
}

macro_rules! lanes {
    ($($rust:ty: $rows:literal, $add:ident, $sub:ident, $equals:ident;)*) => {$(
        impl Lane for $rust {
            const ROWS: &'static [Row] = &rows::<$rows>(size_of::<Self>());

            #[inline(always)]
            fn add<V: Vector>(left: V, right: V) -> V {
                left.$add(right)
            }
            #[inline(always)]
            fn sub<V: Vector>(left: V, right: V) -> V {
                left.$sub(right)
            }
            #[inline(always)]
            fn equals<V: Vector>(left: V, right: V) -> V {
                left.$equals(right)
            }
        }
    )*};
}

lanes! {
    i32: 256, add_words, sub_words, equal_words;
    i64: 16, add_lanes, sub_lanes, equal_lanes;
}

const fn rows<const COUNT: usize>(width: usize) -> [Row; COUNT] {
    let mut rows = [Row { shuffle: [ZERO; HALF], sign_bits: [0; HALF], delta_bytes: 0 }; COUNT];
    let mut index = 0;
    while index < COUNT * HALF {
        let (codes, byte) = (index / HALF, index % HALF);
        let size = delta_size(codes >> (2 * (byte / width)), width);
        let row = &mut rows[codes];
        if byte % width < size {
            row.shuffle[byte] = row.delta_bytes;
            row.sign_bits[byte] = if byte % width == size - 1 { 0x80 } else { 0 };
            row.delta_bytes += 1;
        }
        index += 1;
    }
    rows
}

/// Decodes as many whole vectors as it can into `out`, from byte `first_code_byte` of the codes
/// on. Returns how many integers that made.
pub(super) fn decode<P: Processor, I: Lane>(
    processor: P,
    progress: &mut Progress<'_, I>,
    first_code_byte: usize,
    out: &mut [I],
) -> usize {
    processor.run(
        #[inline(always)]
        || {
            let width = size_of::<I>();
            let per_vector = 2 * HALF / width;
            let zero = processor.splat(0);
            let common = splat(processor, progress.common);
            let up_by_a_lane = shuffle_of(processor, |byte| byte.checked_sub(width));
            let up_by_two_lanes = shuffle_of(processor, |byte| byte.checked_sub(2 * width));
            let last_lane = shuffle_of(processor, |byte| Some(HALF - width + byte % width));

            let codes = progress.codes.get(first_code_byte..).unwrap_or_default();
            let (mut previous, mut deltas) = (splat(processor, progress.previous), progress.deltas);
            let mut done = 0;
            for (codes, out) in
                codes.chunks_exact(per_vector / 4).zip(out.chunks_exact_mut(per_vector))
            {
                let Some(ahead) = deltas.first_chunk::<{ 2 * HALF }>() else { break };
                let codes = codes.iter().rfold(0, |all, &byte| all << 8 | usize::from(byte));
                let low = &I::ROWS[codes % I::ROWS.len()];
                let high = &I::ROWS[codes / I::ROWS.len() % I::ROWS.len()];
                let high_deltas = &ahead[usize::from(low.delta_bytes)..];
                let (Some(first), Some(second)) = (ahead.first_chunk(), high_deltas.first_chunk())
                else {
                    break;
                };
                deltas = &deltas[usize::from(low.delta_bytes + high.delta_bytes)..];

                let shuffle = processor.load_halves(&low.shuffle, &high.shuffle);
                let signs = processor.load_halves(&low.sign_bits, &high.sign_bits);
                let unsigned = processor.load_halves(first, second).shuffle(shuffle);
                let signed = I::sub(unsigned.xor(signs), signs);
                let mut sums = signed.or(I::equals(signs, zero).and(common));

                sums = I::add(sums, sums.shuffle(up_by_a_lane));
                sums = I::add(sums, sums.shuffle(up_by_two_lanes));
                // Shuffles stay within a half, so the total of the low one is carried over apart.
                let [low_total_above, _] = zero.transpose_halves(sums.shuffle(last_lane));
                sums = I::add(sums, low_total_above);
                let totals = sums.shuffle(last_lane);
                let [_, total] = totals.transpose_halves(totals);

                out.copy_from_slice(bytemuck::cast_slice(&I::add(sums, previous).to_integers()));
                previous = I::add(previous, total);
                done += per_vector;
            }
            progress.previous = bytemuck::cast_slice(&previous.to_integers())[0];
            progress.deltas = deltas;
            done
        },
    )
}

#[inline(always)]
fn splat<P: Processor, I: Lane>(processor: P, integer: I) -> P::Vector {
    let mut lanes = [0; 4];
    bytemuck::cast_slice_mut(&mut lanes).fill(integer);
    processor.integers(lanes)
}

/// The shuffle that takes each byte of a half from where `source` says, or else makes it zero.
#[inline(always)]
fn shuffle_of<P: Processor>(processor: P, source: impl Fn(usize) -> Option<usize>) -> P::Vector {
    processor.repeat_half(&std::array::from_fn(|byte| source(byte).map_or(ZERO, |it| it as u8)))
}
