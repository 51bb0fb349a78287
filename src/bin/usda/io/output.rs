//! Writes results: to a stream, or to a file that is replaced only on success.

use std::io::{self, BufWriter, IsTerminal, Seek, SeekFrom, Write};
use std::path::Path;

use usda_stream::save::{Destination, OutputFile};
use usda_stream::{Error, ErrorKind, Result};

use super::held::HeldBytes;
use super::pipe::is_standard_stream;
use super::protected::{self, Writes};
use super::{diagnostic, progress, signals, watch};

const BUFFER_BYTES: usize = 64 << 10;

/// Standard output, for text that is written a few bytes at a time.
pub(crate) type Printer<'a> = BufWriter<&'a mut OpenOutput>;

/// Where the result of a command goes.
#[derive(Debug, Default)]
pub(crate) struct Output {
    /// `None` for standard output.
    destination: Option<Destination>,
    /// A file that is complete, and waits for [`commit`](Self::commit).
    finished: Option<OutputFile>,
    side_files: SideFiles,
}

/// The files that go beside an output. Only the last replaces one that matters, so only that waits
/// for the output.
#[derive(Debug, Default)]
pub(crate) struct SideFiles(Option<Box<Output>>);

impl SideFiles {
    pub(crate) fn add(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.commit()?;
        let mut output = Output::new(Some(path), Writes::NoBinary)?;
        output.write(|out| Ok(out.write_all(bytes)?))?;
        self.0 = Some(Box::new(output));
        Ok(())
    }

    fn commit(&mut self) -> Result<()> {
        self.0.take().map_or(Ok(()), |output| output.commit())
    }
}

impl Output {
    /// What `path` names, or standard output for none or `-`. Must come before any input is opened.
    /// It may name or replace a package or a crate file only for a command that `writes` such.
    pub(crate) fn new(path: Option<&Path>, writes: Writes) -> Result<Self> {
        let Some(path) = path.filter(|path| !is_standard_stream(path)) else {
            return Ok(Self::default());
        };
        let destination = Destination::new(path)?.on_temporary_name(signals::remove_on_termination);
        destination.names().iter().try_for_each(|name| protected::check_name(name, writes))?;
        destination.check_writable()?;
        if destination.folder().is_some() {
            protected::check_contents(path, writes)?;
        }
        Ok(Self { destination: Some(destination), ..Self::default() })
    }

    /// Runs `body`. A file keeps its old contents unless that succeeds, and until `commit`.
    pub(crate) fn write<T>(
        &mut self,
        body: impl FnOnce(&mut OpenOutput) -> Result<T>,
    ) -> Result<T> {
        let mut opened = self.open()?;
        let outcome = body(&mut opened)?;
        self.release(opened).map(|()| outcome)
    }

    /// An output of which nothing shows until it is [released](Self::release), even on a pipe. It is
    /// for input that can be read only once, whose end may still undo what came before.
    pub(crate) fn open_held(&self) -> Result<OpenOutput> {
        if self.folder().is_some() { self.open() } else { Ok(OpenOutput::Held(HeldBytes::new())) }
    }

    /// Makes what was written to `opened` the result.
    pub(crate) fn release(&mut self, opened: OpenOutput) -> Result<()> {
        match opened {
            OpenOutput::Stream(mut stream) => stream.out.flush()?,
            OpenOutput::File(file) => self.finished = Some(file),
            OpenOutput::Held(bytes) => {
                let mut stream = self.open()?;
                bytes.drain_into(&mut stream)?;
                stream.flush()?;
            }
        }
        Ok(())
    }

    /// Whether this is going to take the place of the file at `path`.
    pub(crate) fn replaces(&self, path: &Path) -> bool {
        let own = self.destination.as_ref().filter(|it| it.folder().is_some());
        let own = own.and_then(|it| it.names()[0].canonicalize().ok());
        own.is_some() && !is_standard_stream(path) && own == path.canonicalize().ok()
    }

    /// Throws away a file that has been written, unless `check` passes. The file is on disk by then,
    /// so that little time lies between the check and `commit`.
    pub(crate) fn keep_if(&mut self, check: impl FnOnce() -> Result<()>) -> Result<()> {
        if let Some((file, destination)) = self.finished.take().zip(self.destination.as_ref()) {
            let name = destination.names()[0].display();
            file.as_file().sync_data().map_err(|cause| Error::io(name, cause))?;
            check()?;
            self.finished = Some(file);
        }
        Ok(())
    }

    /// Has `side_files` committed along with this.
    pub(crate) fn accompany(&mut self, side_files: SideFiles) {
        self.side_files = side_files;
    }

    /// Gives a file that has been written its name.
    pub(crate) fn commit(mut self) -> Result<()> {
        self.side_files.commit()?;
        self.finished.map_or(Ok(()), OutputFile::commit)
    }

    /// The folder of the file, or `None` for a stream.
    pub(crate) fn folder(&self) -> Option<&Path> {
        self.destination.as_ref()?.folder()
    }

    fn open(&self) -> Result<OpenOutput> {
        let Some(destination) = &self.destination else {
            return Ok(OpenOutput::Stream(Stream::new(io::stdout().is_terminal(), StandardOutput)));
        };
        let file = destination.open()?;
        file.warnings().iter().for_each(diagnostic::warning);
        Ok(match self.folder() {
            Some(_) => OpenOutput::File(file),
            None => OpenOutput::Stream(Stream::new(file.as_file().is_terminal(), file)),
        })
    }
}

/// Runs `body` on standard output.
pub(crate) fn print(body: impl FnOnce(&mut Printer<'_>) -> Result<()>) -> Result<()> {
    Output::default().write(|opened| {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, opened);
        body(&mut out)?;
        Ok(out.flush()?)
    })
}

/// Whether `error` only says that the reader of the output has gone, as `head` does.
pub(crate) fn is_closed_pipe(error: &Error) -> bool {
    // A failure to read has its place in the input.
    error.location().is_none()
        && error.io_error().is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// The error for an output whose name has none of the `extensions` of a command's formats.
pub(crate) fn unknown_format(path: &Path, extensions: &str) -> Error {
    let help = match is_standard_stream(path) {
        true => format!("give --format, for one of {extensions}"),
        false => format!("end its name in one of {extensions}, or give --format"),
    };
    Error::new(ErrorKind::Usage, format!("cannot tell the format of {}", path.display()))
        .with_help(help)
}

/// The error for an output whose name stands for another format than `--format`.
pub(crate) fn contradiction(path: &Path) -> Error {
    Error::new(ErrorKind::Usage, format!("--format contradicts the name {}", path.display()))
        .with_help("USD goes by the extension; only a .usd may be text or a crate file")
}

/// An open output with no buffer, whose errors carry its name.
pub(crate) enum OpenOutput {
    Stream(Stream),
    File(OutputFile),
    Held(HeldBytes),
}

impl Write for OpenOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stream(stream) => stream.write(bytes),
            Self::File(file) => file.write(bytes),
            Self::Held(held) => held.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stream(stream) => stream.out.flush(),
            Self::File(file) => file.flush(),
            Self::Held(held) => held.flush(),
        }
    }
}

impl Seek for OpenOutput {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        match self {
            Self::File(file) => file.seek(position),
            Self::Held(held) => held.seek(position),
            Self::Stream(_) => Err(io::ErrorKind::NotSeekable.into()),
        }
    }
}

/// An output that cannot take anything back, and so stops when an input has changed.
pub(crate) struct Stream {
    out: Box<dyn Write>,
    is_terminal: bool,
    /// Bytes may come straight from a map, where they could change after it has been asked.
    copy: Vec<u8>,
    /// How many writes may pass before the inputs are asked again.
    credit: usize,
}

impl Stream {
    fn new(is_terminal: bool, out: impl Write + 'static) -> Self {
        Self { is_terminal, out: Box::new(out), copy: Vec::new(), credit: 0 }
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

/// Standard output, with errors that name it.
struct StandardOutput;

impl StandardOutput {
    fn add_name(cause: io::Error) -> io::Error {
        io::Error::new(cause.kind(), format!("standard output: {cause}"))
    }
}

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write_all(bytes).map(|()| bytes.len()).map_err(Self::add_name)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().map_err(Self::add_name)
    }
}
