//! Array edits, which a layer gives as their text.
//!
//! One is stored as the representations of two arrays: its literal elements, and a program of
//! 64-bit integers. In the program, a word with an operation in its top byte and a count in the
//! others is followed by the operands for doing it that many times.

use super::super::cursor::{damaged, no_such};
use super::super::rep::ValueRep;
use super::Decoder;
use crate::error::Result;
use crate::types::{Form, Numbers, Value, ValueType};
use crate::write::spell_value;

/// The index that stands for the end of the array.
pub(in crate::usdc) const END: i64 = i64::MIN;

#[derive(Clone, Copy)]
enum Operand {
    /// The number of one of the literal elements.
    Literal,
    /// A place in the array that is edited.
    Index,
    Size,
}

use Operand::{Index, Literal, Size};

/// By the number of the operation: its operands, each with the word before it in text.
const OPERATIONS: [&[(&str, Operand)]; 10] = [
    &[("write", Literal), ("to", Index)],
    &[("write", Index), ("to", Index)],
    &[("insert", Literal), ("at", Index)],
    &[("insert", Index), ("at", Index)],
    &[("erase", Index)],
    &[("minsize", Size)],
    &[("minsize", Size), ("fill", Literal)],
    &[("resize", Size)],
    &[("resize", Size), ("fill", Literal)],
    &[("maxsize", Size)],
];

impl Decoder<'_> {
    /// The text of an edit of an array of the type `ty`.
    pub(super) fn array_edit(&mut self, edit: ValueRep, ty: ValueType) -> Result<String> {
        if edit.payload() == 0 {
            return Ok("edit []".to_owned());
        }
        let mut cursor = self.file.data(edit)?;
        let arrays = std::mem::replace(&mut self.arrays, crate::decode::Arrays::Convert);
        let mut array = |ty| match ValueRep::from_bytes(cursor.array()?) {
            array if array.value_type() == Some(ty) => self.typed(array, ty),
            _ => Err(damaged("an array edit has parts of the wrong type")),
        };
        let (literals, program) = (array(ty)?, array(const { ValueType::known("int64").array() })?);
        self.arrays = arrays;

        let mut program: &[i64] = program.as_slice().unwrap_or_default();
        let mut instructions = Vec::new();
        while let Some(word) = program.split_off_first().map(|word| word.cast_unsigned()) {
            let (number, count) = (word >> 56, word & ((1 << 56) - 1));
            let operation = OPERATIONS.get(number as usize);
            let operation =
                operation.ok_or_else(|| no_such("array edit", number, OPERATIONS.len()))?;
            for _ in 0..count {
                let operands = program.split_off(..operation.len());
                let operands = operands.ok_or_else(|| damaged("an array edit is cut short"))?;
                let text = instruction(operation, operands, &literals, ty.element())?;
                self.budget.spend(text.len() + size_of::<String>(), 2)?;
                instructions.push(text);
            }
        }
        Ok(format!("edit [{}]", instructions.join("; ")))
    }
}

fn instruction(
    operation: &[(&str, Operand)],
    operands: &[i64],
    literals: &Value,
    ty: ValueType,
) -> Result<String> {
    let operation = match (operation, operands) {
        (&[("insert", what), _], [_, END]) => &[("append", what)],
        (&[("insert", what), _], [_, 0]) => &[("prepend", what)],
        _ => operation,
    };
    let parts = operation.iter().zip(operands).map(|(&(word, operand), &number)| match operand {
        Index => Ok(format!("{word} [{number}]")),
        Size if number >= 0 => Ok(format!("{word} {number}")),
        Size => Err(damaged("an array edit has a negative size")),
        Literal => {
            let element = usize::try_from(number).ok().and_then(|at| element(literals, at, ty));
            let element = element.ok_or_else(|| damaged("an array edit lacks an element"))?;
            Ok(format!("{word} {}", spell_value(&element, Form::Typed(ty))?.0))
        }
    });
    Ok(parts.collect::<Result<Vec<_>>>()?.join(" "))
}

/// One element of an array of `ty`.
fn element(array: &Value, index: usize, ty: ValueType) -> Option<Value> {
    match array {
        Value::Numbers(numbers) => (index < numbers.len()).then(|| {
            let storage = numbers.storage.copy(index * ty.width()..(index + 1) * ty.width());
            Numbers { ty, storage }.into()
        }),
        Value::Tokens(all) => all.get(index).cloned().map(Value::from),
        Value::Assets(all) => all.get(index).cloned().map(Value::from),
        Value::Strings(all) | Value::PathExpressions(all) => {
            all.get(index).cloned().map(Value::from)
        }
        _ => None,
    }
}
