//! A cheaper first pass for arrays in which every element is spaced alike. It finds only the commas,
//! and leaves the numbers where they are.
//!
//! The idea and the terms are those of [the other kernel's template](super::super::template): each
//! number starts a *lead* after one comma and ends a *trail* before the next, and the *gap* between
//! two numbers has to be the one that was learnt. Here eight gaps are verified at once.
//!
//! # Example
//!
//! A `float2[]` has been seen to start `(1.5, -2), (30, 4.25)`. A batch begins at the comma between
//! two elements, which is at offset 8 so that every gap lies within the text.
//!
//! ```text
//! text    (1.5, -2), (30, 4.25), (6, 7), (
//! commas   8 13 20 24 28
//! starts  11 15 23 26
//! ends    13 19 24 27
//! ```

use super::super::counting;
use super::super::spans::{bytes_at, room_at};
use super::convert::Numbers;
use super::group::{LANES, LARGEST_WINDOW, places};
use crate::vector::Avx512;

/// The longest gap that a template can hold: one lane.
pub(super) const GAP: usize = 8;

/// After this many groups, the gaps of any array but one of large matrices repeat.
const CYCLE: usize = 3;

/// The least common multiple of the numbers of a [`CYCLE`] and the 32 offsets that fill a vector.
pub(super) const TILE: usize = 96;

/// With more bytes than this for a number and its gap, eight too often overflow two vectors.
const MOST_BYTES_A_NUMBER: usize = 15;

pub(super) struct Template {
    leads: [u16; TILE],
    trails: [u16; TILE],
    /// For each group, its gaps backwards, one to a lane, and a mask of their bytes.
    gaps: [([u8; 64], u64); CYCLE],
}

/// Room for the offsets of a batch. Each list has a whole number of [`TILE`]s.
pub(super) struct Offsets<'a> {
    /// This has one more entry, and room for a chunk of commas after that.
    pub(super) commas: &'a mut [u16],
    pub(super) starts: &'a mut [u16],
    pub(super) ends: &'a mut [u16],
}

impl Offsets<'_> {
    /// Where the comma before the number `index` is.
    pub(super) fn comma(&self, index: usize) -> usize {
        self.commas[index].into()
    }

    pub(super) fn numbers<'a>(&'a self, text: &'a [u8]) -> Numbers<'a> {
        Numbers { text, starts: self.starts.as_chunks().0, ends: self.ends.as_chunks().0 }
    }
}

impl Template {
    /// Learns from `text`, which is known to be `count` numbers in well-formed elements of `width`.
    pub(super) fn learn(text: &[u8], count: usize, width: usize) -> Option<Self> {
        if width > 4 || count < 2 * width || text.len() > count * MOST_BYTES_A_NUMBER {
            return None;
        }
        let is_separator = |byte: &u8| matches!(byte, 0..=b' ' | b',' | b'(' | b')');
        let runs = text.chunk_by(|left, right| is_separator(left) == is_separator(right));
        // What comes before the first number is no gap, and has no comma.
        let gaps = runs.filter(|run| run.contains(&b',')).skip(width - 1);
        let mut template =
            Self { leads: [0; TILE], trails: [0; TILE], gaps: [([0; 64], 0); CYCLE] };
        for (column, gap) in gaps.take(width).enumerate() {
            let comma = memchr::memchr(b',', gap).filter(|_| gap.len() <= GAP)?;
            for index in (column..TILE).step_by(width) {
                template.leads[index] = (gap.len() - comma) as u16;
                template.trails[(index + TILE - 1) % TILE] = comma as u16;
            }
            for index in (column..CYCLE * LANES).step_by(width) {
                let ((bytes, mask), lane) =
                    (&mut template.gaps[index / LANES], index % LANES * GAP);
                bytes[lane..].iter_mut().zip(gap.iter().rev()).for_each(|(to, from)| *to = *from);
                *mask |= ((1 << gap.len()) - 1) << lane;
            }
        }
        Some(template)
    }

    /// Lists whole groups of up to `wanted` numbers that have the right gap on both sides, and
    /// returns how many numbers. `text` begins [`GAP`] bytes before a comma between two elements.
    #[inline(always)]
    pub(super) fn list(
        &self,
        cpu: Avx512,
        text: &[u8],
        wanted: usize,
        Offsets { commas, starts, ends }: &mut Offsets<'_>,
    ) -> usize {
        // The gap after the last number is verified as the gap before one more.
        let found = find_commas(cpu, text, &mut commas[..wanted + LANES + 64]).min(wanted + LANES);
        self.locate(&commas[..=found.next_multiple_of(TILE)], starts, ends);
        LANES * self.check(cpu, text, starts[..found].as_chunks().0).saturating_sub(1)
    }

    /// Works out starts and ends from `commas`, in a loop that the compiler vectorizes.
    #[inline(always)]
    fn locate(&self, commas: &[u16], starts: &mut [u16], ends: &mut [u16]) {
        let sides = commas.as_chunks::<TILE>().0.iter().zip(commas[1..].as_chunks::<TILE>().0);
        let spans = starts.as_chunks_mut::<TILE>().0.iter_mut().zip(ends.as_chunks_mut::<TILE>().0);
        for ((before, after), (starts, ends)) in sides.zip(spans) {
            // With local copies, the compiler knows that no store changes what a later step loads.
            let (mut before, mut after) = (*before, *after);
            for at in 0..TILE {
                before[at] = before[at].wrapping_add(self.leads[at]);
                after[at] = after[at].wrapping_sub(self.trails[at]);
            }
            (*starts, *ends) = (before, after);
        }
    }

    /// How many groups have the right gap before each of their `starts`.
    #[inline(always)]
    fn check(&self, cpu: Avx512, text: &[u8], starts: &[[u16; LANES]]) -> usize {
        for (cycle, starts) in starts.chunks(CYCLE).enumerate() {
            for (phase, (starts, (gaps, mask))) in starts.iter().zip(&self.gaps).enumerate() {
                let base = starts[0] - GAP as u16;
                let [first, second] = bytes_at::<128>(text, base).as_chunks().0 else { return 0 };
                let lasts = cpu.widen(starts).sub(cpu.each_lane(i64::from(base) + 1));
                let offsets = lasts.spread_low_byte().sub_bytes(places(cpu, 0));
                let before = offsets.look_up_in_two(cpu.load(first), cpu.load(second));
                if mask & !before.equals(cpu.load(gaps)) != 0 || starts[LANES - 1] - base > 128 {
                    return cycle * CYCLE + phase;
                }
            }
        }
        starts.len()
    }
}

/// Lists the offsets of the commas from [`GAP`] on, until `commas` is nearly full or a `]` comes.
/// Returns how many.
#[inline(always)]
fn find_commas(cpu: Avx512, text: &[u8], commas: &mut [u16]) -> usize {
    // A number starts up to a gap after its comma, and a whole window is read from there.
    let end = text.len().min(u16::MAX.into()).saturating_sub(GAP + LARGEST_WINDOW);
    let (mut count, indices) = (0, cpu.load(&const { counting() }));
    for (index, bytes) in text.get(GAP..end).unwrap_or_default().as_chunks().0.iter().enumerate() {
        let bytes = cpu.load(bytes);
        let found = bytes.equals(cpu.each_byte(b','));
        // Only damaged text has more commas in a chunk than one store takes.
        let (Some(room), more @ ..=32) = (room_at(commas, count), found.count_ones()) else {
            break;
        };
        indices.compress(found).store_offsets((GAP + 64 * index) as u16, room);
        count += more as usize;
        if bytes.equals(cpu.each_byte(b']')) != 0 {
            break;
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::super::super::trace::{assert_row, numbers};
    use super::*;

    #[test]
    fn the_example_is_what_the_code_does() {
        let Some(cpu) = Avx512::detect() else { return };
        let row = |label, value: String| assert_row(include_str!("template.rs"), label, &value);
        let template = Template::learn(b"(1.5, -2), (30, 4.25)", 4, 2).unwrap();
        let text = format!("1.5, -2){}", ", (30, 4.25), (6, 7)".repeat(30));
        let offsets = &mut Offsets {
            commas: &mut [0; 2 * TILE],
            starts: &mut [0; TILE],
            ends: &mut [0; TILE],
        };
        let listed = template.list(cpu, text.as_bytes(), 2 * LANES, offsets);
        assert_eq!(listed, 2 * LANES);
        row("starts", numbers(&offsets.starts[..4]));
        row("ends", numbers(&offsets.ends[..4]));
        row("commas", numbers(&offsets.commas[..5]));
    }
}
