//! Numbers on demand, for reading several values in step.

use crate::decode::Literal;
use crate::decode::list::List;
use crate::decode::plain;
use crate::error::Result;
use crate::scan::Cursor;
use crate::types::{Element, ValueType};

/// Decodes one value a buffer at a time.
pub(crate) struct ArrayReader<'src, T> {
    literal: Literal<'src>,
    ty: ValueType,
    cursor: Cursor<'src>,
    list: Option<List>,
    is_done: bool,
    items: std::marker::PhantomData<T>,
}

impl<'src, T: Element> ArrayReader<'src, T> {
    pub(in crate::decode) fn new(literal: Literal<'src>, ty: ValueType) -> Result<Self> {
        let mut cursor = literal.cursor();
        let list = if ty.is_array() { List::open(&mut cursor, ty)? } else { None };
        let is_done = ty.is_array() && list.is_none();
        Ok(Self { literal, ty, cursor, list, is_done, items: std::marker::PhantomData })
    }

    /// Fills `out` with whole elements unless the value ends first, and returns how many `T`.
    pub(crate) fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let mut filled = 0;
        for slot in T::flatten_mut(out).chunks_exact_mut(self.ty.width()) {
            if self.is_done {
                break;
            }
            plain::element(&mut self.cursor, self.ty, slot)
                .map_err(|error| self.literal.own(error))?;
            filled += slot.len();
            self.is_done = match &mut self.list {
                Some(list) => !list.advance(&mut self.cursor)?,
                None => true,
            };
        }
        Ok(filled / T::WIDTH)
    }
}
