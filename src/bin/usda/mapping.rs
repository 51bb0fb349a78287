//! Maps input files, and turns a file that shrinks under its map into an ordinary failure.
//!
//! No program can stop another from writing to a file. This one maps all the same, because that is
//! what keeps its memory flat; `--no-mmap` is there for files that may change.

#![allow(unsafe_code)]

use std::io::{self, Read};
use std::path::Path;

use usda_stream::asset::FileResolver;
use usda_stream::{Bytes, Error, Result};

/// What the user is told when a mapped page is gone.
#[cfg(unix)]
pub(crate) const TRUNCATED: &str = "an input file was truncated, or its storage failed, while it \
    was being read; wait until it is complete, or use --no-mmap";

pub(crate) fn map(path: &Path) -> Result<Bytes> {
    guard();
    // SAFETY: input files are taken to be at rest, as the manual says. One that shrinks ends the
    // process through `guard`, and `-o` replaces a file without writing to it.
    unsafe { Bytes::map(path) }
}

pub(crate) fn map_files(resolver: FileResolver) -> FileResolver {
    guard();
    // SAFETY: as in `map`.
    unsafe { resolver.map_files() }
}

/// Maps standard input if it is a whole file, and else takes it as a stream.
pub(crate) fn map_standard_input(name: &str) -> Result<Bytes> {
    #[cfg(unix)]
    if let Some(bytes) = unix::map_if_whole_file(&io::stdin()) {
        return Ok(bytes);
    }
    map_stream(name, io::stdin())
}

/// Reads a pipe to its end. A long one goes to a temporary file, so that memory stays flat.
pub(crate) fn map_stream(name: &str, mut stream: impl Read) -> Result<Bytes> {
    let mut read = || {
        let mut bytes = Vec::new();
        #[cfg(unix)]
        if let Some(spooled) = unix::spool_if_long(&mut stream, &mut bytes)? {
            return Ok(spooled);
        }
        stream.read_to_end(&mut bytes)?;
        Ok(bytes.into())
    };
    read().map_err(|cause| Error::io(name, cause))
}

/// Must run before any file is mapped. Windows needs nothing: it lets no one shorten a mapped file.
fn guard() {
    #[cfg(unix)]
    unix::catch_bus_errors();
}

#[cfg(unix)]
mod unix {
    use std::fs::File;
    use std::io::{self, Read, Seek, Write};
    use std::os::fd::{AsFd, AsRawFd};
    use std::sync::Once;
    use std::sync::atomic::{AtomicBool, Ordering};

    use nix::libc;
    use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};
    use usda_stream::Bytes;

    use crate::replacement;

    const LONGEST_STREAM_IN_MEMORY: u64 = 32 << 20;

    pub(super) fn map_if_whole_file(handle: &impl AsFd) -> Option<Bytes> {
        let mut file = File::from(handle.as_fd().try_clone_to_owned().ok()?);
        let is_whole = file.metadata().ok()?.is_file() && file.stream_position().ok()? == 0;
        is_whole.then(|| super::map(format!("/dev/fd/{}", file.as_raw_fd()).as_ref()).ok())?
    }

    /// Maps a copy of a long stream. Otherwise `start` holds what was read of it.
    pub(super) fn spool_if_long(
        stream: &mut impl Read,
        start: &mut Vec<u8>,
    ) -> io::Result<Option<Bytes>> {
        let read = stream.take(LONGEST_STREAM_IN_MEMORY).read_to_end(start)?;
        let is_long = read as u64 == LONGEST_STREAM_IN_MEMORY;
        let copy = is_long.then(tempfile::tempfile).and_then(Result::ok);
        let Some(mut copy) = copy.filter(|copy| map_if_whole_file(copy).is_some()) else {
            return Ok(None);
        };
        let explain = |cause: io::Error| {
            io::Error::other(format!("cannot copy it to the temporary folder (TMPDIR): {cause}"))
        };
        copy.write_all(start).and_then(|()| io::copy(stream, &mut copy)).map_err(explain)?;
        copy.rewind()?;
        map_if_whole_file(&copy).map(Some).ok_or_else(|| explain(io::Error::last_os_error()))
    }

    pub(super) fn catch_bus_errors() {
        static INSTALLED: Once = Once::new();
        INSTALLED.call_once(|| {
            let handler = SigHandler::Handler(on_bus_error);
            let action = SigAction::new(handler, SaFlags::empty(), SigSet::empty());
            // SAFETY: the handler never returns, and takes no lock that it could have interrupted.
            // Should this fail, a truncated file ends the process with the signal instead.
            let _ = unsafe { sigaction(Signal::SIGBUS, &action) };
        });
    }

    /// The signal comes from reading a mapped page, so it cannot have interrupted the allocator.
    extern "C" fn on_bus_error(_: libc::c_int) {
        static REPORTED: AtomicBool = AtomicBool::new(false);
        // Several threads can fault at once. The first speaks, and the rest wait for its exit.
        while REPORTED.swap(true, Ordering::Relaxed) {
            std::thread::yield_now();
        }
        replacement::abandon();
        // The standard library's handle may be locked by the very code that faulted.
        for part in ["error: ", super::TRUNCATED, "\n"] {
            let _ = nix::unistd::write(io::stderr(), part.as_bytes());
        }
        // SAFETY: `_exit` may be called from a signal handler, and runs no other code.
        unsafe { libc::_exit(1) }
    }
}
