//! Where results go: standard output, or a file that is replaced only on success.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Seek, SeekFrom, Write};
use std::path::Path;

use usda_stream::{Error, ErrorKind, Result};

use crate::input::is_standard_stream;
use crate::progress;
use crate::replacement::Replacement;

const BUFFER_BYTES: usize = 64 << 10;

pub(crate) type Output = BufWriter<Sink>;

/// A destination whose errors carry its name.
#[derive(Debug)]
pub(crate) struct Sink {
    name: String,
    destination: Destination,
}

#[derive(Debug)]
enum Destination {
    Standard {
        is_terminal: bool,
    },
    /// A device or a pipe, which has no old contents to keep and must not be renamed over.
    Stream(File),
    File(Replacement),
}

/// Runs `body` on `target`, or on standard output for none or `-`. A file keeps its old contents
/// unless `body` succeeds.
pub(crate) fn write<T>(
    target: Option<&Path>,
    body: impl FnOnce(&mut Output) -> Result<T>,
) -> Result<T> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, Sink::open(target)?);
    let outcome = body(&mut out)?;
    let sink = out.into_inner().map_err(io::IntoInnerError::into_error)?;
    match sink.destination {
        Destination::Standard { .. } => io::stdout().flush(),
        Destination::Stream(_) => Ok(()),
        Destination::File(replacement) => replacement.commit(),
    }
    .map_err(|cause| Error::io(sink.name, cause))?;
    Ok(outcome)
}

/// The format that the extension of `target` names, in any letter case.
pub(crate) fn format_of<T: Copy>(target: &Path, formats: &[(&str, T)]) -> Result<T> {
    let extension = target.extension().unwrap_or_default();
    let found = formats.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name));
    found.map(|&(_, format)| format).ok_or_else(|| {
        let known: Vec<_> = formats.iter().map(|(name, _)| format!(".{name}")).collect();
        Error::new(ErrorKind::Usage, format!("cannot tell the format of {}", target.display()))
            .with_help(format!("end its name in one of {}", known.join(", ")))
    })
}

/// Whether `error` only says that the reader of the output has gone, as `head` does.
pub(crate) fn is_closed_pipe(error: &Error) -> bool {
    error.io_error().is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// Makes a write past `ulimit -f` fail as on a full disk, where it would end the process.
pub(crate) fn survive_size_limit() {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SigSet, Signal};
        let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    }
}

impl Sink {
    fn open(target: Option<&Path>) -> Result<Self> {
        // Renaming over the file behind /dev/stdout would cut it off from the shell's redirection.
        let is_standard =
            |path: &Path| is_standard_stream(path) || path == Path::new("/dev/stdout");
        let Some(path) = target.filter(|path| !is_standard(path)) else {
            let destination = Destination::Standard { is_terminal: io::stdout().is_terminal() };
            return Ok(Self { name: "standard output".to_owned(), destination });
        };
        let destination = if fs::metadata(path).is_ok_and(|it| !it.is_file()) {
            File::options().write(true).open(path).map(Destination::Stream)
        } else {
            Replacement::begin(path).map(Destination::File)
        };
        let name = path.display().to_string();
        Ok(Self { destination: destination.map_err(|cause| Error::io(&name, cause))?, name })
    }

    fn explain(&self, cause: io::Error) -> io::Error {
        // The kernel answers so when it is asked to copy from a mapped page that is gone.
        #[cfg(unix)]
        if cause.raw_os_error() == Some(nix::libc::EFAULT) {
            return io::Error::other(crate::mapping::TRUNCATED);
        }
        io::Error::new(cause.kind(), format!("{}: {cause}", self.name))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.destination {
            Destination::Standard { is_terminal } => {
                if *is_terminal {
                    progress::stop();
                }
                io::stdout().write(bytes)
            }
            Destination::Stream(file) => file.write(bytes),
            Destination::File(replacement) => replacement.file().write(bytes),
        }
        .map_err(|cause| self.explain(cause))
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.destination {
            Destination::Standard { .. } => io::stdout().flush().map_err(|it| self.explain(it)),
            Destination::Stream(_) | Destination::File(_) => Ok(()),
        }
    }
}

impl Seek for Sink {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        match &self.destination {
            Destination::File(replacement) => replacement.file().seek(position),
            _ => Err(io::ErrorKind::NotSeekable.into()),
        }
        .map_err(|cause| self.explain(cause))
    }
}
