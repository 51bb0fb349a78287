//! Reads gzip and Zstandard, recognised by content.
//!
//! An [`Unpacker`] goes between any input and a [`StreamParser`], and passes on what is not
//! compressed as it is. With this feature, a `Layer` and the layers of a `Stage` may be compressed
//! too, and are unpacked into memory.
//!
//! ```
//! use usda_stream::StreamParser;
//! use usda_stream::compression::Unpacker;
//!
//! // Or `scene.usda.gz`, or `scene.usda.zst`.
//! let input = Unpacker::new(std::fs::File::open("examples/scene.usda")?).on_second_thread();
//! let reader = input.into_reader(StreamParser::new("scene.usda"));
//! assert_eq!(reader.problems().count(), 0);
//! # Ok::<(), usda_stream::Error>(())
//! ```

mod format;
mod peek;
mod second_thread;

use std::fmt;
use std::io::{self, Read};

pub(crate) use format::Format;
use peek::Peekable;

use crate::error::{Error, ErrorKind, Result};
use crate::source::{Bytes, ReadOptions};
use crate::stream::{StreamParser, StreamReader};

type Input = Box<dyn Read + Send>;

/// Whether a file that starts with these bytes is gzip or Zstandard. Four are enough.
pub fn is_compressed(start: &[u8]) -> bool {
    Format::of(start).is_some()
}

/// The contents of an input that may be compressed, as a [`Read`].
///
/// Members or frames that follow each other read as one. Data that is damaged or cut short is an
/// error of the read that meets it, and a wrong checksum one of the last. A Zstandard frame may
/// need a window of up to 128 MiB, as for the `zstd` program.
pub struct Unpacker {
    format: Option<Format>,
    contents: Peekable,
}

impl Unpacker {
    /// Reads the first bytes of `input` to tell its format. If that fails, so does the first read.
    pub fn new(input: impl Read + Send + 'static) -> Self {
        let mut input = Peekable::new(Box::new(input));
        let format = Format::of(input.peek(Format::SIGNATURE));
        let contents = match format {
            Some(format) => format.decoder(input),
            None => input,
        };
        Self { format, contents }
    }

    /// The same for a file called `name`. If it is mapped its pages are given back as they are
    /// read, and `options` get the progress through it.
    pub fn from_bytes(name: &str, bytes: Bytes, options: &ReadOptions) -> Self {
        // The reading may move to a second thread, so whoever takes the contents has the checkpoints.
        let options = options.without_checkpoint();
        Self::new(BytesReader { name: name.to_owned(), bytes, options, at: 0 })
    }

    /// Whether the input is gzip or Zstandard.
    pub fn is_compressed(&self) -> bool {
        self.format.is_some()
    }

    /// The next `len` bytes of the contents, which stay to be read. There are fewer at the end, or
    /// before an error.
    pub fn peek(&mut self, len: usize) -> &[u8] {
        self.contents.peek(len)
    }

    /// Reads and unpacks on a thread of its own, up to a megabyte ahead. If there is no thread to be
    /// had, the caller's does the work. Once this is dropped, the thread ends after its next read.
    #[must_use]
    pub fn on_second_thread(self) -> Self {
        Self { contents: Peekable::new(second_thread::spawn(Box::new(self.contents))), ..self }
    }

    /// As [`StreamParser::read_from`], but a strict parser also learns that the input was
    /// compressed, which OpenUSD refuses.
    pub fn into_reader(self, mut parser: StreamParser) -> StreamReader<Self> {
        self.irregularity().into_iter().for_each(|what| parser.note_irregularity(what));
        parser.read_from(self)
    }

    /// What OpenUSD would refuse about the input, as a noun phrase.
    pub(crate) fn irregularity(&self) -> Option<&'static str> {
        self.format.map(Format::description)
    }

    /// All the contents of the file `name`, unless they pass the `limit` that `setting` raises.
    pub(crate) fn read_whole(
        self,
        name: &str,
        options: &ReadOptions,
        limit: u64,
        setting: &str,
    ) -> Result<Bytes> {
        let read = options.read_to_end(self.take(limit.saturating_add(1)));
        let mut contents = read.map_err(|cause| Error::io(name, cause))?;
        if contents.len() as u64 > limit {
            let message = format!("{name} unpacks to more than the limit of {limit} bytes");
            let help = format!("unpack it first, or raise `{setting}`");
            return Err(Error::new(ErrorKind::Limit, message).with_help(help));
        }
        contents.shrink_to_fit();
        Ok(contents.into())
    }
}

impl Read for Unpacker {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.contents.read(out)
    }
}

impl fmt::Debug for Unpacker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unpacker").field("format", &self.format).finish_non_exhaustive()
    }
}

struct BytesReader {
    name: String,
    bytes: Bytes,
    options: ReadOptions,
    at: usize,
}

impl Read for BytesReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = (&self.bytes[self.at..]).read(out)?;
        self.options.passed(&self.name, &self.bytes, self.at..self.at + count);
        self.at += count;
        Ok(count)
    }
}
