//! Holds the crate files that are written for a package, until it is known that they fit.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::zip;
use crate::save::Scratch;

const MOST_IN_MEMORY: usize = 16 << 20;

/// A scratch file that reports its growth, and takes no more than a package.
pub(super) struct Spool<'a> {
    file: Scratch,
    position: u64,
    /// Gets the position after each write.
    progress: &'a dyn Fn(u64),
}

impl<'a> Spool<'a> {
    pub(super) fn new(folder: Option<&Path>, progress: &'a dyn Fn(u64)) -> Self {
        Self { file: Scratch::new(folder, MOST_IN_MEMORY), position: 0, progress }
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    pub(super) fn is_overfull(&self) -> bool {
        self.position > zip::MOST_BYTES
    }
}

impl Write for Spool<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_overfull() {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let length = self.file.write(bytes)?;
        self.position += length as u64;
        (self.progress)(self.position);
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Spool<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        self.position += length as u64;
        Ok(length)
    }
}

impl Seek for Spool<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}
