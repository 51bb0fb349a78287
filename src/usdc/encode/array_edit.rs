//! Array edits, laid out as [their reader](super::super::value::array_edit) describes.

use std::io::{Seek, Write};

use super::super::rep::{Kind, ValueRep};
use super::super::value::array_edit::END;
use super::super::version::Version;
use super::{Encoder, OpenArray};
use crate::error::Result;
use crate::types::{ArrayEdit, EditElement, EditInstruction, Value, ValueType, with_components};

/// The words of a program, and the elements that it refers to by their number.
#[derive(Default)]
struct Program<'a> {
    words: Vec<i64>,
    /// Where the word of the last operation is, which counts how often it is done.
    last_operation: Option<usize>,
    literals: Vec<&'a Value>,
}

impl<W: Write + Seek> Encoder<W> {
    /// Stores the edit that `text` spells, of an array of `ty`.
    pub(super) fn array_edit(&mut self, text: &str, ty: ValueType) -> Result<ValueRep> {
        let (edit, kind) = (ArrayEdit::parse(text, ty)?, Kind::ArrayEdit(ty));
        self.require(Version::ARRAY_EDITS);
        self.require_type(ty);
        if edit.instructions().is_empty() {
            return Ok(ValueRep::stored(kind, 0));
        }
        let mut program = Program::default();
        edit.instructions().iter().for_each(|instruction| program.add(instruction));
        let mut literals = OpenArray::new(ty);
        program.literals.iter().try_for_each(|literal| match literal {
            Value::Numbers(numbers) => {
                with_components!(&numbers.storage, all => self.push_numbers(&mut literals, all))
            }
            text => self.push_text(&mut literals, text.as_str().unwrap_or_default()),
        })?;
        let literals = self.end_array(literals)?;
        let words = self.numbers(const { ValueType::known("int64").array() }, &program.words)?;
        // OpenUSD writes a last byte, and it is always zero.
        self.store(kind, &[&literals.to_bytes()[..], &words.to_bytes(), &[0]].concat())
    }
}

impl<'a> Program<'a> {
    fn add(&mut self, instruction: &'a EditInstruction) {
        use EditInstruction::{Append, Erase, Insert, MaxSize, MinSize, Resize, Write};

        // An operation that takes an element has two numbers: for a literal one, and for an index.
        let mut place = |first: i64, element: &'a EditElement, index: i64| match element {
            EditElement::Literal(value) => (first, self.literal(value), Some(index)),
            EditElement::Index(source) => (first + 1, *source, Some(index)),
        };
        let (operation, first, second) = match instruction {
            Write(element, index) => place(0, element, *index),
            Insert(element, index) => place(2, element, *index),
            Append(element) => place(2, element, END),
            Erase(index) => (4, *index, None),
            MinSize(size, None) => (5, size.cast_signed(), None),
            MinSize(size, Some(fill)) => (6, size.cast_signed(), Some(self.literal(fill))),
            Resize(size, None) => (7, size.cast_signed(), None),
            Resize(size, Some(fill)) => (8, size.cast_signed(), Some(self.literal(fill))),
            MaxSize(size) => (9, size.cast_signed(), None),
        };
        match self.last_operation.filter(|&at| self.words[at] >> 56 == operation) {
            Some(at) => self.words[at] += 1,
            None => {
                self.last_operation = Some(self.words.len());
                self.words.push(operation << 56 | 1);
            }
        }
        self.words.extend([first].into_iter().chain(second));
    }

    fn literal(&mut self, value: &'a Value) -> i64 {
        self.literals.push(value);
        self.literals.len() as i64 - 1
    }
}
