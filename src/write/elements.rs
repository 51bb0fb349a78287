//! Spells runs of numeric elements.

use super::{decimals, digits};
use crate::types::{Scalar, Shape, Storage, ValueType};

/// How many numbers are spelled before they are joined: two of the widest elements.
const AT_ONCE: usize = 32;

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

impl Arrangement {
    /// Appends `components`, which are whole elements, with commas between those.
    pub(super) fn spell(self, components: &Storage, text: &mut Vec<u8>) {
        let fills_a_vector = components.len() >= decimals::GROUP;
        match components {
            Storage::Int(all) if fills_a_vector => decimals::spell(self, all, text),
            Storage::Float(all) if fills_a_vector && !self.is_half => {
                decimals::spell(self, all, text);
            }
            _ => self.spell_plainly(components, text),
        }
    }

    /// The same, a number at a time.
    pub(super) fn spell_plainly(self, components: &Storage, text: &mut Vec<u8>) {
        match components {
            Storage::Bool(all) => {
                self.spell_each(all, text, |it, ()| if it { "true" } else { "false" });
            }
            Storage::UChar(all) => self.spell_integers(all, text),
            Storage::Int(all) => self.spell_integers(all, text),
            Storage::UInt(all) => self.spell_integers(all, text),
            Storage::Int64(all) => self.spell_integers(all, text),
            Storage::UInt64(all) => self.spell_integers(all, text),
            Storage::Float(all) if self.is_half => {
                self.spell_each(all, text, digits::half);
            }
            Storage::Float(all) => self.spell_each(all, text, digits::float),
            Storage::Double(all) => self.spell_each(all, text, digits::double),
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
