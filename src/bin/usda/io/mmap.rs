//! Maps input files, and has each map watched.
//!
//! No program can stop another from writing to a file. This one maps all the same, because that is
//! what keeps its memory flat; `--no-mmap` is there for files that may change.

#![allow(unsafe_code)]

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use usda_stream::asset::{AssetWriter, FileResolver, Resolver};
use usda_stream::{Bytes, Error, Result};

use super::watch;

/// Maps the file at `path`, which messages call `name`.
pub(crate) fn map(name: &str, path: &Path) -> Result<Bytes> {
    // SAFETY: input files are taken to be at rest, as the manual says, and `-o` replaces a file
    // without writing to it. If one changes all the same, `watch` ends the run with an error.
    Ok(watch::add(name, unsafe { Bytes::map(path) }?))
}

/// A file resolver that maps what it opens.
pub(crate) struct MappedFiles(FileResolver);

impl MappedFiles {
    pub(crate) fn new(files: FileResolver) -> Self {
        // SAFETY: as in `map`.
        Self(unsafe { files.map_files() })
    }
}

impl Resolver for MappedFiles {
    fn open(&self, resolved: &str) -> Result<Bytes> {
        Ok(watch::add(resolved, self.0.open(resolved)?))
    }

    fn resolve(&self, identifier: &str) -> Result<String> {
        self.0.resolve(identifier)
    }

    fn identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
        self.0.identifier(asset_path, anchor)
    }

    fn modified(&self, resolved: &str) -> Option<SystemTime> {
        self.0.modified(resolved)
    }

    fn is_context_dependent(&self, asset_path: &str) -> bool {
        self.0.is_context_dependent(asset_path)
    }

    fn mapped(&self, identifier: &str) -> Option<String> {
        self.0.mapped(identifier)
    }

    fn search_folders(&self, asset_path: &str, anchor: &str) -> Option<Vec<String>> {
        self.0.search_folders(asset_path, anchor)
    }

    fn new_identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
        self.0.new_identifier(asset_path, anchor)
    }

    fn check_writable(&self, path: &str) -> Result<()> {
        self.0.check_writable(path)
    }

    fn open_for_writing(&self, path: &str) -> Result<Box<dyn AssetWriter + '_>> {
        self.0.open_for_writing(path)
    }
}

/// A name for standard input, if that is a whole file and so can be taken as any other.
pub(crate) fn standard_input_file() -> Option<PathBuf> {
    #[cfg(unix)]
    return unix::whole_file(&std::io::stdin());
    #[cfg(not(unix))]
    None
}

/// Reads a pipe to its end. A long one goes to a temporary file, so that memory stays flat.
pub(crate) fn map_stream(name: &str, mut stream: impl Read) -> Result<Bytes> {
    let mut read = || {
        let mut bytes = Vec::new();
        #[cfg(unix)]
        if let Some(spooled) = unix::spool_if_long(name, &mut stream, &mut bytes)? {
            return Ok(spooled);
        }
        stream.read_to_end(&mut bytes)?;
        Ok(bytes.into())
    };
    read().map_err(|cause| Error::io(name, cause))
}

#[cfg(unix)]
mod unix {
    use std::fs::File;
    use std::io::{self, Read, Seek, Write};
    use std::os::fd::{AsFd, AsRawFd};
    use std::path::PathBuf;

    use usda_stream::Bytes;

    const LONGEST_STREAM_IN_MEMORY: u64 = 32 << 20;

    /// A name by which `handle` can be opened again, if it is at the start of a regular file.
    pub(super) fn whole_file(handle: &impl AsFd) -> Option<PathBuf> {
        let mut file = File::from(handle.as_fd().try_clone_to_owned().ok()?);
        let is_whole = file.metadata().ok()?.is_file() && file.stream_position().ok()? == 0;
        let path = PathBuf::from(format!("/dev/fd/{}", handle.as_fd().as_raw_fd()));
        (is_whole && File::open(&path).is_ok()).then_some(path)
    }

    /// Maps a copy of a long stream. Otherwise `start` holds what was read of it.
    pub(super) fn spool_if_long(
        name: &str,
        stream: &mut impl Read,
        start: &mut Vec<u8>,
    ) -> io::Result<Option<Bytes>> {
        let read = stream.take(LONGEST_STREAM_IN_MEMORY).read_to_end(start)?;
        let is_long = read as u64 == LONGEST_STREAM_IN_MEMORY;
        let copy = is_long.then(tempfile::tempfile).and_then(Result::ok);
        let Some((path, mut copy)) = copy.and_then(|copy| Some((whole_file(&copy)?, copy))) else {
            return Ok(None);
        };
        let explain = |cause: io::Error| {
            io::Error::other(format!("cannot copy it to the temporary folder (TMPDIR): {cause}"))
        };
        copy.write_all(start).and_then(|()| io::copy(stream, &mut copy)).map_err(explain)?;
        copy.rewind()?;
        super::map(name, &path).map(Some).map_err(|error| explain(io::Error::other(error)))
    }
}
