//! Part of a layer's text, written apart from the rest so that another thread can do it.

use std::io::{self, Write};

use super::Writer;
use super::scope::{Block, Scopes};
use super::shared_values::SharedValues;
use crate::error::Result;
use crate::types::{Form, Path};

/// Where a fragment will stand.
pub(crate) struct Site {
    /// The prim or the variant that is open there, or the root.
    pub(crate) path: Path,
    /// The form of the time samples that the fragment holds, or `None` if it holds prims.
    pub(crate) samples: Option<Form>,
    /// How many blocks are open.
    pub(crate) depth: usize,
    /// The minor version in the header.
    pub(crate) version: u8,
}

/// A buffer that refuses to grow past a limit.
pub(crate) struct Bounded {
    text: Vec<u8>,
    limit: usize,
}

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.text.len() + bytes.len() > self.limit {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.text.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Site {
    /// The text of the whole prims or time samples that `write` writes here, in the memory of
    /// `buffer`. It is `None` after an error, or if it would be longer than `limit`.
    pub(crate) fn write(
        self,
        (mut buffer, limit): (Vec<u8>, usize),
        shared: &mut SharedValues,
        write: impl FnOnce(&mut Writer<Bounded>) -> Result<()>,
    ) -> Option<Vec<u8>> {
        buffer.clear();
        buffer.shrink_to(limit);
        let mut writer = Writer::new(Bounded { text: buffer, limit });
        let block = self.samples.map_or(Block::Prim, |form| Block::Samples { form });
        writer.scopes = Scopes::inside(block, self.path);
        writer.lines.start_inside(self.depth, self.version);
        writer.shared = std::mem::take(shared);
        let outcome = write(&mut writer);
        *shared = writer.shared;
        outcome.and_then(|()| writer.lines.out.into_sink()).ok().map(|sink| sink.text)
    }
}

impl<W: Write> Writer<W> {
    /// Whether threads may write fragments of a layer for this. Each spec must then come to stand
    /// at its own path, and no name may be taken that a fragment could not know of.
    pub(crate) fn takes_fragments(&self) -> bool {
        self.lines.out.is_parallel && self.scopes.is_empty()
    }

    /// The minor version in the header.
    pub(crate) fn version(&self) -> u8 {
        self.lines.version
    }

    /// Adds a fragment that holds the prims of these `names`.
    pub(crate) fn insert_prims<'a>(
        &mut self,
        mut names: impl Iterator<Item = &'a str>,
        text: &[u8],
    ) -> Result<()> {
        names.try_for_each(|name| self.scopes.admit(&Block::Prim, name, false))?;
        self.scopes.end_metadata();
        self.lines.insert(text, true)
    }

    /// Adds a fragment that holds time samples.
    pub(crate) fn insert_samples(&mut self, text: &[u8]) -> Result<()> {
        self.lines.insert(text, false)
    }
}
