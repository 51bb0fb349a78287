//! What OpenUSD's editors do with a whole list that they are given, beyond the rules of its reader.

use std::borrow::Cow;
use std::hash::Hash;

use super::fields::Field;
use crate::error::quote;
use crate::types::{FastSet, Form};
use crate::write::Data;
use crate::{Error, ErrorKind, ListOp, ListPosition, Path, Result, Value};

/// `data` as it is to be set, or nothing if the field is to be cleared.
pub(super) fn admit<'a>(field: Field<'_>, data: Data<'a>) -> Result<Option<Data<'a>>> {
    let Data::Value(value) = data else { return Ok(Some(data)) };
    match &*value {
        Value::SubLayers(all) if all.iter().any(|(asset, _)| asset.as_str().is_empty()) => {
            return Err(empty_sublayer());
        }
        Value::Tokens(_) | Value::Strings(_) if field.form == Form::Order => {
            let names = Vec::from_iter(value.texts().into_iter().flatten());
            if names.is_empty() {
                return Ok(None);
            }
            check_order(field, &names)?;
        }
        _ => {}
    }
    Ok(Some(Data::Value(without_repeats(&value).map_or(value, Cow::Owned))))
}

pub(super) fn empty_sublayer() -> Error {
    Error::new(ErrorKind::Invalid, "the asset path of a sublayer cannot be empty")
}

fn check_order(field: Field<'_>, names: &[&str]) -> Result<()> {
    let (mut seen, prim) = (FastSet::default(), Path::root().with_child("Any".into()));
    for &name in names {
        let problem = match field.name {
            "primOrder" if prim.child(name).is_none() => "cannot name a prim",
            "propertyOrder" if prim.property(name).is_none() => "cannot name a property",
            _ if !seen.insert(name) => "is in this list twice",
            _ => continue,
        };
        return Err(Error::new(ErrorKind::Invalid, format!("{} {problem}", quote(name))));
    }
    Ok(())
}

/// A list operation with each item once in each list, or nothing for any other value.
pub(super) fn without_repeats(value: &Value) -> Option<Value> {
    Some(match value {
        Value::TokenListOp(list) => distinct(list).into(),
        Value::IntListOp(list) => distinct(list).into(),
        Value::PathListOp(list) => distinct(list).into(),
        Value::ReferenceListOp(list) => distinct(list).into(),
        _ => return None,
    })
}

/// An item stays where applying the list would leave it.
fn distinct<T: Clone + Eq + Hash>(list: &ListOp<T>) -> ListOp<T> {
    list.lists().fold(ListOp::new(), |all, (position, items)| {
        let how = if position == ListPosition::Append { position } else { ListPosition::Prepend };
        let mut once = Vec::new();
        ListOp::new().with(how, items).apply(&mut once);
        all.with(position, once)
    })
}
