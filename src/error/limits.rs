//! How deep input may nest, and how far it may expand.

use super::{Error, ErrorKind};

/// How deep input may nest, and how far it may expand, before it is refused with
/// [`ErrorKind::Limit`].
///
/// Nothing that these limits govern is read by recursion, so raising a limit costs memory and never stack.
///
/// ```
/// use usda_stream::{Limits, ReadOptions};
///
/// let options = ReadOptions::new().limits(Limits::new().prim_depth(1));
/// let text = "#usda 1.0\ndef \"A\" {\n    def \"B\" {}\n}\n";
/// let source = options.read_bytes("deep.usda", text)?;
/// assert!(usda_stream::check(&source).is_err());
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) prim_depth: usize,
    pub(crate) variant_depth: usize,
    pub(crate) dictionary_depth: usize,
    pub(crate) list_depth: usize,
    pub(crate) expansion: u64,
    pub(crate) statement_bytes: usize,
}

impl Limits {
    /// The default limits.
    pub const fn new() -> Self {
        Self {
            prim_depth: 4096,
            variant_depth: 1024,
            dictionary_depth: 1024,
            list_depth: 256,
            expansion: 1 << 30,
            statement_bytes: 64 << 20,
        }
    }

    /// Prims inside prims: 4,096 by default.
    #[must_use]
    pub const fn prim_depth(mut self, levels: usize) -> Self {
        self.prim_depth = levels;
        self
    }

    /// Variants inside variants: 1,024 by default.
    #[must_use]
    pub const fn variant_depth(mut self, levels: usize) -> Self {
        self.variant_depth = levels;
        self
    }

    /// Dictionaries inside dictionaries: 1,024 by default.
    #[must_use]
    pub const fn dictionary_depth(mut self, levels: usize) -> Self {
        self.dictionary_depth = levels;
        self
    }

    /// Lists and tuples inside each other: 256 by default.
    #[must_use]
    pub const fn list_depth(mut self, levels: usize) -> Self {
        self.list_depth = levels;
        self
    }

    /// The memory that the index of a crate file may take, or any one value of it that is decoded
    /// whole, on top of 32 times the size of the file: 1 GiB by default. An array that is read in
    /// chunks takes none of it. It is also the size that a `LayerFile` in gzip or Zstandard may
    /// unpack to.
    #[must_use]
    pub const fn expansion(mut self, bytes: u64) -> Self {
        self.expansion = bytes;
        self
    }

    /// The length of one statement or comment in a [`StreamParser`](crate::StreamParser), which has
    /// to hold it whole: 64 MiB by default. The array of an attribute or of a time sample may be
    /// of any length.
    #[must_use]
    pub const fn statement_bytes(mut self, bytes: usize) -> Self {
        self.statement_bytes = bytes;
        self
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

/// The error for `things` that nest deeper than the `limit` of the setting `name`.
#[cold]
pub(crate) fn too_deep(things: &str, name: &str, limit: usize) -> Error {
    let message = format!("{things} nest deeper than the limit of {limit} levels");
    Error::new(ErrorKind::Limit, message)
        .with_help(format!("to read it all the same, raise `Limits::{name}_depth`"))
}
