//! List operations: a byte that says which lists there are, and then each with its count.

use std::hash::Hash;

use super::super::cursor::{Cursor, damaged};
use super::super::rep::ListItem;
use super::Decoder;
use crate::error::{Error, ErrorKind, Result};
use crate::types::{ListOp, ListPosition, Token, Value};

/// The flag of an explicit list, which need not have items.
pub(in crate::usdc) const IS_EXPLICIT: u8 = 1;

/// The flag of each list, in the order of the file.
pub(in crate::usdc) const LISTS: [(u8, ListPosition); 6] = [
    (1 << 1, ListPosition::Explicit),
    (1 << 2, ListPosition::Add),
    (1 << 5, ListPosition::Prepend),
    (1 << 6, ListPosition::Append),
    (1 << 3, ListPosition::Delete),
    (1 << 4, ListPosition::Reorder),
];

/// No item is stored in fewer bytes.
const SMALLEST_ITEM: usize = 4;

impl<'a> Decoder<'a> {
    pub(super) fn list_op(&mut self, cursor: Cursor<'a>, item: ListItem) -> Result<Value> {
        Ok(match item {
            ListItem::Token | ListItem::String => Value::from(self.lists(cursor, |this, at| {
                let is_token = item == ListItem::Token;
                let text = if is_token { this.token(at.u32()?) } else { this.string(at) };
                Ok(Some(Token::new(&text?)))
            })?),
            ListItem::Path => self.lists(cursor, Self::path)?.into(),
            ListItem::Reference => {
                self.lists(cursor, |this, at| this.reference(at).map(Some))?.into()
            }
            ListItem::Payload => self.lists(cursor, |this, at| this.payload(at).map(Some))?.into(),
            ListItem::Int | ListItem::UInt | ListItem::Int64 | ListItem::UInt64 => {
                self.lists(cursor, |_, at| integer(at, item).map(Some))?.into()
            }
            ListItem::Unregistered => {
                let texts = self.lists(cursor, |this, at| match this.unregistered(at)? {
                    Value::Unknown(text) => Ok(Some(text)),
                    _ => Err(damaged("an item of an unregistered list is not text")),
                });
                Value::UnknownListOp(Box::new(texts?))
            }
        })
    }

    /// Reads each list with `item`, which gives `None` for what is to be left out.
    fn lists<T: Clone + Eq + Hash>(
        &mut self,
        mut cursor: Cursor<'a>,
        item: impl Fn(&mut Self, &mut Cursor<'a>) -> Result<Option<T>>,
    ) -> Result<ListOp<T>> {
        let flags = cursor.u8()?;
        let mut edits = ListOp::new();
        if flags & IS_EXPLICIT != 0 {
            edits.set(ListPosition::Explicit, Vec::new());
        }
        for (_, position) in LISTS.into_iter().filter(|(flag, _)| flags & flag != 0) {
            let count = cursor.count(SMALLEST_ITEM)?;
            self.budget.spend(count, size_of::<T>())?;
            let items = (0..count).filter_map(|_| item(self, &mut cursor).transpose());
            edits.set(position, without_repeats(position, items.collect::<Result<_>>()?));
        }
        Ok(edits)
    }
}

/// Older writers let an item stand twice. OpenUSD keeps the one that has an effect.
fn without_repeats<T: Clone + Eq + Hash>(position: ListPosition, items: Vec<T>) -> Vec<T> {
    if items.len() < 2 {
        return items;
    }
    let effect = if position == ListPosition::Append { position } else { ListPosition::Explicit };
    let mut distinct = Vec::new();
    ListOp::new().with(effect, items).apply(&mut distinct);
    distinct
}

fn integer(cursor: &mut Cursor<'_>, item: ListItem) -> Result<i64> {
    match item {
        ListItem::Int => Ok(cursor.u32()?.cast_signed().into()),
        ListItem::UInt => Ok(cursor.u32()?.into()),
        ListItem::Int64 => Ok(cursor.u64()?.cast_signed()),
        _ => cursor.u64()?.try_into().map_err(|_| {
            Error::new(ErrorKind::Unsupported, "a list operation holds an integer past `int64`")
        }),
    }
}
