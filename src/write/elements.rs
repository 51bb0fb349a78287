//! Spells runs of numeric elements, on threads if they are long.

use std::ops::Range;

use super::{decimals, digits};
use crate::error::Result;
use crate::threads;
use crate::types::{Scalar, Shape, Storage, ValueType};

/// The components that a thread spells at a time: some 100 KB of text.
pub(super) const SHARE: usize = 8 << 10;

/// How many shares each thread gets before they meet.
const SHARES_A_THREAD: usize = 16;

/// The most shares between two meetings, which bounds the memory.
const MOST_SHARES: usize = 128;

/// How many numbers are spelled before they are joined: two of the widest elements.
const AT_ONCE: usize = 32;

/// Takes the next part of the text.
pub(super) type Put<'a> = dyn FnMut(&[u8]) -> Result<()> + 'a;

/// How components are grouped and spelled.
#[derive(Clone, Copy)]
pub(super) struct Arrangement {
    pub(super) width: usize,
    /// The components in each row of a matrix, or in the whole of any other element.
    pub(super) row_width: usize,
    pub(super) is_half: bool,
    pub(super) is_array: bool,
}

impl From<ValueType> for Arrangement {
    fn from(ty: ValueType) -> Self {
        Self {
            width: ty.width(),
            row_width: match ty.shape() {
                Shape::Matrix(rows) => rows.into(),
                shape => shape.width(),
            },
            is_half: ty.scalar() == Scalar::Half,
            is_array: ty.is_array(),
        }
    }
}

/// Turns batches of components to text. The text of one is put out while the next is spelled.
pub(super) struct Speller {
    arrangement: Arrangement,
    threads: usize,
    /// The text of each share of the last batch, and room for that of the next.
    ready: Vec<Vec<u8>>,
    spare: Vec<Vec<u8>>,
    /// What comes before the next share: a comma, but for the first.
    separator: &'static [u8],
}

impl Speller {
    /// For `count` components.
    pub(super) fn new(arrangement: Arrangement, count: usize, is_parallel: bool) -> Self {
        let threads = threads::count(is_parallel && count > 2 * SHARE);
        Self { arrangement, threads, ready: Vec::new(), spare: Vec::new(), separator: b"" }
    }

    /// How many components a batch should have.
    pub(super) fn batch_size(&self) -> usize {
        let shares =
            if self.threads == 1 { 1 } else { MOST_SHARES.min(SHARES_A_THREAD * self.threads) };
        shares * (SHARE - SHARE % self.arrangement.width)
    }

    pub(super) fn take(&mut self, batch: &Storage, put: &mut Put<'_>) -> Result<()> {
        let (arrangement, mut texts) = (self.arrangement, std::mem::take(&mut self.spare));
        let share = SHARE - SHARE % arrangement.width;
        texts.resize_with(batch.len().div_ceil(share), Vec::new);
        let (threads, shares) = (self.threads, texts.iter_mut().enumerate());
        let spell = |(index, slot): (usize, &mut Vec<u8>)| {
            // Threads would slow each other if they kept writing to lengths that lie side by side.
            let (mut text, end) = (std::mem::take(slot), batch.len().min((index + 1) * share));
            text.clear();
            arrangement.spell(batch, index * share..end, &mut text);
            *slot = text;
        };
        threads::for_each_beside(|| self.flush(put), threads, shares, spell)?;
        self.spare = std::mem::replace(&mut self.ready, texts);
        Ok(())
    }

    /// Puts out the text of the last batch.
    pub(super) fn flush(&mut self, put: &mut Put<'_>) -> Result<()> {
        self.ready.iter().try_for_each(|text| {
            put(std::mem::replace(&mut self.separator, b", "))?;
            put(text)
        })
    }
}

impl Arrangement {
    /// Appends `range` of `components`, which is whole elements, with commas between those.
    pub(super) fn spell(self, components: &Storage, range: Range<usize>, text: &mut Vec<u8>) {
        let fills_a_vector = range.len() >= decimals::GROUP;
        match components {
            Storage::Int(all) if fills_a_vector => decimals::spell(self, &all[range], text),
            Storage::Float(all) if fills_a_vector && !self.is_half => {
                decimals::spell(self, &all[range], text);
            }
            _ => self.spell_plainly(components, range, text),
        }
    }

    /// The same, a number at a time.
    pub(super) fn spell_plainly(
        self,
        components: &Storage,
        range: Range<usize>,
        text: &mut Vec<u8>,
    ) {
        match components {
            Storage::Bool(all) => {
                self.spell_each(&all[range], text, |it, ()| if it { "true" } else { "false" });
            }
            Storage::UChar(all) => self.spell_integers(&all[range], text),
            Storage::Int(all) => self.spell_integers(&all[range], text),
            Storage::UInt(all) => self.spell_integers(&all[range], text),
            Storage::Int64(all) => self.spell_integers(&all[range], text),
            Storage::UInt64(all) => self.spell_integers(&all[range], text),
            Storage::Float(all) if self.is_half => {
                self.spell_each(&all[range], text, digits::half);
            }
            Storage::Float(all) => self.spell_each(&all[range], text, digits::float),
            Storage::Double(all) => self.spell_each(&all[range], text, digits::double),
        }
    }

    fn spell_integers(self, integers: &[impl itoa::Integer], text: &mut Vec<u8>) {
        self.spell_each(integers, text, |integer, buffer: &mut itoa::Buffer| {
            buffer.format(integer)
        });
    }

    /// Digits are stored a few at a time, and to read them back at once would stall the processor.
    /// So many numbers are spelled, each in a buffer of its own, before any is copied.
    fn spell_each<C: Copy, B: Default>(
        self,
        components: &[C],
        text: &mut Vec<u8>,
        spell: impl Fn(C, &mut B) -> &str,
    ) {
        let mut buffers: [B; AT_ONCE] = Default::default();
        for some in components.chunks(AT_ONCE - AT_ONCE % self.width) {
            let mut numbers = [""; AT_ONCE];
            for ((number, buffer), &component) in numbers.iter_mut().zip(&mut buffers).zip(some) {
                *number = spell(component, buffer);
            }
            self.punctuate(&numbers[..some.len()], text);
        }
        if !components.is_empty() {
            text.truncate(text.len() - ", ".len());
        }
    }

    /// Puts a comma after each element. Each string of punctuation is a constant, so that it is
    /// copied with no call.
    fn punctuate(self, numbers: &[&str], text: &mut Vec<u8>) {
        let (is_tuple, is_matrix) = (self.width > 1, self.width > self.row_width);
        for element in numbers.chunks_exact(self.width) {
            if is_matrix {
                text.push(b'(');
            }
            if is_tuple {
                text.push(b'(');
            }
            let mut row_end = self.row_width;
            for (index, number) in element.iter().enumerate() {
                if index == row_end {
                    text.extend_from_slice(b"), (");
                    row_end += self.row_width;
                } else if index > 0 {
                    text.extend_from_slice(b", ");
                }
                text.extend_from_slice(digits::tidy(number).as_bytes());
            }
            if is_tuple {
                text.push(b')');
            }
            if is_matrix {
                text.push(b')');
            }
            text.extend_from_slice(b", ");
        }
    }
}
