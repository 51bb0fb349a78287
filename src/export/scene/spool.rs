//! Holds the part of a file that is made early and written late.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::save::Scratch;

const MEMORY_BYTES: usize = 32 << 20;
const BUFFER_BYTES: usize = 64 << 10;

/// A buffered scratch file that knows its length.
pub(super) struct Spool {
    file: BufWriter<Scratch>,
    len: u64,
}

impl Spool {
    /// The file will lie in `folder`, or else in the temporary folder.
    pub(super) fn new(folder: Option<&Path>) -> Self {
        Self {
            file: BufWriter::with_capacity(BUFFER_BYTES, Scratch::new(folder, MEMORY_BYTES)),
            len: 0,
        }
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    pub(super) fn drain_into(mut self, out: &mut impl Write) -> io::Result<()> {
        self.flush()?;
        self.file.into_parts().0.drain_into(out)
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    // Inlined, a write of one vertex is a few moves and no call to `memcpy`.
    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        self.len += bytes.len() as u64;
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
