//! Dictionaries, and variant selections.
//!
//! A file stores equal values once. So a few bytes can make a dictionary that holds another twice,
//! which holds a third twice, and so on. Each is read once here and then shared, but paid for every
//! time, because whoever prints the result pays every time.

use super::super::cursor::{Cursor, damaged};
use super::super::file::nested;
use super::super::rep::Kind;
use super::Decoder;
use crate::error::{Result, too_deep};
use crate::types::Dictionary;

/// A key, a distance and a representation.
const STORED_ENTRY_SIZE: usize = 20;

/// What a dictionary and each of its entries take in memory, at most.
const DICTIONARY_SIZE: usize = 1024;
const ENTRY_SIZE: usize = 128;

/// A dictionary that is being read.
struct Open<'a> {
    entries: Dictionary,
    cursor: Cursor<'a>,
    left: usize,
    /// Its key in the dictionary around it.
    key: String,
    offset: u64,
    spent_before: u64,
}

impl<'a> Decoder<'a> {
    /// Reads a count, and for each entry the string of its key and a nested value.
    pub(super) fn dictionary(&mut self, cursor: &mut Cursor<'a>) -> Result<Dictionary> {
        let mut current = self.open(*cursor, String::new())?;
        let mut around = Vec::new();
        loop {
            if current.left > 0 {
                if let Some(inner) = self.entry(&mut current)? {
                    around.push(std::mem::replace(&mut current, inner));
                }
                let limit = self.file.limits().dictionary_depth;
                if around.len() >= limit {
                    return Err(too_deep("dictionaries", "dictionary", limit));
                }
                continue;
            }
            let Some(outer) = around.pop() else {
                *cursor = current.cursor;
                return Ok(current.entries);
            };
            let Open { entries, key, offset, spent_before, .. } =
                std::mem::replace(&mut current, outer);
            let cost = self.budget.spent() - spent_before;
            self.dictionaries.insert(offset, Some((entries.clone(), cost)));
            current.entries.insert(key, entries);
        }
    }

    fn open(&mut self, mut cursor: Cursor<'a>, key: String) -> Result<Open<'a>> {
        let (offset, spent_before) = (cursor.position() as u64, self.budget.spent());
        let left = cursor.count(STORED_ENTRY_SIZE)?;
        self.budget.spend(usize::from(left > 0), DICTIONARY_SIZE)?;
        self.budget.spend(left, ENTRY_SIZE)?;
        Ok(Open { entries: Dictionary::new(), cursor, left, key, offset, spent_before })
    }

    /// Reads the next entry of `open`. If that is a dictionary not yet seen, this only opens it.
    fn entry(&mut self, open: &mut Open<'a>) -> Result<Option<Open<'a>>> {
        open.left -= 1;
        let key = self.string(&mut open.cursor)?.into_owned();
        let value = self.file.direct(nested(&mut open.cursor)?);
        match value.kind() {
            Kind::Nothing => {}
            Kind::Dictionary if value.inlined().is_none() => {
                let Some(known) = self.dictionaries.get(&value.payload()) else {
                    self.dictionaries.insert(value.payload(), None);
                    return self.open(self.file.data(value)?, key).map(Some);
                };
                let (entries, cost) =
                    known.clone().ok_or_else(|| damaged("a dictionary holds itself"))?;
                self.budget.spend_bytes(cost)?;
                open.entries.insert(key, entries);
            }
            _ => drop(open.entries.insert(key, self.value(value)?)),
        }
        Ok(None)
    }

    /// Reads a count, and that many strings for a set and for its variant.
    pub(super) fn variant_selections(&mut self, mut cursor: Cursor<'_>) -> Result<Dictionary> {
        let count = cursor.count(8)?;
        self.budget.spend(count, ENTRY_SIZE)?;
        let mut selection = || {
            let set = self.string(&mut cursor)?;
            Ok((set, self.string(&mut cursor)?.into_owned()))
        };
        (0..count).map(|_| selection()).collect()
    }
}
