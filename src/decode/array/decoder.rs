//! Walks an array on one thread: a kernel takes the regular stretches, and the plain decoder
//! whatever lies between them.

use super::kernel::Kernel;
use crate::decode::list::List;
use crate::decode::plain;
use crate::error::Result;
use crate::scan::Cursor;
use crate::types::{Component, ValueType};

/// The most elements that go to the plain decoder before a kernel is tried again.
const LONGEST_PAUSE: usize = 64;

/// A place in an array: at an element, or after the closing bracket.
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
    #[inline]
    pub(super) fn open(cursor: &mut Cursor<'src>, ty: ValueType) -> Result<Option<Self>> {
        let list = List::open(cursor, ty)?;
        let kernel = Kernel::best();
        Ok(list.map(|list| Self { cursor: *cursor, ty, kernel, list, is_done: false }))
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

    /// Fills `out`, which is whole elements long, unless the array ends first. Returns the number
    /// of components. After an error, the elements before [`index`](Self::index) are there.
    #[inline]
    pub(super) fn fill<C: Component>(&mut self, out: &mut [C]) -> Result<usize> {
        let width = self.ty.width();
        let (mut filled, mut pause) = (0, 1);
        while filled < out.len() && !self.is_done {
            let taken = if self.is_flat() { self.run_kernel(&mut out[filled..])? } else { 0 };
            filled += taken;
            // An array of `true` and `false` should not pay for a kernel at each element.
            pause = if taken > 0 { 1 } else { LONGEST_PAUSE.min(2 * pause) };
            let end = out.len().min(filled + pause * width);
            while filled < end && !self.is_done {
                self.run_plain(&mut out[filled..][..width])?;
                filled += width;
            }
        }
        Ok(filled)
    }

    #[inline]
    fn run_kernel<C: Component>(&mut self, out: &mut [C]) -> Result<usize> {
        let (text, at) = (self.cursor.bytes(), self.cursor.at);
        let run = self.kernel.decode(text, at, self.ty, out);
        if run.elements == 0 {
            return Ok(0);
        }
        self.cursor.at = run.end;
        self.list.index += run.elements - 1;
        self.is_done = !self.list.advance(&mut self.cursor)?;
        Ok(run.elements * self.ty.width())
    }

    #[inline(never)]
    fn run_plain<C: Component>(&mut self, out: &mut [C]) -> Result<()> {
        plain::element(&mut self.cursor, self.ty, out)
            .map_err(|error| self.list.blame(&self.cursor, error))?;
        self.is_done = !self.list.advance(&mut self.cursor)?;
        Ok(())
    }
}
