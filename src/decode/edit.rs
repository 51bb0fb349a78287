//! Array edits, which are checked and kept as text.

use super::typed::verify_element;
use crate::error::{ErrorKind, Result};
use crate::scan::Cursor;
use crate::types::ValueType;

/// Reads `edit [...]` for an attribute of `ty`; the cursor is after the word.
pub(super) fn verify(cursor: &mut Cursor<'_>, ty: Option<ValueType>) -> Result<()> {
    let Some(ty) = ty.filter(|ty| ty.is_array()) else {
        let message = "only an array of a known type can have an `edit`";
        return Err(cursor.error(ErrorKind::Value, cursor.at - "edit".len()..cursor.at, message));
    };
    cursor.spaces()?;
    let open = cursor.at;
    cursor.expect(b'[')?;
    let instructions = |cursor: &mut Cursor<'_>| loop {
        cursor.lines()?;
        if cursor.eat(b']') {
            return Ok(());
        }
        instruction(cursor, ty)?;
        cursor.end_entry(b']')?;
    };
    instructions(cursor).map_err(|error| cursor.inside(open, error))
}

fn instruction(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<()> {
    let start = cursor.at;
    let verb = cursor.word();
    cursor.spaces()?;
    let operand = |cursor: &mut Cursor<'_>| {
        if cursor.sees(b'[') { index(cursor) } else { verify_element(cursor, ty) }
    };
    match verb {
        "append" | "prepend" => operand(cursor),
        "write" | "insert" => {
            operand(cursor)?;
            cursor.spaces()?;
            let preposition = if verb == "write" { "to" } else { "at" };
            if !cursor.eat_word(preposition) {
                return Err(cursor.expected(&format!("`{preposition}`")));
            }
            cursor.spaces()?;
            index(cursor)
        }
        "erase" => index(cursor),
        "minsize" | "resize" | "maxsize" => {
            let size = cursor.at;
            if integer(cursor)? < 0 {
                return Err(cursor.invalid(size, "a size cannot be negative"));
            }
            cursor.spaces()?;
            if verb != "maxsize" && cursor.eat_word("fill") {
                cursor.spaces()?;
                verify_element(cursor, ty)?;
            }
            Ok(())
        }
        _ => Err(cursor.expected_at(
            start,
            "`append`, `prepend`, `write`, `insert`, `erase`, `resize`, `minsize` or `maxsize`",
        )),
    }
}

fn index(cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.expect_padded(b'[')?;
    integer(cursor)?;
    cursor.spaces()?;
    cursor.expect(b']')
}

fn integer(cursor: &mut Cursor<'_>) -> Result<i64> {
    let start = cursor.at;
    let integer = Some(cursor.bare()).filter(|word| !word.starts_with('+'));
    integer
        .and_then(|word| word.parse().ok())
        .ok_or_else(|| cursor.expected_at(start, "a whole number"))
}
