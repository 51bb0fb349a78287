//! The first pass for arrays that a program wrote: every element is spaced like the last.
//!
//! It only finds the commas. What stands around each is known from an element that
//! [`structure`](super::structure) has checked, so the numbers are where that leaves room for
//! them, and one comparison a number proves it.

use super::places::{self, Places, SLACK, UNKNOWN, find_commas};
use super::short;
use crate::vector::{Processor, Vector};

/// The longest text between two numbers.
pub(super) const GAP: usize = 16;

/// Whole elements of any width up to four.
pub(super) const CYCLE: usize = 12;

/// Whole cycles, and whole vectors of offsets.
const TILE: usize = 48;

/// The text between the numbers of single values or of tuples, repeated.
pub(super) struct Template {
    /// For each number, how far after the comma before it it starts.
    leads: [u16; TILE],
    /// For each number, how far before the comma after it it ends.
    trails: [u16; TILE],
    /// For each number, the gap before it and then a row of points, so that one comparison both
    /// checks the gap and finds the point.
    patterns: [[u8; 2 * GAP]; CYCLE],
    /// Which bytes of each pattern belong to the gap.
    gaps: [u32; TILE],
    /// The commas that 64 bytes seldom have more of.
    density: usize,
}

impl Template {
    /// Learns from `count` numbers in `text` that were converted, and so are well spaced.
    pub(super) fn learn(
        text: &[u8],
        places: &Places<'_>,
        count: usize,
        width: usize,
    ) -> Option<Self> {
        if width > 4 || count < 2 * width {
            return None;
        }
        let start = |index: usize| usize::from(places.starts[index]);
        let mut template = Self {
            leads: [0; TILE],
            trails: [0; TILE],
            patterns: [[b'.'; 2 * GAP]; CYCLE],
            gaps: [0; TILE],
            density: (2 * 64 * (count - 1) / (start(count - 1) - start(0)) + 3) / 2,
        };
        for column in 0..width {
            let index = width + column;
            let gap =
                &text[start(index - 1) + usize::from(places.lengths[index - 1])..start(index)];
            let (unused, comma) = (GAP.checked_sub(gap.len())?, memchr::memchr(b',', gap)?);
            for index in (column..TILE).step_by(width) {
                template.leads[index] = (gap.len() - comma) as u16;
                template.trails[(index + TILE - 1) % TILE] = comma as u16;
                template.gaps[index] = (1 << GAP) - (1 << unused);
            }
            for pattern in template.patterns[column..].iter_mut().step_by(width) {
                pattern[unused..GAP].copy_from_slice(gap);
            }
        }
        Some(template)
    }

    /// For single numbers with nothing between them but a comma, whether one space follows it.
    pub(super) fn bare_spacing(&self) -> Option<bool> {
        let gap = &self.patterns[0][self.gaps[0].trailing_zeros() as usize..GAP];
        matches!(gap, b"," | b", ").then_some(gap.len() == 2)
    }

    /// Lists up to `wanted` numbers of `text`, which has a comma between two elements at [`GAP`].
    /// Places count from there. Returns how many numbers have the right text on both sides, and
    /// whether a wrong gap ended them.
    pub(super) fn list<P: Processor>(
        &self,
        cpu: P,
        text: &[u8],
        wanted: usize,
        places: &mut Places<'_>,
        commas: &mut [u16],
    ) -> (usize, bool) {
        cpu.run(
            #[inline(always)]
            move || {
                let most = (wanted + 1).next_multiple_of(CYCLE);
                let (rest, room) = (&text[GAP..], &mut commas[..most + SLACK]);
                let found = match self.density {
                    ..=4 => find_commas::<P, 4>(cpu, rest, room),
                    5..=6 => find_commas::<P, 6>(cpu, rest, room),
                    7..=8 => find_commas::<P, 8>(cpu, rest, room),
                    _ => find_commas::<P, 12>(cpu, rest, room),
                };
                let found = most.min(found - found % CYCLE);
                self.place(&commas[..found.next_multiple_of(TILE) + 1], places);
                let right = self.check(cpu, text, found, places);
                (right.saturating_sub(1).min(wanted), right < found)
            },
        )
    }

    /// Works out starts and lengths from `commas`, in a loop that the compiler vectorizes.
    #[inline(always)]
    fn place(&self, commas: &[u16], places: &mut Places<'_>) {
        let sides = commas.as_chunks::<TILE>().0.iter().zip(commas[1..].as_chunks::<TILE>().0);
        let starts = places.starts.as_chunks_mut::<TILE>().0.iter_mut();
        let lengths = places.lengths.as_chunks_mut::<TILE>().0;
        for ((before, after), (starts, lengths)) in sides.zip(starts.zip(lengths)) {
            let (before, after, mut found) = (*before, *after, ([0; TILE], [0; TILE]));
            for at in 0..TILE {
                let start = before[at].wrapping_add(self.leads[at]);
                let length = after[at].wrapping_sub(self.trails[at]).wrapping_sub(start);
                (found.0[at], found.1[at]) = (start, length.min(UNKNOWN.into()) as u8);
            }
            (*starts, *lengths) = found;
        }
    }

    /// Works out the forms of `count` numbers, and returns how many have the right gap before them.
    #[inline(always)]
    fn check<P: Processor>(
        &self,
        cpu: P,
        text: &[u8],
        count: usize,
        places: &mut Places<'_>,
    ) -> usize {
        let lengths = places.lengths.as_chunks::<TILE>().0;
        let tiles = lengths.iter().zip(places.forms.as_chunks_mut::<TILE>().0);
        let (mut matches, mut right) = ([0; TILE], 0);
        for (starts, (lengths, forms)) in places.starts[..count].chunks(TILE).zip(tiles) {
            let cycles =
                starts.as_chunks::<CYCLE>().0.iter().zip(matches.as_chunks_mut::<CYCLE>().0);
            for (starts, matches) in cycles {
                for at in 0..CYCLE {
                    let around = cpu.load(places::window(text, starts[at]));
                    matches[at] = around.equals(cpu.load(&self.patterns[at])).bits();
                }
            }
            let (lengths, mut found, mut missing) = (*lengths, [0; TILE], 0);
            for at in 0..TILE {
                missing |= self.gaps[at] & !matches[at];
                found[at] = short::form(lengths[at], matches[at] >> GAP);
            }
            *forms = found;
            if missing != 0 {
                let fits = |&at: &usize| self.gaps[at] & !matches[at] == 0;
                return right + (0..starts.len()).take_while(fits).count();
            }
            right += starts.len();
        }
        right
    }
}
