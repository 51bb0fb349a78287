//! Walks an array on one thread: a kernel takes the regular stretches, and the plain decoder
//! whatever lies between them.

use std::ops::Range;

use super::kernel::Kernel;
use crate::decode::list::List;
use crate::decode::plain;
use crate::error::Result;
use crate::scan::Cursor;
use crate::types::{ComponentSlice, ValueType, with_slice};

/// The most elements that go to the plain decoder before a kernel is tried again.
const LONGEST_BACKOFF: usize = 64;

/// A position in an array: at an element, or after the closing bracket.
#[derive(Clone)]
pub(super) struct Decoder<'src> {
    pub(super) cursor: Cursor<'src>,
    pub(super) ty: ValueType,
    pub(super) kernel: Kernel,
    list: List,
    is_done: bool,
}

impl<'src> Decoder<'src> {
    /// Starts at the `[` under `cursor`. If the array is empty, steps over it instead.
    pub(super) fn open(cursor: &mut Cursor<'src>, ty: ValueType) -> Result<Option<Self>> {
        Ok(List::open(cursor, ty)?.map(|list| Self::resume(*cursor, ty, list)))
    }

    /// Goes on with a walk that has come to the element under `cursor`.
    #[inline]
    pub(super) fn resume(cursor: Cursor<'src>, ty: ValueType, list: List) -> Self {
        Self { cursor, ty, kernel: Kernel::best(), list, is_done: false }
    }

    /// The walk, unless it is over.
    pub(super) fn into_list(self) -> Option<List> {
        (!self.is_done).then_some(self.list)
    }

    /// A decoder of the same array, at the element `index` that starts at `at`.
    pub(super) fn moved(&self, at: usize, index: usize) -> Self {
        let mut moved = self.clone();
        (moved.cursor.at, moved.list.index) = (at, index);
        moved
    }

    /// How many elements are behind it.
    #[inline]
    pub(super) fn index(&self) -> usize {
        self.list.index
    }

    #[inline]
    pub(super) fn is_done(&self) -> bool {
        self.is_done
    }

    /// Whether the elements stand directly in the array, and not in lists inside it.
    #[inline]
    pub(super) fn is_flat(&self) -> bool {
        self.list.is_flat()
    }

    /// Fills `out`, whose length is a multiple of the width, unless the array ends first. After an
    /// error, the elements before [`index`](Self::index) have been stored.
    pub(super) fn fill(&mut self, mut out: ComponentSlice<'_>) -> Result<()> {
        let (width, room) = (self.ty.width(), out.len());
        let (mut filled, mut backoff) = (0, 1);
        while filled < room && !self.is_done {
            let taken = if self.is_flat() { self.run_kernel(out.part(filled..room))? } else { 0 };
            filled += taken;
            // Exponential backoff: no kernel takes `true` or `false`, and an array of those should
            // not pay for an attempt at each element.
            backoff = if taken > 0 { 1 } else { LONGEST_BACKOFF.min(2 * backoff) };
            let end = room.min(filled + backoff * width);
            while filled < end && !self.is_done {
                self.run_plain(&mut out, filled..filled + width)?;
                filled += width;
            }
        }
        Ok(())
    }

    /// Lets the kernel take as many elements as it can, and returns how many components that was.
    fn run_kernel(&mut self, mut out: ComponentSlice<'_>) -> Result<usize> {
        let converted = self.kernel.decode(self.cursor.bytes(), self.cursor.at, self.ty, &mut out);
        if converted.elements == 0 {
            return Ok(0);
        }
        self.cursor.at = converted.end;
        // Stepping over the separator counts the last element.
        self.list.index += converted.elements - 1;
        self.is_done = !self.list.advance(&mut self.cursor)?;
        Ok(converted.elements * self.ty.width())
    }

    /// Decodes one element into `range` of `out`.
    fn run_plain(&mut self, out: &mut ComponentSlice<'_>, range: Range<usize>) -> Result<()> {
        with_slice!(out, out => plain::element(&mut self.cursor, self.ty, &mut out[range]))
            .map_err(|error| self.list.blame(&self.cursor, error))?;
        self.is_done = !self.list.advance(&mut self.cursor)?;
        Ok(())
    }
}
