//! Walks the brackets and commas of a typed array, and leaves the elements to its caller.

use super::errors;
use crate::error::{Error, ErrorKind, Result};
use crate::scan::Cursor;
use crate::types::ValueType;

/// A walk through one array.
#[derive(Clone, Debug)]
pub(crate) struct List {
    /// Where the `[` is.
    pub(crate) open: usize,
    /// The index of the element at the cursor, or the length once the walk is over.
    pub(crate) index: usize,
    /// OpenUSD flattens lists of lists if they are rectangular. Empty for an ordinary array.
    levels: Vec<Level>,
}

/// The lists at one depth inside an array.
#[derive(Clone, Copy, Debug, Default)]
struct Level {
    items: usize,
    /// The length of the first list that ended here, which the others must have too.
    length: Option<usize>,
}

impl List {
    /// Steps to the first element and returns the walk, or steps over an empty array.
    pub(crate) fn open(cursor: &mut Cursor<'_>, ty: ValueType) -> Result<Option<Self>> {
        let mut list = Self { open: cursor.at, index: 0, levels: Vec::new() };
        if !cursor.eat(b'[') {
            return Err(errors::wrong_shape(cursor, ty));
        }
        cursor.spaces()?;
        if cursor.eat(b']') {
            return Ok(None);
        }
        cursor.lines()?;
        if matches!(cursor.peek(), Some(b'[' | b']')) {
            list.open_nest(cursor)?;
        }
        Ok(Some(list))
    }

    /// The walk of a flat array from its element `index`, whose text starts at `start`.
    pub(crate) fn resume(start: usize, index: usize) -> Self {
        Self { open: start, index, levels: Vec::new() }
    }

    #[cold]
    fn open_nest(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        while cursor.sees(b'[') {
            if self.levels.len() + 1 >= cursor.source.limits().list_depth {
                return Err(cursor.lists_too_deep());
            }
            self.levels.push(Level::default());
            cursor.at += 1;
            cursor.lines()?;
        }
        if cursor.sees(b']') {
            let error = cursor.expected_as(ErrorKind::Value, "an element");
            return Err(error.with_help("write an empty array as `[]`, on one line"));
        }
        Ok(())
    }

    /// Whether the array holds its elements directly, with no lists in between.
    #[inline]
    pub(crate) fn is_flat(&self) -> bool {
        self.levels.is_empty()
    }

    /// After an element: steps to the next one, or past the end of the array.
    #[inline(always)]
    pub(crate) fn advance(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        let continues = if self.is_flat() {
            cursor.list_continues(self.open, b']')
        } else {
            self.advance_in_nest(cursor)
        };
        let continues = continues.map_err(|error| self.blame(cursor, error))?;
        self.index += 1;
        Ok(continues)
    }

    #[cold]
    fn advance_in_nest(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        let mut closed = 0;
        for level in self.levels.iter_mut().rev() {
            level.items += 1;
            if cursor.list_continues(self.open, b']')? {
                break;
            }
            let items = std::mem::take(&mut level.items);
            if *level.length.get_or_insert(items) != items {
                let message = "the lists inside an array must all have one length";
                return Err(cursor.error(ErrorKind::Value, cursor.at - 1..cursor.at, message));
            }
            closed += 1;
        }
        if closed == self.levels.len() && !cursor.list_continues(self.open, b']')? {
            return Ok(false);
        }
        for _ in 0..closed {
            cursor.expect(b'[')?;
            cursor.lines()?;
        }
        Ok(true)
    }

    /// Says which element an error is in.
    #[cold]
    pub(crate) fn blame(&self, cursor: &Cursor<'_>, error: Error) -> Error {
        cursor.inside(self.open, error).with_index(self.index)
    }

    /// Reads `element` for each element of an array of `ty`, and returns how many there were.
    pub(crate) fn each<'src>(
        cursor: &mut Cursor<'src>,
        ty: ValueType,
        mut element: impl FnMut(&mut Cursor<'src>) -> Result<()>,
    ) -> Result<usize> {
        Self::each_dyn(cursor, ty, &mut element)
    }

    /// The body of [`each`](Self::each), compiled once and not for each closure.
    #[inline(never)]
    fn each_dyn<'src>(
        cursor: &mut Cursor<'src>,
        ty: ValueType,
        element: &mut dyn FnMut(&mut Cursor<'src>) -> Result<()>,
    ) -> Result<usize> {
        let Some(mut list) = Self::open(cursor, ty)? else {
            return Ok(0);
        };
        loop {
            let start = cursor.at;
            element(cursor).map_err(|error| list.blame(cursor, error))?;
            if !list.advance(cursor)? {
                return Ok(list.index);
            }
            cursor.source.passed(cursor.span_from(start));
        }
    }
}
