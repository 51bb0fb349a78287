//! Opens a file of either format.

use std::path::Path;

use super::Layer;
use crate::check::Checker;
#[cfg(feature = "compression")]
use crate::compression::{Unpacker, is_compressed};
use crate::error::{Error, Result};
use crate::source::{Bytes, ReadOptions, Source};

/// The file of one layer, recognised by its contents as text or as a crate file.
///
/// Text is not indexed yet, so that it can still be streamed in flat memory. A crate file has no
/// events, and is a [`Layer`] from the start. To get a layer from either, [`Layer::read`] is shorter.
///
/// ```
/// use usda_stream::{LayerFile, Parser, ReadOptions};
///
/// let file = LayerFile::new("ball.usd", "#usda 1.0\ndef \"Ball\" {}\n", &ReadOptions::new())?;
/// assert_eq!(file.problems(false).count(), 0);
/// match file.source() {
///     Some(source) => println!("{} events", Parser::new(source).count()),
///     None => println!("{} specs", file.into_layer()?.specs().count()),
/// }
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Debug)]
pub struct LayerFile(Contents);

#[derive(Debug)]
enum Contents {
    Text(Source),
    #[cfg(feature = "usdc")]
    Crate(Box<Layer>),
}

impl LayerFile {
    /// Takes the contents of a file. Errors call it `name`. With the feature `compression`, gzip and
    /// Zstandard are unpacked first.
    ///
    /// # Errors
    ///
    /// As [`ReadOptions::read_bytes`] for text, and for a crate file without the feature `usdc`.
    /// With it, a crate file can be damaged ([`Format`](crate::ErrorKind::Format)), cut short
    /// ([`UnexpectedEnd`](crate::ErrorKind::UnexpectedEnd)), past a
    /// [`Limit`](crate::ErrorKind::Limit), or of a later version
    /// ([`Unsupported`](crate::ErrorKind::Unsupported)).
    pub fn new(name: &str, bytes: impl Into<Bytes>, options: &ReadOptions) -> Result<Self> {
        let bytes = bytes.into();
        #[cfg(feature = "compression")]
        if is_compressed(&bytes) {
            return Self::unpack(name, Unpacker::from_bytes(name, bytes, options), options);
        }
        Self::irregular(name, bytes, None, options)
    }

    /// Reads all of `input` into memory, up to
    /// [`Limits::expansion`](crate::Limits::expansion). Errors call it `name`.
    #[cfg(feature = "compression")]
    pub(crate) fn unpack(name: &str, input: Unpacker, options: &ReadOptions) -> Result<Self> {
        let irregularity = input.irregularity().map(str::to_owned);
        let limit = options.limits.expansion;
        let bytes = input.read_whole(name, options, limit, "Limits::expansion")?;
        Self::irregular(name, bytes, irregularity, options)
    }

    /// The same, for a file that OpenUSD would not reach because of `irregularity`, a noun phrase.
    pub(crate) fn irregular(
        name: &str,
        bytes: Bytes,
        irregularity: Option<String>,
        options: &ReadOptions,
    ) -> Result<Self> {
        options.pass_checkpoint();
        #[cfg(feature = "usdc")]
        if crate::usdc::is_crate(&bytes) {
            let layer = super::from_crate::load(name, bytes, irregularity, options)?;
            return Ok(Self(Contents::Crate(Box::new(layer))));
        }
        options.read_irregular(name, bytes, irregularity).map(|text| Self(Contents::Text(text)))
    }

    /// What errors call the file.
    pub fn name(&self) -> &str {
        match &self.0 {
            Contents::Text(source) => source.name(),
            #[cfg(feature = "usdc")]
            Contents::Crate(layer) => layer.name(),
        }
    }

    /// The number of bytes. Text in another encoding counts as the UTF-8 that it became.
    pub fn size(&self) -> usize {
        match &self.0 {
            Contents::Text(source) => source.text().len(),
            #[cfg(feature = "usdc")]
            Contents::Crate(layer) => layer.crate_backing().file.size(),
        }
    }

    /// Whether its options allow threads.
    #[cfg(all(feature = "parallel", feature = "stage", feature = "compression"))]
    pub(crate) fn is_parallel(&self) -> bool {
        match &self.0 {
            Contents::Text(source) => source.is_parallel(),
            Contents::Crate(layer) => layer.crate_backing().file.threads() > 1,
        }
    }

    /// The text, unless this is a crate file.
    pub fn source(&self) -> Option<&Source> {
        match &self.0 {
            Contents::Text(source) => Some(source),
            #[cfg(feature = "usdc")]
            Contents::Crate(_) => None,
        }
    }

    /// Validates every value, and gives each problem as a [`Checker`] does. If `is_strict`, what
    /// this library reads and OpenUSD refuses is a problem too.
    pub fn problems(&self, is_strict: bool) -> impl Iterator<Item = Error> {
        let problems: Box<dyn Iterator<Item = Error>> = match &self.0 {
            Contents::Text(source) => Box::new(Checker::new(source).strict(is_strict)),
            #[cfg(feature = "usdc")]
            Contents::Crate(layer) => Box::new(layer.crate_backing().problems(layer, is_strict)),
        };
        problems
    }

    /// The layer.
    ///
    /// # Errors
    ///
    /// As [`Layer::new`] for text.
    pub fn into_layer(self) -> Result<Layer> {
        match self.0 {
            Contents::Text(source) => Layer::new(source),
            #[cfg(feature = "usdc")]
            Contents::Crate(layer) => Ok(*layer),
        }
    }
}

impl Layer {
    /// Reads a whole file into memory, and indexes it. It may be text, or with the feature `usdc`
    /// a crate file. For other limits, or for bytes that you have, start from a [`LayerFile`].
    ///
    /// ```
    /// let layer = usda_stream::Layer::read("examples/scene.usda")?;
    /// assert!(layer.root().child("World").is_some());
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Bytes::read`], [`LayerFile::new`] and [`Layer::new`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::of_file(path.as_ref(), Bytes::read(&path)?)
    }

    /// The same with a map, so that only what is asked for of a crate file is ever read.
    ///
    /// # Safety
    ///
    /// As [`Bytes::map`]: nothing may change the file while it is mapped.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    #[allow(unsafe_code)]
    pub unsafe fn map(path: impl AsRef<Path>) -> Result<Self> {
        // SAFETY: the caller makes the same promise.
        Self::of_file(path.as_ref(), unsafe { Bytes::map(&path) }?)
    }

    fn of_file(path: &Path, bytes: Bytes) -> Result<Self> {
        LayerFile::new(&path.to_string_lossy(), bytes, &ReadOptions::new())?.into_layer()
    }
}
