//! Values whose field or type is not registered, which a layer gives as their text.
//!
//! If the writer did not know the field either, the file has that text. If it had a plugin that
//! registers the field, the file has a value of a type, and that is spelled here.

use super::super::cursor::{Cursor, damaged};
use super::super::file::nested;
use super::Decoder;
use crate::decode::Literal;
use crate::error::Result;
use crate::source::Source;
use crate::types::{Form, ListOp, ListPosition, Value};
use crate::write::spell_value;

impl Decoder<'_> {
    /// Reads a nested string, dictionary or list operation.
    pub(super) fn unregistered(&mut self, cursor: &mut Cursor<'_>) -> Result<Value> {
        match self.value(nested(cursor)?)? {
            Value::String(text) => Ok(Value::Unknown(text)),
            other @ (Value::Dictionary(_) | Value::UnknownListOp(_)) => Ok(other),
            _ => Err(damaged("an unregistered value is not text, a dictionary or a list")),
        }
    }
}

/// What the text of `value` would decode to as unregistered metadata. What no text can say there
/// stays as it is.
pub(super) fn as_text(value: Value) -> Result<Value> {
    let spell = |value: &Value| Ok(spell_value(value, Form::Unknown)?.0);
    Ok(match &value {
        Value::UnknownListOp(edits) => list_of_texts(edits, |item| Ok(item.clone()))?,
        Value::TokenListOp(edits) => list_of_texts(edits, |item| spell(&item.as_str().into()))?,
        Value::IntListOp(edits) => list_of_texts(edits, |item| Ok(item.to_string()))?,
        Value::Dictionary(_) | Value::Unknown(_) => value,
        other => spell(other).map_or(value, Value::Unknown),
    })
}

fn list_of_texts<T>(edits: &ListOp<T>, spell: impl Fn(&T) -> Result<String>) -> Result<Value> {
    let mut texts = ListOp::new();
    for (position, items) in edits.lists() {
        let items = items.iter().map(&spell).collect::<Result<Vec<_>>>()?;
        let list = format!("[{}]", items.join(", "));
        if position == ListPosition::Explicit {
            return Ok(Value::Unknown(list));
        }
        // OpenUSD stores all that stood between the brackets as one item.
        let source = Source::from(list);
        match Literal::whole(&source, Form::Unknown, position).to_value() {
            Ok(Value::UnknownListOp(split)) => texts.set(position, split.items(position).to_vec()),
            _ => texts.set(position, items),
        }
    }
    Ok(Value::UnknownListOp(Box::new(texts)))
}
