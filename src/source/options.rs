//! How a source is read.

use std::fmt;
use std::io::{self, Read};
use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::Arc;

use super::pages::STEP;
use super::{Bytes, Contents, Source, transcode};
use crate::error::{Error, Limits, Result};
use crate::threads;

type LegacyDecoder = dyn Fn(&[u8]) -> Result<String, usize> + Send + Sync;
#[cfg(feature = "edit")]
type LegacyEncoder = dyn Fn(&str) -> Option<Vec<u8>> + Send + Sync;
type Report = dyn Fn(&str, usize, usize) + Send + Sync;
type Checkpoint = dyn Fn() + Send + Sync;

/// Makes a [`Source`] from a file, from bytes or from a stream. The options stay with the source,
/// and apply to every parser and layer that reads it.
///
/// ```
/// use usda_stream::ReadOptions;
///
/// let latin1 = |bytes: &[u8]| Ok(bytes.iter().copied().map(char::from).collect());
/// let options = ReadOptions::new().legacy_encoding(latin1);
/// let source = options.read_bytes("old.usda", b"#usda 1.0\ndef \"M\xfcnchen\" {}\n")?;
/// assert!(source.text().contains("München"));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct ReadOptions {
    pub(crate) limits: Limits,
    pub(crate) parallel: bool,
    // Errors hold on to these through their location, and must stay usable across `catch_unwind`.
    pub(super) legacy_encoding: Option<Arc<AssertUnwindSafe<Box<LegacyDecoder>>>>,
    #[cfg(feature = "edit")]
    pub(super) legacy_encoder: Option<Arc<AssertUnwindSafe<Box<LegacyEncoder>>>>,
    pub(super) progress: Option<Arc<AssertUnwindSafe<Box<Report>>>>,
    checkpoint: Option<Arc<AssertUnwindSafe<Box<Checkpoint>>>>,
}

impl ReadOptions {
    /// The default [`Limits`], one thread, and no legacy encoding.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how deep the input may nest, and how far it may expand.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Lets large work spread over the current `rayon` pool. Results and errors stay the same.
    #[cfg(feature = "parallel")]
    #[must_use]
    pub fn parallel(mut self, parallel: bool) -> Self {
        self.parallel = parallel;
        self
    }

    /// Reads files that are not Unicode with `decode`, which returns the text, or the offset of the
    /// first byte that it cannot read. Files that are valid UTF-8 are still read as UTF-8, so the
    /// layers of one stage can mix the two. A [`StreamParser`](crate::StreamParser) calls it with
    /// one piece after another, each of which ends in a byte below `0x30`.
    #[must_use]
    pub fn legacy_encoding(
        mut self,
        decode: impl Fn(&[u8]) -> Result<String, usize> + Send + Sync + 'static,
    ) -> Self {
        self.legacy_encoding = Some(Arc::new(AssertUnwindSafe(Box::new(decode))));
        self
    }

    /// Lets an editor save a file in the [`legacy_encoding`](Self::legacy_encoding) that it was read
    /// in. `encode` returns the bytes, or `None` if a character has no code. Without them, the file
    /// is saved as UTF-8, with a [warning](crate::edit::LayerEditor::warnings).
    #[cfg(feature = "edit")]
    #[must_use]
    pub fn legacy_encoder(
        mut self,
        encode: impl Fn(&str) -> Option<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        self.legacy_encoder = Some(Arc::new(AssertUnwindSafe(Box::new(encode))));
        self
    }

    /// Calls `report` every few megabytes with the source's name, the offset reached and the
    /// length. Validating, parsing and decoding are separate passes, so the offset can go back.
    /// Calls may come from any thread. A [`StreamParser`](crate::StreamParser) gives the length as 0.
    #[must_use]
    pub fn progress(mut self, report: impl Fn(&str, usize, usize) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(AssertUnwindSafe(Box::new(report))));
        self
    }

    /// Calls `check` often during any long work on what was read with these options: every few
    /// megabytes, for each layer and asset path, and for each prim that is composed, placed or
    /// flattened. Calls come from the caller's thread and those of its pool, so it should be quick.
    /// A `FileResolver` makes them while it reads a file, if it has these options too.
    ///
    /// To cancel the work, `check` unwinds, and the caller catches that. Each thread stops when it
    /// unwinds itself, so every later call should unwind too. Sources, layers, loaders and stages
    /// are then as they were, and a file that was to be replaced is whole. A parser, a reader, a
    /// writer, an iterator or a buffer that was at work has to be dropped, and so has an editor,
    /// unless it was saving or making a snapshot.
    ///
    /// ```
    /// use std::panic::{catch_unwind, resume_unwind};
    /// use usda_stream::ReadOptions;
    ///
    /// struct Cancelled;
    /// let options = ReadOptions::new().checkpoint(|| resume_unwind(Box::new(Cancelled)));
    /// let long = format!("#usda 1.0\n{}", "# padding\n".repeat(1_000_000));
    /// let outcome = catch_unwind(|| options.read_bytes("long.usda", long));
    /// assert!(outcome.is_err_and(|payload| payload.is::<Cancelled>()));
    /// ```
    #[must_use]
    pub fn checkpoint(mut self, check: impl Fn() + Send + Sync + 'static) -> Self {
        self.checkpoint = Some(Arc::new(AssertUnwindSafe(Box::new(check))));
        self
    }

    /// Gives the caller a chance to cancel. A second unwinding would abort the process.
    #[inline]
    pub(crate) fn pass_checkpoint(&self) {
        if let Some(check) = self.checkpoint.as_ref().filter(|_| !std::thread::panicking()) {
            (check.0)();
        }
    }

    /// These options for work that may move to a thread whose unwinding no caller would catch.
    #[cfg(feature = "compression")]
    pub(crate) fn without_checkpoint(&self) -> Self {
        Self { checkpoint: None, ..self.clone() }
    }

    /// All that `reader` gives, with a checkpoint every few megabytes.
    pub(crate) fn read_to_end(&self, reader: impl Read) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.append_to_end(reader, &mut bytes).map(|()| bytes)
    }

    pub(super) fn append_to_end(
        &self,
        mut reader: impl Read,
        bytes: &mut Vec<u8>,
    ) -> io::Result<()> {
        if self.checkpoint.is_none() {
            // A reader that knows its length can then allocate once.
            return reader.read_to_end(bytes).map(drop);
        }
        while reader.by_ref().take(STEP as u64).read_to_end(bytes)? == STEP {
            self.pass_checkpoint();
        }
        Ok(())
    }

    /// Reads a whole file into memory.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Io`](crate::ErrorKind::Io) if the file cannot be read, and otherwise as
    /// [`read_bytes`](Self::read_bytes).
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Source> {
        let path = path.as_ref();
        self.read_bytes(&path.to_string_lossy(), Bytes::read_with(path, self)?)
    }

    /// Maps a file, so that a file of any size takes little memory.
    ///
    /// # Safety
    ///
    /// As [`Bytes::map`]: nothing may change the file while it is mapped.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    #[allow(unsafe_code)]
    pub unsafe fn map(&self, path: impl AsRef<Path>) -> Result<Source> {
        let path = path.as_ref();
        // SAFETY: the caller makes the same promise.
        let bytes = unsafe { Bytes::map(path) }?;
        self.read_bytes(&path.to_string_lossy(), bytes)
    }

    /// Reads a stream, such as standard input, into memory. Errors call it `name`. A
    /// [`StreamReader`](crate::StreamReader) needs no such copy.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn read_from(&self, name: &str, reader: impl Read) -> Result<Source> {
        self.read_bytes(name, self.read_to_end(reader).map_err(|cause| Error::io(name, cause))?)
    }

    /// Takes the contents of a file. Errors call it `name`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Format`](crate::ErrorKind::Format), saying what the bytes are instead, if they
    /// are empty or plainly of another format. [`ErrorKind::Encoding`](crate::ErrorKind::Encoding)
    /// at the first byte that is not valid text.
    pub fn read_bytes(&self, name: &str, bytes: impl Into<Bytes>) -> Result<Source> {
        self.read_irregular(name, bytes.into(), None)
    }

    /// How many threads may share work. Asking may start `rayon`'s global pool.
    pub(crate) fn threads(&self) -> usize {
        threads::count(self.parallel)
    }

    /// The same as [`read_bytes`](Self::read_bytes), for a file that OpenUSD would not reach
    /// because of `irregularity`, a noun phrase.
    pub(crate) fn read_irregular(
        &self,
        name: &str,
        bytes: Bytes,
        irregularity: Option<String>,
    ) -> Result<Source> {
        let irregularity = irregularity.map(|what| (0..0, what.into()));
        // Its offsets are then not those of a file that another reader could open.
        let is_converted = irregularity.is_some();
        transcode::read(Contents { irregularity, is_converted, ..Contents::new(name, bytes, self) })
    }
}

impl fmt::Debug for ReadOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReadOptions").field("limits", &self.limits).finish_non_exhaustive()
    }
}
