//! Bytes in: map or read a file, recognise its format, and validate it as UTF-8 once.

mod block_index;
mod bytes;
#[cfg(feature = "edit")]
mod encode;
mod foreign;
mod mapped_file;
mod options;
mod pages;
mod stamp;
mod transcode;
mod utf8;
mod wide;
mod window;

use std::borrow::Cow;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex};

use crate::error::{Limits, Location, Origin, Result, Span};

pub(crate) use block_index::bare_numbers;
pub use bytes::Bytes;
pub use options::ReadOptions;
#[cfg(feature = "usdc")]
pub(crate) use transcode::extension;
pub(crate) use window::{LOOKAROUND, Landmarks, Slide, Window};

/// The text of one file, known to be UTF-8. Clones share it.
///
/// Clean UTF-8 is never copied. UTF-16, UTF-32 and files whose lines end in a bare carriage return
/// are converted, and spans then refer to the converted [`text`](Self::text). For standard input,
/// legacy encodings, limits or threads, start from [`ReadOptions`].
///
/// ```
/// use usda_stream::Source;
///
/// let source = Source::from("#usda 1.0\ndef \"Ball\" {}\n");
/// assert_eq!(&source.text()[10..13], "def");
/// assert_eq!(source.location(10..13).line(), 2);
/// ```
#[derive(Clone)]
pub struct Source(Arc<Contents>);

/// A named run of bytes. It becomes a [`Source`] only once it is known to be UTF-8.
struct Contents {
    name: String,
    bytes: Bytes,
    options: ReadOptions,
    irregularity: Option<(Span, Cow<'static, str>)>,
    /// Empty if the bytes did not have to be validated.
    block_index: Vec<block_index::BlockCounts>,
    milestones: Mutex<Vec<(usize, usize)>>,
    /// Whether offsets in the text are not those of the file.
    is_converted: bool,
    #[cfg(feature = "edit")]
    conversions: encode::Conversions,
    /// Only for the text of a [`Window`].
    frame: Option<Box<window::Frame>>,
}

impl Source {
    /// Reads a whole file into memory.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        ReadOptions::new().read(path)
    }

    /// Maps a file, so that a file of any size takes little memory.
    ///
    /// # Safety
    ///
    /// As [`Bytes::map`]: nothing may change the file while it is mapped.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read`].
    #[allow(unsafe_code)]
    pub unsafe fn map(path: impl AsRef<Path>) -> Result<Self> {
        // SAFETY: the caller makes the same promise.
        unsafe { ReadOptions::new().map(path) }
    }

    /// Bytes from the middle of a file, as they are, unless they are not UTF-8.
    pub(crate) fn of_fragment(name: &str, bytes: Bytes) -> Option<Self> {
        let mut contents = Contents::new(name, bytes, &ReadOptions::new());
        utf8::validate(&mut contents).ok().map(|()| Self(Arc::new(contents)))
    }

    /// What errors call this source: the path that it was opened with, or `<text>`.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The whole text, which every [`Span`] indexes.
    #[inline]
    #[allow(unsafe_code)]
    pub fn text(&self) -> &str {
        // SAFETY: a source is made only from a `String` or from bytes that passed `utf8::validate`.
        // Shared `Bytes` never change; for a map, the caller of `Bytes::map` promised that. A
        // `Window` changes bytes that nobody else holds, and only by whole, validated characters.
        unsafe { std::str::from_utf8_unchecked(&self.0.bytes) }
    }

    /// The location of `span`, for its line, its column and an excerpt.
    pub fn location(&self, span: Span) -> Location {
        match &self.0.frame {
            None => Location::new(self.0.clone(), span),
            Some(frame) => frame.location(&self.0.bytes, span),
        }
    }

    /// The offset in the whole input of `at` in the text. The two differ only in a [`Window`].
    #[inline]
    pub(crate) fn absolute(&self, at: usize) -> usize {
        self.0.frame.as_ref().map_or(at, |frame| frame.absolute(at))
    }

    /// Whether the text is not the bytes of the file, but was made from them.
    pub(crate) fn is_converted(&self) -> bool {
        self.0.is_converted
    }

    #[inline]
    pub(crate) fn limits(&self) -> Limits {
        self.0.options.limits
    }

    /// Whether work on this source may use the caller's thread pool.
    #[inline]
    pub(crate) fn is_parallel(&self) -> bool {
        cfg!(feature = "parallel") && self.0.options.parallel
    }

    /// How many threads may share work on this source. Asking may start `rayon`'s global pool.
    pub(crate) fn threads(&self) -> usize {
        self.0.threads()
    }

    /// How much text `threads` should share before they say that it has been
    /// [passed](Self::passed).
    pub(crate) fn window(&self, threads: usize) -> usize {
        pages::window(&self.0, threads)
    }

    /// Counts the punctuation among the bare numbers that `span` starts with. It stops at a byte
    /// that may begin something else, at the end of the span, or soon after the offset `enough`.
    pub(crate) fn count_punctuation(&self, span: Span, enough: usize) -> block_index::Punctuation {
        block_index::count_punctuation(
            &self.0.bytes[..span.end],
            &self.0.block_index,
            span.start,
            enough,
        )
    }

    /// Whether most of `span` is inside long numeric arrays. This reads none of the text.
    #[cfg(any(feature = "parallel", feature = "edit"))]
    pub(crate) fn is_mostly_numbers(&self, span: Span) -> bool {
        block_index::is_mostly_numbers(&self.0.block_index, span)
    }

    /// Says that `span` was read and is not needed again soon, which reports progress and gives
    /// mapped pages back. Consecutive calls should leave no gaps. The text stays readable.
    #[inline]
    pub(crate) fn passed(&self, span: Span) {
        pages::passed(&self.0, span);
    }

    /// The same for a reader of scattered places.
    #[cfg(feature = "edit")]
    pub(crate) fn trail(&self) -> pages::Trail {
        pages::Trail::new(&self.0.bytes)
    }

    /// Says that all of `span` is about to be read.
    pub(crate) fn map_ahead(&self, span: Span) {
        pages::map_ahead(&self.0.bytes, span);
    }

    /// Gives the pages of a large mapped file back to the system. The text stays readable. Dropping the
    /// source does the same on one thread, and this on all that its [`ReadOptions`] allow.
    pub fn release_pages(&self) {
        pages::release_all(&self.0.bytes, self.threads());
    }

    /// The way of saving this file that OpenUSD refuses, as a noun phrase, and where it shows.
    pub(crate) fn irregularity(&self) -> Option<(Span, &str)> {
        self.0.irregularity.as_ref().map(|(span, what)| (span.clone(), &**what))
    }

    /// The bytes of [`text`](Self::text), which can be shared.
    #[cfg(feature = "edit")]
    pub(crate) fn bytes(&self) -> &Bytes {
        &self.0.bytes
    }
}

impl From<String> for Source {
    fn from(text: String) -> Self {
        transcode::finish(Contents::new("<text>", text.into(), &ReadOptions::new()))
    }
}

impl From<&str> for Source {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.name()).field("bytes", &self.0.bytes).finish()
    }
}

impl Contents {
    fn new(name: &str, bytes: Bytes, options: &ReadOptions) -> Self {
        Self {
            name: name.to_owned(),
            bytes,
            options: options.clone(),
            irregularity: None,
            block_index: Vec::new(),
            milestones: Mutex::default(),
            is_converted: false,
            #[cfg(feature = "edit")]
            conversions: encode::Conversions::default(),
            frame: None,
        }
    }

    fn threads(&self) -> usize {
        self.options.threads()
    }

    fn into_location(self, span: Span) -> Location {
        Location::new(Arc::new(self), span)
    }
}

impl Origin for Contents {
    fn name(&self) -> &str {
        &self.name
    }

    fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn passed(&self, span: Span) {
        pages::passed(self, span);
    }

    fn milestones(&self) -> &Mutex<Vec<(usize, usize)>> {
        &self.milestones
    }
}
