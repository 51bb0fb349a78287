//! Numeric arrays, to wherever the caller wants the numbers.
//!
//! Each function takes a cursor at `[`, an array type that fits `T`, and leaves the cursor after
//! `]`. Counts are in units of `T`.

mod reader;

pub(crate) use reader::ArrayReader;

use super::list::List;
use super::plain::{self, WIDEST};
use super::with_component;
use crate::error::{Error, ErrorKind, Result};
use crate::scan::Cursor;
use crate::types::{Component, Element, ValueType};

fn each<C: Component>(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    mut take: impl FnMut(&[C]) -> Result<()>,
) -> Result<usize> {
    let element = &mut [C::ZERO; WIDEST][..ty.width()];
    List::each(cursor, ty, |cursor| {
        plain::element(cursor, ty, element)?;
        take(element)
    })
}

/// Converts every number and keeps none.
pub(crate) fn verify(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<()> {
    with_component!(ty.scalar(), C => each::<C>(cursor, ty, |_| Ok(()))).map(drop)
}

/// The number of elements, with none converted.
pub(super) fn count(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<usize> {
    List::each(cursor, ty, |cursor| cursor.skip_value("an element"))
}

/// Appends to `out`, which keeps its length if there is an error. The array ends at `_end`.
pub(super) fn append<T: Element>(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    _end: Option<usize>,
    out: &mut Vec<T>,
) -> Result<usize> {
    let before = out.len();
    let outcome = each(cursor, ty, |element| {
        out.extend_from_slice(T::group(element));
        Ok(())
    });
    outcome.inspect_err(|_| out.truncate(before)).map(|_| out.len() - before)
}

/// Fills the start of `out`.
pub(super) fn fill<T: Element>(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    out: &mut [T],
) -> Result<usize> {
    let (room, mut filled) = (out.len(), 0);
    each(cursor, ty, |element| {
        let element = T::group(element);
        let slots = out.get_mut(filled..filled + element.len()).ok_or_else(|| too_small(room))?;
        slots.copy_from_slice(element);
        filled += element.len();
        Ok(())
    })?;
    Ok(filled)
}

/// Gives `take` whole elements through `buffer`, which has room for one at least.
pub(super) fn chunks<T: Element>(
    cursor: &mut Cursor<'_>,
    ty: ValueType,
    buffer: &mut [T],
    mut take: impl FnMut(&[T]) -> Result<()>,
) -> Result<usize> {
    let mut filled = 0;
    let count = each(cursor, ty, |element| {
        let element = T::group(element);
        if filled + element.len() > buffer.len() {
            take(&buffer[..std::mem::take(&mut filled)])?;
        }
        buffer[filled..][..element.len()].copy_from_slice(element);
        filled += element.len();
        Ok(())
    })?;
    if filled > 0 {
        take(&buffer[..filled])?;
    }
    Ok(count * ty.width() / T::WIDTH)
}

/// The caller's buffer, of `room` items, cannot take the value.
pub(super) fn too_small(room: usize) -> Error {
    Error::new(ErrorKind::Type, format!("a buffer of {room} is too small for this value"))
}
