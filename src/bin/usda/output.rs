//! Writes results: to a stream, or to a file that is replaced only on success.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::{env, fmt};

use usda_stream::{Error, Result};

use crate::replacement::Replacement;
use crate::target::{Target, folder_of};
use crate::{progress, watch};

const BUFFER_BYTES: usize = 64 << 10;

pub(crate) type Output = BufWriter<Sink>;

/// Where the result of a command goes.
#[derive(Debug)]
pub(crate) struct Destination {
    name: String,
    target: Target,
    /// A file that is complete, and waits for [`commit`](Self::commit).
    finished: Option<Replacement>,
}

impl Destination {
    /// The place that `path` names, or standard output for none or `-`.
    pub(crate) fn new(path: Option<&Path>) -> Result<Self> {
        let target = path.map_or(Ok(Target::Standard), Target::new)?;
        let name = match (path, &target) {
            (None, _) | (_, Target::Standard) => "standard output".to_owned(),
            (Some(path), _) => path.display().to_string(),
        };
        Ok(Self { name, target, finished: None })
    }

    /// Runs `body`. A file keeps its old contents unless that succeeds, and until `commit`.
    pub(crate) fn write<T>(&mut self, body: impl FnOnce(&mut Output) -> Result<T>) -> Result<T> {
        let medium = self.open().map_err(|cause| Error::io(&self.name, cause))?;
        let sink = Sink { name: self.name.clone(), medium };
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, sink);
        let outcome = body(&mut out)?;
        out.flush()?;
        if let Medium::File(replacement) = out.into_parts().0.medium {
            self.finished = Some(replacement);
        }
        Ok(outcome)
    }

    /// Puts a file that has been written in its place.
    pub(crate) fn commit(self) -> Result<()> {
        let outcome = self.finished.map_or(Ok(()), Replacement::commit);
        outcome.map_err(|cause| Error::io(self.name, cause))
    }

    /// Where to keep parts of the result that are made early and written late. Beside a file there
    /// has to be room for them anyway, and the usual temporary folder may be memory itself.
    pub(crate) fn scratch_folder(&self) -> PathBuf {
        match &self.target {
            Target::File(path) => folder_of(path).to_owned(),
            _ => env::temp_dir(),
        }
    }

    fn open(&self) -> io::Result<Medium> {
        Ok(match &self.target {
            Target::Standard => Medium::Stream(Stream::new(io::stdout())),
            #[cfg(unix)]
            Target::Descriptor(file) => Medium::Stream(Stream::new(file.try_clone()?)),
            Target::Stream(path) => {
                Medium::Stream(Stream::new(File::options().write(true).open(path)?))
            }
            Target::File(path) => Medium::File(Replacement::begin(path)?),
        })
    }
}

/// Runs `body` on standard output.
pub(crate) fn print<T>(body: impl FnOnce(&mut Output) -> Result<T>) -> Result<T> {
    Destination::new(None)?.write(body)
}

/// Whether `error` only says that the reader of the output has gone, as `head` does.
pub(crate) fn is_closed_pipe(error: &Error) -> bool {
    error.io_error().is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// An open destination, whose errors carry its name.
#[derive(Debug)]
pub(crate) struct Sink {
    name: String,
    medium: Medium,
}

#[derive(Debug)]
enum Medium {
    Stream(Stream),
    File(Replacement),
}

impl Sink {
    /// Whether what has been written can be revised.
    pub(crate) fn can_seek(&self) -> bool {
        matches!(self.medium, Medium::File(_))
    }

    fn explain(&self, cause: io::Error) -> io::Error {
        io::Error::new(cause.kind(), format!("{}: {cause}", self.name))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.medium {
            Medium::Stream(stream) => stream.write(bytes),
            Medium::File(replacement) => replacement.file().write(bytes),
        }
        .map_err(|cause| self.explain(cause))
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.medium {
            Medium::Stream(stream) => stream.out.flush().map_err(|cause| self.explain(cause)),
            Medium::File(_) => Ok(()),
        }
    }
}

impl Seek for Sink {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        match &self.medium {
            Medium::File(replacement) => replacement.file().seek(position),
            Medium::Stream(_) => Err(io::ErrorKind::NotSeekable.into()),
        }
        .map_err(|cause| self.explain(cause))
    }
}

/// An output that cannot take anything back, and so stops when an input has changed.
struct Stream {
    out: Box<dyn Write>,
    is_terminal: bool,
    /// Bytes may come straight from a map, where they could change after it has been asked.
    copy: Vec<u8>,
    /// How many writes may pass before the inputs are asked again.
    credit: usize,
}

impl Stream {
    fn new(out: impl Write + IsTerminal + 'static) -> Self {
        Self { is_terminal: out.is_terminal(), out: Box::new(out), copy: Vec::new(), credit: 0 }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_terminal {
            progress::stop();
        }
        bytes[..bytes.len().min(BUFFER_BYTES)].clone_into(&mut self.copy);
        // Asking costs a system call for each input, so many inputs are asked as many times less often.
        if self.credit == 0 {
            watch::verify().map_err(|change| io::Error::other(change.message().to_owned()))?;
            self.credit = watch::count();
        }
        self.credit = self.credit.saturating_sub(1);
        self.out.write_all(&self.copy).map(|()| self.copy.len())
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").finish_non_exhaustive()
    }
}
