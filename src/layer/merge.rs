//! Adds up several statements about one field.

use crate::types::{Form, ListOp, ListPosition, Value};

/// Whether earlier statements about a field of `form` still count after a later one.
pub(crate) fn accumulates(form: Form) -> bool {
    form.is_list_op() || matches!(form, Form::Selections | Form::Unknown)
}

/// Applies a later statement, which says `new` at `position`, to what the earlier ones said.
pub(super) fn merge(merged: &mut Value, new: Value, form: Form, position: ListPosition) {
    fn edit<T: Clone>(list: &mut ListOp<T>, new: &ListOp<T>, position: ListPosition) {
        list.set(position, new.items(position).to_vec());
    }
    match (merged, new) {
        (Value::TokenListOp(list), Value::TokenListOp(new)) => edit(list, &new, position),
        (Value::IntListOp(list), Value::IntListOp(new)) => edit(list, &new, position),
        (Value::PathListOp(list), Value::PathListOp(new)) => edit(list, &new, position),
        (Value::ReferenceListOp(list), Value::ReferenceListOp(new)) => edit(list, &new, position),
        (Value::UnknownListOp(list), Value::UnknownListOp(new)) => edit(list, &new, position),
        (Value::Unknown(_) | Value::Dictionary(_) | Value::Path(_), Value::UnknownListOp(_)) => {}
        (Value::Dictionary(all), Value::Dictionary(new)) if form == Form::Selections => {
            all.entries_mut().extend(new.iter().map(|(set, name)| (set.into(), name.clone())));
        }
        (merged, new) => *merged = new,
    }
}
