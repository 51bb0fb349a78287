//! The first pass for arrays that a program wrote, in which every element is spaced alike.
//!
//! This is speculation: guess that the text between two numbers, the *gap*, repeats, and verify the
//! guess. The gaps are learnt from elements that [`structure`](super::structure) has checked. After
//! that only the commas have to be found, which takes one mask where `structure` takes six.
//!
//! # Example
//!
//! A `float2[]` starts `(1.5, -2), (30, 4.25), (6, 7), `. Each gap has one comma. The first number
//! of a tuple has the gap `), (` before it, and so starts 3 bytes after a comma, its *lead*. The
//! second has `, ` and a lead of 2. In the same way, each ends a fixed number of bytes before the
//! next comma, its *trail*. A batch begins at the comma between two elements:
//!
//! ```text
//! text     , (30, 4.25), (6, 7),
//! commas   0  5 12 16 20
//! leads    3  2  3  2
//! trails   0  1  0  1
//! starts   3  7 15 18      comma + lead
//! lengths  2  4  1  1      next comma - trail - start
//! ```
//!
//! So far that is a guess. One comparison for each number verifies it: the 16 bytes before the
//! number and its first 16 are compared with a *pattern* that has the gap just before the middle,
//! and points everywhere else. For `4.25`:
//!
//! ```text
//! text     (1.5, -2), (30, 4.25), (6, 7), (
//! pattern  .............., ................
//! matches  __1___________11_1______________
//! gap      ______________11________________    must all be among the matches
//! key      41
//! ```
//!
//! The first half of the matches proves the gap. The second half shows where the point is, which
//! with the length makes the [key](short::key) for the second pass. That pass checks all bytes
//! between two gaps, so no byte of the text goes unchecked.

use super::short;
use super::spans::{Excerpts, NumberSpans, SLACK, TOO_LONG, find_commas};
use crate::vector::{Processor, Vector};

/// The longest gap that a template can hold: half a vector.
pub(super) const GAP: usize = 16;

/// The numbers that one unrolled loop checks.
pub(super) const CYCLE: usize = 12;

/// The least common multiple of [`CYCLE`] and the 16 offsets that fill a vector. Loops over this
/// many numbers vectorize with nothing left over, and the gaps of any array but one of 3 × 3 matrices
/// repeat after them.
const TILE: usize = 48;

/// The gaps of an element, repeated to fill each table.
pub(super) struct Template {
    /// For each number, the distance from the comma before it to its start.
    leads: [u16; TILE],
    /// For each number, the distance from its end to the comma after it.
    trails: [u16; TILE],
    /// For each number, the bytes that the text around its start is compared with.
    patterns: [[u8; 2 * GAP]; TILE],
    /// For each number, a mask of the bytes of its pattern that belong to the gap.
    gaps: [u32; TILE],
    /// A little more than the average number of commas in 64 bytes. It decides how many are
    /// [listed](super::spans::push) without a branch.
    density: usize,
}

impl Template {
    /// Learns the gaps before the numbers of the second element. The `count` numbers of `spans`
    /// have been converted, so the text between them is known to be well formed.
    pub(super) fn learn(
        text: &[u8],
        spans: &NumberSpans<'_>,
        count: usize,
        width: usize,
    ) -> Option<Self> {
        if !TILE.is_multiple_of(width) || count < 2 * width {
            return None;
        }
        let start = |index: usize| usize::from(spans.starts[index]);
        let mut template = Self {
            leads: [0; TILE],
            trails: [0; TILE],
            patterns: [[0; 2 * GAP]; TILE],
            gaps: [0; TILE],
            // The average plus 1.5, rounded down.
            density: (2 * 64 * (count - 1) / (start(count - 1) - start(0)) + 3) / 2,
        };
        for column in 0..width {
            let index = width + column;
            let gap = &text[start(index - 1) + usize::from(spans.lengths[index - 1])..start(index)];
            let (unused, comma) = (GAP.checked_sub(gap.len())?, memchr::memchr(b',', gap)?);
            let mut pattern = [b'.'; 2 * GAP];
            pattern[unused..GAP].copy_from_slice(gap);
            for index in (column..TILE).step_by(width) {
                template.leads[index] = (gap.len() - comma) as u16;
                template.trails[(index + TILE - 1) % TILE] = comma as u16;
                template.gaps[index] = (1 << GAP) - (1 << unused);
                template.patterns[index] = pattern;
            }
        }
        Some(template)
    }

    /// `Some(false)` if the gap is `,` and `Some(true)` if it is `, `. The first gap of a tuple has
    /// parentheses, so only an array of single numbers has either.
    pub(super) fn bare_spacing(&self) -> Option<bool> {
        let gap = &self.patterns[0][self.gaps[0].trailing_zeros() as usize..GAP];
        matches!(gap, b"," | b", ").then_some(gap.len() == 2)
    }

    /// Lists up to `wanted` numbers. `text` begins [`GAP`] bytes before a comma between two
    /// elements, and starts count from that comma. Returns how many numbers have the right gap on
    /// both sides, and whether a wrong gap came after them.
    pub(super) fn list<P: Processor>(
        &self,
        cpu: P,
        text: &[u8],
        wanted: usize,
        spans: &mut NumberSpans<'_>,
        commas: &mut [u16],
    ) -> (usize, bool) {
        cpu.run(
            #[inline(always)]
            move || {
                // The gap after the last number is verified as the gap before one more.
                let most = (wanted + 1).next_multiple_of(CYCLE);
                let (rest, room) = (&text[GAP..], &mut commas[..most + SLACK]);
                let found = match self.density {
                    ..=4 => find_commas::<P, 4>(cpu, rest, room),
                    5..=6 => find_commas::<P, 6>(cpu, rest, room),
                    7..=8 => find_commas::<P, 8>(cpu, rest, room),
                    _ => find_commas::<P, 12>(cpu, rest, room),
                };
                let found = most.min(found - found % CYCLE);
                self.locate(&commas[..found.next_multiple_of(TILE) + 1], spans);
                let right = self.check(cpu, text, found, spans);
                (right.saturating_sub(1).min(wanted), right < found)
            },
        )
    }

    /// Works out starts and lengths from `commas`, in a loop that the compiler vectorizes.
    #[inline(always)]
    fn locate(&self, commas: &[u16], spans: &mut NumberSpans<'_>) {
        let sides = commas.as_chunks::<TILE>().0.iter().zip(commas[1..].as_chunks::<TILE>().0);
        let starts = spans.starts.as_chunks_mut::<TILE>().0.iter_mut();
        let lengths = spans.lengths.as_chunks_mut::<TILE>().0;
        for ((before, after), (starts, lengths)) in sides.zip(starts.zip(lengths)) {
            // With local copies, the compiler knows that no store changes what a later step loads.
            let (before, after, mut found) = (*before, *after, ([0; TILE], [0; TILE]));
            for at in 0..TILE {
                let start = before[at].wrapping_add(self.leads[at]);
                let length = after[at].wrapping_sub(self.trails[at]).wrapping_sub(start);
                (found.0[at], found.1[at]) = (start, length.min(TOO_LONG.into()) as u8);
            }
            (*starts, *lengths) = found;
        }
    }

    /// Works out the keys of `count` numbers, and returns how many have the right gap before them.
    #[inline(always)]
    fn check<P: Processor>(
        &self,
        cpu: P,
        text: &[u8],
        count: usize,
        spans: &mut NumberSpans<'_>,
    ) -> usize {
        let lengths = spans.lengths.as_chunks::<TILE>().0;
        let tiles = lengths.iter().zip(spans.keys.as_chunks_mut::<TILE>().0);
        let excerpts = Excerpts::<_, CYCLE>::new(text, spans.starts[..count].as_chunks().0);
        let (mut matches, mut right) = ([0; TILE], 0);
        for (starts, (lengths, keys)) in spans.starts[..count].chunks(TILE).zip(tiles) {
            let cycles = matches
                .as_chunks_mut::<CYCLE>()
                .0
                .iter_mut()
                .zip(self.patterns.as_chunks::<CYCLE>().0);
            for (cycle, (matches, patterns)) in (right / CYCLE..count / CYCLE).zip(cycles) {
                for at in 0..CYCLE {
                    // `text` begins `GAP` bytes early, so the number is in the middle of this.
                    let around = cpu.load(excerpts.at(cycle, at));
                    matches[at] = around.equals(cpu.load(&patterns[at])).bits();
                }
            }
            let (lengths, mut found, mut missing) = (*lengths, [0; TILE], 0);
            for at in 0..TILE {
                missing |= self.gaps[at] & !matches[at];
                found[at] = short::key(lengths[at], matches[at] >> GAP);
            }
            *keys = found;
            if missing != 0 {
                let fits = |&at: &usize| self.gaps[at] & !matches[at] == 0;
                return right + (0..starts.len()).take_while(fits).count();
            }
            right += starts.len();
        }
        right
    }
}

#[cfg(test)]
mod tests {
    use super::super::spans;
    use super::super::trace::{assert_row, bits, hex, numbers};
    use super::*;
    use crate::vector::Native;

    #[test]
    fn the_example_is_what_the_code_does() {
        let Some(cpu) = Native::detect() else { return };
        let row = |label, value: String| assert_row(include_str!("template.rs"), label, &value);
        // The first comma between two elements is at `GAP`.
        let text =
            format!("{:>GAP$}{}", "(1.5, -2)", ", (30, 4.25), (6, 7)".repeat(10)).into_bytes();
        let spans = &mut NumberSpans {
            starts: &mut [0; TILE],
            lengths: &mut [0; TILE],
            keys: &mut [0; TILE],
            values: &mut [],
        };
        spans.starts[..4].copy_from_slice(&[8, 13, 19, 23]);
        spans.lengths[..4].copy_from_slice(&[3, 2, 2, 4]);
        let (template, commas) =
            (Template::learn(&text, spans, 4, 2).unwrap(), &mut [0; 2 * SLACK]);
        assert_eq!(template.list(cpu, &text, 4, spans, commas), (4, false));
        row("commas", numbers(&commas[..5]));
        row("leads", numbers(&template.leads[..4]));
        row("trails", numbers(&template.trails[..4]));
        row("starts", numbers(&spans.starts[..4]));
        row("lengths", numbers(&spans.lengths[..4]));
        let (around, pattern) = (spans::bytes_at(&text, spans.starts[1]), &template.patterns[1]);
        row("text", String::from_utf8_lossy(around).into());
        row("pattern", String::from_utf8_lossy(pattern).into());
        row("matches", bits(cpu.load(around).equals(cpu.load(pattern)).bits(), 32));
        row("gap", bits(template.gaps[1], 32));
        row("key", hex(&spans.keys[1..2]));
    }
}
