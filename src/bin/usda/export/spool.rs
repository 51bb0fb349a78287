//! Holds the part of a file that is made early and written late.

use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use tempfile::{SpooledData, SpooledTempFile};

const MEMORY_BYTES: usize = 32 << 20;
const BUFFER_BYTES: usize = 64 << 10;

/// Bytes in memory while they are few, and then in a nameless file.
pub(super) struct Spool {
    file: BufWriter<SpooledTempFile>,
    name: String,
    len: u64,
}

impl Spool {
    /// The file will lie in `folder`.
    pub(super) fn new(folder: &Path) -> Self {
        let file = tempfile::spooled_tempfile_in(MEMORY_BYTES, folder);
        Self {
            file: BufWriter::with_capacity(BUFFER_BYTES, file),
            name: format!("a temporary file in the folder {}", folder.display()),
            len: 0,
        }
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    pub(super) fn drain_into(mut self, out: &mut impl Write) -> io::Result<()> {
        self.flush()?;
        match self.file.into_parts().0.into_inner() {
            SpooledData::InMemory(bytes) => out.write_all(bytes.get_ref()),
            SpooledData::OnDisk(mut file) => {
                file.rewind().and_then(|()| io::copy(&mut file, out)).map(drop)
            }
        }
    }

    fn explain(&self, cause: &io::Error) -> io::Error {
        io::Error::new(cause.kind(), format!("{}: {cause}", self.name))
    }
}

impl Write for Spool {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write_all(bytes).map_err(|cause| self.explain(&cause))?;
        self.len += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush().map_err(|cause| self.explain(&cause))
    }
}
