//! Room for what is made before it can be written.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::{SpooledData, SpooledTempFile};

/// Bytes in memory while they are few, and then in a nameless file. Its errors name the folder.
pub(crate) struct Scratch {
    file: SpooledTempFile,
    folder: PathBuf,
}

impl Scratch {
    /// Past `most_in_memory` bytes, the file lies in `folder`, or else in the temporary folder.
    pub(crate) fn new(folder: Option<&Path>, most_in_memory: usize) -> Self {
        let folder = folder.map_or_else(tempfile::env::temp_dir, Path::to_owned);
        Self { file: tempfile::spooled_tempfile_in(most_in_memory, &folder), folder }
    }

    pub(crate) fn drain_into(self, out: &mut impl Write) -> io::Result<()> {
        match self.file.into_inner() {
            SpooledData::InMemory(bytes) => out.write_all(bytes.get_ref()),
            SpooledData::OnDisk(mut file) => {
                file.rewind().and_then(|()| io::copy(&mut file, out)).map(drop)
            }
        }
    }

    #[cold]
    fn explain(&self, cause: &io::Error) -> io::Error {
        let message = format!("a temporary file in the folder {}: {cause}", self.folder.display());
        io::Error::new(cause.kind(), message)
    }
}

impl Write for Scratch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|cause| self.explain(&cause))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Scratch {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).map_err(|cause| self.explain(&cause))
    }
}

impl Seek for Scratch {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position).map_err(|cause| self.explain(&cause))
    }
}
