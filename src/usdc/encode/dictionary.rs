//! Dictionaries, and variant selections.

use std::io::{Seek, Write};

use super::super::rep::{Kind, ValueRep};
use super::{Encoder, cannot_hold, put_count, put_nested};
use crate::error::Result;
use crate::types::{Dictionary, Form, Value};

impl<W: Write + Seek> Encoder<W> {
    pub(super) fn dictionary(&mut self, dictionary: &Dictionary) -> Result<ValueRep> {
        if dictionary.is_empty() {
            return Ok(ValueRep::inline(Kind::Dictionary, 0));
        }
        self.store_with(Kind::Dictionary, |this, data| this.put_dictionary(data, dictionary))
    }

    /// Adds a count, and for each entry its key and its value. The dictionaries in it are stored
    /// first, from the innermost out.
    pub(super) fn put_dictionary(&mut self, data: &mut Vec<u8>, top: &Dictionary) -> Result<()> {
        put_count(data, top.len());
        // What is left of each dictionary around this one, and where the next one's data starts.
        let (mut entries, mut around) = (top.iter(), Vec::new());
        loop {
            let stored = match entries.next() {
                Some((key, value)) => {
                    self.put_string(data, key)?;
                    match value {
                        Value::Dictionary(inner) if !inner.is_empty() => {
                            around
                                .push((std::mem::replace(&mut entries, inner.iter()), data.len()));
                            put_count(data, inner.len());
                            continue;
                        }
                        _ => self.value(value, Form::Dictionary)?,
                    }
                }
                None => {
                    let Some((outer, start)) = around.pop() else { return Ok(()) };
                    entries = outer;
                    self.store(Kind::Dictionary, &data.split_off(start))?
                }
            };
            put_nested(data, stored);
        }
    }

    pub(super) fn selections(&mut self, selections: &Dictionary) -> Result<ValueRep> {
        self.store_with(Kind::VariantSelections, |this, data| {
            put_count(data, selections.len());
            selections.iter().try_for_each(|(set, variant)| {
                let variant =
                    variant.as_str().ok_or_else(|| cannot_hold("a selection that is no name"))?;
                this.put_string(data, set)?;
                this.put_string(data, variant)
            })
        })
    }
}
