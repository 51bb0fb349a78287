//! Keeps a result back until it is known to be the right one.

use std::io::{self, Seek, SeekFrom, Write};

use tempfile::SpooledTempFile;

const MOST_IN_MEMORY: usize = 16 << 20;

/// Bytes in memory while they are few, and then in a nameless file in the temporary folder.
pub(crate) struct HeldBytes(SpooledTempFile);

impl HeldBytes {
    pub(super) fn new() -> Self {
        Self(tempfile::spooled_tempfile(MOST_IN_MEMORY))
    }

    pub(super) fn drain_into(mut self, out: &mut impl Write) -> io::Result<()> {
        self.0.rewind()?;
        io::copy(&mut io::BufReader::with_capacity(1 << 16, self.0), out).map(drop)
    }
}

impl Write for HeldBytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(|cause| {
            let message = format!(
                "cannot hold the result in the temporary folder (TMPDIR) until the input ends: \
                 {cause}; with -o FILE it need not be held"
            );
            io::Error::new(cause.kind(), message)
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for HeldBytes {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}
