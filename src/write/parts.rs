//! Copies a long array of a stream, part by part.

use std::io::Write;

use super::Writer;
use super::layout::Layout;
use super::lines::Head;
use super::scope::Block;
use crate::decode::{ArrayPart, Literal};
use crate::error::Result;
use crate::types::SpecKind;

/// An array whose `[` has been written.
pub(super) struct OpenParts {
    layout: Layout,
    /// Where the next part starts in its stream.
    next: usize,
    is_sample: bool,
}

impl<W: Write> Writer<W> {
    /// Writes the `[` that `array` is.
    pub(super) fn start_parts(&mut self, array: Literal<'_>, is_sample: bool) -> Result<()> {
        let mut layout = Layout::of(array);
        layout.copy(&mut self.lines.out, array)?;
        self.lines.head = None;
        self.scopes.enter(Block::Parts, "");
        self.parts = Some(OpenParts { layout, next: array.span().end, is_sample });
        Ok(())
    }

    pub(super) fn copy_part(&mut self, part: ArrayPart<'_>) -> Result<()> {
        // With no array open, the filter has left out its statement.
        let Some(open) = &mut self.parts else { return Ok(()) };
        if part.span().start != open.next {
            return Err(self.scopes.misuse("a part of the array was left out before this one"));
        }
        open.layout.copy(&mut self.lines.out, part.literal)?;
        open.next = part.span().end;
        let Some(OpenParts { layout, is_sample, .. }) = self.parts.take_if(|_| part.is_last())
        else {
            return Ok(());
        };
        layout.finish(&mut self.lines.out);
        self.scopes.leave();
        if is_sample {
            return self.lines.out.put(",");
        }
        self.lines.head = Some(Head::Bare(SpecKind::Attribute));
        Ok(())
    }
}
