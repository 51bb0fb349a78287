//! How a [`FileResolver`](super::FileResolver) writes.

use std::io::{self, Seek, SeekFrom, Write};

use super::asset_writer::AssetWriter;
use super::file_paths::decode_file_path;
use crate::save::{Destination, OutputFile};
use crate::{Error, ErrorKind, Result};

/// The file at `path`, if it can be replaced or made.
pub(super) fn destination(path: &str) -> Result<Destination> {
    let destination = Destination::new(decode_file_path(path))?;
    let reason = match destination.folder() {
        Some(folder) if folder.is_dir() => {
            return destination.check_writable().map(|()| destination);
        }
        Some(folder) => format!("there is no folder {}", folder.display()),
        // A pipe or a device would get its bytes before the commit.
        None => "it is not a regular file".to_owned(),
    };
    Err(Error::new(ErrorKind::Io, format!("cannot write {path}: {reason}")))
}

pub(super) struct FileWriter(pub(super) OutputFile);

impl Write for FileWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.store()
    }
}

impl Seek for FileWriter {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}

impl AssetWriter for FileWriter {
    fn commit(self: Box<Self>) -> Result<()> {
        self.0.commit()
    }

    fn warnings(&self) -> &[Error] {
        self.0.warnings()
    }
}
