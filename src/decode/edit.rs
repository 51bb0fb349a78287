//! The text of array edits.

use super::typed::{self, verify_element};
use crate::error::{ErrorKind, Result};
use crate::scan::Cursor;
use crate::source::Source;
use crate::types::{ArrayEdit, EditElement, EditInstruction, Value, ValueType};

/// The index at which `insert` appends.
const END: i64 = i64::MIN;

/// Reads one element of an array of a type.
type ReadElement = fn(&mut Cursor<'_>, ValueType) -> Result<Value>;

impl ArrayEdit {
    /// Reads `edit [...]`, as a [`Value::ArrayEdit`] has it, for arrays of type `ty`.
    ///
    /// # Errors
    ///
    /// If `ty` is not an array, or the text is no edit of one.
    pub fn parse(text: &str, ty: ValueType) -> Result<Self> {
        let source = Source::from(text);
        let cursor = &mut Cursor::new(&source, 0);
        cursor.lines()?;
        if !cursor.eat_word("edit") {
            return Err(cursor.expected("`edit`"));
        }
        let mut instructions = Vec::new();
        let element: ReadElement = |cursor, ty| typed::read(cursor, ty.element(), None);
        read(cursor, Some(ty), element, &mut |one| instructions.push(one))?;
        cursor.lines()?;
        match cursor.peek() {
            Some(_) => Err(cursor.expected("the end of the edit")),
            None => Ok(Self { ty, instructions }),
        }
    }
}

/// Checks `edit [...]` for an attribute of `ty`; the cursor is after the word.
pub(super) fn verify(cursor: &mut Cursor<'_>, ty: Option<ValueType>) -> Result<()> {
    read(cursor, ty, |cursor, ty| verify_element(cursor, ty).map(|()| Value::Block), &mut drop)
}

fn read(
    cursor: &mut Cursor<'_>,
    ty: Option<ValueType>,
    element: ReadElement,
    take: &mut dyn FnMut(EditInstruction),
) -> Result<()> {
    let Some(ty) = ty.filter(|ty| ty.is_array()) else {
        let message = "only an array of a known type can have an `edit`";
        return Err(cursor.error(ErrorKind::Value, cursor.at - "edit".len()..cursor.at, message));
    };
    cursor.spaces()?;
    let open = cursor.at;
    cursor.expect(b'[')?;
    let mut instructions = |cursor: &mut Cursor<'_>| loop {
        cursor.lines()?;
        if cursor.eat(b']') {
            return Ok(());
        }
        take(instruction(cursor, ty, element)?);
        cursor.end_entry(b']')?;
    };
    instructions(cursor).map_err(|error| cursor.inside(open, error))
}

fn instruction(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    element: ReadElement,
) -> Result<EditInstruction> {
    let start = cursor.at;
    let verb = cursor.word();
    cursor.spaces()?;
    let operand = |cursor: &mut Cursor<'_>| match cursor.sees(b'[') {
        true => index(cursor).map(EditElement::Index),
        false => element(cursor, ty).map(EditElement::Literal),
    };
    let place = |cursor: &mut Cursor<'_>, preposition: &str| {
        cursor.spaces()?;
        if !cursor.eat_word(preposition) {
            return Err(cursor.expected(&format!("`{preposition}`")));
        }
        cursor.spaces()?;
        index(cursor)
    };
    let fill = |cursor: &mut Cursor<'_>| {
        let has_fill = cursor.eat_word("fill");
        has_fill.then(|| cursor.spaces().and_then(|()| element(cursor, ty))).transpose()
    };
    Ok(match verb {
        "append" => EditInstruction::Append(operand(cursor)?),
        "prepend" => EditInstruction::Insert(operand(cursor)?, 0),
        "write" => EditInstruction::Write(operand(cursor)?, place(cursor, "to")?),
        "insert" => match (operand(cursor)?, place(cursor, "at")?) {
            (element, END) => EditInstruction::Append(element),
            (element, index) => EditInstruction::Insert(element, index),
        },
        "erase" => EditInstruction::Erase(index(cursor)?),
        "minsize" => EditInstruction::MinSize(size(cursor)?, fill(cursor)?),
        "resize" => EditInstruction::Resize(size(cursor)?, fill(cursor)?),
        "maxsize" => EditInstruction::MaxSize(size(cursor)?),
        _ => {
            return Err(cursor.expected_at(
                start,
                "`append`, `prepend`, `write`, `insert`, `erase`, `resize`, `minsize` or `maxsize`",
            ));
        }
    })
}

fn size(cursor: &mut Cursor<'_>) -> Result<u64> {
    let start = cursor.at;
    let size = u64::try_from(integer(cursor)?);
    let size = size.map_err(|_| cursor.invalid(start, "a size cannot be negative"))?;
    cursor.spaces().map(|()| size)
}

fn index(cursor: &mut Cursor<'_>) -> Result<i64> {
    cursor.expect_padded(b'[')?;
    let index = integer(cursor)?;
    cursor.spaces()?;
    cursor.expect(b']').map(|()| index)
}

fn integer(cursor: &mut Cursor<'_>) -> Result<i64> {
    let start = cursor.at;
    let integer = Some(cursor.bare()).filter(|word| !word.starts_with('+'));
    integer
        .and_then(|word| word.parse().ok())
        .ok_or_else(|| cursor.expected_at(start, "a whole number"))
}
